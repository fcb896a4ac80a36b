# SPDX-License-Identifier: GPL-3.0-or-later
"""The controls of a rig whose spine follows constraints, and which segment of the body each moves with."""

from itertools import takewhile
from statistics import median_low
from typing import Any

import numpy as np
from numpy.typing import NDArray

from undula.animation.bones import chains, lines, transforms

from ..blender.skinning import Skin
from ..blender.wiring import Wiring
from . import posing, shot

Floats = NDArray[np.float64]


def shared(wiring: Wiring, spine: list[str], trunk: list[str]) -> set[str]:
    """Return the part of the trunk that carries something else too, such as the head that a snake grows from."""
    own, found = set(wiring.upstream(spine)) - set(trunk), set()
    for name in wiring.deforming():
        line = [name, *wiring.carriers(name)]
        if not own.intersection(line) and line[1:]:
            found.update(line)
    return found.intersection(trunk)


def of_spine(wiring: Wiring, spine: dict[str, int], joints: Floats) -> dict[str, int]:
    """Return the controls nearest to the spine and their ancestors, but for those that only carry all the rest.

    A master that acts on other controls by constraints is not needed, and stays the animator's.
    """
    candidates = keyable(wiring, wiring.upstream(spine))
    nearest = [name for name in wiring.upstream(spine, stops=candidates - set(spine)) if name in candidates]
    common = wiring.common_carriers(nearest)
    # A control that turns a bone of the spine must turn as that bone does, wherever it stands.
    claims: dict[str, list[int]] = {}
    for name, index in spine.items():
        first = next((each for each in wiring.carriers(name) if each in candidates or each in spine), None)
        if name in candidates:
            claims[name] = [index]
        elif first and first not in spine:
            claims.setdefault(first, []).append(index)
    ancestors = dict.fromkeys(each for name in nearest for each in (name, *wiring.carriers(name)))
    names = [name for name in ancestors if name in candidates and (name in claims or name not in common)]

    def segment(name: str) -> int:
        bone = wiring.bones[name].bone
        below = [wiring.bones[each].bone.head_local for each in names if name in wiring.carriers(each)]
        far = max(below, key=lambda head: (head - bone.head_local).length, default=bone.head_local)
        towards = far if (far - bone.head_local).length > chains.TOUCH * bone.length else bone.tail_local
        return chains.segment_from(joints, np.array(bone.head_local), np.array(towards))

    found = {name: median_low(claims[name]) if name in claims else segment(name) for name in names}
    for name in names:  # a tweak that is not meant to be turned goes with the control that it stands on
        bone, above = wiring.bones[name], next((each for each in wiring.carriers(name) if each in found), None)
        if above and bone.lock_rotation[0] and bone.lock_rotation[2]:
            gaps = np.linalg.norm(joints[found[above] : found[above] + 2] - bone.bone.head_local, axis=1)
            if gaps.min() < chains.TOUCH * bone.bone.length:
                found[name] = found[above]
    return found


def turning(wiring: Wiring, names: list[str]) -> list[str]:
    """Return the control that turns each deform bone."""
    doubles = set(map(wiring.copied, names))
    return [_turning(wiring, name, doubles) for name in names]


def _turning(wiring: Wiring, name: str, doubles: set[str | None]) -> str:
    """That is the bone itself, unless it copies another. A tweak that cannot turn is no control."""
    if not wiring.copied(name):
        return name
    above = wiring.upstream([name])[1:]
    namesakes = [each for each in above if each.replace("_fk", "") == name.removeprefix("DEF-")]  # as Rigify has them
    others = doubles - {wiring.copied(name)}  # beyond what another deform bone copies lie that bone's controls
    line, candidates = takewhile(lambda each: each not in others, wiring.carriers(name)), keyable(wiring, above)
    locks = {each: wiring.bones[each].lock_rotation for each in (*namesakes, *line) if each in candidates}
    return next((each for each, lock in locks.items() if not (lock[0] and lock[2])), name)


def strays(
    wiring: Wiring, skin: Skin, moved: set[str], trunk: list[str], root: str | None, joints: Floats
) -> dict[str, int]:
    """Return the controls that would hold a part of the creature back, as an IK foot does, each with its segment.

    `moved` are the bones that go with the body, and the `trunk` carries all of the spine.
    """

    def is_part(name: str) -> bool:
        nearest = next((each for each in wiring.carriers(name) if each in moved or each in trunk), "")
        return nearest in moved or (nearest == root and skin.hangs_on(wiring.bones[name].bone))

    parts = [name for name in (*wiring.deforming(), *skin.holders) if name in wiring.bones and is_part(name)]
    needed = wiring.upstream(parts, stops=moved | set(trunk))
    candidates, found = keyable(wiring, needed), {}
    for name in needed:
        line = [each for each in (name, *wiring.carriers(name)) if each not in trunk]
        loose = [each for each in line if each in candidates]
        if loose and not moved.intersection(line):
            found[loose[-1]] = lines.nearest_segment(joints, np.array(wiring.bones[loose[-1]].bone.head_local))
    return found


def miss(
    creature: Any, spine: list[str], joints: Floats, keyed: dict[str, Floats], moves: Floats, around: shot.Samples
) -> float:
    """Pose the rig, and return how far that leaves a joint from its place, in the armature's space.

    `keyed` has the poses of the bones that get keys, and `moves` what each segment of the spine should undergo.
    """
    with shot.copy_of(creature) as copy:
        shown = posing.settle(copy, keyed, around, posing.ROUGH)[1]
    rests = np.array([creature.rig.armature.data.bones[name].matrix_local for name in spine])
    made = np.stack([shown[name] for name in spine], axis=1) @ transforms.inverse(rests)
    return float(transforms.gaps(made, moves, np.stack([joints[:-1], joints[1:]], axis=1)).max())


def keyable(wiring: Wiring, names: list[str]) -> set[str]:
    """Return those of the bones that keys can move. Where the rigger drew handles, the rest is mechanism."""
    animation = wiring.obj.animation_data
    drivers = {each.data_path for each in animation.drivers} if animation else set()
    has_handles = any(map(wiring.is_handle, names))
    return {
        name
        for name in names
        if not drivers.intersection(shot.channel_paths(wiring.bones[name]))
        and (wiring.is_handle(name) or not wiring.targets(name) or (wiring.adds_to_keys(name) and not has_handles))
    }
