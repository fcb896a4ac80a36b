"""A body in the plane. An edge's turn is its angle. Where it helps, points are complex numbers."""

import math

import numpy as np

from ... import _native
from ...geometry.arrays import Complexes, Floats
from ...task import Material
from .base import Body


def as_complex(points: Floats) -> Complexes:
    result: Complexes = points[..., 0] + 1j * points[..., 1]
    return result


def as_pairs(points: Complexes) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def whole_turns(angles: Floats) -> Floats:
    return math.tau * np.round(angles / math.tau)


class PlanarBody(Body):
    dimensions, axes, radians = 2, 1, 1.0

    def __init__(self, start: Floats, material: Material) -> None:
        super().__init__(start, material)
        self.native = _native.PlanarBody(self._native_material(), self._medium())

    def _medium(self) -> _native.Medium:
        made_of = self.material
        if made_of.spheres:
            return _native.planar_spheres(*made_of.spheres)
        if not (made_of.load or made_of.friction):
            return _native.planar_drag(self._native_drag())
        along = made_of.slip * made_of.anisotropy
        forward, backward, sideways = ((made_of.drag * each).tolist() for each in made_of.friction or (along, along, 1))
        fidelity = _native.Fidelity(made_of.spin, made_of.spread)
        amplitude, offset = made_of.load or (0, 1)
        return _native.planar_contact(
            forward, backward, sideways, bool(made_of.friction), amplitude, offset, fidelity, made_of.creep
        )

    def orientations(self, coordinates: Floats) -> Floats:
        return np.exp(1j * coordinates[..., self.angles, None]).view(np.float64)

    def heading(self, coordinates: Floats) -> Floats:
        """The mean angle of the edges."""
        result: Floats = coordinates[..., self.angles] @ self.shares
        return result

    def tailward(self, coordinates: Floats) -> Floats:
        return as_pairs(np.exp(1j * self.heading(coordinates)))

    def bends(self, coordinates: Floats) -> Floats:
        return np.diff(self.by_edge(coordinates))

    def sweeps(self, motion: Floats) -> Floats:
        return motion[1:, self.angles] - motion[:-1, self.angles]

    def turn_between(self, first: Floats, last: Floats) -> float:
        return float(self.heading(last - first))

    def wound_like(self, motion: Floats, pose: Floats, like: Floats) -> Floats:
        result = motion.copy()
        result[..., self.angles] += whole_turns(self.heading(like - pose))
        return result

    def misfits(self, given: Floats, found: Floats, *, periodic: bool) -> Floats:
        errors = found - given
        errors[1:, self.angles] -= whole_turns(self.heading(errors[1:] - periodic * errors[0]))[:, None]
        return errors

    def carried(self, poses: Floats, source: Floats, destination: Floats) -> Floats:
        turn, result = self.heading(destination - source), poses.copy()
        arms = as_complex(poses[..., self.centre] - source[..., self.centre])
        result[..., self.angles] += turn[..., None]
        result[..., self.centre] = destination[..., self.centre] + as_pairs(arms * np.exp(1j * turn))
        return result

    def turned(self, poses: Floats, first: Floats, second: Floats, shares: Floats | float) -> Floats:
        result = poses.copy()
        result[..., self.angles] += (np.angle(as_complex(second) * as_complex(first).conj()) * shares)[..., None]
        return result

    def displaced(self, pose: Floats, turn: Floats, move: Floats) -> Floats:
        return np.concatenate([pose[self.angles] + turn[2], pose[self.stretches], move])
