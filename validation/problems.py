"""The paper's Fig. 5: one body and one displacement, asked for in each of the three ways."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import minimize_scalar

import undula

from .figures import draw_poses, panels
from .report import Check, Claim, met, percent, table
from .runs import follow, outer_share, search
from .shapes import Floats, mean_curvature
from .weights import Weights

REACH = 10.15263  # the reference's energy, for the authors' poses in 62 steps
TURNS = (-60, -30, 0, 30, 60)  # degrees
CORRECTIONS = 4


class Result(NamedTuple):
    reach: undula.Motion
    maneuver: undula.Motion
    gait: undula.Motion
    turn: float  # the maneuver's

    @property
    def named(self) -> dict[str, undula.Motion]:
        return {"Reach": self.reach, "Maneuver": self.maneuver, "Gait": self.gait}


def measure(poses: Path) -> Result:
    return study(_read(poses / "start.obj"), _read(poses / "scurveend.obj"))


def _read(path: Path) -> Floats:
    return np.array([line.split()[1:3] for line in path.read_text().splitlines() if line.startswith("v ")], dtype=float)


def study(start: Floats, end: Floats, steps: int = 62, effort: float = 1) -> Result:
    model, move = Weights().model(start), end.mean(axis=0) - start.mean(axis=0)

    def maneuver(turn: float, shift: Floats = move) -> undula.Maneuver:
        return undula.Maneuver(start, shift, turn, model=model, steps=steps)

    def centred(turn: float, motion: undula.Motion) -> undula.Motion:
        """`move` shifts the best fit of the first pose, which is not quite the mean of the last one's points."""
        shift = move
        for _ in range(CORRECTIONS):
            motion = follow(maneuver(turn, shift), motion)
            shift = shift + end.mean(axis=0) - motion.points[-1, :, :2].mean(axis=0)
        return motion

    tried = {turn: search(maneuver(turn), effort) for turn in TURNS}
    near = min(tried, key=lambda turn: tried[turn].energy)
    best = minimize_scalar(
        lambda turn: centred(turn, tried[near]).energy, bounds=(near - 30, near + 30), options={"xatol": 0.5}
    )
    return Result(
        search(undula.Reach(start, end, model=model, steps=steps), effort),
        centred(best.x, tried[near]),
        search(undula.Gait(start, move, pin="total", model=model, steps=steps), effort),
        float(best.x),
    )


def describe(result: Result) -> list[str]:
    rows = [
        [f"`{kind}`", f"{each.energy:.5f}", percent(outer_share(each)), f"{mean_curvature(each.points):.2f}"]
        for kind, each in result.named.items()
    ]
    x, y, _ = (result.gait.points[-1] - result.gait.points[0]).mean(axis=0)
    turn = f"{result.turn:.0f}".replace("-", "−")
    return [
        f"""These are the authors' two poses of {result.reach.points.shape[1]} points (MIT) and their weights
        ({Weights()}), in {result.reach.steps} steps. Each motion moves the mean of the points by ({x:.4f}, {y:.4f}).
        Their maneuver leaves the turn free, so SciPy picks ours: {turn}°. The gait has `pin="total"`. The paper's text
        gives no energies, and its drawing was not at hand to compare. Each pose is drawn below the one before.""",
        table(["Problem", "Energy", "Outer share", "Curvature"], rows),
    ]


def judge(result: Result) -> list[Claim]:
    saving = 1 - result.maneuver.energy / result.reach.energy
    return [
        met([Check("reach", REACH, result.reach.energy)], f"It is {REACH}† for the reach."),
        Claim("a free last shape saves energy", saving > 0, f"The maneuver saves {percent(saving, '.0f')}."),
    ]


def draw(result: Result) -> Figure:
    figure, axes = panels(1, 3, 4.6, sharex=True, sharey=True)
    figure.set_layout_engine("compressed")
    for each, (kind, motion) in zip(axes, result.named.items(), strict=True):
        draw_poses(each, motion.resample(6), kind, drop=0.55)
    return figure
