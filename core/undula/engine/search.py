"""The search for the cheapest motion: many starts on a sketch of the task, of which the best few are refined."""

import math
from dataclasses import dataclass, replace

from ..arrays import Floats
from ..task import MOST_STEPS, MOST_WORK, Task
from . import cruise, starts
from .accuracy import steps_for, time_error
from .attempt import CLOSE, EXACT, PATIENT, ROUGH, Aim, Attempt
from .body import Body
from .coarsening import Coarsening
from .control import Control
from .program import Program, program_of
from .ranking import shortlist, try_each

STARTS = 40
LEAST_SPREAD = 0.25  # of a sketch; with less, a wave can hide between its steps


@dataclass(frozen=True)
class Level:
    edges: int
    steps_per_cycle: int
    aim: Aim
    kept: int  # for the next level
    until: float  # the progress at its end


LEVELS = (Level(9, 12, ROUGH, 8, 0.6), Level(13, 20, CLOSE, 4, 0.8))


def search(task: Task, control: Control) -> list[Attempt]:
    """Distinct motions, the cheapest first. If none is valid, one attempt that shows how far it got."""
    outline = program_of(task, 2)
    if trip := cruise.shortened(task, outline):
        with control.part(0.5):
            found = _search_whole(trip.short, program_of(trip.short, 2, outline.body), control)
        if found[0].valid:
            guesses = trip.lengthened(found, control)
            return settle(
                task, program_of(task, _capped(task, task.steps or len(guesses[0]) - 1), outline.body), guesses, control
            )
    return _search_whole(task, outline, control)


def settle(task: Task, program: Program, guesses: list[Floats], control: Control) -> list[Attempt]:
    """Solve each guess exactly. Unless the task gives the steps, they are raised until the best has enough."""
    while True:
        found = try_each([(program, program.adopt(guess)) for guess in guesses], EXACT, control, 0.98)
        if found[0].valid and not found[0].converged:  # only the best is worth a long descent
            found[:1] = try_each([(program, found[0].motion)], PATIENT, control, 0.98)
        if task.steps or not found[0].converged or control.stopping():
            return found
        steps = _capped(task, steps_for(time_error(found[0]), program.steps))
        if steps <= program.steps:
            return found
        program, guesses = program_of(task, steps, program.body), [each.motion for each in found]


def _search_whole(task: Task, outline: Program, control: Control) -> list[Attempt]:
    cycles = 1.4 + starts.usual_cycles(outline)
    for simplify in (True, False):
        guesses: list[Floats] = []
        for level in LEVELS:
            sketch = Coarsening(task, level.edges if simplify else len(task.start), stiffen=simplify)
            program = _sketch_program(sketch.task, _capped(task, round(level.steps_per_cycle * cycles)))
            found = _refine(program, [sketch.restrict(guess) for guess in guesses], level, control)
            guesses = [
                sketch.refine(each.motion) for each in shortlist(found, math.ceil(level.kept * control.effort**0.3))
            ]
            if not found[0].valid:
                break
        true_body = Body(sketch.task.start, sketch.task.material)
        error = time_error(found[0], true_body) if found[0].converged and not control.stopping() else 0
        steps = task.steps or _capped(task, steps_for(error, program.steps))
        found = settle(task, program_of(task, steps, outline.body), guesses, control)
        if found[0].valid or not sketch.changes_body or control.stopping():
            break
    return found


def _sketch_program(task: Task, steps: int) -> Program:
    if task.steps and task.steps < 1.3 * steps:
        return program_of(task, task.steps)
    spread = max(steps / (task.steps or math.inf), LEAST_SPREAD)
    return program_of(replace(task, material=replace(task.material, spread=spread)), steps)


def _refine(program: Program, guesses: list[Floats], level: Level, control: Control) -> list[Attempt]:
    """With no guesses yet, from the starts."""
    guesses = [program.adopt(guess) for guess in guesses] or starts.guesses(program, math.ceil(STARTS * control.effort))
    return try_each([(program, guess) for guess in guesses], level.aim, control, level.until)


def _capped(task: Task, steps: int) -> int:
    return min(steps, MOST_STEPS, MOST_WORK // len(task.start) ** 2)
