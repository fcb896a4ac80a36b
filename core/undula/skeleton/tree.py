"""A tree of bones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, replace
from typing import Any

import numpy as np

from ..anatomy import body_plan, flesh, inputs, measuring
from ..checking import checks
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry import plane, quaternions
from ..geometry.arrays import Floats, read_only
from ..media import Air
from . import kinematics
from .bones import MOST_BALLS, MOST_BONES, MOST_MOVING_BONES, Bone
from .layout import Layout
from .pose import Pose


@record
class Skeleton:
    """A tree of `bones`, each after its parent. At most 48 of them may move, of 2000 in all.

    `forward` is the way that it faces at rest, and `back` points out of its back. By default it faces the way of
    least drag, with the root nearer the front, and its back is towards +Z.
    """

    bones: Checked[Sequence[Bone], tuple[Bone, ...]] = Checked(
        checks.list_of(checks.record_of(Bone), "bone", indexed=True, most=MOST_BONES), key="skeleton"
    )
    _: KW_ONLY
    forward: Checked[Array | None, Floats] = Checked(checks.optional(checks.direction), default=None)  # type: ignore[arg-type]
    back: Checked[Array | None, Floats] = Checked(checks.optional(checks.direction), default=None)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        _check_tree(self.bones)
        layout = Layout.of(self.bones, self.forward, self.back)
        if len(layout.moving) > MOST_MOVING_BONES:
            cause = f"has {len(layout.moving)} bones that move; the most is {MOST_MOVING_BONES}, so fix the small ones"
            raise InputError("skeleton", cause)
        vars(self)["layout"] = layout
        for key, found in (("forward", -layout.body_axes[0]), ("back", layout.body_axes[2])):
            if (given := vars(self)[key]) is None or np.abs(given - found).max() > 1e-12:  # else files would drift
                vars(self)[key] = read_only(found + 0.0)

    @classmethod
    def from_skin(
        cls,
        bones: Sequence[Bone | tuple[str, int | None, Array, Array]],
        vertices: Array,
        triangles: Array,
        weights: Array,
        *,
        anisotropy: float = 0.008,
        streamlining: float = 1.0,
        forward: Array | None = None,
        back: Array | None = None,
        moving: Mapping[Any, bool | str] | None = None,
        mirrors: Mapping[Any, int | str | None] | None = None,
        ranges: Mapping[Any, float | tuple[Array, Array]] | None = None,
        clips: Array | None = None,
        stiffness: Mapping[Any, float] | None = None,
        medium: Air | None = None,
        masses: Mapping[Any, float] | None = None,
    ) -> Skeleton:
        """Measure a rigged skin in its neutral pose. All `bones` come back in their order, and most of them fixed.

        A bone is (name, parent, head, tail), after its parent. Further roots are hung on the first, and tails are aimed
        anew along the skin. `weights` has a row for each vertex and a column for each bone. `anisotropy` is the drag
        along a thin tube of this skin over that across it. `streamlining`, from 0 to 1, takes away the drag of snouts
        and leading edges, whose pressure a body in water wins back at its rear.

        The dictionaries overrule what is found, and their keys are the names or places of bones. `moving` is True,
        False or "steers". `mirrors` is the bone on the other side, or None. `ranges` is the largest angle, or
        (axes, limits) with infinity for a limit to be guessed. `stiffness` is a factor on the measured bend.
        `clips` are poses of the rig, (samples, bones, 4) as `Pose.rotations`, to take the other ranges from.

        The masses are those of flesh of one density, and sum to 1. `masses` gives bones other shares, and the rest
        share what is left. If the `medium` is `Air`, mass decides which joints move, and they are a land animal's.
        """
        skin = inputs.skin_of(inputs.rig_of(bones, MOST_BONES), vertices, triangles, weights)
        in_air = checks.optional(checks.record_of(Air))("medium", medium) is not None
        twins = inputs.by_bone(
            "mirrors", mirrors, skin.names, checks.optional(lambda key, bone: inputs.bone_of(key, bone, skin.names))
        )
        plan = body_plan.plan_of(skin, *inputs.directions(forward, back), twins, stands=in_air)
        rows = measuring.bones_of(
            skin,
            plan,
            checks.between(0, 1, open_below=True)("anisotropy", anisotropy),
            checks.between(0, 1)("streamlining", streamlining),
            inputs.by_bone("moving", moving, skin.names, inputs.role),
            inputs.by_bone("ranges", ranges, skin.names, inputs.ranges),
            None if clips is None else inputs.clips(clips, len(skin.names)),
            inputs.by_bone("stiffness", stiffness, skin.names, checks.between(0, 1e12)),
            inputs.by_bone("masses", masses, skin.names, checks.between(0, 1)),
            in_air=in_air,
        )
        return cls([Bone(**row) for row in rows], forward=plan.forward, back=plan.back)

    @classmethod
    def from_bones(cls, bones: Sequence[Bone | tuple[str, int | None, Array, Array]], **keys: Any) -> Skeleton:
        """As `from_skin`, with its keywords, for a rig that has no skin. Each bone is as thick as an animal is there.

        IK helpers and roots outside the body get no mass.
        """
        rig = inputs.rig_of(bones, MOST_BONES)
        skin = flesh.skin_round(rig, *inputs.directions(keys.get("forward"), keys.get("back")))
        return cls.from_skin(list(zip(*rig, strict=True)), skin.vertices, skin.triangles, skin.weights.T, **keys)

    @property
    def _layout(self) -> Layout:
        layout: Layout = vars(self)["layout"]
        return layout

    def _scaled(self, size: float) -> Skeleton:
        """The same animal at another size, which moves alike."""
        levers = np.repeat([size, size**2], 3)
        factors = {"head": size, "tail": size, "balls": size, "bend": size**4, "drag": np.outer(levers, levers)}
        factors |= {"centre": size, "inertia": size**2}
        bones = [
            {
                key: factor * np.array(value)
                for key, factor in factors.items()
                if (value := getattr(bone, key)) is not None
            }
            for bone in self.bones
        ]
        return replace(self, bones=[replace(bone, **changes) for bone, changes in zip(self.bones, bones, strict=True)])

    @property
    def length(self) -> float:
        """The body length: from front to rear at rest, or half its width if that is more."""
        return self._layout.length

    @property
    def rest(self) -> Pose:
        return self.pose()

    def pose(
        self,
        position: Array | None = None,
        *,
        turn: Array = (0, 0, 0),
        joints: Mapping[str, float | Array] | None = None,
    ) -> Pose:
        """The pose with the root's head at `position`, turned as a whole by the rotation vector `turn`.

        `joints` gives bones by name their angle for a hinge, or their three angles for a ball. All are in degrees.
        """
        if not isinstance(joints, Mapping | None):
            raise InputError("joints", f"must be a dictionary of names and angles, not {checks.shown(joints)}")
        layout, names = self._layout, [bone.name for bone in self.bones]
        angles = np.zeros((len(names), 3))
        for name, given in (joints or {}).items():
            if name not in names:
                raise InputError("joints", f"{checks.shown(name)} is no bone; {checks.hint(name, names)}")
            if names.count(name) > 1:
                raise InputError("joints", f"{checks.shown(name)} is the name of {names.count(name)} bones")
            index, key = names.index(name), f"joints[{checks.shown(name)}]"
            if not index or layout.carriers[index] != index:
                raise InputError(key, "is fixed" if index else "is the root, which has no joint; use turn")
            is_hinge = self.bones[index].joint == "hinge"
            if (axes := self.bones[index].axes) is None or is_hinge:
                axes = layout.axes[index]
            vector = np.array([0, checks.number(key, given), 0]) if is_hinge else checks.vector(key, given)
            if (size := np.linalg.norm(vector)) > 180:  # the pose would be that of a smaller turn the other way
                raise InputError(key, f"is a turn of {size:g}°; the most is 180")
            angles[index] = np.radians(vector) * np.sign((axes * layout.axes[index]).sum(axis=1))
        root = quaternions.exp(np.radians(checks.vector("turn", turn)))
        return Pose(layout.heads[0] if position is None else position, kinematics.rotations_of(layout, root, angles))


def facing(skeleton: Skeleton, nose: Floats, way: Floats, up: Floats) -> Pose:
    """The shape at rest, with its nose at a point, facing one way, and with its back as near `up` as can be."""
    layout, behind = skeleton._layout, -plane.unit(way)
    top = plane.across(behind, up, layout.body_axes[0], layout.body_axes[2])
    turn = quaternions.of_axes(layout.body_axes.T @ np.array([behind, np.cross(top, behind), top]))
    return Pose(nose - quaternions.applied(turn, layout.nose - layout.heads[0]), np.tile(turn, (len(layout.heads), 1)))


def called(bones: Sequence[Bone], index: int) -> str:
    """A bone as a message names it."""
    return f"bone {checks.shown(bones[index].name)}" if bones[index].name else f"bone {index + 1}"


def _is_above(bones: Sequence[Bone], upper: int, index: int) -> bool:
    while index > upper:
        index = bones[index].parent or 0
        if index == upper:
            return True
    return False


def _check_tree(bones: Sequence[Bone]) -> None:
    if not bones:
        raise InputError("skeleton", "has no bones")
    if (balls := sum(len(bone.balls) for bone in bones)) > MOST_BALLS:
        raise InputError("skeleton", f"has {balls} balls; the most is {MOST_BALLS}")
    for index, bone in enumerate(bones):
        name, cause = called(bones, index), None
        if bone.parent is None and index:
            cause = f"is no tree: {name} has no parent, but {called(bones, 0)} is the root already"
        elif bone.parent is not None and bone.parent >= index:
            cause = (
                f"is no tree: {name} has the parent {bone.parent}, but must come after its parent; the root has none"
            )
        elif bone.mirror is not None and bone.mirror >= len(bones):
            cause = f"{name} has the mirror {bone.mirror}, but the bones count from 0 to {len(bones) - 1}"
        elif bone.mirror is not None and bones[bone.mirror].mirror != index:
            cause = f"{name} mirrors {called(bones, bone.mirror)}, which does not mirror it in turn"
        elif bone.mirror is not None and _is_above(bones, bone.mirror, index):
            cause = f"{name} mirrors {called(bones, bone.mirror)}, but hangs from it; the two must be on either side"
        if cause:
            raise InputError("skeleton", cause, index)
