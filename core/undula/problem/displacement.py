"""Problems that ask for a move and a turn."""

from __future__ import annotations

from dataclasses import KW_ONLY
from typing import ClassVar, get_args

from ..checking import checks
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry.arrays import Floats
from ..media import Air
from ..task import Pin
from .base import Problem

MOST_TURN = 3600  # degrees


@record
class Displacement(Problem):
    """Turn by `turn` degrees about `up` through the start's centre, or a skeleton's root, then shift by `move`.

    In space, the turn may be about any `axis`.
    """

    move: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.vector))
    turn: Checked[float, float] = Checked(checks.between(-MOST_TURN, MOST_TURN), default=0.0)
    _: KW_ONLY
    axis: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.direction), default=None)

    def _end(self) -> dict[str, Floats]:
        return {} if self.move is None else {"move": self.start - self.start[0] + self.move}

    def _check_end(self) -> None:
        if self.move is not None:
            self._check_distance("move", self.move)
        if self.axis is not None:
            self._check_spatial("axis")


@record
class Gait(Displacement):
    """One cycle that turns the body by `turn` degrees, shifts it by `move` and ends in the shape it began in.

    The shapes are free: `start` gives only the centre and the edge lengths, or with `pin="total"` their sum.
    With `pin="constant"` it gives their sum too, and the edges are rigid at whichever lengths are cheapest.
    Without `move`, the gait goes the way that the start's head points, at the stride that costs least per distance.
    In air, a gait turns on the spot, about its centre of mass.
    """

    kind: ClassVar[str] = "gait"

    move: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.vector), default=None)
    _: KW_ONLY
    pin: Checked[Pin, Pin] = Checked(checks.one_of(*get_args(Pin)), default="edges")

    def _check_end(self) -> None:
        if self.skeleton and self.pin != "edges":
            raise InputError("pin", "is only for a chain; a skeleton's bones keep their lengths")
        super()._check_end()

    def _check_flight(self, air: Air) -> None:
        super()._check_flight(air)
        if air._clock:
            raise InputError(f"medium.{air._clock}", "cannot go with a gait, which repeats; use a reach or a maneuver")
        if self.pin != "edges":
            raise InputError("pin", "cannot be changed in air, where every edge keeps its length")
        if self.move is not None and self.move.any():
            raise InputError("move", "must be zero in air, where no stroke moves the centre of mass")


@record
class Maneuver(Displacement):
    """From the pose `start`, turn by `turn` degrees and shift by `move`, ending in whichever shape is cheapest.

    In air, it is the centre of mass that shifts.
    """

    kind: ClassVar[str] = "maneuver"

    def _check_end(self) -> None:
        checks.vector("move", self.move)
        super()._check_end()
