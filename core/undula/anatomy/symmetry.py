"""Left and right: the mirror plane, and the bones that face each other across it."""

import re
from itertools import combinations

import numpy as np

from ..geometry import plane
from ..geometry.arrays import Floats, Ints
from .skin import Skin

UNPAIRED = -1
LEAST_LIKENESS = 0.65  # of twins: the smaller one's skin over the larger one's
SKEW = 0.5  # how far a twin may be from its mirror image, over the distance between the two
MOST_TRIED = 12  # planes
_SIDES = re.compile(r"left|right|(?<![a-z])[lr](?![a-z])", re.IGNORECASE)


def mirror_normal(skin: Skin, forward: Floats | None, back: Floats | None) -> Floats:
    """The normal of the mirror plane, with either sign. The plane runs through the centre of the skin."""
    if forward is not None and back is not None:
        return plane.unit(np.cross(forward, back))
    given = back if forward is None else forward
    longest = np.linalg.eigh(skin.spread)[1][:, 2]
    tried = [normal for normal in _across_twins(skin) if given is None or abs(normal @ given) < 0.5]
    votes = [_vote(skin, normal) for normal in tried]
    if max(votes, default=0) > 0:
        normal = _fitted(skin, mirrors(skin, tried[int(np.argmax(votes))]))
    else:
        normal = _without_twins(skin, longest if forward is None else forward, back)
    return normal if given is None else plane.across(given, normal, plane.Y, plane.Z)


def mirrors(skin: Skin, normal: Floats) -> Ints:
    """For each bone its twin, or itself in the middle, or UNPAIRED."""
    result = np.full(len(skin.parents), UNPAIRED)
    result[0] = 0
    for bone, children in enumerate(skin.children):
        if (twin := result[bone]) < bone:
            continue
        pairs = combinations(children, 2) if twin == bone else ((a, b) for a in children for b in skin.children[twin])
        for misfit, a, b in sorted((_misfit(skin, normal, a, b, is_limb=twin != bone), a, b) for a, b in pairs):
            if misfit < np.inf and result[a] == result[b] == UNPAIRED:
                result[a], result[b] = b, a
        single = [child for child in children if result[child] == UNPAIRED and twin == bone]
        for child in single:
            arm = skin.branch_centres[child] - skin.heads[bone]
            is_spine = skin.branch_shares[child] > 0.5 * (skin.branch_shares[bone] - skin.shares[bone])
            if (is_spine and len(children) == 1) or abs(arm @ normal) <= 0.5 * np.linalg.norm(arm):
                result[child] = child
    return result


def _named_alike(skin: Skin, a: int, b: int) -> bool:
    first, second = skin.names[a], skin.names[b]
    return first != second and _SIDES.sub("", first) == _SIDES.sub("", second)


def _are_alike(skin: Skin, a: int, b: int) -> bool:
    least, most = sorted(skin.branch_shares[[a, b]])
    return bool(least >= (0.3 if _named_alike(skin, a, b) else LEAST_LIKENESS) * most)


def _misfit(skin: Skin, normal: Floats, a: int, b: int, *, is_limb: bool) -> float:
    """Infinite for two branches that cannot be twins. Within twin limbs any two can, since a pose may be lopsided."""
    ends = skin.branch_centres[[a, b]] - skin.branch_centres[0]
    first, second = ends @ normal
    skew = float(np.linalg.norm(ends[0] - 2 * first * normal - ends[1]) / (np.linalg.norm(ends[0] - ends[1]) + 1e-300))
    if _named_alike(skin, a, b) and _are_alike(skin, a, b):
        return skew - 10
    return skew if is_limb or (first * second < 0 and skew < SKEW and _are_alike(skin, a, b)) else np.inf


def _across_twins(skin: Skin) -> list[Floats]:
    """From one to the other of the largest branches that hang on one bone and are alike."""
    shares, centres = skin.branch_shares, skin.branch_centres
    pairs = [
        (a, b)
        for children in skin.children
        for a, b in combinations([child for child in children if shares[child] > 0.002], 2)
        if _are_alike(skin, a, b) and (centres[a] != centres[b]).any() and not _are_halves(skin, a, b)
    ]
    pairs.sort(key=lambda pair: -shares[list(pair)].sum())
    return [plane.unit(centres[a] - centres[b]) for a, b in pairs[:MOST_TRIED]]


def _are_halves(skin: Skin, a: int, b: int) -> bool:
    """Whether these are the front and the rear of a slender body that has its root in the middle."""
    _, across, along = np.linalg.eigvalsh(skin.spread)
    return bool(skin.branch_shares[[a, b]].sum() > 0.75 and along > 6 * across and not _named_alike(skin, a, b))


def _vote(skin: Skin, normal: Floats) -> float:
    """The share of the skin that this plane finds a twin for, less a charge on the skin's lack of symmetry."""
    twins = mirrors(skin, normal)
    paired = [bone for bone, twin in enumerate(twins) if twin not in (bone, UNPAIRED)]
    if any(_named_alike(skin, bone, twins[bone]) for bone in paired):
        return float(skin.shares[paired].sum() / (1 + _lopsidedness(skin, normal)))
    return float(skin.shares[paired].sum() * (1 - _lopsidedness(skin, normal) / 0.25))


def _lopsidedness(skin: Skin, normal: Floats) -> float:
    """How much the skin's third moments change in this mirror."""
    mirror = np.eye(3) - 2 * np.outer(normal, normal)
    return float(np.linalg.norm(skin.skewness - np.einsum("abc,ai,bj,ck", skin.skewness, mirror, mirror, mirror))) / 3


def _fitted(skin: Skin, twins: Ints) -> Floats:
    """The normal of the reflection that takes each bone's skin nearest to that of its twin."""
    held = np.flatnonzero((twins != UNPAIRED) & (skin.shares > 0) & (skin.shares[twins] > 0))
    arms, images = (
        skin.moments[bones] / skin.shares[bones, None] - skin.branch_centres[0] for bones in (held, twins[held])
    )
    form = (arms.T * skin.shares[held]) @ images
    result: Floats = np.linalg.eigh(form + form.T)[1][:, 0]
    return result


def _without_twins(skin: Skin, along: Floats, back: Floats | None) -> Floats:
    """The level way across the body, unless the skin is plainly more symmetric in another."""
    level = np.cross(along, plane.across(along, *(() if back is None else (back,)), plane.Z, plane.Y))
    others = [] if back is not None else list(np.linalg.eigh(skin.spread)[1].T)
    tried = [level, *(plane.across(along, axis) for axis in others if abs(axis @ along) < 0.7)]
    costs = np.array([_lopsidedness(skin, normal) for normal in tried])
    costs[1:] = 5 * costs[1:] + 0.03
    result: Floats = tried[int(costs.argmin())]
    return result
