# SPDX-License-Identifier: GPL-3.0-or-later
"""`Creature.rig`."""

from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty, PointerProperty, StringProperty

from .properties import number, picker, static, switch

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


class RigSettings(bpy.types.PropertyGroup):
    """The armature that a creature drives, if any, and how it is keyed."""

    armature: picker("Armature", "The rig to animate, in place of a curve. Its pose is the start", _is_armature)
    head_bone: StringProperty(name="Head", description="The bone at the front end of the body")
    tail_bone: StringProperty(name="Tail", description="The bone at the rear end of the body")
    root_bone: StringProperty(name="Root", description="The bone that carries the body's travel. Optional")
    joints: static(EnumProperty, "Joints", "The body that is solved", items=JOINTS)
    match_shot: switch(
        "Match Shot", "Start from the rig's own animation at the start frame. A Reach with no target ends on it too"
    )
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

    action: PointerProperty(name="Action", description="The action that the next solve replaces", type=bpy.types.Action)
    shot: PointerProperty(name="Shot", description="The rig's own action, under the bake", type=bpy.types.Action)
    pose: StringProperty(name="Pose", description="The rig's pose before the first bake", options={"HIDDEN"})
