# SPDX-License-Identifier: GPL-3.0-or-later
"""Bake what the solver returned for a school, and tell how it went."""

import re
import time
from collections.abc import Sequence
from typing import Any

import undula

from ..errors import NotSolvedError, SceneError
from ..settings import Creature
from ..settings.creature import warn
from . import keys, members, request

MOST_LINES = 4  # of one kind, since hundreds of members may each have something to say
SLICE = 0.7  # seconds between two looks at the window's events
CONTACT = re.compile(r"Member (\d+) touches (?:member (\d+)|(.*)) at time ([\d.]*\d)\.")


class Outcome:
    """Holds nothing of Blender's between calls."""

    def __init__(self, creature: Creature, school: undula.School, notes: list[str], *, gives_way: bool) -> None:
        self.school, self._notes, self._gives_way = school, notes, gives_way
        self._sheets: dict[int, keys.Sheet] = {}
        self._read = _basis(creature)

    @property
    def progress(self) -> float:
        return len(self._sheets) / self.school.count

    def prepare(self, creature: Creature, motions: list[undula.Motion], seconds: float = SLICE) -> bool:
        """Work out keys for about so long, and return whether that is all of them."""
        waiting = {place: each for place, each in self._solved(creature, motions).items() if place not in self._sheets}
        end = None
        for sheets in keys.worked_out(creature, self.school.trip, waiting) if waiting else ():
            self._sheets |= sheets
            end = end or time.monotonic() + seconds  # from here, since to read the rig again may itself take long
            if time.monotonic() > end:
                return False
        return True

    def bake(self, creature: Creature, motions: list[undula.Motion]) -> None:
        """Raises SceneError or NotSolvedError, and then the members are as they were."""
        self.prepare(creature, motions, float("inf"))
        solved, out = self._solved(creature, motions), members.by_place(creature, is_out=True)
        body = keys.read_body(creature, self.school.trip, next(iter(solved.values())))
        warnings = keys.write(creature, body, {place: self._sheets.pop(place) for place in solved})
        creature.school.enabled, creature.school.gave_way = True, self._gives_way
        members.hide_model(creature)
        failed = [
            f"Member {place + 1} is left out. {each.message}"
            for place, each in enumerate(motions)
            if not (each.solved or place in out)
        ]
        remarks = [note for motion in solved.values() for note in motion.notes]
        plain = [note for note in remarks if not CONTACT.fullmatch(note)]
        creature.notes, creature.warnings = "\n".join([*self._notes, *shortened(plain)]), ""
        warn(creature, shortened(failed) + shortened(_contacts(creature, remarks)) + shortened(warnings))

    def _solved(self, creature: Creature, motions: list[undula.Motion]) -> dict[int, undula.Motion]:
        """Return the motions to bake, by their places."""
        request.check(creature)
        members.check(creature)
        if _basis(creature) != self._read:
            raise SceneError("The school's frames or its rig were changed while it was being solved. Solve again")
        out = members.by_place(creature, is_out=True)
        wanted = {place: motion for place, motion in enumerate(motions) if place not in out}
        if not wanted:
            raise SceneError("Every member was taken out. Raise Count")
        if not any(motion.solved for motion in wanted.values()):
            raise NotSolvedError(next(iter(wanted.values())))
        return {place: motion for place, motion in wanted.items() if motion.solved}


def shortened(lines: Sequence[str]) -> list[str]:
    distinct = list(dict.fromkeys(lines))
    more = len(distinct) - MOST_LINES
    return distinct if more < 2 else [*distinct[:MOST_LINES], f"There are {more} more like: {distinct[-1]}"]


def _basis(creature: Creature) -> Any:
    """Return what must not change between the reading and the keys."""
    rig = creature.rig.armature
    bones = rig and (rig.session_uid, [(bone.name, bone.rotation_mode) for bone in rig.pose.bones])
    return creature.frame_start, creature.frame_end, creature.moves, bones


def _contacts(creature: Creature, notes: list[str]) -> list[str]:
    """Restate the library's notes of contacts with names and frames, each once."""
    names = {str(place + 1): f'"{obj.name}"' for place, obj in members.by_place(creature).items()}
    found = []
    for one, other, thing, when in (each.groups() for each in map(CONTACT.fullmatch, notes) if each):
        if thing or (other in names and int(one) < int(other)):
            frame = round(creature.frame_start + float(when) * (creature.frame_end - creature.frame_start))
            touched = thing.replace("'", '"') if thing and thing.startswith("'") else thing or names[other]
            found.append(f"{names[one]} touches {touched} in frame {frame}. Try another Seed, or more Spacing.")
    return found
