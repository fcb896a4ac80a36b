# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole job: a creature becomes a problem, and its solution becomes the bake."""

import dataclasses

import undula

from . import baking, pacing, problems, storage
from .blame import blame
from .errors import NotSolvedError, SceneError
from .settings import Creature


def solve(creature: Creature) -> undula.Motion:
    """Solve a creature's problem, bake it to `creature.baked` and return the motion.

    Raises SceneError or NotSolvedError, and then the scene and the last bake are as they were.
    """
    problem = problems.make_problem(creature)
    try:
        motion = undula.solve(problem)
    except undula.InputError as error:
        raise blame(creature, error, problem) from None
    return _finish(creature, problem, motion)


def retime(creature: Creature) -> undula.Motion:
    """Bake the last motion again with the present frames and timing, and return it. Raises SceneError."""
    check_retime(creature)
    motion, model = storage.unpack(creature.solution)
    motion = pacing.paced(creature, motion)
    baking.bake(creature, motion, model=model)
    return motion


def check_retime(creature: Creature) -> None:
    """Raise SceneError if there is nothing to retime."""
    if creature.kind == "CHASE":
        raise SceneError("A chase keeps its prey's timing. Retime the prey, and solve again")
    if not creature.is_property_set("solution"):  # reading it would copy the whole motion, on every redraw
        raise SceneError("Solve first")
    baking.check(creature)


def _finish(creature: Creature, problem: undula.Problem, motion: undula.Motion) -> undula.Motion:
    if not motion.solved:
        raise NotSolvedError(motion)
    if creature.obstacles and problem.limits and not problem.limits.obstacles:
        note = f'No mesh of "{creature.obstacles.name}" cuts the body\'s plane, so nothing was in the way.'
        motion = dataclasses.replace(motion, notes=(*motion.notes, note))
    motion = pacing.paced(creature, motion)
    baking.bake(creature, motion, model=problem.model)
    return motion
