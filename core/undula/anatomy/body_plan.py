"""Which way a skin faces, and which of its bones lie in the middle or are twins."""

import re
from dataclasses import dataclass

import numpy as np

from ..geometry import plane
from ..geometry.arrays import Bools, Floats, Ints
from . import symmetry
from .skin import Skin

LEVEL = np.sin(np.radians(12))  # a body that is pitched by less was modelled level, and one upright likewise
LEGS = 0.01  # in lengths: legs that lean so far to one side count as much as the way up
_FRONT = re.compile(r"head|neck|jaw|mouth|skull|face|eye|nose|snout", re.IGNORECASE)
_REAR = re.compile(r"tail|caudal|fluke", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class BodyPlan:
    forward: Floats
    side: Floats
    back: Floats
    centre: Floats  # in the mirror plane
    front: float  # the nose's place along `forward`
    length: float
    mirrors: Ints

    @property
    def is_middle(self) -> Bools:
        result: Bools = self.mirrors == np.arange(len(self.mirrors))
        return result

    def twin(self, bone: int) -> int:
        """Or the bone itself, where it has none."""
        return bone if self.mirrors[bone] == symmetry.UNPAIRED else int(self.mirrors[bone])

    def depth(self, points: Floats) -> Floats:
        """From 0 at the nose to 1 at the rear."""
        result: Floats = (self.front - points @ self.forward) / self.length
        return result

    def offset(self, points: Floats) -> Floats:
        """From the mirror plane, in lengths."""
        result: Floats = (points - self.centre) @ self.side / self.length
        return result

    def outward(self, point: Floats) -> Floats:
        return self.side if self.offset(point) >= 0 else -self.side

    def mirrored(self, vectors: Floats) -> Floats:
        result: Floats = vectors - 2 * (vectors @ self.side)[..., None] * self.side
        return result


def plan_of(
    skin: Skin, forward: Floats | None, back: Floats | None, given: dict[int, int | None], *, stands: bool = False
) -> BodyPlan:
    """`given` names the twins of some bones. Directions that are given have length 1.

    The legs of a body that `stands` tell its belly from its back, whichever way up it is.
    """
    side = symmetry.mirror_normal(skin, forward, back)
    mirrors = symmetry.mirrors(skin, side)
    for bone, twin in given.items():
        parted = [bone] if twin is None else [bone, twin]
        mirrors[np.isin(mirrors, parted)] = mirrors[parted] = symmetry.UNPAIRED
        if twin is not None:
            mirrors[[bone, twin]] = twin, bone
    is_middle = mirrors == np.arange(len(mirrors))
    limbs = skin.shares * ~is_middle @ (skin.branch_centres - skin.branch_centres[0])
    if forward is None:
        forward = _long_axis(skin, side, is_middle) if back is None else np.cross(side, back)
        forward = forward if _faces(skin, forward, limbs) >= 0 else -forward
    top = np.cross(side, forward)
    # Paired limbs hang on the belly's side, which decides for a body that lies on its flank.
    hint = plane.Z + 0.5 * plane.Y - 0.1 * limbs / (np.linalg.norm(limbs) or 1) if back is None else back
    if stands and back is None:
        hint = hint - _legs(skin, forward, is_middle) / LEGS
    top = top if top @ hint >= 0 else -top
    along = skin.vertices @ forward
    length = max(np.ptp(along), np.ptp(skin.vertices @ side) / 2, np.ptp(skin.vertices @ top) / 2)
    centre = skin.branch_centres[0]
    return BodyPlan(forward, np.cross(forward, top), top, centre, float(along.max()), float(length), mirrors)


def _legs(skin: Skin, forward: Floats, is_middle: Bools) -> Floats:
    """In lengths, from the hips to the soles, where a paw hangs and a person's toes point."""
    length, centres = np.ptp(skin.vertices @ forward), skin.branch_centres
    hips = ~is_middle & is_middle[skin.parents] & ((centres - centres[0]) @ forward < 0) & (skin.branch_shares > 0.02)
    result = np.zeros(3)
    for bone in np.flatnonzero(hips):
        while onward := [c for c in skin.children[bone] if skin.branch_shares[c] > 0.1 * skin.branch_shares[bone]]:
            bone = max(onward, key=skin.branch_shares.__getitem__)
        result += centres[bone] / hips.sum()
    return (result - skin.heads[hips].sum(axis=0) / max(hips.sum(), 1)) / (length or 1)


def _long_axis(skin: Skin, side: Floats, is_middle: Bools) -> Floats:
    trunk = skin.patch(np.flatnonzero(is_middle)) if skin.shares[is_middle].sum() > 0.1 else skin.whole
    within = np.eye(3) - np.outer(side, side)
    axis: Floats = np.linalg.eigh(within @ trunk.spread() @ within - np.outer(side, side))[1][:, 2]
    if abs(side[2]) < LEVEL:
        up = plane.across(side, plane.Z)
        for square in (up, np.cross(side, up)):
            if np.linalg.norm(np.cross(axis, square)) < LEVEL:
                return square
    return axis


def _faces(skin: Skin, axis: Floats, limbs: Floats) -> float:
    """Above 0 if the front is along `axis`. Each sign of it is weak, so they vote."""
    centre, size = skin.branch_centres[0], np.sqrt(axis @ skin.spread @ axis) + 1e-300
    named = np.array([bool(_FRONT.search(name)) - bool(_REAR.search(name)) for name in skin.names]) * skin.shares
    names = 2 * np.sign(named @ (skin.branch_centres - centre) @ axis)
    taper = -skin.whole.mean(((skin.whole.points - centre) @ axis / size) ** 3)  # a tail is the thin end
    habit = axis @ (plane.Z - plane.Y)  # models face -Y, or stand with their heads up
    return float(names + np.clip(2 * taper, -1, 1) + np.clip(2 * limbs @ axis / size, -0.3, 0.3) + 0.5 * habit)
