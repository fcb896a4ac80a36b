# SPDX-License-Identifier: GPL-3.0-or-later
"""Which pose bones must get keys for a whole skeleton to move, and which of its bones each goes with."""

from collections.abc import Collection
from itertools import takewhile
from statistics import median_low
from typing import NamedTuple

from undula.animation.skeletons import falls

from ...armature import controls
from ...blender.wiring import Wiring
from ...skeletons.rigged import Rigged


class Driven(NamedTuple):
    segments: dict[str, int]  # each with its bone of the skeleton
    riders: dict[str, str]  # those that would stay behind, as an IK target does, each with the segment that it sits on
    root: str | None
    aimed: Collection[str] = ()  # the segments that IK turns
    twins: Collection[str] = ()  # the FK controls of those limbs, which may lie idle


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


def with_ik(rigged: Rigged, wiring: Wiring, chosen: Driven) -> Driven:
    """Let the controls of limbs in IK follow the bones that they lie on: the foot, the knee's pole and the thigh.

    A rig with controls takes its locked deform bones along, such as the second half of a thigh, so they get no keys.
    """
    bending = set(wiring.upstream(rigged.deform[index] for index in chosen.segments.values()))
    limbs = [name for name in wiring.bones if name in bending and any(c.type == "IK" for c in wiring.constraints[name])]
    limbs = [name for name in limbs if name not in chosen.segments]  # or their IK is keyed off
    goals = {each for name in limbs for goal in wiring.targets(name) for each in (goal, *wiring.carriers(goal))}
    names = [*filter(wiring.is_handle, limbs), *(name for name in chosen.riders if name in goals)]
    seats = {name: falls.nearest_bone(rigged.neutral, rigged.world_of(name), rigged.skeleton.length) for name in names}
    riders = {name: seat for name, seat in chosen.riders.items() if name not in seats}
    segments = chosen.segments | seats
    for name, role in zip(rigged.deform, rigged.roles, strict=True) if rigged.keyed != rigged.deform else ():
        if role == "LOCKED" and name not in riders.values():
            segments.pop(name, None)
    twins = {
        name
        for name, index in chosen.segments.items()
        if name != rigged.deform[index] and not set(limbs).isdisjoint(wiring.upstream([rigged.deform[index]]))
    }
    return Driven(segments, riders, chosen.root, seats.keys() & limbs, twins)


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
