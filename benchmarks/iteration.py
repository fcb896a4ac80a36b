"""One Newton iteration against LAPACK, and how its cost grows.

An iteration is timed on a corner at 33 points and 256 steps, with its derivatives, factorisations and line search.
LAPACK only factors one block-tridiagonal matrix of the same size.
"""

import functools
import math
from collections.abc import Callable, Mapping

import undula

from . import descent, lapack, problems
from .report import duration, figure, table

POINTS, STEPS = 33, 256
BODIES = {"rigid": True, "elastic": False}
TURNS = 3  # that two sizes take, so that a slow spell of the machine hits both
POINT_COUNTS = (9, 17, 33, 64)


def _of_corner(
    points: int, steps: int, *, rigid: bool, portable: bool = False, spatial: bool = False
) -> descent.Descent:
    return descent.measure(problems.corner(points, steps, rigid=rigid, spatial=spatial), portable=portable)


_measure = functools.cache(_of_corner)


def against_lapack() -> str:
    rows = []
    for body, rigid in BODIES.items():
        ours = _measure(POINTS, STEPS, rigid=rigid)
        theirs = lapack.seconds_to_factor(STEPS + 1, ours.block)
        work = [figure(ours.factorisations), figure(ours.projections)]
        rows.append(
            [body, ours.block, *work, *map(duration, (ours.seconds, *theirs)), figure(ours.seconds / min(theirs))]
        )
    header = ["Body", "Block", "Factorisations", "Projections", "Iteration", "potrf, trsm, syrk", "pbtrf", "Ratio"]
    return table(header, rows)


def in_space() -> str:
    rows, sizes = [], ((STEPS, False), (STEPS, True), (10 * STEPS, True))
    for body, rigid in BODIES.items():
        turns = [
            [_of_corner(POINTS, steps, rigid=rigid, spatial=spatial) for steps, spatial in sizes] for _ in range(2)
        ]
        flat, few, many = map(min, zip(*turns, strict=True))
        against_plane = [duration(flat.seconds), duration(few.seconds), figure(few.seconds / flat.seconds)]
        longer = [duration(many.seconds), figure(many.seconds / few.seconds), figure(many.megabytes / few.megabytes)]
        rows.append([body, few.block, *against_plane, *longer])
    longer = [f"In space at {10 * STEPS} steps", "Its ratio of time", "And of memory"]
    return table(["Body", "Block", "In the plane", "In space", "Ratio", *longer], rows)


def growth() -> str:
    corners = {body: functools.partial(problems.corner, POINTS, rigid=rigid) for body, rigid in BODIES.items()}
    return "\n\n".join([in_steps(corners), _in_points(), _by_kernels()])


def in_steps(cases: Mapping[str, Callable[[int], undula.Problem]]) -> str:
    rows = []
    for body, at in cases.items():
        turns = [[descent.measure(at(steps)) for steps in (STEPS, 10 * STEPS)] for _ in range(TURNS)]
        few, many = map(min, zip(*turns, strict=True))
        times = [duration(few.seconds), duration(many.seconds), figure(many.seconds / few.seconds)]
        memory = [f"{figure(few.megabytes)} MB", f"{figure(many.megabytes)} MB", figure(many.megabytes / few.megabytes)]
        rows.append([body, *times, *memory])
    sizes = [f"at {STEPS} steps", f"at {10 * STEPS}", "Ratio"]
    return table(["Body", f"Iteration {sizes[0]}", *sizes[1:], f"Memory {sizes[0]}", *sizes[1:]], rows)


def _in_points() -> str:
    rows = []
    for body, rigid in BODIES.items():
        times = [_measure(points, STEPS, rigid=rigid).seconds for points in POINT_COUNTS]
        power = math.log(times[-1] / times[-2]) / math.log(POINT_COUNTS[-1] / POINT_COUNTS[-2])
        rows.append([body, *map(duration, times), figure(power)])
    return table(["Body", *(f"{points} points" for points in POINT_COUNTS), "Power, over the last two"], rows)


def _by_kernels() -> str:
    rows = []
    for body, rigid in BODIES.items():
        portable, chosen = _measure(POINTS, STEPS, rigid=rigid, portable=True), _measure(POINTS, STEPS, rigid=rigid)
        rows.append(
            [body, duration(portable.seconds), duration(chosen.seconds), figure(portable.seconds / chosen.seconds)]
        )
    return table(["Body", portable.kernels, chosen.kernels, "Ratio"], rows)
