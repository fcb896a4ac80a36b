"""Wall time."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

MOST_REPEATS = 7
ENOUGH = 0.5  # seconds


def timed(work: Callable[[], T]) -> tuple[float, T]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def fastest(work: Callable[[], T], enough: float = ENOUGH) -> tuple[float, T]:
    """The best of as many runs as begin within `enough` seconds, since noise only ever adds time."""
    runs = [timed(work)]
    while len(runs) < MOST_REPEATS and sum(seconds for seconds, _ in runs) < enough:
        runs.append(timed(work))
    return min(runs, key=lambda run: run[0])
