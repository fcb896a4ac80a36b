"""The solvers. They see a problem as a `Task`: clean, in its own axes and in body lengths.

If no coordinate of the target differs from the start by 10⁻⁵ body lengths or more, the body stays still and there is no
search. That covers rounding, such as Blender's single precision. In space, the normals must also agree to within 0.001.
A path or key poses are always solved.
"""

from typing import Literal

import numpy as np

from ..geometry.arrays import Floats
from ..task import GaitTask, Material, Task
from .body import body_of
from .body.planar import PlanarBody
from .descent.control import Control
from .descent.lift import lifted
from .descent.solution import Solution, judge, residuals_of
from .program.cycles import usual_stride
from .program.program import program_of
from .search import flights
from .search.cruising_cycle import with_cycle
from .search.dispatch import ONE_JOINT, solve_by_newton, solve_by_projection
from .search.drafts import Draft, draft, dragged
from .search.transitions import strung

__all__ = [
    "Control",
    "Draft",
    "Solution",
    "draft_task",
    "lift_shapes",
    "project_task",
    "solve_task",
    "stride_in",
    "string_gaits",
]


def solve_task(
    task: Task, solver: Literal["newton", "trust-constr"], guess: Floats | None, control: Control
) -> Solution:
    if obvious := _obvious(task):
        return obvious
    task = flights.prepared(task) if task.material.in_air else with_cycle(task)
    if solver == "newton":
        return solve_by_newton(task, guess, control)
    from .reference.doubling import solve_by_doubling  # SciPy takes longer to import than most solves take

    return solve_by_doubling(task, guess, control)


def draft_task(task: Task, earlier: Draft | Floats | None, control: Control) -> tuple[Solution, Draft | None]:
    # A flight has no part that could be solved by itself, and a user's terms suit no coarser body.
    if task.material.in_air or task.terms:
        return solve_task(task, "newton", None, control), None
    task = with_cycle(task)
    if isinstance(earlier, Draft) and (moved := dragged(task, earlier, control)):
        return moved
    obvious = _obvious(task)
    return (obvious, None) if obvious else draft(task, earlier, control)


def project_task(task: Task, guess: Floats, control: Control) -> Solution:
    return solve_by_projection(with_cycle(task), guess, control)


def stride_in(task: Task) -> float:
    return usual_stride(program_of(task, 2))


def _obvious(task: Task) -> Solution | None:
    """The answer to a task that needs no search."""
    program = program_of(task, task.steps or 2)
    if program.stands_still and not task.terms:
        motion = np.tile(program.first, (program.steps + 1, 1))
        return judge(program.body, motion, None, 0)
    if isinstance(task, GaitTask) and program.body.size == 4:  # a solver would let it swim on the error of its steps
        motion = np.linspace(program.first, program.last, program.steps + 1)
        return judge(program.body, motion, None, 0, ONE_JOINT)
    return None


def lift_shapes(shapes: Floats, material: Material) -> Solution:
    body = body_of(shapes[0], material)
    motion, iterations = lifted(body, body.coordinates(shapes))
    return judge(body, motion, None, iterations)


def string_gaits(gaits: list[Floats], material: Material) -> Solution:
    body, control = PlanarBody(gaits[0][0], material), Control()
    cycles = [body.coordinates(gait) for gait in gaits]
    motion = strung(body, cycles, control)
    if motion is None:
        return judge(body, cycles[0], {}, control.iterations, "No transition between two of the gaits was found.")
    residuals = residuals_of(body, motion)
    fault = "The gaits skate under this model. Give the one that they were solved with."
    return judge(body, motion, residuals, control.iterations, fault * (residuals["horizontality"] > 1e-7))
