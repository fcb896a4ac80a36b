"""One bone of a skeleton, with its joint."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY
from functools import wraps
from typing import Any, Literal, TypeVar, get_args

import numpy as np

from ..checking import checks
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry.arrays import Floats, read_only

T = TypeVar("T")
Joint = Literal["ball", "hinge", "fixed"]

MOST_BONES = 2000
MOST_MOVING_BONES = 48  # with the root
MOST_BALLS = 4000  # of a skeleton
ROUNDING = 1e-5  # a share; it covers single precision

_index = checks.optional(checks.whole(0, 10**9))


def _bound(key: str, value: Any, open_end: float) -> float:
    if value is None or (isinstance(value, float | np.floating) and value == open_end):
        return open_end
    return checks.between(-360, 360)(key, value)


def _pair(key: str, value: Any) -> tuple[float, float]:
    if value is None:
        return -math.inf, math.inf
    if not checks.is_list(value) or len(value) != 2:
        raise InputError(key, f"must be [least, most], not {checks.shown(value)}")
    least, most = _bound(key, value[0], -math.inf), _bound(key, value[1], math.inf)
    if not least <= 0 <= most:
        raise InputError(key, f"must run from at most 0 to at least 0, where it rests, not from {least:g} to {most:g}")
    return least, most


def _limits(key: str, value: Any) -> Floats:
    is_one = checks.is_list(value) and len(value) == 2 and not checks.is_list(value[0])
    return read_only(_pair(key, value) if is_one else checks.list_of(_pair, "pair", most=3)(key, value))


def _axes(key: str, value: Any) -> Floats:
    rows = np.array(checks.list_of(checks.direction, "direction", most=3)(key, value))
    if len(rows) != 3:
        raise InputError(key, f"must be 3 directions, not {len(rows)}")
    units = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    if np.abs(units @ units.T - np.eye(3)).max() > 0.01:
        raise InputError(key, "must be at right angles to each other")
    return read_only(rows)


def _bend(key: str, value: Any) -> float | tuple[float, ...]:
    weights = checks.one_or_many(checks.between(0))(key, value)
    if isinstance(weights, tuple) and len(weights) != 3:
        raise InputError(key, f"has {len(weights)} values, but takes one, or 3: one per axis")
    return weights


def _tensor(key: str, value: Any) -> Floats:
    tensor = checks.table(key, value, 6, "6 rows of 6 numbers", most=6)
    if len(tensor) != 6:
        raise InputError(key, f"must be 6 rows of 6 numbers, but has {len(tensor)} rows")
    # Forces and torques have different units, so each is judged against its own kind.
    sizes = np.repeat([np.abs(block).max() or 1.0 for block in (tensor[:3, :3], tensor[3:, 3:])], 3) ** 0.5
    shares = tensor / sizes / sizes[:, None]
    if (skew := np.abs(shares - shares.T)).max() > ROUNDING:
        row, column = np.unravel_index(skew.argmax(), skew.shape)
        raise InputError(key, f"is not symmetric: row {row + 1} and column {row + 1} differ in entry {column + 1}")
    if np.abs(shares).max() > 2 or np.linalg.eigvalsh(shares)[0] < -ROUNDING:
        raise InputError(key, "is not positive: some motion of the bone would gain energy from the medium")
    return tensor


def _inertia(key: str, value: Any) -> Floats:
    tensor = checks.table(key, value, 3, "3 rows of 3 numbers", most=3)
    if len(tensor) != 3:
        raise InputError(key, f"must be 3 rows of 3 numbers, but has {len(tensor)} rows")
    rounding = ROUNDING * np.abs(tensor).max()
    if np.abs(tensor - tensor.T).max() > rounding:
        raise InputError(key, "is not symmetric")
    least, middle, most = np.linalg.eigvalsh(tensor)
    if least < -rounding:
        raise InputError(key, f"is not positive: it has the principal moment {least:.3g}")
    if most > least + middle + 10 * rounding:
        cause = f"the principal moment {most:.3g} is more than the sum of the others, {least + middle:.3g}"
        raise InputError(key, f"is that of no real body: {cause}")
    return tensor


def _balls(key: str, value: Any) -> Floats:
    balls = checks.table(key, value, 4, "rows [x, y, z, radius]", most=MOST_BALLS)
    if (is_bad := balls[:, 3] <= 0).any():
        raise InputError(key, f"must have radii above 0, but ball {is_bad.argmax() + 1} has {balls[is_bad][0, 3]:g}")
    return balls


def _names_itself(cls: type[T]) -> type[T]:
    """An error in any field after the name tells the name, since bones are made by the dozen."""
    plain = cls.__init__

    @wraps(plain)
    def build(self: Any, *values: Any, **keys: Any) -> None:
        try:
            plain(self, *values, **keys)
        except InputError as error:
            if not vars(self).get("name"):
                raise
            raise InputError(error.key, f"{error.cause} (in bone {checks.shown(self.name)})") from None

    cls.__init__ = build  # type: ignore[method-assign]
    return cls


@_names_itself
@record
class Bone:
    """A rigid bone at rest, in scene units and degrees. Its `joint` is at its `head`, and joins it to its `parent`.

    `parent` and `mirror` are places in the skeleton's list, from 0. The root has no parent. `mirror` is the bone on the
    other side, or the bone itself if it lies in the middle.

    A "ball" turns about the bone's three `axes`, which by default run along it, across it and towards the skeleton's
    back. A "hinge" turns about `axis`. A "fixed" bone moves with its parent. `range` is the largest angle from rest,
    and no joint turns further than 170°.
    `limits` are (least, most) about each of the three axes, or one such pair for a hinge. `bend` is the joint's
    resistance: one weight, or one for each axis. A bone that `steers` takes no part in the stroke.

    `drag` is 6 × 6, on the velocity of the head and then the angular velocity. `balls` are rows (x, y, z, radius) that
    stand for the bone in contact.

    In air, a bone has a `mass` with its `centre`, and an `inertia` of 3 × 3 about that. By default those two are of a
    thin rod from the head to the tail.
    """

    name: Checked[str, str] = Checked(checks.text)
    parent: Checked[int | None, int | None] = Checked(_index)
    head: Checked[Array, Floats] = Checked(checks.vector)
    tail: Checked[Array, Floats] = Checked(checks.vector)
    _: KW_ONLY
    joint: Checked[Joint, Joint] = Checked(checks.one_of(*get_args(Joint)), default="ball")
    axis: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.direction), default=None)
    range: Checked[float | None, float | None] = Checked(checks.optional(checks.between(0, 180)), default=None)
    limits: Checked[Array | None, Floats | None] = Checked(checks.optional(_limits), default=None)
    axes: Checked[Array | None, Floats | None] = Checked(checks.optional(_axes), default=None)
    bend: Checked[float | Array, float | tuple[float, ...]] = Checked(_bend, default=0.0)
    drag: Checked[Array | None, Floats | None] = Checked(checks.optional(_tensor), default=None)
    mass: Checked[float | None, float | None] = Checked(checks.optional(checks.between(0)), default=None)
    centre: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.vector), default=None)
    inertia: Checked[Array | None, Floats | None] = Checked(checks.optional(_inertia), default=None)
    balls: Checked[Array, Floats] = Checked(_balls, default=())
    mirror: Checked[int | None, int | None] = Checked(_index, default=None)
    steers: Checked[bool, bool] = Checked(checks.flag, default=False)

    def __post_init__(self) -> None:
        if self.mass is None and (self.centre is not None or self.inertia is not None):
            raise InputError("mass", "is missing, and a centre or an inertia needs one")
        if self.mass == 0 and self.inertia is not None and self.inertia.any():
            raise InputError("mass", "is 0, but the inertia is not")
        if self.joint == "hinge":
            if self.axis is None:
                raise InputError("axis", "is missing, and a hinge needs one")
            if self.limits is not None and self.limits.size != 2:
                raise InputError("limits", "must be one pair [least, most] for a hinge")
            if isinstance(self.bend, tuple):
                raise InputError("bend", "must be one weight for a hinge")
        elif self.joint == "ball" and self.axis is not None:
            raise InputError("axis", 'is only for a hinge, and this joint is a ball; set joint to "hinge"')
        elif self.joint == "ball" and self.limits is not None and self.limits.shape != (3, 2):
            raise InputError("limits", "must be 3 pairs [least, most] for a ball joint: one per axis")
