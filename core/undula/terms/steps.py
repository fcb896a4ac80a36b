"""What the function of a cost or a constraint is given."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry import edge_frames, polyline, quaternions
from ..geometry.arrays import Floats, read_only
from ..mechanics import steps as local
from ..mechanics.chains import Chain
from ..mechanics.efforts import Efforts

MEMBERS = ("times", "points", "normals", "angle", "velocity", "joint_rate", "torque", "tension")


class Setting(NamedTuple):
    """A chain, and the way from its own axes to the scene."""

    chain: Chain
    axes: Floats
    to_scene: Callable[[Floats], Floats]


class Steps:
    """A batch of steps, in no order and of no one motion. Each member is only worked out if it is read."""

    def __init__(self, setting: Setting, before: Floats, after: Floats, times: Floats, duration: float) -> None:
        """The poses are as a task holds them."""
        self.times, self._setting, self._duration = read_only(times), setting, duration
        points = local.Pair(*(np.ascontiguousarray(edge_frames.positions(each)) for each in (before, after)))
        is_spatial = points.after.shape[-1] == 3
        normals = local.Pair(edge_frames.normals_in(before), edge_frames.normals_in(after)) if is_spatial else None
        self._local = local.Steps(points, normals)
        self._axes = setting.axes[: points.after.shape[-1]]

    @cached_property
    def points(self) -> Floats:
        points = self._local.points.after
        return read_only(
            self._setting.to_scene(points if self._local.normals else polyline.mapped(points, np.eye(2, 3)))
        )

    @cached_property
    def normals(self) -> Floats:
        if self._local.normals:
            return read_only(polyline.mapped(self._local.normals.after, self._axes))
        return np.broadcast_to(self._setting.axes[2], self.points[:, 1:].shape)

    @cached_property
    def angle(self) -> Floats:
        if self._local.normals:
            return read_only(quaternions.log(quaternions.shorter(self._local.joints.after)))
        edges = self._local.edges.after
        return read_only(local.angles_between(edges[:, :-1], edges[:, 1:]))

    @cached_property
    def velocity(self) -> Floats:
        to_scene = self._setting.chain.length / self._duration * self._axes
        return read_only(polyline.mapped(self._local.points.change, to_scene))

    @cached_property
    def joint_rate(self) -> Floats:
        return read_only(
            self._efforts.joint_rate if self._local.normals else np.diff(self._local.sweeps) / self._duration
        )

    @property
    def torque(self) -> Floats:
        return read_only(self._efforts.torque)

    @property
    def tension(self) -> Floats:
        return read_only(self._efforts.tension)

    @cached_property
    def _efforts(self) -> Efforts:
        chain, (before, after) = self._setting.chain, self._local.points
        return chain.efforts(chain.length * before, chain.length * after, self._duration, self._local.normals)
