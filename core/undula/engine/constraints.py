"""Equations that a motion must meet, each with its residual, Jacobian and Hessian."""

from abc import ABC, abstractmethod

import numpy as np

from .. import _native
from ..arrays import Floats
from .body import Body, Complexes, as_pairs

LEAST_LIKENESS = 0.02


class Horizontality:
    """In each step, the medium exerts no net force or torque. Blocks are by the coordinates of the step's two poses."""

    name = "horizontality"
    rows = 3

    def __init__(self, body: Body) -> None:
        self._body = body

    def residual(self, motion: Floats) -> Floats:
        return self._body.rates(motion).balances

    def jacobian(self, motion: Floats) -> Floats:
        return self._body.native.differentiate(motion, np.zeros((len(motion) - 1, self.rows)), hessian=False)[1]

    def hessian(self, motion: Floats, multipliers: Floats) -> Floats:
        return self._body.native.differentiate(motion, np.ascontiguousarray(multipliers))[2]


class PoseConstraint(ABC):
    """`rows` equations on the coordinates of the pose with the index `pose`."""

    name: str
    pose: int
    rows: int
    kernel: _native.Moments | None = None  # Newton's method calls this in place of the methods, and without the GIL

    @abstractmethod
    def residual(self, coordinates: Floats) -> Floats: ...

    @abstractmethod
    def jacobian(self, coordinates: Floats) -> Floats: ...

    @abstractmethod
    def hessian(self, coordinates: Floats, multipliers: Floats) -> Floats:
        """Of multipliers times residual."""

    def admits(self, coordinates: Floats) -> bool:
        """False where the equations hold at a point that they were not meant to describe."""
        return True


class TotalLength(PoseConstraint):
    """The pose is as long as the body at rest."""

    name = "length"
    rows = 1

    def __init__(self, body: Body, pose: int) -> None:
        self._body, self.pose = body, pose

    def residual(self, coordinates: Floats) -> Floats:
        return np.array([self._body.rest[self._body.elastic] @ np.expm1(coordinates[self._body.stretches])])

    def jacobian(self, coordinates: Floats) -> Floats:
        body, result = self._body, np.zeros((1, self._body.size))
        result[0, body.stretches] = body.rest[body.elastic] * np.exp(coordinates[body.stretches])
        return result

    def hessian(self, coordinates: Floats, multipliers: Floats) -> Floats:
        return np.diag(multipliers @ self.jacobian(coordinates))


class HeadAt(PoseConstraint):
    """The pose's first point is at `place`."""

    name = "head"
    rows = 2

    def __init__(self, body: Body, pose: int, place: complex) -> None:
        self._body, self.pose, self._place = body, pose, np.array([place.real, place.imag])

    def _pulls(self, coordinates: Floats) -> Complexes:
        """Each edge's part in the head's offset from the centre."""
        result: Complexes = self._body.vectors(coordinates) * (self._body.places - 1)
        return result

    def residual(self, coordinates: Floats) -> Floats:
        result: Floats = self._body.head(coordinates) - self._place
        return result

    def jacobian(self, coordinates: Floats) -> Floats:
        pulls = self._pulls(coordinates)
        slopes = np.concatenate([1j * pulls, pulls[self._body.elastic], [1, 1j]])
        return np.array([slopes.real, slopes.imag])

    def hessian(self, coordinates: Floats, multipliers: Floats) -> Floats:
        body, pulls = self._body, self._pulls(coordinates) * complex(*multipliers).conjugate()
        result = np.diag(np.concatenate([-pulls.real, pulls.real[body.elastic], [0, 0]]))
        stretches = np.arange(body.size)[body.stretches]
        result[stretches, body.elastic] = result[body.elastic, stretches] = -pulls.imag[body.elastic]
        return result


class Moments(PoseConstraint):
    """Σᵢ wᵢ (⟨aᵢ, xᵢ − yᵢ⟩ + bᵢ) = 0 for each row a of `directions` and b of `offsets`.

    x are the points and y the `targets`. A point's weight w is half the length of its edges.
    """

    kernel: _native.Moments

    def __init__(self, body: Body, pose: int, directions: Complexes, targets: Complexes, offsets: Floats) -> None:
        self.pose, self.rows = pose, len(directions)
        self.kernel = _native.Moments(body.native, as_pairs(directions), as_pairs(targets), offsets)

    def residual(self, coordinates: Floats) -> Floats:
        return self.kernel.residual(coordinates)

    def jacobian(self, coordinates: Floats) -> Floats:
        return self.kernel.jacobian(coordinates)

    def hessian(self, coordinates: Floats, multipliers: Floats) -> Floats:
        return self.kernel.hessian(coordinates, multipliers)


class Centre(Moments):
    """The pose's centre, with its edges weighed by their present lengths, is at `place`."""

    name = "centre"

    def __init__(self, body: Body, pose: int, place: complex) -> None:
        ones = np.ones(body.edges + 1, dtype=complex)
        super().__init__(body, pose, np.array([ones, 1j * ones]), place * ones, np.zeros((2, len(ones))))


class BestFit(Moments):
    """No rigid motion of the points `targets` fits the pose better than they do.

    The equations also hold at the worst fit, half a turn away, where the pose's likeness to the targets is negative.
    Coiling until it is zero can be cheaper than turning. `floored` adds an equation that keeps it just above that.
    """

    name = "fit"

    def __init__(self, body: Body, pose: int, targets: Complexes, *, floor_weights: Floats | None = None) -> None:
        self._body, self._targets = body, targets
        ones, rows = np.ones_like(targets), 3 if floor_weights is None else 4
        arms = targets - np.average(targets, weights=floor_weights)
        offsets = np.outer([0, 0, 0, 1 - LEAST_LIKENESS], np.abs(arms) ** 2)
        super().__init__(body, pose, np.array([ones, 1j * ones, 1j * arms, arms])[:rows], targets, offsets[:rows])

    def floored(self, near: Floats) -> "BestFit":
        """The floor is exact for poses with the edge lengths of `near`, and close to it for others."""
        return BestFit(self._body, self.pose, self._targets, floor_weights=_weights(self._body.points(near)))

    def likeness(self, coordinates: Floats) -> float:
        """1 for the targets' own shape, and 0 for one that every turn fits as well."""
        points = self._body.points(coordinates)
        weights = _weights(points)
        arms = self._targets - weights @ self._targets / weights.sum()
        return float((weights @ (arms.conj() * points)).real / (weights @ np.abs(arms) ** 2))

    def admits(self, coordinates: Floats) -> bool:
        return self.likeness(coordinates) > LEAST_LIKENESS / 2


def _weights(points: Complexes) -> Floats:
    result: Floats = np.convolve(np.abs(points[1:] - points[:-1]), [0.5, 0.5])
    return result
