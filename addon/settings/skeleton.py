# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature that swims with its whole skeleton: its bones, and what its look has beyond a chain's."""

import math
from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import CollectionProperty, EnumProperty, FloatVectorProperty, IntProperty, StringProperty

from ..blender.callbacks import redraw
from .properties import number, static

MOVES = (
    ("CHAIN", "One Chain", "The bones from head to tail bend, as in a snake or an eel", 0),
    ("SKELETON", "Whole Skeleton", "Fins, wings and limbs swim too, as in a ray or a turtle", 1),
)
ROLES = (
    ("SWIMS", "Swims", "Takes part in the stroke", "MOD_WAVE", 0),
    ("STEERS", "Steers", "Moves only to turn, climb and dive", "ORIENTATION_GIMBAL", 1),
    ("LOCKED", "Locked", "Is held as in the neutral pose", "LOCKED", 2),
    ("OWN", "Own Animation", "Goes with its parent, and keeps the keys that it has", "ACTION", 3),
    ("TRAILS", "Trails", "Is dragged through the water, and follows late", "FORCE_WIND", 4),
)
SOURCES = (
    ("GUESS", "Guessed", "Guessed from the build of the body", 0),
    ("CLIPS", "From Clips", "As far as the rig's own actions turn the bone", 1),
    ("IK", "From IK Limits", "The bone's Inverse Kinematics limits and locks", 2),
    ("LIMIT", "From Limit Rotation", "The bone's Limit Rotation constraint", 3),
    ("USER", "Set by You", "As you typed it", 4),
)
SYMMETRIES = (
    ("AUTO", "Automatic", "Together or alternating, whichever takes less effort", 0),
    ("TOGETHER", "Together", "Left and right beat as one, like a ray's wings", 1),
    ("ALTERNATING", "Alternating", "Left and right take turns, and a tail beats from side to side", 2),
    ("NONE", "None", "Each side does as it likes", 3),
)
DIRECTIONS = (
    ("AUTO", "Automatic", "Found from the build of the body", 0),
    *(
        (key, name, f"The scene's {name}, when the neutral pose was taken", value)
        for value, (key, name) in enumerate(
            (("X", "+X"), ("Y", "+Y"), ("Z", "+Z"), ("NEG_X", "-X"), ("NEG_Y", "-Y"), ("NEG_Z", "-Z")), 1
        )
    ),
)
RANGES = ("twist", "vertical", "sideways")  # in the order of a library bone's axes


def is_whole(creature: Any) -> bool:
    """Whether the creature swims with a whole skeleton, and not as one chain."""
    return bool(creature.moves == "SKELETON")


def _edits(key: str) -> Callable[[Any, Any], None]:
    def note(row: Any, context: Any) -> None:
        row.edited = " ".join(sorted({*row.edited.split(), key}))
        if key == "range":
            row.source = "USER"

    return note


def _range(name: str, how: str) -> Any:
    return static(
        FloatVectorProperty,
        name,
        f"How far the bone may {how} from the neutral pose, one way and the other",
        size=2,
        subtype="NONE",
        unit="ROTATION",
        min=-math.pi,
        max=math.pi,
        step=100,
        precision=0,
        update=_edits("range"),
    )


class BoneRow(bpy.types.PropertyGroup):
    """A bone that holds skin. `name` is the bone's."""

    role: static(EnumProperty, "Role", "What the bone does", items=ROLES, update=_edits("role"))
    partner: static(
        StringProperty, "Partner", "The same bone on the other side. Empty in the middle", update=_edits("partner")
    )
    twist: _range("Twist", "turn about itself")
    vertical: _range("Up and Down", "swing up and down")
    sideways: _range("Sideways", "swing sideways")
    source: static(EnumProperty, "Range", "Where the range came from", items=SOURCES)
    stiffness: number(
        "Stiffness",
        "The effort of bending this joint, as a multiple of what the body's thickness there gives",
        default=1,
        min=0.001,
        max=1e4,
        soft_min=0.1,
        soft_max=20,
    )
    drag: number(
        "Drag",
        "How hard the water pushes on this bone, as a multiple of what its skin gives",
        default=1,
        min=0.001,
        max=1000,
        soft_min=0.1,
        soft_max=10,
    )
    edited: StringProperty(name="Edited", description="The settings that a scan leaves alone", options={"HIDDEN"})


class SkeletonSettings:
    moves: static(EnumProperty, "Moves", "Which of the rig's bones make the motion", items=MOVES, update=redraw)
    bones: static(CollectionProperty, "Bones", "The bones that hold the skin", type=BoneRow)
    bone_index: static(IntProperty, "Active Bone", "The bone whose settings are shown", min=0)
    neutral_pose: StringProperty(name="Neutral Pose", description="The pose that ranges count from", options={"HIDDEN"})
    symmetry: static(EnumProperty, "Symmetry", "How the two sides beat. Steering departs from it", items=SYMMETRIES)
    neutral: number("Stay Neutral", "How much the body is kept near its neutral pose", subtype="FACTOR", min=0, max=1)
    forward: static(EnumProperty, "Forward", "The way that the body faces in its neutral pose", items=DIRECTIONS)
    back: static(EnumProperty, "Back", "The way that its back faces in the neutral pose", items=DIRECTIONS)
