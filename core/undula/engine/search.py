"""The search for the cheapest motion: many starts on a sketch of the task, of which the best few are refined."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat

from .._native import FIXED
from ..arrays import Floats
from ..errors import InputError
from ..task import FollowTask, Task, most_steps
from . import breeding, cruise, guided, starts
from .accuracy import steps_for, time_error
from .attempt import CLOSE, EXACT, PATIENT, ROUGH, Aim, Attempt, Guess
from .bodies import body_of
from .body import Body
from .coarsening import Coarsening
from .control import Control
from .director import DODGED
from .program import Program, program_of
from .ranking import distinct, run_each, shortlist, try_each

STARTS = 32  # in a batch
FEW_CYCLES = 4  # below this, starts are cheap
MEETINGS = 4
NEARLY = 0.004  # of the cost
CHILDREN = 12  # in each generation
GENERATIONS, RUGGED_GENERATIONS = range(1, 4), range(4, 7)  # breeding goes on within these for as long as it gains
ROOMY = 0.25  # a corridor in which any wave fits
MOST_NARROWINGS, NARROWER = 5, 0.65
FEWEST_STARTS = 4
GUIDED_CYCLES = 80  # all the starts along routes together, so that a long trip has few
EDGES_PER_WAVE = 0.5  # times a level's edges
LEAST_SPREAD = 0.25  # of a sketch; with less, a wave can hide between its steps


@dataclass(frozen=True)
class Level:
    edges: int
    steps_per_cycle: int
    aim: Aim
    kept: int  # for the next level; twice as many of a rugged search
    until: float  # the progress at its end


LEVELS = (Level(9, 12, ROUGH, 8, 0.6), Level(13, 20, CLOSE, 4, 0.8))
TURNING_LEVELS = (Level(12, 14, ROUGH, 10, 0.6), Level(17, 22, CLOSE, 4, 0.8))  # tight coils need more edges
GUIDED_LEVELS = (Level(12, 14, ROUGH, 2, 0.5),)
SPATIAL_GUIDED_LEVELS = (Level(12, 14, ROUGH, 1, 0.5),)  # refining a runner-up would take as long as all the rest


@dataclass(frozen=True)
class Plan:
    """Where a search begins, and how it goes on."""

    cycles: float
    guesses: Callable[[Program], Sequence[Guess]]
    levels: tuple[Level, ...]
    batches: int = 1  # that the guesses are tried in
    breeds: bool = False


def search(task: Task, control: Control) -> list[Attempt]:
    """Distinct motions, the cheapest first. If none is valid, one attempt that shows how far it got."""
    outline = program_of(task, 2)
    if isinstance(task, FollowTask):
        return _search_along(task, outline.body, control)
    if _is_guided(task):
        return _search_by(_guided_plan(outline, control), outline, control)
    if trip := cruise.shortened(outline):
        short = program_of(trip.short, 2, outline.body)
        with control.part(0.5):
            found = _search_by(_open_plan(short, control), short, control)
        if found[0].valid:
            guesses = trip.lengthened(found, control)
            steps = capped(task, task.steps or len(guesses[0]) - 1)
            return settle(task, program_of(task, steps, outline.body), guesses, control)
    return _search_by(_open_plan(outline, control), outline, control)


def settle(task: Task, program: Program, guesses: list[Floats], control: Control) -> list[Attempt]:
    """Solve each guess exactly. Unless the task gives the steps, they are raised until the best has enough."""
    coarser: list[Attempt] = []
    while True:
        found = try_each([(program, program.adopt(guess)) for guess in guesses], EXACT, control, 0.98)
        if found[0].valid and not found[0].converged:  # only the best is worth a long descent
            found[:1] = try_each([(program, found[0].motion)], PATIENT, control, 0.98)
            if not control.stopping():
                found.sort(key=lambda each: (not each.converged, each.cost))
        if coarser and not found[0].converged:  # its `energy_error` tells that it has too few steps
            return coarser
        if task.steps or not found[0].converged or control.stopping():
            return found
        found[0] = replace(found[0], time_error=(error := time_error(found[0])))
        steps = capped(task, steps_for(error, program.steps))
        if steps <= program.steps:
            return found
        program, guesses, coarser = program_of(task, steps, program.body), [each.motion for each in found], found


def capped(task: Task, steps: int) -> int:
    return min(steps, most_steps(len(task.start), spatial=bool(task.material.spatial)))


def plan_of(outline: Program, control: Control) -> Plan:
    """Leaving aside that a long trip may be shortened."""
    return (_guided_plan if _is_guided(outline.task) else _open_plan)(outline, control)


def _search_along(task: FollowTask, body: Body, control: Control) -> list[Attempt]:
    """Where a path turns back within its own width, a body could skip the turn. A narrower corridor stops that."""
    given = task.width
    for _ in range(MOST_NARROWINGS):
        outline = program_of(task, 2, body)
        found = _search_by(_guided_plan(outline, control), outline, control)
        if not _cuts_short(found[0]) or control.stopping():
            break
        task = replace(task, width=NARROWER * min(task.width, 0.5))
    if found[0].valid and task.width < given:
        control.notes.append(f"The body kept within {task.width / given:.0%} of the width, so as to skip no turn.")
    return found


def _cuts_short(found: Attempt) -> bool:
    """Or loses its place on the path, which in a wide corridor can show as straying from it."""
    task, excess = found.program.task, found.passed.get("width", 0)
    return excess == DODGED or (excess > 0 and isinstance(task, FollowTask) and task.width > ROOMY)


def _is_guided(task: Task) -> bool:
    return isinstance(task, FollowTask) or bool(task.bounds.barriers or task.style.waves)


def _open_plan(outline: Program, control: Control) -> Plan:
    """Turning on the spot has the most minima, and is also the cheapest to search."""
    cycles = starts.usual_cycles(outline)
    batches = 4 if cycles < FEW_CYCLES else 2
    count = math.ceil(batches * STARTS * control.effort)
    turns_sharply = abs(math.remainder(outline.turn, math.tau)) > max(math.pi / 2 + 0.01, 2 * outline.distance)
    levels = TURNING_LEVELS if turns_sharply else LEVELS
    return Plan(cycles, lambda program: starts.guesses(program, count), levels, batches, breeds=True)


def _guided_plan(outline: Program, control: Control) -> Plan:
    """Also for a creature with a style, whose wave is given: only the way it turns is open."""
    task = outline.task
    if outline.periodic and not (isinstance(task, FollowTask) or task.bounds.barriers):
        count = math.ceil(FEWEST_STARTS * 2 * control.effort)
        return Plan(starts.usual_cycles(outline), lambda program: starts.guesses(program, count), GUIDED_LEVELS)
    routes = guided.routes_of(outline)
    if not routes:
        where = "along the path, within its width," if isinstance(task, FollowTask) else "from the start to the goal"
        raise InputError("limits.obstacles", f"leave no way {where} that is wide enough for the body")
    cycles = routes[0].cycles(outline)
    count = math.ceil(min(max(GUIDED_CYCLES / (cycles + 1), FEWEST_STARTS), 12) * control.effort)
    # A goal that is close by may be reached without going round.
    direct = (
        count // 2
        if cycles > 1.5 * starts.usual_cycles(outline) and outline.distance < 1 and not isinstance(task, FollowTask)
        else 0
    )

    def guesses(program: Program) -> list[Guess]:
        return [
            *guided.guesses(program, routes, count - direct // 2),
            *(starts.guesses(program, direct) if direct else []),
        ]

    return Plan(cycles, guesses, SPATIAL_GUIDED_LEVELS if task.material.spatial else GUIDED_LEVELS)


def _search_by(plan: Plan, outline: Program, control: Control) -> list[Attempt]:
    """On a simpler body first. If that leads nowhere, on the body itself, and letting it stretch at will."""
    task = outline.task
    for simplify in (True, False):
        guesses: list[Floats] = []
        # On a long way to a free end, it pays an elastic body to shrink.
        stiffen = simplify and (outline.slots[-1, 0] == FIXED or outline.periodic or plan.cycles < 2)
        finer = 2 if task.material.spatial and not simplify else 1  # with few steps, its sketch cheats by wide sweeps
        for level in plan.levels:
            level = replace(level, aim=replace(level.aim, tame=simplify))
            edges = math.ceil(level.edges * max(1.0, EDGES_PER_WAVE * (task.style.waves or 1)))
            sketch = Coarsening(task, edges if simplify else len(task.start), stiffen=stiffen)
            program = _sketch_program(
                sketch.task, capped(task, round(finer * level.steps_per_cycle * (1.4 + plan.cycles)))
            )
            if guesses:
                jobs = [(program, program.adopt(sketch.restrict(guess))) for guess in guesses]
                found = try_each(jobs, level.aim, control, level.until)
            else:
                found, rugged = _explore(plan, program, level, control)
            guesses = [sketch.refine(each.motion) for each in shortlist(found, level.kept * (1 + rugged))]
            if _cuts_short(found[0]):
                return found
            if not found[0].valid:
                break
        true_body = body_of(sketch.task.start, sketch.task.material)
        error = time_error(found[0], true_body) if found[0].valid and not control.stopping() else 0
        steps = task.steps or capped(task, steps_for(error, program.steps))
        found = settle(task, program_of(task, steps, outline.body), guesses, control)
        if (
            found[0].valid
            or _cuts_short(found[0])
            or not (sketch.changes_body or len(outline.body.elastic) or task.material.spatial)
            or control.stopping()
        ):
            break
    return found


def _explore(plan: Plan, program: Program, level: Level, control: Control) -> tuple[list[Attempt], bool]:
    """Starts in batches, until the best motion has been met often enough to trust. Then its offspring.

    Also tells whether the search was rugged: whether it turns sharply, or took more starts than usual.
    """
    guesses = plan.guesses(program)
    tried: list[Attempt] = []
    batch = math.ceil(len(guesses) / plan.batches)
    for first in range(0, len(guesses), batch):
        jobs = [(program, guess) for guess in guesses[first : first + batch]]
        tried += run_each(jobs, level.aim, control, 0.8 * level.until * (1 - 0.5 ** (1 + first // batch)))
        least = min(each.cost for each in tried)
        meetings = sum(each.cost < least * (1 + NEARLY) for each in tried)
        too_soon = program.periodic and program.turn and not first  # its cheapest coils are rare among the starts
        if control.stopping() or (meetings >= MEETINGS * control.effort and not too_soon):
            break
    found = distinct(tried, level.aim.same)
    usual = STARTS if plan.cycles < FEW_CYCLES else 2 * STARTS
    rugged = len(tried) > usual + 1 or plan.levels is TURNING_LEVELS
    if plan.breeds and not control.stopping():
        found = _breed(found, RUGGED_GENERATIONS if rugged else GENERATIONS, 1.4 + plan.cycles, level, control)
    return found, rugged


def _breed(found: list[Attempt], generations: range, cycles: float, level: Level, control: Control) -> list[Attempt]:
    for number in range(1, generations.stop):
        parents = found[: breeding.PARENTS]
        jobs = zip(repeat(parents[0].program), breeding.children(parents, CHILDREN, cycles))
        found = distinct(found + run_each(jobs, level.aim, control, level.until), level.aim.same)
        gained = found[0].cost < parents[0].cost * (1 - NEARLY)
        if found[: breeding.PARENTS] == parents or (number in generations and not gained):
            break
    return found


def _sketch_program(task: Task, steps: int) -> Program:
    if task.steps and task.steps < 1.3 * steps:
        return program_of(task, task.steps)
    spread = max(steps / (task.steps or math.inf), LEAST_SPREAD)
    return program_of(replace(task, material=replace(task.material, spread=spread)), steps)
