"""Many solves at once. A stop ends those on threads at once; other executors finish those that have begun."""

from __future__ import annotations

import concurrent.futures
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, Literal, TypeVar, overload

from ..checking import checks
from ..errors import InputError
from ..motion import Motion
from ..problem import Problem
from ..terms import check_sendable
from .single import Flag, Solver, abandoned, check_watchers, processors, solve

T = TypeVar("T")

POLL = 0.05  # seconds
SHARED = ("solver", "effort", "time_limit")  # a fault in these is no one problem's


@overload
def solve_many(
    problems: Iterable[Problem], *, refusals: Literal["return"], **keys: Any
) -> list[Motion | InputError]: ...
@overload
def solve_many(problems: Iterable[Problem], *, refusals: Literal["raise"] = "raise", **keys: Any) -> list[Motion]: ...
def solve_many(  # type: ignore[misc]
    problems: Iterable[Problem],
    *,
    executor: Executor | None = None,
    solver: Solver = "newton",
    effort: float = 1,
    time_limit: float | None = None,
    guesses: Iterable[Motion | None] | None = None,
    progress: Callable[[float], object] | None = None,
    cancel: Flag | None = None,
    refusals: Literal["raise", "return"] = "raise",
) -> list[Any]:
    """One motion for each problem, in order, each solved on one thread. `time_limit` is for each.

    Without an `executor`, all of this machine's processors are used. `guesses` has a motion or None for each problem.
    `progress` and `cancel` are those of `solve`, for the whole call. A problem that was never begun fails.
    With `refusals="return"`, a refused problem has its `InputError` in place of a motion.
    """
    given = checks.list_of(checks.instance_of(Problem), "problem")("problems", _listed(problems))  # type: ignore[type-abstract]
    starts: Sequence[Motion | None] = [None] * len(given)
    if guesses is not None:
        starts = checks.list_of(checks.optional(checks.instance_of(Motion)), "guess")("guesses", _listed(guesses))
    if len(starts) != len(given):
        raise InputError("guesses", f"has {len(starts)} entries, but there are {len(given)} problems")
    is_raised = checks.one_of("raise", "return")("refusals", refusals) == "raise"
    if executor and isinstance(executor, concurrent.futures.ProcessPoolExecutor):  # others may send any function
        for problem in given:
            check_sendable(problem.terms)
    job = partial(_answer, is_raised=is_raised, solver=solver, effort=effort, time_limit=time_limit, threads=1)
    jobs = [partial(job, place, *each) for place, each in enumerate(zip(given, starts, strict=True), 1)]
    answers = run_all(jobs, executor, progress, cancel)
    return [answer or abandoned(problem, 0) for answer, problem in zip(answers, given, strict=True)]


def _listed(values: Any) -> Any:
    return list(values) if isinstance(values, Iterable) else values


def _answer(place: int, problem: Problem, guess: Motion | None, *, is_raised: bool, **keys: Any) -> Motion | InputError:
    try:
        return solve(problem, guess=guess, **keys)
    except InputError as error:
        if error.key in SHARED:
            raise
        if not is_raised:
            return error
        error.cause += f" (in problem {place})"
        error.args = error.key, error.cause, error.index
        raise


def run_all(
    jobs: Sequence[Callable[..., T]],
    executor: Executor | None,
    progress: Callable[[float], object] | None,
    cancel: Flag | None,
) -> list[T | None]:
    """What each job returns, or None if a stop came before it began. Each takes the keyword `cancel`."""
    check_watchers(progress, cancel)
    if executor is None:
        with ThreadPoolExecutor(processors()) as pool:
            return run_all(jobs, pool, progress, cancel)
    if not hasattr(executor, "submit"):
        raise InputError("executor", f"must be a concurrent.futures.Executor, not {checks.shown(executor)}")
    stop, futures, told = threading.Event(), list[Future[T]](), -1

    def halt() -> None:
        for future in futures:
            future.cancel()
        stop.set()

    def watch() -> None:
        nonlocal told
        before, told = told, sum(future.done() for future in futures)
        try:
            if progress and told > before:
                progress(told / len(futures))
        except StopIteration:
            halt()
        if cancel is not None and cancel.is_set():
            halt()

    own = stop if isinstance(executor, ThreadPoolExecutor) else None  # it cannot be sent to another process
    results = list[T | None]()
    try:
        futures.extend(executor.submit(job, cancel=own) for job in jobs)
        for future in futures:
            while not future.done():
                watch()
                wait([future], POLL)
            results.append(None if future.cancelled() else future.result())
        if futures:
            watch()
        return results
    finally:  # after an error or Ctrl-C, nothing more need run
        halt()
