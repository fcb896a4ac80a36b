"""A user's costs and constraints as one function of a task's steps, with a column for each of their values."""

import math
from dataclasses import dataclass

import numpy as np

from ..checking import checks
from ..errors import InputError
from ..geometry import polyline
from ..geometry.arrays import Floats
from ..mechanics.chains import Chain
from ..problem import Problem
from ..task import OwnConstraint, OwnTerms, Task
from ..terms import Constraint, Term
from ..terms.kinds import BOUNDS, names_of
from ..terms.steps import MEMBERS, Setting, Steps
from .local_axes import LocalAxes
from .to_scene import SceneMap

FLAT = 1e-6  # body lengths


def stage_terms(problem: Problem, task: Task, scene_map: SceneMap) -> OwnTerms:
    axes = scene_map.local_axes
    assert isinstance(axes, LocalAxes)
    if not axes.kept.all():
        raise InputError("terms", "cannot go with a start that has doubled points; remove those")
    if not axes.spatial and np.abs(scene_map.relief[..., 2]).max() > FLAT:
        raise InputError("terms", 'need poses that lie flat in one plane; flatten them, or set space to "3d"')
    chain = Chain.of(problem.start, problem.model, problem.medium, spatial=axes.spatial)
    functions = _Functions(problem.terms, names_of(problem.terms), Setting(chain, axes.axes, axes.to_scene))
    shapes = functions.shapes(task.start)
    ends = np.cumsum([0, *map(math.prod, shapes)]).tolist()
    weights, constraints = np.zeros(ends[-1]), []
    for index, (each, name) in enumerate(zip(problem.terms, functions.names, strict=True)):
        columns = slice(ends[index], ends[index + 1])
        if isinstance(each, Constraint):
            constraints.append(OwnConstraint(name, columns, *_bounds(each, name, index, shapes[index]), each.tolerance))
        else:
            weights[columns] = each.weight / axes.energy
    return OwnTerms(_Columns(functions, shapes), weights, tuple(constraints))


def _bounds(constraint: Constraint, name: str, index: int, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
    try:
        least, most = (np.broadcast_to(each, shape).ravel() for each in constraint._range)
    except ValueError:
        given = (f"{key} has {np.shape(each)}" for key in BOUNDS if (each := getattr(constraint, key)) is not None)
        raise InputError("terms", f"{name} returns rows of shape {shape}, but {' and '.join(given)}", index) from None
    return least, most


@dataclass(frozen=True)
class _Functions:
    terms: tuple[Term, ...]
    names: list[str]
    setting: Setting

    def __call__(self, before: Floats, after: Floats, times: Floats, duration: float) -> list[Floats]:
        steps = Steps(self.setting, before, after, times, duration)
        return [self._values(index, steps) for index in range(len(self.terms))]

    def error(self, index: int, cause: str) -> InputError:
        return InputError("terms", f"{self.names[index]} {cause}", index)

    def shapes(self, start: Floats) -> list[tuple[int, ...]]:
        """Of a row of each. Made-up steps show most faults of a function before any search."""
        count = len(start) + 3  # which no other axis is as long as
        shifts = np.random.default_rng(0).uniform(-0.1, 0.1, (count + 1, len(start), 3))
        shifts *= polyline.edge_lengths(start[:, :3]).min()
        poses = np.tile(start, (count + 1, 1, 1))
        poses[..., :3] += shifts[..., : start.shape[1]]
        steps, few = np.arange(count), slice(-2, 0, -2)
        whole, part = (
            self(poses[each], poses[each + 1], (each + 1) / count, 1 / count) for each in (steps, steps[few])
        )
        for index, (rows, again) in enumerate(zip(whole, part, strict=True)):
            size = np.abs(rows[np.isfinite(rows)]).max(initial=0)
            if rows[few].shape != again.shape or not np.allclose(rows[few], again, 0, 1e-9 * size, equal_nan=True):
                cause = "mixes steps, which come in any number and order; each row may depend only on its own step"
                raise self.error(index, cause)
        return [rows.shape[1:] for rows in whole]

    def _values(self, index: int, steps: Steps) -> Floats:
        try:
            with np.errstate(all="ignore"):  # what is not finite is dealt with later
                returned = self.terms[index].function(steps)
                values = np.asarray(returned)
        except Exception as error:
            if isinstance(error, AttributeError) and error.obj is steps:
                cause = f"reads {error.name!r}, which steps do not have; {checks.hint(error.name, MEMBERS)}"
            else:
                cause = f"raised {type(error).__name__}: {error}"
            raise self.error(index, cause) from error
        if values.dtype.kind == "b":
            raise self.error(index, "returned true or false, which has no slope; return the quantity that is compared")
        if values.dtype.kind not in "iuf":
            raise self.error(index, f"must return real numbers, not {checks.shown(returned)}")
        if values.shape[:1] != steps.times.shape or not values.size:
            cause = f"returned the shape {values.shape} for {len(steps.times)} steps, but must have a row for each"
            raise self.error(index, cause)
        return values.astype(np.float64, copy=False)


@dataclass(frozen=True)
class _Columns:
    functions: _Functions
    shapes: list[tuple[int, ...]]

    def __call__(self, before: Floats, after: Floats, times: Floats, duration: float, finite: bool) -> Floats:
        found = self.functions(before, after, times, duration)
        for index, (values, shape) in enumerate(zip(found, self.shapes, strict=True)):
            if values.shape[1:] != shape:
                raise self.functions.error(index, f"returned rows of shape {shape}, and then of {values.shape[1:]}")
            if finite and not (is_fine := np.isfinite(values)).all():
                place = tuple(np.argwhere(~is_fine)[0])
                cause = f"returned {values[place]} at the time {times[place[0]]:.3g}; it must be finite near the motion"
                raise self.functions.error(index, cause)
        return np.concatenate([values.reshape(len(times), -1) for values in found], axis=1)
