"""A skin for a rig that has none: a capsule round each bone, as thick as an animal is there."""

import re
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import plane
from ..geometry.arrays import Bools, Floats, Ints, dots
from . import body_plan, land, selection
from .inputs import Rig
from .skin import Skin

LONG, WIDE = 0.15, 0.55  # a trunk's radius: shares of its length, and of how far out its limbs begin
SLENDER = 0.06  # the radius of a body without two pairs of limbs, over its length
HEAD, NECK, TAIL = 0.66, 0.42, 0.3  # over the trunk's radius
HEAD_LENGTH = 1.2  # likewise
FALL = 1.0  # the slope by which a trunk narrows beyond its limbs
TIP, TAPER = 0.03, 0.052  # a limb's radius: shares of its whole length, and of what is left of it
STICK = 0.01  # of the rig's size
FAR = 2.5  # a root is outside the body if its link is so much longer than the next
SIDES, CAP = 10, 3  # faces round a capsule, and from its rim to its pole
_HELPER = re.compile(r"(?<![a-z])(ik|IK|Ik)(?![a-z])|IK(?![a-z])|(?i:pole|target|ctrl|control)")
_ROOT = re.compile(r"root|master|armature|reference", re.IGNORECASE)


class _Links(NamedTuple):
    """From each bone's head to those of its children, or else to its tail."""

    bones: Ints
    children: Ints  # the bone itself, for a tail
    starts: Floats
    ends: Floats


def skin_round(rig: Rig, forward: Floats | None, back: Floats | None) -> Skin:
    names, parents, heads, tails = rig
    tree = np.array([parent or 0 for parent in parents])
    links = _links(tree, _in_body(names, parents, heads), heads, tails)
    size = np.ptp(np.r_[links.starts, links.ends], axis=0).max() if len(links.bones) else 0
    if not 1e-20 < size < 1e30:
        raise InputError("bones", f"are {size:g} across, so no mass can be given to them")
    sticks = _capsules(names, tree, heads, links, np.full((len(links.bones), 2), STICK * size), np.eye(3))
    plan = body_plan.plan_of(sticks, forward, back, {}, stands=True)
    radii = _radii(sticks, plan, links).clip(STICK * size / 2)
    return _capsules(names, tree, heads, links, radii, np.array([plan.back, plan.forward]))


def _in_body(names: list[str], parents: list[int | None], heads: Floats) -> Bools:
    """The largest tree, without its IK helpers and without roots that only carry it."""
    counts = np.array([not _HELPER.search(name) for name in names], int)
    counts = counts if counts.any() else counts + 1
    is_real = counts > 0
    children: dict[int | None, list[int]] = {bone: [] for bone in [None, *range(len(names))]}
    for bone, parent in reversed(list(enumerate(parents))):
        children[parent].insert(0, bone)
        if parent is not None:
            counts[parent] += counts[bone]

    def link(bone: int) -> float:
        return max((float(np.linalg.norm(heads[c] - heads[bone])) for c in children[bone] if counts[c]), default=0)

    top = max(children[None], key=counts.__getitem__)
    while children[top]:
        main = max(children[top], key=counts.__getitem__)
        is_far = np.linalg.norm(heads[main] - heads[top]) > FAR * link(main) > 0
        carries = counts[main] > 0.7 * (counts[top] - 1)
        if not (carries and (is_far or not is_real[top] or _ROOT.search(names[top]))):
            break
        top = main
    result: Bools = np.arange(len(names)) == top
    for bone, parent in enumerate(parents):
        result[bone] |= parent is not None and result[parent] and counts[bone] > 0
    return result


def _links(parents: Ints, in_body: Bools, heads: Floats, tails: Floats) -> _Links:
    inner = np.flatnonzero(in_body & in_body[parents] & (np.arange(len(parents)) > 0))
    tips = np.setdiff1d(np.flatnonzero(in_body), parents[inner])
    bones = np.r_[parents[inner], tips]
    links = _Links(bones, np.r_[inner, tips], heads[bones], np.r_[heads[inner], tails[tips]])
    lengths = np.linalg.norm(links.ends - links.starts, axis=1)
    return _Links(*(column[lengths > 1e-3 * lengths.max()] for column in links))


def _radii(sticks: Skin, plan: body_plan.BodyPlan, links: _Links) -> Floats:
    """At both ends of each link."""
    build, parents = land.build_of(sticks, plan), sticks.parents
    lengths = np.linalg.norm(links.ends - links.starts, axis=1)
    left = np.zeros(len(parents))  # from each bone's head to the farthest tip
    for bone in range(len(parents) - 1, -1, -1):
        own = (links.bones == bone) & (links.children == bone)
        onward = [left[c] + np.linalg.norm(sticks.heads[c] - sticks.heads[bone]) for c in sticks.children[bone]]
        left[bone] = max([*onward, *lengths[own], 0]) * (sticks.branch_shares[bone] > 0)
    whole = left.copy()  # of the limb, neck or tail that a bone is in
    for bone in np.flatnonzero(~build.has_limbs[parents]):
        whole[bone] = whole[parents[bone]]
    remains = np.where(links.bones == links.children, 0, left[links.children])[:, None] + np.outer(lengths, [1, 0])
    shares = remains / whole[links.children, None].clip(1e-300)
    is_girdle = selection.girdles(sticks, plan)
    is_top = ~plan.is_middle & ~build.in_head & ~is_girdle & (plan.is_middle | is_girdle)[parents]
    tops = sticks.heads[is_top & (sticks.branch_shares > 0)]
    span = np.ptp(tops @ plan.forward) if len(tops) else 0
    strands = np.ones(len(parents))  # fingers share the cross-section of their hand
    for bone in np.flatnonzero(~plan.is_middle[parents]):
        strands[bone] = strands[parents[bone]] * max((links.bones == parents[bone]).sum(), 1)
    if span < 0.1 * plan.length:
        trunk, spine = SLENDER * plan.length, np.full_like(shares, SLENDER * plan.length)
    else:
        trunk = LONG * span + WIDE * np.abs(plan.offset(tops)).mean() * plan.length
        is_front = (plan.depth(links.ends) < plan.depth(plan.centre))[:, None]
        neck = np.where(remains[:, :1] < HEAD_LENGTH * trunk, HEAD, NECK)
        beyond = np.where(is_front, neck, TAIL * (0.4 + 0.6 * shares.clip(0, 1)))
        spine = trunk * np.where(build.has_limbs[links.children, None], 1, beyond)
        # The chest reaches to the shoulders, wherever the bone that carries them begins.
        places = np.c_[links.starts @ plan.forward, links.ends @ plan.forward]
        outside = np.abs(places - np.clip(places, *np.sort(tops @ plan.forward)[[0, -1]]))
        spine = np.maximum(spine, (trunk - FALL * outside) * build.has_limbs[links.bones, None])
    limbs = np.minimum(TIP * whole[links.children, None] + TAPER * remains, 0.7 * trunk)
    return np.where(plan.is_middle[links.children, None], spine, limbs / np.sqrt(strands[links.children, None]))


def _capsules(names: list[str], parents: Ints, heads: Floats, links: _Links, radii: Floats, axes: Floats) -> Skin:
    """The faces that are buried in another capsule are left out."""
    arms = links.ends - links.starts
    angles, around = np.linspace(0, np.pi / 2, CAP + 1), np.linspace(0, 2 * np.pi, SIDES, endpoint=False)
    # Each ring's place along the link, and the angle of its normal from the link's way back.
    places = np.r_[np.zeros(CAP), np.linspace(0, 1, 5), np.ones(CAP)]
    slopes = np.r_[angles, np.full(3, np.pi / 2), np.pi / 2 + angles]
    grids = []
    for start, arm, ends in zip(links.starts, arms, radii, strict=True):
        along = plane.unit(arm)
        first = plane.across(along, *axes)
        ring = np.outer(np.cos(around), first) + np.outer(np.sin(around), np.cross(along, first))
        normals = np.sin(slopes)[:, None, None] * ring - np.outer(np.cos(slopes), along)[:, None]
        grids.append(
            (start + np.outer(places, arm))[:, None] + np.interp(places, [0, 1], ends)[:, None, None] * normals
        )
    vertices = np.reshape(grids, (-1, 3))
    numbers = np.arange(len(vertices)).reshape(len(arms), len(places), SIDES)
    a, d = numbers[:, :-1], numbers[:, 1:]
    b, c = np.roll(a, -1, axis=2), np.roll(d, -1, axis=2)
    triangles = np.r_[np.stack([a, b, c], -1)[:, 1:].reshape(-1, 3), np.stack([a, c, d], -1)[:, :-1].reshape(-1, 3)]
    is_buried = np.zeros(len(vertices), bool)
    for start, arm, ends in zip(links.starts, arms, radii, strict=True):
        along = (dots(vertices - start, arm) / (arm @ arm)).clip(0, 1)
        gaps = np.linalg.norm(vertices - start - np.outer(along, arm), axis=1)
        is_buried |= gaps < 0.9 * np.interp(along, [0, 1], ends)
    used, triangles = np.unique(triangles[~is_buried[triangles].all(axis=1)], return_inverse=True)
    weights = np.arange(len(names))[:, None] == links.bones[used // (len(places) * SIDES)]
    return Skin(names, parents, heads, vertices[used], triangles.reshape(-1, 3), weights.astype(float))
