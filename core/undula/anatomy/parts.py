"""The shape of each rigid part: a bone that moves, with the bones that are fixed to it."""

from typing import NamedTuple

import numpy as np

from ..geometry import plane
from ..geometry.arrays import Floats, Ints
from .body_plan import BodyPlan
from .skin import Patch, Skin

ALIKE = np.cos(np.radians(40))  # axes that are nearer than this to mirror images are made so
THINNEST = 0.002  # in lengths


class Part(NamedTuple):
    axes: Floats  # rows: along it, across it, and out of its back or its flat side
    length: float
    widths: Floats  # half those of the cross-section at the joint, along the last two axes
    facing: Floats  # how much of its skin faces those two ways


def parts_of(skin: Skin, plan: BodyPlan, owners: Ints) -> dict[int, Part]:
    """For each of the `owners`. Twins come out alike."""
    patches = {bone: skin.patch(np.flatnonzero(owners == bone)) for bone in np.unique(owners).tolist()}
    arms = {bone: _arm(skin, plan, owners, bone, patch) for bone, patch in patches.items()}
    facings = {bone: patch.facing() for bone, patch in patches.items()}
    normals = {bone: _normal(skin, plan, bone, plane.unit(arms[bone]), facings[bone]) for bone in patches}
    found = {}
    for bone, patch in patches.items():
        twin, length = plan.mirrors[bone], float(np.linalg.norm(arms[bone]))
        along, normal = plane.unit(arms[bone]), normals[bone]
        if twin in patches:
            along = _evened(along, plan.mirrored(plane.unit(arms[twin])))
            normal = _evened(normal, plan.mirrored(normals[twin]))
        axes = axes_of(along, normal, plan)
        widths = _widths(patch, skin.heads[bone], axes, length).clip(THINNEST * plan.length)
        found[bone] = Part(axes, length, widths, np.diag(axes @ facings[bone] @ axes.T)[1:])
    pairs = {bone: (part, found.get(plan.twin(bone), part)) for bone, part in found.items()}
    return {
        bone: a._replace(length=(a.length + b.length) / 2, widths=(a.widths + b.widths) / 2)
        for bone, (a, b) in pairs.items()
    }


def limbs_of(skin: Skin, plan: BodyPlan, owners: Ints) -> list[list[int]]:
    """The joints of each limb, from its shoulder outwards."""
    shoulders: dict[int, int] = {}
    for bone in np.unique(owners).tolist()[1:]:
        if not plan.is_middle[bone]:
            shoulders[bone] = shoulders.get(owners[skin.parents[bone]], bone)
    return [[bone for bone in shoulders if shoulders[bone] == top] for top in dict.fromkeys(shoulders.values())]


def stream_of(part: Part, plan: BodyPlan, bone: int) -> Floats:
    """The way in which a part cuts the water: along a spine, or forward within a fin. A paddle has none."""
    along, _, normal = part.axes
    result: Floats = along if plan.is_middle[bone] else plan.forward - (plan.forward @ normal) * normal
    return result


def axes_of(along: Floats, normal: Floats, plan: BodyPlan) -> Floats:
    normal = plane.across(along, normal, -plan.forward, plan.back)
    return np.array([along, np.cross(normal, along), normal])


def arm_to(skin: Skin, plan: BodyPlan, bone: int, patch: Patch) -> Floats:
    """From a bone's head through the centre of some skin, and as far again. The tails of imported rigs mean nothing."""
    arm = 2 * (patch.mean(patch.points) - skin.heads[bone]) if patch.areas.any() else np.zeros(3)
    return arm if np.linalg.norm(arm) > THINNEST * plan.length else -THINNEST * plan.length * plan.forward


def _evened(own: Floats, image: Floats) -> Floats:
    return plane.unit(own + image) if own @ image > ALIKE else own


def _arm(skin: Skin, plan: BodyPlan, owners: Ints, bone: int, patch: Patch) -> Floats:
    """To the next joint of the same spine or limb, or else along the part's own skin."""
    following = [
        other
        for other in np.flatnonzero((owners == np.arange(len(owners))) & (owners[skin.parents] == bone))
        if other and plan.is_middle[other] == plan.is_middle[bone]
    ]
    if not bone:
        reach = plan.front - skin.heads[0] @ plan.forward
        return max(reach, 0.05 * plan.length) * plan.forward
    if len(following) == 1:
        arm: Floats = skin.heads[following[0]] - skin.heads[bone]
        if np.linalg.norm(arm) > 5 * THINNEST * plan.length:
            return arm
    arm, above = arm_to(skin, plan, bone, patch), owners[skin.parents[bone]]
    incoming = skin.heads[bone] - skin.heads[above]
    if plan.is_middle[bone] and above and arm @ incoming > 0:  # the lobes of a tail fin lead away from the spine
        return np.linalg.norm(arm) * plane.unit(incoming)
    return arm


def _normal(skin: Skin, plan: BodyPlan, bone: int, along: Floats, facing: Floats) -> Floats:
    """The back, or for a flat limb the side that pushes most water."""
    if plan.is_middle[bone]:
        upright = np.cross(along, plan.side)  # which holds where a neck rears up, too
        return plane.across(along, upright * np.sign(upright @ plan.back), plan.back, -plan.forward)
    outward = plan.outward(skin.branch_centres[bone])
    usual = plane.across(along, plan.back + 0.5 * outward, -plan.forward)
    within = np.eye(3) - np.outer(along, along)
    normal: Floats = np.linalg.eigh(within @ (facing + 0.15 * np.outer(usual, usual)) @ within)[1][:, 2]
    return normal if normal @ (usual + 0.3 * outward - 0.2 * plan.forward) >= 0 else -normal


def _widths(patch: Patch, head: Floats, axes: Floats, length: float) -> Floats:
    """The semi-axes of the ellipse that is as spread out as the skin near the joint."""
    if not patch.areas.any():
        return np.zeros(2)
    places = (patch.points - head) @ axes.T
    near = Patch(places[:, 1:], patch.areas / (1 + (places[:, 0] / (0.35 * length)) ** 4), patch.normals)
    return np.sqrt(2 * np.diag(near.spread()))
