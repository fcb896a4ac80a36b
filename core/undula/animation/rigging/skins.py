"""A skin as Blender deforms it, and no finer than its drag needs."""

import numpy as np
from numpy.typing import NDArray

from ...geometry.arrays import Floats, Ints
from ..bones import transforms


def thinned(vertices: Floats, triangles: Ints, most: int) -> tuple[Ints, Ints]:
    """Which vertices to keep, one for each cell of a grid if there are too many, and the triangles between them."""
    kept, cells = np.arange(len(vertices)), np.arange(len(vertices))
    if len(kept) <= most or not len(triangles):
        return kept, triangles
    first, second, third = vertices[triangles.T]
    width = np.sqrt(np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / most)
    while len(kept) > most:
        width = max(width, 1e-5 * np.ptp(vertices, axis=0).max(), 1e-30)
        places = ((vertices - vertices.min(axis=0)) / width).astype(np.int64)
        _, kept, cells = np.unique(places @ (1 << 40, 1 << 20, 1), return_index=True, return_inverse=True)
        width *= 1.25
    corners = cells[triangles]
    return kept, corners[(corners != np.roll(corners, 1, axis=1)).all(axis=1)]


def deformed(vertices: Floats, weights: NDArray[np.float32], moves: Floats) -> Floats:
    """Linear blend skinning, with a matrix for each column of `weights`. A vertex without any stays."""
    totals = weights.sum(axis=1, keepdims=True)
    blends = (weights @ moves.reshape(-1, 16) / np.where(totals > 0, totals, 1)).reshape(-1, 4, 4)
    return np.where(totals > 0, transforms.apply(blends, vertices), vertices)
