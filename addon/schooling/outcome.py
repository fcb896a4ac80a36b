# SPDX-License-Identifier: GPL-3.0-or-later
"""Bake what the solver returned for a school, and tell how it went."""

from collections.abc import Sequence

import undula

from ..errors import NotSolvedError, SceneError
from ..settings import Creature
from ..settings.creature import warn
from . import keys, members, request

MOST_LINES = 4  # of one kind, since hundreds of members may each have something to say


def bake(creature: Creature, school: undula.School, motions: list[undula.Motion], notes: list[str]) -> None:
    """Raises SceneError or NotSolvedError, and then the members are as they were."""
    request.check(creature)
    members.check(creature)
    out = members.by_place(creature, is_out=True)
    wanted = {place: motion for place, motion in enumerate(motions) if place not in out}
    if not wanted:
        raise SceneError("Every member was taken out. Raise Count")
    solved = {place: motion for place, motion in wanted.items() if motion.solved}
    if not solved:
        raise NotSolvedError(next(iter(wanted.values())))
    warnings = keys.bake(creature, school.trip, solved)
    creature.school.enabled = True
    members.hide_model(creature)
    failed = [f"Member {place + 1} is left out. {wanted[place].message}" for place in wanted if place not in solved]
    remarks = [note for motion in solved.values() for note in motion.notes]
    creature.notes, creature.warnings = "\n".join([*notes, *shortened(remarks)]), ""
    warn(creature, shortened(failed) + shortened(warnings))


def shortened(lines: Sequence[str]) -> list[str]:
    distinct = list(dict.fromkeys(lines))
    more = len(distinct) - MOST_LINES
    return distinct if more < 2 else [*distinct[:MOST_LINES], f"There are {more} more like these."]
