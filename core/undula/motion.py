"""The result of a solve or a lift."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from . import media
from .checking import checks
from .checking.display import readable
from .checking.fields import stays_read_only
from .errors import InputError
from .geometry import plane, polyline, quaternions, tube
from .geometry.arrays import Floats, interpolated, read_only
from .geometry.interpolation import interpolate, interpolate_in_space
from .geometry.passing import passing
from .geometry.periodic import repeated
from .limits import Limits
from .mechanics.forces import Forces
from .mechanics.measuring import forces_of
from .media import Air, Medium, loops
from .model import Model, plain_model
from .moving import Moving
from .skeleton import Skeleton, balls, kinematics
from .skeleton.layout import Layout
from .task import Bounds, Profile, Status
from .timing import Timing, check_key_times, check_time_to_move, motion_times, progress, rising_times, scheduled

VERSION = "0.2.0"  # of the library; it is here because motions record it

MOST_FRAMES = 1_048_576
MOST_FRAME_POINTS = 20_000_000  # frames × points
FEWEST_OBSTACLE_FRAMES = 241
CLOCK = np.linspace(0, 1, 1001)  # the times at which two timings are compared


def most_frames(points: int) -> int:
    return min(MOST_FRAMES, MOST_FRAME_POINTS // points)


class Residuals(Mapping[str, float]):
    """A read-only dictionary that, unlike a mapping proxy, can be sent to another process."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = {name: float(value) for name, value in values.items()}

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


@stays_read_only
@readable
@dataclass(frozen=True, eq=False)
class Dissipation:
    """Rates, one per step: `inner` in the body and `outer` in the medium."""

    inner: Floats
    outer: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "inner", checks.array("dissipation.inner", self.inner))
        object.__setattr__(self, "outer", checks.array("dissipation.outer", self.outer))

    @property
    def total(self) -> Floats:
        return self.inner + self.outer


@stays_read_only
@readable
@dataclass(frozen=True, eq=False, kw_only=True)
class Motion:
    """The result of a solve or a lift. `points` is (steps + 1, N, 3) in scene units, over the time [0, 1].

    A motion that leaves its plane has `normals` (steps + 1, N - 1, 3), which point out of each edge's back.

    `energy` is half the mean of `dissipation.total`, in body lengths. `notes` tell what was fitted or assumed.
    A stopped motion is physical and arrives, but is not the cheapest.
    A failed motion holds the solver's last attempt, which is not physical, and its `message` says what to try.

    The motion of a `skeleton` has the `positions` (steps + 1, 3) of the root's head, and `rotations`
    (steps + 1, bones, 4) as a `Pose` has. Its `points` follow from those: the nose, and then each bone's tail. Its
    energy is in scene units.

    `medium` is None for the model's own drag. A flight has its `spin`: the angular momentum about its centre of mass.

    Among obstacles that move, it has a `warp`: rows of a time and the time that its `timing` is then read at. That is
    how it waits and hurries, and it holds only for that timing.

    `model` and `version` are the model and the version of Undula that made it. Both are None if it is from an older
    file, or was built by hand without them.
    """

    status: Status
    message: str = ""
    notes: tuple[str, ...] = ()
    energy: float
    energy_error: float | None = None
    style_cost: float = 0.0
    residuals: Mapping[str, float] = field(default_factory=dict, repr=False)
    iterations: int = field(default=0, repr=False)
    periodic: bool = False
    keys: tuple[int, ...] = ()
    timing: Timing | None = None
    model: Model | None = field(default=None, repr=False)
    version: str | None = field(default=None, repr=False)
    marks: Floats = field(default_factory=lambda: np.zeros((0, 2)), repr=False)
    warp: Floats | None = field(default=None, repr=False)
    up: Floats = field(repr=False)
    dissipation: Dissipation = field(repr=False)
    points: Floats = field(default_factory=lambda: np.zeros((0, 0, 3)))
    normals: Floats | None = field(default=None, repr=False)
    skeleton: Skeleton | None = field(default=None, repr=False)
    positions: Floats | None = field(default=None, repr=False)
    rotations: Floats | None = field(default=None, repr=False)
    medium: Medium | None = field(default=None, repr=False)
    spin: Floats | None = field(default=None, repr=False)
    alternatives: tuple[Motion, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for key, check in _CHECKS.items():
            object.__setattr__(self, key, check(key, getattr(self, key)))
        if self.skeleton or self.positions is not None or self.rotations is not None:
            self._place_bones()
        if self.points.ndim != 3 or self.steps < 1 or self.points.shape[1] < 2 or self.points.shape[2] != 3:
            raise InputError("points", "must be at least 2 poses of at least 2 points [x, y, z]")
        if self.normals is not None and self.normals.shape != self.points[:, 1:].shape:
            raise InputError("normals", "must be a direction [x, y, z] for each edge of each pose")

    def _place_bones(self) -> None:
        for key in ("skeleton", "positions", "rotations"):
            if getattr(self, key) is None:
                raise InputError(key, "is missing; a skeleton's motion needs a skeleton, positions and rotations")
        layout, positions, rotations = self._bones()
        if positions.shape[1:] != (3,) or len(positions) < 2:
            raise InputError("positions", "must be at least 2 points [x, y, z]")
        if rotations.shape != (len(positions), len(layout.parents), 4):
            cause = f"must be {len(positions)} lists of {len(layout.parents)} quaternions [w, x, y, z]: one per bone"
            raise InputError("rotations", cause)
        if self._air and not layout.inertia.any():
            raise InputError("medium", "is air, but the skeleton has no mass")
        if self.normals is not None:
            raise InputError("normals", "are only for a chain; a skeleton has rotations")
        with np.errstate(all="ignore"):  # a failed motion may hold anything
            object.__setattr__(self, "points", read_only(kinematics.points(layout, positions, rotations)))

    def _bones(self) -> tuple[Layout, Floats, Floats]:
        if self.skeleton is None or self.positions is None or self.rotations is None:
            raise InputError("motion", "is a chain's, which has points and no bones; use at")
        return self.skeleton._layout, self.positions, self.rotations

    @property
    def _air(self) -> Air | None:
        return media.air_of(self.medium)

    @property
    def _length(self) -> float:
        return self.skeleton.length if self.skeleton else polyline.length(self.points[0])

    @property
    def _centres(self) -> Floats:
        """Where the body is in each pose: a chain's centre, or a skeleton's root."""
        return polyline.centre(self.points) if self.positions is None else self.positions

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @property
    def steps(self) -> int:
        return len(self.points) - 1

    @property
    def cost_per_distance(self) -> float:
        """√(2 · energy) over the distance between the ends: a chain's in body lengths, a skeleton's in scene units."""
        with np.errstate(all="ignore"):  # a failed motion may hold anything
            ends = self.points[[0, -1]] - self.points[0, 0]
            first, last = polyline.centre(ends) if self.positions is None else self.positions[[0, -1]]
            distance = np.linalg.norm(last - first) / (1 if self.skeleton else self._length)
            return float(np.sqrt(2 * self.energy) / distance) if distance else np.inf

    def forces(
        self,
        *,
        length: float | None = None,
        period: float | None = None,
        viscosity: float | None = None,
        drag: float | None = None,
        weight: float | None = None,
    ) -> Forces:
        """The forces, torques and power in each step, by the motion's timing, in the units of its `dissipation`.

        For SI units, give the first pose's `length` in metres, the whole motion's `period` in seconds, and one more:
        the `viscosity` in Pa·s, the mean sideways `drag` on a unit of length in Pa·s, or under dry friction the
        `weight` in newtons. For a chain in drag, a viscosity μ is a drag of 4πμ / (ln(length / radius) + ½), with the
        model's mean thickness as the radius.
        """
        return forces_of(self, length=length, period=period, viscosity=viscosity, drag=drag, weight=weight)

    def plot(self) -> Any:
        """A matplotlib figure of the poses, curvature, dissipation and loop in joint space."""
        from .plots import motions

        return motions.figure(self)

    def repeat(self, count: int) -> Motion:
        """A gait's cycle `count` times over. That takes the time [0, 1] too, so the rates grow by count²."""
        if not self.periodic or self.status == "failed":
            raise InputError("count", "only a gait that was found can repeat")
        count = checks.whole(1, max(1, most_frames(self.points.shape[1]) // self.steps))("count", count)
        if count > 1 and self.warp is not None:
            raise InputError("count", "must be 1: this gait keeps clear of what moves for one cycle; follow a path")
        rates = (np.tile(part, count) * count**2 for part in (self.dissipation.inner, self.dissipation.outer))
        if self.skeleton:
            positions, rotations = kinematics.repeated(*self._bones()[1:], count)
            longer = replace(self, positions=positions, rotations=rotations)
        else:
            points, normals = repeated(self.points, self._normals(), count)
            longer = replace(self, points=points, normals=None if self.normals is None else normals)
        return replace(
            longer,
            energy=self.energy * count**2,
            style_cost=self.style_cost * count**2,
            dissipation=Dissipation(*rates),
            medium=replace(air, seconds=air.seconds * count) if (air := self._air) else self.medium,
            alternatives=(),
        )

    def retimed(self, timing: Timing | None, times: Sequence[float] | None = None) -> Motion:
        """The same motion with another timing and, if `times` are given, its key poses at those."""
        marks = self.marks
        if self._air and (timing or times is not None):
            self._air._check_retiming(float(np.linalg.norm(np.subtract(*self._ends_of_arc()))) / self._length)
        if times is not None:
            check_key_times(given := rising_times("times", times), len(self.keys))
            marks = np.column_stack([given, np.array(self.keys) / self.steps])
        result = replace(self, timing=timing, marks=marks)
        if timing and self.keys:
            check_time_to_move(timing, result.marks[:, 0].tolist(), [0, *result.marks[:, 1], 1])
        result._schedule()  # refuses marks that contradict each other
        if self.warp is not None and np.abs(result._timed(CLOCK) - self._timed(CLOCK)).max() > 1e-9:
            raise InputError("timing", "cannot be changed for a motion among obstacles that move; solve again with it")
        return result

    def raised(self, height: float = loops.USUAL_HEIGHT) -> Motion:
        """A motion under a load, with the loops that carry none up to this `height`, in body lengths.

        It is for showing: what touches stays where it is, and edges keep their lengths, but the costs are those of
        the flat motion. It has no medium, so it cannot be raised twice.
        """
        height = checks.between(0, loops.MOST_HEIGHT)("height", height)
        if self.status == "failed":
            raise InputError("motion", "failed, so its poses are not physical")
        if not (load := media.load_of(self.medium)):
            raise InputError("motion", "has no load in its medium, so no part of it lifts")
        points, normals = loops.raised(load, self.points, self._normals(), height)
        return replace(
            self, points=points, normals=normals, medium=None, alternatives=(), notes=(*self.notes, loops.NOTE)
        )

    def _schedule(self) -> tuple[Timing, Floats]:
        """The timing with a time for each of its marks, and rows of a time and the progress that is then due."""
        timing = self.timing or Timing()
        due = np.column_stack([self.marks[:, 0], self._progress(self.marks[:, 1])])
        points = [mark.point for mark in timing.marks if mark.point is not None]
        if not points or self.status == "failed":
            return timing, due
        # On a ground, what is drawn above it is dropped.
        view = plane.projection(self.up if "slip" in self.residuals else None)
        steps = self.steps * passing(self.points[:, 0] @ view, points @ view, self._length)
        for step in (0, *self.keys, self.steps):  # a stop at a key pose holds just that pose
            steps[np.abs(steps - step) < 0.5] = step
        places = iter(self._progress(steps / self.steps).tolist())
        return scheduled(timing, due, [None if mark.point is None else next(places) for mark in timing.marks])

    def _progress(self, values: Floats, *, backwards: bool = False) -> Floats:
        """From times of the motion to the progress that its timing shares out, or back."""
        if not (self.timing and self.timing.momentum) or self.status == "failed":
            return values
        times, made = np.linspace(0, 1, self.steps + 1), progress(self.points, self.timing.momentum)
        return np.interp(values, made, times) if backwards else np.interp(values, times, made)

    def frame_times(self, frames: int) -> Floats:
        """Where in the motion each of so many frames is, by its timing: from 0 to 1."""
        return self._in_scene(np.linspace(0, 1, checks.whole(2, most_frames(self.points.shape[1]))("frames", frames)))

    def _in_scene(self, times: Floats) -> Floats:
        return self._timed(times if self.warp is None else np.interp(times, *self.warp.T))

    def _timed(self, times: Floats) -> Floats:
        """Where in the motion it is at these times, by its timing and its marks alone."""
        if not (self.timing or len(self.marks)):
            return times
        return self._progress(motion_times(*self._schedule(), times), backwards=True)

    def as_obstacle(
        self, name: str | None = None, *, limits: Limits | None = None, frames: int | None = None
    ) -> Moving:
        """This creature as balls that another must avoid, at so many `frames`, by its timing.

        A chain is as thick as its model, or as the `radius` and the `fins` of its `limits`. A skeleton has its balls.
        """
        if self.status == "failed":
            raise InputError("motion", "failed, so its poses are not physical")
        usual = min(max(2 * self.steps + 1, FEWEST_OBSTACLE_FRAMES), most_frames(self.points.shape[1]))
        times = self.frame_times(usual if frames is None else frames)
        return Moving(*self._balls(times, checks.optional(checks.instance_of(Limits))("limits", limits)), name=name)

    def _balls(self, times: Floats, limits: Limits | None = None) -> tuple[Floats, Floats]:
        """The centres (T, B, 3) at these times of the motion, and the radii (B,), in scene units."""
        if self.skeleton:
            return balls.placed(self.skeleton, *self.poses_at(times))
        places, limits = polyline.places(self.points[0]), limits or Limits()
        radius = Profile.even((self.model and self.model.thickness) or 0.0)
        limits._check_count(len(places))
        if limits.radius is not None:
            radius = Profile(places, np.broadcast_to(limits.radius, len(places)))
        chosen, radii = tube.covering(Bounds(radius=radius, fins=Profile.even(limits.fins or 0.0)).clearance.at)
        return interpolated(chosen, places, np.eye(len(places))) @ self.at(times), self._length * radii

    def resample(self, frames: int) -> Floats:
        """(frames, N, 3): poses from the first to the last, by the motion's timing."""
        return self.at(self.frame_times(frames))

    def at(self, times: ArrayLike) -> Floats:
        """The poses at times in [0, 1]: (N, 3) for one time, (T, N, 3) for several."""
        return self._at(times)[0]

    def normals_at(self, times: ArrayLike) -> Floats:
        """The edges' normals, as `at` gives the points. Those of a planar motion are `up`.

        A skeleton has one for each bone: where the bone has turned the skeleton's `back` to.
        """
        return self._at(times)[1]

    def poses_at(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """A skeleton's positions and rotations at times in [0, 1]: (T, 3) and (T, bones, 4), or without T for one."""
        wanted = self._times(times)
        positions, rotations = kinematics.interpolate(*self._bones(), wanted.ravel(), periodic=self.periodic)
        if self._air:
            first, last = self._ends_of_arc()
            arc = first + self._air._arc(last - first, wanted.ravel())
            positions = positions + (arc - kinematics.centre_of_mass(self._bones()[0], positions, rotations))
        return positions.reshape(*wanted.shape, 3), rotations.reshape(wanted.shape + rotations.shape[1:])

    def _ends_of_arc(self) -> Floats:
        """The first and the last centre of mass. A chain's is taken as if it were uniform."""
        if not self.skeleton:
            return polyline.centre(self.points[[0, -1]])
        layout, positions, rotations = self._bones()
        return kinematics.centre_of_mass(layout, positions[[0, -1]], rotations[[0, -1]])

    def _normals(self) -> Floats:
        if self.normals is None:
            return np.broadcast_to(self.up / np.linalg.norm(self.up), self.points[:, 1:].shape)
        return self.normals

    def _times(self, times: ArrayLike) -> Floats:
        try:
            wanted = np.asarray(times, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError("times", f"must be numbers, not {checks.shown(times)}") from None
        if wanted.size > (most := most_frames(self.points.shape[1])):
            raise InputError("times", f"has {wanted.size} values; the most is {most}")
        outside = ~(np.abs(wanted - 0.5) <= 0.5 + 1e-9)
        if outside.any():
            raise InputError("times", f"must be from 0 to 1, not {wanted[outside][0]:g}")
        return wanted.clip(0, 1)

    def _at(self, times: ArrayLike) -> tuple[Floats, Floats]:
        if self.skeleton:
            positions, rotations = self.poses_at(times)
            backs = quaternions.applied(rotations, self.skeleton.back)
            return kinematics.points(self.skeleton._layout, positions, rotations), backs
        wanted = self._times(times)
        within = wanted.ravel()
        if self.normals is None:
            up = self.up / np.linalg.norm(self.up)
            poses = interpolate(self.points, up, within, periodic=self.periodic)
            normals = np.broadcast_to(up, poses[:, 1:].shape)
        else:
            poses, normals = interpolate_in_space(self.points, self.normals, within, periodic=self.periodic)
        return poses.reshape(wanted.shape + poses.shape[1:]), normals.reshape(wanted.shape + normals.shape[1:])


def _residuals(key: str, value: Any) -> Residuals:
    if not isinstance(value, Mapping):
        raise InputError(key, f"must be an object with keys, {{...}}, not {checks.shown(value)}")
    return Residuals({checks.text(key, name): checks.measure(key, item) for name, item in value.items()})


def _marks(key: str, value: Any) -> Floats:
    marks = checks.array(key, value)
    if marks.size and marks.shape[1:] != (2,):
        raise InputError(key, f"must be pairs of times, not {checks.shown(value)}")
    return marks.reshape(-1, 2)


def _warp(key: str, value: Any) -> Floats:
    rows = _marks(key, value)
    if len(rows) < 2 or (rows[[0, -1]] != [[0], [1]]).any():
        raise InputError(key, "must be pairs of times from [0, 0] to [1, 1]")
    if not ((np.diff(rows[:, 0]) > 0) & (np.diff(rows[:, 1]) >= 0)).all():
        raise InputError(key, "must not go back in time")
    return rows


_CHECKS: dict[str, checks.Check[Any]] = {
    "status": checks.one_of(*get_args(Status)),
    "message": checks.text,
    "notes": checks.list_of(checks.text, "note"),
    "energy": checks.measure,
    "energy_error": checks.optional(checks.measure),
    "style_cost": checks.measure,
    "residuals": _residuals,
    "iterations": checks.whole(0, 10**15),
    "periodic": checks.flag,
    "keys": checks.list_of(checks.whole(0, 10**9), "step"),
    "timing": checks.optional(checks.instance_of(Timing)),
    "model": checks.optional(lambda key, value: plain_model(checks.instance_of(Model)(key, value))),
    "version": checks.optional(checks.text),
    "marks": _marks,
    "warp": checks.optional(_warp),
    "up": checks.direction,
    "dissipation": checks.instance_of(Dissipation),
    "points": checks.array,
    "normals": checks.optional(checks.array),
    "skeleton": checks.optional(checks.instance_of(Skeleton)),
    "positions": checks.optional(checks.array),
    "rotations": checks.optional(checks.array),
    "medium": media.medium,
    "spin": checks.optional(checks.array),
    "alternatives": checks.list_of(checks.instance_of(Motion), "motion"),
}
