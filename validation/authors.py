"""The three examples that come with the authors' program, under its own scheme."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

import undula

from .figures import draw_poses, panels
from .report import Check, Claim, listed, met, percent, table
from .runs import search
from .weights import Weights


class Case(NamedTuple):
    bending_weight: float
    reference: float
    theirs: float  # the energy of the authors' program, in our normalisation


CASES = {
    "reach": Case(1e-3, 1.017736, 1.017736),
    "gait": Case(1e-3, 0.409798, 0.40996),
    "maneuver": Case(1e-2, 0.276055, 0.27843),
}

Result = dict[str, undula.Motion]


def measure(cases: Path) -> Result:
    result = {}
    for kind, case in CASES.items():
        problem = undula.load_problem(cases / f"paper-{kind}.json")
        result[kind] = search(replace(problem, model=Weights(bending_weight=case.bending_weight).model(problem.start)))
    return result


def compare(result: Result) -> list[Check]:
    return [Check(kind, CASES[kind].reference, motion.energy) for kind, motion in result.items()]


def describe(result: Result) -> list[str]:
    rows = [
        [
            kind,
            f"{each.points.shape[1]} × {each.steps}",
            f"{each.energy:.6f}",
            CASES[kind].reference,
            CASES[kind].theirs,
        ]
        for kind, each in result.items()
    ]
    return [
        """The energies of the examples of [the authors' program](https://github.com/flrneha/OptimalGeometricLocomotion)
        (Oliver Gross and Florine Hartwig, MIT), solved with their weights, `scheme="paper"` and no guess.""",
        table(["Problem", "Points × steps", "Ours", "Reference†", "Their program†"], rows),
        """Their notebooks print 0.484499† for the gait and 0.298315† for the maneuver, having multiplied by 13 and 15
        in place of the number of steps; the table undoes that. Their gait has not converged, and their maneuver fits
        its displacement from the second pose.""",
    ]


def judge(result: Result) -> list[Claim]:
    excesses = [each.energy / CASES[kind].theirs - 1 for kind, each in result.items()]
    evidence = f"They differ by {listed(percent(each, '+.3f') for each in excesses)}."
    return [met(compare(result)), Claim("no energy is above their program's", max(excesses) < 1e-6, evidence)]


def draw(result: Result) -> Figure:
    figure, axes = panels(1, 3, 3.6)
    for each, (kind, motion) in zip(axes, result.items(), strict=True):
        draw_poses(each, motion.resample(6), kind, drop=0.25)
    return figure
