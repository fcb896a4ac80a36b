"""A motion's poses, in terms that a chain and a skeleton share."""

from typing import Any

import numpy as np

from ..geometry import polyline, quaternions
from ..geometry.arrays import Floats
from ..motion import Motion
from ..skeleton import Skeleton, kinematics
from .bones import transforms
from .skeletons.poses import BonePoses

SAME_REST = 1e-3  # body lengths
SAME_POSE = 1e-4  # body lengths
SAME_ROLL = 1e-3  # radians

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


def shapes(motion: Motion) -> list[Floats]:
    """The poses as values that can be blended, with no harm to a length or a hinge."""
    if motion.skeleton:
        layout, positions, rotations = motion._bones()
        return [positions, quaternions.matrices(rotations[:, 0]), kinematics.joints(layout, rotations)]
    points, normals = motion.points, [] if motion.normals is None else [motion.normals]
    return [np.diff(points, axis=1), polyline.edge_lengths(points), polyline.centre(points), *normals]


def from_shapes(motion: Motion, values: list[Floats]) -> Rows:
    """The reverse of `shapes`, for a body like that of the motion."""
    if motion.skeleton:
        positions, axes, angles = values
        rotations = kinematics.rotations_of(motion.skeleton._layout, quaternions.nearest(axes), angles)
        return {"positions": positions, "rotations": rotations}
    edges, lengths, centres, *normals = values
    along = quaternions.unit(edges)
    backs = {"normals": quaternions.unit(np.cross(np.cross(along, normals[0]), along))} if normals else {}
    return {"points": polyline.join(lengths[..., None] * along, centres), **backs}


def spines(motion: Motion, steps: Any = slice(None)) -> Floats:
    """The line from head to tail in some of the poses."""
    if not motion.skeleton:
        return np.asarray(motion.points[steps])
    layout, positions, rotations = motion._bones()
    return spines_of(motion.skeleton, BonePoses(layout, positions[steps], rotations[steps]).moves)


def spines_of(skeleton: Skeleton, moves: Floats) -> Floats:
    """A straight line from the nose through the body's middle, when its bones are moved so from rest."""
    layout, root = skeleton._layout, moves[..., 0, :, :]
    # The root alone would wag the line with every beat, so the middle sways as the bones do, by their drag.
    sway = layout.drag_shares @ transforms.apply(moves - root[..., None, :, :], (layout.heads + layout.tails) / 2)
    noses, behind = transforms.apply(root, layout.nose), transforms.turned(root, -layout.length * skeleton.forward)
    way = quaternions.unit(behind / 2 + sway) * np.linalg.norm(behind, axis=-1, keepdims=True)
    return np.stack([noses, noses + way], axis=-2)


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


def is_loop(motion: Motion) -> bool:
    """Whether the motion ends just where it began, which a gait that travels does not."""
    first, last = motion.points[[0, -1]]
    if motion.normals is not None and np.abs(motion.normals[-1] - motion.normals[0]).max() > SAME_ROLL:
        return False
    return motion.periodic and bool(np.abs(last - first).max() < SAME_POSE * motion._length)


def is_same_rest(one: Skeleton | None, other: Skeleton | None) -> bool:
    """Whether both are chains, or have their joints in the same places. All else changes when a bone is locked."""
    if one is None or other is None:
        return one is other
    first, second = one._layout, other._layout
    if not np.array_equal(first.parents, second.parents):
        return False
    return bool(np.abs(first.heads - second.heads).max() < SAME_REST * one.length)
