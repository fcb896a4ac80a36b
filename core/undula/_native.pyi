"""Dissipation with its derivatives, and Newton's method. Derivatives are by moves: see native/body/body.hpp."""

import enum
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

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

# native/math/chains.hpp describes these. Points run along the last axis but one.
def edge_lengths(points: Floats, /) -> Floats: ...
def centres(points: Floats, /) -> Floats: ...
def units(vectors: Floats, /) -> Floats: ...
def mapped(points: Floats, matrix: Floats, shifts: Floats, /) -> Floats: ...
def frames(tangents: Floats, normals: Floats, /) -> Floats: ...

class Fidelity:
    def __init__(self, spin: float, spread: float) -> None: ...

class Drag:
    def __init__(self, normal: Sequence[float], anisotropy: Sequence[float], fidelity: Fidelity, /) -> None: ...

class Medium:
    """What surrounds a body. See native/media/medium.hpp."""

def planar_drag(drag: Drag, /) -> Medium: ...
def planar_contact(
    forward: Sequence[float],
    backward: Sequence[float],
    sideways: Sequence[float],
    is_dry: bool,
    amplitude: float,
    offset: float,
    fidelity: Fidelity,
    creep: float,
    /,
) -> Medium:
    """See native/media/contact.hpp."""

def planar_spheres(radius: float, viscosity: float) -> Medium: ...
def spatial_drag(drag: Drag, vertical: Sequence[float], roll: Sequence[float], /) -> Medium: ...
def air(tensors: Floats, spin: Floats, /) -> Medium:
    """See native/media/air.cpp."""

def tensor_drag(tensors: Floats, /) -> Medium:
    """(edges, 6, 6), each about its edge's midpoint and in its own axes, on (velocity, angular velocity)."""

class Material:
    def __init__(
        self,
        rest: Sequence[float],
        strain: Sequence[float],
        rigid: Sequence[bool],
        bend: Sequence[float],
        scheme: Scheme,
        /,
    ) -> None: ...

class SpatialMaterial:
    def __init__(self, twist: Sequence[float], vertical_bend: Sequence[float], /) -> None: ...

class Linkage:
    """How the edges of a body in space hang together. See native/body/spatial.hpp."""

    def __init__(self, parents: Sequence[int], heads: Floats, rests: Floats, hinged: Sequence[bool]) -> None: ...

class Body:
    """A body in its medium.

    native/costs/limits.hpp describes each cost. Samples are rows of edge, offset along it, place along a chain, radius,
    and offsets along the edge's side and normal. Offsets are from its midpoint, in edge lengths.
    """

    def measure(self, coordinates: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """For each step, as rates: inner and outer dissipation, the net wrench, and the gross drag."""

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
        """For each step, by the moves of its two poses: a gradient, the wrench's Jacobian and a Hessian.

        The function is the energy's `inner` and `outer` parts, so weighted, plus the costs and multipliers times
        wrenches. The Hessian also holds `metric` times the energy's Gauss-Newton matrix.
        """

    def projected(
        self,
        motion: Floats,
        of_poses: Floats,
        modes: Floats,
        tolerance: float,
        poll: Callable[[], None] | None = None,
    ) -> tuple[Floats, bool]:
        """The nearest horizontal motion, and whether it was found. See native/solver/projection.hpp."""

    def lifted(self, shapes: Floats, /) -> tuple[Floats, int]:
        """The horizontal motion through these shapes from the first, and its iterations. See native/solver/lift.hpp."""

    def coordinates(self, poses: Floats, /) -> Floats:
        """Of one pose or many, of a chain, as a task gives them. See native/body/points.hpp."""

    def poses(self, coordinates: Floats, /) -> Floats: ...
    def moved(self, poses: Floats, moves: Floats, /) -> Floats: ...
    def difference(self, first: Floats, second: Floats, /) -> Floats: ...
    def moments(self, directions: Floats, targets: Floats, offsets: Floats, on_normals: Floats, /) -> PoseKernel:
        """See native/constraints/moments.hpp."""

    def head_first(self, penalty: Penalty, shares: Floats | None = None) -> Cost: ...
    def bend_limit(self, penalty: Penalty, most: Sequence[float], /) -> Cost: ...
    def supplied(
        self, value: Callable[[Floats], float], derivatives: Callable[[Floats], tuple[Floats, Floats]], /
    ) -> Cost:
        """Both take a whole motion's coordinates. See native/costs/supplied.hpp."""

    def self_contact(self, penalty: Penalty, samples: Floats, /) -> Cost: ...
    def contacts(self, penalty: Penalty, samples: Floats, pairs: Floats, /) -> Cost:
        """Pairs are rows of the numbers of two samples, and their least distance."""

    def avoidance(
        self, penalty: Penalty, samples: Floats, lines: Sequence[tuple[Floats, float]], surfaces: Sequence[Surface], /
    ) -> Cost: ...
    def corridor(self, penalty: Penalty, samples: Floats, path: Floats, width: float, stretches: Floats, /) -> Cost: ...
    def on_angles(self, costs: Sequence[AngleCost], axis: int, reference: Floats, /) -> Cost: ...
    def follow(self, path: Floats, points: Floats, first_place: float, reach: float, /) -> Floats:
        """Each point's nearest place on the path, within `reach` of the one before."""

class PlanarBody(Body):
    def __init__(self, material: Material, medium: Medium, /) -> None: ...

class SpatialBody(Body):
    def __init__(
        self, material: Material, more: SpatialMaterial, medium: Medium, linkage: Linkage | None = None
    ) -> None: ...
    def placed(self, coordinates: Floats, /) -> Floats:
        """(..., edges, 7): each edge's head, and its frame in the world as a unit quaternion."""

    def joints(self, coordinates: Floats, /) -> Floats:
        """(..., joints, 3): each joint's rotation vector from rest."""

class Cost:
    def evaluate(self, body: Body, coordinates: Floats) -> tuple[float, float]:
        """The cost, and the largest excess among the places that cost anything."""

class AngleCost:
    """native/costs/style.hpp describes each kind."""

def angle_form(weights: Floats, matrix: Floats, /) -> AngleCost: ...
def wave_size(weights: Floats, parts: Floats, /) -> AngleCost: ...
def glide(weights: Floats, changes: Floats, /) -> AngleCost: ...
def upright(weights: Floats, /) -> Cost: ...

# native/costs/joints.hpp describes these. Cones are (joints,), and ranges (joints, 3, 2).
def joint_limit(penalty: Penalty, cones: Floats, ranges: Floats, /) -> Cost: ...
def joint_form(weights: Floats, matrix: Floats, reference: Floats, of_change: bool) -> Cost: ...
def steadiness(weights: Floats, /) -> Cost: ...

class Penalty:
    def __init__(self, weight: float, margin: float) -> None: ...

class Surface:
    def __init__(self, corners: Floats, pause: Callable[[int], None] | None = None) -> None: ...
    def offsets(self, points: Floats, reach: float, /) -> Floats:
        """From the nearest point on the triangles to each point. Where that is beyond `reach`, so is each entry."""

class PoseKernel:
    def residual(self, coordinates: Floats, /) -> Floats: ...
    def jacobian(self, coordinates: Floats, /) -> Floats: ...
    def hessian(self, coordinates: Floats, multipliers: Floats, /) -> Floats: ...

class Newton:
    damping: float
    def __init__(
        self, body: Body, guess: Floats, slots: Ints, constraints: list[object], poll: Callable[[], None] | None = None
    ) -> None:
        """`poll` is called now and then in long work, and may end it by raising."""

    def start_from(self, multipliers: Floats, damping: float) -> None:
        """Take up where a descent on a like program ended."""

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
