"""The library's two verbs. Each imports the engine when called, which keeps `import undula` light."""

from typing import TYPE_CHECKING, Literal, get_args

from numpy.typing import ArrayLike

from . import checks, poses
from .arrays import Floats
from .errors import InputError
from .model import Model, check_counts
from .motion import Dissipation, Motion
from .placement import Placement
from .problem import Problem
from .staging import Stage, flatten, stage_problem, stage_shapes

if TYPE_CHECKING:
    from .engine import Solution

Solver = Literal["newton", "trust-constr"]
SOLVERS: tuple[Solver, ...] = get_args(Solver)

_DEFAULT_MODEL = Model()


def solve(problem: Problem, *, solver: Solver = "newton", guess: Motion | None = None) -> Motion:
    """The motion of least dissipation that the solver finds. Check `solved` on the result.

    `guess` is a motion of the same body to start from, with any number of steps.
    """
    checks.one_of(*SOLVERS)("solver", solver)
    task, stage = stage_problem(problem)
    flat_guess = None if guess is None else _flat_guess(guess, stage.placement, problem.steps)

    from .engine import solve_task

    return _motion(solve_task(task, solver=solver, guess=flat_guess), stage)


def lift(shapes: ArrayLike, *, model: Model = _DEFAULT_MODEL, up: ArrayLike | None = None) -> Motion:
    """The motion that a sequence of shapes (K + 1, N, 2 or 3) produces. The first pose stays where it is."""
    given = checks.sequence_of_poses(poses.body)("shapes", shapes)
    check_counts(checks.instance_of(Model)("model", model), given.shape[1])
    flat, material, stage = stage_shapes(given, model, checks.optional(checks.direction)("up", up))

    from .engine import lift_shapes

    return _motion(lift_shapes(flat, material), stage)


def _flat_guess(guess: Motion, placement: Placement, steps: int | None) -> Floats:
    points = checks.sequence_of_poses(checks.points)("guess", checks.instance_of(Motion)("guess", guess).points)
    if points.shape[1] != len(placement.kept):
        raise InputError("guess", f"has {points.shape[1]} points in each pose, but the start has {len(placement.kept)}")
    points = guess.resample((steps or max(guess.steps, 2)) + 1)
    return flatten("guess", placement.to_local(points[:, placement.kept]))


def _motion(solution: "Solution", stage: Stage) -> Motion:
    return Motion(
        status="solved" if solution.solved else "failed",
        message=solution.message,
        notes=tuple(stage.notes),
        energy=float(solution.energy),
        residuals=solution.residuals,
        iterations=int(solution.iterations),
        periodic=stage.periodic,
        up=stage.placement.up,
        dissipation=Dissipation(solution.inner, solution.outer),
        points=stage.to_scene(solution.points),
    )
