"""One wave of curvature on a floor, under dry friction and under drag, with an even load and with a lifting one."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_poses, panels
from .report import Check, Claim, checks, met
from .runs import lift
from .shapes import centre, from_angles, places, travel

CURVATURE = 7


class Case(NamedTuple):
    """The coefficients are over the forward one."""

    kind: str
    sideways: float
    backward: float
    load: float

    @property
    def medium(self) -> undula.Drag | undula.Friction:
        if self.kind == "Drag":
            return undula.Drag(1 / self.sideways, load=self.load)
        return undula.Friction(1, self.backward, self.sideways, load=self.load)

    def __str__(self) -> str:
        return f"{self.kind} {self.sideways:g}, {self.backward:g}, {self.load:g}"


TRAVELS = {
    Case("Friction", 2, 1, 0): 0.1587,
    Case("Friction", 10, 1, 0): 0.5221,
    Case("Friction", 1, 1, 1): 0.5587,
    Case("Friction", 2, 1.5, 1): 0.5122,
    Case("Drag", 2, 1, 0): 0.1821,
    Case("Drag", 10, 1, 0): 0.5307,
    Case("Drag", 1, 1, 1): 0.4033,
}
LOAD_ALONE = Case("Friction", 1, 1, 1)

Result = dict[Case, undula.Motion]


def measure(points: int = 129, steps: int = 200) -> Result:
    phases = 1 - places(points) + np.linspace(0, 1, steps + 1)[:, None]
    shapes = from_angles(CURVATURE / (2 * np.pi) * np.sin(2 * np.pi * phases))
    return {case: lift(shapes, undula.Model(rigid=True), case.medium) for case in TRAVELS}


def compare(result: Result) -> list[Check]:
    return [Check(str(case), TRAVELS[case], travel(motion.points)) for case, motion in result.items()]


def bearing(motion: undula.Motion) -> float:
    """The degrees between the travel and the body's mean line from tail to head."""
    first, last = centre(motion.points[[0, -1]])
    line = (motion.points[:-1, 0, :2] - motion.points[:-1, -1, :2]).mean(axis=0)
    return float(np.degrees(abs(np.angle(complex(*(last - first)) / complex(*line)))))


def describe(result: Result) -> list[str]:
    motion = result[LOAD_ALONE]
    return [
        f"""`lift` gives the travel in one cycle of the curvature {CURVATURE} cos 2π(s + t), with the head at s = 1,
        {motion.points.shape[1]} points and {motion.steps} steps. Each row names its [medium](scripting/media.md), the
        sideways and backward coefficients over the forward one, and the load's amplitude. Our load is rounded where an
        edge lifts off, and the reference's is not.""",
        checks(compare(result)),
    ]


def judge(result: Result) -> list[Claim]:
    angle = bearing(result[LOAD_ALONE])
    evidence = f"It goes at {angle:.0f}° to its own line."
    return [
        met(compare(result)),
        Claim("a load alone moves the body more across than along", 45 < angle < 135, evidence),
    ]


def draw(result: Result) -> Figure:
    dry = {case: motion for case, motion in result.items() if case.kind == "Friction"}
    figure, axes = panels(1, len(dry), 2.6, sharex=True, sharey=True)
    for each, (case, motion) in zip(axes, dry.items(), strict=True):
        draw_poses(each, motion.resample(5), str(case))
    return figure
