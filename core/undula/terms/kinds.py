"""`Cost` and `Constraint`."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY
from typing import Any, ClassVar

import numpy as np

from ..checking import checks
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry.arrays import Floats, read_only

Function = Callable[[Any], Any]

BOUNDS = ("at_least", "at_most", "equal")


def _function(key: str, value: Any) -> Function:
    if not callable(value):
        raise InputError(key, f"must be a function of the steps, not {checks.shown(value)}")
    function: Function = value
    return function


def _bound(key: str, value: Any) -> float | Floats | None:
    if value is None:
        return None
    try:
        values = np.array(value)
    except ValueError:  # rows of unequal lengths
        values = np.array(None)
    if values.dtype.kind not in "iuf" or not values.size or np.isnan(values).any():
        raise InputError(key, f"must be a number or an array of numbers, not {checks.shown(value)}")
    return read_only(values.astype(np.float64)) if values.ndim else float(values)


@record
class Cost:
    """`weight` times the mean over time of `function(steps)`, summed over each row, is minimised with the energy.

    The function gets a batch of steps, and returns a number or an array for each, which depends on that step alone.
    A step has `times`, `points`, `normals` and `angle` at its end, and `velocity`, `joint_rate`, `torque` and
    `tension` during it.
    """

    kind: ClassVar[str] = "cost"

    function: Checked[Function, Function] = Checked(_function)
    weight: Checked[float, float] = Checked(checks.number, default=1.0)
    _: KW_ONLY
    name: Checked[str | None, str | None] = Checked(checks.optional(checks.text), default=None)


@record
class Constraint:
    """In every step, `function(steps)` is `at_least` one value, `at_most` another, or `equal` to one.

    The function is like that of a `Cost`, and each bound is a number or an array that broadcasts to one of its rows.
    It holds to within `tolerance`, in the function's own unit, or else the motion fails. By default that is about 10⁻⁵
    of the range of the function's values. A constraint shapes the plan, and exerts no force.
    """

    kind: ClassVar[str] = "constraint"

    function: Checked[Function, Function] = Checked(_function)
    _: KW_ONLY
    at_least: Checked[float | Array | None, float | Floats | None] = Checked(_bound, default=None)
    at_most: Checked[float | Array | None, float | Floats | None] = Checked(_bound, default=None)
    equal: Checked[float | Array | None, float | Floats | None] = Checked(_bound, default=None)
    tolerance: Checked[float | None, float | None] = Checked(
        checks.optional(checks.between(0, open_below=True)), default=None
    )
    name: Checked[str | None, str | None] = Checked(checks.optional(checks.text), default=None)

    def __post_init__(self) -> None:
        given = [key for key in BOUNDS if getattr(self, key) is not None]
        if not given:
            raise InputError("at_most", "is missing; a constraint needs at_most, at_least or equal")
        if self.equal is not None and len(given) > 1:
            raise InputError("equal", f"cannot go with {given[0]}")
        try:
            least, most = np.broadcast_arrays(*self._range)
        except ValueError:
            raise InputError("at_most", "has a shape that does not broadcast with that of at_least") from None
        if (least == np.inf).any() or (most == -np.inf).any():
            raise InputError(given[0] if (least == np.inf).any() else given[-1], "is infinite, so no value can meet it")
        if (least > most).any():
            raise InputError("at_least", "is above at_most")

    @property
    def _range(self) -> tuple[Floats, Floats]:
        least, most = (self.at_least, self.at_most) if self.equal is None else (self.equal, self.equal)
        return np.asarray(-np.inf if least is None else least), np.asarray(np.inf if most is None else most)


Term = Cost | Constraint


def term(key: str, value: Any) -> Term:
    if not isinstance(value, Term):
        raise InputError(key, f"must be an undula.Cost or an undula.Constraint, not {checks.shown(value)}")
    return value


def names_of(terms: Sequence[Term]) -> list[str]:
    """What messages and residuals call each."""
    given = [each.name for each in terms]
    return [
        f"{each.kind} {repr(each.name[:200]) if each.name and given.count(each.name) == 1 else place}"
        for place, each in enumerate(terms, 1)
    ]


def check_sendable(terms: Sequence[Term]) -> None:
    """To another process."""
    for index, (name, each) in enumerate(zip(names_of(terms), terms, strict=True)):
        try:
            pickle.dumps(each.function)
        except Exception as error:
            cause = f"{name} cannot be sent to another process; define its function with def at the top of a module"
            raise InputError("terms", f"{cause}, or use threads", index) from error
