"""A gait's processor time in each medium, over that of the same request under the default drag."""

from dataclasses import replace
from functools import partial

import numpy as np

import undula
from undula import Friction, Gait, Model, Spheres

from .clock import fastest, spent
from .report import duration, table

TARGET = 10
CASES: dict[str, tuple[Friction | Spheres, int, float]] = {  # with the points and the stride
    "Spheres of radius 0.04": (Spheres(0.04), 10, 0.05),
    "Spheres of radius 0.01": (Spheres(0.01), 10, 0.05),
    "Friction 0.11, 0.14, 0.2": (Friction(0.11, 0.14, 0.2), 17, 0.2),
    "Friction 1, 1, 10": (Friction(1, 1, 10), 17, 0.2),
    "Friction 1, 1.5, 2": (Friction(1, 1.5, 2), 17, 0.2),
    "Friction 1, 1.5, 2 and a load of 1": (Friction(1, 1.5, 2, load=1), 17, 0.2),
}


def _ratio(gait: Gait) -> str:
    (own, motion), (usual, _) = (
        fastest(partial(undula.solve, each, threads=1), measure=spent) for each in (gait, replace(gait, medium=None))
    )
    verdict = ", failed" if not motion.solved else ", missed" * (own > TARGET * usual)
    return f"{duration(own)}, {own / usual:.1f}×{verdict}"


def run() -> str:
    rows = []
    for name, (medium, points, stride) in CASES.items():
        start = np.linspace([0, 0], [1, 0], points)
        gaits = (Gait(start, move=(-stride, 0), model=Model(rigid=rigid), medium=medium) for rigid in (True, False))
        rows.append([name, points, *map(_ratio, gaits)])
    return table(["Medium", "Points", "Rigid", "Elastic"], rows)
