"""Wall time, processor time and peak memory."""

import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

MOST_REPEATS = 7
ENOUGH = 0.5  # seconds


def timed(work: Callable[[], T], clock: Callable[[], float] = time.perf_counter) -> tuple[float, T]:
    began = clock()
    result = work()
    return clock() - began, result


def spent(work: Callable[[], T]) -> tuple[float, T]:
    """Processor time."""
    return timed(work, time.process_time)


def fastest(
    work: Callable[[], T], enough: float = ENOUGH, measure: Callable[[Callable[[], T]], tuple[float, T]] = timed
) -> tuple[float, T]:
    """The best of as many runs as begin within `enough` seconds, since noise only ever adds time."""
    runs = [measure(work)]
    while len(runs) < MOST_REPEATS and sum(seconds for seconds, _ in runs) < enough:
        runs.append(measure(work))
    return min(runs, key=lambda run: run[0])


def peak_megabytes() -> int:
    """Unlike getrusage's, this peak does not include the parent's."""
    [peak] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(peak) >> 10


def in_new_process(work: Callable[[], T]) -> T:
    """For measuring memory, since a peak never falls."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work).result()
