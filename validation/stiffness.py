"""Purcell's swimmer goes half its farthest distance, under several bend weights."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

import undula

from .figures import draw_loop, draw_rates, panels, shades
from .report import Claim, percent, table
from .runs import WATER, outer_share
from .shapes import joint_angles, travel
from .three_links import RATIO, branch, circle, peak_angle, stroke

BENDS = (0, 1e-4, 1e-3, 1e-2, 1e-1)

Result = tuple[undula.Motion, dict[float, undula.Motion]]


def measure(steps: int = 192) -> Result:
    farthest = branch(RATIO, steps)[-1]
    half = travel(farthest.points) / 2
    return farthest, {bend: stroke(circle(), half, steps, replace(WATER, bend=bend)) for bend in BENDS}


def dent(motion: undula.Motion) -> float:
    """The share of its convex hull that the loop leaves out."""
    loop = joint_angles(motion.points)
    area = abs(np.sum(loop[:-1, 0] * loop[1:, 1] - loop[1:, 0] * loop[:-1, 1])) / 2
    return max(0.0, float(1 - area / ConvexHull(loop).volume))


def elongation(motion: undula.Motion) -> float:
    """The loop's extent where the joints bend alike, into a C, over that where they bend into an S."""
    front, rear = joint_angles(motion.points).T
    return float(np.ptp(front + rear) / np.ptp(front - rear))


def describe(result: Result) -> list[str]:
    _, strokes = result
    rows = [
        [
            f"{bend:g}",
            f"{each.energy:.4f}",
            percent(outer_share(each)),
            f"{peak_angle(each):.3f}",
            f"{elongation(each):.2f}",
            percent(dent(each), ".2f"),
        ]
        for bend, each in strokes.items()
    ]
    supple = next(iter(strokes.values()))
    return [
        f"""At half the farthest distance, X {travel(supple.points):.4f}, the paper finds convex loops whose form
        depends on the bend weight. Elongation is the loop's extent towards C shapes over that towards S shapes, and the
        dent is the share of its convex hull that it leaves out.""",
        table(["`bend`", "Energy", "Outer share", "Peak angle (rad)", "Elongation", "Dent"], rows),
    ]


def judge(result: Result) -> list[Claim]:
    farthest, strokes = result
    elongations = [elongation(each) for each in strokes.values()]
    return [
        Claim(
            "every dent is under 0.1 %",
            max(map(dent, strokes.values())) < 1e-3,
            f"The farthest stroke's is {percent(dent(farthest))}.",
        ),
        Claim("`bend` changes the elongation by over 10 %", max(elongations) > 1.1 * min(elongations)),
    ]


def draw(result: Result) -> Figure:
    farthest, strokes = result
    figure, (loops, rates) = panels(1, 2, 3.8, width_ratios=(1, 1))
    for (bend, motion), colour in zip(strokes.items(), shades(len(strokes)), strict=True):
        draw_loop(loops, motion, f"bend {bend:g}", color=colour)
    draw_loop(loops, farthest, "farthest", color="grey", ls=":")
    figure.legend(loc="outside left center", frameon=False)
    draw_rates(rates, strokes[BENDS[2]], f"bend {BENDS[2]:g}")
    rates.set(ylabel="rate of dissipation", ylim=(0, 1.25 * strokes[BENDS[2]].dissipation.total.max()))
    rates.legend(ncols=3, fontsize=9, loc="upper center")
    return figure
