"""Purcell's swimmer with elastic arms on a rigid middle link goes farther than the farthest centred rigid stroke."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_loop, panels
from .report import listed, percent, table
from .runs import WATER, outer_share
from .shapes import edge_lengths, travel
from .three_links import RATIO, branch, circle, cycles, stroke

STRAINS = (0.1, 1, 5)
FACTORS = (1, 1.05, 1.1, 1.15, 1.2)
SHOWN = (1, 1.1, 1.2)


class Strokes(NamedTuple):
    raised: dict[float, undula.Motion]  # from the farthest rigid stroke, by the factor on its distance
    doubled: undula.Motion  # from two circles, at the last factor


Result = tuple[undula.Motion, dict[float, Strokes]]


def measure(steps: int = 192) -> Result:
    rigid, found = branch(RATIO, steps)[-1], {}
    farthest = travel(rigid.points)
    for strain in STRAINS:
        model, latest, raised = replace(WATER, rigid=(False, True, False), strain=strain), rigid, {}
        for factor in FACTORS:
            latest = raised[factor] = stroke(latest, factor * farthest, steps, model)
        found[strain] = Strokes(raised, stroke(circle(cycles=2), FACTORS[-1] * farthest, steps, model))
    return rigid, found


def arm_range(motion: undula.Motion) -> tuple[float, float]:
    """The least and the greatest length of an arm, over its first."""
    arms = edge_lengths(motion.points)[:, ::2]
    return float((arms / arms[0]).min()), float((arms / arms[0]).max())


def describe(result: Result) -> list[str]:
    rigid, found = result
    rows, gains = [], []
    for strain, (raised, doubled) in found.items():
        runs = [*((factor, "Rigid stroke", raised[factor]) for factor in SHOWN), (FACTORS[-1], "Two circles", doubled)]
        for factor, guess, each in runs:
            arms = "{:.2f} to {:.2f}".format(*arm_range(each))
            rows.append(
                [strain, factor, guess, cycles(each), f"{each.energy:.4f}", percent(1 - outer_share(each)), arms]
            )
        if cycles(doubled) == 2:
            gains.append(f"{percent(1 - doubled.energy / raised[FACTORS[-1]].energy, '.0f')} at `strain` {strain}")
    single = [f"{strain}" for strain, each in found.items() if cycles(each.doubled) == 1]
    soft, *_, stiff = (arm_range(each.raised[FACTORS[-1]]) for each in found.values())
    return [
        f"""The paper lets the arms stretch, and reaches 1.1 times the distance of the farthest centred stroke in one
        cycle and 1.2 times in two. Here that distance is {travel(rigid.points):.4f}, at an energy of
        {rigid.energy:.4f}, and `bend` is 0. The arms have their rigid length in the first pose. The lower panels are at
        {FACTORS[-1]} times the distance.""",
        table(["`strain`", "Distance", "Guess", "Cycles", "Energy", "Inner share", "Arm, over its first length"], rows),
        f"""As in the paper, a small strain weight lets the arms change much ({soft[0]:.2f} to {soft[1]:.2f}) and a
        large one little ({stiff[0]:.2f} to {stiff[1]:.2f}).""",
        f"""**Two cycles are a matter of cost, not a need**, where the paper's runs suggest that 1.2 times takes two.
        One cycle gets there too, though stiff arms add a small side loop. Two save {listed(gains)}. At `strain`
        {listed(single)} a guess of two cycles unwinds into one.""",
    ]


def draw(result: Result) -> Figure:
    rigid, found = result
    figure, axes = panels(2, 3, 6.3, sharex="row", sharey="row", height_ratios=(3, 2))
    for loops, arms, (strain, (raised, doubled)) in zip(axes[:3], axes[3:], found.items(), strict=True):
        draw_loop(loops, rigid, "rigid, 1 ×", color="grey", ls=":")
        draw_loop(loops, raised[1.1], "1.1 ×", color="C0")
        for motion, label, colour in ((raised[1.2], "1.2 ×", "C1"), (doubled, "1.2 ×, from two circles", "C2")):
            draw_loop(loops, motion, label, color=colour, ls="--" if motion is doubled else "-")
            lengths = edge_lengths(motion.points)[:, 0]
            arms.plot(
                np.linspace(0, 1, len(lengths)), lengths / lengths[0], colour + ("--" if motion is doubled else "-")
            )
        loops.set_title(f"strain {strain}")
        arms.set(xlabel="time")
    axes[3].set(ylabel="front arm's length (×)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return figure
