"""Processor time and peak memory of the snake's long trips, beside a plain body's. Each has a new process."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import undula

from .. import problems
from ..clock import in_new_process, peak_megabytes, spent
from ..report import duration, figure, table
from . import trips
from .solving import warm_up

Trip = Callable[[float], undula.Problem]

FREE: dict[str, Trip] = {"Plain body": partial(problems.trip, undula.presets.SNAKE.points), "Snake": trips.free}
DIRECTED: dict[str, Trip] = {
    "Snake on a figure of eight": trips.figure_of_eight,
    "Snake among posts": trips.among_posts,
}


class Run(NamedTuple):
    seconds: float
    megabytes: int  # of the whole process
    added: int  # to what it had before the solve
    outcome: str


def run(lengths: Sequence[float]) -> str:
    """Directed trips have only the first length. Ratios are to the same trip at that length."""
    return tabled({name: (trip, lengths[: None if name in FREE else 1]) for name, trip in (FREE | DIRECTED).items()})


def tabled(cases: dict[str, tuple[Trip, Sequence[float]]]) -> str:
    rows = []
    for name, (trip, lengths) in cases.items():
        runs = {each: in_new_process(partial(_run, trip, each)) for each in lengths}
        first = runs[lengths[0]]
        for length, each in runs.items():
            ratios = map(figure, (each.seconds / first.seconds, each.megabytes / first.megabytes))
            memory = f"{each.megabytes} MB", f"{each.added} MB"
            rows.append([name, f"{length:g}", each.outcome, duration(each.seconds), *memory, *ratios])
    return table(["Trip", "Lengths", "Result", "Time", "Peak", "The solve's part", "Time ratio", "Peak ratio"], rows)


def _run(trip: Trip, length: float) -> Run:
    problem = trip(length)
    warm_up()
    before = peak_megabytes()
    seconds, motion = spent(partial(undula.solve, problem, threads=1))
    return Run(seconds, peak_megabytes(), peak_megabytes() - before, f"{motion.status}, {motion.steps} steps")
