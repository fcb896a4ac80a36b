"""One problem's solve, and its draft."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol, get_args

import numpy as np

from ..checking import checks
from ..errors import InputError
from ..media import Medium
from ..model import Model
from ..motion import VERSION, Dissipation, Motion
from ..problem import Gait, Problem, Reach
from ..staging.to_task import stage_problem
from ..stopping import OUT_OF_TIME, AbandonedError, watched
from ..traffic.avoiding import movers_of, solve_among_movers
from .handover import staged
from .repeated import Solver as Solver
from .repeated import Solves

if TYPE_CHECKING:
    from ..engine import Draft

SOLVERS: tuple[Solver, ...] = get_args(Solver)

DRAFT_EFFORT = 0.25
STRIDE_POINTS = 49  # enough for the most waves


class Flag(Protocol):
    def is_set(self) -> bool: ...


def solve(
    problem: Problem,
    *,
    solver: Solver = "newton",
    guess: Motion | None = None,
    effort: float = 1,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    cancel: Flag | None = None,
    time_limit: float | None = None,
) -> Motion:
    """The motion of least dissipation that a search finds. Check `solved` on the result.

    `guess` is a motion of the same body to start from, in place of the search. `effort` multiplies the search's starts;
    at 0, a guess that leads nowhere fails, where it would otherwise fall back on the search.
    `progress` is called with the share of the work done. The solve stops early, with the best motion so far, once
    `progress` raises `StopIteration`, `cancel` (such as a `threading.Event`) is set, or `time_limit` seconds are over.
    """
    checks.one_of(*SOLVERS)("solver", solver)
    seconds = checks.optional(checks.between(0))("time_limit", time_limit)
    deadline = math.inf if seconds is None else time.monotonic() + seconds
    check_watchers(progress, cancel)
    if solver != "newton" and isinstance(problem, Gait) and problem.move is None and not problem._air:
        raise InputError("move", f"is needed by {solver}; only the newton solver finds the best stride")
    if solver != "newton" and isinstance(problem, Reach) and problem.via and guess is None and not problem._air:
        raise InputError("guess", f"is needed by {solver} for key poses, since it cannot find their times")

    from ..engine import Control

    control = Control(
        threads=checks.optional(checks.whole(1, 1024))("threads", threads) or processors(),
        effort=checks.between(0, 1000, open_below=guess is None)("effort", effort),
        should_stop=lambda: time.monotonic() >= deadline or (cancel is not None and cancel.is_set()),
        report=progress or (lambda done: None),
    )
    solves = Solves(solver, guess, control)
    try:
        with watched(control.watch):
            if movers_of(problem):
                motion = solve_among_movers(problem, solves.fully, control.stopping, solves.briefly)
            else:
                motion = solves.within(control, problem)
    except InputError as error:
        if control.effort or error.time in (None, 0, 1):
            raise
        motion = replace(abandoned(problem, control.iterations), message=f"Near the guess, {error.cause}.")
    except AbandonedError:
        motion = abandoned(problem, control.iterations)
    control.done = 1.0
    control.tell()
    return motion


def check_watchers(progress: object, cancel: object) -> None:
    if not (progress is None or callable(progress)):
        raise InputError("progress", f"must be a function, not {checks.shown(progress)}")
    if not (cancel is None or callable(getattr(cancel, "is_set", None))):
        raise InputError("cancel", f"must be like a threading.Event, not {checks.shown(cancel)}")


def abandoned(problem: Problem, iterations: int) -> Motion:
    """A failed motion that stays at the start."""
    start, skeleton = problem.start, problem.skeleton
    still: dict[str, Any] = {"points": [start] * 3}
    if skeleton:
        still = {"skeleton": skeleton, "positions": [start.position] * 3, "rotations": [start.rotations] * 3}
    return Motion(
        status="failed",
        message=OUT_OF_TIME,
        energy=0.0,
        iterations=iterations,
        up=problem.normal,
        dissipation=Dissipation(np.zeros(2), np.zeros(2)),
        **still,
        timing=problem.timing,
        medium=problem.medium,
        model=problem.model,
        version=VERSION,
    )


def draft(problem: Problem, earlier: Draft | Motion | None, cancel: Flag | None) -> tuple[Motion, Draft | None]:
    """A motion for a preview, and what the next one goes on from. It is not public.

    One that has followed a drag from an `earlier` draft is only nearly horizontal, and has no residuals.
    """
    from ..engine import Control, Draft, draft_task

    task, guess, to_motion = staged(problem, earlier if isinstance(earlier, Motion) else None, draft=True)
    control = Control(effort=DRAFT_EFFORT, draft=True, should_stop=lambda: cancel is not None and cancel.is_set())
    solution, kept = draft_task(task, earlier if isinstance(earlier, Draft) else guess, control)
    return to_motion(solution, control.notes), kept


def project(problem: Problem, guess: Motion, cancel: Flag | None) -> Motion:
    """The physical motion nearest to a guess that is nearly so, at the guess's own steps. It is not public."""
    from ..engine import Control, project_task

    task, poses, to_motion = staged(problem, guess)
    assert poses is not None
    control = Control(should_stop=lambda: cancel is not None and cancel.is_set())
    return to_motion(project_task(task, poses, control), control.notes)


def refusal(problem: Problem) -> InputError | None:
    """Why a solve would refuse the problem before any search, if it would. It is not public."""
    try:
        staged(problem, None, draft=True)
    except InputError as error:
        return error
    return None


def stride_of(model: Model, medium: Medium | None = None) -> float:
    """Roughly how many body lengths a beat carries a slender body. It is not public."""
    from ..engine import stride_in

    return stride_in(stage_problem(Gait(np.linspace([0, 0], [-1, 0], STRIDE_POINTS), model=model, medium=medium))[0])


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
