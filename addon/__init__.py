# SPDX-License-Identifier: GPL-3.0-or-later
"""Undula: pose a creature with curves, and bake the motion that wastes the least energy.

The names in `__all__` are the scripting API. The operators are thin shells over it.
Each folder imports only from those before it:

    blender     helpers over Blender's own API
    settings    a creature's properties. Start here to add a setting to the panel
    armature    an armature's spine, pose and animation
    skeletons   a whole rig and its skin, as the library's skeleton
    traffic     animated objects and other creatures, frame by frame
    reading     from objects and settings to a problem
    baking      from a motion to keyframes
    flights     from a keyed jump to its corrected keys
    schooling   from a creature to a school, and from its motions to keyed members
    solving     read, solve in a child process, and bake or preview
    ui          shared buttons and pieces of layout, and the viewport's overlays
    revising, skin, rig, schools, travel, export, tracks    one feature each, which draws its own controls
    sidebar     the panels, which place those
"""

import bpy

from . import duplicating, example, export, revising, rig, schools, settings, sidebar, skeletons, skin, tracks, travel
from .duplicating import duplicate_creature
from .errors import NotSolvedError, SceneError
from .example import add_example
from .flights.fixing import clear_jump
from .reading.curves import read_curve
from .reading.problems import make_problem
from .schooling.crowd import vary
from .settings import Creature, add_creature, remove_creature
from .solving import preview, worker
from .solving.pipeline import bake, choose, retime, solve
from .tracks import add_track
from .travel import bake_travel, clear_travel
from .ui import ghosts, jumps, list_operators, marks, operators, overlay, solve_operators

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
    "clear_jump",
    "clear_travel",
    "duplicate_creature",
    "export",
    "make_problem",
    "read_curve",
    "remove_creature",
    "retime",
    "revising",
    "rig",
    "schools",
    "skin",
    "solve",
    "vary",
]

# In this order. Each part may have `CLASSES`, `register` and `unregister`.
_PARTS = (
    worker,
    settings,
    skeletons,
    operators,
    example,
    duplicating,
    solve_operators,
    list_operators,
    marks,
    revising,
    skin,
    rig,
    schools,
    travel,
    export,
    tracks,
    sidebar,
    preview,
    ghosts,
    jumps,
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
