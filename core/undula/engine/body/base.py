"""What the solvers need of a body, in the plane or in space."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from ... import _native
from ...geometry import polyline
from ...geometry.arrays import Floats, Ints
from ...geometry.edge_frames import positions
from ...task import Material


class Rates(NamedTuple):
    """One row for each step."""

    inner: Floats
    outer: Floats
    wrenches: Floats  # net force and torque
    gross: Floats  # the size of the forces that should cancel

    @property
    def energy(self) -> float:
        return float((self.inner + self.outer).mean() / 2)


class Body(ABC):
    """A pose's coordinates are its edges' turns, the elastic edges' log(length / rest length), and its centre.

    A move has the same three parts, and `size` entries. The slices `angles`, `stretches` and `centre` serve for both.
    The centre weighs the edges by their rest lengths. Methods take one pose or many.
    """

    dimensions: ClassVar[int]
    axes: ClassVar[int]  # that an edge can turn about; the last is the plane's normal
    radians: ClassVar[float]  # that an edge turns by, for a small change of 1 in its coordinates
    native: _native.Body

    def __init__(self, start: Floats, material: Material) -> None:
        self._lay_out(material, polyline.edge_lengths(positions(start)))

    def _lay_out(self, material: Material, rest: Floats) -> None:
        self.material, self.rest = material, rest
        self.edges = len(self.rest)
        self.elastic = np.flatnonzero(~material.rigid)
        self.wrench_size = self.dimensions + self.axes
        self.size = self.axes * self.edges + (others := len(self.elastic) + self.dimensions)
        self.angles, self.stretches = slice(-others), slice(-others, -self.dimensions)
        self.centre = slice(-self.dimensions, None)
        self.shares = self.rest / self.rest.sum()
        self.places: Floats = self.shares.cumsum() - self.shares / 2  # of the midpoints, from 0 at the head to 1
        self.bearing = self.shares  # how much each edge counts for the body's heading
        self.locked: Ints = np.zeros(0, dtype=np.int64)  # the entries of a move that are always zero

    @abstractmethod
    def orientations(self, coordinates: Floats) -> Floats:
        """For each edge, a unit vector that tells how it is turned, whatever its winding."""

    @abstractmethod
    def tailward(self, coordinates: Floats) -> Floats:
        """The mean direction of the edges, which point to the tail."""

    @abstractmethod
    def bends(self, coordinates: Floats) -> Floats:
        """(..., axes, joints)"""

    @abstractmethod
    def sweeps(self, motion: Floats) -> Floats:
        """How far each edge turns in each step."""

    @abstractmethod
    def turn_between(self, first: Floats, last: Floats) -> float:
        """On the whole, and with the winding."""

    @abstractmethod
    def wound_like(self, motion: Floats, pose: Floats, like: Floats) -> Floats:
        """The same poses, with the whole turns that bring `pose`, one of them, nearest to `like`."""

    @abstractmethod
    def misfits(self, given: Floats, found: Floats, *, periodic: bool) -> Floats:
        """The moves from the poses `given` to those `found`, less whole turns. The first needs none taken off.

        If `periodic`, only the difference between the two ends' turns counts.
        """

    @abstractmethod
    def carried(self, poses: Floats, source: Floats, destination: Floats) -> Floats:
        """Moved rigidly, in the way that takes the pose `source` nearest to `destination`."""

    @abstractmethod
    def turned(self, poses: Floats, first: Floats, second: Floats, shares: Floats | float) -> Floats:
        """Each about its centre, by its share of the turn from one direction to another."""

    @abstractmethod
    def displaced(self, pose: Floats, turn: Floats, move: Floats) -> Floats:
        """Turned by a rotation vector, and with its centre at `move`."""

    def coordinates(self, poses: Floats) -> Floats:
        """Their turns run on without jumps along the body, and from pose to pose."""
        return self.native.coordinates(poses)

    def poses(self, coordinates: Floats) -> Floats:
        """As a task gives them."""
        return self.native.poses(coordinates)

    def by_edge(self, values: Floats) -> Floats:
        """The turns in coordinates or in moves, as (..., parts, edges)."""
        return values[..., self.angles].reshape(*values.shape[:-1], -1, self.edges)

    def moved(self, motion: Floats, moves: Floats) -> Floats:
        return self.native.moved(motion, moves)

    def difference(self, first: Floats, second: Floats) -> Floats:
        """The moves from each of the first poses to its second one."""
        return self.native.difference(first, second)

    def log_lengths(self, coordinates: Floats) -> Floats:
        """Of every edge, over its rest length."""
        result = np.zeros((*coordinates.shape[:-1], self.edges))
        result[..., self.elastic] = coordinates[..., self.stretches]
        return result

    def positions(self, coordinates: Floats) -> Floats:
        return np.ascontiguousarray(positions(self.poses(coordinates)))

    def head(self, coordinates: Floats) -> Floats:
        return self.positions(coordinates)[..., 0, :].copy()

    def centre_line(self, pose: Floats) -> Floats:
        """From head to tail."""
        return self.positions(pose)

    def distance(self, motion: Floats) -> float:
        """How far the centre goes."""
        return polyline.length(motion[:, self.centre])

    def advances(self, motion: Floats) -> Floats:
        """In each step, the mean slide of the edges along themselves, towards the head."""
        points = self.positions(motion)
        sums, vectors = points[:, 1:] + points[:, :-1], points[:, 1:] - points[:, :-1]
        result: Floats = -np.einsum("ked,ked->k", sums[1:] - sums[:-1], vectors[1:] + vectors[:-1]) / 4
        return result

    def swings(self, motion: Floats) -> Floats:
        """(steps, axes, edges): the change of the edges' angles, as native/costs/style.hpp defines them."""
        heads = self.by_edge(self.difference(motion[:-1], motion[1:]))[..., :1]
        return np.concatenate([heads, np.diff(self.bends(motion), axis=0)], axis=-1).cumsum(axis=-1)

    def rates(self, motion: Floats) -> Rates:
        return Rates(*self.native.measure(motion))

    def _native_material(self) -> _native.Material:
        made_of = self.material
        return _native.Material(
            self.rest.tolist(),
            made_of.strain.tolist(),
            made_of.rigid.tolist(),
            made_of.bend.tolist(),
            _native.Scheme[made_of.scheme],
        )

    def _native_drag(self) -> _native.Drag:
        made_of = self.material
        fidelity = _native.Fidelity(made_of.spin, made_of.spread)
        return _native.Drag(made_of.drag.tolist(), (made_of.slip * made_of.anisotropy).tolist(), fidelity)
