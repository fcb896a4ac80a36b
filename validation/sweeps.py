"""One reach under several bend weights and anisotropies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

import undula

from .figures import draw_poses, panels
from .report import Claim, percent, rises, table
from .runs import outer_share, search
from .shapes import edge_lengths, mean_curvature, wave
from .weights import Weights

MOVE = (0.5, 0)
BENDS = (1, 1e-1, 1e-2, 1e-3, 1e-4)
ANISOTROPIES = (0.02, 0.05, 0.1, 0.2, 0.5)

Result = dict[str, dict[float, undula.Motion]]


def measure(
    bends: Sequence[float] = BENDS, anisotropies: Sequence[float] = ANISOTROPIES, points: int = 25, steps: int = 128
) -> Result:
    start = wave(points, 0.7)
    usual = Weights().model(start)

    def reach(model: undula.Model) -> undula.Motion:
        return search(undula.Reach(start, start + MOVE, model=model, steps=steps))

    return {
        "bend": {each: reach(replace(usual, bend=each)) for each in bends},
        "anisotropy": {each: reach(replace(usual, anisotropy=each)) for each in anisotropies},
    }


def stretch(motion: undula.Motion) -> float:
    """The most that an edge grows, as a factor."""
    lengths = edge_lengths(motion.points)
    return float((lengths / lengths[0]).max())


def describe(result: Result) -> list[str]:
    rows = [
        [
            f"`{name}` {value:g}",
            f"{each.energy:.4f}",
            percent(outer_share(each)),
            f"{mean_curvature(each.points):.2f}",
            f"{stretch(each):.2f}",
        ]
        for name, sweep in result.items()
        for value, each in sweep.items()
    ]
    points = next(iter(result["bend"].values())).points.shape[1]
    return [
        f"""The paper's Fig. 4 finds more curvature where the medium takes more. Here a wave of {points} points reaches
        {MOVE[0]} lengths ahead, with one weight of experiment 1 changed at a time. The paper's strain weight of 1 is
        our `strain` {np.mean(Weights().model(wave(points, 0.7)).strain):g}. Curvature is the root mean square over the
        body and the time.""",
        table(["Weight", "Energy", "Outer share", "Curvature", "Most growth of an edge (×)"], rows),
    ]


def judge(result: Result) -> list[Claim]:
    def curvatures(name: str) -> list[float]:
        return [mean_curvature(each.points) for _, each in sorted(result[name].items())]

    return [
        Claim("curvature rises at every fall in `bend`", rises(curvatures("bend")[::-1])),
        Claim("curvature rises at every rise in `anisotropy`", rises(curvatures("anisotropy"))),
    ]


def draw(result: Result) -> Figure:
    figure, axes = panels(2, len(result["bend"]), 6)
    motions = [(f"{name} {value:g}", each) for name, sweep in result.items() for value, each in sweep.items()]
    for each, (title, motion) in zip(axes, motions, strict=True):
        draw_poses(each, motion.resample(7), title, drop=0.36)
        each.set_adjustable("datalim")
    return figure
