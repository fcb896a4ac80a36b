"""An obstacle that moves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import Any, ClassVar

import numpy as np

from . import meshes
from .checking import checks
from .checking.display import Array
from .checking.fields import Checked, record
from .errors import InputError
from .geometry.arrays import Floats, Ints


def _finite(key: str, value: Any) -> Floats:
    numbers = checks.array(key, value)
    if not (np.abs(numbers) <= checks.LARGEST).all():
        raise InputError(key, "must be finite numbers")
    return numbers


@record
class Moving:
    """Balls of some `radius`, or with `triangles` a surface, in scene units.

    `points` is (times, points, 3), or (times, 3) for one ball. With `transforms` (times, 4, 4) it is (points, 3), and
    those carry it. `times` are shares of the whole, as a `Timing` has them, and by default even from 0 to 1.
    """

    kind: ClassVar[str] = "moving"

    points: Checked[Array, Floats] = Checked(_finite)
    radius: Checked[float | Array, float | tuple[float, ...]] = Checked(
        checks.one_or_many(checks.between(0)), default=0.0
    )
    _: KW_ONLY
    triangles: Checked[Array | None, Ints | None] = Checked(checks.optional(meshes.faces), default=None)
    transforms: Checked[Array | None, Floats | None] = Checked(checks.optional(_finite), default=None)
    times: Checked[Sequence[float] | Array | None, Floats | None] = Checked(checks.optional(_finite), default=None)
    name: Checked[str | None, str | None] = Checked(checks.optional(checks.text), default=None)

    def __post_init__(self) -> None:
        if self.transforms is None and self.points.ndim == 2:
            vars(self)["points"] = self.points[:, None]

    @property
    def _times(self) -> Floats:
        count = len(self.points if self.transforms is None else self.transforms)
        return np.linspace(0, 1, count) if self.times is None else self.times

    def _at(self, time: float) -> Floats:
        """The points."""
        rows = self.points if self.transforms is None else self.transforms
        place = float(np.interp(time, self._times, np.arange(len(rows))))
        before, after = rows[int(place)], rows[min(int(place) + 1, len(rows) - 1)]
        row: Floats = before + place % 1 * (after - before)
        return row if self.transforms is None else self.points @ row[:3, :3].T + row[:3, 3]
