"""The paper's method: start from the geodesic without horizontality, and double the steps."""

from ..arrays import Floats
from ..task import Task
from . import starts
from .control import Control
from .program import program_of
from .solution import Solution, is_sound, judge, residuals_of
from .timing import with_steps
from .trust import minimise

NUDGE = 0.3  # the share of a wave that is mixed in, since a geodesic that just slides is a singular start


def solve_by_doubling(task: Task, guess: Floats | None, control: Control) -> Solution:
    outline = program_of(task, 2)
    body, fewest = outline.body, round(6 + 6 * starts.usual_cycles(outline))
    levels = [task.steps or (4 * fewest if guess is None else max(len(guess) - 1, 2))]
    while guess is None and levels[0] >= 2 * fewest:
        levels.insert(0, (levels[0] + 1) // 2)

    if guess is None:
        program = program_of(task, levels[0], body)
        motion, _, iterations = minimise(
            program, program.pinned(starts.blend(program)), 1e-4, control, horizontal=False
        )
        if max(residuals_of(body, motion).values()) > 1e-7:
            motion += NUDGE * (starts.guesses(program, 1)[0] - motion)
    else:
        motion, iterations = body.coordinates(guess), 0
    for steps in levels:
        program = program_of(task, steps, body)
        tolerance = 1e-9 if steps == levels[-1] else 1e-5
        motion, converged, spent = minimise(program, program.pinned(with_steps(motion, steps)), tolerance, control)
        iterations += spent
        control.done = steps / levels[-1]
        control.tell()
    fault = ""
    if not (converged and is_sound(program, motion)):
        cause = "was stopped, and has no physical motion until it ends" if control.has_stopped else "did not converge"
        fault = f"trust-constr {cause}. Try the newton solver."
    return judge(body, motion, residuals_of(body, motion, program), iterations, fault)
