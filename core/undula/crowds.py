"""Many problems at once, on any executor."""

from collections.abc import Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor

from . import checks
from .errors import InputError
from .motion import Motion
from .problem import Problem
from .solving import Solver, processors, solve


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
    futures = [
        executor.submit(solve, problem, solver=solver, effort=effort, time_limit=time_limit, threads=1)
        for problem in given
    ]
    try:
        return [_result(future, place) for place, future in enumerate(futures, 1)]
    finally:
        for future in futures:
            future.cancel()  # after an error or Ctrl-C, what has not begun need not run


def _result(future: Future[Motion], place: int) -> Motion:
    try:
        return future.result()
    except InputError as error:
        if error.key in ("solver", "effort", "time_limit"):  # the same for all
            raise
        raise InputError(error.key, f"{error.cause} (in problem {place})", error.index) from None
