"""Find the frames that a tracker got wrong. Distances are in body lengths."""

import numpy as np

from .. import polyline
from ..arrays import Bools, Floats

OTHER_LENGTH = 0.25
SPIKE = 0.15
JUMP = 0.5


def body_length(points: Floats) -> float:
    return float(np.median(polyline.edge_lengths(points).sum(axis=1)))


def moves(before: Floats, after: Floats) -> Floats:
    """How far the point that moves most does, for each pair of poses."""
    farthest: Floats = np.linalg.norm(after - before, axis=-1).max(axis=-1)
    return farthest


def misshapen(points: Floats) -> Bools:
    """Frames of another length than those around them, or with one edge far too long, as from the tail to the head."""
    edges = polyline.edge_lengths(points)
    if len(points) < 3 or not edges.size:
        return np.zeros(len(points), dtype=bool)
    lengths, longest = edges.sum(axis=1), edges.max(axis=1)
    usual = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(lengths, 15, mode="reflect"), 31), axis=1)
    if len(points) < 31:
        usual[:] = np.median(lengths)
    stray = longest > np.median(longest / lengths) * usual + OTHER_LENGTH * usual
    stray |= longest / lengths > np.median(longest / lengths) + OTHER_LENGTH
    result: Bools = stray | (np.abs(lengths - usual) > OTHER_LENGTH * usual)
    return result


def flipped(points: Floats, trusted: Bools) -> Bools:
    """Frames that run against most of the `trusted` ones, or against most of all where none is."""
    centred = points - points.mean(axis=1, keepdims=True)
    kept, turned = (np.linalg.norm(centred[1:] - each, axis=(1, 2)) for each in (centred[:-1], centred[:-1, ::-1]))
    against: Bools = np.concatenate([[0], np.cumsum(turned < 0.5 * kept)]) % 2 == 1
    return ~against if against[trusted | ~trusted.any()].mean() > 0.5 else against


def spikes(points: Floats) -> Bools:
    """Frames that leap away from both neighbours, while those agree."""
    found = np.zeros(len(points), dtype=bool)
    if len(points) > 2 and points.shape[1] > 1:
        steps = moves(points[:-1], points[1:])
        leaps = np.minimum(steps[:-1], steps[1:])
        limit = max(SPIKE * body_length(points), 3 * float(np.median(steps)))
        found[1:-1] = (leaps > limit) & (leaps > 1.5 * moves(points[:-2], points[2:]))
    return found


def jumps(points: Floats) -> Bools:
    """Steps that no body makes, as when the tracker changes to another animal."""
    steps = moves(points[:-1], points[1:])
    if not len(steps) or points.shape[1] == 1:
        return np.zeros(len(steps), dtype=bool)
    result: Bools = steps > max(JUMP * body_length(points), 5 * float(np.median(steps)))
    return result
