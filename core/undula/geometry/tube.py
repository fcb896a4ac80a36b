"""A body as a tube: a smooth line through its points for drawing it, and balls that cover it."""

from collections.abc import Callable

import numpy as np

from . import polyline
from .arrays import Floats
from .quaternions import unit

MOST_LINKS = 5  # a body of so few edges is a linkage, and rounding it would misplace it
SPACING = (0.02, 0.05)  # body lengths: the least and the most from one ball to the next, which is otherwise a radius


def handles(points: Floats) -> tuple[Floats, Floats]:
    """The cubic Bézier handles before and after each point, for poses (..., N, 3) of three or more points.

    The curve passes through every point and has no corner, however unevenly the points are spaced.
    Only a body of a few links keeps them straight.
    """
    if points.shape[-2] <= MOST_LINKS + 1:
        steps = np.diff(points, axis=-2) / 3
        steps = np.concatenate([steps[..., :1, :], steps, steps[..., -1:, :]], axis=-2)
        return points - steps[..., :-1, :], points + steps[..., 1:, :]
    directions = unit(np.diff(points, axis=-2))
    inner = unit(directions[..., :-1, :] + directions[..., 1:, :])
    # Mirroring the next tangent in the end edge makes that edge a circular arc.
    edge, near = directions[..., [0, -1], :], inner[..., [0, -1], :]
    ends = 2 * (near * edge).sum(axis=-1, keepdims=True) * edge - near
    tangents = np.concatenate([ends[..., :1, :], inner, ends[..., 1:, :]], axis=-2)
    thirds = polyline.edge_lengths(points)[..., None] / 3
    thirds = np.concatenate([thirds[..., :1, :], thirds, thirds[..., -1:, :]], axis=-2)
    return points - thirds[..., :-1, :] * tangents, points + thirds[..., 1:, :] * tangents


def covering(girth: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """The places and the radii of balls that cover a tube of length 1, whose radius at any places is `girth`."""
    fine = np.linspace(0, 1, 401)
    counted = np.append(0, (np.diff(fine) / girth(polyline.middles(fine)).clip(*SPACING)).cumsum())
    places = np.interp(np.linspace(0, counted[-1], round(counted[-1]) + 1), counted, fine)
    halves = np.gradient(places) / 2
    around: Floats = np.outer(np.linspace(-1, 1, 9), halves)  # each ball covers the tube half way to the next
    return places, np.hypot(girth(places + around), around).max(axis=0)
