"""Poses on the ground, at their true lengths."""

import numpy as np

from ..geometry import polyline
from ..geometry.arrays import Floats
from .height_field import HeightField
from .splines import undone

LONGEST_MOVE = 0.05
EXACT = 2e-10  # of an edge's length


def settled(
    height_field: HeightField,
    feet: Floats,
    radii: Floats,
    lengths: Floats,
    lift: Floats | float = 0.0,
    tolerance: float = EXACT,
    *,
    hold_head: bool = False,
) -> tuple[Floats, Floats]:
    """Nearby feet (K, N, 2), for which the points, moved by `lift`, have edges of these lengths; and the points."""
    # Transposed, so that NumPy's inner loops run along the many poses.
    lifts, lengths = np.broadcast_to(lift, (*feet.shape[:2], 3)).T, np.broadcast_to(lengths, feet[:, 1:, 0].shape).T
    found, busy, spots = np.empty((5, *lifts.shape[1:])), np.arange(len(feet)), feet.T.copy()
    for _ in range(60):
        balls = height_field.balls(spots.reshape(2, -1), radii.repeat(len(busy)), slopes=True)
        balls = balls.reshape(3, 3, -1, len(busy))
        points = balls[0] + lifts
        edges = np.diff(points, axis=1)
        sizes = np.sqrt((edges**2).sum(axis=0))
        off = np.abs(sizes / lengths - 1).max(axis=0) > tolerance
        found[:2, :, busy], found[2:, :, busy] = spots, points
        if not off.any():
            break
        step = _least_move(balls[1:], edges / sizes, lengths - sizes, hold_head=hold_head)
        spots += step / np.maximum(1, np.abs(step).max(axis=(0, 1)) / LONGEST_MOVE)
        busy, spots, lifts, lengths = (each.compress(off, axis=-1) for each in (busy, spots, lifts, lengths))
    return found[:2].T, found[2:].T


def _least_move(slopes: Floats, tangents: Floats, errors: Floats, *, hold_head: bool) -> Floats:
    """Of the feet, that lengthens each edge by its error. It is least in space, not in top view."""
    metric = np.einsum("aink,bink->abnk", slopes, slopes)
    fore, aft = (np.einsum("aink,ink->ank", slopes[:, :, end], tangents) for end in (np.s_[:-1], np.s_[1:]))
    ahead, behind = undone(metric[:, :, :-1], fore), undone(metric[:, :, 1:], aft)
    ahead[:, 0] *= not hold_head
    own, shared = (ahead * fore + behind * aft).sum(axis=0) + 1e-9, (aft[:, :-1] * ahead[:, 1:]).sum(axis=0)
    pulls = polyline.tensions(own, shared, errors)
    step = np.zeros(metric.shape[1:])
    step[:, :-1] -= pulls * ahead
    step[:, 1:] += pulls * behind
    return step
