"""One tree from bones whose parents do not make one, as with several roots or with bones that follow controls."""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Bools, Floats, Ints
from ..bones.chains import TOUCH

# How good a reason each is to hang one bone on another. The least wins, and distance decides among equals.
END_TO_END, PARENT, TOUCHING, REVERSED, BRANCHING, OWNER, NEAREST = range(7)


class Tree(NamedTuple):
    order: list[int]  # the given bones, each after its parent
    parents: list[int | None]  # places in `order`
    ends: Floats  # in that order: each bone's joint, and its far end


def joined(ends: Floats, parents: Ints, owners: Ints, has_skin: Bools, is_side: Bools, centre: Floats) -> Tree:
    """Grow a tree from the bone without a parent that is nearest to the body's `centre`.

    `ends` are heads and tails. A bone keeps its parent, unless it continues a sibling. One without a parent (-1) hangs
    on a bone that it touches, or else on its owner, or else on the nearest. If it touches by its tail, it is reversed.
    The root is on neither side, and the rest of the trunk hangs on no limb.
    """
    count, ends = len(ends), ends.copy()
    is_loose, size = parents < 0, np.ptp(ends, axis=(0, 1)).max()
    reach = TOUCH * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    costs, above, is_reversed = np.full(count, np.inf), np.full(count, -1), np.zeros(count, bool)
    continues = np.linalg.norm(ends[:, None, 1] - ends[:, 0], axis=-1) < reach  # the column continues the row
    rows = continues & (parents[:, None] == parents) & ~is_loose & ~continues[parents, np.arange(count)]
    is_first = ~rows.any(axis=0)
    is_later = is_loose & continues.any(axis=0)  # a loose chain is better hung up by its first bone

    roots = np.flatnonzero(is_loose & ~is_side if (is_loose & ~is_side).any() else is_loose)
    bone, order = int(roots[_gaps(ends[roots, 0], ends[roots, 1], centre).argmin()]), []
    for _ in range(count):
        order.append(bone)
        ends[bone] = ends[bone, ::-1] if is_reversed[bone] else ends[bone]
        at_joint, at_end = (np.linalg.norm(ends - point, axis=-1) < reach[:, None] for point in ends[bone])
        reasons = np.select(
            [rows[bone] | (is_first & (parents == bone)), parents == bone, ~is_loose, at_end[:, 0], at_joint[:, 0]],
            [END_TO_END, PARENT, np.inf, TOUCHING, BRANCHING],
            np.where(at_end[:, 1] | at_joint[:, 1], REVERSED, np.where(owners == bone, OWNER, NEAREST)),
        )
        offers = reasons + _gaps(ends[bone, 0], ends[bone, 1], ends[:, 0]) / (4 * size) + is_later / 2
        offers += (NEAREST + 1) * (is_side[bone] & is_loose & ~is_side)
        is_better = offers < costs
        is_better[order] = False
        costs[is_better], above[is_better] = offers[is_better], bone
        is_reversed[is_better] = reasons[is_better] == REVERSED
        costs[bone] = np.inf
        bone = int(costs.argmin())

    if not has_skin[order[0]]:  # a hub may stand anywhere, such as on the floor, but the body turns about its head
        heads = ends[above == order[0], 0]
        ends[order[0]] += heads[np.linalg.norm(heads - centre, axis=1).argmin()] - ends[order[0], 0]
    order, waiting = [], order[:1]
    while waiting:  # limb by limb, as an outliner has them
        order.append(waiting.pop())
        waiting += np.flatnonzero(above == order[-1])[::-1].tolist()
    places = {bone: place for place, bone in enumerate(order)}
    return Tree(order, [places.get(int(above[bone])) for bone in order], ends[order])


def _gaps(heads: Floats, tails: Floats, points: Floats) -> Floats:
    arms = tails - heads
    shares = np.clip(((points - heads) * arms).sum(axis=-1) / (arms * arms).sum(axis=-1), 0, 1)
    gaps: Floats = np.linalg.norm(heads + shares[..., None] * arms - points, axis=-1)
    return gaps
