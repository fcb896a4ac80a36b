"""A flight, in which a body has nothing to push against."""

from __future__ import annotations

from typing import Any, ClassVar, Literal

import numpy as np

from ..checking.checks import between, is_list, optional, shown, vector
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry.arrays import Floats

BRIEFEST, LONGEST = 1e-6, 1e6  # seconds of a flight
ON_THE_SPOT = 0.25  # body lengths; a body that turns about its root moves its centre of mass about so far


def _vector(key: str, value: Any) -> Floats:
    if not is_list(value) or len(value) != 3:
        raise InputError(key, f"must be [x, y, z], not {shown(value)}")
    return vector(key, value)


def _spin(key: str, value: Any) -> Floats | Literal["free"]:
    if isinstance(value, str) and value == "free":
        return "free"
    if not is_list(value):
        raise InputError(key, f'must be [x, y, z] or "free", not {shown(value)}')
    return _vector(key, value)


@record
class Air:
    """A flight of so many `seconds`, in which nothing touches the body. All is in scene units.

    The centre of mass flies on a parabola under `gravity`, launched so that it arrives. `spin` is the angular momentum
    about that centre, which never changes. If it is "free", the body takes off with the one that lands it.
    """

    kind: ClassVar[str] = "air"

    gravity: Checked[Array | None, Floats | None] = Checked(optional(_vector), default=None, key="medium.gravity")
    seconds: Checked[float, float] = Checked(between(BRIEFEST, LONGEST), default=1.0, key="medium.seconds")
    spin: Checked[Array | Literal["free"] | None, Floats | Literal["free"] | None] = Checked(
        optional(_spin), default=None, key="medium.spin"
    )

    @property
    def _has_free_spin(self) -> bool:
        return isinstance(self.spin, str)

    @property
    def _given_spin(self) -> Floats:
        return self.spin if isinstance(self.spin, np.ndarray) else np.zeros(3)

    @property
    def _clock(self) -> str | None:
        """What ties a flight to its duration, if anything does."""
        if self.gravity is not None and self.gravity.any():
            return "gravity"
        return "spin" if self._has_free_spin or self._given_spin.any() else None

    def _check_retiming(self, travel: float = 0.0) -> None:
        """`travel` is that of the centre of mass, in body lengths."""
        if clock := self._clock or ("travel" if travel > ON_THE_SPOT else None):
            raise InputError("timing", f"cannot change a flight with {clock}; solve again with other seconds or times")

    def _arc(self, travel: Floats, times: Floats) -> Floats:
        """How far the centre of mass has come at times in [0, 1], if it goes so far in all."""
        fall = np.zeros(3) if self.gravity is None else self.gravity * self.seconds**2 / 2
        return np.outer(times, travel) + np.outer(times * (times - 1), fall)
