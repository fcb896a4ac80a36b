"""Poses from angles, and measures of poses. Every function takes one pose or a stack of them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def from_angles(angles: ArrayLike, lengths: ArrayLike | None = None) -> Floats:
    """One unit long and centred on the origin. With all its edges' angles at 0, it faces +X."""
    directions = np.exp(1j * np.asarray(angles))
    shares = np.ones(directions.shape[-1]) if lengths is None else np.asarray(lengths, dtype=float)
    ends = -np.cumsum(directions * shares / shares.sum(), axis=-1)
    points = np.concatenate([np.zeros_like(ends[..., :1]), ends], axis=-1)
    poses = np.stack([points.real, points.imag], axis=-1)
    return poses - centre(poses)[..., None, :]


def places(points: int) -> Floats:
    """The middles of even edges, from 0 (the head) to 1."""
    return (np.arange(points - 1) + 0.5) / (points - 1)


def straight(points: int) -> Floats:
    return from_angles(np.zeros(points - 1))


def wave(points: int, amplitude: float, waves: float = 1, phase: ArrayLike = 0) -> Floats:
    """The edges' angle is a cosine, which moves to the tail by one wavelength as `phase` goes from 0 to 1."""
    along = waves * places(points) - np.asarray(phase)[..., None]
    return from_angles(amplitude * np.cos(2 * np.pi * along))


def arc(points: int, angle: float) -> Floats:
    return from_angles(angle * (places(points) - 0.5))


def turned(poses: Floats, angle: float) -> Floats:
    """Anticlockwise about the origin."""
    return poses[..., :2] @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def edges(poses: Floats) -> Floats:
    return -np.diff(poses[..., :2], axis=-2)


def edge_lengths(poses: Floats) -> Floats:
    return np.linalg.norm(edges(poses), axis=-1)


def edge_angles(poses: Floats) -> Floats:
    vectors = edges(poses)
    return np.unwrap(np.arctan2(vectors[..., 1], vectors[..., 0]), axis=-1)


def joint_angles(poses: Floats) -> Floats:
    return np.diff(edge_angles(poses), axis=-1)


def curvature(poses: Floats) -> Floats:
    """At each joint, times the body's length."""
    lengths = edge_lengths(poses)
    return joint_angles(poses) * 2 * lengths.sum(axis=-1, keepdims=True) / (lengths[..., 1:] + lengths[..., :-1])


def mean_curvature(poses: Floats) -> float:
    """The root mean square over all joints and poses."""
    return float(np.sqrt(np.mean(curvature(poses) ** 2)))


def centre(poses: Floats) -> Floats:
    lengths, middles = edge_lengths(poses)[..., None], (poses[..., 1:, :2] + poses[..., :-1, :2]) / 2
    return (lengths * middles).sum(axis=-2) / lengths.sum(axis=-2)


def travel(poses: Floats) -> float:
    """The body lengths from the first pose's centre to the last's."""
    return float(np.linalg.norm(centre(poses[-1]) - centre(poses[0])) / edge_lengths(poses[0]).sum())


def along_x(poses: Floats) -> Floats:
    """The same poses, moved so that their centre goes from the origin along +X."""
    first, last = centre(poses[[0, -1]])
    x, y = last - first
    return turned(poses[..., :2] - first, -np.arctan2(y, x))


def crosses(line: Floats) -> bool:
    """Whether two edges of one polyline cut each other."""
    points = line[:, 0] + 1j * line[:, 1]
    sides = (np.diff(points).conj()[:, None] * (points - points[:-1, None])).imag
    straddles = sides[:, :-1] * sides[:, 1:] < 0
    return bool(np.triu(straddles & straddles.T, 2).any())
