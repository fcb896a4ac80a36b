"""The search for a directed motion: one with a style, a path or obstacles. It has three stages.

1. `_sketch` lays the wave along a few routes, and descends on a coarse body with few steps.
2. `settle` descends from the best sketch on the real body, still with few steps.
3. `_finish` takes those shapes at as many steps as the energy needs, and projects them onto horizontality.

A style leaves little to choose but the route, so one start for each route does.

If no sketch is valid, the search tries spare routes one at a time, and then sketches on the real body, with stricter
checks. Without `waves` it tries ten times as many starts, because the body must also find its own wave.

Key poses of a reach are sketched leg by leg, and then joined. Where the projection passes a limit, a short descent
mends that part. If that fails, or the cost rose by a quarter, the whole motion descends.

Further `steps` cost little time, and make the energy more accurate without changing the look. A guess keeps its route,
but its steps are chosen anew.

The projection moves each pose only by a shift, a turn, the wave and an even bend, which costs far less than a Newton
step.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice, repeat

import numpy as np

from ...errors import InputError
from ...geometry.arrays import Floats
from ...task import FollowTask, GaitTask, ReachTask, Task
from ..body import body_of
from ..body.base import Body
from ..body.coarsening import Coarsening
from ..body.resampling import with_steps
from ..descent.accuracy import capped, steps_for, time_error
from ..descent.attempt import Aim, Attempt, Guess
from ..descent.control import Control
from ..descent.projection import projected
from ..descent.ranking import distinct, run_each
from ..descent.windows import WINDOW, descend, mended
from ..program.cycles import leg_cycles, usual_stride
from ..program.program import Program, program_of, via_of
from ..starts import open_starts, route_starts
from ..starts.routes import routes_of
from . import key_poses
from .corridors import MOST_NARROWINGS, cuts_short, narrowed
from .stand_ins import refined, stand_in
from .stride import cruising_pace

# How finely the stages see a motion.
EDGES, EDGES_PER_WAVE = 12, 6  # of a sketch, whichever gives more
GRIPPING, GRIPPING_EDGES_PER_WAVE = 0.04, 8  # under this anisotropy, more grip cannot make up for cut corners
LOADED_EDGES_PER_WAVE = 10  # so that more than one of them touches
STEPS_PER_CYCLE, LOADED_STEPS_PER_CYCLE = 12, 20  # an edge must not touch down and lift off within a step or two
SPARE_CYCLES = 1.2  # in each leg, for setting off and arriving
LEAP = 1.3  # from one number of steps to the next
FEW_MORE = 1.5  # a task's own steps are used throughout, if they are under so many times those of a sketch

# How far they descend.
SKETCHED, SETTLED = Aim(6e-4, 40, 1.0), Aim(3e-4, 35, 1.0, "at steps")
THOROUGHLY_SKETCHED = replace(SKETCHED, check="between steps", tether=10)  # lest it pass through itself or a wall
MENDED, LAST_RESORT = Aim(1e-2, 10, 0.5, "between steps"), Aim(1e-3, 40, 0.5, "between steps")
SPOILT = 1.25  # times the settled cost; a projection that costs more is followed by a descent
PATIENT_BELOW, MOST_PATIENCE = 500, 3  # steps under which a motion may take more iterations, and how many times more
CLOSER = 0.03  # times the tolerance, for a gait or a body that finds its own wave, since their minima are flatter

# What they try.
STARTS_WITHOUT_STYLE, SPARE_STARTS, THOROUGH_STARTS = 10, 5, 3
NEAR, NEAR_STARTS = 1.0, 2  # to a goal within so many body lengths, a skeleton first tries to scull straight there
DETOUR = 1.02  # times the cycles of the shortest route; one that takes more is tried only if the others fail
DEAREST_RIVAL, OTHER_ROUTE = 1.2, 0.3  # an alternative costs at most so many times the best, and strays so far from it


def steps_per_cycle(task: Task) -> int:
    return LOADED_STEPS_PER_CYCLE if task.material.load else STEPS_PER_CYCLE


def is_directed(task: Task) -> bool:
    is_rhythmic = task.style.is_rhythmic and not task.material.in_air
    return isinstance(task, FollowTask) or bool(task.bounds.barriers or is_rhythmic)


def coarsening_of(task: Task) -> Coarsening:
    per_wave = GRIPPING_EDGES_PER_WAVE if task.material.anisotropy.mean() < GRIPPING else EDGES_PER_WAVE
    per_wave = LOADED_EDGES_PER_WAVE if task.material.load else per_wave
    return Coarsening(task, max(EDGES, math.ceil(per_wave * (task.style.waves or 1))), stiffen=True)


def search(task: Task, control: Control) -> list[Attempt]:
    """Distinct motions, the cheapest first. If none is valid, one attempt that shows how far it got."""
    given = task
    for _ in range(MOST_NARROWINGS):
        for thorough in (False, True):
            coarsening = Coarsening(task, len(task.start)) if thorough else coarsening_of(task)
            found = _search(task, coarsening, control, thorough=thorough)
            if found[0].valid or cuts_short(found[0]) or control.stopping():
                break
        if not (isinstance(task, FollowTask) and cuts_short(found[0])) or control.stopping():
            break
        task = narrowed(task)
    if found[0].valid and isinstance(task, FollowTask) and isinstance(given, FollowTask) and task is not given:
        control.notes.append(
            f"The body kept within {task.width / given.width:.0%} of the width, so as to skip no turn."
        )
    return found


def _search(task: Task, coarsening: Coarsening, control: Control, *, thorough: bool) -> list[Attempt]:
    sketches = _sketch(stand_in(coarsening.task, task, steps_per_cycle(task)), control, thorough=thorough)
    if control.draft:
        return sketches
    if not (best := sketches[0]).valid:
        bare = replace(task, via=()) if isinstance(task, ReachTask) else task
        return [replace(best, program=program_of(bare, best.program.steps), motion=coarsening.refine(best.motion))]
    return settle(
        task, [(refined(coarsening, each.motion), each.step_multipliers) for each in _finalists(sketches)], control
    )


def _sketch(task: Task, control: Control, *, thorough: bool) -> list[Attempt]:
    if isinstance(task, ReachTask) and task.via:
        joined = key_poses.join_legs(
            replace(task, steps=None), lambda leg: _sketch(leg, control, thorough=thorough), control, 0.4
        )
        if not joined.valid:
            return [joined]
        program = joined.program
        return _descend(program, [(program.adopt(joined.motion), None)], SKETCHED, control, 0.5)
    aim, best = THOROUGHLY_SKETCHED if thorough else replace(SKETCHED, tame=True, untangled=True), list[Attempt]()
    for program, guesses in starts_of(task, control.effort, thorough=thorough):
        found = _descend(program, [(guess, None) for guess in guesses], aim, control, 0.5)
        best = found if found[0].valid or not best else best
        if best[0].valid or cuts_short(best[0]) or control.stopping():
            break
    return best


def starts_of(task: Task, effort: float, *, thorough: bool = False) -> Iterator[tuple[Program, Sequence[Guess]]]:
    """Guesses along the best routes, with a program that suits them. Then others, for when those lead nowhere."""
    effort = max(effort, THOROUGH_STARTS * (thorough and not task.material.tree))  # a skeleton takes more beats instead
    outline, count = program_of(task, 2), math.ceil(effort * (1 if task.style.knows_stroke else STARTS_WITHOUT_STYLE))
    if outline.periodic and not (isinstance(task, FollowTask) or task.bounds.barriers):
        program = _program(task, outline, 0)
        guesses = open_starts.guesses(program, count + SPARE_STARTS)
        yield from ((program, each) for each in (guesses[:count], guesses[count:]))
        return
    if task.material.tree and not isinstance(task, FollowTask) and outline.distance < NEAR:
        program = _program(task, outline, 0)
        yield program, open_starts.guesses(program, count + NEAR_STARTS)
    routes = routes_of(outline)
    first = list(routes if task.bounds.barriers else islice(routes, count))
    if not first:
        where = "along the path, within its width," if isinstance(task, FollowTask) else "from the start to the goal"
        raise InputError("limits.obstacles", f"leave no way {where} that is wide enough for the body")
    is_squeezed = task.bounds.barriers and first[0].room.min() < route_starts.ROOMY  # so it has no free gait's pace
    is_long = steps_per_cycle(task) * first[0].cycles(outline) > WINDOW
    if task.style.waves and is_long and not (task.style.beats or is_squeezed):
        pace = cruising_pace(task, steps_per_cycle(task))
        first = [replace(each, pace=pace) for each in first]
    close = [each for each in first if count > 1 or each.cycles(outline) <= DETOUR * first[0].cycles(outline)]
    others = chain(first[len(close) :], routes, repeat(first[0]))
    for number, tried in enumerate(chain([close], ([each] for each in islice(others, SPARE_STARTS)))):
        batch = [replace(each, failures=number + thorough) for each in tried]
        program = _program(task, outline, float(np.mean([each.cycles(outline) for each in batch])))
        yield program, route_starts.guesses(program, batch, 1 if number else count, number)
        if not (
            number or task.style.knows_stroke or isinstance(task, FollowTask)
        ):  # a short trip may need no whole wave
            yield program, open_starts.guesses(program, count)


def settle(task: Task, starts: Sequence[tuple[Floats, Floats | None]], control: Control) -> list[Attempt]:
    """Descend on the real body from guesses, each with its multipliers if those are known, and then finish."""
    body, first = body_of(task.start, task.material), starts[0][0]
    task = key_poses.timed(task, body, first)
    outline = program_of(task, 2 + 2 * len(via_of(task)), body)
    cycles = max(body.distance(first) / usual_stride(outline), _beats_in(body, first) - 1)
    program = _program(stand_in(task, task, steps_per_cycle(task)), outline, cycles)
    guesses = [(program.adopt(guess), _for(program, known)) for guess, known in starts]
    found = _descend(program, guesses, SETTLED, control, 0.85)
    if control.draft:
        return found
    finished = control.map(partial(_finish, task, body, control=control), found, 0.98)
    control.iterations += sum(each.iterations for each in finished if each.valid)
    return distinct(finished, 0)


def _finish(task: Task, body: Body, found: Attempt, control: Control) -> Attempt:
    """The motion with the task's own steps, or else with enough for its energy."""
    error, few = time_error(found, body) if found.valid and not control.stopping() else 0.0, found.program.steps
    program = program_of(task, task.steps or capped(task, steps_for(error, few)), body)
    motion = program.adopt(found.motion)
    if not found.valid:
        return replace(found, program=program, motion=motion)
    fine = mended(program, projected(program, motion, control), MENDED, control)
    if fine.cost > SPOILT * found.cost and not cuts_short(fine):
        fine = min(descend(program, motion, LAST_RESORT, control), fine, key=lambda each: each.cost)
    return replace(fine, converged=fine.valid, time_error=error * (few / program.steps) ** 2)


def _program(task: Task, outline: Program, cycles: float) -> Program:
    """With steps for so many cycles, or else with the task's own and their whole error, if those are not many more.

    Steps rise in leaps from those that the task alone suggests, so that like guesses are solved on the same ones.
    """
    usual = float(leg_cycles(outline).sum())
    leaps = max(0, math.floor(math.log(max(cycles, usual) / usual, LEAP) + 0.2))
    steps = capped(task, round(steps_per_cycle(task) * (usual * LEAP**leaps + SPARE_CYCLES * (1 + len(via_of(task))))))
    if task.steps and task.steps < FEW_MORE * steps:
        return program_of(replace(task, material=replace(task.material, spread=1, slip=1)), task.steps)
    return program_of(task, steps)


def _beats_in(body: Body, motion: Floats) -> float:
    """How often a typical joint swings about its busiest axis."""
    changes = np.diff(body.bends(motion), axis=0)
    busiest = changes[:, np.abs(changes).sum(axis=(0, 2)).argmax()]
    return float(np.median((busiest[1:] * busiest[:-1] < 0).sum(axis=0))) / 2


def _for(program: Program, multipliers: Floats | None) -> Floats | None:
    """Those of a sketch, a row for each step, at the program's steps."""
    return None if multipliers is None else with_steps(multipliers, program.steps - 1).ravel()


def _descend(
    program: Program, starts: Sequence[tuple[Guess, Floats | None]], aim: Aim, control: Control, until: float
) -> list[Attempt]:
    if isinstance(program.task, GaitTask) or not program.task.style.knows_stroke:
        aim = closer(aim)
    else:
        aim = replace(aim, most=round(aim.most * min(max(PATIENT_BELOW / program.steps, 1), MOST_PATIENCE)))
    jobs = [partial(descend, program, guess, aim, control, multipliers) for guess, multipliers in starts]
    return distinct(run_each(jobs, control, until), aim.same)


def closer(aim: Aim) -> Aim:
    return replace(aim, tolerance=CLOSER * aim.tolerance, most=2 * aim.most)


def _finalists(ranked: list[Attempt]) -> list[Attempt]:
    """The best for each route."""
    kept, centre = ranked[:1], ranked[0].program.body.centre
    for each in ranked[1:]:
        apart = min(np.abs(each.motion - other.motion)[:, centre].max() for other in kept)
        if each.cost < DEAREST_RIVAL * kept[0].cost and apart > OTHER_ROUTE:
            kept.append(each)
    return kept
