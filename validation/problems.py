"""One body and one displacement, asked for in each of the three ways."""

from matplotlib.figure import Figure

import undula

from .figures import draw_poses, panels
from .report import percent, table
from .runs import search
from .shapes import travel, wave

MOVE = (0.5, 0)
MODEL = undula.Model(bend=1e-3, strain=1)

Result = dict[str, undula.Motion]


def measure(points: int = 25, steps: int = 64) -> Result:
    start = wave(points, 0.7)
    return {
        "Reach": search(undula.Reach(start, start + MOVE, model=MODEL, steps=steps)),
        "Maneuver": search(undula.Maneuver(start, MOVE, model=MODEL, steps=steps)),
        "Gait": search(undula.Gait(start, MOVE, model=MODEL, steps=steps)),
    }


def describe(result: Result) -> list[str]:
    free = {"Reach": "The poses between", "Maneuver": "The last shape too", "Gait": "Every shape, and the heading"}
    reach, rows = result["Reach"], []
    for kind, motion in result.items():
        cost = [f"{motion.energy:.4f}", percent(motion.energy / reach.energy)]
        rows.append(
            [f"`{kind}`", free[kind], f"{travel(motion.points):.4f}", *cost, f"{max(motion.residuals.values()):.0e}"]
        )
    return [
        f"""An elastic body of {reach.points.shape[1]} points (`bend` {MODEL.bend}, `strain` {MODEL.strain}) moves
        {MOVE[0]} lengths in {reach.steps} steps. The reach ends in its first shape, so it is also a valid maneuver and
        a valid gait, and neither of those may cost more. Each pose is drawn below the one before.""",
        table(["Problem", "Free", "Travel", "Energy", "Of the reach's", "Largest residual"], rows),
    ]


def draw(result: Result) -> Figure:
    figure, axes = panels(1, 3, 3.8, sharex=True, sharey=True)
    for each, (kind, motion) in zip(axes, result.items(), strict=True):
        draw_poses(each, motion.resample(7), kind, drop=0.22)
    return figure
