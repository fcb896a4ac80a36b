# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole job: a creature becomes a problem, and its solution becomes the bake."""

import dataclasses

import bpy

import undula
from undula.variation import out_of_step

from . import baking, body, pacing, problems, results, storage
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
    return finish(creature, problem, motion)


def retime(creature: Creature) -> undula.Motion:
    """Bake the last motion again with the present frames and timing, and return it. Raises SceneError."""
    check_retime(creature)
    return _bake_timed(creature, *storage.unpack(creature.solution))


def choose(creature: Creature, index: int) -> undula.Motion:
    """Bake one of `creature.results`, of which 0 is the best, and return it. Raises SceneError."""
    if not 0 <= index < len(creature.results):
        raise SceneError(f"There is no motion {index}: the last solve left {len(creature.results)}, counted from 0")
    baking.check(creature)
    motion = _bake_timed(creature, *storage.unpack(creature.results[index].solution or creature.solution))
    creature.result_index = index
    return motion


def bake(creature: Creature, motion: undula.Motion, *, model: undula.Model | None = None) -> bpy.types.Object:
    """Key a solved motion by its own timing, in place of the creature's last bake, and return the object."""
    obj = baking.bake(creature, motion, model=model)
    results.record(creature, motion, model or body.model(creature))
    return obj


def check_retime(creature: Creature) -> None:
    """Raise SceneError if there is nothing to retime."""
    if creature.kind == "CHASE":
        raise SceneError("A chase keeps its prey's timing. Retime the prey, and solve again")
    if not creature.is_property_set("solution"):  # reading it would copy the whole motion, on every redraw
        raise SceneError("Solve first")
    baking.check(creature)


def finish(creature: Creature, problem: undula.Problem, motion: undula.Motion) -> undula.Motion:
    """Bake what the solver returned for the creature's problem."""
    if not motion.solved:
        raise NotSolvedError(motion)
    if creature.obstacles and problem.limits and not problem.limits.obstacles:
        note = f'No mesh of "{creature.obstacles.name}" cuts the body\'s plane, so nothing was in the way.'
        motion = dataclasses.replace(motion, notes=(*motion.notes, note))
    timed = _bake_timed(creature, motion, problem.model)
    results.record(creature, motion, problem.model)
    return timed


def _bake_timed(creature: Creature, motion: undula.Motion, model: undula.Model) -> undula.Motion:
    motion = pacing.paced(creature, motion)
    phase = 0 if creature.kind == "CHASE" else creature.phase
    timed = out_of_step(motion, phase)
    baking.bake(creature, timed, model=model)
    if phase:  # keep the motion without its phase, or each retiming would shift it again
        creature.solution = storage.pack(motion, model)
    return timed
