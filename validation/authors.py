"""The three examples that come with the authors' program, under its own scheme."""

from pathlib import Path

from matplotlib.figure import Figure

import undula

from .figures import draw_poses, panels
from .report import Check, percent, table
from .runs import search

# The recomputed energy, and that of the authors' program in our normalisation.
ENERGIES = {"reach": (1.017736, 1.017736), "gait": (0.409798, 0.40996), "maneuver": (0.276055, 0.27843)}

Result = dict[str, undula.Motion]


def measure(cases: Path) -> Result:
    return {kind: search(undula.load_problem(cases / f"paper-{kind}.json")) for kind in ENERGIES}


def compare(result: Result) -> list[Check]:
    return [Check(kind, ENERGIES[kind][0], motion.energy) for kind, motion in result.items()]


def describe(result: Result) -> list[str]:
    rows = []
    for check, motion in zip(compare(result), result.values(), strict=True):
        theirs = ENERGIES[check.name][1]
        size = f"{motion.points.shape[1]} × {motion.steps}"
        errors = [percent(share, "+.3f") for share in (check.error, check.ours / theirs - 1)]
        rows.append([check.name, size, f"{check.ours:.6f}", check.recomputed, errors[0], theirs, errors[1]])
    return [
        """The examples of [the authors' program](https://github.com/flrneha/OptimalGeometricLocomotion) (Oliver Gross
        and Florine Hartwig, MIT), solved with `scheme="paper"` and no guess. The table gives energies.""",
        table(["Problem", "Points × steps", "Ours", "Recomputed", "Difference", "Their program", "Difference"], rows),
        """Their notebooks print 0.484499 for the gait and 0.298315 for the maneuver, having multiplied by 13 and 15 in
        place of the number of steps; the table undoes that. Their gait has not converged, and their maneuver fits its
        displacement from the second pose, not the first.""",
    ]


def draw(result: Result) -> Figure:
    figure, axes = panels(1, 3, 3.6)
    for each, (kind, motion) in zip(axes, result.items(), strict=True):
        draw_poses(each, motion.resample(6), kind, drop=0.25)
    return figure
