# SPDX-License-Identifier: GPL-3.0-or-later
"""Undula: pose a creature with curves, and bake the motion that wastes the least energy.

The names in `__all__` are the scripting API. The operators are thin shells over it.
"""

import bpy

from . import (
    example_operators,
    export,
    ghosts,
    list_operators,
    operators,
    overlay,
    panels,
    plot,
    preview,
    rig,
    settings,
    skin,
    solve_operators,
    subpanels,
    tracks,
    travel,
    worker,
)
from .crowd import vary
from .curves import read_curve
from .errors import NotSolvedError, SceneError
from .example import add_example
from .job import bake, choose, retime, solve
from .problems import make_problem
from .settings import Creature, add_creature, remove_creature
from .tracks import add_track
from .travel import bake_travel, clear_travel

__all__ = [
    "Creature",
    "NotSolvedError",
    "SceneError",
    "add_creature",
    "add_example",
    "add_track",
    "bake",
    "bake_travel",
    "choose",
    "clear_travel",
    "export",
    "make_problem",
    "read_curve",
    "remove_creature",
    "retime",
    "rig",
    "skin",
    "solve",
    "vary",
]

# In this order, which is also that of the sub-panels. Each part may have `CLASSES`, `register` and `unregister`.
_PARTS = (
    worker,
    settings,
    operators,
    example_operators,
    solve_operators,
    list_operators,
    plot,
    panels,
    skin,
    rig,
    travel,
    subpanels,
    export,
    tracks,
    preview,
    ghosts,
    overlay,
)


def register() -> None:
    for part in _PARTS:
        for cls in getattr(part, "CLASSES", ()):
            bpy.utils.register_class(cls)
        if hasattr(part, "register"):
            part.register()


def unregister() -> None:
    for part in reversed(_PARTS):
        if hasattr(part, "unregister"):
            part.unregister()
        for cls in reversed(getattr(part, "CLASSES", ())):
            bpy.utils.unregister_class(cls)
