"""The mass of each bone: the flesh inside the skin, all of one density."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry.arrays import Floats, Ints
from .body_plan import BodyPlan
from .samples import scattered
from .skin import Skin

FACETS = 5000  # how many sides of cells the skin's area comes to
MOST_CELLS = 400_000
HIDE = 1e-4  # in lengths: the thickness of the skin itself, so that a sheet has mass too
LUMP = 0.02  # in lengths: the radius of a mass that is given to a bone with no skin
ASKEW = np.array([1.0, 2.3, 3.7]) * 1e-4  # in cells: keeps the rays off the edges of a regular mesh


class Masses(NamedTuple):
    shares: Floats  # they sum to 1
    centres: Floats
    spreads: Floats  # the covariance of each bone's flesh

    def inertia(self, bones: Ints | list[int]) -> Floats:
        """Of these bones as one body, about its centre."""
        shares = self.shares[bones]
        arms = self.centres[bones] - shares @ self.centres[bones] / (shares.sum() or 1)
        second = np.tensordot(shares, self.spreads[bones], 1) + (arms.T * shares) @ arms
        result: Floats = np.trace(second) * np.eye(3) - (second + second.T) / 2
        return result

    def overruled(self, given: dict[int, float]) -> Masses:
        """The other bones share what is left."""
        if (taken := sum(given.values())) > 1 + 1e-6:
            raise InputError("masses", f"are shares of the whole, so they must sum to at most 1, not to {taken:g}")
        shares = self.shares.copy()
        shares[list(given)] = 0
        shares *= max(1 - taken, 0) / (shares.sum() or 1)
        shares[list(given)] = list(given.values())
        if not shares.any():
            raise InputError("masses", "are all 0, so the body has no mass")
        return self._replace(shares=shares / shares.sum())


def masses_of(skin: Skin, plan: BodyPlan) -> Masses:
    """The flesh goes with the skin that is nearest to it."""
    from scipy.spatial import KDTree  # slow to import

    axes = np.array([plan.forward, plan.side, plan.back])
    cells, steps = _filled((skin.vertices - plan.centre) @ axes.T, skin.triangles, np.sqrt(skin.area / FACETS))
    corners, shares, _ = scattered(skin, plan)
    points = np.einsum("ij,ijk->ik", shares, skin.vertices[corners]) - plan.centre
    flesh = np.c_[cells @ axes, np.ones(len(cells))]
    nearest = KDTree(points, leafsize=32).query(flesh[:, :3])[1]
    # The moments of (x, y, z, 1) hold the volume, the centre and the spread.
    sums = np.array([np.bincount(nearest, a * b, len(points)) for a in flesh.T for b in flesh.T])
    moments = ((skin.weights[:, corners] * shares).sum(axis=2) @ sums.T * steps.prod()).reshape(-1, 4, 4)
    moments[:, :3, :3] += moments[:, 3:, 3:] * ((axes.T * steps**2 / 12) @ axes)
    for moment, patch in zip(moments, skin.own, strict=True):
        hide = np.c_[patch.points - plan.centre, np.ones(len(patch.points))]
        moment += HIDE * plan.length * (hide.T * patch.areas) @ hide
    volumes = moments[:, 3, 3]
    is_bare = volumes < 1e-12 * volumes.sum()
    means = moments / np.where(is_bare, 1, volumes)[:, None, None]
    centres = means[:, 3, :3]
    spreads = means[:, :3, :3] - centres[:, None] * centres[:, :, None] + (HIDE * plan.length) ** 2 / 12 * np.eye(3)
    centres = np.where(is_bare[:, None], skin.heads, centres + plan.centre)
    spreads[is_bare] = (LUMP * plan.length) ** 2 / 5 * np.eye(3)
    return Masses(volumes * ~is_bare / volumes[~is_bare].sum(), centres, spreads)


def _filled(vertices: Floats, triangles: Ints, step: float) -> tuple[Floats, Floats]:
    """The centres of a grid's cells that are inside a skin, and the sides of one cell.

    A cell is inside if the skin encloses it along two of the three axes. So a skin may have holes, pieces that
    overlap, and normals that point inwards.
    """
    low, sizes = vertices.min(axis=0), np.ptp(vertices, axis=0).clip(1e-6 * step)
    while (sizes / step + 1).prod() > MOST_CELLS:
        step *= 1.1
    counts = np.ceil(sizes / step - 1e-3).astype(int).clip(1)
    steps = sizes / counts
    corners = ((vertices - low) / steps - 0.5 + ASKEW)[triangles]
    votes = np.zeros(counts, np.int8)
    for axis in range(3):
        order = np.roll(range(3), -axis)
        votes += _enclosed(corners[..., order], counts[order]).transpose(np.argsort(order))
    return low + (np.argwhere(votes >= 2) + 0.5) * steps, steps


def _enclosed(corners: Floats, counts: Ints) -> Ints:
    """1 for the cells, which lie at whole numbers, whose rays both ways along the first axis leave the skin."""
    flat = corners[..., 1:]
    first = np.ceil(flat.min(axis=1)).astype(int)
    spans = np.floor(flat.max(axis=1)).astype(int) + 1 - first
    sizes = spans.prod(axis=1)
    faces = np.repeat(np.arange(len(corners)), sizes)
    rays = first[faces] + np.c_[np.divmod(np.arange(len(faces)) - (sizes.cumsum() - sizes)[faces], spans[faces, 1])]
    x, y = (flat[faces] - rays[:, None]).T
    areas = (x[[1, 2, 0]] * y[[2, 0, 1]] - x[[2, 0, 1]] * y[[1, 2, 0]]).T
    hits = (areas > 0).all(axis=1) | (areas < 0).all(axis=1)
    totals = areas[hits].sum(axis=1)
    depths = (areas[hits] * corners[faces[hits], :, 0]).sum(axis=1) / totals
    crossings = np.zeros(counts + np.array([1, 0, 0]), np.int16)
    np.add.at(crossings, (np.ceil(depths).astype(int), *rays[hits].T), np.sign(totals).astype(np.int16))
    windings = crossings.cumsum(axis=0, dtype=np.int16)
    result: Ints = ((windings[:-1] != 0) & (windings[:-1] != windings[-1])).astype(np.int8)
    return result
