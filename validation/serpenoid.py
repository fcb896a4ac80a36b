"""The best elliptical gait among sine waves of curvature, against the free motion between its end poses."""

from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import minimize

import undula

from .figures import draw_poses, draw_rates, panels
from .report import Claim, percent, table
from .runs import UnsolvedError, follow, lift, lift_along_x, outer_share, paced_energy, spread
from .shapes import Floats, from_angles, travel

STRIDE = 0.5
MODEL = undula.Model(rigid=True)


class Result(NamedTuple):
    ellipse: Floats
    serpenoid: undula.Motion
    free: undula.Motion


def shapes(ellipse: Floats, points: int, steps: int) -> Floats:
    """The curvature is u sin + v cos of a wave along the body, and (u, v) goes once round the ellipse."""
    major, minor, tilt, u, v, waves = ellipse
    phases = np.linspace(0, 2 * np.pi, steps + 1)[:, None]
    loop = u + 1j * v + np.exp(1j * tilt) * (major * np.cos(phases) - 1j * minor * np.sin(phases))
    along = 2 * np.pi * waves * np.linspace(-0.5, 0.5, points)[1:-1]
    joints = (loop.real * np.sin(along) + loop.imag * np.cos(along)) / (points - 1)
    return from_angles(np.pad(joints, ((0, 0), (1, 0))).cumsum(axis=1))


def measure(points: int = 25, steps: int = 100) -> Result:
    @cache
    def lifted(*ellipse: float) -> undula.Motion:
        return lift(shapes(np.array(ellipse), points, steps), MODEL)

    best = minimize(
        lambda ellipse: 100 * lifted(*ellipse).energy,  # SLSQP's first step suits a cost of this size
        [6, 5, 0.3, 0.2, 0.2, 1.2],
        method="SLSQP",
        bounds=[(1, 15), (1, 15), (-np.pi, np.pi), (-3, 3), (-3, 3), (0.5, 3)],
        constraints={"type": "eq", "fun": lambda ellipse: travel(lifted(*ellipse).points) - STRIDE},
        options={"eps": 1e-6, "ftol": 1e-7, "maxiter": 200},
    )
    if not best.success:
        raise UnsolvedError(best.message)
    gait = lift_along_x(shapes(best.x, points, steps), MODEL)
    return Result(best.x, gait, follow(undula.Reach(gait.points[0], gait.points[-1], model=MODEL, steps=steps), gait))


def describe(result: Result) -> list[str]:
    (major, minor, *_, waves), serpenoid, free = result
    rows = [
        [name, f"{each.energy:.5f}", percent(outer_share(each)), percent(spread(each))]
        for name, each in (("Best serpenoid", serpenoid), ("Free", free))
    ]
    return [
        f"""A serpenoid body's curvature is one sine wave. SciPy picks the wavelength, and the ellipse that the wave's
        two coefficients go round, for the least energy at a stride of {STRIDE}. The best has {waves:.2f} waves and
        half-axes of {major:.2f} and {minor:.2f}. A `Reach` between its end poses then starts from it. The body is
        rigid, with {free.points.shape[1]} points and {free.steps} steps.""",
        table(["Motion", "Energy", "Outer share", "Range of the total rate"], rows),
    ]


def judge(result: Result) -> list[Claim]:
    _, serpenoid, free = result
    saving, by_timing = (1 - energy / serpenoid.energy for energy in (free.energy, paced_energy(serpenoid)))
    return [
        Claim(
            "the free motion beats the serpenoid at any timing",
            saving > by_timing,
            f"Timing alone saves {percent(by_timing)}.",
        ),
        Claim(
            "the saving, which the paper calls significant, is over 10 %",
            saving > 0.1,
            f"It is {percent(saving)}.",
        ),
    ]


def draw(result: Result) -> Figure:
    figure, axes = panels(1, 4, 3.3)
    for place, (name, motion) in enumerate((("best serpenoid", result.serpenoid), ("free", result.free))):
        draw_poses(axes[place], motion.resample(7), name, drop=0.25)
        draw_rates(axes[2 + place], motion, name)
        axes[2 + place].set(ylim=(0, 1.3 * result.serpenoid.dissipation.total.max()))
    axes[2].set(ylabel="rate of dissipation")
    axes[3].legend(fontsize=9)
    return figure
