"""A motion's travel, apart from its wriggle."""

import numpy as np

from ...geometry import edge_frames, plane, polyline, quaternions
from ...geometry.arrays import Floats
from ...geometry.periodic import Cycle
from ...motion import Motion
from ...skeleton import kinematics
from . import transforms


def carriers(poses: Floats, up: Floats, backs: Floats | None = None) -> Floats:
    """For each pose, a rigid transform at its centre, with x along its mean heading.

    z is along `up`, or in space along the mean of the segments' `backs`.
    """
    axes, lengths = plane.axes(up), polyline.edge_lengths(poses)
    if backs is not None:
        # Frames are averaged, not directions, whose mean vanishes when the body closes a ring.
        middle = (lengths[..., None] * edge_frames.frames(poses, backs)).sum(axis=-2)
        linear = quaternions.matrices(middle) * [-1, -1, 1]
        return transforms.affine(linear, polyline.centre(poses))
    headings = np.unwrap(np.angle(-np.diff(poses, axis=-2) @ axes[:2].T @ [1, 1j]))
    mean = (lengths * headings).sum(axis=-1) / lengths.sum(axis=-1)
    return transforms.affine(axes.T @ _about_z(mean), polyline.centre(poses))


def turn(poses: Floats, up: Floats) -> float:
    """The radians that a cycle turns by."""
    headings = plane.axes(up)[:2] @ carriers(poses, up)[:, :3, 0].T
    first, last = np.unwrap(np.arctan2(headings[1], headings[0]))[[0, -1]]
    return float(last - first)


def screw(cycle: Motion) -> tuple[Floats, float]:
    """The axis that a cycle turns about, and the radians."""
    if cycle.skeleton:
        rotation = kinematics.cycle_of(*cycle.poses_at([0, 1])).turn
    elif cycle.normals is not None:
        rotation = Cycle.of(cycle.points, cycle.normals).turn
    else:
        return cycle.up, turn(cycle.points, cycle.up)
    vector = quaternions.log(np.copysign(1, rotation[0]) * rotation)
    angle = float(np.linalg.norm(vector))
    return vector / angle if angle else cycle.up, angle


def glide(poses: Floats, axis: Floats, angle: float, times: Floats) -> Floats:
    """A cycle's displacement, spread evenly along a screw. Seen from it, the cycle is seamless in velocity too."""
    axes = plane.axes(axis)
    first, last = polyline.centre(poses[[0, -1]])
    chord = axes @ (last - first)
    # On an arc, the chord so far is turned by half the angle so far, and grows with the sine of that.
    share = times * np.sinc(angle * times / (2 * np.pi)) / np.sinc(angle / (2 * np.pi))
    shifts = np.column_stack([share, share, times]) * (_about_z(angle * (times - 1) / 2) @ chord) @ axes
    rotations = axes.T @ _about_z(angle * times) @ axes
    return transforms.affine(rotations, first + shifts - rotations @ first)


def levelled(moves: Floats) -> Floats:
    """The mean of a cycle's rigid transforms, of which the last repeats the first. It has none of their wobble."""
    mean = moves[:-1].mean(axis=0)
    left, _, right = np.linalg.svd(mean[:3, :3])
    return transforms.affine(left * [1, 1, np.linalg.det(left @ right)] @ right, mean[:3, 3])


def step(centre: Floats, move: Floats, angle: float, up: Floats) -> Floats:
    """The transform that goes as far as `move`, but bends off by `angle` on the way."""
    axes = plane.axes(up)
    half, whole = axes.T @ _about_z(np.array([angle / 2, angle])) @ axes
    return transforms.affine(whole, centre + half @ move - whole @ centre)


def _about_z(angles: Floats) -> Floats:
    cos, sin, zero = np.cos(angles), np.sin(angles), np.zeros_like(angles)
    return np.stack([cos, -sin, zero, sin, cos, zero, zero, zero, zero + 1], axis=-1).reshape(*np.shape(angles), 3, 3)
