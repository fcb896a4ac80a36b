# SPDX-License-Identifier: GPL-3.0-or-later
"""The pipeline from a creature to its bake: read a problem, solve it and key the motion."""

import dataclasses
from abc import ABC, abstractmethod
from functools import partial
from typing import Any

import bpy

import undula
from undula.animation import choice, giving_way
from undula.animation.flights import fixes

from ..armature import rig_pose
from ..baking import results
from ..errors import NotSolvedError, SceneError
from ..flights import fixing
from ..reading import kept, models, problems, timeline
from ..reading.messages import scene_error
from ..schooling import request
from ..schooling.outcome import Outcome
from ..settings import Creature, is_in_air, is_jump, packing
from ..settings.creature import warn
from ..skeletons import flights
from ..traffic.meetings import Traffic, warn_of_obstacles
from . import continuing, preview
from .worker import Job

Solved = tuple[undula.Motion, undula.Motion | None]  # a motion, and the choice that it was refined from


class Pipeline(ABC):
    """Read, solve and bake, as three steps so that the long one can run in the child. `__init__` reads."""

    call: choice.Call  # the solve
    problem: undula.Problem | None = None  # names the obstacle that a refusal is about

    @abstractmethod
    def __init__(self, creature: Creature) -> None: ...

    def result(self, creature: Creature, job: Job) -> Any:
        """Wait for what `call` returns. Raises SceneError."""
        try:
            return job.result()
        except undula.InputError as error:
            raise self.refusal(creature, error) from None

    def refusal(self, creature: Creature, error: undula.InputError) -> SceneError:
        return scene_error(creature, error, self.problem)

    def progress(self, job: Job) -> float:
        return job.progress

    def prepare(self, creature: Creature, solved: Any) -> bool:
        """Do a part of a long bake that changes nothing, so that a window can stay alive. Return whether it is all."""
        return True

    @abstractmethod
    def bake(self, creature: Creature, solved: Any) -> Any:
        """Key what `call` returned. The scene may have changed meanwhile."""


class Solve(Pipeline):
    problem: undula.Problem

    def __init__(self, creature: Creature) -> None:
        self._read(creature)
        self.call = call_for(creature, self.problem)

    def _read(self, creature: Creature, others: problems.Others | None = None) -> None:
        self.problem, self._notes = problems.read(creature, others=others)
        self._kept, self._frames = kept.last_frame(creature), (creature.frame_start, creature.frame_end)

    def bake(self, creature: Creature, solved: Solved) -> undula.Motion:
        problems.check(creature)
        if kept.last_frame(creature) != self._kept:
            raise SceneError("Keep up to Frame was changed while it was being solved. Solve again")
        if solved[0].warp is not None and self._frames != (creature.frame_start, creature.frame_end):
            raise SceneError("The frames were changed while it was being solved among things that move. Solve again")
        return finish(creature, self.problem, solved, self._notes)


class GiveWay(Solve):
    """Solve among other creatures: those of the `traffic`, in place of a bake that was just made, or else all."""

    def __init__(self, creature: Creature, traffic: Traffic | None = None) -> None:
        self._warnings = creature.warnings.splitlines() if traffic else []  # which may tell of a kept take
        seen, found = traffic or Traffic.around(creature), []

        def others(frames: list[int]) -> list[undula.Moving]:
            found.extend(seen.others(creature, frames))
            return found

        self._read(creature, others)
        self.call = call_for(creature, self.problem, len(found), continuing.last_solved(creature)[0])

    def bake(self, creature: Creature, solved: Solved) -> undula.Motion:
        chosen = creature.choice
        motion = super().bake(creature, solved)
        creature.choice = chosen  # a detour does not overrule the user
        creature.baked_as = dataclasses.replace(kept.record(creature), gave_way=True).packed()
        warn(creature, self._warnings)
        return motion


class FixJump(Pipeline):
    def __init__(self, creature: Creature) -> None:
        self.call = partial(fixes.fix, fixing.read(creature).keyed)

    def bake(self, creature: Creature, solved: fixes.Fix) -> Any:
        return fixing.bake(creature, solved)


class SolveSchool(Pipeline):
    def __init__(self, creature: Creature, others: problems.Others | None = None) -> None:
        self._outcome = Outcome(creature, *request.read(creature, others), gives_way=others is not None)
        self.call = partial(undula.solve_school, self._outcome.school)

    def refusal(self, creature: Creature, error: undula.InputError) -> SceneError:
        return request.scene_error(creature, error, self._outcome.school.trip)

    def progress(self, job: Job) -> float:
        return 0.5 * job.progress + 0.4 * self._outcome.progress

    def prepare(self, creature: Creature, solved: list[undula.Motion]) -> bool:
        return self._outcome.prepare(creature, solved)

    def bake(self, creature: Creature, solved: list[undula.Motion]) -> list[undula.Motion]:
        self._outcome.bake(creature, solved)
        return solved


class SchoolGivesWay(SolveSchool):
    """As `GiveWay`, but in one solve."""

    def __init__(self, creature: Creature, traffic: Traffic | None = None) -> None:
        super().__init__(creature, partial((traffic or Traffic.around(creature)).others, creature))


def check(creature: Creature) -> None:
    """Raise SceneError for the faults that keep a creature or its school from being solved, and show at a glance."""
    (request.check if creature.school.enabled else problems.check)(creature)


def begin(kind: type[Pipeline], creature: Creature) -> Pipeline:
    """Read a creature. To solve one whose task is a jump is to fix that."""
    if kind is Solve and creature.school.enabled:
        return SolveSchool(creature)
    return FixJump(creature) if kind is Solve and is_jump(creature) else kind(creature)


def call_for(
    creature: Creature, problem: undula.Problem, others: int = 0, guess: undula.Motion | None = None
) -> choice.Call:
    """Return the solve that keeps to what the preview shows, or else to the stored choice. It gives a `Solved`.

    The last so many obstacles are `others`, which it may leave out, and `guess` is the last motion.
    """
    shown = preview.shown(creature)
    chosen, is_fresh = shown or results.choice(creature), shown is not None and preview.is_up_to_date(creature)
    if not giving_way.movers_of(problem):
        return partial(choice.solve_chosen, problem, chosen, is_fresh=is_fresh)
    return partial(
        giving_way.solve_timed,
        problem,
        chosen,
        phase=0 if creature.kind == "CHASE" else creature.phase,
        key_times=timeline.key_times(kept.onward(creature)),
        momentum=creature.momentum,
        is_fresh=is_fresh,
        others=others,
        guess=guess,
    )


def run(kind: type[Pipeline], creature: Creature) -> Any:
    """Wait for a whole pipeline, and return what its bake does."""
    with rig_pose.read_once():
        pipeline = begin(kind, creature)
        return pipeline.bake(creature, pipeline.result(creature, Job(pipeline.call)))


def solve(creature: Creature) -> undula.Motion:
    """Solve a creature's problem, bake it to `creature.baked` and return the motion.

    That is the previewed or chosen motion if there is one that still fits, and otherwise the cheapest.
    Raises SceneError or NotSolvedError, and then the scene and the last bake are as they were.
    A school bakes its members instead, and returns a list of their motions.
    """
    return run(Solve, creature)


def retime(creature: Creature) -> undula.Motion:
    """Bake the last motion again with the present frames and timing, and return it. Raises SceneError.

    What depends on its timing is solved again: a flight, a school, and a motion among things that move.
    """
    check_retime(creature)
    if kind := solving_again(creature):
        return run(kind, creature)
    return continuing.bake(creature, *continuing.last_solved(creature), is_new=False)


def solving_again(creature: Creature) -> type[Pipeline] | None:
    """Return the pipeline that a change of timing takes, if it takes one."""
    if creature.school.enabled:
        return SchoolGivesWay if creature.school.gave_way else Solve
    if is_in_air(creature):
        return Solve
    if continuing.last_solved(creature)[0].warp is None:
        return None
    return GiveWay if kept.record(creature).gave_way else Solve


def choose(creature: Creature, index: int) -> undula.Motion:
    """Bake one of `creature.results`, counted from 0, and return it. Later solves keep to it. Raises SceneError."""
    timed, motion = bake_result(creature, index)
    _keep(creature, motion, motion)
    return timed


def bake_result(creature: Creature, index: int) -> tuple[undula.Motion, undula.Motion]:
    """Bake one of `creature.results` without choosing it. Return it as it is timed, and as it was solved."""
    if not 0 <= index < len(creature.results):
        raise SceneError(f"There is no motion {index}: the last solve left {len(creature.results)}, counted from 0")
    problems.check_bake(creature)
    packed = creature.results[index].solution
    motion, model = packing.unpack(packed) if packed else continuing.last_solved(creature)
    timed = continuing.bake(creature, motion, model, is_new=False)
    creature.result_index = index
    return timed, motion


def bake(creature: Creature, motion: undula.Motion, *, model: undula.Model | None = None) -> bpy.types.Object:
    """Key a solved motion by its own timing, in place of the creature's last bake, and return the object.

    A curve is as thick as `model`, or else as the motion's own model. If that has no thickness, it is the creature's.
    With `creature.keep`, the motion must begin in the last kept pose, as one of `make_problem` does.
    """
    if model is None and motion.model and motion.model.thickness is not None:
        model = motion.model
    model = model or models.read(creature)
    continuing.bake(creature, motion, model, is_new=True, is_timed=True)
    results.record(creature, motion, model)
    results.keep_choice(creature, None)
    return creature.baked


def check_retime(creature: Creature) -> None:
    """Raise SceneError if there is nothing to retime."""
    if creature.school.enabled:
        return request.check(creature)
    if is_jump(creature):
        return fixing.check(creature)
    if creature.kind == "CHASE":  # only its acting can change
        how = kept.record(creature) if creature.baked_as else None
        if not how or how.settings != kept.settings_of(creature):
            raise SceneError("A chase keeps its prey's timing. Retime the prey, and solve again")
    if not creature.is_property_set("solution"):  # reading it would copy the whole motion, on every redraw
        raise SceneError("Solve first")
    kept.check(creature)
    problems.check_bake(creature)


def finish(creature: Creature, problem: undula.Problem, solved: Solved, notes: list[str]) -> undula.Motion:
    """Bake what the solver returned for the creature's problem, with the notes from reading that."""
    motion, chosen = solved
    if not motion.solved:
        raise NotSolvedError(motion, flights.why_unsolved(creature, problem))
    if creature.obstacles and problem.limits and not problem.limits.obstacles:
        what = "has faces" if problem.space == "3d" or problem.ground else "cuts the body's plane"
        notes = [*notes, f'No mesh of "{creature.obstacles.name}" {what}, so nothing was in the way.']
    others = tuple(dataclasses.replace(each, notes=(*each.notes, *notes)) for each in motion.alternatives)
    motion = dataclasses.replace(motion, notes=(*motion.notes, *notes), alternatives=others)
    timed = continuing.bake(creature, motion, problem.model, is_new=True)
    results.record(creature, motion, problem.model)
    if movers := giving_way.movers_of(problem):
        first = creature.frame_start if (last_kept := kept.last_frame(creature)) is None else last_kept
        frames = range(first, creature.frame_end + 1 + timeline.comes_round(creature, timed))
        warn_of_obstacles(creature, timed, movers, frames)
    _keep(creature, motion, chosen, problem)
    return timed


def _keep(
    creature: Creature, baked: undula.Motion, chosen: undula.Motion | None, problem: undula.Problem | None = None
) -> None:
    results.keep_choice(creature, chosen)
    preview.follow(creature, chosen or baked, problem)
