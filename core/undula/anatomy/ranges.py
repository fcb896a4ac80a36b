"""How far each joint turns, in degrees about its own axes: twist, up and down, and sideways."""

from itertools import permutations

import numpy as np

from ..geometry import plane, quaternions
from ..geometry.arrays import Bools, Floats, Ints
from .body_plan import BodyPlan
from .inputs import Ranges
from .parts import Part, limbs_of
from .skin import Skin

STRAINS = np.array([0.5, 0.3, 0.3])  # that a skin takes and still looks well: in shear, and in stretch
SPINE = np.array([4.0, 28, 28])  # the most of one joint
QUIET_SPINE = np.array([3.0, 12, 10])  # of a body that swims with its limbs
FEW = 5  # joints: a spine with fewer bends further at each, by up to half
OFF_STROKE = 0.5  # the share left to a spine about the axis that its tail fin does not beat about
ROUND_TAIL = 0.5  # and up and down, where it has no fin
SHOULDER = np.array([35.0, 45, 30])
LIMB = np.array([45.0, 70, 25])  # shared among the joints beyond the shoulder
ELBOW = np.array([25.0, 30, 15])  # the most of one of those
RUDDER = np.array([20.0, 15, 8])
WING = np.array([70.0, 90, 40])  # shared among all its joints
BROAD = 0.09  # in lengths: the least half width of a wing at its root
FLAT = 1.5  # the least width of a flipper, over its thickness
LOPSIDED = 0.9  # how far the middle of a range may be from rest, in half its width
LEAST = 2.0
MIRRORED = np.array([-1, 1, -1])  # a twin's turn, about its own axes
WIDENED = 1.25  # what clips show is a modest cycle, and steering needs more
LEAST_SHARE, MOST_SHARE = 0.7, 2.0  # of the guess, that clips may lead to
LEAST_STROKE = 0.95  # and about a joint's widest axis, since most artists' cycles are too small to swim


def guessed(skin: Skin, plan: BodyPlan, parts: dict[int, Part], owners: Ints, steers: Bools) -> dict[int, Floats]:
    """(least, most) for each joint: what looks natural for its kind, or less where that would tear the skin."""
    above = owners[skin.parents]
    limbs = {bone: limb for limb in limbs_of(skin, plan, owners) for bone in limb}
    spine = _spine(
        skin, plan, {bone: parts[bone] for bone in parts if bone not in limbs}, swims=all(steers[list(limbs)])
    )
    result = {}
    for bone in parts.keys() - {0}:
        part, parent = parts[bone], parts[above[bone]]
        is_inner = above[bone] and plan.is_middle[bone] == plan.is_middle[above[bone]]
        span = (part.length + parent.length) / 2 if is_inner else part.length
        width, height = part.widths
        safe = np.degrees(STRAINS * span / [max(width, height), height, width])
        most, middle = spine if plan.is_middle[bone] else RUDDER, np.zeros(3)
        if bone in limbs and not steers[bone]:
            limb = [parts[each] for each in limbs[bone]]
            most = _natural(limb, plan, is_shoulder=not is_inner)
            outward = plan.outward(skin.branch_centres[limbs[bone][0]])
            middle = _spreading(part, parent if is_inner else None, limb, outward)
        most = np.minimum(most, safe).clip(LEAST)
        result[bone] = np.clip(middle, -LOPSIDED * most, LOPSIDED * most)[:, None] + np.outer(most, [-1, 1])
    return {bone: (limits + _image(result, plan, bone)) / 2 for bone, limits in result.items()}


def _natural(limb: list[Part], plan: BodyPlan, *, is_shoulder: bool) -> Floats:
    """A broad wing curves as a whole. A narrow limb swings from its shoulder."""
    if limb[0].widths[0] > BROAD * plan.length:
        return np.minimum(WING / len(limb), SHOULDER)
    return SHOULDER if is_shoulder else np.minimum(LIMB / (len(limb) - 1), ELBOW)


def _spreading(part: Part, inner: Part | None, limb: list[Part], outward: Floats) -> Floats:
    """The middle of a joint's range. A bent limb has more room to straighten, and a flipper that hangs to rise."""
    reach = plane.unit(sum((each.length * each.axes[0] for each in limb), 1e-9 * part.length * outward))
    is_flat = limb[-1].widths[0] > FLAT * limb[-1].widths[1]
    if inner is None:
        turn, shares = quaternions.between(reach, outward), [0, 0.2 * is_flat, 0]
    else:
        turn, shares = quaternions.between(part.axes[0], inner.axes[0]), [0, 0.8, 0] if is_flat else [0, 0.4, 0.4]
    result: Floats = part.axes @ np.degrees(quaternions.log(turn)) * shares
    return result


def _spine(skin: Skin, plan: BodyPlan, parts: dict[int, Part], *, swims: bool) -> Floats:
    """A fish's tail fin stands upright and a whale's lies flat, and each spine bends most easily across its fin."""
    if not swims:
        return QUIET_SPINE
    depths = {bone: float(plan.depth(skin.heads[bone] + part.length * part.axes[0])) for bone, part in parts.items()}
    pushes = parts[max(depths, key=depths.__getitem__)].facing[::-1] * [ROUND_TAIL, 1] + 1e-9
    most = SPINE * np.clip(FEW / max(len(parts) - 1, 1), 1, 1.5)
    result: Floats = most * np.r_[1, np.maximum(pushes / pushes.max(), OFF_STROKE)]
    return result


def mirrored(limits: dict[int, Floats], plan: BodyPlan) -> dict[int, Floats]:
    """What both twins allow."""
    return {bone: np.minimum(np.abs(own), np.abs(_image(limits, plan, bone))) * [-1, 1] for bone, own in limits.items()}


def _image(limits: dict[int, Floats], plan: BodyPlan, bone: int) -> Floats:
    """The twin's limits as this bone would have them, or its own if it has no twin that moves."""
    twin = int(plan.mirrors[bone])
    return np.sort(limits[twin] * MIRRORED[:, None]) if twin in limits else limits[bone]


def shown(clips: Floats, above: Ints, parts: dict[int, Part]) -> dict[int, Floats]:
    """(least, most) that clips show. A joint's turn is from the part `above` it, over any fixed bones in between."""
    seen = {}
    for bone in parts.keys() - {0}:
        turns = quaternions.product(quaternions.inverse(clips[:, above[bone]]), clips[:, bone])
        angles = np.degrees(quaternions.log(quaternions.shorter(turns))) @ parts[bone].axes.T
        seen[bone] = WIDENED * np.c_[angles.min(axis=0), angles.max(axis=0)]
    return seen


def widened(limits: dict[int, Floats], seen: dict[int, Floats]) -> dict[int, Floats]:
    return {bone: np.sort(np.c_[own, seen[bone]])[:, [0, -1]] for bone, own in limits.items()}


def from_clips(
    clips: Floats, above: Ints, plan: BodyPlan, parts: dict[int, Part], guesses: dict[int, Floats], steers: Bools
) -> dict[int, Floats]:
    seen = shown(clips, above, parts)
    result = {}
    for bone, guess in guesses.items():
        reach = np.maximum(seen[bone] * [-1, 1], _image(seen, plan, bone) * [-1, 1]).clip(0)
        if plan.is_middle[bone] or steers[bone]:  # these cruise at rest, whatever a bite or a death does to them
            reach[:] = reach.max(axis=1, keepdims=True)
        half = np.ptp(guess, axis=1, keepdims=True) / 2
        least = np.where(half == half.max(), LEAST_STROKE, LEAST_SHARE) * half
        reach = np.minimum(reach, MOST_SHARE * half)
        result[bone] = (reach + (least - reach.mean(axis=1, keepdims=True)).clip(0)) * [-1, 1]
    return result


def as_given(given: Ranges, axes: Floats, guess: Floats) -> Ranges:
    """The caller's axes, in the order and with the signs that are nearest to the part's own."""
    cosines = axes @ given.axes.T
    order = list(max(permutations(range(3)), key=lambda order: np.abs(cosines[range(3), order]).sum()))
    signs = np.where(cosines[range(3), order] < 0, -1, 1)[:, None]
    limits = np.sort(signs * given.limits[order]) + 0.0
    return Ranges(signs * given.axes[order], np.where(np.isinf(limits), guess, limits))
