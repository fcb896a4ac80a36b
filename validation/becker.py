"""Purcell's swimmer moves one joint at a time, round a square in the joint angles."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import minimize

import undula

from .figures import draw_poses, panels
from .report import Check, Claim, checks, met
from .runs import WATER, UnsolvedError, efficiency, lift, paced_energy
from .shapes import along_x, travel
from .three_links import swimmer

ANGLES = np.linspace(5, 110, 22)  # degrees
SMALL = 0.01  # radians


class Result(NamedTuple):
    angle: float
    ratio: float
    best: undula.Motion
    sixty: undula.Motion
    small: undula.Motion
    sweeps: dict[float, list[undula.Motion]]  # by the link ratio


def square(angle: float, ratio: float, steps: int) -> undula.Motion:
    times, corners = np.linspace(0, 4, steps + 1), np.array([[1, -1, -1, 1, 1], [1, 1, -1, -1, 1]])
    return lift(swimmer(angle * np.transpose([np.interp(times, range(5), joint) for joint in corners]), ratio), WATER)


def paced_efficiency(motion: undula.Motion) -> float:
    return efficiency(motion, paced_energy(motion))


def measure(steps: int = 256) -> Result:
    best = minimize(lambda x: -paced_efficiency(square(x[0], x[1], steps)), [1, 1], method="Nelder-Mead")
    if not best.success:
        raise UnsolvedError(best.message)
    angle, ratio = map(float, best.x)
    sweeps = {each: [square(size, each, steps) for size in np.radians(ANGLES)] for each in (1, ratio)}
    return Result(
        angle, ratio, square(angle, ratio, steps), square(np.pi / 3, 1, steps), square(SMALL, 1, steps), sweeps
    )


def compare(result: Result) -> list[Check]:
    return [
        Check("Most efficient: η", 0.809, result.ratio),
        Check("Most efficient: angle (°)", 64.9, np.degrees(result.angle)),
        Check("Most efficient: X", 0.0749, travel(result.best.points)),
        Check("Most efficient: efficiency (%)", 0.771, 100 * paced_efficiency(result.best)),
        Check("±60°, equal links: X", 0.06375, travel(result.sixty.points)),
        Check("±60°, equal links: efficiency (%)", 0.738, 100 * paced_efficiency(result.sixty)),
        Check(f"±{SMALL} rad, equal links: X / angle²", 0.0823, travel(result.small.points) / SMALL**2),
    ]


def describe(result: Result) -> list[str]:
    return [
        f"""The swimmer of experiment 6 moves one joint at a time. `lift` gives each stroke in {result.best.steps}
        steps, its efficiency is that at a constant rate, and SciPy picks the angle and η. Becker, Koehler and
        Stone (2003) give η 0.81‡ and 0.77 %‡.""",
        checks(compare(result)),
    ]


def judge(result: Result) -> list[Claim]:
    return [met(compare(result))]


def draw(result: Result) -> Figure:
    figure, (distances, efficiencies, poses) = panels(1, 3, 3.6, width_ratios=(3, 3, 2))
    for ratio, strokes in result.sweeps.items():
        distances.plot(ANGLES, [travel(each.points) for each in strokes], label=f"η {ratio:.3g}")
        efficiencies.plot(ANGLES, [100 * paced_efficiency(each) for each in strokes])
    distances.plot(
        ANGLES[:11], compare(result)[-1].ours * np.radians(ANGLES[:11]) ** 2, "k:", label="small angles, η 1"
    )
    efficiencies.plot(np.degrees(result.angle), 100 * paced_efficiency(result.best), "C1o")
    distances.set(xlabel="angle (°)", ylabel="travel in one stroke, X")
    efficiencies.set(xlabel="angle (°)", ylabel="efficiency (%)")
    distances.legend(fontsize=9)
    draw_poses(poses, along_x(result.best.points)[:: result.best.steps // 4], "the best square", drop=0.5)
    return figure
