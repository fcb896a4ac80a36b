"""What the solvers hand back. Whether a motion is solved is judged here, afresh, and not by the solver.

No step may turn an edge by half a circle, or sweep it far more than the other steps do, because the scheme sees only a
step's two ends.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats
from ...task import FollowTask, Status
from ..body.base import Body, Rates
from ..program.constraints import Horizontality
from ..program.own_terms import Augmented
from ..program.path import UnrolledPath
from ..program.program import Program

TOLERANCE = 1e-7  # of every residual
WIDE_SWEEP = 1.8  # radians
SHORTEST_EDGE = 1e-4  # of its rest length


@dataclass(frozen=True, eq=False)
class Solution:
    points: Floats  # poses as a task gives them
    energy: float
    inner: Floats
    outer: Floats
    residuals: dict[str, float]
    status: Status
    message: str
    iterations: int
    energy_error: float | None = None
    style_cost: float = 0.0
    keys: tuple[int, ...] = ()  # the steps of the key poses
    places: Floats | None = None  # the head's on a path that it follows
    momentum: Floats | None = None  # in the air: the angular one, times the duration
    notes: tuple[str, ...] = ()  # on this motion alone
    alternatives: tuple["Solution", ...] = ()


def _horizontality(body: Body, rates: Rates) -> dict[str, float]:
    gross = max(float(rates.gross.mean()), 1e-6 * float(body.material.drag @ body.rest))
    return {Horizontality.name: float(np.abs(rates.wrenches).max()) / gross}


def residuals_of(body: Body, motion: Floats, program: Program | None = None) -> dict[str, float]:
    """Horizontality as a share of the mean gross drag, and the rest in body lengths."""
    result = _horizontality(body, body.rates(motion))
    if program:
        errors = body.difference(body.wound_like(motion, motion[0], program.first), program.pinned(motion))
        result["ends"] = float(np.abs(errors).max())
        for constraint in program.constraints:
            error = float(np.abs(constraint.residual(motion[constraint.pose])).max())
            result[constraint.name] = max(error, result.get(constraint.name, 0.0))
    return result


def has_collapsed(body: Body, motion: Floats) -> bool:
    return bool(len(body.elastic) and motion[:, body.stretches].min() < np.log(SHORTEST_EDGE))


def is_sound(program: Program, motion: Floats) -> bool:
    """False for a motion that meets the equations by a trick."""
    # From the points alone, what turns by more than half a circle in one step seems to turn the other way.
    turns = program.body.sweeps(motion)
    widest = np.abs(turns).max()
    if not (widest < np.pi / 2 or max(widest, np.abs(np.diff(turns)).max(initial=0)) < np.pi):
        return False
    # The scheme sees only a step's two ends, so a lone wide sweep is far cheaper than it should be.
    if widest > WIDE_SWEEP and widest > 3 * np.abs(turns).max(axis=1).mean():
        return False
    return not has_collapsed(program.body, motion) and all(
        each.admits(motion[each.pose]) for each in program.constraints
    )


def judge(body: Body, motion: Floats, residuals: dict[str, float] | None, iterations: int, fault: str = "") -> Solution:
    """Without `residuals`, by horizontality alone. `fault` says why the solver rejects the motion, and what to try."""
    rates, points = body.rates(motion), body.poses(motion)
    residuals = _horizontality(body, rates) if residuals is None else residuals
    if not fault and not all(value <= TOLERANCE for value in residuals.values()):
        worst = max(residuals, key=lambda name: np.nan_to_num(residuals[name], nan=np.inf))
        fault = f"The motion's {worst} is off by {residuals[worst]:.1g}. Try more steps."
    status: Status = "failed" if fault else "solved"
    momentum = body.material.momentum if body.material.in_air else None
    return Solution(
        points, rates.energy, rates.inner, rates.outer, residuals, status, fault, iterations, momentum=momentum
    )


def with_misses(solution: Solution, program: Program, motion: Floats) -> Solution:
    """With how far the user's own constraints are off. They have their own tolerances, so `judge` leaves them out."""
    if not program.task.terms:
        return solution
    misses = Augmented(program, program.task.terms).misses(motion)
    return replace(solution, residuals={**solution.residuals, **{each.name: miss for each, miss in misses.items()}})


def own_fault(program: Program, motion: Floats, broken: dict[str, float]) -> str:
    """What to say if the worst of what is `broken` is a constraint of the user's own."""
    if not (program.task.terms and broken):
        return ""
    worst = max(broken, key=broken.__getitem__)
    for each, miss in Augmented(program, program.task.terms).misses(motion).items():
        if each.name == worst:
            advice = "Loosen it, or try more steps or a guess."
            return f"No motion was found that keeps {worst}: it is off by {miss:.3g}. {advice}"
    return ""


def annotated(solution: Solution, program: Program, motion: Floats, style_cost: float) -> Solution:
    """With what a directed motion has to tell."""
    places = None
    if isinstance(program.task, FollowTask):
        path = UnrolledPath(program.task)
        places = path.places(program.body, motion) - path.offset
    return replace(solution, style_cost=style_cost, keys=tuple(step for step, _ in program.keys), places=places)
