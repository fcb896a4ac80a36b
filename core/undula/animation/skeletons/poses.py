"""A skeleton's poses in a shot, one for each frame."""

from typing import NamedTuple

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats, Ints
from ...motion import Motion
from ...skeleton import kinematics
from ...skeleton.layout import Layout
from ..bones import transforms


class BonePoses(NamedTuple):
    """Acting takes these as it takes a chain's `Poses`."""

    layout: Layout
    positions: Floats  # (F, 3), of the root's head
    rotations: Floats  # (F, bones, 4), in the world and from rest

    @classmethod
    def of(cls, motion: Motion, times: Floats) -> "BonePoses":
        assert motion.skeleton
        return cls(motion.skeleton._layout, *motion.poses_at(times))

    @property
    def length(self) -> float:
        return self.layout.length

    @property
    def places(self) -> Floats:
        """Of the parts that roll by themselves. A skeleton rolls as one, with its root."""
        return np.array([0.5])

    @property
    def points(self) -> Floats:
        return kinematics.points(*self)

    @property
    def heads(self) -> Floats:
        return kinematics.heads(*self)

    @property
    def centres(self) -> Floats:
        """Of the bones' middles, by their drag."""
        layout = self.layout
        middles = self.heads + quaternions.applied(self.rotations, (layout.tails - layout.heads) / 2)
        result: Floats = layout.drag_shares @ middles
        return result

    @property
    def frames(self) -> Floats:
        """Where each bone takes the body's axes, of which x points backwards."""
        return quaternions.aligned(quaternions.product(self.rotations, quaternions.of_axes(self.layout.body_axes)))

    @property
    def moves(self) -> Floats:
        """(F, bones, 4, 4): the transform that takes each bone from rest to its place."""
        linear = quaternions.matrices(self.rotations)
        return transforms.affine(linear, self.heads - transforms.turned(linear, self.layout.heads))

    def rows(self, rows: Ints | slice) -> "BonePoses":
        return BonePoses(self.layout, self.positions[rows], self.rotations[rows])

    def repeated(self, count: int) -> "BonePoses":
        return BonePoses(self.layout, *kinematics.repeated(self.positions, self.rotations, count))

    def turned(self, rotations: Floats) -> "BonePoses":
        """With a quaternion applied to each bone, or one to all."""
        return self._replace(rotations=quaternions.product(rotations, self.rotations))

    def centred(self, centres: Floats) -> "BonePoses":
        return self._replace(positions=self.positions + centres - self.centres)


def joint_vectors(poses: BonePoses) -> Floats:
    """(F, bones, 3): each joint's rotation vector, in the scene's axes at rest. The root's is 0."""
    angles = kinematics.joints(poses.layout, poses.rotations)
    result: Floats = np.einsum("bij,fbi->fbj", poses.layout.axes, angles)
    return result
