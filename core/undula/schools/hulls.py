"""The gaps between members, each taken as a capsule round all that its stroke sweeps."""

from typing import NamedTuple

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats, Ints, dots

MARGIN = 0.04  # body lengths, for how far a body strays from its course


class Hulls(NamedTuple):
    """One value for each member."""

    radii: Floats
    reaches: Floats

    def pairs(self, middles: Floats, within: float) -> Ints:
        """(2, pairs): members whose gap may be under `within`."""
        from scipy.spatial import KDTree

        reach = 2 * float((self.radii + self.reaches).max()) + within
        pairs: Ints = KDTree(middles).query_pairs(reach, output_type="ndarray").T
        return pairs[:, np.lexsort(pairs)]

    def gaps(self, pairs: Ints, middles: Floats, headings: Floats) -> tuple[Floats, Floats]:
        """From (2, pairs, 3) of both: the gaps, and the ways in which the first of each pair must go to widen them."""
        apart, (one, other), (first, second) = middles[0] - middles[1], headings, self.reaches[pairs]
        cosine, on_one, on_other = dots(one, other), dots(apart, one), dots(apart, other)
        # The damping picks the middle of the stretch along which two parallel bodies are equally near.
        own = ((cosine * on_other - on_one - 0.005 * on_one) / (1.01 - cosine**2)).clip(-first, first)
        others = (on_other + cosine * own).clip(-second, second)
        own = (cosine * others - on_one).clip(-first, first)
        offsets = apart + own[:, None] * one - others[:, None] * other
        return np.sqrt(dots(offsets, offsets)) - self.radii[pairs].sum(axis=0), quaternions.unit(offsets)


def summed(places: Ints, vectors: Floats, count: int) -> Floats:
    """(count, 3): the sum of the vectors at each place."""
    return np.stack([np.bincount(places, part, count) for part in vectors.T], axis=-1, dtype=np.float64)
