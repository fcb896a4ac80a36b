"""Trips through key poses, and the one that ends at a pose or a point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import ClassVar

import numpy as np

from ..checking import checks, poses
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry import polyline
from ..geometry.arrays import Floats
from ..media import Air
from ..skeleton import Pose, refusals
from ..skeleton.pose import or_points
from ..timing import check_key_times, rising_times
from .base import AnyPose, Problem

MOST_GROWTH = 100  # from the start's length to the target's, either way
MOST_KEY_POSES = 1000
MOST_WISHED_POSES = 2000


@record
class Trip(Problem):
    """A problem whose body passes the key poses `via` on its way."""

    _: KW_ONLY
    via: Checked[Sequence[Array | Pose], tuple[AnyPose, ...]] = Checked(
        checks.list_of(or_points(poses.curve), "pose", indexed=True, most=MOST_KEY_POSES), default=()
    )
    via_normals: Checked[Sequence[Array | None], tuple[Floats | None, ...]] = Checked(
        checks.list_of(checks.optional(poses.normals), "pose", indexed=True, most=MOST_KEY_POSES), default=()
    )

    def _check_via(self) -> None:
        for index, pose in enumerate(self.via):
            self._check_pose("via", pose, index)
        if self.via_normals and len(self.via_normals) != len(self.via):
            raise InputError("via_normals", f"has {len(self.via_normals)} entries, but via has {len(self.via)} poses")
        for index, normals in enumerate(self.via_normals):
            self._check_normals("via_normals", normals, self.via[index], index)
        if self.via and self.steps is not None and self.steps < 2 * (len(self.via) + 1):
            raise InputError("steps", f"must be at least {2 * (len(self.via) + 1)}, two for each leg between key poses")

    def _check_pose(self, key: str, pose: AnyPose, index: int | None = None) -> None:
        self._check_kind(key, pose, index)
        points, start = self._points(pose), self._points(self.start)
        growth = polyline.length(points) / self._length
        if not 1 / MOST_GROWTH < growth < MOST_GROWTH:
            which = "" if index is None else f"pose {index + 1} "
            cause = f"{which}is {growth:.3g} times as long as the start; are both in the same unit?"
            raise InputError(key, cause, index)
        self._check_distance(key, polyline.centre(points) - polyline.centre(start), index)


@record
class Reach(Trip):
    """Get from the pose `start` to the pose `target`, or to any pose with its `head` at a given point.

    The key poses `via` are passed on the way, at their `times` from 0 to 1, or else when that is cheapest.

    In air they are evenly spread by default, and only their shapes and turns are kept. A `wish` is an animation from
    the start to the target, as poses at even times. The flight is then the least change to it that is physical.
    """

    kind: ClassVar[str] = "reach"

    target: Checked[Array | Pose | None, AnyPose] = Checked(checks.optional(or_points(poses.curve)), default=None)
    _: KW_ONLY
    head: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.vector), default=None)
    times: Checked[Sequence[float] | None, tuple[float, ...] | None] = Checked(
        checks.optional(rising_times), default=None
    )
    target_normals: Checked[Array | None, Floats | None] = Checked(checks.optional(poses.normals), default=None)
    wish: Checked[Sequence[Array | Pose], tuple[AnyPose, ...]] = Checked(
        checks.list_of(or_points(poses.curve), "pose", indexed=True, most=MOST_WISHED_POSES), default=()
    )

    def _end(self) -> dict[str, Floats]:
        via = np.concatenate(self.via) if self.via else None
        ends = {"via": via, "target": self.target, "head": None if self.head is None else self.head[None]}
        if self.wish:  # only its shapes count, wherever they are
            ends["wish"] = np.concatenate([pose - pose[0] + self.start[0] for pose in self.wish])
        return {key: points - self.start[0] for key, points in ends.items() if points is not None}

    def _check_end(self) -> None:
        if (self.target is None) == (self.head is None):
            raise InputError("target", "is missing" if self.head is None else "and head are both given; use one")
        if self.head is not None:
            self._check_distance("head", self.head - self._head)
        self._check_via()
        if self.target is not None:
            self._check_pose("target", self.target)
        self._check_normals("target_normals", self.target_normals, self.target)
        if self.times is not None:
            check_key_times(self.times, len(self.via))
        if self.wish:
            self._check_wish()

    def _check_wish(self) -> None:
        if not self._air:
            raise InputError("wish", "is only for a flight; in drag, give the poses as via")
        if len(self.wish) < 2:
            raise InputError("wish", "needs at least 2 poses, from the start to the target, but has 1")
        for index, each in enumerate(self.wish):
            if self.skeleton:  # its joints may pass their ranges
                refusals.check_count(self.skeleton, "wish", each, index)
            else:
                self._check_pose("wish", each, index)

    def _check_flight(self, air: Air) -> None:
        super()._check_flight(air)
        if self.head is not None:
            raise InputError("head", "is no goal in air, where a launch gets anywhere; give a target pose")
