"""Solves that never hand back an unphysical motion, and measures of a motion's cost."""

import numpy as np

import undula

from .shapes import Floats, along_x, travel

WATER = undula.Model(anisotropy=0.5, bend=0, rigid=True)


class UnsolvedError(RuntimeError):
    pass


def search(problem: undula.Problem, effort: float = 1) -> undula.Motion:
    return _solved(undula.solve(problem, effort=effort, threads=1))


def follow(problem: undula.Problem, guess: undula.Motion) -> undula.Motion:
    """The local minimum on the guess's branch."""
    return _solved(undula.solve(problem, guess=guess, effort=0, threads=1))


def lift(
    shapes: Floats, model: undula.Model, medium: undula.Drag | undula.Friction | undula.Spheres | None = None
) -> undula.Motion:
    return _solved(undula.lift(shapes, model=model, medium=medium))


def lift_along_x(shapes: Floats, model: undula.Model) -> undula.Motion:
    return lift(along_x(lift(shapes, model).points), model)


def spread(motion: undula.Motion) -> float:
    """The range of the total rate, over its mean."""
    return float(np.ptp(motion.dissipation.total) / motion.dissipation.total.mean())


def outer_share(motion: undula.Motion) -> float:
    return float(motion.dissipation.outer.sum() / motion.dissipation.total.sum())


def paced_energy(motion: undula.Motion) -> float:
    """The energy of the same poses when they are timed for a constant rate, which is the cheapest timing."""
    return float(np.sqrt(motion.dissipation.total).mean() ** 2 / 2)


def efficiency(motion: undula.Motion, energy: float | None = None) -> float:
    """In `WATER`: the cost of towing the straight body as far, over the motion's energy or the given one."""
    return float(np.mean(WATER.anisotropy)) * travel(motion.points) ** 2 / (2 * (energy or motion.energy))


def _solved(motion: undula.Motion) -> undula.Motion:
    if not motion.solved:
        raise UnsolvedError(motion.message)
    return motion
