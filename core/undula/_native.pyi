"""Dissipation with its derivatives, and Newton's method. Coordinates are (steps + 1, size), in C order."""

import enum
from collections.abc import Sequence

from .arrays import Floats, Ints

KERNELS: str
FREE: int
FIXED: int

class Scheme(enum.Enum):
    segment = ...
    paper = ...

class Outcome(enum.Enum):
    done = ...
    unfinished = ...
    stuck = ...

class Fidelity:
    def __init__(self, spin: float, spread: float) -> None: ...

class Body:
    def __init__(
        self,
        rest: Sequence[float],
        drag: Sequence[float],
        anisotropy: Sequence[float],
        strain: Sequence[float],
        rigid: Sequence[bool],
        bend: Sequence[float],
        scheme: Scheme,
        fidelity: Fidelity,
    ) -> None: ...
    def measure(self, coordinates: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """For each step, as rates: inner and outer dissipation, the three balances, and the gross drag."""

    def differentiate(
        self,
        coordinates: Floats,
        multipliers: Floats,
        *,
        inner: float = 0.0,
        outer: float = 0.0,
        metric: float = 0.0,
        costs: Sequence[Cost] = ...,
        hessian: bool = True,
    ) -> tuple[Floats, Floats, Floats]:
        """For each step, by the coordinates of its two poses: a gradient, the balances' Jacobian and a Hessian.

        The function is the energy's `inner` and `outer` parts, so weighted, plus the costs and multipliers times
        balances. The Hessian also holds `metric` times the energy's Gauss-Newton matrix.
        """

class Cost:
    """native/costs/costs.hpp describes each kind. Samples are rows of edge, offset, place along the body and radius."""

    def toll(self, body: Body, coordinates: Floats) -> tuple[float, float]:
        """The cost, and the largest excess among the places that cost anything."""

class Hinge:
    def __init__(self, pressure: float, margin: float) -> None: ...

def head_first(hinge: Hinge, /) -> Cost: ...
def bend_limit(hinge: Hinge, most: float, /) -> Cost: ...
def self_contact(hinge: Hinge, samples: Floats, /) -> Cost: ...
def avoidance(hinge: Hinge, samples: Floats, obstacles: Sequence[tuple[Floats, float]], /) -> Cost: ...
def corridor(hinge: Hinge, samples: Floats, path: Floats, width: float, stretches: Floats, /) -> Cost: ...
def angle_form(matrix: Floats, /) -> Cost: ...
def wave_size(weights: Floats, parts: Floats, /) -> Cost: ...
def glide(weights: Floats, changes: Floats, /) -> Cost: ...
def follow(path: Floats, points: Floats, first_place: float, reach: float, /) -> Floats:
    """Each point's nearest place on the path, within `reach` of the one before."""

class Moments:
    """See native/moments.hpp. Directions are (rows, points, 2), targets (points, 2) and offsets (rows, points)."""

    def __init__(self, body: Body, directions: Floats, targets: Floats, offsets: Floats) -> None: ...
    def residual(self, coordinates: Floats) -> Floats: ...
    def jacobian(self, coordinates: Floats) -> Floats: ...
    def hessian(self, coordinates: Floats, multipliers: Floats) -> Floats: ...

class Newton:
    damping: float
    def __init__(self, body: Body, guess: Floats, slots: Ints, constraints: list[object]) -> None: ...
    def set_costs(self, costs: Sequence[Cost], tether: float) -> None: ...
    def restore(self, most: int) -> Outcome: ...
    def descend(self, most: int, tolerance: float) -> Outcome: ...
    def correction(self, residuals: Floats) -> Floats:
        """The least move that cancels these residuals, to first order."""

    def polish(self) -> None: ...
    def step(self, multipliers: Floats, metric: float) -> tuple[Floats, Floats] | None:
        """The move and the multipliers' change, or None unless the Hessian is positive on the null space."""

    @property
    def coordinates(self) -> Floats: ...
    @property
    def multipliers(self) -> Floats: ...
    @property
    def energy(self) -> float: ...
    @property
    def violation(self) -> float: ...
    @property
    def iterations(self) -> int: ...
    @property
    def factorisations(self) -> int: ...
    @property
    def projections(self) -> int: ...
