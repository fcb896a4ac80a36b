# SPDX-License-Identifier: GPL-3.0-or-later
"""Undula: pose a creature with curves, and bake the motion that wastes the least energy.

The names in `__all__` are the scripting API. The operators are thin shells over it.
"""

import bpy

from . import list_operators, operators, overlay, panels, settings, subpanels
from .baking import bake
from .curves import read_curve
from .errors import NotSolvedError, SceneError
from .example import add_example
from .job import retime, solve
from .problems import make_problem
from .settings import Creature, add_creature, remove_creature

__all__ = [
    "Creature",
    "NotSolvedError",
    "SceneError",
    "add_creature",
    "add_example",
    "bake",
    "make_problem",
    "read_curve",
    "remove_creature",
    "retime",
    "solve",
]

_CLASSES = (*operators.CLASSES, *list_operators.CLASSES, *panels.CLASSES, *subpanels.CLASSES)


def register() -> None:
    settings.register()
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    overlay.register()


def unregister() -> None:
    overlay.unregister()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
    settings.unregister()
