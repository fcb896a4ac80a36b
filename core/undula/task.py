"""A problem as the solvers see it: clean, in its own plane and in body lengths."""

from dataclasses import dataclass
from typing import Literal

from .arrays import Bools, Floats

Status = Literal["solved", "stopped", "failed"]
Scheme = Literal["segment", "paper"]

MOST_SOLVED_POINTS = 64  # a body of more is solved with fewer, and mapped back
MOST_STEPS = 50_000
MOST_WORK = 20_000_000  # steps × points², which the solvers' memory grows with


@dataclass(frozen=True, eq=False)
class Material:
    """The model, with one value for each edge (`bend`: for each joint)."""

    anisotropy: Floats
    drag: Floats
    strain: Floats
    rigid: Bools
    bend: Floats
    scheme: Scheme
    spin: float = 1.0  # below 1 only in sketches, which leave out so much of the scheme's error in space,
    spread: float = 1.0  # and in time; see `Fidelity` in native/body.hpp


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
    open_stride: bool = False  # `move` is then a unit vector, and how far to go is part of the answer


@dataclass(frozen=True, eq=False, kw_only=True)
class ManeuverTask(Task):
    """Turn by `turn` radians about the origin, then shift by `move`."""

    move: Floats
    turn: float
