# SPDX-License-Identifier: GPL-3.0-or-later
"""Drive an armature. The names in `__all__` are part of the scripting API."""

from ..spine.actions import clear_bake
from . import interface
from .jobs import make_game_set, solve_least_slip

__all__ = ["clear_bake", "make_game_set", "solve_least_slip"]

CLASSES = interface.CLASSES
