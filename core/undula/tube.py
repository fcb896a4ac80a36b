"""A smooth, tapered tube through a body's points, for drawing it."""

import numpy as np

from . import polyline
from .arrays import Floats

# A snake, from nose to tail: places along the body, and the radius there as a fraction of the largest.
PLACES = (0.0, 0.012, 0.03, 0.065, 0.11, 0.16, 0.28, 0.42, 0.56, 0.7, 0.85, 1.0)
RADII = (0.36, 0.7, 0.95, 1.0, 0.66, 0.72, 0.92, 1.0, 0.96, 0.78, 0.46, 0.05)


def handles(points: Floats) -> tuple[Floats, Floats]:
    """The cubic Bézier handles before and after each point, for poses (..., N, 3) of three or more points.

    The curve passes through every point and has no corner, however unevenly the points are spaced.
    """
    directions = _unit(np.diff(points, axis=-2))
    inner = _unit(directions[..., :-1, :] + directions[..., 1:, :])
    # Mirroring the next tangent in the end edge makes that edge a circular arc.
    edge, near = directions[..., [0, -1], :], inner[..., [0, -1], :]
    ends = 2 * (near * edge).sum(axis=-1, keepdims=True) * edge - near
    tangents = np.concatenate([ends[..., :1, :], inner, ends[..., 1:, :]], axis=-2)
    thirds = polyline.edge_lengths(points)[..., None] / 3
    thirds = np.concatenate([thirds[..., :1, :], thirds, thirds[..., -1:, :]], axis=-2)
    return points - thirds[..., :-1, :] * tangents, points + thirds[..., 1:, :] * tangents


def taper(pose: Floats) -> Floats:
    """A snake's radius at each point of a pose, as a fraction of the largest."""
    radii: Floats = np.interp(polyline.places(pose), PLACES, RADII)
    return radii


def _unit(vectors: Floats) -> Floats:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    units: Floats = vectors / np.where(lengths > 0, lengths, 1)
    return units
