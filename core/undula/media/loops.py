"""The loops that a load takes off the floor. The solver only unweights them, and here they rise."""

import numpy as np

from ..geometry import edge_frames, polyline, quaternions
from ..geometry.arrays import Floats, dots, smooth_step
from .resisting import Load

USUAL_HEIGHT, MOST_HEIGHT = 0.045, 0.1  # body lengths
FULL_SWING = np.radians(55)  # a flatter wave has too little slack to rise all the way
STEEPNESS, HEEL = 1.25, 0.5  # how a loop rises with its swing beyond the load, and the swing over which that sets in
ROUNDS, EXACT = 30, 1e-10
# Saved motions are known to be raised by these words, so they must not change.
NOTE = "The unloaded loops were raised for showing. The costs are those of the flat motion."


def swings_of(angles: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """The edges' angles from the body's mean one, and the amplitude of a sine with the same spread."""
    swings = angles - (shares * angles).sum(axis=-1, keepdims=True)
    return swings, np.sqrt(2 * (shares * swings**2).sum(axis=-1, keepdims=True))


def rises(load: Load, points: Floats, normals: Floats) -> Floats:
    """For each point of many poses: 0 where the body carries weight, and up to 1 where it is farthest from that."""
    lengths, along = polyline.edge_lengths(points), edge_frames.tangents(points)
    backs = quaternions.unit(normals[:, 1:] + normals[:, :-1])
    bends = np.arctan2(dots(np.cross(along[:, :-1], along[:, 1:]), backs), dots(along[:, :-1], along[:, 1:]))
    angles = np.pad(bends.cumsum(axis=1), ((0, 0), (1, 0)))
    swings, size = swings_of(angles, lengths / lengths.sum(axis=1, keepdims=True))
    levels = np.sign(load.amplitude) * _at_points(swings) / np.maximum(size, 1e-9)
    # A body whose wave is no sine may swing too little to reach the load. It then rests on what comes nearest.
    over = np.maximum(levels - np.maximum(load.offset / abs(load.amplitude), levels.min(axis=1, keepdims=True)), 0)
    result: Floats = np.tanh(STEEPNESS * over**2 / (over + HEEL)) * smooth_step(size / FULL_SWING)
    return result


def raised(load: Load, points: Floats, normals: Floats, height: Floats | float) -> tuple[Floats, Floats]:
    """Many poses with loops up to a `height` in body lengths, which is one or one for each; and their normals.

    What carries weight stays just where it is. An arch is longer than what it spans, so the loops draw in until each
    edge has its length again.
    """
    is_own = polyline.distinct(points[0])
    lying, backs = points[:, is_own], normals[:, is_own[1:]]
    give, lengths = rises(load, lying, backs), polyline.edge_lengths(lying)
    heights = give * np.reshape(height, (-1, 1)) * lengths.sum(axis=1, keepdims=True)
    found = lying + heights[..., None] * quaternions.unit(_at_points(backs))
    for _ in range(ROUNDS):
        errors = lengths - polyline.edge_lengths(found)
        if np.abs(errors).max() < EXACT * lengths.max():
            break
        found += _least_move(edge_frames.tangents(found), give, errors)
    found = found[:, is_own.cumsum() - 1]
    along = edge_frames.tangents(found)  # each edge pitches, and does not roll
    return found, quaternions.unit(normals - dots(normals, along)[..., None] * along)


def _at_points(of_edges: Floats) -> Floats:
    ends = [(0, 0), (1, 1), *[(0, 0)] * (of_edges.ndim - 2)]
    padded = np.pad(of_edges, ends, "reflect", reflect_type="odd")
    result: Floats = (padded[:, 1:] + padded[:, :-1]) / 2
    return result


def _least_move(along: Floats, give: Floats, errors: Floats) -> Floats:
    """That lengthens each edge by its error. Each point moves in proportion to its `give`."""
    own, shared = give[:, 1:] + give[:, :-1] + 1e-9, give[:, 1:-1] * dots(along[:, 1:], along[:, :-1])
    pushes = polyline.tensions(own.T, shared.T, errors.T).T[..., None] * along
    result: Floats = -give[..., None] * np.diff(np.pad(pushes, ((0, 0), (1, 1), (0, 0))), axis=1)
    return result
