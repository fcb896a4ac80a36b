# SPDX-License-Identifier: GPL-3.0-or-later
"""Make a school of a creature, and take members out of it. The names in `__all__` are part of the scripting API."""

from . import interface
from .making import make, members, remove
from .taking_out import take_out

__all__ = ["make", "members", "remove", "take_out"]

CLASSES = interface.CLASSES
