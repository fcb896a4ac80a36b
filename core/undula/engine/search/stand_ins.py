"""Stand-ins for a body that have few edges or few steps, and yet go as far in a beat.

Few edges cut the wave's corners and lose a tenth of the stride. A descent would need many iterations to take those
beats out again, and a projection cannot do it at all.
"""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats
from ...task import Material, Task
from ..body.coarsening import Coarsening
from ..body.planar import PlanarBody
from ..descent.accuracy import LEAST_SPREAD
from ..program import serpenoid

MANY_STEPS = 32  # in a cycle
LEAST_SLIP = 0.6  # less adds little to the stride of a body that grips well, and only makes its sketch stiff
MOST_CORRECTIONS, SMALL = 2, 0.04  # a correction of less than this share is accurate enough


def stand_in(sketch: Task, task: Task, steps: int) -> Task:
    """`sketch` with a material that moves, at so many steps in a cycle, as that of `task` does at many."""
    material = replace(sketch.material, spread=LEAST_SPREAD)
    if task.style.waves and not material.load:
        wanted, across = _stride(task, task.material, MANY_STEPS)
        anisotropy, slip = float(material.anisotropy.mean()), material.slip
        for _ in range(MOST_CORRECTIONS):
            excess = _stride(sketch, material, steps)[0] / wanted - 1
            # On an endless body, the stride goes as (1 − ε) / (ε + (1 − ε) · across), with ε the anisotropy.
            slip += excess * (1 - slip * anisotropy) * (slip + across * (1 / anisotropy - slip))
            slip = float(np.clip(slip, LEAST_SLIP, 1 / material.anisotropy.max()))
            material = replace(material, slip=slip)
            if abs(excess) < SMALL:
                break
    return replace(sketch, material=material)


def refined(coarsening: Coarsening, motion: Floats) -> Floats:
    """A sketch's motion on the real body. A spline alone would miss the style's wave by enough to cost dearly."""
    coarse, fine, style, result = coarsening.body, coarsening.fine, coarsening.task.style, coarsening.refine(motion)
    if not style.waves or coarse.edges == fine.edges:
        return result
    axis = fine.material.stroke_axis(style.stroke)[0]
    angles, moves = [], np.zeros((len(motion), fine.size))
    for body, poses in ((coarse, motion), (fine, result)):
        wave = serpenoid.wave_of(body, style).angles
        turns = np.pad(body.bends(poses)[:, axis], ((0, 0), (1, 0))).cumsum(axis=1)
        angles.append((np.array([wave.real, wave.imag, body.places, body.places**0]), turns))
    (few, known), (many, found) = angles
    parts = known @ np.linalg.pinv(few)
    wanted = parts @ many + coarsening.spread(known - parts @ few)
    fine.by_edge(moves)[:, axis] = wanted - found - ((wanted - found) @ fine.shares)[:, None]
    return fine.moved(result, moves)


def _stride(task: Task, material: Material, steps: int) -> tuple[float, float]:
    """How far one cycle of the wanted wave carries the body, were it rigid and in a plane, and the wave's `across`."""
    body = PlanarBody(task.start, material.in_plane_of(task.style.stroke))
    wave = serpenoid.wave_of(body, task.style)
    return abs(serpenoid.cycle_of(body.shares, body.material, wave.angles, steps)[0]) + 1e-9, wave.across
