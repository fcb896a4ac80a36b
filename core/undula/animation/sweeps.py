"""Surfaces that were recorded frame by frame, as obstacles."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry.arrays import Floats, Ints
from ..meshes import Mesh
from ..moving import Moving
from .bones import transforms
from .skins import surface

MOST_POINTS = 10_000_000  # frames × vertices of a surface that deforms
SAME = 1e-5  # of a surface's size, which single precision leaves
PROBES = 1000  # the most vertices of a mesh that are followed, and as many points between them
BALLS = 96
FLESH = 0.4  # body lengths that an acted skin may lie from the points of its motion
GLIMPSES = 6  # frames by which points are grouped, so that coils that lie side by side in one get their own balls


class Sweep:
    """A mesh's vertices in its own space, and its transform, in each frame."""

    def __init__(self, triangles: Ints) -> None:
        self._triangles = triangles
        self._vertices: list[NDArray[Any]] = []
        self._matrices: list[Floats] = []
        self.size, self.deforms = 0, False

    def __len__(self) -> int:
        return len(self._matrices)

    def add(self, vertices: NDArray[Any], matrix: Floats) -> bool:
        """Record the next frame, if it has as many vertices as the others."""
        if self._vertices:
            if len(vertices) != self.size:
                return False
            is_same = np.array_equal(vertices, self._vertices[-1])
            vertices, self.deforms = self._vertices[-1] if is_same else vertices, self.deforms or not is_same
        self.size = len(vertices)
        self._vertices.append(vertices)
        self._matrices.append(matrix)
        return True

    def obstacle(self, name: str) -> Mesh | Moving:
        """The cheapest kind that holds what was recorded."""
        matrices = np.array(self._matrices)
        if self.deforms:
            points = np.array(self._vertices) @ matrices[:, :3, :3].swapaxes(1, 2) + matrices[:, None, :3, 3]
            if np.ptp(points, axis=0).max() > SAME * np.ptp(points[0], axis=0).max():
                return Moving(points, triangles=self._triangles, name=name)
        elif np.ptp(matrices, axis=0).any():
            return Moving(self._vertices[0], triangles=self._triangles, transforms=matrices, name=name)
        return Mesh(transforms.apply(matrices[0], self._vertices[0]), self._triangles, name)


class Probes:
    """Spots on a mesh that stand for all of it: vertices, which have its tips, and points on its faces."""

    def __init__(self, vertices: NDArray[Any], triangles: Ints) -> None:
        self.size = len(vertices)
        random, areas = np.random.default_rng(0), surface.areas(vertices, triangles)
        own = random.permutation(np.unique(triangles))[:PROBES]
        self._corners, self._shares = np.repeat(own[:, None], 3, axis=1), np.full((len(own), 3), 1 / 3)
        if areas.any():
            chosen, shares = surface.scattered(areas, PROBES, spread=0.5)
            self._corners, self._shares = np.r_[self._corners, triangles[chosen]], np.r_[self._shares, shares]

    def on(self, vertices: NDArray[Any], matrix: Floats) -> Floats:
        spots: Floats = (self._shares[:, None] @ vertices[self._corners])[:, 0] @ matrix[:3, :3].T + matrix[:3, 3]
        return spots


def covered(points: Floats, name: str) -> Moving:
    """Balls that hold the points (frames, points, 3) in every frame. The widest group is halved, again and again."""
    rows = np.linspace(0, len(points) - 1, GLIMPSES).round().astype(int)
    tracks = points[rows].swapaxes(0, 1).reshape(points.shape[1], -1)

    def measured(group: Ints) -> tuple[float, Ints]:
        return float(np.linalg.norm(tracks[group] - tracks[group].mean(axis=0), axis=1).max()), group

    groups = [measured(np.arange(len(tracks)))]
    while len(groups) < BALLS:
        groups.sort(key=lambda each: each[0])
        group = groups[-1][1]
        offsets = tracks[group] - tracks[group].mean(axis=0)
        along = offsets @ np.linalg.eigh(offsets.T @ offsets)[1][:, -1]
        is_ahead = along > (along.min() + along.max()) / 2
        if is_ahead.all() or not is_ahead.any():
            break
        groups[-1:] = measured(group[is_ahead]), measured(group[~is_ahead])
    centres, radii = [], []
    for _, group in groups:
        own = points[:, group]
        centres.append(own.mean(axis=1))
        radii.append(np.linalg.norm(own - centres[-1][:, None], axis=-1).max())
    return Moving(np.stack(centres, axis=1), np.array(radii), name=name)


def during(balls: Moving, rows: NDArray[Any]) -> Moving:
    """Balls with a row for each frame, in some of those frames."""
    return replace(balls, points=balls.points[rows])


def depths(one: Moving, other: Moving) -> Floats:
    """How far two sets of balls, with a row for each frame, reach into each other in each. 0 where they do not."""
    reach = np.add.outer(np.atleast_1d(one.radius), np.atleast_1d(other.radius))
    (low, high), (other_low, other_high) = ((each.points.min(axis=1), each.points.max(axis=1)) for each in (one, other))
    found = np.zeros(len(low))
    for row in np.flatnonzero(np.maximum(low - other_high, other_low - high).max(axis=1) < reach.max()):
        found[row] = (reach - np.linalg.norm(one.points[row, :, None] - other.points[row], axis=-1)).max(initial=0)
    return found


def is_near(mover: Moving, poses: Floats, length: float) -> NDArray[np.bool_]:
    """Whether an obstacle could touch the skin of a body, in each of its poses at even times."""
    low, high = mover._box(np.linspace(0, 1, len(poses)))
    gaps = np.maximum(low[:, None] - poses, poses - high[:, None]).max(axis=-1).min(axis=-1)
    found: NDArray[np.bool_] = gaps < FLESH * length
    return found


def as_moving(obstacle: Mesh | Moving) -> Moving:
    if isinstance(obstacle, Moving):
        return obstacle
    return Moving(np.stack([obstacle.vertices] * 2), triangles=obstacle.triangles, name=obstacle.name)
