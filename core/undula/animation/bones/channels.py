"""Transforms over time, as curves that are safe to interpolate."""

import numpy as np
from scipy.spatial.transform import Rotation

from ...geometry.arrays import Floats
from ...geometry.quaternions import aligned
from .transforms import affine

UNCHANGED = 1e-5  # of a matrix: what single precision leaves

Channels = tuple[Floats, Floats, Floats]  # location, rotation and scale, each with a row for each frame


def split(matrices: Floats, mode: str = "QUATERNION") -> Channels:
    """`mode` is "QUATERNION", "AXIS_ANGLE" or an Euler order such as "XYZ". The rotation never jumps."""
    scale = np.linalg.norm(matrices[:, :3, :3], axis=1)
    rotation = Rotation.from_matrix(matrices[:, :3, :3] / scale[:, None])
    if mode == "QUATERNION":
        values = aligned(np.roll(rotation.as_quat(canonical=True), 1, axis=1))
    elif mode == "AXIS_ANGLE":
        values = _axis_angle(aligned(rotation.as_quat(canonical=True)))
    else:
        values = _euler(rotation.as_matrix(), mode)
    return matrices[:, :3, 3], values, scale


def join(channels: Channels, mode: str = "QUATERNION") -> Floats:
    location, values, scale = channels
    if mode == "QUATERNION":
        rotation = Rotation.from_quat(np.roll(values, -1, axis=1))
    elif mode == "AXIS_ANGLE":
        axes = values[:, 1:]
        rotation = Rotation.from_rotvec(values[:, :1] * axes / np.linalg.norm(axes, axis=1, keepdims=True))
    else:
        rotation = Rotation.from_euler(mode.lower(), values[:, _order(mode)])
    return affine(rotation.as_matrix() * scale[:, None], location)


def mix(first: Floats, second: Floats, shares: Floats) -> Floats:
    """In each frame, the transform that is a share of the way from the first to the second."""
    ours, (location, rotation, scale) = split(first), split(second)
    theirs = location, np.where((ours[1] * rotation).sum(axis=1, keepdims=True) < 0, -rotation, rotation), scale
    location, rotation, scale = (a + shares[:, None] * (b - a) for a, b in zip(ours, theirs, strict=True))
    return join((location, rotation, scale))


def _axis_angle(quaternions: Floats) -> Floats:
    vectors = quaternions[:, :3]
    sines = np.linalg.norm(vectors, axis=1)
    turned = np.flatnonzero(sines > 1e-6)
    if not len(turned):
        return np.tile([0.0, 0, 1, 0], (len(vectors), 1))
    # No rotation has no axis, so it borrows the next one.
    known = turned[np.searchsorted(turned, np.arange(len(vectors))).clip(max=len(turned) - 1)]
    axes = aligned(vectors[known] / sines[known, None])
    return np.c_[2 * np.unwrap(np.arctan2((axes * vectors).sum(axis=1), quaternions[:, 3])), axes]


def _euler(matrices: Floats, mode: str) -> Floats:
    i, j, k = _order(mode)
    sign = 1 if (j - i) % 3 == 1 else -1
    cosine = np.hypot(matrices[:, i, i], matrices[:, j, i])
    middle = np.arctan2(-sign * matrices[:, k, i], cosine)
    first = np.arctan2(sign * matrices[:, k, j], matrices[:, k, k])
    # In gimbal lock any first angle will do, so it stays as it was, and the last makes up for it.
    first = first[np.maximum.accumulate(np.where(cosine > 1e-4, np.arange(len(first)), 0))]
    # Each rotation has two sets of angles. A leap of about half a turn calls for the other set.
    other = np.r_[0, np.cos(np.diff(first)) < 0].cumsum() % 2
    first, middle = first + np.pi * other, np.where(other, np.pi - middle, middle)
    rest = matrices @ Rotation.from_euler(mode[:2].lower(), np.c_[first, middle]).inv().as_matrix()
    last = np.arctan2(sign * rest[:, j, i], rest[:, i, i])
    return np.unwrap(np.c_[first, middle, last], axis=0)[:, np.argsort([i, j, k])]


def _order(mode: str) -> list[int]:
    return ["XYZ".index(axis) for axis in mode]


def changed(old: Floats, new: Floats, pose: Floats) -> tuple[bool, bool]:
    """Whether a bone's location and its rotation change between two bases. `pose` gives the scale of its place."""
    gaps = np.abs(new - old)
    moved = gaps[:, :3, 3].max() > UNCHANGED * np.abs(pose[:, :3, 3]).max()
    return bool(moved), bool(gaps[:, :3, :3].max() > UNCHANGED)
