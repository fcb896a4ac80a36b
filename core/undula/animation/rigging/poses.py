"""Bones' matrices as a skeleton's poses, and the ranges of its joints as an animator sees them."""

import dataclasses
from collections.abc import Collection, Sequence

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats
from ...skeleton import Pose, Skeleton, kinematics
from ..bones import transforms

STILL = np.radians(0.2)  # a bone that turns less in a clip is not animated
SLIGHT, NEAR = np.radians(2), 0.25  # a middle within this and this share of its swing is meant to be the rest pose
ROOM = 1.05  # a pose that a range is widened for does not lie on its very end


def axes_of(matrices: Floats) -> Floats:
    """The directions about which a turn about each of a matrix's own axes is seen, as rows."""
    return quaternions.applied(quaternions.nearest(matrices)[..., None, :], np.eye(3))


def angles(first: Floats, second: Floats) -> Floats:
    """Between quaternions."""
    between: Floats = 2 * np.arccos(np.minimum(np.abs((first * second).sum(axis=-1)), 1))
    return between


def is_bending(rotations: Floats) -> bool:
    """Whether any bone turns against the first in these frames, (frames, bones, 4)."""
    relative = quaternions.product(quaternions.inverse(rotations[:, :1]), rotations)
    return bool(angles(relative, relative[0]).max() > STILL)


def middle(played: Floats, shown: Floats) -> Floats:
    """A neutral pose for a rig that is in the midst of a clip. These are bones' channels, as matrices.

    The bones that `played` (frames, bones, 4, 4) turns get their median, so that a jaw that bites once is shut, or
    their rest pose if they swing about that. The others stay as they are `shown`.
    """
    rotations = quaternions.nearest(played)
    mean = np.linalg.eigh(np.einsum("fbi,fbj->bij", rotations, rotations))[1][..., -1]
    median = quaternions.unit(np.median(rotations * np.sign((rotations * mean).sum(axis=-1, keepdims=True)), axis=0))
    swings = angles(rotations, median).max(axis=0)
    median[angles(median, quaternions.ONE) < SLIGHT + NEAR * swings] = quaternions.ONE
    sizes = np.median(np.linalg.norm(played[..., :3, :3], axis=-2), axis=0)
    linear = quaternions.matrices(median) * sizes[:, None]
    chosen = transforms.affine(linear, np.median(played[..., :3, 3], axis=0))
    return np.where((swings > STILL)[:, None, None], chosen, shown)


def pose_of(skeleton: Skeleton, moves: Floats) -> Pose:
    """The pose in which each bone has undergone its matrix, but for fixed ones, which go with their parents."""
    return Pose(
        transforms.apply(moves[0], skeleton.bones[0].head), quaternions.nearest(moves)[skeleton._layout.carriers]
    )


def move_to(skeleton: Skeleton, pose: Pose, goal: Floats, turn: Floats) -> Floats:
    """How far the root's head must go for the middle of the body to be at `goal`, once it has made this turn."""
    centre = nose(skeleton, pose) - skeleton.length / 2 * quaternions.applied(pose.rotations[0], skeleton.forward)
    return goal - pose.position - quaternions.applied(turn, centre - pose.position)


def nose(skeleton: Skeleton, pose: Pose) -> Floats:
    return kinematics.nose(skeleton._layout, pose.position, pose.rotations)


def ranges(skeleton: Skeleton) -> tuple[Floats, Floats]:
    """Each joint's axes, for twist, up and down, and sideways, and its least and most radians about them."""
    layout = skeleton._layout
    axes, cones = layout.axes.copy(), layout.cones[:, None, None]
    spans = np.clip(layout.ranges, -cones, cones)
    for index, bone in enumerate(skeleton.bones):  # a hinge has its axis second, whichever way that points
        if bone.joint == "hinge" and np.abs(axes[index, 1:] @ skeleton.back).argmax() == 0:
            axes[index], spans[index] = axes[index, [0, 2, 1]] * [[1], [-1], [1]], spans[index, [0, 2, 1]]
    return axes, spans


def mirrored(skeleton: Skeleton, axes: Floats, others: Floats) -> list[bool]:
    """For each of a bone's axes, whether the mirror image of a turn about it is a negative one about the other's."""
    side = np.cross(skeleton.forward, skeleton.back)
    images = 2 * np.outer(axes @ side, side) - axes
    return [bool(each < 0) for each in (images * others).sum(axis=1)]


def widened(skeleton: Skeleton, poses: Sequence[Pose], bones: Collection[int]) -> Skeleton:
    """The skeleton with room for these poses in the ranges of some of its bones. A locked axis stays so."""
    layout, changed = skeleton._layout, list(skeleton.bones)
    bent = ROOM * kinematics.joints(layout, np.array([pose.rotations for pose in poses])) * layout.free
    for index in bones:
        bone, span = changed[index], layout.ranges[index]
        wide = np.stack(
            [np.minimum(span[:, 0], bent[:, index].min(0)), np.maximum(span[:, 1], bent[:, index].max(0))], 1
        )
        cone = min(np.linalg.norm(bent[:, index], axis=1).max(), np.pi)
        if cone > layout.cones[index]:
            bone = dataclasses.replace(bone, range=np.degrees(cone))
        if (wide != span).any():
            limits = np.degrees(wide[1] if bone.joint == "hinge" else wide)
            bone = dataclasses.replace(bone, limits=limits, axes=layout.axes[index])
        changed[index] = bone
    return dataclasses.replace(skeleton, bones=changed)


def within(skeleton: Skeleton, pose: Pose) -> tuple[Pose, Floats]:
    """The pose with its joints in their ranges, and by how many radians each had to give way."""
    layout = skeleton._layout
    bent = kinematics.joints(layout, pose.rotations)
    held = kinematics.allowed(layout, bent * layout.free)
    rotations = kinematics.rotations_of(layout, pose.rotations[0], held)
    return Pose(pose.position, rotations), np.linalg.norm(bent - held, axis=1)
