"""A problem as the solvers see it: clean, in its own plane and in body lengths."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Bools, Floats

Status = Literal["solved", "stopped", "failed"]
Pin = Literal["edges", "total", "constant"]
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
    spin: float = 1.0  # below 1 only in sketches, which keep so much of the scheme's error in space,
    spread: float = 1.0  # and in time; see `Fidelity` in native/body.hpp


@dataclass(frozen=True, eq=False)
class Profile:
    """A value along the body, from 0 at the head to 1 at the tail. It suits any number of points."""

    places: Floats
    values: Floats

    @classmethod
    def even(cls, values: float | tuple[float, ...]) -> "Profile":
        given = np.atleast_1d(np.array(values, dtype=np.float64))
        return cls(np.linspace(0, 1, len(given)), given)

    def at(self, places: Floats) -> Floats:
        result: Floats = np.interp(places, self.places, self.values)
        return result


@dataclass(frozen=True, eq=False)
class Barrier:
    """All within `radius` of a polyline, which may be one point."""

    points: Floats
    radius: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds:
    head_first: bool = False
    solid: bool = False  # the body does not pass through itself
    radius: Profile = Profile.even(0.0)  # noqa: RUF009  (frozen)
    max_curvature: float | None = None
    barriers: tuple[Barrier, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Style:
    """`amplitude` and `beats` come only with `waves`."""

    waves: float | None = None
    amplitude: Profile | None = None  # radians
    beats: float | None = None
    steady_head: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    """`start` is (points, 2), one unit long, with no doubled points and its length-weighted centre at the origin."""

    start: Floats
    material: Material
    steps: int | None
    bounds: Bounds = Bounds()
    style: Style = Style()


@dataclass(frozen=True, eq=False, kw_only=True)
class ReachTask(Task):
    """`target` is a pose or, for a free last pose, the one point (1, 2) where its head must be.

    It and the key poses `via` have the start's point count, and their rigid edges have the start's lengths.
    The solver finds `via_times`, when those are passed.
    """

    target: Floats
    via: tuple[Floats, ...] = ()
    via_times: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class GaitTask(Task):
    """Turn by `turn` radians about the origin, then shift by `move`."""

    move: Floats
    turn: float
    pin: Pin
    open_stride: bool = False  # `move` is then a unit vector, and how far to go is part of the answer


@dataclass(frozen=True, eq=False, kw_only=True)
class ManeuverTask(Task):
    """Turn by `turn` radians about the origin, then shift by `move`."""

    move: Floats
    turn: float


@dataclass(frozen=True, eq=False, kw_only=True)
class FollowTask(Task):
    """Keep within `width` of `path`, from the start's head at `first_place` along it to its end.

    A `closed` path ends on its first point, and gives a loop, for which `start` gives only the edge lengths.
    """

    path: Floats
    width: float
    closed: bool
    first_place: float
