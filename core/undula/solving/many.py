"""Many solves at once. Ctrl-C stops those on threads at once; other executors finish those that have begun."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING

from ..checking import checks
from ..errors import InputError
from ..motion import Motion
from ..problem import Problem
from .single import Solver, processors, solve

if TYPE_CHECKING:
    pass


def solve_many(
    problems: Iterable[Problem],
    *,
    executor: Executor | None = None,
    solver: Solver = "newton",
    effort: float = 1,
    time_limit: float | None = None,
) -> list[Motion]:
    """One motion for each problem, in order, each solved on one thread. `time_limit` is for each.

    Without an `executor`, all of this machine's processors are used.
    """
    given = checks.list_of(checks.instance_of(Problem), "problem")(  # type: ignore[type-abstract]
        "problems", list(problems) if isinstance(problems, Iterable) else problems
    )
    if executor is None:
        with ThreadPoolExecutor(processors()) as pool:
            return solve_many(given, executor=pool, solver=solver, effort=effort, time_limit=time_limit)
    if not hasattr(executor, "submit"):
        raise InputError("executor", f"must be a concurrent.futures.Executor, not {checks.shown(executor)}")
    stop = threading.Event()
    cancel = stop if isinstance(executor, ThreadPoolExecutor) else None  # it cannot be sent to another process
    job = partial(solve, solver=solver, effort=effort, time_limit=time_limit, threads=1, cancel=cancel)
    futures = list[Future[Motion]]()
    try:
        futures.extend(executor.submit(job, problem) for problem in given)
        return [_result(future, place) for place, future in enumerate(futures, 1)]
    finally:  # after an error or Ctrl-C, nothing more need run
        for future in futures:
            future.cancel()
        stop.set()


def _result(future: Future[Motion], place: int) -> Motion:
    try:
        return future.result()
    except InputError as error:
        if error.key in ("solver", "effort", "time_limit"):  # the same for all
            raise
        raise InputError(error.key, f"{error.cause} (in problem {place})", error.index) from None
