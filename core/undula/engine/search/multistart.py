"""The search for a plain body's motion: many starts on a sketch of the task, of which the best few are refined."""

import math
from dataclasses import replace
from functools import partial

from ..._native import FIXED
from ...geometry.arrays import Floats
from ...task import Task
from ..body import body_of
from ..body.coarsening import Coarsening
from ..descent.accuracy import capped, steps_for, time_error, with_few_steps
from ..descent.attempt import EXACT, PATIENT, Attempt, attempt
from ..descent.control import Control
from ..descent.ranking import distinct, run_each, shortlist, try_each
from ..program.program import Program, program_of
from ..starts import splices
from . import long_trips
from .plans import DRY_LEVELS, Level, Plan, open_plan

MEETINGS = 4
NEARLY = 0.004  # of the cost
CHILDREN = 12  # in each generation
GENERATIONS, RUGGED_GENERATIONS = range(1, 4), range(4, 7)  # breeding goes on within these for as long as it gains


def search(task: Task, control: Control) -> list[Attempt]:
    """Distinct motions, the cheapest first. If none is valid, one attempt that shows how far it got."""
    outline = program_of(task, 2)
    if trip := long_trips.shortened(outline):
        short = program_of(trip.short, 2, outline.body)
        with control.part(0.5):
            found = _search_by(open_plan(short, control), short, control)
        if found[0].valid:
            guesses = trip.lengthened(found, control)
            steps = capped(task, task.steps or len(guesses[0]) - 1)
            return settle(task, program_of(task, steps, outline.body), guesses, control)
    return _search_by(open_plan(outline, control), outline, control)


def settle(task: Task, program: Program, guesses: list[Floats], control: Control) -> list[Attempt]:
    """Solve each guess exactly. Unless the task gives the steps, they are raised until the best has enough."""
    coarser: list[Attempt] = []
    while True:
        found = try_each([(program, program.adopt(guess)) for guess in guesses], EXACT, control, 0.98)
        if found[0].valid and not found[0].converged:  # only the best is worth a long descent
            found[:1] = try_each([(found[0].program, found[0].motion)], PATIENT, control, 0.98)
            if not control.stopping():
                found.sort(key=lambda each: (not each.converged, each.cost))
        if task.material.friction and not (found[0].converged or control.stopping()):
            freed = try_each([(program, _loosened(found[0], control))], PATIENT, control, 0.98)
            found = freed if freed[0].converged or not found[0].valid else found
        if coarser and not found[0].converged:  # its `energy_error` tells that it has too few steps
            return coarser
        if task.steps or control.draft or not found[0].converged or control.stopping():
            return found
        error = time_error(found[0])
        if coarser and task.material.friction:  # the estimate lets what sticks slip, so Richardson's may be less
            error = min(error, abs(coarser[0].cost / found[0].cost - 1) / 3)
        found[0] = replace(found[0], time_error=error)
        steps = capped(task, steps_for(error, program.steps, jerky=bool(task.material.friction)))
        if steps <= program.steps:
            return found
        program = program_of(found[0].program.task, steps, program.body)
        guesses, coarser = [each.motion for each in found], found


def _loosened(stuck: Attempt, control: Control) -> Floats:
    """A descent can jam where an edge just sticks. Under a gentler friction it comes free."""
    task, motion = stuck.program.task, stuck.motion
    for level in DRY_LEVELS[1:]:
        gentler = program_of(replace(task, material=replace(task.material, creep=level.creep)), stuck.program.steps)
        motion = try_each([(gentler, motion)], level.aim, control, 0.98)[0].motion
    return motion


def _search_by(plan: Plan, outline: Program, control: Control) -> list[Attempt]:
    """On a simpler body first. If that leads nowhere, on the body itself, and letting it stretch or fold at will.

    In between, spheres that fold up from every start are given the waves of a like drag.
    """
    task = outline.task
    passes = [(True, False), *[(True, True)] * bool(task.material.spheres), (False, False)]
    for simplify, in_drag in passes:
        guesses: list[Floats] = []
        # On a long way to a free end, it pays an elastic body to shrink.
        stiffen = simplify and (outline.slots[-1, 0] == FIXED or outline.periodic or plan.cycles < 2)
        finer = 2 if task.material.spatial and not simplify else 1  # with few steps, its sketch cheats by wide sweeps
        for level in plan.levels:
            level = replace(level, aim=replace(level.aim, tame=simplify))
            sketch = Coarsening(task, level.edges if simplify else len(task.start), stiffen=stiffen)
            material = replace(sketch.task.material, friction=task.material.friction, creep=level.creep)
            material = replace(material, spheres=None) if in_drag else material
            steps = capped(task, round(finer * level.steps_per_cycle * (1.4 + plan.cycles)))
            program = with_few_steps(replace(sketch.task, material=material), steps)
            if guesses:
                jobs = [(program, program.adopt(sketch.restrict(guess))) for guess in guesses]
                found = try_each(jobs, level.aim, control, level.until)
            else:
                found, rugged = _explore(plan, program, level, control)
            guesses = [sketch.refine(each.motion) for each in shortlist(found, level.kept * (1 + rugged))]
            if not found[0].valid:
                break
        true_body = body_of(sketch.task.start, sketch.task.material)
        is_telling = found[0].valid and not (task.material.friction or control.draft or control.stopping())
        error = time_error(found[0], true_body) if is_telling else 0
        steps = task.steps or capped(task, steps_for(error, program.steps))
        found = settle(task, program_of(task, steps, outline.body), guesses, control)
        was_simpler = sketch.changes_body or len(outline.body.elastic) or task.material.spatial or task.material.spheres
        if found[0].valid or not was_simpler or control.stopping():
            break
    return found


def _explore(plan: Plan, program: Program, level: Level, control: Control) -> tuple[list[Attempt], bool]:
    """Starts in batches, until the best motion has been met often enough to trust. Then its offspring.

    Also tells whether the search was rugged.
    """
    guesses = plan.guesses(program)
    tried: list[Attempt] = []
    batch = math.ceil(len(guesses) / plan.batches)
    for first in range(0, len(guesses), batch):
        jobs = [partial(attempt, program, guess, level.aim, control) for guess in guesses[first : first + batch]]
        tried += run_each(jobs, control, 0.8 * level.until * (1 - 0.5 ** (1 + first // batch)))
        least = min(each.cost for each in tried)
        meetings = sum(each.cost < least * (1 + NEARLY) for each in tried)
        too_soon = program.periodic and program.turn and not first  # its cheapest coils are rare among the starts
        if control.stopping() or (meetings >= MEETINGS * control.effort and not too_soon):
            break
    found, rugged = distinct(tried, level.aim.same), plan.is_rugged(len(tried))
    if plan.breeds and not control.stopping():
        found = _breed(found, RUGGED_GENERATIONS if rugged else GENERATIONS, 1.4 + plan.cycles, level, control)
    return found, rugged


def _breed(found: list[Attempt], generations: range, cycles: float, level: Level, control: Control) -> list[Attempt]:
    for number in range(1, generations.stop):
        parents = found[: splices.PARENTS]
        jobs = (
            partial(attempt, parents[0].program, child, level.aim, control)
            for child in splices.children(parents, CHILDREN, cycles)
        )
        found = distinct(found + run_each(jobs, control, level.until), level.aim.same)
        gained = found[0].cost < parents[0].cost * (1 - NEARLY)
        if found[: splices.PARENTS] == parents or (number in generations and not gained):
            break
    return found
