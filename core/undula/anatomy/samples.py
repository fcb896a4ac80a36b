"""Points scattered over a skin, for what its moments cannot tell."""

from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Ints
from .body_plan import BodyPlan
from .skin import Skin

SAMPLES = 3000


class Samples(NamedTuple):
    points: Floats
    normals: Floats
    holders: Ints  # the part that holds most of each
    on_trunk: Floats  # the share of each that parts in the middle hold


def evenly(count: int) -> Floats:
    """Roberts' sequence, which fills the unit square."""
    return np.outer(np.arange(count) + 0.5, [0.7548776662466927, 0.5698402909980532]) % 1


def scattered(skin: Skin, plan: BodyPlan) -> tuple[Ints, Floats, Floats]:
    """Points as their triangles' corners, their shares of those, and their normals.

    They are spread evenly, with one more at each of the skin's six tips. The order of the mesh has no say in them.
    """
    places = (skin.vertices - plan.centre) @ np.array([plan.forward, plan.side, plan.back]).T
    keys = (places @ [1, 0.05698402909980532, 0.007548776662466927])[skin.triangles]
    order, square = keys.sum(axis=1).argsort(), evenly(SAMPLES)
    triangles, totals = (
        np.take_along_axis(skin.triangles, keys.argsort(axis=1), 1)[order],
        skin.faces.areas[order].cumsum(),
    )
    faces = np.searchsorted(totals, (np.arange(SAMPLES) + 0.5) / SAMPLES * totals[-1])
    folded = np.where(square.sum(axis=1, keepdims=True) > 1, 1 - square, square)
    ends = (places / plan.length).round(9)[triangles.ravel()]
    tips, corner = np.divmod(np.r_[ends.argmin(axis=0), ends.argmax(axis=0)], 3)
    faces, shares = np.r_[faces, tips], np.r_[np.c_[folded, 1 - folded.sum(axis=1)], np.eye(3)[corner]]
    return triangles[faces], shares, skin.faces.normals[order[faces]]


def samples_of(skin: Skin, plan: BodyPlan, owners: Ints) -> Samples:
    (corners, shares, normals), parts = scattered(skin, plan), np.unique(owners)
    weights = (parts[:, None] == owners) @ skin.weights
    held = (weights[:, corners] * shares).sum(axis=2)
    points = np.einsum("ij,ijk->ik", shares, skin.vertices[corners])
    return Samples(points, normals, parts[held.argmax(axis=0)], plan.is_middle[parts] @ held)
