# SPDX-License-Identifier: GPL-3.0-or-later
"""What Blender calls back: the pickers' filters, handlers and a redraw."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy


def could_be_pose(owner: Any, obj: Any) -> bool:
    # Cubes and floors would only clutter the list.
    is_line = obj.type == "CURVE" or (obj.type == "MESH" and not obj.data.polygons)
    return is_line and could_be_chased(owner, obj)


def could_be_goal(owner: Any, obj: bpy.types.Object) -> bool:
    return obj.type == "EMPTY"


def could_be_ground(owner: Any, obj: bpy.types.Object) -> bool:
    return obj.type == "MESH"


def could_show_body(owner: Any, obj: Any) -> bool:
    """A whole skeleton's poses are shown by copies of its armature, and a chain's by curves."""
    creature = owner.id_data.path_resolve(owner.path_from_id().partition("]")[0] + "]")
    return bool(obj.type == "ARMATURE") if creature.moves == "SKELETON" else could_be_pose(owner, obj)


def could_be_target(owner: Any, obj: bpy.types.Object) -> bool:
    return could_show_body(owner, obj) or could_be_goal(owner, obj)


def could_be_chased(owner: Any, obj: bpy.types.Object) -> bool:
    return obj != getattr(owner, "baked", None)


def is_rendering() -> bool:
    app: Any = bpy.app
    return bool(app.is_job_running("RENDER"))


def listen(names: Iterable[str], handler: Callable[..., None]) -> None:
    """Add a handler to some of Blender's lists, to stay there when another file is opened."""
    for name in names:
        getattr(bpy.app.handlers, name).append(bpy.app.handlers.persistent(handler))


def unlisten(names: Iterable[str], handler: Callable[..., None]) -> None:
    for name in names:
        getattr(bpy.app.handlers, name).remove(handler)


def redraw(owner: Any, context: bpy.types.Context) -> None:
    # The head marks are in the viewport, which does not listen to these properties.
    for area in context.screen.areas if context.screen else ():
        area.tag_redraw()
