"""Whole solves through the public interface: on two threads, from a warm start, and at scale."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import undula

from . import problems
from .clock import MOST_REPEATS, fastest, timed
from .internals import share_in_newton
from .report import duration, figure, table

NUDGE = 0.02 * np.exp(0.25j * np.pi)  # body lengths
ENOUGH = 1.5  # seconds
EDITABLE: dict[str, Callable[..., undula.Problem]] = {
    "Corner, 17 points": problems.corner,
    "Corner, 17 points, elastic": partial(problems.corner, rigid=False),
    "Gait, 17 points": partial(problems.gait, 17),
    "Maneuver, 17 points": partial(problems.swerve, 17),
    "3 body lengths, 33 points": partial(problems.trip, 33, 3),
}


def threads() -> str:
    rows = []
    with ProcessPoolExecutor(2) as pool:
        for name, make in EDITABLE.items():
            alone, shared = (partial(undula.solve, make(), threads=count) for count in (1, 2))
            same = "yes" if np.array_equal(alone().points, shared().points) else "no"
            turns = [
                (_seconds(alone), _seconds(shared), max(pool.map(_seconds, [alone, alone])))
                for _ in range(MOST_REPEATS)
            ]
            one, two, side_by_side = np.min(turns, axis=0)
            limits = [f"{1 - share_in_newton(alone):.0%}".replace("%", " %"), figure(2 * one / side_by_side)]
            rows.append([name, duration(one), duration(two), same, figure(one / two), *limits])
    return table(["Problem", "One thread", "Two threads", "Same motion", "Ratio", "In Python", "Two processes"], rows)


def warm() -> str:
    rows = []
    for name, make in EDITABLE.items():
        edited = make(nudge=NUDGE)
        (slow, cold), (quick, resumed) = _solve(edited), _solve(edited, guess=undula.solve(make()))
        energies = f"{resumed.energy / cold.energy:.4f}"
        rows.append(
            [name, _time(slow, cold), _time(quick, resumed), resumed.iterations, energies, figure(slow / quick)]
        )
    return table(["Problem", "Cold", "Warm", "Warm iterations", "Energy, warm over cold", "Ratio"], rows)


def scale() -> str:
    runs = {
        "Corner, 17 points, with its whole search": _solve(problems.corner()),
        "Its warm re-solve": _solve(problems.corner(nudge=NUDGE), guess=undula.solve(problems.corner())),
        "20 body lengths, 33 points": _solve(problems.trip(33, 20)),
        "50 body lengths, 17 points": _solve(problems.trip(17, 50)),
        "Corner, 500 points": _solve(problems.corner(500)),
    }
    rows = [
        [name, _time(seconds, motion), motion.steps, f"{motion.energy:.5g}"] for name, (seconds, motion) in runs.items()
    ]
    return table(["Problem", "Time", "Steps", "Energy"], rows)


def _solve(
    problem: undula.Problem, guess: undula.Motion | None = None, threads: int | None = None
) -> tuple[float, undula.Motion]:
    return fastest(lambda: undula.solve(problem, guess=guess, threads=threads), ENOUGH)


def _time(seconds: float, motion: undula.Motion) -> str:
    return duration(seconds) + ("" if motion.solved else f" ({motion.status})")


def _seconds(work: Callable[[], object]) -> float:
    return timed(work)[0]
