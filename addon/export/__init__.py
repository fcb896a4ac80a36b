# SPDX-License-Identifier: GPL-3.0-or-later
"""Write creatures to files for other programs. The names in `__all__` are part of the scripting API."""

from . import interface
from .writing import write

__all__ = ["write"]

CLASSES = interface.CLASSES
