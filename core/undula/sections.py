"""Where a mesh cuts a plane, as walls."""

from collections import defaultdict

import numpy as np
from numpy.typing import ArrayLike

from . import checks, meshes, plane, polyline
from .arrays import Floats, Ints
from .limits import Wall

ON_PLANE = 1e-5  # of the mesh's size. What lies on the plane counts as below it, so a floor is no obstacle.
STRAIGHT = 1e-4  # of a wall's length


def cut_mesh(
    vertices: ArrayLike, triangles: ArrayLike, point: ArrayLike, normal: ArrayLike, name: str | None = None
) -> list[Wall]:
    """The walls in which a triangle mesh meets the plane through `point`. A mesh that stands on the plane meets it."""
    corners, faces = checks.points("vertices", vertices), meshes.faces("triangles", triangles)
    if not len(faces):
        return []
    meshes.check_corners(faces, len(corners))
    heights = (corners - checks.vector("point", point)) @ plane.unit(checks.direction("normal", normal))
    heights -= ON_PLANE * np.ptp(corners, axis=0).max()

    sides = np.sort(np.stack([faces, np.roll(faces, 1, axis=1)], axis=-1), axis=-1)
    cut = sides[(heights[sides[..., 0]] > 0) != (heights[sides[..., 1]] > 0)]  # two in a row for each triangle
    edges, numbers = np.unique(cut, axis=0, return_inverse=True)
    shares = (heights[edges[:, 0]] / (heights[edges[:, 0]] - heights[edges[:, 1]]))[:, None]
    crossings: Floats = (1 - shares) * corners[edges[:, 0]] + shares * corners[edges[:, 1]]
    lines = [crossings[chain] for chain in _chains(numbers.reshape(-1, 2))]
    return [
        Wall(polyline.simplified(line, STRAIGHT * polyline.length(line)), name=name)
        for line in lines
        if polyline.length(line) > 0
    ]


def _chains(links: Ints) -> list[list[int]]:
    """Joins links end to end, each used once. A loop ends on its first number."""
    around: dict[int, list[int]] = defaultdict(list)
    for first, second in links.tolist():
        around[first].append(second)
        around[second].append(first)
    chains = []
    for begin in sorted(around, key=lambda number: len(around[number]) % 2 == 0):  # loose ends first
        while around[begin]:
            chain = [begin]
            while around[chain[-1]]:
                following = around[chain[-1]].pop()
                around[following].remove(chain[-1])
                chain.append(following)
            chains.append(chain)
    return chains
