"""A body in space. An edge's turn is a frame, kept as a quaternion of any length, and moved about its own axes.

The axes are the tangent, the side and the normal. See native/body/spatial.hpp.
"""

import numpy as np

from ... import _native
from ...geometry import quaternions
from ...geometry.arrays import Floats
from ...geometry.quaternions import inverse, product
from ...task import Material
from .base import Body


class SpatialBody(Body):
    dimensions, axes, radians = 3, 3, 2.0

    def __init__(self, start: Floats, material: Material) -> None:
        super().__init__(start, material)
        assert material.spatial
        self.is_loose = np.ones(self.edges, dtype=bool)  # its quaternion is its frame in the scene
        vertical_drag, roll_drag, twist, vertical_bend = (values.tolist() for values in material.spatial)
        more = _native.SpatialMaterial(twist, vertical_bend)
        medium = _native.spatial_drag(self._native_drag(), vertical_drag, roll_drag)
        self.native = _native.SpatialBody(self._native_material(), more, medium)

    def frames(self, coordinates: Floats) -> Floats:
        """(..., edges, 4)"""
        return self.by_edge(coordinates).swapaxes(-1, -2)

    def with_frames(self, coordinates: Floats, frames: Floats) -> Floats:
        result = coordinates.copy()
        result[..., self.angles] = frames.swapaxes(-1, -2).reshape(*frames.shape[:-2], -1)
        return result

    def heading(self, coordinates: Floats) -> Floats:
        """The mean frame of the edges."""
        return quaternions.unit(self.by_edge(coordinates) @ self.bearing)

    def rotation(self, source: Floats, destination: Floats) -> Floats:
        """The one that takes a pose's frames nearest to another's."""
        return quaternions.unit(self.bearing @ product(self.frames(destination), inverse(self.frames(source))))

    def rotated(self, poses: Floats, rotations: Floats) -> Floats:
        """Each about its centre."""
        frames = self.frames(poses)
        turned = product(rotations[..., None, :], frames)
        return self.with_frames(poses, np.where(self.is_loose[:, None], turned, frames))

    def orientations(self, coordinates: Floats) -> Floats:
        return np.concatenate([quaternions.axis(self.frames(coordinates), axis) for axis in range(3)], -1) / 3**0.5

    def tailward(self, coordinates: Floats) -> Floats:
        return quaternions.axis(self.heading(coordinates), 0)

    def bends(self, coordinates: Floats) -> Floats:
        frames = self.frames(coordinates)
        return quaternions.log(product(inverse(frames[..., :-1, :]), frames[..., 1:, :])).swapaxes(-1, -2)

    def sweeps(self, motion: Floats) -> Floats:
        result: Floats = np.linalg.norm(self.by_edge(self.difference(motion[:-1], motion[1:])), axis=1)
        return result

    def turn_between(self, first: Floats, last: Floats) -> float:
        return float(np.linalg.norm(quaternions.log(self.rotation(first, last))))

    def wound_like(self, motion: Floats, pose: Floats, like: Floats) -> Floats:
        result, signs = motion.copy(), np.copysign(1, self.by_edge(pose * like).sum(axis=-2) @ self.bearing)
        result[..., self.angles] *= np.where(np.tile(self.is_loose, 4), signs[..., None], 1)
        return result

    def misfits(self, given: Floats, found: Floats, *, periodic: bool) -> Floats:
        if periodic:
            turns = np.array([quaternions.ONE, self.rotation(given[0], given[-1])])
            given = self.rotated(self.with_frames(given, self.frames(found[[0, 0]])), turns)
        return self.difference(self.wound_like(given, given, found), found)

    def carried(self, poses: Floats, source: Floats, destination: Floats) -> Floats:
        rotation = self.rotation(source, destination)
        result, arms = self.rotated(poses, rotation), poses[..., self.centre] - source[..., self.centre]
        result[..., self.centre] = destination[..., self.centre] + quaternions.applied(rotation, arms)
        return result

    def turned(self, poses: Floats, first: Floats, second: Floats, shares: Floats | float) -> Floats:
        # About the vertical first, since the least rotation to a goal behind would go over the top.
        level = np.array([1.0, 1, 0])
        yaw = quaternions.between(first * level, second * level)
        turn = quaternions.log(product(quaternions.between(quaternions.applied(yaw, first), second), yaw))
        return self.rotated(poses, quaternions.exp(np.multiply.outer(shares, turn)))

    def displaced(self, pose: Floats, turn: Floats, move: Floats) -> Floats:
        result = self.rotated(pose, quaternions.exp(turn))
        result[self.centre] = move
        return result
