"""How far each joint turns, in degrees about its own axes: twist, up and down, and sideways."""

from itertools import permutations

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Bools, Floats, Ints
from .body_plan import BodyPlan
from .inputs import Ranges
from .parts import Part
from .skin import Skin

STRAINS = np.array([0.5, 0.3, 0.3])  # that a skin takes and still looks well: in shear, and in stretch
SPINE = np.array([4.0, 28, 28])  # the most of one joint
QUIET_SPINE = np.array([3.0, 12, 12])  # of a body that swims with its limbs
OFF_STROKE = 0.5  # the share left to a spine about the axis that its tail fin does not beat about
SHOULDER = np.array([35.0, 45, 30])
LIMB = np.array([45.0, 70, 25])  # shared among the joints beyond the shoulder
ELBOW = np.array([25.0, 30, 15])  # the most of one of those
RUDDER = np.array([20.0, 15, 8])
LEAST = 2.0
MIRRORED = np.array([-1, 1, -1])  # a twin's turn, about its own axes
WIDENED = 1.25  # what clips show is a modest cycle, and steering needs more
CLIP_SHARES = (0.6, 2.0)  # the least and the most of the guess that clips may lead to


def guessed(skin: Skin, plan: BodyPlan, parts: dict[int, Part], owners: Ints, steers: Bools) -> dict[int, Floats]:
    """(least, most) for each joint: what looks natural for its kind, or less where that would tear the skin."""
    joints = [bone for bone in parts if bone]
    limbs = [bone for bone in joints if not plan.is_middle[bone]]
    above = owners[skin.parents]
    spine = QUIET_SPINE if any(not steers[bone] for bone in limbs) else SPINE
    stroke = _stroke_shares(skin, plan)
    shoulders: dict[int, int] = {}
    for bone in limbs:
        shoulders[bone] = shoulders.get(above[bone], bone)
    result = {}
    for bone in joints:
        part, parent = parts[bone], parts[above[bone]]
        is_inner = above[bone] and plan.is_middle[bone] == plan.is_middle[above[bone]]
        span = (part.length + parent.length) / 2 if is_inner else part.length
        width, height = part.widths
        safe = np.degrees(STRAINS * span / [max(width, height), height, width])
        middle = np.zeros(3)
        if plan.is_middle[bone]:
            most = np.minimum(spine, safe) * stroke
        elif steers[bone]:
            most = np.minimum(RUDDER, safe)
        elif not is_inner:
            most = np.minimum(SHOULDER, safe)
        else:
            count = sum(shoulder == shoulders[bone] for shoulder in shoulders.values()) - 1
            most = np.minimum(np.minimum(LIMB / count, ELBOW), safe)
            # A bent elbow has more room to straighten than to bend further.
            straight = part.axes @ np.degrees(quaternions.log(quaternions.between(part.axes[0], parent.axes[0])))
            middle = np.clip(straight / 2, -most / 2, most / 2)
        result[bone] = middle[:, None] + np.outer(np.maximum(most, LEAST), [-1, 1])
    return {bone: (limits + _image(result, plan, bone)) / 2 for bone, limits in result.items()}


def _stroke_shares(skin: Skin, plan: BodyPlan) -> Floats:
    """A fish's tail fin stands upright and a whale's lies flat, and each spine bends most easily across its fin."""
    faces = skin.whole._replace(areas=skin.whole.areas * plan.depth(skin.whole.points).clip(0.01) ** 12)
    pushes = np.array([way @ faces.facing() @ way for way in (plan.back, plan.side)]) + 1e-9
    return np.r_[1, np.maximum(pushes / pushes.max(), OFF_STROKE)]


def _image(limits: dict[int, Floats], plan: BodyPlan, bone: int) -> Floats:
    """The twin's limits as this bone would have them, or its own if it has no twin that moves."""
    twin = int(plan.mirrors[bone])
    return np.sort(limits[twin] * MIRRORED[:, None]) if twin in limits else limits[bone]


def from_clips(
    clips: Floats, above: Ints, plan: BodyPlan, parts: dict[int, Part], guesses: dict[int, Floats]
) -> dict[int, Floats]:
    """A joint's turn is taken from the part `above` it, so it holds those of the fixed bones in between."""
    seen = {}
    for bone in guesses:
        turns = quaternions.product(quaternions.inverse(clips[:, above[bone]]), clips[:, bone])
        angles = np.degrees(quaternions.log(np.where(turns[:, :1] < 0, -turns, turns))) @ parts[bone].axes.T
        seen[bone] = WIDENED * np.c_[angles.min(axis=0), angles.max(axis=0)]
    result = {}
    for bone, guess in guesses.items():
        reach = np.maximum(seen[bone] * [-1, 1], _image(seen, plan, bone) * [-1, 1])
        half = np.ptp(guess, axis=1, keepdims=True) / 2
        result[bone] = reach.clip(CLIP_SHARES[0] * np.abs(guess), CLIP_SHARES[1] * half) * [-1, 1]
    return result


def as_given(given: Ranges, axes: Floats, guess: Floats) -> Ranges:
    """The caller's axes, in the order and with the signs that are nearest to the part's own."""
    cosines = axes @ given.axes.T
    order = list(max(permutations(range(3)), key=lambda order: np.abs(cosines[range(3), order]).sum()))
    signs = np.where(cosines[range(3), order] < 0, -1, 1)[:, None]
    limits = np.sort(signs * given.limits[order]) + 0.0
    return Ranges(signs * given.axes[order], np.where(np.isinf(limits), guess, limits))
