# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn a creature into a school, and back."""

from numbers import Integral
from typing import Any

import bpy

from ..baking import keyed_curves
from ..errors import SceneError
from ..reading import poses
from ..schooling import members as objects
from ..schooling import outcome, request
from ..settings import Creature
from ..settings.creature import warn
from ..skin import generating
from ..solving import pipeline


class MakeSchool(pipeline.SolveSchool):
    def __init__(self, creature: Creature) -> None:
        request.check(creature)
        if creature.rig.armature is None:
            # A bone for each edge that is solved, since every further one would be keyed for each member.
            is_given = creature.point_count or keyed_curves.last_bake(creature)
            generating.add_body(creature, bones=None if is_given else poses.fewest_points(creature) - 1)
        super().__init__(creature)


def make(creature: Creature, count: int | None = None) -> list[bpy.types.Object]:
    """Solve and bake `count` copies of a creature, or else `creature.school.count`, and return their armatures.

    A creature that has no rig gets its preset's body. From then on `solve` and `retime` work on the whole school.
    Raises SceneError or NotSolvedError, and then the members are as they were.
    """
    if count is not None:
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
            raise SceneError(f"Count must be a whole number from 1 up, not {count!r}")
        request.check_count(creature, int(count))
        creature.school.count = int(count)
    pipeline.run(MakeSchool, creature)
    return members(creature)


def members(creature: Creature) -> list[bpy.types.Object]:
    """Return the armatures of a school's members, in order. Each has its meshes as children."""
    return objects.of(creature)


def remove(creature: Creature) -> None:
    """Delete the members and show the creature itself again. An action with keys that you set is kept."""
    school: Any = creature.school
    found = [row.armature for row in school.members if row.armature and not row.is_out]
    if not (school.enabled or found):
        raise SceneError(f'"{creature.name}" is not a school')
    objects.check(creature)
    school.members.clear()
    warnings = objects.dismiss(found)
    collection, school.collection, school.enabled = school.collection, None, False
    if collection and not (collection.objects or collection.children):
        bpy.data.collections.remove(collection)
    objects.show_model(creature)
    school.action = None
    creature.notes = creature.warnings = ""  # which were about the school
    warn(creature, outcome.shortened(warnings))
