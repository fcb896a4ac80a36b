"""The poses of a shot, one for each frame, and how acting bends them."""

from typing import NamedTuple, TypeVar

import numpy as np

from ...geometry import edge_frames, polyline, quaternions
from ...geometry.arrays import Floats, Ints, smooth_step
from ...geometry.periodic import repeated
from ...motion import Motion
from ..skeletons.poses import BonePoses

STILL = 1e-6  # body lengths, or radians


class Poses(NamedTuple):
    points: Floats  # (F, N, 3)
    normals: Floats  # (F, N - 1, 3)

    @classmethod
    def of(cls, motion: Motion, times: Floats) -> "Poses":
        return cls(motion.at(times), motion.normals_at(times))

    @property
    def length(self) -> float:
        return polyline.length(self.points[0])

    @property
    def places(self) -> Floats:
        """Of the edges' middles, from 0 at the head to 1."""
        return polyline.middles(polyline.places(self.points[0]))

    @property
    def frames(self) -> Floats:
        return edge_frames.frames(self.points, self.normals)

    @property
    def centres(self) -> Floats:
        return polyline.centre(self.points)

    def rows(self, rows: Ints | slice) -> "Poses":
        return Poses(self.points[rows], self.normals[rows])

    def repeated(self, count: int) -> "Poses":
        return Poses(*repeated(self.points, self.normals, count))

    def turned(self, rotations: Floats) -> "Poses":
        """With a quaternion applied to each edge. All behind the last edge that turns stays just where it is."""
        edges = np.diff(self.points, axis=1)
        moves = (edges - quaternions.applied(rotations, edges))[:, ::-1].cumsum(axis=1)[:, ::-1]
        points = self.points + np.pad(moves, ((0, 0), (0, 1), (0, 0)))
        return Poses(points, quaternions.applied(rotations, self.normals))

    def centred(self, centres: Floats) -> "Poses":
        return Poses(self.points + (centres - self.centres)[:, None], self.normals)


AnyPoses = TypeVar("AnyPoses", Poses, BonePoses)


def steps_of(motion: Motion) -> Poses | BonePoses:
    times = np.linspace(0, 1, motion.steps + 1)
    return BonePoses.of(motion, times) if motion.skeleton else Poses(motion.points, motion.normals_at(times))


def smoothed(rows: Floats, spread: float, *, trend: bool = False) -> Floats:
    """Blurred by a Gaussian of so many rows. Beyond the ends they are mirrored, or else they carry on their `trend`."""
    reach = int(np.ceil(4 * spread))
    window = np.exp(-((np.arange(-reach, reach + 1) / spread) ** 2) / 2)
    columns = np.pad(
        rows.reshape(len(rows), -1), ((reach, reach), (0, 0)), "reflect", reflect_type="odd" if trend else "even"
    )
    return np.array([np.convolve(each, window / window.sum(), "valid") for each in columns.T]).T.reshape(rows.shape)


def closed(rows: Floats) -> Floats:
    """Led back to the first row over the last quarter, so that a cycle comes round."""
    result: Floats = rows + np.multiply.outer(smooth_step(np.linspace(-3, 1, len(rows))), rows[0] - rows[-1])
    return result
