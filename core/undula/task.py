"""A problem as the solvers see it: clean, in its own axes and in body lengths.

A chain's pose is (points, 2) in the plane, and framed in space: see geometry/edge_frames.py. A skeleton's is
(bones, 7): each bone's head, and then the quaternion that turns it from where its `Tree` has it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, is_dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from ._native import Surface
from .geometry import polyline
from .geometry.arrays import Bools, Complexes, Floats, Ints
from .geometry.edge_frames import positions
from .stopping import checkpoint, pieces

Status = Literal["solved", "stopped", "failed"]
Pin = Literal["edges", "total", "constant"]
Space = Literal["2d", "3d"]
Scheme = Literal["segment", "paper"]
Stroke = Literal["sideways", "vertical"]
Symmetry = Literal["together", "alternating", "either"]

MOST_SOLVED_POINTS = 64  # a body of more is solved with fewer, and mapped back
MOST_STEPS = 50_000
MOST_WORK = 20_000_000  # steps × points², which the solvers' memory grows with
MOST_LIFT_WORK = 100_000_000  # poses × points², likewise for a lift
SPATIAL_WORK = 4  # times as much in space
CREEP = 0.02  # see native/media/contact.hpp


def most_steps(points: int, *, spatial: bool) -> int:
    return min(MOST_STEPS, MOST_WORK // (points**2 * (SPATIAL_WORK if spatial else 1)))


class Spatial(NamedTuple):
    """What only a body in space has. The drags are shares of the sideways one."""

    vertical_drag: Floats
    roll_drag: Floats
    twist: Floats
    vertical_bend: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Tree:
    """A skeleton at rest, one unit long, facing along -x with its back to +z. Its greatest drag on a shift is 1.

    Fixed bones are part of their parents. Each array has a row for each bone, and the root's joint is not read.
    A joint turns about its bone's own three axes, which are those of a chain's edge. A hinge has only the second.
    """

    parents: Ints  # each before its children; the root's is -1
    heads: Floats
    lengths: Floats
    frames: Floats  # quaternions, from x, y and z to the own axes
    hinged: Bools
    bend: Floats  # (bones, 3)
    cones: Floats  # the largest angle from rest, in radians
    ranges: Floats  # (bones, 3, 2): the least and the most about each axis, which may be infinite
    drag: Floats  # (bones, 6, 6), about the head, in x, y and z
    mirrors: Ints  # the bone on the other side; one in the middle has itself, and one without a partner -1
    steers: Bools  # it takes no part in the stroke
    balls: Floats  # (balls, 4): the centres and radii that stand for the body in contact
    owners: Ints  # the bone of each ball, rising
    nose: Floats  # the front of the body, which the root carries
    in_air: bool = False  # `drag` is then each bone's inertia, and the whole mass is 1


class Load(NamedTuple):
    """See native/media/contact.hpp."""

    amplitude: float
    offset: float


class Friction(NamedTuple):
    """The coefficients of dry friction, over the material's `drag`."""

    forward: float
    backward: float
    sideways: float


class Spheres(NamedTuple):
    """One on every point."""

    radius: float
    viscosity: float


@dataclass(frozen=True, eq=False)
class Material:
    """The model, with one value for each edge (`bend`: for each joint)."""

    anisotropy: Floats
    drag: Floats
    strain: Floats
    rigid: Bools
    bend: Floats
    scheme: Scheme
    spin: float = 1.0  # below 1 only in sketches, which keep so much of the scheme's error in space,
    spread: float = 1.0  # and in time; see `Fidelity` in the native code
    spatial: Spatial | None = None
    slip: float = 1.0  # in a sketch, scales the anisotropy so that its stride is the real body's
    tree: Tree | None = None  # a skeleton's bones are its edges, and their drag and bend are here
    momentum: Floats = field(default_factory=lambda: np.zeros(3))  # in air: the angular one, times the duration
    load: Load | None = None
    # With either of these, `anisotropy` and `drag` are those of a drag that moves the body alike, for the search.
    friction: Friction | None = None
    spheres: Spheres | None = None
    creep: float = CREEP  # more only in sketches

    @property
    def in_air(self) -> bool:
        return bool(self.tree and self.tree.in_air)

    @classmethod
    def of_tree(cls, tree: Tree) -> "Material":
        ones = np.ones(len(tree.parents))
        twist, vertical_bend, bend = tree.bend[1:].T
        spatial = Spatial(ones, ones, twist, vertical_bend)
        return cls(0 * ones, ones, 0 * ones, ones > 0, bend, "segment", spatial=spatial, tree=tree)

    def stroke_axis(self, stroke: Stroke | None) -> tuple[int, float]:
        """The axis that the body beats about, by default its softest, and from 0 to 1 how alike the other is."""
        if not self.spatial:
            return 0, 0.0
        if stroke:
            return 2 if stroke == "sideways" else 1, 0.0
        sideways, vertical = (float(each.mean()) + 1e-12 for each in (self.bend, self.spatial.vertical_bend))
        return (2, (sideways / vertical) ** 0.5) if sideways <= vertical else (1, (vertical / sideways) ** 0.5)

    def in_plane_of(self, stroke: Stroke | None) -> "Material":
        """The planar material that resists as this one does in the plane of its stroke."""
        if not self.spatial:
            return self
        if self.stroke_axis(stroke)[0] == 2:
            return replace(self, spatial=None)
        share, bend = self.spatial.vertical_drag, self.spatial.vertical_bend
        anisotropy = np.minimum(self.anisotropy / share, 1)
        return replace(self, spatial=None, drag=self.drag * share, anisotropy=anisotropy, bend=bend)


@dataclass(frozen=True, eq=False)
class Profile:
    """A value along the body, from 0 at the head to 1 at the tail. It suits any number of points."""

    places: Floats
    values: Floats

    @classmethod
    def even(cls, values: float | tuple[float, ...]) -> "Profile":
        given = np.atleast_1d(np.array(values, dtype=np.float64))
        return cls(np.linspace(0, 1, len(given)), given)

    def at(self, places: Floats) -> Floats:
        result: Floats = np.interp(places, self.places, self.values)
        return result


@dataclass(frozen=True, eq=False)
class Barrier:
    """All within `radius` of a polyline, which may be one point. In space, it may be triangles (T, 3, 3) instead."""

    points: Floats
    radius: float
    number: int = 0  # of the obstacle that it comes from

    @property
    def is_mesh(self) -> bool:
        return self.points.ndim == 3

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "surface"}  # which is native

    @cached_property
    def surface(self) -> Surface:
        return Surface(self.points, lambda triangles: checkpoint(9 * triangles))

    def distances(self, points: Floats, reach: float) -> Floats:
        """To the polyline or the triangles. Those beyond `reach` may come out as any that are."""
        if not self.is_mesh:
            return polyline.distances(points, self.points)
        offsets = np.empty_like(points)
        for piece in pieces(len(points), 30):
            offsets[piece] = self.surface.offsets(points[piece], reach)
        result: Floats = np.linalg.norm(offsets, axis=1)
        return result


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds:
    head_first: bool = False
    solid: bool = False  # the body does not pass through itself
    radius: Profile = Profile.even(0.0)  # noqa: RUF009  (frozen)
    max_curvature: float | tuple[float, ...] | None = None  # for all joints, or for each
    barriers: tuple[Barrier, ...] = ()
    fins: Profile | None = None

    @property
    def clearance(self) -> Profile:
        """How far the centre line keeps from the barriers."""
        if self.fins is None:
            return self.radius
        places = np.union1d(self.radius.places, self.fins.places)
        return Profile(places, np.maximum(self.radius.at(places), self.fins.at(places)))


@dataclass(frozen=True, eq=False)
class OwnConstraint:
    name: str
    columns: slice
    least: Floats
    most: Floats
    tolerance: float | None


class Holding(NamedTuple):
    """How a descent came to hold the constraints, which one on a like motion goes on from."""

    units: dict[OwnConstraint, float]
    stiffness: Floats
    multipliers: Floats


@dataclass(frozen=True, eq=False)
class OwnTerms:
    """A user's costs and constraints, as columns of values. The costs are those with `weights`.

    `values` takes the poses before and after some steps, the times of the latter, a step's duration, and whether to
    raise `InputError` for a value that is not finite. It returns a row for each step.
    """

    values: Callable[[Floats, Floats, Floats, float, bool], Floats]
    weights: Floats
    constraints: tuple[OwnConstraint, ...]
    holding: Holding | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Cycle:
    """One stroke of a skeleton, in unit time, as seen from its even course."""

    shapes: Floats  # (steps, 2 + joints, 3): the shift of the body's middle, the root's turn, and then each joint
    travel: Floats
    turn: Floats
    energy: float

    @property
    def stride(self) -> float:
        return float(np.linalg.norm(self.travel)) + 1e-9

    @property
    def cost_per_distance(self) -> float:
        return float(np.sqrt(2 * self.energy) / max(-self.travel[0], 1e-9))

    @property
    def harmonics(self) -> Complexes:
        result = np.fft.rfft(2 * self.shapes / len(self.shapes), axis=0)[: (len(self.shapes) + 1) // 2]
        result[0] /= 2
        return result

    def at(self, phases: Floats) -> Floats:
        """The shapes after so many cycles."""
        harmonics = self.harmonics
        waves = np.exp(2j * np.pi * np.outer(phases, np.arange(len(harmonics))))
        result: Floats = np.einsum("kh,hjd->kjd", waves, harmonics).real
        return result


@dataclass(frozen=True, eq=False, kw_only=True)
class Style:
    """In a chain, `amplitude`, `beats` and `stroke` come only with `waves`. The last three are a skeleton's."""

    waves: float | None = None
    amplitude: Profile | None = None  # radians
    beats: float | None = None
    steady_head: float = 0.0
    upright: float = 0.0
    variety: float = 0.0
    seed: int = 0
    stroke: Stroke | None = None
    symmetry: Symmetry | None = None
    neutral: float = 0.0
    cycle: Cycle | None = None  # the stroke straight ahead, which the engine finds

    @property
    def is_rhythmic(self) -> bool:
        """Whether the look asks for a regular stroke."""
        return bool(self.waves or self.beats or self.symmetry or self.neutral)

    @property
    def knows_stroke(self) -> bool:
        """Whether there is a stroke to lay along a route, so that the search need not find one."""
        return bool(self.waves or self.cycle)


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    """`start` is one unit long, with no doubled points and its length-weighted centre at the origin.

    A skeleton has its root's head there instead. In the air, all poses have their centre of mass where the start has
    it, and the solvers keep it there. `wish` is then poses to keep near, at even times from the start to the target.
    """

    start: Floats
    material: Material
    steps: int | None
    bounds: Bounds = Bounds()
    style: Style = Style()
    wish: Floats | None = None
    has_free_spin: bool = False
    terms: OwnTerms | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class TripTask(Task):
    """The key poses `via` have the start's point count, and their rigid edges have the start's lengths.

    They are passed at `via_times`, which the solver finds unless a path tells them.
    """

    via: tuple[Floats, ...] = ()
    via_times: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class ReachTask(TripTask):
    """`target` is a pose like those of `via` or, for a free last pose, the one point where its head must be."""

    target: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class DisplacementTask(Task):
    """Turn by `turn` radians about the unit `axis` through the origin, then shift by `move`."""

    move: Floats
    turn: float
    axis: Floats = field(default_factory=lambda: np.array([0.0, 0, 1]))


@dataclass(frozen=True, eq=False, kw_only=True)
class GaitTask(DisplacementTask):
    pin: Pin
    open_stride: bool = False  # `move` is then a unit vector, and how far to go is part of the answer


@dataclass(frozen=True, eq=False, kw_only=True)
class ManeuverTask(DisplacementTask):
    pass


@dataclass(frozen=True, eq=False, kw_only=True)
class FollowTask(TripTask):
    """Keep within `width` of `path`, from the start's head at `first_place` along it to its end.

    A `closed` path ends on its first point, and gives a loop, for which `start` gives only the edge lengths.
    """

    path: Floats
    width: float
    closed: bool
    first_place: float


def is_dragged(old: Task, new: Task) -> bool:
    """Whether two tasks differ only in where things are: poses, goals, the path and the obstacles.

    A gait that finds its own stride has nothing to drag.
    """

    def lasting(task: Task) -> tuple[object, ...]:
        kind: tuple[object, ...] = ()
        if isinstance(task, ReachTask):
            kind = len(task.via), len(task.target)
        elif isinstance(task, GaitTask):
            kind = task.pin, task.open_stride
        elif isinstance(task, FollowTask):
            kind = task.closed, len(task.via)
        lengths = polyline.edge_lengths(positions(task.start))
        return type(task), kind, lengths, task.material, task.style, replace(task.bounds, barriers=())

    return not (isinstance(new, GaitTask) and new.open_stride) and alike(lasting(old), lasting(new))


def alike(one: Any, other: Any) -> bool:
    """Whether parts of two tasks have the same values, but for rounding."""
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        is_same = one.tobytes() == other.tobytes()  # as is usual, and far sooner told
        return one.shape == other.shape and (is_same or bool(np.abs(one * 1.0 - other).max() < 1e-9))
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(alike, one, other))
    if type(one) is type(other) and is_dataclass(one) and not isinstance(one, type):
        return all(alike(getattr(one, name), getattr(other, name)) for name in one.__dataclass_fields__)
    return bool(one == other or (isinstance(one, float) and isinstance(other, float) and abs(one - other) < 1e-9))
