"""The solvers. They see a problem as a `Task`: clean, in its own plane and in body lengths."""

from typing import Literal

from ..arrays import Floats
from ..task import Material, Task
from .body import Body
from .lift import lifted
from .search import search
from .solution import Solution, judge, residuals_of

__all__ = ["Solution", "lift_shapes", "solve_task"]


def solve_task(
    task: Task, *, solver: Literal["newton", "trust-constr"] = "newton", guess: Floats | None = None
) -> Solution:
    if solver == "newton":
        return search(task, guess)
    from .doubling import solve_by_doubling  # SciPy takes longer to import than most solves take

    return solve_by_doubling(task, guess)


def lift_shapes(shapes: Floats, material: Material) -> Solution:
    body = Body(shapes[0], material)
    motion, iterations = lifted(body, body.coordinates(shapes))
    return judge(body, motion, residuals_of(body, motion), iterations)
