"""A flagellum's best gait in space, beside its best in the plane."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import panels, shades
from .report import Claim, percent, table
from .runs import search
from .shapes import Floats, straight

POINTS, STEPS = 17, 64
HEAD = 0.125  # of the length
TAIL = 1e-4  # its roll drag


class Case(NamedTuple):
    roll_drag: float  # of the head
    twist: float
    turn: float  # the degrees that the body rolls in a cycle


CASES = (Case(TAIL, 1e-4, 0), Case(1, 1e-4, 0), Case(1, 0.1, 60))


class Result(NamedTuple):
    planar: undula.Motion
    spatial: dict[Case, undula.Motion]


def measure(points: int = POINTS, steps: int = STEPS, cases: Sequence[Case] = CASES, effort: float = 1) -> Result:
    model, is_head = undula.Model(anisotropy=0.5, rigid=True), np.arange(points - 1) < HEAD * (points - 1)
    flat = undula.Gait(straight(points), model=model, steps=steps)

    def in_space(case: Case) -> undula.Gait:
        own = replace(model, roll_drag=np.where(is_head, case.roll_drag, TAIL), twist=case.twist)
        return replace(flat, model=own, space="3d", turn=case.turn, axis=(1, 0, 0))

    return Result(search(flat, effort), {case: search(in_space(case), effort) for case in cases})


def across(motion: undula.Motion) -> Floats:
    """For each pose, the two principal widths of its edges' directions, seen along the travel."""
    way = motion.points[-1, 0] - motion.points[0, 0]
    tangents = np.diff(motion.points, axis=1)
    seen = tangents - (tangents @ way)[..., None] * way / (way @ way)
    return np.linalg.svd(seen, compute_uv=False)[:, :2]


def roundness(motion: undula.Motion) -> float:
    """1 for a helix, and 0 for a flat wave."""
    wide, narrow = across(motion).T
    return float((narrow / wide).mean())


def handedness(motion: undula.Motion) -> float:
    """1 if the body winds one way all along and all the time, and 0 if it winds both ways alike."""
    edges = np.diff(motion.points, axis=1)
    volumes = (np.cross(edges[:, :-2], edges[:, 1:-1]) * edges[:, 2:]).sum(axis=-1)
    return float(abs(volumes.sum()) / np.abs(volumes).sum())


def describe(result: Result) -> list[str]:
    flat = result.planar.cost_per_distance
    rows = [["In the plane", f"{flat:.3f}", "–", "–", "–"]] + [
        [
            "In space, head's `roll_drag` {:g}, `twist` {:g}, `turn` {:g}°".format(*case),
            f"{motion.cost_per_distance:.3f}",
            percent(1 - (motion.cost_per_distance / flat) ** 2, ".1f"),
            f"{roundness(motion):.2f}",
            f"{handedness(motion):.2f}" if roundness(motion) > 0.01 else "–",
        ]
        for case, motion in result.spatial.items()
    ]
    return [
        f"""The search finds each gait and its stride with no guess, for a rigid flagellum of {POINTS} points at
        anisotropy 0.5. A helix twists the medium, and something must take the opposite torque. Here that is a head, the
        first {percent(HEAD, ".1f")} of the body, which resists rolling. A `turn` about the travel lets it roll
        slowly.""",
        table(["Gait", "Cost per distance", "Energy saved", "Roundness", "Handedness"], rows),
        """Roundness is the narrow width of a pose over its wide one, seen along the travel. Handedness is 1 if the body
        winds one way all along and all the time. A helix has over 0.6 and 0.9. The energy is for equal speeds.""",
    ]


def judge(result: Result) -> list[Claim]:
    gaits = sorted(result.spatial.values(), key=lambda each: each.cost_per_distance)
    helices = [each for each in gaits if roundness(each) > 0.6 and handedness(each) > 0.9]
    return [
        Claim(
            "a helix beats the plane", any(each.cost_per_distance < result.planar.cost_per_distance for each in helices)
        ),
        Claim("the cheapest gait is a helix", any(each is gaits[0] for each in helices)),
    ]


def draw(result: Result) -> Figure:
    gaits = {
        "planar": result.planar,
        **{"roll_drag {:g}, twist {:g}".format(*case): each for case, each in result.spatial.items()},
    }
    figure, axes = panels(2, len(gaits), 4)
    for side, front, (title, motion) in zip(axes, axes[len(gaits) :], gaits.items(), strict=False):
        for pose, colour in zip(motion.resample(4)[:3], shades(3), strict=True):
            side.plot(*pose.T[:2], color=colour, marker="o", markevery=[0])
            front.plot(*pose.T[1:], color=colour, marker="o", markevery=[0])
        side.set_title(title, fontsize=10)
        side.set(aspect="equal", xlabel="x", ylabel="y")
        front.set(aspect="equal", xlabel="y", ylabel="z", xlim=(-0.2, 0.2), ylim=(-0.2, 0.2))
    return figure
