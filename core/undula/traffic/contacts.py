"""Which bodies of balls touch each other, and when.

The balls of each body are gathered into a tree of bounding balls. Between two times everything moves in a straight
line, so the nearest approach is exact, and nothing tunnels.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry.arrays import Floats, Ints, dots
from ..moving import Moving
from ..stopping import checkpoint, pieces

FAN = 3  # balls within each bounding ball
LARGE = 2.0  # times the median: a body so large is tried against all others, and left out of the search tree
MOST_PAIRS = 20_000  # that are looked into at once
MOST_TIMES = 4  # times as many as any one body has


class Contact(NamedTuple):
    """Two bodies, by their places in the list, at the time when one is deepest in the other, in scene units."""

    first: int
    second: int
    time: float
    depth: float


class _Level(NamedTuple):
    """Balls, with a row for each time. Each holds those of the level below from its `first` to the next one's."""

    centres: Floats
    radii: Floats
    first: Ints


def contacts(bodies: Sequence[Moving]) -> list[Contact]:
    """The deepest contact of each pair that has one, in the order of the pairs."""
    for index, body in enumerate(bodies):
        if body.triangles is not None:
            raise InputError("bodies", f"body {index + 1} is a surface, and contacts are found between balls", index)
    if len(bodies) < 2:
        return []
    times, counts = _shared_times(bodies), np.array([len(body._radii) for body in bodies])
    radii, owners = np.concatenate([body._radii for body in bodies]), np.arange(len(bodies)).repeat(counts)
    deepest: dict[tuple[int, int], Contact] = {}
    for piece in pieces(len(times) - 1, max(1, len(radii) // 2)):
        clock = times[piece.start : piece.stop + 1]
        levels = _tree(np.concatenate([body._at(clock) for body in bodies], axis=1), radii, counts)
        near = _neighbours(levels[-1])
        for begin in range(0, len(near), MOST_PAIRS):
            found, shares, depths = _descended(levels, near[begin : begin + MOST_PAIRS])
            pairs, when = (
                np.sort(owners[found[:, 1:]], axis=1),
                clock[found[:, 0]] + shares * np.diff(clock)[found[:, 0]],
            )
            order = np.argsort(-depths, kind="stable")
            for row in order[np.unique((pairs @ [len(bodies), 1])[order], return_index=True)[1]]:
                contact = Contact(int(pairs[row, 0]), int(pairs[row, 1]), float(when[row]), float(depths[row]))
                if contact[:2] not in deepest or contact.depth > deepest[contact[:2]].depth:
                    deepest[contact[:2]] = contact
    return sorted(deepest.values())


def _shared_times(bodies: Sequence[Moving]) -> Floats:
    """All the bodies' own, unless they share so few that even ones must do."""
    times = np.unique(np.concatenate([[0, 1], *(body._times.round(12) for body in bodies)]))
    most = max(MOST_TIMES * max(len(body._times) for body in bodies), 1000)
    return times if len(times) <= most else np.linspace(0, 1, most)


def _tree(centres: Floats, radii: Floats, counts: Ints) -> list[_Level]:
    """From the balls themselves up to one for each body. `counts` are the bodies' numbers of balls."""
    levels = [_Level(centres, np.broadcast_to(radii, centres.shape[:2]), np.zeros(0, np.int64))]
    while counts.max() > 1:
        below = levels[-1]
        checkpoint(below.centres.size)
        within = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
        first = np.append(np.flatnonzero(within % FAN == 0), counts.sum())
        middles = (below.centres.take(first[:-1], axis=1) + below.centres.take(first[1:] - 1, axis=1)) / 2
        arms = below.centres - middles.repeat(np.diff(first), axis=1)
        sizes = np.maximum.reduceat(np.sqrt(dots(arms, arms)) + below.radii, first[:-1], axis=1)
        levels.append(_Level(middles, sizes, first))
        counts = -(-counts // FAN)
    return levels


def _neighbours(top: _Level) -> Ints:
    """Rows of a step of time and two bodies that may meet in it."""
    from scipy.spatial import KDTree

    middles, moves = (top.centres[1:] + top.centres[:-1]) / 2, np.diff(top.centres, axis=0)
    sizes = np.maximum(top.radii[1:], top.radii[:-1]) + np.sqrt(dots(moves, moves)) / 2
    rows = []
    for step, (centres, radii) in enumerate(zip(middles, sizes, strict=True)):
        is_large = radii > LARGE * np.median(radii)
        small, large = np.flatnonzero(~is_large), np.flatnonzero(is_large)
        pairs = small[KDTree(centres[small]).query_pairs(2 * radii[small].max(), output_type="ndarray")]
        which, others = np.nonzero(~is_large | (np.arange(len(radii)) > large[:, None]))
        pairs = np.concatenate([pairs, np.column_stack([large[which], others])])
        rows.append(np.column_stack([np.full(len(pairs), step), pairs]))
    return np.concatenate(rows)


def _descended(levels: list[_Level], rows: Ints) -> tuple[Ints, Floats, Floats]:
    """From rows of a step and two bodies to those of two balls that touch, with the share of the step and the depth."""
    for level in reversed(levels):
        checkpoint(10 * len(rows))
        count, centres, radii = level.centres.shape[1], level.centres.reshape(-1, 3), level.radii.ravel()
        one, other = rows[:, 0] * count + rows[:, 1], rows[:, 0] * count + rows[:, 2]
        before = centres.take(one, axis=0) - centres.take(other, axis=0)
        change = centres.take(one + count, axis=0) - centres.take(other + count, axis=0) - before
        shares = (-dots(before, change) / np.maximum(dots(change, change), 1e-300)).clip(0, 1)
        nearest = before + shares[:, None] * change
        touching = np.maximum(radii[one] + radii[other], radii[one + count] + radii[other + count])
        depths = touching - np.sqrt(dots(nearest, nearest))
        rows, shares, depths = rows[depths > 0], shares[depths > 0], depths[depths > 0]
        if len(level.first):
            begins, sizes = level.first[rows[:, 1:]], np.diff(level.first)[rows[:, 1:]]
            has = np.arange(FAN) < sizes[..., None]
            row, left, right = np.nonzero(has[:, 0, :, None] & has[:, 1, None])
            rows = np.column_stack([rows[row, 0], begins[row, 0] + left, begins[row, 1] + right])
    return rows, shares, depths
