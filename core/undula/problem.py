"""The problems that `solve` answers, in scene units. Every pose runs from head to tail."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import checks, polyline, poses
from .arrays import Floats
from .errors import InputError
from .fields import Checked, record
from .model import Model, check_counts
from .plane import Plane, find_plane
from .task import MOST_SOLVED_POINTS, MOST_STEPS, MOST_WORK

FARTHEST = 1000  # body lengths
MOST_GROWTH = 100  # from the start's length to the target's, either way
MOST_TURN = 3600  # degrees

Pin = Literal["edges", "total"]


@record
class Problem(ABC):
    """What all problems share.

    `up` is the normal of the plane of motion; without it, the plane is found from the poses.
    Without `steps`, the solver picks how many.
    """

    kind: ClassVar[str]

    start: Checked[ArrayLike, Floats] = Checked(poses.body)
    _: KW_ONLY
    model: Checked[Model, Model] = Checked(checks.instance_of(Model), Model())
    up: Checked[ArrayLike | None, Floats | None] = Checked(checks.optional(checks.direction), None)
    steps: Checked[int | None, int | None] = Checked(checks.optional(checks.whole(2, MOST_STEPS)), None)

    def __post_init__(self) -> None:
        count = len(self.start)
        check_counts(self.model, count)
        if self.steps is not None and self.steps > (most := MOST_WORK // min(count, MOST_SOLVED_POINTS) ** 2):
            raise InputError("steps", f"{self.steps} is too many for a body of {count} points; the most is {most}")
        self._check_end()
        plane_of(self)  # refuses poses that share no plane

    @property
    def normal(self) -> Floats:
        """The unit normal of the plane of motion: along `up`, or else as found from the poses."""
        return plane_of(self).normal

    @abstractmethod
    def _end(self) -> dict[str, Floats]:
        """Where the body must get to, from the start's head, under the key that asks for it."""

    @abstractmethod
    def _check_end(self) -> None: ...

    def _check_distance(self, key: str, shift: Floats) -> None:
        distance = np.linalg.norm(shift) / polyline.length(self.start)
        if distance > FARTHEST:
            raise InputError(key, f"is a trip of {distance:.4g} body lengths; the most is {FARTHEST}")


@record
class Reach(Problem):
    """Get from the pose `start` to the pose `target`."""

    kind: ClassVar[str] = "reach"

    target: Checked[ArrayLike, Floats] = Checked(poses.curve)

    def _end(self) -> dict[str, Floats]:
        return {"target": self.target - self.start[0]}

    def _check_end(self) -> None:
        growth = polyline.length(self.target) / polyline.length(self.start)
        if not 1 / MOST_GROWTH < growth < MOST_GROWTH:
            raise InputError("target", f"is {growth:.3g} times as long as the start; are both in the same unit?")
        self._check_distance("target", polyline.centre(self.target) - polyline.centre(self.start))


@record
class Displacement(Problem):
    """Turn by `turn` degrees about `up` through the start's centre, then shift by `move`."""

    move: Checked[ArrayLike | None, Floats | None] = Checked(checks.optional(checks.vector))
    turn: Checked[float, float] = Checked(checks.between(-MOST_TURN, MOST_TURN), 0.0)

    def _end(self) -> dict[str, Floats]:
        return {} if self.move is None else {"move": self.start - self.start[0] + self.move}

    def _check_end(self) -> None:
        if self.move is not None:
            self._check_distance("move", self.move)


@record
class Gait(Displacement):
    """One cycle that turns the body by `turn` degrees, shifts it by `move` and ends in the shape it began in.

    The shapes are free: `start` gives only the centre and the edge lengths, or with `pin="total"` their sum.
    Without `move`, the gait goes the way that the start's head points, at the stride that costs least per distance.
    """

    kind: ClassVar[str] = "gait"

    move: Checked[ArrayLike | None, Floats | None] = Checked(checks.optional(checks.vector), None)
    _: KW_ONLY
    pin: Checked[Pin, Pin] = Checked(checks.one_of("edges", "total"), "edges")


@record
class Maneuver(Displacement):
    """From the pose `start`, turn by `turn` degrees and shift by `move`, ending in whichever shape is cheapest."""

    kind: ClassVar[str] = "maneuver"

    def _check_end(self) -> None:
        self._check_distance("move", checks.vector("move", self.move))


KINDS: dict[str, type[Problem]] = {problem.kind: problem for problem in (Reach, Gait, Maneuver)}


def plane_of(problem: Problem) -> Plane:
    clouds = {"start": problem.start - problem.start[0], **problem._end()}
    return find_plane(clouds, polyline.length(problem.start), problem.up)
