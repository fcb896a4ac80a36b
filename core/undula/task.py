"""A problem as the solvers see it: clean, in its own plane and in body lengths."""

from dataclasses import dataclass
from typing import Literal

from .arrays import Bools, Floats

Scheme = Literal["segment", "paper"]


@dataclass(frozen=True, eq=False)
class Material:
    """The model, with one value for each edge (`bend`: for each joint)."""

    anisotropy: Floats
    drag: Floats
    strain: Floats
    rigid: Bools
    bend: Floats
    scheme: Scheme


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    """`start` is (points, 2), one unit long, with no doubled points and its length-weighted centre at the origin."""

    start: Floats
    material: Material
    steps: int | None


@dataclass(frozen=True, eq=False, kw_only=True)
class ReachTask(Task):
    """`target` has the start's point count, and its rigid edges have the start's lengths."""

    target: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class GaitTask(Task):
    """Turn by `turn` radians about the origin, then shift by `move`."""

    move: Floats
    turn: float
    pin: Literal["edges", "total"]


@dataclass(frozen=True, eq=False, kw_only=True)
class ManeuverTask(Task):
    """Turn by `turn` radians about the origin, then shift by `move`."""

    move: Floats
    turn: float
