# SPDX-License-Identifier: GPL-3.0-or-later
"""Give a creature a skinned body."""

__all__: list[str] = []

CLASSES: tuple[type, ...] = ()
