"""A cheapest motion dissipates at a constant rate, once it has enough steps."""

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_rates, panels
from .report import Claim, percent, rises, table
from .runs import follow, search, spread
from .shapes import straight, turned
from .weights import Weights

STEPS = (25, 100, 200)


def measure(points: int = 25) -> list[undula.Motion]:
    def corner(steps: int) -> undula.Reach:
        target = turned(straight(points), np.pi / 2) + 0.6
        return undula.Reach(straight(points), target, model=Weights().model(target), steps=steps)

    finest = search(corner(STEPS[-1]))
    return [follow(corner(steps), finest) for steps in STEPS]


def swings(motion: undula.Motion) -> list[float]:
    """The ranges of the inner and the outer rate, over the mean of the total."""
    rates = motion.dissipation
    return [float(np.ptp(part) / rates.total.mean()) for part in (rates.inner, rates.outer)]


def describe(result: list[undula.Motion]) -> list[str]:
    rows = [
        [each.steps, f"{each.energy:.4f}", *map(percent, swings(each)), percent(spread(each), ".2f")] for each in result
    ]
    return [
        """The paper shows the total rate levelling out as the steps get finer. Here a straight body with the weights of
        experiment 1 goes round a right angle. Nothing asks for a constant rate. Each range is over the mean total.""",
        table(["Steps", "Energy", "Range of inner", "Range of outer", "Range of total"], rows),
    ]


def judge(result: list[undula.Motion]) -> list[Claim]:
    *_, coarser, finest = result
    order = np.log(spread(coarser) / spread(finest)) / np.log(finest.steps / coarser.steps)
    levels = rises([-spread(each) for each in result]) and spread(finest) < 0.01
    return [
        Claim("the total's range falls to under 1 %", levels, f"Its last order is {order:.2f}."),
        Claim("each part still varies by over 10 %", min(swings(finest)) > 0.1),
    ]


def draw(result: list[undula.Motion]) -> Figure:
    figure, axes = panels(1, 3, 3.2, sharey=True)
    for each, motion in zip(axes, result, strict=True):
        draw_rates(each, motion, f"{motion.steps} steps")
    axes[0].set(ylabel="rate of dissipation", ylim=(0, None))
    axes[-1].legend(loc="upper center", ncols=3, fontsize=9)
    return figure
