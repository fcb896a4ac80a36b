# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature that swims with its whole skeleton: its bones, and what its look has beyond a chain's."""

import json
import math
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    CollectionProperty,
    EnumProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from ..blender.callbacks import redraw
from . import presets
from .properties import number, static

MOVES = (
    ("CHAIN", "One Chain", "The bones from head to tail bend, as in a snake or an eel", 0),
    ("SKELETON", "Whole Skeleton", "Fins, wings and limbs move too, as in a ray or a falling cat", 1),
)
ROLES = (
    ("SWIMS", "Swims", "Takes part in the stroke", "MOD_WAVE", 0),
    ("STEERS", "Steers", "Moves only to turn, climb and dive", "ORIENTATION_GIMBAL", 1),
    ("LOCKED", "Locked", "Is held as in the neutral pose", "LOCKED", 2),
    ("OWN", "Own Keys", "Goes with its parent, and keeps the keys that it has", "ACTION", 3),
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
    ("AUTO", "Automatic", "Together or alternating, whichever suits the body", 0),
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
SHARED = ("grip", "stiffness", "upright", "steady_head", "beats", "head_first", "solid", "momentum", "bank", "use_tilt")

scanners: list[Callable[[Any], None]] = []  # they fill a creature's rows, with more than settings can know of
_filling: list[Any] = []  # the row that `fill` is writing to


def sidewinds(creature: Any) -> bool:
    return bool(creature.sidewind) and not is_whole(creature)


def is_whole(creature: Any) -> bool:
    """Whether the creature swims with a whole skeleton, and not as one chain."""
    return bool(creature.moves == "SKELETON")


def _creature_of(owner: Any) -> Any:
    return owner.id_data.path_resolve(owner.path_from_id().rpartition(".")[0])


def _rescan(creature: Any, context: Any) -> None:
    for scan in scanners if is_whole(creature) else ():
        scan(creature)
    redraw(creature, context)


def _switch(creature: Any, context: Any) -> None:
    """A chain and a skeleton need other values in the settings that they share, so each keeps its own."""
    was, others = json.loads(creature.other_look) if creature.other_look else ("CHAIN", None)
    if was != creature.moves:
        creature.other_look = json.dumps([creature.moves, {name: getattr(creature, name) for name in SHARED}])
        for name, value in (others or {}).items():
            setattr(creature, name, value)
        if others is None:
            presets.fill_skeleton(creature)
            _expect_path(creature)
    if creature.medium == "AIR" and not is_whole(creature):  # only a whole skeleton flies
        creature.medium = "WATER"
    _rescan(creature, context)


def _expect_path(creature: Any) -> None:
    if not (creature.is_property_set("kind") or creature.target):
        creature.kind = "FOLLOW"
        if creature.start and creature.start.type == "CURVE" and not creature.path:  # it was selected at New Creature
            creature.path, creature.start = creature.start, None


def new_armature(rig: Any, context: Any) -> None:
    creature = _creature_of(rig)
    if rig.armature and not creature.neutral_pose.startswith(json.dumps({"armature": rig.armature.name})[:-1]):
        creature.property_unset("neutral_pose")  # it was another rig's
        names = getattr(rig.armature.data, "bones", ())
        for name in [row.name for row in creature.bones if row.name not in names]:
            creature.bones.remove(creature.bones.find(name))
    _rescan(creature, context)


def _edits(key: str) -> Callable[[Any, Any], None]:
    """Return what notes the user's change to a row, and makes it on the other side too."""

    def note(row: Any, context: Any) -> None:
        if _filling:
            return
        creature = _creature_of(row)
        if key == "partner":
            for other in (each for each in creature.bones if each != row):
                if other.name == row.partner or other.partner in filter(None, (row.name, row.partner)):
                    other.edit(key, partner=row.name if other.name == row.partner else "")
        elif (other := creature.bones.get(row.partner)) and creature.symmetry != "NONE":
            other.edit(key, **(_mirrored(row) if key == "range" else {key: getattr(row, key)}))
        row.edit(key)
        if key in ("role", "partner", "mass"):
            _rescan(creature, context)

    return note


def _mirrored(row: Any) -> dict[str, Any]:
    pairs = (getattr(row, name) for name in RANGES)
    return {name: (-b, -a) if flips else (a, b) for name, (a, b), flips in zip(RANGES, pairs, row.flips, strict=True)}


def _active_row(creature: Any) -> int:
    """The list's active row is the armature's active bone, so that a click on either chooses both."""
    obj = creature.rig.armature
    name = getattr(obj.data.bones.active, "name", "") if obj and obj.type == "ARMATURE" else ""
    controls = (index for index, row in enumerate(creature.bones) if name and row.control == name)
    return int(creature.bones.find(name) if name in creature.bones else next(controls, -1))


def _select_bone(creature: Any, index: int) -> None:
    obj = creature.rig.armature
    if obj and obj.type == "ARMATURE" and 0 <= index < len(creature.bones):
        row = creature.bones[index]
        obj.data.bones.active = obj.data.bones.get(row.name)
        for bone in obj.pose.bones:
            (bone if bpy.app.version >= (5, 0, 0) else bone.bone).select = bone.name in (row.name, row.control)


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

    role: static(
        EnumProperty,
        "Role",
        "What the bone does. Its partner changes with it, unless Symmetry is None",
        items=ROLES,
        update=_edits("role"),
    )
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
        update=_edits("stiffness"),
    )
    drag: number(
        "Drag",
        "How hard the water pushes on this bone, as a multiple of what its skin gives",
        default=1,
        min=0.001,
        max=1000,
        soft_min=0.1,
        soft_max=10,
        update=_edits("drag"),
    )
    mass: number(
        "Mass",
        "The bone's share of the body's mass. The bones whose Mass you have not set share the rest",
        subtype="PERCENTAGE",
        min=0,
        max=100,
        precision=1,
        update=_edits("mass"),
    )
    moves: static(
        BoolProperty,
        "Moves",
        "Whether Undula may bend this joint in the air. If not, the bone keeps its own animation",
        get=lambda row: row.role in ("SWIMS", "STEERS"),
        set=lambda row, moves: setattr(row, "role", "SWIMS" if moves else "OWN"),
    )
    edited: StringProperty(name="Edited", description="The settings that a scan leaves alone", options={"HIDDEN"})
    control: StringProperty(name="Control", description="The bone that turns this one", options={"HIDDEN"})
    axes: FloatVectorProperty(name="Axes", description="Those of the ranges, in the bone's", size=9, options={"HIDDEN"})
    flips: BoolVectorProperty(name="Flips", description="Which ranges the partner has reversed", options={"HIDDEN"})

    def is_edited(self, key: str) -> bool:
        return key in self.edited.split()

    def edit(self, key: str, **values: Any) -> None:
        """Note that the user has set "role", "partner", "range", "stiffness", "drag" or "mass"."""
        values |= {"source": "USER"} if key == "range" else {}
        self.fill(edited=" ".join(sorted({*self.edited.split(), key})), **values)

    def fill(self, **values: Any) -> None:
        """Set values that are not the user's. Those that it has already are left, so that Blender sees no change."""
        _filling.append(self)
        try:
            for name, value in values.items():
                old = getattr(self, name)
                if old != value if isinstance(value, str) else not np.allclose(old, value, atol=1e-5):
                    setattr(self, name, value)
        finally:
            _filling.pop()


class SkeletonSettings:
    moves: static(EnumProperty, "Moves", "Which of the rig's bones make the motion", items=MOVES, update=_switch)
    other_look: StringProperty(name="Other Look", description="What a change of Moves brings back", options={"HIDDEN"})
    bones: static(CollectionProperty, "Bones", "The bones that hold the skin", type=BoneRow)
    bone_index: static(
        IntProperty, "Active Bone", "The bone whose settings are shown", get=_active_row, set=_select_bone
    )
    neutral_pose: StringProperty(name="Neutral Pose", description="The pose that ranges count from", options={"HIDDEN"})
    body_line: StringProperty(name="Body Line", description="The nose and the tail, in the rig", options={"HIDDEN"})
    symmetry: static(EnumProperty, "Symmetry", "How the two sides beat. Steering departs from it", items=SYMMETRIES)
    neutral: number("Stay Neutral", "How much the body is kept near its neutral pose", subtype="FACTOR", min=0, max=1)
    forward: static(
        EnumProperty, "Forward", "The way that the body faces in its neutral pose", items=DIRECTIONS, update=_rescan
    )
    back: static(
        EnumProperty, "Back", "The way that its back faces in the neutral pose", items=DIRECTIONS, update=_rescan
    )
