# SPDX-License-Identifier: GPL-3.0-or-later
"""`creature.bones`: what the user has set there, and what a scan finds for the rest."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

import undula
from undula.animation.rigging import poses

from ..settings.skeleton import RANGES
from .rigged import Rigged

MOVING: dict[str, Any] = {"SWIMS": True, "STEERS": "steers"}  # by role, as `from_skin` takes it
TRAIL = np.radians([(-10, 10), (-35, 35), (-35, 35)])  # the range of a bone that the solver does not move


class Edit(NamedTuple):
    """What the user has set of a bone. None is left to the scan."""

    role: str | None
    partner: str | None
    axes: tuple[float, ...]
    ranges: tuple[tuple[float, float], ...] | None
    stiffness: float
    drag: float
    mass: float | None  # a share of the whole


def edits(creature: Any, names: list[str]) -> dict[str, Edit]:
    def of(row: Any) -> Edit:
        role, partner = (getattr(row, key) if row.is_edited(key) else None for key in ("role", "partner"))
        pairs = tuple((min(*getattr(row, name), 0), max(*getattr(row, name), 0)) for name in RANGES)
        own: Any = (row.axes[:], pairs) if row.is_edited("range") else ((), None)
        return Edit(
            role, partner, own[0], own[1], row.stiffness, row.drag, row.mass / 100 if row.is_edited("mass") else None
        )

    return {row.name: of(row) for row in creature.bones if row.edited and row.name in names}


def mirrors(edited: dict[str, Edit], names: list[str]) -> dict[str, str | None]:
    """Return the partners that the user has set. One that is not among the names is none."""
    return {
        name: e.partner if e.partner in names else None
        for name, e in edited.items()
        if e.partner is not None and name in names
    }


def with_drag(skeleton: undula.Skeleton, edited: dict[str, Edit]) -> undula.Skeleton:
    """Return the skeleton with the shares of drag that the user has set."""
    bones = [
        dataclasses.replace(bone, drag=edited[bone.name].drag * bone.drag)
        if bone.name in edited and bone.drag is not None
        else bone
        for bone in skeleton.bones
    ]
    return dataclasses.replace(skeleton, bones=bones)


def roles(skeleton: undula.Skeleton, edited: dict[str, Edit], locked: set[str], *, in_air: bool) -> list[str]:
    """Return each bone's role. A fixed one that leads to a moving one cannot be left to its own animation."""
    bones = skeleton.bones
    moves = [index > 0 and bone.joint != "fixed" for index, bone in enumerate(bones)]
    leads, found = moves.copy(), ["SWIMS"]
    for index in range(len(bones) - 1, 0, -1):
        leads[bones[index].parent or 0] |= leads[index]
    for index, bone in enumerate(bones[1:], 1):
        if moves[index]:
            role = "STEERS" if bone.steers else "SWIMS"
        elif bone.name in locked:
            role = "LOCKED"
        elif leads[index]:  # one that was thinned out shares the bend of the bone before it
            above = bone.parent or 0
            is_same_limb = not in_air and above and (bone.mirror == index) == (bones[above].mirror == above)
            role = found[above] if is_same_limb and found[above] in MOVING else "LOCKED"
        else:
            role = "OWN"
        found.append((bone.name in edited and edited[bone.name].role) or role)
    return found


def fill(creature: Any, rigged: Rigged, sources: list[str]) -> None:
    """Give the creature a row for each bone, in the skeleton's order, and keep what the user has set in them."""
    rows, skeleton = creature.bones, rigged.skeleton
    for index, name in enumerate(rigged.deform):
        if name not in rows:
            rows.add().name = name
        if rows[index].name != name:
            rows.move(rows.find(name), index)
    while len(rows) > len(rigged.deform):
        rows.remove(len(rigged.deform))
    (axes, spans), own = poses.ranges(skeleton), poses.axes_of(rigged.neutral)
    for index, row in enumerate(rows):
        if row.is_edited("range"):
            axes[index] = np.reshape(row.axes, (3, 3)) @ own[index]
    for index, (row, bone) in enumerate(zip(rows, skeleton.bones, strict=True)):
        other = index if bone.mirror is None else bone.mirror
        row.fill(role=rigged.roles[index], control=rigged.keyed[index])
        row.fill(partner="" if other == index else rigged.deform[other])
        row.fill(flips=poses.mirrored(skeleton, axes[index], axes[other]))
        if not row.is_edited("mass"):
            row.fill(mass=100 * (bone.mass or 0))
        if not row.is_edited("range"):
            is_fixed = bone.joint == "fixed"
            row.fill(**dict(zip(RANGES, TRAIL if is_fixed else spans[index], strict=True)))
            row.fill(axes=(axes[index] @ own[index].T).ravel(), source="GUESS" if is_fixed else sources[index])


def reset(creature: Any, index: int) -> None:
    """Forget what the user has set of a bone, and of its partner."""
    row = creature.bones[index]
    for each in filter(None, (row, creature.bones.get(row.partner))):
        each.fill(edited="", stiffness=1, drag=1)
