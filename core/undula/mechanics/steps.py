"""Batches of a chain's steps, in the plane or in space. A turn or a moment has one part in the plane."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats, dots


class Pair(NamedTuple):
    """A quantity before and after a step."""

    before: Floats
    after: Floats

    @property
    def mean(self) -> Floats:
        return (self.before + self.after) / 2

    @property
    def change(self) -> Floats:
        return self.after - self.before


def cross(first: Floats, second: Floats) -> Floats:
    parts = [(0, 1)] if first.shape[-1] == 2 else [(1, 2), (2, 0), (0, 1)]
    return np.stack([first[..., a] * second[..., b] - first[..., b] * second[..., a] for a, b in parts], axis=-1)


def sizes(vectors: Floats) -> Floats:
    return np.sqrt(dots(vectors, vectors))


def angles_between(first: Floats, second: Floats) -> Floats:
    """In the plane."""
    return np.arctan2(cross(first, second)[..., 0], dots(first, second))


def tailward_sums(values: Floats) -> Floats:
    """For each row of vectors, its sum with all that follow it."""
    return values[..., ::-1, :].cumsum(axis=-2)[..., ::-1, :]


@dataclass(frozen=True, eq=False)
class Steps:
    """`points` are (..., N, 2), or (..., N, 3) with unit `normals` (..., N - 1, 3) at right angles to the edges."""

    points: Pair
    normals: Pair | None = None

    @cached_property
    def edges(self) -> Pair:
        return Pair(*(np.diff(each, axis=-2) for each in self.points))

    @cached_property
    def middles(self) -> Pair:
        return Pair(*((each[..., 1:, :] + each[..., :-1, :]) / 2 for each in self.points))

    @cached_property
    def lengths(self) -> Pair:
        return Pair(*map(sizes, self.edges))

    @cached_property
    def tangents(self) -> Pair:
        return Pair(*(edges / lengths[..., None] for edges, lengths in zip(self.edges, self.lengths, strict=True)))

    @cached_property
    def along(self) -> Floats:
        """The tangents halfway through the step. They point to the tail."""
        mean = self.tangents.mean
        return mean / sizes(mean)[..., None]

    @cached_property
    def sweeps(self) -> Floats:
        """How far each edge turns, in the plane."""
        return angles_between(*self.tangents)

    @cached_property
    def frames(self) -> Pair:
        """In space: quaternions that take x, y and z to the tangent, the side and the normal."""
        assert self.normals
        pairs = zip(self.tangents, self.normals, strict=True)
        return aligned(*(quaternions.of_axes(np.stack([x, cross(z, x), z], axis=-2)) for x, z in pairs))

    @cached_property
    def joints(self) -> Pair:
        """In space: the turn from each edge's frame to the next one's."""
        return Pair(
            *(quaternions.product(quaternions.inverse(each[..., :-1, :]), each[..., 1:, :]) for each in self.frames)
        )


def aligned(before: Floats, after: Floats) -> Pair:
    """Quaternions, with the later ones' signs nearest to the earlier."""
    return Pair(*quaternions.aligned(np.array([before, after])))
