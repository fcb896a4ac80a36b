# SPDX-License-Identifier: GPL-3.0-or-later
"""Make a school of a creature, and take members out of it. The names in `__all__` are part of the scripting API."""

from . import interface
from .making import make, members, remove

__all__ = ["make", "members", "remove"]

CLASSES = interface.CLASSES
