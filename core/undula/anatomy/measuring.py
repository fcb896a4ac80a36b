"""From a checked rig and skin to the fields of a skeleton's bones."""

from typing import Any

import numpy as np

from ..geometry import plane
from ..geometry.arrays import Floats, Ints
from . import land, selection
from . import ranges as joint_ranges
from .balls import balls_of
from .body_plan import BodyPlan
from .clearance import cleared
from .inputs import Ranges, Role
from .masses import Masses, masses_of
from .parts import Part, arm_to, axes_of, limbs_of, parts_of, stream_of
from .samples import samples_of
from .skin import Skin
from .symmetry import UNPAIRED

BEND = 0.03  # a joint's weight, over its cross-section times the square of the body's length
BEND_IN_AIR = 0.2  # a joint's weight, over the mean inertia of the two parts that it joins
OFF_AXIS = 2.0  # squared, the most by which a spine is stiffer about the axes that it bends less about


def bones_of(
    skin: Skin,
    plan: BodyPlan,
    anisotropy: float,
    streamlining: float,
    roles: dict[int, Role],
    ranges: dict[int, float | Ranges],
    clips: Floats | None,
    stiffness: dict[int, float],
    shares: dict[int, float],
    *,
    in_air: bool,
) -> list[dict[str, Any]]:
    """The arguments of each `Bone`."""
    locked = [
        bone for bone, given in ranges.items() if not np.any(given.limits if isinstance(given, Ranges) else given)
    ]
    roles, masses, build = roles | dict.fromkeys(locked, False), masses_of(skin, plan), land.build_of(skin, plan)
    if in_air:
        moves, steers = selection.choose_in_air(skin, plan, build, masses, roles), np.zeros(len(skin.names), bool)
    else:
        moves, steers = selection.choose(skin, plan, roles)
    owners = selection.carriers(skin.parents, moves)
    parts, samples, masses = parts_of(skin, plan, owners), samples_of(skin, plan, owners), masses.overruled(shares)
    if in_air:
        parts, limits = land.joints_of(skin, plan, build, parts, owners)
        if clips is not None:
            limits = joint_ranges.widened(limits, joint_ranges.shown(clips, owners[skin.parents], parts))
        bends = _bends_in_air(masses, owners, owners[skin.parents])
    else:
        limits = guesses = joint_ranges.guessed(skin, plan, parts, owners, steers)
        if clips is not None:
            limits = joint_ranges.from_clips(clips, owners[skin.parents], plan, parts, guesses, steers)
        limits = joint_ranges.mirrored(cleared(limits, skin, plan, parts, samples, limbs_of(skin, plan, owners)), plan)
        bends = {bone: _bend(plan, bone, parts[bone], guess) for bone, guess in guesses.items()}
    balls = balls_of(samples, plan)
    slip = anisotropy / (2 - anisotropy)  # which gives a thin tube this anisotropy
    result = []
    for bone, (name, head, patch) in enumerate(zip(skin.names, skin.heads, skin.own, strict=True)):
        arm = parts[bone].length * parts[bone].axes[0] if bone in parts else arm_to(skin, plan, bone, patch)
        fields = {
            "name": name,
            "parent": int(skin.parents[bone]) if bone else None,
            "head": head,
            "tail": head + arm,
            "joint": "ball" if bone in parts else "fixed",
            "axes": parts[bone].axes if bone in parts else axes_of(plane.unit(arm), plan.back, plan),
            "drag": patch.drag(head, slip, np.sqrt(streamlining) * stream_of(parts[owners[bone]], plan, owners[bone])),
            "mass": masses.shares[bone],
            "centre": masses.centres[bone],
            "inertia": masses.inertia([bone]),
            "balls": balls.get(bone, ()),
            "mirror": None if plan.mirrors[bone] == UNPAIRED else int(plan.mirrors[bone]),
            "steers": bool(steers[bone]),
        }
        if moves[bone]:
            fields["bend"] = stiffness.get(bone, 1) * bends[bone]
            if isinstance(given := ranges.get(bone), Ranges):
                fields["axes"], fields["limits"] = joint_ranges.as_given(given, parts[bone].axes, limits[bone])
            else:
                fields |= {"limits": limits[bone]} if given is None else {"range": given}
        result.append(fields)
    return result


def _bend(plan: BodyPlan, bone: int, part: Part, limits: Floats) -> Any:
    bend, spans = BEND * np.pi * part.widths.prod() * plan.length**2, np.ptp(limits, axis=1)
    return bend * np.minimum(spans.max() / spans, OFF_AXIS) ** 2 if plan.is_middle[bone] else bend


def _bends_in_air(masses: Masses, owners: Ints, above: Ints) -> dict[int, Any]:
    sizes = {bone: np.trace(masses.inertia(np.flatnonzero(owners == bone))) for bone in np.unique(owners).tolist()}
    least = 1e-4 * max(sizes.values())  # for a part with no mass
    return {
        bone: BEND_IN_AIR * np.sqrt(max(size, least) * max(sizes[above[bone]], least)) for bone, size in sizes.items()
    }
