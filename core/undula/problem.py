"""The problems that `solve` answers, in scene units. Every pose runs from head to tail."""

# ruff: noqa: RUF009  (Checked is a descriptor, not a shared default)

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import checks, polyline, poses
from .arrays import Floats
from .errors import InputError
from .fields import Checked
from .model import Model, check_counts

MOST_STEPS = 5000
MOST_WORK = 20_000_000  # steps × points², which the solvers' memory grows with
FARTHEST = 1000  # body lengths
MOST_GROWTH = 100  # from the start's length to the target's, either way
MOST_TURN = 3600  # degrees

Pin = Literal["edges", "total"]


@dataclass(frozen=True, eq=False)
class Problem:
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
        if self.steps is not None and self.steps > (most := MOST_WORK // count**2):
            raise InputError("steps", f"{self.steps} is too many for a body of {count} points; the most is {most}")

    def _check_distance(self, key: str, shift: Floats) -> None:
        distance = np.linalg.norm(shift) / polyline.length(self.start)
        if distance > FARTHEST:
            raise InputError(key, f"is a trip of {distance:.4g} body lengths; the most is {FARTHEST}")


@dataclass(frozen=True, eq=False)
class Reach(Problem):
    """Get from the pose `start` to the pose `target`."""

    kind: ClassVar[str] = "reach"

    target: Checked[ArrayLike, Floats] = Checked(poses.curve)

    def __post_init__(self) -> None:
        super().__post_init__()
        growth = polyline.length(self.target) / polyline.length(self.start)
        if not 1 / MOST_GROWTH < growth < MOST_GROWTH:
            raise InputError("target", f"is {growth:.3g} times as long as the start; are both in the same unit?")
        self._check_distance("target", polyline.centre(self.target) - polyline.centre(self.start))


@dataclass(frozen=True, eq=False)
class Displacement(Problem):
    """Turn by `turn` degrees about `up` through the start's centre, then shift by `move`."""

    move: Checked[ArrayLike, Floats] = Checked(checks.vector)
    turn: Checked[float, float] = Checked(checks.between(-MOST_TURN, MOST_TURN), 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_distance("move", self.move)


@dataclass(frozen=True, eq=False)
class Gait(Displacement):
    """One cycle that turns the body by `turn` degrees, shifts it by `move` and ends in the shape it began in.

    The shapes are free: `start` gives only the centre and the edge lengths, or with `pin="total"` their sum.
    """

    kind: ClassVar[str] = "gait"

    _: KW_ONLY
    pin: Checked[Pin, Pin] = Checked(checks.one_of("edges", "total"), "edges")


@dataclass(frozen=True, eq=False)
class Maneuver(Displacement):
    """From the pose `start`, turn by `turn` degrees and shift by `move`, ending in whichever shape is cheapest."""

    kind: ClassVar[str] = "maneuver"


KINDS: dict[str, type[Problem]] = {problem.kind: problem for problem in (Reach, Gait, Maneuver)}
