"""A skeleton's model, in two sets of coordinates. Joints have limits about each axis, and a gait goes straight.

A rotation's unknowns are 2 tan(angle / 2) along its axis, which makes its quaternion (1, unknowns / 2) without a sine.
All rotations are from rest, and in the axes that the scene had there.
"""

from abc import abstractmethod
from typing import NamedTuple

import casadi
import numpy as np

from undula.geometry import quaternions
from undula.geometry.arrays import Floats
from undula.task import GaitTask

from ..internals import Start
from .model import Model, Symbols


class Pose(NamedTuple):
    """One of each for every bone. The quaternions have unit length, and the root's joint is its frame."""

    frames: list[Symbols]
    middles: list[Symbols]
    joints: list[Symbols]


def product(a: Symbols, b: Symbols) -> Symbols:
    vector = a[0] * b[1:] + b[0] * a[1:] + casadi.cross(a[1:], b[1:])
    return casadi.vertcat(a[0] * b[0] - casadi.dot(a[1:], b[1:]), vector)


def inverse(rotation: Symbols) -> Symbols:
    return casadi.vertcat(rotation[0], -rotation[1:])


def applied(rotation: Symbols, vector: Symbols) -> Symbols:
    twice = 2 * casadi.cross(rotation[1:], vector)
    return vector + rotation[0] * twice + casadi.cross(rotation[1:], twice)


def rotation_of(unknowns: Symbols) -> Symbols:
    return casadi.vertcat(2, unknowns) / casadi.sqrt(4 + casadi.sumsqr(unknowns))


def unknowns_of(rotations: Floats) -> Floats:
    return 2 * rotations[..., 1:] / rotations[..., :1]


def log(rotation: Symbols) -> Symbols:
    tangent = rotation[1:] / rotation[0]
    square = casadi.sumsqr(tangent)
    series = 1 - square * (1 / 3 - square * (1 / 5 - square / 7))
    return 2 * tangent * casadi.if_else(square < 1e-4, series, casadi.atan(casadi.sqrt(square)) / casadi.sqrt(square))


class Skeleton(Model):
    def __init__(self, start: Start) -> None:
        tree = start.task.material.tree
        assert tree
        widest = np.abs(tree.ranges).max(axis=2)
        corners = np.where(tree.hinged, widest[:, 1], np.linalg.norm(widest, axis=1))
        assert (corners <= tree.cones)[1:].all(), "each joint's limits must keep it within its cone"
        self.tree, self.bones = tree, range(len(tree.parents))
        self.axes = np.stack([quaternions.axis(tree.frames, axis) for axis in range(3)], axis=1)  # as rows
        # A bone's wrench acts at its middle. The engine puts the root's in the middle of the whole body.
        self.lengths = start.program.body.rest
        self.halves = self.lengths[:, None] / 2 * self.axes[:, 0]
        self.halves[0] = tree.nose + np.array([0.5, 0, 0]) - tree.heads[0]
        self.offsets = tree.heads - tree.heads[tree.parents]
        to_heads = np.tile(np.eye(6), (len(self.bones), 1, 1))
        to_heads[:, :3, 3:] = np.cross(np.eye(3), self.halves[:, None])
        self.tensors = to_heads.swapaxes(1, 2) @ tree.drag @ to_heads
        super().__init__(start)

    @abstractmethod
    def pose(self, unknowns: Symbols) -> Pose: ...

    def step(self, before: Symbols, after: Symbols) -> tuple[Symbols, Symbols]:
        """The torque is about the origin."""
        old, new = self.pose(before), self.pose(after)
        dissipation, force, torque = 0, 0, 0
        for b in self.bones:
            turn, total = product(inverse(old.frames[b]), new.frames[b]), old.frames[b] + new.frames[b]
            mean = total / casadi.norm_2(total)
            twist = casadi.vertcat(applied(inverse(mean), new.middles[b] - old.middles[b]), 2 * turn[1:])
            wrench = casadi.DM(self.tensors[b]) @ twist
            pull, arm = applied(mean, wrench[:3]), (old.middles[b] + new.middles[b]) / 2
            force, torque = force + pull, torque + applied(mean, wrench[3:]) + casadi.cross(arm, pull)
            dissipation += casadi.dot(twist, wrench)
            if b:
                change = casadi.DM(self.axes[b]) @ (log(new.joints[b]) - log(old.joints[b]))
                dissipation += casadi.dot(casadi.DM(self.tree.bend[b]), change**2)
        return self.steps / 2 * dissipation, self.steps * casadi.vertcat(force, torque)

    def limits(self, unknowns: Symbols) -> Symbols:
        """A row for each axis that is bounded both ways."""
        joints, rows = self.pose(unknowns).joints, []
        for b in self.bones[1:]:
            turn = casadi.DM(self.axes[b]) @ log(joints[b])
            for axis, (least, most) in enumerate(self.tree.ranges[b]):
                if 0 < most - least < np.inf:
                    rows.append((2 * turn[axis] - least - most) / (most - least))
        return casadi.vertcat(*rows)

    def pins(self, first: Symbols) -> Symbols:
        """The centre is the guess's."""
        first, wanted = (casadi.horzcat(*self.pose(each).middles) for each in (first, casadi.SX(self.guess[0])))
        return (first - wanted) @ (self.lengths / self.lengths.sum())

    def closure(self, first: Symbols, last: Symbols) -> Symbols:
        assert isinstance(self.task, GaitTask) and self.task.turn == 0
        return last - first - (self.guess[-1] - self.guess[0])

    def _joints(self, frames: Floats) -> Floats:
        joints = quaternions.product(quaternions.inverse(frames[:, self.tree.parents]), frames)
        joints[:, 0] = frames[:, 0]
        return joints

    def to_engine(self, unknowns: Floats) -> Floats:
        symbols = casadi.SX.sym("pose", unknowns.shape[1])
        frames, middles, _ = self.pose(symbols)
        rows = [casadi.vertcat(middles[b] - applied(frames[b], self.halves[b]), frames[b]) for b in self.bones]
        poses = casadi.Function("poses", [symbols], [casadi.vertcat(*rows)])(unknowns.T).full().T
        return self.start.coordinates(np.ascontiguousarray(poses).reshape(len(unknowns), -1, 7))


class Joints(Skeleton):
    """The root's head and rotation, and each joint's: the fewest unknowns, and dense derivatives."""

    name = "joints"

    def from_engine(self, motion: Floats) -> Floats:
        poses = self.start.poses(motion)
        turns = unknowns_of(self._joints(poses[..., 3:]))
        parts = [turns[:, b] @ self._freedoms(b) for b in self.bones]
        return np.concatenate([poses[:, 0, :3], *parts], axis=1)

    def pose(self, unknowns: Symbols) -> Pose:
        frames, heads, joints, at = list[Symbols](), list[Symbols](), [], 3
        for b, parent in enumerate(self.tree.parents):
            freedoms = self._freedoms(b)
            joints.append(rotation_of(casadi.sparsify(freedoms) @ unknowns[at : (at := at + freedoms.shape[1])]))
            heads.append(heads[parent] + applied(frames[parent], self.offsets[b]) if b else unknowns[:3])
            frames.append(product(frames[parent], joints[b]) if b else joints[b])
        return Pose(frames, [heads[b] + applied(frames[b], self.halves[b]) for b in self.bones], joints)

    def rigidity(self, unknowns: Symbols) -> Symbols:
        return casadi.SX(0, 1)

    def _freedoms(self, bone: int) -> Floats:
        return self.axes[bone, 1, :, None] if bone and self.tree.hinged[bone] else np.eye(3)


class Bones(Skeleton):
    """Each bone's middle and rotation: sparse derivatives, but equations for each joint."""

    name = "bones"

    def from_engine(self, motion: Floats) -> Floats:
        poses = self.start.poses(motion)
        middles = poses[..., :3] + quaternions.applied(poses[..., 3:], self.halves)
        return np.concatenate([middles, unknowns_of(poses[..., 3:])], axis=-1).reshape(len(motion), -1)

    def pose(self, unknowns: Symbols) -> Pose:
        frames = [rotation_of(unknowns[6 * b + 3 : 6 * b + 6]) for b in self.bones]
        joints = [product(inverse(frames[self.tree.parents[b]]), frames[b]) if b else frames[0] for b in self.bones]
        return Pose(frames, [unknowns[6 * b : 6 * b + 3] for b in self.bones], joints)

    def rigidity(self, unknowns: Symbols) -> Symbols:
        (frames, middles, joints), gaps = self.pose(unknowns), []
        for b in self.bones[1:]:
            parent = self.tree.parents[b]
            socket = middles[parent] + applied(frames[parent], self.offsets[b] - self.halves[parent])
            gaps.append(middles[b] - applied(frames[b], self.halves[b]) - socket)
            if self.tree.hinged[b]:
                gaps.append(casadi.DM(2 * self.axes[b, ::2]) @ joints[b][1:])
        return casadi.vertcat(*gaps)
