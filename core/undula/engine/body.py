"""The body's kinematics. Within the engine, points of the plane are complex numbers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..arrays import Floats
from ..task import Material

Complexes = NDArray[np.complex128]


def as_complex(points: Floats) -> Complexes:
    result: Complexes = points[..., 0] + 1j * points[..., 1]
    return result


def as_pairs(points: Complexes) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


class Rates(NamedTuple):
    """One row for each step."""

    inner: Floats
    outer: Floats
    balances: Floats  # net force and torque
    gross: Floats  # the size of the forces that should cancel

    @property
    def energy(self) -> float:
        return float((self.inner + self.outer).mean() / 2)


class Body:
    """A pose's coordinates are its edges' angles, the elastic edges' log(length / rest length), and its centre.

    The centre weighs the edges by their rest lengths. Methods take one pose or many.
    """

    def __init__(self, start: Floats, material: Material) -> None:
        self.material = material
        self.rest: Floats = np.abs(np.diff(as_complex(start)))
        self.edges = len(self.rest)
        self.elastic = np.flatnonzero(~material.rigid)
        self.size = self.edges + len(self.elastic) + 2
        self.angles, self.stretches, self.centre = slice(self.edges), slice(self.edges, -2), slice(-2, None)
        self.shares = self.rest / self.rest.sum()
        self.places: Floats = self.shares.cumsum() - self.shares / 2  # of the midpoints, from 0 at the head to 1
        self.native = _native.Body(
            self.rest.tolist(),
            material.drag.tolist(),
            material.anisotropy.tolist(),
            material.strain.tolist(),
            material.rigid.tolist(),
            material.bend.tolist(),
            _native.Scheme[material.scheme],
            _native.Fidelity(material.spin, material.spread),
        )

    def coordinates(self, points: Floats) -> Floats:
        """Angles run on without jumps along the body, and from pose to pose."""
        poses = as_complex(points)
        vectors = np.diff(poses)
        angles = np.unwrap(np.angle(vectors))
        if angles.ndim == 2:
            joints = np.unwrap(np.diff(angles, prepend=angles[:, :1]), axis=0).cumsum(axis=1)
            angles = joints + np.unwrap(angles[:, 0] + joints @ self.shares)[:, None] - (joints @ self.shares)[:, None]
        stretches = np.log(np.abs(vectors) / self.rest)[..., self.elastic]
        centre = (poses[..., 1:] + poses[..., :-1]) @ self.shares / 2
        return np.concatenate([angles, stretches, as_pairs(centre)], axis=-1)

    def log_lengths(self, coordinates: Floats) -> Floats:
        """Of every edge, over its rest length."""
        result = np.zeros_like(coordinates[..., self.angles])
        result[..., self.elastic] = coordinates[..., self.stretches]
        return result

    def vectors(self, coordinates: Floats) -> Complexes:
        exponents = 1j * coordinates[..., self.angles]
        if len(self.elastic):
            exponents.real[..., self.elastic] = coordinates[..., self.stretches]
        result: Complexes = self.rest * np.exp(exponents)
        return result

    def points(self, coordinates: Floats) -> Complexes:
        vectors = self.vectors(coordinates)
        head = (as_complex(coordinates[..., self.centre]) - vectors @ (1 - self.places))[..., None]
        return np.concatenate([head, head + vectors.cumsum(axis=-1)], axis=-1)

    def head(self, coordinates: Floats) -> Floats:
        return coordinates[..., self.centre] - as_pairs(self.vectors(coordinates) @ (1 - self.places))

    def distance(self, motion: Floats) -> float:
        """How far the centre goes."""
        return float(np.linalg.norm(np.diff(motion[:, self.centre], axis=0), axis=1).sum())

    def advances(self, motion: Floats) -> Floats:
        """In each step, the mean slide of the edges along themselves, towards the head."""
        points, vectors = self.points(motion), self.vectors(motion)
        moves = np.diff(points[:, 1:] + points[:, :-1], axis=0)
        result: Floats = -(moves * (vectors[1:] + vectors[:-1]).conj()).real.sum(axis=1) / 4
        return result

    def heading(self, coordinates: Floats) -> Floats:
        """The mean direction of the edges, which point to the tail."""
        result: Floats = coordinates[..., self.angles] @ self.shares
        return result

    def placed(self, coordinates: Floats, heading: Floats | float, centre: Complexes) -> Floats:
        """The same shapes elsewhere."""
        result = coordinates.copy()
        result[..., self.angles] += (heading - self.heading(coordinates))[..., None]
        result[..., self.centre] = as_pairs(centre)
        return result

    def rates(self, motion: Floats) -> Rates:
        return Rates(*self.native.measure(motion))
