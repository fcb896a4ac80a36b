"""A planar chain's model, in two sets of coordinates. A set of points or vectors is a matrix of two columns."""

from abc import abstractmethod
from typing import NamedTuple

import casadi
import numpy as np

from undula.geometry.arrays import Floats
from undula.task import GaitTask, ManeuverTask

from ..internals import Start
from .model import Model, Symbols


class Pose(NamedTuple):
    points: Symbols
    tangents: Symbols
    lengths: Symbols

    @property
    def midpoints(self) -> Symbols:
        return (self.points[1:, :] + self.points[:-1, :]) / 2

    @property
    def vectors(self) -> Symbols:
        return self.lengths * self.tangents


def dot(a: Symbols, b: Symbols) -> Symbols:
    return casadi.sum2(a * b)


def cross(a: Symbols, b: Symbols) -> Symbols:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def moved(points: Symbols, task: GaitTask | ManeuverTask) -> Symbols:
    cosine, sine = np.cos(task.turn), np.sin(task.turn)
    return points @ casadi.DM([[cosine, sine], [-sine, cosine]]) + np.tile(task.move, (points.shape[0], 1))


class Chain(Model):
    def __init__(self, start: Start) -> None:
        self.material = start.task.material
        self.rest = np.linalg.norm(np.diff(start.task.start, axis=0), axis=1)
        self.rigid = np.flatnonzero(self.material.rigid).tolist()
        self.elastic = np.flatnonzero(~self.material.rigid).tolist()
        super().__init__(start)

    @abstractmethod
    def pose(self, unknowns: Symbols) -> Pose: ...

    @abstractmethod
    def bending(self, before: Symbols, after: Symbols) -> Symbols:
        """The change of each joint's angle."""

    def step(self, before: Symbols, after: Symbols) -> tuple[Symbols, Symbols]:
        """The torque is about the origin."""
        material, old, new = self.material, self.pose(before), self.pose(after)
        outer, force, torque = self._drag(old, new, old.midpoints, new.midpoints)
        if material.scheme == "segment":
            spin, _, spin_torque = self._drag(old, new, old.vectors, new.vectors)
            outer, torque = outer + spin / 12, torque + spin_torque / 12
            stretch, lengths = casadi.log(new.lengths / old.lengths), (old.lengths + new.lengths) / 2
        else:
            stretch, lengths = new.lengths / old.lengths - 1, old.lengths
        strain = casadi.dot(casadi.DM(material.strain * self.rest * ~material.rigid), stretch**2)
        bend = casadi.sum1(self.bending(before, after) ** 2 * material.bend / ((lengths[1:] + lengths[:-1]) / 2))
        return self.steps / 2 * (outer + strain + bend), self.steps * casadi.vertcat(force.T, torque)

    def pins(self, first: Symbols) -> Symbols:
        """Zero if a gait's first pose has the start's centre, and its edges' lengths or their sum."""
        assert isinstance(self.task, GaitTask)
        pose = self.pose(first)
        growth = (pose.lengths - self.rest)[self.elastic, :]
        if self.task.pin == "total" and self.elastic:
            growth = casadi.sum1(growth)
        return casadi.vertcat(pose.midpoints.T @ pose.lengths, growth)

    def fit(self, last: Symbols) -> Symbols:
        """Zero if no rigid motion of the start fits a maneuver's last pose better than the one asked for."""
        assert isinstance(self.task, ManeuverTask)
        pose, targets = self.pose(last), moved(casadi.DM(self.task.start), self.task)
        weights = (casadi.vertcat(pose.lengths, 0) + casadi.vertcat(0, pose.lengths)) / 2
        gaps, arms = pose.points - targets, targets - np.tile(np.mean(targets.full(), axis=0), (len(self.rest) + 1, 1))
        return casadi.horzcat(gaps, cross(arms, gaps)).T @ weights

    def _drag(self, old: Pose, new: Pose, here: Symbols, there: Symbols) -> tuple[Symbols, Symbols, Symbols]:
        """The dissipation, force and torque of one point on each edge that moves from `here` to `there`."""
        move = there - here

        def pull(pose: Pose) -> Symbols:
            along = dot(pose.tangents, move) * (self.material.anisotropy - 1)
            return pose.lengths * (self.material.drag / 2) * (move + along * pose.tangents)

        early, late = pull(old), pull(new)
        torques = cross(there, early) + cross(here, late)
        return casadi.dot(early + late, move), casadi.sum1(early + late), casadi.sum1(torques)


class Vertices(Chain):
    """The points themselves: sparse derivatives, but an equation for each rigid edge."""

    name = "vertices"

    def from_engine(self, motion: Floats) -> Floats:
        return self.start.poses(motion).reshape(len(motion), -1)

    def to_engine(self, unknowns: Floats) -> Floats:
        return self.start.coordinates(unknowns.reshape(len(unknowns), -1, 2))

    def pose(self, unknowns: Symbols) -> Pose:
        points = _points(unknowns)
        vectors = casadi.diff(points, 1, 0)
        lengths = casadi.sqrt(dot(vectors, vectors))
        return Pose(points, vectors / lengths, lengths)

    def bending(self, before: Symbols, after: Symbols) -> Symbols:
        old, new = (casadi.diff(_points(each), 1, 0) for each in (before, after))
        return casadi.diff(casadi.atan2(cross(old, new), dot(old, new)), 1, 0)

    def rigidity(self, unknowns: Symbols) -> Symbols:
        vectors = casadi.diff(_points(unknowns), 1, 0)
        return ((dot(vectors, vectors) / self.rest**2 - 1) / 2)[self.rigid, :]

    def closure(self, first: Symbols, last: Symbols) -> Symbols:
        assert isinstance(self.task, GaitTask)
        return casadi.vec((_points(last) - moved(_points(first), self.task)).T)


class Angles(Chain):
    """The engine's own: the edges' angles, the elastic edges' log lengths, and the centre."""

    name = "angles"

    def from_engine(self, motion: Floats) -> Floats:
        return motion

    def to_engine(self, unknowns: Floats) -> Floats:
        return unknowns

    def pose(self, unknowns: Symbols) -> Pose:
        edges, stretches = len(self.rest), casadi.SX.zeros(len(self.rest))
        stretches[self.elastic, :] = unknowns[edges:-2, :]
        lengths = casadi.exp(stretches) * self.rest
        tangents = casadi.horzcat(casadi.cos(unknowns[:edges]), casadi.sin(unknowns[:edges]))
        vectors, behind = lengths * tangents, 1 - (self.rest.cumsum() - self.rest / 2) / self.rest.sum()
        head = unknowns[-2:] - vectors.T @ behind
        return Pose(casadi.cumsum(casadi.vertcat(head.T, vectors), 0), tangents, lengths)

    def bending(self, before: Symbols, after: Symbols) -> Symbols:
        return casadi.diff((after - before)[: len(self.rest)], 1, 0)

    def rigidity(self, unknowns: Symbols) -> Symbols:
        return casadi.SX(0, 1)

    def closure(self, first: Symbols, last: Symbols) -> Symbols:
        assert isinstance(self.task, GaitTask)
        change = (self.guess[-1] - self.guess[0])[:-2]  # the turn, with the start's winding
        return casadi.vertcat((last - first)[:-2] - change, last[-2:] - moved(first[-2:].T, self.task).T)


def _points(unknowns: Symbols) -> Symbols:
    return casadi.reshape(unknowns, 2, -1).T
