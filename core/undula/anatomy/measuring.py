"""From a checked rig and skin to the fields of a skeleton's bones."""

from typing import Any

import numpy as np

from ..geometry import plane
from ..geometry.arrays import Floats
from . import ranges as joint_ranges
from . import selection
from .balls import balls_of
from .body_plan import BodyPlan
from .clearance import cleared
from .inputs import Ranges, Role
from .parts import arm_to, axes_of, limbs_of, parts_of, stream_of
from .samples import samples_of
from .skin import Skin
from .symmetry import UNPAIRED

BEND = 0.03  # a joint's weight, over its cross-section times the square of the body's length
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
) -> list[dict[str, Any]]:
    """The arguments of each `Bone`."""
    locked = [
        bone for bone, given in ranges.items() if not np.any(given.limits if isinstance(given, Ranges) else given)
    ]
    moves, steers = selection.choose(skin, plan, roles | dict.fromkeys(locked, False))
    owners = selection.carriers(skin.parents, moves)
    parts = parts_of(skin, plan, owners)
    limits = guesses = joint_ranges.guessed(skin, plan, parts, owners, steers)
    if clips is not None:
        limits = joint_ranges.from_clips(clips, owners[skin.parents], plan, parts, guesses, steers)
    samples = samples_of(skin, plan, owners)
    limits = joint_ranges.mirrored(cleared(limits, skin, plan, parts, samples, limbs_of(skin, plan, owners)), plan)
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
            "balls": balls.get(bone, ()),
            "mirror": None if plan.mirrors[bone] == UNPAIRED else int(plan.mirrors[bone]),
            "steers": bool(steers[bone]),
        }
        if moves[bone]:
            bend = stiffness.get(bone, 1) * BEND * np.pi * parts[bone].widths.prod() * plan.length**2
            spans = np.ptp(guesses[bone], axis=1)
            fields["bend"] = bend * np.minimum(spans.max() / spans, OFF_AXIS) ** 2 if plan.is_middle[bone] else bend
            if isinstance(given := ranges.get(bone), Ranges):
                fields["axes"], fields["limits"] = joint_ranges.as_given(given, parts[bone].axes, limits[bone])
            else:
                fields |= {"limits": limits[bone]} if given is None else {"range": given}
        result.append(fields)
    return result
