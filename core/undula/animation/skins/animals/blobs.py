"""One smooth skin round tapered capsules."""

from typing import NamedTuple

import numpy as np

from ....geometry.arrays import Floats, Ints

REACH = 7  # in widths of a blend: a blob that is farther has no say


class Blob(NamedTuple):
    """From (x, y, z, radius) to another, and so much of its width along each axis."""

    start: Floats
    end: Floats
    squash: tuple[float, float, float] = (1, 1, 1)

    def distance(self, points: Floats) -> Floats:
        """Roughly, and negative inside."""
        arms, way = (points - self.start[:3]) / self.squash, (self.end - self.start)[:3] / self.squash
        along = (arms @ way / (way @ way or 1)).clip(0, 1)
        arms -= along[:, None] * way
        radii = self.start[3] + along * (self.end[3] - self.start[3])
        result: Floats = (np.sqrt(np.einsum("ij,ij->i", arms, arms)) - radii) * min(self.squash)
        return result


def _box(blobs: list[Blob], margin: float) -> Floats:
    ends = np.array([end for blob in blobs for end in blob[:2]])
    margins = ends[:, 3:] * np.max([blob.squash for blob in blobs]) + margin
    return np.array([(ends[:, :3] - margins).min(axis=0), (ends[:, :3] + margins).max(axis=0)])


def skin_round(limbs: list[list[Blob]], step: float, blend: float) -> tuple[Floats, Ints]:
    """Vertices and quads, by surface nets: a vertex in each cell of a grid that the skin passes through.

    The limbs blend with each other. The blobs within one do not, or it would swell at its joints.
    """

    def field(points: Floats) -> Floats:
        sums = np.full(len(points), np.exp(-REACH))
        for limb in limbs:
            low, high = _box(limb, REACH * blend)
            near = np.flatnonzero(((points > low) & (points < high)).all(axis=1))
            sums[near] += np.exp(-np.min([blob.distance(points[near]) for blob in limb], axis=0) / blend)
        result: Floats = -blend * np.log(sums)
        return result

    low, high = np.floor(_box([blob for limb in limbs for blob in limb], 3 * step) / step)
    shape = np.ceil(high - low + 1).astype(int)
    is_inside = field(step * (low + np.indices(shape).reshape(3, -1).T)).reshape(shape) < 0
    quads = []
    for axis in range(3):
        changes = np.diff(is_inside.astype(int), axis=axis)
        first, second = np.roll(np.eye(3, dtype=int), -axis, axis=0)[1:]
        ring = np.array([first + second, second, 0 * first, first])
        quads += [np.argwhere(changes == sign)[:, None] - ring[::-sign] for sign in (-1, 1)]
    cells, numbers = np.unique(np.concatenate(quads) @ [shape[1] * shape[2], shape[2], 1], return_inverse=True)
    vertices = step * (low + np.c_[np.unravel_index(cells, shape)] + 0.5)
    for _ in range(3):  # Newton's steps onto the skin
        slopes = np.array([field(vertices + h) - field(vertices - h) for h in step / 4 * np.eye(3)]).T / (0.5 * step)
        vertices -= slopes * (field(vertices) / (slopes**2).sum(axis=1).clip(0.2))[:, None]
    return vertices, numbers.reshape(-1, 4)
