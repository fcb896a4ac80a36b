# SPDX-License-Identifier: GPL-3.0-or-later
"""Drive an armature. The names in `__all__` are part of the scripting API."""

from typing import Any

import bpy

from ..spine.actions import clear_bake
from . import interface
from .jobs import make_game_set, solve_least_slip

__all__ = ["armature_of", "clear_bake", "make_game_set", "solve_least_slip"]

CLASSES = interface.CLASSES


def armature_of(creature: Any) -> bpy.types.Object | None:
    """Return the armature that the creature drives, or None if it bakes to a curve."""
    return creature.rig.armature
