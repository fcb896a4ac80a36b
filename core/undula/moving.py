"""An obstacle that moves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY
from functools import cached_property
from itertools import product
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import meshes
from .checking import checks
from .checking.display import Array
from .checking.fields import Checked, record
from .errors import InputError
from .geometry import quaternions
from .geometry.arrays import Floats, Ints, dots, read_only
from .stopping import pieces


def _finite(key: str, value: Any) -> Floats:
    numbers = checks.array(key, value)
    if not numbers.size:
        raise InputError(key, "is empty")
    if not (numbers.min() >= -checks.LARGEST and numbers.max() <= checks.LARGEST):
        rows = np.atleast_1d(numbers)
        place = np.argwhere(~(np.abs(rows) <= checks.LARGEST))[0]
        raise InputError(key, f"must be finite numbers, but entry {place[0] + 1} has {rows[tuple(place)]:g}")
    return numbers


def _points(key: str, value: Any) -> Floats:
    points = _finite(key, value)
    if points.ndim not in (2, 3) or points.shape[-1] not in (2, 3):
        raise InputError(key, "must be points [x, y, z], or a list of them for each time")
    return points if points.shape[-1] == 3 else read_only(np.insert(points, 2, 0, axis=-1))


def _transforms(key: str, value: Any) -> Floats:
    matrices = _finite(key, value)
    if matrices.shape[1:] != (4, 4):
        raise InputError(key, "must be a 4 × 4 matrix for each time")
    if (is_bad := np.abs(matrices[:, 3] - [0, 0, 0, 1]).max(axis=1) > 1e-5).any():
        cause = f"matrix {is_bad.argmax() + 1} must end in the row [0, 0, 0, 1], with its shift in the last column"
        raise InputError(key, cause)
    return matrices


def _times(key: str, value: Any) -> Floats:
    times = _finite(key, value)
    if times.ndim != 1:
        raise InputError(key, f"must be a list of numbers, not {checks.shown(value)}")
    if (is_outside := np.abs(times - 0.5) > 0.5 + 1e-9).any():
        raise InputError(key, f"must be shares of the whole, from 0 to 1, not {times[is_outside][0]:g}")
    if (is_early := np.diff(times) <= 0).any():
        raise InputError(key, f"must rise, but time {is_early.argmax() + 2} is not after the one before")
    return times


@record
class Moving:
    """An obstacle that moves: balls of some `radius`, or with `triangles` a surface, in scene units.

    `points` is (times, points, 3), or (times, 3) for one ball. With `transforms` (times, 4, 4) it is (points, 3), and
    those carry it, though they do not scale a radius. `times` are shares of the whole, as a `Timing` has them, and by
    default even from 0 to 1. Between them it goes and turns evenly, and before and after them it stands still.

    It counts where it is in space, so it may pass over a body that keeps to a plane or a ground.
    """

    kind: ClassVar[str] = "moving"

    points: Checked[Array, Floats] = Checked(_points)
    radius: Checked[float | Array, float | tuple[float, ...]] = Checked(
        checks.one_or_many(checks.between(0)), default=0.0
    )
    _: KW_ONLY
    triangles: Checked[Array | None, Ints | None] = Checked(checks.optional(meshes.faces), default=None)
    transforms: Checked[Array | None, Floats | None] = Checked(checks.optional(_transforms), default=None)
    times: Checked[Sequence[float] | Array | None, Floats | None] = Checked(checks.optional(_times), default=None)
    name: Checked[str | None, str | None] = Checked(checks.optional(checks.text), default=None)

    def __post_init__(self) -> None:
        if self.transforms is not None and self.points.ndim == 3:
            raise InputError("points", "must be given only once, since the transforms carry them")
        if self.transforms is None and self.points.ndim == 2:
            if self.triangles is not None:
                raise InputError("points", "must be given for each time, unless transforms carry them")
            vars(self)["points"] = self.points[:, None]
        count = self.points.shape[-2]
        if isinstance(self.radius, tuple) and len(self.radius) != count:
            raise InputError("radius", f"has {len(self.radius)} values, but takes one, or {count}: one per point")
        if self.triangles is not None:
            if not len(self.triangles):
                raise InputError("triangles", "is empty")
            if np.any(self.radius):
                raise InputError("radius", "is only for balls, and with triangles this is a surface")
            meshes.check_corners(self.triangles, count)
        if self.times is not None and len(self.times) != len(self._rows):
            given = "points" if self.transforms is None else "transforms"
            raise InputError("times", f"has {len(self.times)} values, but {given} has {len(self._rows)}")

    @property
    def _rows(self) -> Floats:
        """What is given for each time."""
        return self.points if self.transforms is None else self.transforms

    @cached_property
    def _times(self) -> Floats:
        return np.linspace(0, 1, len(self._rows)) if self.times is None else self.times

    @cached_property
    def _radii(self) -> Floats:
        return np.zeros(self.points.shape[-2]) + self.radius

    @cached_property
    def _moves(self) -> bool:
        return any((row != self._rows[0]).any() for row in self._rows[::-1])

    def _at(self, times: ArrayLike) -> Floats:
        """The points: (P, 3) at one time, and (T, P, 3) at several."""
        return self._blended(self.points, times) if self.transforms is None else self._carried(self.points, times)

    def _box(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """The lowest and the highest corner of a box round it, at one time or several."""
        corners = (
            self._blended(self._corners, times) if self.transforms is None else self._carried(self._corners, times)
        )
        return corners.min(axis=-2) - self._radii.max(), corners.max(axis=-2) + self._radii.max()

    def _gone(self, times: ArrayLike) -> Floats:
        """A distance that grows at least as fast as any of its points moves."""
        result: Floats = np.interp(np.asarray(times, float), self._times, self._odometer)
        return result

    def _frame(self, times: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The transforms, as a stretch, then a rotation, and then a shift."""
        assert self.transforms is not None
        stretches, rotations, turns = self._parts
        before, share = self._between(times)
        turned = quaternions.product(rotations[before], quaternions.exp(share[..., None] * turns[before]))
        shifts = self._blended(self.transforms[:, :3, 3], times)
        return self._blended(stretches, times), quaternions.matrices(turned), shifts

    def _between(self, times: ArrayLike) -> tuple[Ints, Floats]:
        """The row before each time, and the share of the way to the next."""
        places = np.asarray(np.interp(np.asarray(times, float), self._times, np.arange(len(self._times))))
        return places.astype(np.int64), np.asarray(places % 1)

    def _blended(self, rows: Floats, times: ArrayLike) -> Floats:
        before, share = self._between(times)
        first, second = rows[before], rows[np.minimum(before + 1, len(rows) - 1)]
        result: Floats = first + share.reshape(share.shape + (1,) * (rows.ndim - 1)) * (second - first)
        return result

    def _carried(self, points: Floats, times: ArrayLike) -> Floats:
        stretches, rotations, shifts = self._frame(times)
        result: Floats = points @ (rotations @ stretches).swapaxes(-1, -2) + shifts[..., None, :]
        return result

    @cached_property
    def _parts(self) -> tuple[Floats, Floats, Floats]:
        """Each transform's stretch and rotation, and the rotation vector that leads on to the next."""
        assert self.transforms is not None
        rotations = quaternions.nearest(self.transforms)
        stretches = quaternions.matrices(rotations).swapaxes(1, 2) @ self.transforms[:, :3, :3]
        onward = quaternions.product(quaternions.inverse(rotations), np.concatenate([rotations[1:], rotations[-1:]]))
        return stretches, rotations, quaternions.log(quaternions.shorter(onward))

    @cached_property
    def _corners(self) -> Floats:
        """Of the box round the points as they are given: all eight if they are carried, and else two for each time."""
        ends = np.stack([self.points.min(axis=-2), self.points.max(axis=-2)], axis=-2)
        return ends if self.transforms is None else np.array(list(product(*ends.T)))

    @cached_property
    def _odometer(self) -> Floats:
        """`_gone` at each of its own times."""
        ways = np.zeros(len(self._rows) - 1)
        if self.transforms is None:
            for piece in pieces(len(ways), self.points[0].size):
                moves = self.points[1:][piece] - self.points[:-1][piece]
                ways[piece] = np.sqrt(dots(moves, moves).max(axis=1))
        else:
            stretches, _, turns = self._parts
            arms = self._corners @ stretches.swapaxes(1, 2)
            swings = [np.linalg.norm(np.cross(turns[:-1, None], each), axis=-1) for each in (arms[:-1], arms[1:])]
            ways = (np.maximum(*swings) + np.linalg.norm(np.diff(arms, axis=0), axis=-1)).max(axis=1)
            ways += np.linalg.norm(np.diff(self.transforms[:, :3, 3], axis=0), axis=1)
        return np.append(0, ways.cumsum())
