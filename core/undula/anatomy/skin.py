"""A rig with its skin, and integrals over any part of that skin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Ints

# Strang and Fix's six points in a triangle. They are exact for cubics, such as a weight times a quadratic form.
RULE = np.array(list(permutations((0.659027622374092, 0.231933368553031, 0.109039009072877))))


class Patch(NamedTuple):
    """Points of the skin, each with the area that it stands for."""

    points: Floats
    areas: Floats
    normals: Floats

    def mean(self, values: Floats) -> Floats:
        result: Floats = self.areas @ values / self.areas.sum()
        return result

    def spread(self) -> Floats:
        """The covariance of the points."""
        arms = self.points - self.mean(self.points)
        result: Floats = (arms.T * self.areas) @ arms / self.areas.sum()
        return result

    def facing(self) -> Floats:
        """The mean of n nᵀ: along each direction, how much of the skin faces it."""
        result: Floats = (self.normals.T * self.areas) @ self.normals / (self.areas.sum() or 1)
        return result

    def drag(self, head: Floats, slip: float, stream: Floats) -> Floats:
        """The integral of ε I + (1 − ε) n nᵀ, with `slip` for ε, as a form on twists about `head`.

        Each normal first loses its part along `stream`, times the square of that vector's length.
        """
        arms, normals = self.points - head, self.normals @ (np.eye(3) - np.outer(stream, stream))
        (x, y, z), (a, b, c) = arms.T, normals.T  # np.cross takes far longer
        pushes = np.array([a, b, c, y * c - z * b, z * a - x * c, x * b - y * a])
        first, second = np.cross(self.areas @ arms, np.eye(3)), (arms.T * self.areas) @ arms
        even = np.block([[self.areas.sum() * np.eye(3), first], [first.T, np.trace(second) * np.eye(3) - second]])
        tensor = slip * even + (1 - slip) * (pushes * self.areas) @ pushes.T
        result: Floats = (tensor + tensor.T) / 2
        return result


@dataclass(frozen=True, eq=False)
class Skin:
    """The root is its own parent. No triangle is without area, and the weights of each vertex sum to 1."""

    names: list[str]
    parents: Ints
    heads: Floats
    vertices: Floats
    triangles: Ints
    weights: Floats  # (bones, vertices)

    @cached_property
    def faces(self) -> Patch:
        a, b, c = self.vertices[self.triangles.T]
        doubled = np.cross(b - a, c - a)
        sizes = np.linalg.norm(doubled, axis=1)
        return Patch((a + b + c) / 3, sizes / 2, doubled / sizes[:, None])

    @cached_property
    def own(self) -> list[Patch]:
        """The skin of each bone."""
        return [self._weighted(row) for row in self.weights]

    @cached_property
    def whole(self) -> Patch:
        return self._weighted(np.ones(len(self.vertices)))

    @cached_property
    def spread(self) -> Floats:
        return self.whole.spread()

    @cached_property
    def skewness(self) -> Floats:
        """The third moments (3, 3, 3), of the skin stretched so that its thin ways count too."""
        sizes, axes = np.linalg.eigh(self.spread)
        arms = (axes / np.sqrt(sizes + 0.02 * sizes.sum())) @ axes.T @ (self.whole.points - self.branch_centres[0]).T
        return np.array([(arms * (row * self.whole.areas)) @ arms.T for row in arms]) / self.area

    @cached_property
    def shares(self) -> Floats:
        """Of the area, for each bone."""
        return np.array([patch.areas.sum() for patch in self.own]) / self.area

    @cached_property
    def moments(self) -> Floats:
        """Each bone's share, times the centre of its skin."""
        return np.array([patch.areas @ patch.points for patch in self.own]) / self.area

    @cached_property
    def area(self) -> float:
        return float(self.faces.areas.sum())

    @cached_property
    def children(self) -> list[list[int]]:
        return [(np.flatnonzero(self.parents[1:] == bone) + 1).tolist() for bone in range(len(self.parents))]

    @cached_property
    def branch_shares(self) -> Floats:
        """A branch is a bone with all that hangs on it."""
        return self.summed(self.shares)

    @cached_property
    def branch_centres(self) -> Floats:
        """The head stands in where a branch has no skin."""
        shares = self.branch_shares[:, None]
        result: Floats = np.divide(self.summed(self.moments), shares, out=self.heads.copy(), where=shares > 0)
        return result

    def patch(self, bones: Sequence[int] | Ints) -> Patch:
        return Patch(*(np.concatenate(parts) for parts in zip(*(self.own[bone] for bone in bones), strict=True)))

    def summed(self, values: Floats) -> Floats:
        """Over each bone's branch."""
        sums = values.copy()
        for bone in range(len(sums) - 1, 0, -1):
            sums[self.parents[bone]] += sums[bone]
        return sums

    def _weighted(self, weights: Floats) -> Patch:
        first, second, third = (weights > 0)[self.triangles.T]
        held = np.flatnonzero(first | second | third)
        corners = self.triangles[held]
        points = RULE @ self.vertices[corners.T].reshape(3, -1)
        areas = RULE @ weights[corners.T] * self.faces.areas[held] / len(RULE)
        return Patch(points.reshape(-1, 3), areas.ravel(), np.tile(self.faces.normals[held], (len(RULE), 1)))
