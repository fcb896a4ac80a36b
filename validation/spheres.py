"""Three spheres in a line, whose two arms change length: the square stroke, and the cheapest that goes as far."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import panels
from .report import TOLERANCE, Check, Claim, checks, met, percent
from .runs import lift, paced_energy, search, spread
from .shapes import Floats, edge_lengths

RADIUS, ARM, SHORT = 1, 10, 6
TRAVEL, SQUARE, BEST = 0.165019, 3691.8, 2938  # the reference's travel and dissipations
MODEL, MEDIUM = undula.Model(bend=0, strain=0), undula.Spheres(RADIUS)


class Result(NamedTuple):
    square: undula.Motion
    best: undula.Motion


def square_stroke(steps: int) -> Floats:
    """The rear arm shortens, then the front one, and they extend in that order."""
    corners = ([ARM, ARM, SHORT, SHORT, ARM], [ARM, SHORT, SHORT, ARM, ARM])
    front, rear = (np.interp(np.linspace(0, 4, steps + 1), range(5), arm) for arm in corners)
    return np.stack([front, 0 * front, -rear], axis=1)[..., None] * [1, 0]


def measure(steps: int = 256) -> Result:
    shapes = square_stroke(steps)
    best = search(undula.Gait(shapes[0], (TRAVEL, 0), model=MODEL, medium=MEDIUM, steps=steps))
    return Result(lift(shapes, MODEL, MEDIUM), best)


def advance(motion: undula.Motion) -> Floats:
    """Of the mean of the spheres, at each pose."""
    return (motion.points - motion.points[0])[..., 0].mean(axis=1)


def compare(result: Result) -> list[Check]:
    return [
        Check("Square stroke: travel", TRAVEL, advance(result.square)[-1]),
        Check("Square stroke: dissipation", SQUARE, 2 * paced_energy(result.square)),
        Check("Best stroke: dissipation", BEST, 2 * result.best.energy),
    ]


def describe(result: Result) -> list[str]:
    return [
        f"""[Spheres](scripting/media.md) of radius {RADIUS} have two arms of {ARM}, which shorten to {SHORT} in turn
        and extend in that order. A `Gait` with no guess then goes as far from the same arms. Lengths are in scene
        units, viscosity and period are 1, and there are {result.best.steps} steps. The dissipation is twice the
        `energy`, at a constant rate.""",
        checks(compare(result)),
    ]


def judge(result: Result) -> list[Claim]:
    *square, best = compare(result)  # the last is only the best that was found, so it may be beaten
    saving = 1 - result.best.energy / paced_energy(result.square)
    statement = "the best stroke beats the square, at a rate that is constant to 1 %"
    return [
        met(square),
        Claim("the best stroke dissipates at most 1 % more than the reference's best", best.error <= TOLERANCE),
        Claim(statement, saving > 0 and spread(result.best) < 0.01, f"It saves {percent(saving)}."),
    ]


def draw(result: Result) -> Figure:
    figure, (loops, advances) = panels(1, 2, 3.2)
    for name, motion in result._asdict().items():
        loops.plot(*edge_lengths(motion.points).T, label=name)
        advances.plot(np.linspace(0, 1, motion.steps + 1), advance(motion))
    loops.set(xlabel="front arm", ylabel="rear arm", aspect="equal")
    advances.set(xlabel="time", ylabel="advance of the spheres' mean")
    loops.legend(fontsize=9, loc="lower center")
    return figure
