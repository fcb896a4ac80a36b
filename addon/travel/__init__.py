# SPDX-License-Identifier: GPL-3.0-or-later
"""Make a hand-animated wiggle travel."""

from . import interface
from .lifting import bake_travel, clear_travel

__all__ = ["bake_travel", "clear_travel"]

CLASSES = interface.CLASSES
