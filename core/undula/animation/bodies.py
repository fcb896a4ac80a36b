"""A motion's poses, in terms that a chain and a skeleton share."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ..geometry import polyline, quaternions
from ..geometry.arrays import Floats
from ..motion import Motion
from ..problem import Problem
from ..skeleton import Pose, Skeleton, kinematics
from .bones import transforms

SAME_REST = 1e-3  # body lengths

Rows = dict[str, Any]  # the fields of a motion that have a row for each pose, by name


def rows(motion: Motion) -> Rows:
    names = ("positions", "rotations") if motion.skeleton else ("points", "normals")
    return {name: getattr(motion, name) for name in names if getattr(motion, name) is not None}


def rows_at(motion: Motion, times: Floats) -> Rows:
    found = motion.poses_at(times) if motion.skeleton else motion._at(times)
    return dict(zip(rows(motion), found, strict=False))


def part(motion: Motion, steps: Any) -> Rows:
    return {name: each[steps] for name, each in rows(motion).items()}


def strung(*parts: Rows) -> Rows:
    return {name: np.concatenate([each[name] for each in parts]) for name in parts[0]}


def moved(poses: Rows, move: Floats) -> Rows:
    """After a rigid transform."""
    turn = quaternion_of(move[:3, :3])
    ways = {
        "rotations": lambda each: quaternions.product(turn, each),
        "normals": lambda each: transforms.turned(move, each),
    }
    return {name: ways[name](each) if name in ways else transforms.apply(move, each) for name, each in poses.items()}


def shapes(motion: Motion) -> list[Floats]:
    """The poses as values that can be blended, with no harm to a length or a hinge."""
    if motion.skeleton:
        layout, positions, rotations = motion._bones()
        axes = np.stack([quaternions.axis(rotations[:, 0], number) for number in range(3)], axis=-1)
        return [positions, axes, kinematics.joints(layout, rotations)]
    points, normals = motion.points, [] if motion.normals is None else [motion.normals]
    return [np.diff(points, axis=1), polyline.edge_lengths(points), polyline.centre(points), *normals]


def from_shapes(motion: Motion, values: list[Floats]) -> Rows:
    """The reverse of `shapes`, for a body like that of the motion."""
    if motion.skeleton:
        positions, axes, angles = values
        left, _, right = np.linalg.svd(axes)
        root = quaternion_of(left @ right)
        return {"positions": positions, "rotations": kinematics.rotations_of(motion.skeleton._layout, root, angles)}
    edges, lengths, centres, *normals = values
    along = quaternions.unit(edges)
    backs = {"normals": quaternions.unit(np.cross(np.cross(along, each), along)) for each in normals}
    return {"points": polyline.join(lengths[..., None] * along, centres), **backs}


def quaternion_of(matrices: Floats) -> Floats:
    found: Floats = np.roll(Rotation.from_matrix(matrices).as_quat(), 1, axis=-1)
    return found


def spines(motion: Motion, steps: Any = slice(None)) -> Floats:
    """The line from head to tail in some of the poses. A skeleton's is straight, from its nose through its middle."""
    if not motion.skeleton:
        return motion.points[steps]  # type: ignore[no-any-return]
    layout, positions, rotations = motion._bones()
    positions, rotations = positions[steps], rotations[steps]
    # The root alone would wag the line with every beat.
    drags = np.trace(layout.drag[:, :3, :3], axis1=1, axis2=2) + 1e-300
    shares, arms = drags / drags.sum(), (layout.tails - layout.heads) / 2
    middles = shares @ (kinematics.heads(layout, positions, rotations) + quaternions.applied(rotations, arms))
    rest = polyline.centre(spine_at_rest(motion.skeleton)) - shares @ (layout.heads + arms)
    noses = kinematics.nose(layout, positions, rotations)
    ways = quaternions.unit(middles + quaternions.applied(rotations[..., 0, :], rest) - noses)
    return np.stack([noses, noses + layout.length * ways], axis=-2)


def spine_at_rest(skeleton: Skeleton) -> Floats:
    return skeleton._layout.nose - np.outer([0, skeleton.length], skeleton.forward)


def sticks(motion: Motion, steps: Any) -> Floats:
    """(..., sticks, 2, 3): a skeleton drawn from its nose on, by the bones that hold skin and those that carry them."""
    layout, positions, rotations = motion._bones()
    is_shown, is_tip = layout.drag.any(axis=(1, 2)), np.ones(len(layout.parents), bool)
    for bone in range(len(is_shown) - 1, 0, -1):
        if is_shown[bone]:
            is_shown[layout.parents[bone]], is_tip[layout.parents[bone]] = True, False
    heads, points = kinematics.heads(layout, positions[steps], rotations[steps]), motion.points[steps]
    # An imported bone's tail may point anywhere, so it is drawn only where no child tells better.
    fronts = np.concatenate([points[..., :1, :], heads[..., layout.parents[1:], :]], axis=-2)
    links, tips = np.stack([fronts, heads], axis=-2), np.stack([heads, points[..., 1:, :]], axis=-2)
    return np.concatenate([links[..., is_shown, :, :], tips[..., is_shown & is_tip, :, :]], axis=-3)


def length_of(problem: Problem) -> float:
    return skeleton.length if (skeleton := getattr(problem, "skeleton", None)) else polyline.length(problem.start)


def is_same_rest(one: Skeleton | None, other: Skeleton | None) -> bool:
    """Whether both are chains, or the same bones in the same places. Their joints and names may differ."""
    if one is None or other is None:
        return one is other
    first, second = one._layout, other._layout
    if not np.array_equal(first.parents, second.parents):
        return False
    return bool(np.abs([first.heads - second.heads, first.tails - second.tails]).max() < SAME_REST * one.length)


def within_ranges(skeleton: Skeleton, pose: Pose) -> Pose:
    """The pose with each joint brought back to what it can do."""
    layout = skeleton._layout
    angles = kinematics.joints(layout, pose.rotations).clip(layout.ranges[..., 0], layout.ranges[..., 1])
    angles *= np.minimum(layout.cones / np.linalg.norm(angles, axis=1).clip(min=1e-300), 1)[:, None]
    return Pose(pose.position, kinematics.rotations_of(layout, pose.rotations[0], angles))


def freed(skeleton: Skeleton, moving: Any) -> Skeleton:
    """With ball joints of any range at the bones that are `moving`, and with the others fixed."""
    free: dict[str, Any] = {"axis": None, "range": None, "limits": None, "steers": False}
    bones = [
        replace(bone, joint="ball" if index in moving else "fixed", **free) for index, bone in enumerate(skeleton.bones)
    ]
    return replace(skeleton, bones=bones)
