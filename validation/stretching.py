"""Purcell's swimmer goes as far as its farthest centred stroke and farther, with elastic arms and with rigid ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_loop, panels
from .report import Claim, listed, percent, rises, table
from .runs import WATER, search
from .shapes import edge_lengths, travel
from .three_links import RATIO, branch, cycles, swimmer
from .weights import Weights

MEMBRANE_WEIGHTS = (0.02, 0.2, 1)
FACTORS = (1, 1.1, 1.2)  # on the farthest distance
WIDEST = 120  # degrees at a joint: beyond the farthest centred stroke, and short of the folded one
START = swimmer([0, 0])

Strokes = dict[float, undula.Motion]  # by the factor


class Result(NamedTuple):
    farthest: undula.Motion
    rigid: Strokes
    elastic: dict[float, Strokes]  # by the membrane weight

    @property
    def named(self) -> dict[str, Strokes]:
        return {"Rigid": self.rigid} | {f"Weight {weight:g}": each for weight, each in self.elastic.items()}


def arm_strain(weight: float) -> float:
    return float(np.asarray(Weights(membrane_weight=weight).model(START).strain)[0])


def measure(steps: int = 192, weights: Sequence[float] = MEMBRANE_WEIGHTS, effort: float = 4) -> Result:
    farthest = branch(RATIO, steps)[-1]
    limits = undula.Limits(max_curvature=np.radians(WIDEST) / edge_lengths(START)[:2].mean())

    def strokes(model: undula.Model) -> Strokes:
        moves = {factor: (factor * travel(farthest.points), 0) for factor in FACTORS}
        return {
            factor: search(undula.Gait(START, move, model=model, limits=limits, steps=steps), effort)
            for factor, move in moves.items()
        }

    models = {weight: replace(WATER, rigid=(False, True, False), strain=arm_strain(weight)) for weight in weights}
    return Result(farthest, strokes(WATER), {weight: strokes(model) for weight, model in models.items()})


def arm_range(motion: undula.Motion) -> float:
    """The most by which an arm's longest length exceeds its shortest, as a share."""
    arms = edge_lengths(motion.points)[:, ::2]
    return float((arms.max(axis=0) / arms.min(axis=0)).max() - 1)


def describe(result: Result) -> list[str]:
    strains = ["–", *(f"{arm_strain(weight):.2f}" for weight in result.elastic)]
    rows = [
        [
            name,
            strain,
            *(f"{each.energy:.4f} ({cycles(each)})" for each in strokes.values()),
            percent(arm_range(strokes[1.2])),
        ]
        for (name, strokes), strain in zip(result.named.items(), strains, strict=True)
    ]
    return [
        f"""The paper lets the arms stretch, and goes 1.1 times as far as the farthest centred stroke in one cycle, and
        1.2 times in two. Here that distance is {travel(result.farthest.points):.4f}, `bend` is 0, and the arms have a
        `membrane_weight` for an `energy_weight` of 1. The search has no guess, so it chooses the cycles.
        `max_curvature` keeps the joints within about {WIDEST}°, which rules out the folded stroke of 6a. The table
        gives the energy and the cycles.""",
        table(["Arms", "`strain`", *(f"{factor} ×" for factor in FACTORS), "Arms' range at 1.2 ×"], rows),
    ]


def judge(result: Result) -> list[Claim]:
    def taking(count: int, factor: float) -> list[float]:
        return [weight for weight, strokes in result.elastic.items() if cycles(strokes[factor]) == count]

    def weights(chosen: list[float]) -> str:
        return listed(f"{weight:g}" for weight in chosen)

    control, doubled = result.rigid[1.2], taking(2, 1.2)
    savings = [1 - result.elastic[weight][1.2].energy / control.energy for weight in doubled]
    return [
        Claim(
            "some elastic arms choose one cycle at 1.1 ×, and rigid ones do not",
            bool(taking(1, 1.1)) and cycles(result.rigid[1.1]) > 1,
        ),
        Claim(
            "at 1.2 × all elastic arms choose two cycles",
            len(doubled) == len(result.elastic),
            f"Weights that do: {weights(doubled)}.",
        ),
        Claim(
            "in two cycles, stretching saves over 5 % of the rigid control's energy",
            any(saving > 0.05 for saving in savings),
            f"At 1.2 × it saves {listed(map(percent, savings))}.",
        ),
        Claim(
            "stiffer arms change less",
            rises([-arm_range(strokes[1.2]) for _, strokes in sorted(result.elastic.items())]),
        ),
    ]


def draw(result: Result) -> Figure:
    count = len(result.named)
    figure, axes = panels(2, count, 5, sharex="row", sharey="row", height_ratios=(3, 2))
    for loops, arms, (name, strokes) in zip(axes[:count], axes[count:], result.named.items(), strict=True):
        draw_loop(loops, result.farthest, "farthest centred stroke", color="grey", ls=":")
        for factor, motion in strokes.items():
            draw_loop(loops, motion, f"{factor} ×")
            lengths = edge_lengths(motion.points)[:, 0]
            arms.plot(np.linspace(0, 1, len(lengths)), lengths / lengths[0])
        loops.set_title(name, fontsize=11)
        arms.set(xlabel="time")
    axes[count].set(ylabel="front arm's length (×)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return figure
