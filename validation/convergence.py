"""The order at which a motion settles as its steps or its edges are halved, and what each solve takes."""

import platform
import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import panels
from .report import Claim, duration, listed, table
from .runs import follow, lift, search
from .shapes import Floats, wave
from .sweeps import MOVE
from .weights import Weights

STEPS = (32, 64, 128, 256, 512, 1024, 2048, 4096)
EDGES = (7, 14, 28, 56)  # a body of more than 64 points is not solved as given
USUAL_STEPS, USUAL_EDGES = 64, 14
_USUAL = Weights().model(wave(USUAL_EDGES + 1, 0.7))
MODEL = replace(_USUAL, strain=float(np.mean(_USUAL.strain)))  # one material for any number of edges
GROWTH = 1.3
LEAST_ORDER = 1.8
LINES = {"rigid": ":", "elastic": "-", "growing": "--"}


class Series(NamedTuple):
    """Each count is twice the one before."""

    refined: str
    scheme: str
    body: str
    counts: Sequence[int]
    motions: list[undula.Motion]
    seconds: list[float]

    @property
    def label(self) -> str:
        return f"{self.scheme}, {self.body}"

    @property
    def energy_changes(self) -> Floats:
        return np.abs(np.diff([each.energy for each in self.motions])) / self.motions[-1].energy

    @property
    def energy_is_monotone(self) -> bool:
        return len(set(np.sign(np.diff([each.energy for each in self.motions[-4:]])))) == 1

    @property
    def pose_changes(self) -> Floats:
        """The root mean square distance between two motions, at the steps and points of the coarsest."""
        steps, points = self.motions[0].points.shape[:2]
        common = [
            each.points[:: each.steps // (steps - 1), :: (each.points.shape[1] - 1) // (points - 1)]
            for each in self.motions
        ]
        return np.array([np.sqrt(np.mean(np.sum((a - b) ** 2, axis=-1))) for a, b in pairwise(common)])


def order(changes: Floats) -> float:
    return float(np.log2(changes[-2] / changes[-1]))


def measure(steps: Sequence[int] = STEPS, repeats: int = 3) -> list[Series]:
    """All solves of a problem start from one motion, so that they share its branch."""
    result = []
    for refined, body in (("steps", "rigid"), ("steps", "elastic"), ("steps", "growing"), ("edges", "elastic")):
        growth, material = GROWTH if body == "growing" else 1, replace(MODEL, rigid=body == "rigid")
        seed = search(_reach(USUAL_STEPS, USUAL_EDGES, growth, material))
        counts = steps if refined == "steps" else EDGES
        for model in (replace(material, scheme="segment"), replace(material, scheme="paper")):
            runs = []
            for count in counts:
                size = (count, USUAL_EDGES) if refined == "steps" else (USUAL_STEPS, count)
                guess = lift(np.array([undula.resample_pose(pose, size[1] + 1) for pose in seed.points]), model)
                solve = partial(follow, _reach(*size, growth, model), guess)
                runs.append(min((_timed(solve) for _ in range(repeats)), key=lambda run: run[1]))
            result.append(
                Series(refined, model.scheme, body, counts, [run[0] for run in runs], [run[1] for run in runs])
            )
    return result


def _reach(steps: int, edges: int, growth: float, model: undula.Model) -> undula.Reach:
    start = wave(edges + 1, 0.7)
    return undula.Reach(start, growth * start + MOVE, model=model, steps=steps)


def _timed(solve: Callable[[], undula.Motion]) -> tuple[undula.Motion, float]:
    began = time.process_time()
    return solve(), time.process_time() - began


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", listing.read_text() if listing.exists() else "")
    return named[1] if named else platform.machine()


def describe(result: list[Series]) -> list[str]:
    rows = [
        [
            f"{each.counts[0]} to {each.counts[-1]} {each.refined}",
            each.label,
            f"{order(each.pose_changes):.2f}",
            f"{order(each.energy_changes):.2f}" if each.energy_is_monotone else "–",
            f"{duration(each.seconds[0])} to {duration(each.seconds[-1])}",
        ]
        for each in result
    ]
    return [
        f"""The paper reports second order in time and in space. Here the reach of experiment 2 is refined in time at
        {USUAL_EDGES} edges, and in space at {USUAL_STEPS} steps. `strain` stays at {MODEL.strain:g}, the authors'
        weight for {USUAL_EDGES} edges. A growing body ends {GROWTH} times as long as it starts.""",
        table(["Refined", "Scheme and body", "Order of the poses", "Order of the energy", "Time"], rows),
        f"""Each order is that of the last two doublings; an energy whose last three changes differ in sign has none.
        Times are for one descent from a nearby motion, on one thread of {_processor()}. The `paper` scheme divides by
        the earlier pose's lengths, which is an error of first order where they change.""",
    ]


def judge(result: list[Series]) -> list[Claim]:
    def claim(where: str, chosen: list[Series]) -> Claim:
        orders = [order(each.pose_changes) for each in chosen]
        low = listed(each.body for each, value in zip(chosen, orders, strict=True) if not value > LEAST_ORDER)
        holds = all(value > LEAST_ORDER for value in orders)
        return Claim(
            f"the poses' order is over {LEAST_ORDER} {where}", holds, "" if holds else f"It is lower for: {low}."
        )

    in_time = [each for each in result if each.refined == "steps"]
    return [
        *(
            claim(f"in time under `{scheme}`", [each for each in in_time if each.scheme == scheme])
            for scheme in ("segment", "paper")
        ),
        claim("in space", [each for each in result if each.refined == "edges"]),
    ]


def draw(result: list[Series]) -> Figure:
    figure, axes = panels(2, 3, 6)
    for refined, row in (("steps", axes[:3]), ("edges", axes[3:])):
        chosen = [each for each in result if each.refined == refined]
        for each in chosen:
            style = ("C0o" if each.scheme == "segment" else "C1x") + LINES[each.body]
            row[0].loglog(each.counts[1:], each.pose_changes, style, label=each.label)
            row[1].loglog(each.counts[1:], each.energy_changes, style)
            row[2].loglog(each.counts, 1000 * np.array(each.seconds), style)
        counts = np.array(chosen[0].counts)
        for panel, changes in zip(row, (chosen[0].pose_changes, chosen[0].energy_changes), strict=False):
            panel.loglog(
                counts[1:], changes[0] / 3 * (counts[1] / counts[1:]) ** 2, color="silver", label="second order"
            )
        for panel, name in zip(row, ("change of the poses", "relative change of the energy", "time (ms)"), strict=True):
            ticks = counts if panel is row[2] else counts[1:]
            panel.set(xlabel=refined, ylabel=name, xticks=ticks, xticklabels=ticks)
            panel.set_xticks([], minor=True)
            panel.tick_params(axis="x", labelsize=8)
            panel.tick_params(axis="y", which="minor", labelleft=False)
    for panel in (axes[2], axes[5]):
        panel.set_ylim(bottom=1)
    axes[3].set_ylim(1e-4, 1e-2)
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False, handlelength=4
    )
    return figure
