# SPDX-License-Identifier: GPL-3.0-or-later
"""Which pose bones must get keys for a whole skeleton to move, and which of its bones each goes with."""

from collections.abc import Collection
from itertools import takewhile
from statistics import median_low
from typing import NamedTuple

from ...armature import controls
from ...blender.wiring import Wiring
from ...skeletons.rigged import Rigged


class Driven(NamedTuple):
    segments: dict[str, int]  # each with its bone of the skeleton
    riders: dict[str, str]  # those that would stay behind, as an IK target does, each with the segment that it sits on
    root: str | None


def ours(rigged: Rigged, moving: Collection[int]) -> list[int]:
    """Return the skeleton's bones that a bake places: all but those with their own animation that carry no other."""
    found = {*moving, *(index for index, role in enumerate(rigged.roles) if role != "OWN")}
    for index, bone in reversed(list(enumerate(rigged.skeleton.bones))):
        if index in found:
            found.add(bone.parent or 0)
    return sorted(found)


def choose(rigged: Rigged, wiring: Wiring, placed: list[int], *, with_deform: bool = False) -> Driven:
    """Key the controls of the bones that are `placed`, and perhaps those bones too."""
    claims: dict[str, list[int]] = {}
    for index in placed:
        claims.setdefault(rigged.keyed[index], []).append(index)
    segments = {name: median_low(indices) for name, indices in claims.items()}
    if with_deform:
        segments |= {rigged.deform[index]: index for index in placed}
    for name, index in list(segments.items()):  # a connected bone moves only if its parent does
        bone = wiring.bones[name].bone
        while (
            bone.use_connect
            and bone.parent
            and bone.parent.name not in segments
            and not wiring.targets(bone.parent.name)
        ):
            bone = bone.parent
            segments[bone.name] = rigged.skeleton.bones[index].parent or 0
    root = None if rigged.root in segments else rigged.root
    return Driven(segments, _riders(rigged, wiring, segments, placed, root), root)


def _riders(
    rigged: Rigged, wiring: Wiring, segments: dict[str, int], placed: list[int], root: str | None
) -> dict[str, str]:
    trunk = {*wiring.common_carriers(segments), *([root, *wiring.carriers(root)] if root else [])} - set(segments)
    stops, seats, found = {*segments, *trunk}, list[str](), dict[str, str]()
    movable = controls.keyable(wiring, wiring.upstream(rigged.deform, stops))
    for index, bone in enumerate(rigged.skeleton.bones):
        seats.append(rigged.keyed[index] if index in placed else seats[bone.parent])
        for name in wiring.upstream([rigged.deform[index]], stops):
            line = [each for each in (name, *wiring.carriers(name)) if each not in trunk]
            loose = [each for each in line if each in movable or (each == line[-1] and each in rigged.deform)]
            if loose and segments.keys().isdisjoint(line):
                found.setdefault(loose[-1], seats[index])
        if index not in placed and _is_hinged(wiring, rigged.keyed[index], {*stops, *found}):
            found.setdefault(rigged.keyed[index], seats[index])
    return found


def _is_hinged(wiring: Wiring, name: str, stops: set[str]) -> bool:
    """Whether a control does not turn with what carries it, as Rigify's head does not."""
    between = takewhile(lambda each: each not in stops, wiring.carriers(name))
    return name not in stops and any(
        wiring.is_hinge(each) for bone in between if not wiring.copied(bone) for each in wiring.constraints[bone]
    )
