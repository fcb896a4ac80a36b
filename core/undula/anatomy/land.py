"""The joints of a land animal: a trunk that bends and twists, a neck, a tail, and legs and arms that fold one way."""

import re
from dataclasses import dataclass

import numpy as np

from ..geometry import plane, quaternions
from ..geometry.arrays import Bools, Floats, Ints
from .body_plan import BodyPlan
from .parts import Part, axes_of, limbs_of
from .ranges import LOPSIDED
from .skin import Skin

# In degrees about a joint's axes: twist, towards the belly, and sideways. A spine's are shared among its joints.
TRUNK = np.array([(-110.0, 110), (-40, 110), (-80, 80)])
UPRIGHT_TRUNK = np.array([(-50.0, 50), (-35, 70), (-35, 35)])
NECK = np.array([(-50.0, 50), (-35, 35), (-30, 30)])
TAIL = np.array([(-20.0, 20), (-150, 150), (-150, 150)])
MOST = 45.0  # of one joint in a spine
# Half the ranges at a limb's root, and the way that it points in the middle of them, as (forward, outward, back).
LEG = (15.0, 50, 20), (0, 0.15, -1)
UPRIGHT_LEG = (20.0, 65, 22), (-1, 0.5, -0.8)  # so far out that the legs do not cross
ARM = (45.0, 65, 80), (0, 1, -0.7)
KNEE = np.array([(-8.0, 8), (0, 135), (-4, 4)])  # or an elbow, from straight
ANKLE = np.array([(-10.0, 10), (-35, 35), (-10, 10)])  # or a wrist
BENT = np.radians(20)  # a knee that is bent by more shows which way it folds
EARS = 0.2  # in lengths from the nose
LIMB = 0.3  # in lengths: a branch that reaches farther is no ear
_SKULL = re.compile(r"head|skull", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Build:
    in_head: Bools  # what hangs on the skull: the jaw, the ears, the eyes
    has_limbs: Bools  # a bone in the middle with a limb somewhere on its branch
    in_tail: Bools  # in the middle, behind the last limbs
    waist: float  # the depth that parts the fore limbs from the hind
    is_upright: bool  # its legs run along its trunk, as a person's do


def build_of(skin: Skin, plan: BodyPlan) -> Build:
    depths, reaches = plan.depth(skin.heads), 2 * (skin.branch_centres - skin.heads) / plan.length
    sizes = np.linalg.norm(reaches, axis=1)
    is_side = ~plan.is_middle & plan.is_middle[skin.parents] & (skin.branch_shares > 0)
    is_high = (skin.branch_centres - skin.heads[skin.parents]) @ plan.back > -0.02 * plan.length
    is_ear = (depths[skin.parents] < EARS) & (sizes < LIMB) & is_high
    is_named = np.array([bool(_SKULL.search(name)) for name in skin.names])
    is_skull = plan.is_middle & (is_named | np.isin(range(len(sizes)), skin.parents[is_side & is_ear]))
    is_skull &= skin.branch_shares < 0.5
    in_head = np.zeros_like(is_skull)
    for bone, parent in enumerate(skin.parents[1:], 1):
        in_head[bone] = in_head[parent] or is_skull[parent]
    is_limb = is_side & ~in_head
    first, last = np.sort(depths[is_limb])[[0, -1]] if is_limb.any() else (1, 1)
    waist = (first + last) / 2 if last - first > 0.05 else 0.35
    is_leg = is_limb & (depths > waist)
    stance = skin.branch_shares[is_leg] @ reaches[is_leg]
    is_upright = -stance @ plan.forward > max(2 * abs(stance @ plan.back), LIMB * skin.branch_shares[is_leg].sum())
    has_limbs = plan.is_middle & (skin.summed(is_limb.astype(float)) > 0)
    return Build(
        in_head, has_limbs, plan.is_middle & ~has_limbs & (depths > last - 0.02), float(waist), bool(is_upright)
    )


def joints_of(
    skin: Skin, plan: BodyPlan, build: Build, parts: dict[int, Part], owners: Ints
) -> tuple[dict[int, Part], dict[int, Floats]]:
    """The parts, with a limb's second axis turned to be the one that it folds about, and (least, most) of each."""
    parts, limits = dict(parts), _spine(skin, plan, build, [bone for bone in parts if bone and plan.is_middle[bone]])
    ahead = -plan.back if build.is_upright else plan.forward  # the way that it walks
    limbs, above = limbs_of(skin, plan, owners), owners[skin.parents]
    for limb in limbs:
        top = limb[0]
        is_hind = plan.depth(skin.heads[top]) > build.waist
        alongs = {bone: parts[bone].axes[0] for bone in limb}
        for bone, along in alongs.items():
            fold = ahead
            if bone != top and above[bone] == top:
                inner, fold = alongs[top], -ahead if is_hind else ahead
                if np.arccos(np.clip(inner @ along, -1, 1)) > BENT:
                    fold = along * (inner @ along) - inner
            axes = axes_of(along, plane.across(along, -fold, -plan.forward, plan.back), plan)
            parts[bone] = parts[bone]._replace(axes=axes)
            if bone == top:
                halves, way = (UPRIGHT_LEG if is_hind else ARM) if build.is_upright else LEG
                middle = way @ np.array([plan.forward, plan.outward(skin.branch_centres[top]), plan.back])
                reach = plane.unit(skin.branch_centres[top] - skin.heads[top] + 1e-9 * plan.length * along)
                turn = axes @ np.degrees(quaternions.log(quaternions.between(reach, plane.unit(middle)))) * [0, 1, 1]
                most = np.array(halves)
                limits[bone] = turn.clip(-LOPSIDED * most, LOPSIDED * most)[:, None] + np.outer(most, [-1, 1])
            elif above[bone] == top:
                bent = np.degrees(np.arctan2(alongs[top] @ axes[2], alongs[top] @ along)).clip(2, KNEE[1, 1] - 2)
                limits[bone] = KNEE - [[0], [bent], [0]]
            else:
                limits[bone] = ANKLE
    return parts, limits


def _spine(skin: Skin, plan: BodyPlan, build: Build, joints: list[int]) -> dict[int, Floats]:
    """The trunk leads to limbs. What is beyond them is a neck or a tail."""
    is_trunk = build.has_limbs | (not build.has_limbs[0])
    kinds = np.where(is_trunk, 0, 1 + build.in_tail)[joints]
    totals = UPRIGHT_TRUNK if build.is_upright else TRUNK, NECK, TAIL
    if not build.has_limbs[0]:  # a snake curls as far as it has joints
        totals = (TRUNK * max(len(joints) / 3, 1), *totals[1:])
    return {
        bone: (totals[kind] / (kinds == kind).sum()).clip(-MOST, MOST) for bone, kind in zip(joints, kinds, strict=True)
    }
