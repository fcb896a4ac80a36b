"""Tam and Hosoi's strokes for efficiency and for distance, the best links, and the cheaper off-centre stroke."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_loop, draw_pose, panels, shades
from .report import TOLERANCE, Check, Claim, checks, met, percent
from .runs import WATER, efficiency, search
from .shapes import Floats, centre, travel
from .three_links import MOST_SPREAD, RATIO, branch, circle, link_ratio, loop_centre, peak_angle, stroke, swimmer

RATIOS = np.linspace(0.55, 0.8, 6)
STRIDE, COARSE = 0.0898, 96  # of the reference's energies


class Result(NamedTuple):
    efficient: undula.Motion
    equal_links: undula.Motion
    branch: list[undula.Motion]
    farthest: Floats  # at each of RATIOS
    relinked: undula.Motion
    centred: undula.Motion
    off_centre: undula.Motion
    best_off_centre: undula.Motion
    midpoint_rule: undula.Motion


def measure(steps: int = 256) -> Result:
    strokes = branch(RATIO, steps)
    centred = stroke(circle(), STRIDE, COARSE)
    off_centre = search(undula.Gait(swimmer([0, 0]), (STRIDE, 0), model=WATER, steps=COARSE))
    return Result(
        efficient=stroke(circle(1), None, steps, free_links=True),
        equal_links=stroke(circle(1), None, steps),
        branch=strokes,
        farthest=np.array([travel(branch(ratio, steps)[-1].points) for ratio in RATIOS]),
        relinked=stroke(strokes[-1], travel(strokes[-1].points), steps, free_links=True),
        centred=centred,
        off_centre=off_centre,
        best_off_centre=stroke(off_centre, None, steps),
        midpoint_rule=stroke(centred, STRIDE, steps, replace(WATER, scheme="paper")),
    )


def compare(result: Result) -> list[Check]:
    ratios = np.linspace(RATIOS[0], RATIOS[-1], 2501)
    farthest = np.polyval(np.polyfit(RATIOS, result.farthest, 3), ratios)
    best, equal = result.efficient, result.equal_links
    return [
        Check("Most efficient: η", 0.748, link_ratio(best)),
        Check("Most efficient: X", 0.0898, travel(best.points)),
        Check("Most efficient: efficiency (%)", 1.308, 100 * efficiency(best)),
        Check("Most efficient: peak angle (rad)", 1.46, peak_angle(best)),
        Check("Equal links: X", 0.0840, travel(equal.points)),
        Check("Equal links: efficiency (%)", 1.237, 100 * efficiency(equal)),
        Check("Farthest: η", 0.671, ratios[farthest.argmax()]),
        Check("Farthest: X", 0.1122, farthest.max()),
        Check(f"Farthest at η {RATIO}: X", 0.1116, travel(result.branch[-1].points)),
        Check(f"Centred, X {STRIDE} in {COARSE} steps: energy", 0.15449, result.centred.energy),
        Check("The same: efficiency (%)", 1.305, 100 * efficiency(result.centred)),
        Check(f"Off-centre, X {STRIDE} in {COARSE} steps: energy", 0.10441, result.off_centre.energy),
        Check("The same: efficiency (%)", 1.93, 100 * efficiency(result.off_centre)),
    ]


def describe(result: Result) -> list[str]:
    return [
        f"""Three rigid links swim at anisotropy {WATER.anisotropy}, with no inner dissipation and
        {result.efficient.steps} steps. η is the middle link over one arm, X the travel in one stroke, and efficiency is
        anisotropy · X² / (2 · energy). Each centred stroke starts from a circle in the joint angles, with `effort=0`,
        and `pin="constant"` finds η. The farthest comes from raising X until the solve fails, or its rate varies by
        over {percent(MOST_SPREAD, ".0f")}. The off-centre stroke is found with no guess. Tam and Hosoi (2007) give
        η 0.747‡ and 1.30 %‡ for the most efficient.""",
        checks(compare(result)),
    ]


def judge(result: Result) -> list[Claim]:
    far, off, best = result.branch[-1], result.off_centre, result.best_off_centre
    front, rear = (f"{angle:.2f}".replace("-", "−") for angle in loop_centre(off))
    midpoint = efficiency(result.midpoint_rule)
    return [
        met(compare(result)),
        Claim(
            f"other links go as far as those of η {RATIO} for less",
            result.relinked.energy < (1 - TOLERANCE) * far.energy,
            f"η {link_ratio(result.relinked):.3f} saves {percent(1 - result.relinked.energy / far.energy)}.",
        ),
        Claim(
            "the centred stroke is the cheapest",
            result.centred.energy < (1 + TOLERANCE) * off.energy,
            f"""The search's stroke lies about the joint angles ({front}, {rear}). At its best stride it is
            {efficiency(best) / efficiency(result.efficient):.2f} times as efficient (Raz and Avron, arXiv 0706.3906:
            1.53‡), and folds to {np.degrees(peak_angle(best)):.0f}°. The links do not feel each other's flow here.""",
        ),
        Claim(
            "the `paper` scheme, in which a link spins for free, gives the same efficiency",
            abs(midpoint / efficiency(result.centred) - 1) < TOLERANCE,
            f"It gives {percent(midpoint, '.2f')} at X {STRIDE}.",
        ),
    ]


def draw(result: Result) -> Figure:
    figure, (loops, efficiencies, poses) = panels(1, 3, 3.9)
    draw_loop(loops, result.efficient, "most efficient")
    draw_loop(loops, result.branch[-1], f"farthest at η {RATIO}")
    draw_loop(loops, result.relinked, "as far, with the best links", ls="--")
    draw_loop(loops, result.off_centre, "off-centre")
    for strokes, style, label in (
        (result.branch, "k.-", f"centred, η {RATIO}"),
        ([result.off_centre, result.best_off_centre], "C3o", "off-centre"),
    ):
        efficiencies.plot(
            [travel(each.points) for each in strokes], [100 * efficiency(each) for each in strokes], style, label=label
        )
    efficiencies.set(xlabel="travel in one stroke, X", ylabel="efficiency (%)", ylim=(0, None))
    efficiencies.set_box_aspect(1)
    for column, motion in enumerate((result.efficient, result.branch[-1], result.off_centre)):
        for row, (pose, colour) in enumerate(zip(motion.resample(7), shades(7), strict=True)):
            draw_pose(poses, pose[:, :2] - centre(pose) + [1.15 * column, -0.55 * row], colour)
    poses.set(xticks=1.15 * np.arange(3), xticklabels=["efficient", "farthest", "off-centre"], yticks=[])
    efficiencies.legend(fontsize=9, loc="upper left")
    figure.legend(*loops.get_legend_handles_labels(), loc="outside upper left", ncols=4, frameon=False)
    return figure
