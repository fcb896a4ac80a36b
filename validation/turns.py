"""Turns by a right angle on the spot, for bodies of several lengths and curvatures."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_pose, panels, shades
from .report import Claim, table
from .runs import search
from .shapes import arc, centre, crosses, joint_angles, straight, turned, wave

POINTS = 21
STARTS = {"straight": straight(POINTS), "C": arc(POINTS, 2), "S": wave(POINTS, 0.7)}
BODIES = tuple((shape, length) for length in (1, 1.5, 2) for shape in STARTS)
BEND, RADIUS, CURVATURE = 1e-3, 0.03, 10  # of a body of length 1
NEAR = 0.25
WAYS = ("Maneuver", "Maneuver, solid", "Reach")

Result = dict[tuple[str, float], dict[str, undula.Motion]]


def measure(bodies: Sequence[tuple[str, float]] = BODIES, steps: int = 48) -> Result:
    result = {}
    for shape, length in bodies:
        # One material at every length: the outer term grows as length³, and the bend term falls as 1 / length.
        start, model = STARTS[shape], undula.Model(rigid=True, bend=BEND / length**4)
        solid = undula.Limits(radius=RADIUS / length, max_curvature=CURVATURE * length)
        problems = (
            undula.Maneuver(start, (0, 0), 90, model=model, steps=steps),
            undula.Maneuver(start, (0, 0), 90, model=model, steps=steps, limits=solid),
            undula.Reach(start, turned(start, np.pi / 2), model=model, steps=steps),
        )
        result[shape, length] = dict(zip(WAYS, map(search, problems), strict=True))
    return result


def is_omega(motion: undula.Motion) -> bool:
    """Whether some pose curls by over half a turn, has its ends near each other, and does not cross itself."""
    curled = np.abs(joint_angles(motion.points).sum(axis=1)) > np.pi
    near = np.linalg.norm(motion.points[:, 0] - motion.points[:, -1], axis=1) < NEAR
    return any(not crosses(pose) for pose in motion.points[curled & near])


def is_tangled(motion: undula.Motion) -> bool:
    return any(map(crosses, motion.points))


def describe(result: Result) -> list[str]:
    def cell(motion: undula.Motion) -> str:
        return f"{motion.energy:.4f}" + ", Ω" * is_omega(motion) + ", crosses" * is_tangled(motion)

    rows = [[shape, length, *map(cell, ways.values())] for (shape, length), ways in result.items()]
    return [
        f"""The paper finds Ω-turns for a 90° maneuver, whatever the body's length or curvature. Here rigid bodies of
        one material (`bend` {BEND} at length 1) turn in three ways: by the paper's maneuver; by the same with a radius
        of {RADIUS} and a curvature up to {CURVATURE}, both in the shortest body's lengths; and by a reach to the turned
        pose. A motion counts as an Ω if in some pose the body curls by over 180°, with its ends within {NEAR} lengths,
        and does not cross itself. The table gives energies, and every body is drawn at one size.""",
        table(["Start", "Length", *WAYS], rows),
    ]


def judge(result: Result) -> list[Claim]:
    bare, solid, reach = (sum(is_omega(ways[way]) for ways in result.values()) for way in WAYS)
    tangled = sum(is_tangled(ways[WAYS[0]]) for ways in result.values())
    return [
        Claim(
            "every maneuver forms an Ω",
            bare == len(result),
            f"Of {len(result)}, {bare} do, as do {solid} solid ones and {reach} reaches.",
        ),
        Claim("every maneuver stays clear of itself", not tangled, f"{tangled} cross, which the paper's model allows."),
    ]


def draw(result: Result) -> Figure:
    figure, axes = panels(1, 3, 0.44 * len(result) + 0.8, sharey=True)
    for each, way in zip(axes, WAYS, strict=True):
        for row, ways in enumerate(result.values()):
            for column, (pose, colour) in enumerate(zip(ways[way].resample(6), shades(6), strict=True)):
                draw_pose(each, pose[:, :2] - centre(pose) + [1.15 * column, -row], colour, 1.1)
        each.set(title=way, xticks=1.15 * np.arange(6), xticklabels=np.arange(6) / 5, xlabel="time", xlim=(-0.7, 6.3))
    axes[0].set(yticks=-np.arange(len(result)), yticklabels=[f"{shape}, {length}" for shape, length in result])
    return figure
