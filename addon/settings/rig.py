# SPDX-License-Identifier: GPL-3.0-or-later
"""`Creature.rig`."""

from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty, PointerProperty, StringProperty

from ..blender import anatomy
from ..blender.callbacks import redraw
from . import skeleton
from .properties import number, static, switch

JOINTS = (
    ("AUTO", "Automatic", "The rig's own joints if it has many, or else a finer body", 0),
    ("BONES", "Its Own", "Solve on the rig's own joints", 1),
    ("FINE", "Finer Body", "Solve a smooth body, and fit the bones to it", 2),
)
TRAVEL = (
    ("ROOT", "Root Motion", "The root bone, or else the spine itself, carries the body along", 0),
    ("IN_PLACE", "In Place", "The body stays where it is, for a game or a constraint to move", 1),
)


def _is_armature(owner: Any, obj: bpy.types.Object) -> bool:
    return obj.type == "ARMATURE"


def _guess_bones(rig: Any, context: Any) -> None:
    """Fill in the bones that nobody has chosen."""
    for key in rig.guessed.split():
        rig.property_unset(key)
    rig.guessed = ""
    keys = [key for key in ("head_bone", "tail_bone") if not getattr(rig, key)]
    # Whoever chose an end may have meant to do without a root.
    keys += ["root_bone"] if len(keys) == 2 and not rig.is_property_set("root_bone") else []
    if keys and rig.armature and rig.armature.type == "ARMATURE" and (names := anatomy.guess(rig.armature)):
        if rig.head_bone == names.tail_bone or rig.tail_bone == names.head_bone:  # it was guessed back to front
            names = names._replace(head_bone=names.tail_bone, tail_bone=names.head_bone)
        for key in keys:
            setattr(rig, key, getattr(names, key))
        rig.guessed = " ".join(keys)
    redraw(rig, context)


def _pick(rig: Any, context: Any) -> None:
    _guess_bones(rig, context)
    skeleton.new_armature(rig, context)


def _keep(rig: Any, key: str) -> None:
    """Note that a bone was chosen. That ends a guess of the root, since a script that sets only the ends wants none."""
    guessed = rig.guessed.split()
    if "root_bone" in guessed and key != "root_bone":
        rig.property_unset("root_bone")
    rig.guessed = " ".join(each for each in guessed if each not in (key, "root_bone"))
    if rig.guessed and rig.head_bone == rig.tail_bone:  # the other end's guess is now known to be wrong
        _guess_bones(rig, bpy.context)


class RigSettings(bpy.types.PropertyGroup):
    """The armature that a creature drives, if any, and how it is keyed."""

    armature: static(
        PointerProperty,
        "Armature",
        "The rig to animate, in place of a curve. Its pose is the start",
        type=bpy.types.Object,
        poll=_is_armature,
        update=_pick,
    )
    head_bone: StringProperty(
        name="Head", description="The bone at the front end of the body", update=lambda rig, _: _keep(rig, "head_bone")
    )
    tail_bone: StringProperty(
        name="Tail", description="The bone at the rear end of the body", update=lambda rig, _: _keep(rig, "tail_bone")
    )
    root_bone: StringProperty(
        name="Root",
        description="The bone that carries the body's travel. Optional",
        update=lambda rig, _: _keep(rig, "root_bone"),
    )
    guessed: StringProperty(name="Guessed", description="The bone settings that hold a guess", options={"HIDDEN"})
    joints: static(EnumProperty, "Joints", "The body that is solved", items=JOINTS)
    match_shot: switch(
        "Match Shot", "Start from the rig's own animation at the start frame. A Reach with no target ends on it too"
    )
    # Every preset ticks it. It is off by default for the files that were saved without it.
    clear_fins: switch("Clear Fins", "Keep a swimmer's fins out of the obstacles too. Untick it for a narrow gap")
    tolerance: number(
        "Key Error",
        "Drop the keys that move no joint by more than this percentage of the body's length. 0 keys every frame",
        subtype="PERCENTAGE",
        min=0,
        max=10,
        soft_max=1,
        step=1,
        precision=2,
    )
    travel: static(EnumProperty, "Cycles", "What becomes of the travel of a gait or a game clip", items=TRAVEL)
    clip_frames: static(IntProperty, "Frames", "The frames in one cycle of a game clip", default=32, min=4, max=2000)
    clip_turn: number("Turn", "The degrees that the left and right clips turn in a cycle", default=20, min=1, max=90)
    cycle: static(
        PointerProperty,
        "Own Cycle",
        "An action to play once for each stroke, on the bones whose role is Own Keys",
        type=bpy.types.Action,
    )
    cycle_offset: number("Offset", "Shift the own cycle by this share of a stroke", subtype="FACTOR", min=0, max=1)
    steer: number("Steer", "How plainly the fins that steer show a turn or a dive", default=1, min=0, max=2)
    trail: number("Trail", "How far the trailing bones lag", default=1, min=0, max=2)

    action: PointerProperty(name="Action", description="The action that the next solve replaces", type=bpy.types.Action)
    shot: PointerProperty(name="Shot", description="The rig's own action, under the bake", type=bpy.types.Action)
    pose: StringProperty(name="Pose", description="The rig's pose before the first bake", options={"HIDDEN"})
