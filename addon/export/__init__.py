# SPDX-License-Identifier: GPL-3.0-or-later
"""Write creatures to files for other programs."""

__all__: list[str] = []

CLASSES: tuple[type, ...] = ()
