# SPDX-License-Identifier: GPL-3.0-or-later
"""Play what is to be exported, and leave the scene as it was.

A file covers the bake if that is the rig's action, or else the rig's keys and strips, or else the scene's range.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from typing import Any

import bpy

from ..blender import fcurves, layers
from ..blender.ledger import CLIP
from ..blender.unkeyed import values_kept
from .geometry import hair
from .geometry.surfaces import KINDS


def game_clips(rig: Any) -> dict[Any, Any]:
    """Return the game set's actions, each with its strip. They are kept in the NLA among the animator's own."""
    tracks = rig.animation_data.nla_tracks if rig and rig.animation_data else ()
    return {each.action: each for track in tracks for each in track.strips if each.action and CLIP in each.action}


def keyed_span(rig: Any, bake: Any) -> tuple[int, int] | None:
    """Return the frames of the bake if it is the rig's action, or else of all the rig's keys that play."""
    animation = rig.animation_data
    if not animation:
        return None
    base = layers.player(animation)
    if base != animation and base and base.action and base.action == bake:  # beneath polish
        return round(bake.frame_range[0]), round(bake.frame_range[1])
    tracks = list(animation.nla_tracks) if animation.use_nla else []
    solo = [track for track in tracks if track.is_solo]
    tracks = solo or [track for track in tracks if not track.mute]
    spans = [(each.frame_start, each.frame_end) for track in tracks for each in track.strips if not each.mute]
    if fcurves.by_path(fcurves.played_by(animation)) and not (solo or animation.use_tweak_mode):
        spans = [animation.action.frame_range[:], *([] if animation.action == bake else spans)]
    return (round(min(each[0] for each in spans)), round(max(each[1] for each in spans))) if spans else None


def may_move(rig: Any) -> bool:
    """Return whether anything but keys of its own could move the rig. Only playing it tells whether it does."""
    drivers = rig.animation_data and rig.animation_data.drivers
    return bool(drivers or rig.parent or rig.constraints or any(bone.constraints for bone in rig.pose.bones))


@contextmanager
def changed(owner: Any, **values: Any) -> Iterator[None]:
    before = {name: getattr(owner, name) for name, value in values.items() if getattr(owner, name) != value}
    try:
        for name in before:
            setattr(owner, name, values[name])
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


@contextmanager
def watching(objects: list[Any], scene: Any) -> Iterator[None]:
    """Have Blender evaluate these objects in any frame, posed, even if they are hidden."""
    with ExitStack() as stack:
        # Blender evaluates what a visible object depends on.
        probe: Any = bpy.data.objects.new("Probe", bpy.data.meshes.new("Probe"))
        stack.callback(bpy.data.batch_remove, [probe, probe.data])
        scene.collection.objects.link(probe)
        driver = probe.driver_add("location", 0).driver
        driver.type = "SUM"
        for obj in objects:
            target = driver.variables.new().targets[0]
            target.id, target.data_path = (
                obj,
                "dimensions[0]" if obj.type in (*KINDS, "CURVES") else "matrix_world[0][0]",
            )
            if obj.type == "ARMATURE":
                probe.modifiers.new("Pose", "ARMATURE").object = obj
                stack.enter_context(changed(obj.data, pose_position="POSE"))
            skins = [each for each in obj.modifiers if each.type == "ARMATURE"]
            if skins and not any(each.show_viewport for each in skins):  # as is done for speed
                stack.enter_context(changed(skins[0], show_viewport=skins[0].show_render))
            if obj.type in KINDS and not obj.library and any(each.type == "NODES" for each in obj.modifiers):
                stack.enter_context(_instances_realized(obj))
        yield


@contextmanager
def hair_in_full(objects: list[Any]) -> Iterator[None]:
    """Have the viewport show the strands of a render. The share on display stays: a change could undo combing."""
    with ExitStack() as stack:
        for modifier in (each for obj in objects for each in hair.systems(obj)):
            kind = modifier.particle_system.settings
            full = {"child_percent": kind.rendered_child_count, "display_step": kind.render_step}
            stack.enter_context(changed(kind, display_method="RENDER", **full))
            stack.enter_context(changed(modifier, show_viewport=True))
        yield


@contextmanager
def _instances_realized(obj: Any) -> Iterator[None]:
    """Make what Geometry Nodes instance a part of the object's mesh. A linked object can use no nodes of ours."""
    with ExitStack() as stack:
        tree: Any = bpy.data.node_groups.new("~", "GeometryNodeTree")
        stack.callback(bpy.data.node_groups.remove, tree)
        for side in ("INPUT", "OUTPUT"):
            tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
        nodes = map(tree.nodes.new, ("NodeGroupInput", "GeometryNodeRealizeInstances", "NodeGroupOutput"))
        for before, after in pairwise(nodes):
            tree.links.new(before.outputs[0], after.inputs[0])
        stack.callback(setattr, obj.modifiers, "active", obj.modifiers.active)
        modifier = obj.modifiers.new("~", "NODES")
        stack.callback(obj.modifiers.remove, modifier)
        modifier.node_group = tree
        yield


@contextmanager
def alone(rig: Any, strip: Any) -> Iterator[None]:
    """Have the rig play nothing but a strip's action, on the action's own frames."""
    animation, scene = rig.animation_data, bpy.context.scene
    assert scene is not None
    with ExitStack() as stack:
        stack.enter_context(changed(scene.render, frame_map_new=scene.render.frame_map_old))
        stack.enter_context(values_kept(rig, strip.action))
        stack.enter_context(changed(animation, use_tweak_mode=False))
        for name in ("last_slot_identifier", "action_slot"):  # which a change of action overwrites
            if getattr(animation, name, None):
                stack.callback(setattr, animation, name, getattr(animation, name))
        plainly = {"action_influence": 1, "action_blend_type": "REPLACE", "action_extrapolation": "HOLD"}
        stack.enter_context(changed(animation, action=strip.action, use_nla=False, **plainly))
        if slot := getattr(strip, "action_slot", None):
            animation.action_slot = slot
        yield
