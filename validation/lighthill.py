"""The efficiency of long sawtooth waves, taken to the limit, and that of the best finite gaits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_poses, panels
from .report import Check, Claim, checks, met, percent, table
from .runs import WATER, efficiency, lift, search
from .shapes import Floats, from_angles, straight

ANISOTROPY = float(np.mean(WATER.anisotropy))
BOUND, BEST_SLOPE = (1 - ANISOTROPY**0.5) ** 2, float(np.degrees(np.arctan(ANISOTROPY**0.25)))
SLOPES = np.linspace(30, 50, 7)  # degrees
WAVES, EDGES = 8, 32  # of the finest sawtooth; the edges are those of one flank
GAITS = ((9, 1e-4), (33, 1e-4), (33, 1e-5), (33, 1e-6), (64, 1e-6))  # points and bend


class Result(NamedTuple):
    finest: Floats  # the efficiency at each of SLOPES
    limit: Floats
    gaits: dict[tuple[int, float], undula.Motion]


def sawtooth(slope: float, waves: int, edges: int) -> float:
    """The efficiency of one cycle, in which the corners move by an edge in each step."""
    flanks = (np.arange(2 * edges * waves) - np.arange(2 * edges + 1)[:, None]) // edges
    return efficiency(lift(from_angles(np.radians(slope) * (1 - 2 * (flanks % 2))), WATER))


def measure(waves: int = WAVES, edges: int = EDGES, gaits: Sequence[tuple[int, float]] = GAITS) -> Result:
    sizes = ((waves, edges), (waves, edges // 2), (waves // 2, edges))
    finest, blunter, shorter = (np.array([sawtooth(slope, *size) for slope in SLOPES]) for size in sizes)
    # The corners' error is of first order in the edge, and that of the body's yaw of second order in the wavelength.
    limit = finest + (finest - blunter) + (finest - shorter) / 3
    best = {
        (points, bend): search(undula.Gait(straight(points), model=replace(WATER, bend=bend), steps=96))
        for points, bend in gaits
    }
    return Result(finest, limit, best)


def peak(efficiencies: Floats) -> tuple[float, float]:
    slopes = np.linspace(SLOPES[0], SLOPES[-1], 20001)
    curve = np.polyval(np.polyfit(SLOPES, efficiencies, 4), slopes)
    return float(slopes[curve.argmax()]), float(curve.max())


def compare(result: Result) -> list[Check]:
    slope, best = peak(result.limit)
    return [Check("Bound (%)", 100 * BOUND, 100 * best), Check("Slope (°)", BEST_SLOPE, slope)]


def outer_efficiency(motion: undula.Motion) -> float:
    return efficiency(motion, float(motion.dissipation.outer.mean()) / 2)


def describe(result: Result) -> list[str]:
    rows = [
        [points, f"{bend:g}", percent(outer_efficiency(each), ".2f")] for (points, bend), each in result.gaits.items()
    ]
    return [
        f"""An endless sawtooth is the most efficient planar wave, with (1 − √anisotropy)². Here `lift` moves sawteeth
        at anisotropy {WATER.anisotropy}. The finest has {WAVES} waves of {2 * EDGES} edges and peaks at
        {percent(peak(result.finest)[1], ".2f")}. Two more, with half the waves and with half the edges, extrapolate it
        to the endless, sharp wave.""",
        checks(compare(result), "Closed form"),
        "Free gaits at their best stride, counting only the outer dissipation:",
        table(["Points", "`bend`", "Efficiency"], rows),
    ]


def judge(result: Result) -> list[Claim]:
    best = max(map(outer_efficiency, result.gaits.values()))
    statement = "the best free gait lies between the 6 %‡ of Spagnolie and Lauga (arXiv 0909.4826) and the bound"
    return [
        met(compare(result)),
        Claim(statement, 0.06 < best < BOUND, f"It reaches {percent(best / BOUND, '.0f')} of the bound."),
    ]


def draw(result: Result) -> Figure:
    figure, (curves, poses) = panels(1, 2, 3.8)
    (points, bend), gait = list(result.gaits.items())[-1]
    curves.axhline(100 * BOUND, color="k", ls=":", label="Lighthill's bound")
    curves.plot(SLOPES, 100 * result.limit, "o-", label="sawtooth, extrapolated")
    curves.plot(SLOPES, 100 * result.finest, "s-", label="finest sawtooth")
    curves.set(xlabel="slope (°)", ylabel="efficiency (%)")
    curves.legend(fontsize=9)
    draw_poses(poses, gait.resample(5), f"free gait: {points} points, bend {bend:g}", drop=0.2)
    return figure
