# SPDX-License-Identifier: GPL-3.0-or-later
"""Tell the objects that are surely still from the rest, without changing the frame."""

from collections.abc import Iterable, Iterator
from typing import Any

import bpy
import numpy as np

from ..blender import fcurves, stage, wiring

UNSEEN = ("hide_", "color", "show_", "visible_")  # paths that move nothing. A hidden obstacle counts all the same
TIMED = {*wiring.TIMED, *stage.SIMULATIONS, "WAVE", "BUILD", "EXPLODE", "OCEAN", "MESH_CACHE", "MESH_SEQUENCE_CACHE"}
TIMED_NODES = ("GeometryNodeInputSceneTime", "GeometryNodeSimulationOutput", "GeometryNodeBake")
SHAPERS = (bpy.types.Object, bpy.types.Collection, bpy.types.NodeTree, bpy.types.Texture)


def may_move(objects: Iterable[Any]) -> list[Any]:
    """Return those that anything could move or deform as the frames pass. Only playing them tells whether it does."""
    known: dict[Any, tuple[bool, list[Any]]] = {}

    def is_reached(obj: Any) -> bool:
        seen, waiting = {obj}, [obj]
        while waiting:
            if (block := waiting.pop()) not in known:
                known[block] = _changes(block), [each for each in _sources(block) if each]
            changes, sources = known[block]
            if changes:
                return True
            waiting += set(sources) - seen
            seen.update(sources)
        return False

    return list(filter(is_reached, objects))


def _changes(block: Any) -> bool:
    """Whether a data block changes with the frame by itself."""
    if isinstance(block, bpy.types.Object):
        is_simulated = block.rigid_body and block.rigid_body.type == "ACTIVE"
        if is_simulated or any(each.type in TIMED for each in _holders(block)):
            return True
    if isinstance(block, bpy.types.NodeTree) and any(node.bl_idname in TIMED_NODES for node in block.nodes):
        return True
    if not (animation := getattr(block, "animation_data", None)):
        return False
    keyed = fcurves.by_path(fcurves.played_by(animation))
    return bool(
        fcurves.strips(animation)
        or any(_varies(each) for path, curves in keyed.items() if not path.startswith(UNSEEN) for each in curves)
        or any(_reads_time(each.driver) for each in animation.drivers if not each.data_path.startswith(UNSEEN))
    )


def _varies(fcurve: Any) -> bool:
    values = np.empty((3, 2 * len(fcurve.keyframe_points)), np.float32)
    for name, row in zip(("co", "handle_left", "handle_right"), values, strict=True):
        fcurve.keyframe_points.foreach_get(name, row)
    return bool(fcurve.modifiers or fcurve.sampled_points or (values.size and np.ptp(values[:, 1::2])))


def _reads_time(driver: Any) -> bool:
    if driver.type == "SCRIPTED" and ("frame" in driver.expression or not driver.is_simple_expression):
        return True
    return any(each.type == "CONTEXT_PROP" or each.targets[0].id_type == "SCENE" for each in driver.variables)


def _holders(obj: Any) -> list[Any]:
    bones = obj.pose.bones if obj.pose else ()
    return [*obj.modifiers, *obj.constraints, *(each for bone in bones for each in bone.constraints)]


def _sources(block: Any) -> Iterator[Any]:
    """Yield the data blocks that a block's place and form depend on directly, or None."""
    animation = getattr(block, "animation_data", None)
    for variable in (each for fcurve in (animation.drivers if animation else ()) for each in fcurve.driver.variables):
        yield from (each.id for each in variable.targets)
    for name in ("shape_keys", "bevel_object", "taper_object"):
        yield getattr(block, name, None)
    if isinstance(block, bpy.types.Collection):
        yield from block.all_objects
    elif isinstance(block, bpy.types.NodeTree):
        for node in block.nodes:
            yield from _pointed_at(node)
            values = (getattr(socket, "default_value", None) for socket in node.inputs)
            yield from (each for each in values if isinstance(each, SHAPERS))
    elif isinstance(block, bpy.types.Object):
        yield from (block.parent, block.data, block.instance_collection)
        yield from block.children if block.instance_type in ("VERTS", "FACES") else ()
        for holder in _holders(block):
            yield from _pointed_at(holder)
            yield from (each.target for each in getattr(holder, "targets", ()))
            if holder.type == "NODES":  # where its inputs are kept differs between Blender's versions
                users = bpy.data.user_map(key_types={"OBJECT", "COLLECTION"}, value_types={"OBJECT"})
                yield from (each for each, found in users.items() if block in found)


def _pointed_at(holder: Any) -> Iterator[Any]:
    values = (getattr(holder, each.identifier) for each in holder.bl_rna.properties if each.type == "POINTER")
    return (each for each in values if isinstance(each, SHAPERS))
