"""The problems that `solve` answers, in scene units. Every pose runs from head to tail."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, replace
from typing import Any, ClassVar, TypeAlias, get_args

import numpy as np

from . import media
from .checking import checks, poses
from .checking.display import Array
from .checking.fields import Checked, record
from .errors import InputError
from .geometry import edge_frames, paths, plane, polyline, quaternions, sections, winding
from .geometry.arrays import Floats, read_only
from .geometry.plane import Plane, find_plane
from .limits import Disc, Limits
from .media import Air, Medium
from .meshes import Mesh
from .model import Model, Preset, check_counts, check_look, check_look_in_air, in_medium, plain_model, waves_of
from .moving import Moving
from .skeleton import Pose, Skeleton, kinematics, refusals
from .skeleton.pose import or_points
from .skeleton.tree import facing
from .task import MOST_SOLVED_POINTS, MOST_STEPS, Barrier, Pin, Profile, Space, most_steps
from .terms import Constraint, Cost, term
from .timing import Timing, check_key_times, rising_times

FARTHEST = 1000  # body lengths
FARTHEST_ON_GROUND = 200  # the ground is sampled all along the way, at some megabytes for each length
MOST_GROWTH = 100  # from the start's length to the target's, either way
MOST_TURN = 3600  # degrees
MOST_KEY_POSES = 1000
MOST_WISHED_POSES = 2000
MOST_TERMS = 1000
USUAL_POINTS = 25
USUAL_AMPLITUDE = 40.0  # degrees
WAVE_SIZES = (1.0, 0.8, 0.6, 0.4, 0.2)  # that a start tries, of the model's
FILLING, CLEARANCE = 0.9, 0.02  # how much of a limit a start's wave takes, and the body lengths that it keeps free

ONLY_CHAINS = ("ground", "start_normals", "via_normals", "target_normals", "length", "points")

AnyPose: TypeAlias = Any  # a chain's points or a skeleton's Pose; a union would have every reader ask which


@record
class Problem(ABC):
    """What all problems share.

    `up` is the normal of the plane of motion; without it, the plane is found from the poses.
    Without `steps`, the solver picks how many. Without `limits` there are none, unless the model is a preset.

    With `space="3d"` the body may leave the plane, and `up` is the sky, +Z by default. A pose's roll is then given by
    its normals, which point out of its back: one for each edge or each point. Without them, or with a single one in
    place of `up`, the pose has no twist and its back is up on the whole.

    With a `ground`, the body crawls on it. `up` is then the sky too, and what is drawn is dropped along it.

    With a `skeleton`, each pose is a `Pose`, the body is in space, and its head is the skeleton's nose.

    The body moves in the model's drag, unless it has another `medium`. `terms` are a user's own costs and
    constraints.
    """

    kind: ClassVar[str]

    start: Checked[Array | Pose, AnyPose] = Checked(or_points(poses.body))
    _: KW_ONLY
    model: Checked[Model, Model] = Checked(checks.instance_of(Model), default=Model())
    up: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.direction), default=None)
    steps: Checked[int | None, int | None] = Checked(checks.optional(checks.whole(2, MOST_STEPS)), default=None)
    limits: Checked[Limits | None, Limits | None] = Checked(checks.optional(checks.instance_of(Limits)), default=None)
    timing: Checked[Timing | None, Timing | None] = Checked(checks.optional(checks.instance_of(Timing)), default=None)
    space: Checked[Space, Space] = Checked(checks.one_of(*get_args(Space)), default="2d")
    start_normals: Checked[Array | None, Floats | None] = Checked(checks.optional(poses.normals), default=None)
    ground: Checked[Mesh | None, Mesh | None] = Checked(checks.optional(checks.instance_of(Mesh)), default=None)
    skeleton: Checked[Skeleton | None, Skeleton | None] = Checked(
        checks.optional(checks.instance_of(Skeleton)), default=None
    )
    medium: Checked[Medium | None, Medium | None] = Checked(media.medium, default=None)
    terms: Checked[Sequence[Cost | Constraint], tuple[Cost | Constraint, ...]] = Checked(
        checks.list_of(term, "term", indexed=True, most=MOST_TERMS), default=()
    )

    def __post_init__(self) -> None:
        vars(self)["model"], vars(self)["medium"] = in_medium(self.model, self.medium)
        if isinstance(preset := self.model, Preset):  # spelt out, so that a saved problem outlives changes to presets
            vars(self)["limits"] = self.limits or preset.limits
            vars(self)["model"] = plain_model(preset)
        if self._air:
            self._check_flight(self._air)
        count, parts = self._check_skeleton(self.skeleton) if self.skeleton else self._check_chain()
        media.check_planar(self.medium, has_skeleton=bool(self.skeleton), is_in_space=self.space == "3d")
        if self.steps is not None and self.steps > (
            most := most_steps(min(count, MOST_SOLVED_POINTS), spatial=self.space == "3d")
        ):
            raise InputError("steps", f"{self.steps} is too many for a body of {parts}; the most is {most}")
        if self.terms:
            self._check_terms(count)
        self._check_normals("start_normals", self.start_normals, self.start)
        self._check_end()
        plane_of(self)  # refuses poses that share no plane

    @property
    def _air(self) -> Air | None:
        return media.air_of(self.medium)

    @property
    def normal(self) -> Floats:
        """The unit normal of the plane of motion: along `up`, or else as found from the poses."""
        return plane_of(self).normal

    @abstractmethod
    def _end(self) -> dict[str, Floats]:
        """Where the body must get to, from the start's head, under the key that asks for it."""

    @abstractmethod
    def _check_end(self) -> None: ...

    def _check_flight(self, air: Air) -> None:
        check_look_in_air(self.model)
        limits = self.limits or Limits()
        if self.ground is not None:
            raise InputError("ground", "cannot go with air: nothing touches a body in flight")
        if limits.obstacles:
            raise InputError("limits.obstacles", "cannot be avoided in air, where the body keeps to its parabola")
        if limits.head_first:
            raise InputError("limits.head_first", "cannot be kept in air, where the body keeps to its parabola")
        if self.timing:
            air._check_retiming()

    def _check_terms(self, count: int) -> None:
        for what, is_given in (("a skeleton", self.skeleton), ("air", self._air), ("a ground", self.ground)):
            if is_given:
                raise InputError("terms", f"cannot go with {what}; they are for a chain in a plane or in space")
        if count > MOST_SOLVED_POINTS:
            raise InputError("terms", f"take a body of at most {MOST_SOLVED_POINTS} points, and this one has {count}")

    def _check_chain(self) -> tuple[int, str]:
        """Returns the number of points, which limits the steps, and what a message calls them."""
        if self.model.stroke == "vertical" and self.up is None:
            vars(self)["space"] = "3d" if self.ground is None else "2d"
        if self.ground is not None and self.space == "3d":
            raise InputError("ground", 'cannot go with space "3d": a body either crawls on the ground or swims freely')
        self._check_kind("start", self.start)
        count = len(self.start)
        check_counts(replace(self.model, neutral=0) if self._air else self.model, count)
        self._check_radius(count)
        return count, f"{count} points"

    def _check_skeleton(self, skeleton: Skeleton) -> tuple[int, str]:
        """Returns as `_check_chain` does."""
        vars(self)["space"] = "3d"
        check_look(self.model)
        given = {key: getattr(self, key, None) for key in ONLY_CHAINS}
        given |= {f"limits.{key}": getattr(self.limits, key, None) for key in ("radius", "max_curvature", "fins")}
        for key, value in given.items():
            if value is not None and not (isinstance(value, tuple) and not value):
                raise InputError(key, "is only for a chain, and this body is a skeleton")
        (refusals.check_flyer if self._air else refusals.check_swimmer)(skeleton)
        self._check_kind("start", self.start)
        count = len(skeleton._layout.moving)
        return count + 1, f"{count} bones that move"

    def _check_kind(self, key: str, pose: AnyPose, index: int | None = None) -> None:
        """That a pose is one of this body."""
        if self.skeleton:
            refusals.check_pose(self.skeleton, key, pose, index)
        elif isinstance(pose, Pose):
            which = "" if index is None else f"pose {index + 1} "
            raise InputError(key, f"{which}is a skeleton's pose, but no skeleton is given", index)

    def _points(self, pose: AnyPose) -> Floats:
        """A line from head to tail that stands for a pose."""
        return kinematics.line(self.skeleton._layout, pose.position, pose.rotations) if self.skeleton else pose

    @property
    def _head(self) -> Floats:
        head: Floats = self._points(self.start)[0]
        return head

    @property
    def _length(self) -> float:
        return self.skeleton.length if self.skeleton else polyline.length(self.start)

    def _check_radius(self, count: int) -> None:
        limits = self.limits or Limits()
        limits._check_count(count)
        if limits.solid and limits.radius is None and self.model.thickness is None:
            raise InputError("limits.solid", "needs model.thickness, or limits.radius")

    def _check_normals(self, key: str, normals: Floats | None, pose: Floats | None, index: int | None = None) -> None:
        if normals is None:
            return
        self._check_spatial(key)
        if pose is None:
            raise InputError(key, "needs a pose to belong to", index)
        if len(normals) not in (1, len(pose) - 1, len(pose)):
            cause = f"has {len(normals)} normals, but takes one, or one per edge ({len(pose) - 1}) or per point"
            raise InputError(key, cause, index)

    def _check_spatial(self, key: str) -> None:
        if self.space != "3d":
            raise InputError(key, 'has no meaning in the plane; set space to "3d"')

    def _check_distance(self, key: str, shift: Floats, index: int | None = None) -> None:
        distance = np.linalg.norm(shift) / self._length
        most, where = (FARTHEST, "") if self.ground is None else (FARTHEST_ON_GROUND, " on a ground")
        if distance > most:
            raise InputError(key, f"is a trip of {distance:.4g} body lengths; the most{where} is {most}", index)


@record
class Trip(Problem):
    """A problem whose body passes the key poses `via` on its way."""

    _: KW_ONLY
    via: Checked[Sequence[Array | Pose], tuple[AnyPose, ...]] = Checked(
        checks.list_of(or_points(poses.curve), "pose", indexed=True, most=MOST_KEY_POSES), default=()
    )
    via_normals: Checked[Sequence[Array | None], tuple[Floats | None, ...]] = Checked(
        checks.list_of(checks.optional(poses.normals), "pose", indexed=True, most=MOST_KEY_POSES), default=()
    )

    def _check_via(self) -> None:
        for index, pose in enumerate(self.via):
            self._check_pose("via", pose, index)
        if self.via_normals and len(self.via_normals) != len(self.via):
            raise InputError("via_normals", f"has {len(self.via_normals)} entries, but via has {len(self.via)} poses")
        for index, normals in enumerate(self.via_normals):
            self._check_normals("via_normals", normals, self.via[index], index)
        if self.via and self.steps is not None and self.steps < 2 * (len(self.via) + 1):
            raise InputError("steps", f"must be at least {2 * (len(self.via) + 1)}, two for each leg between key poses")

    def _check_pose(self, key: str, pose: AnyPose, index: int | None = None) -> None:
        self._check_kind(key, pose, index)
        points, start = self._points(pose), self._points(self.start)
        growth = polyline.length(points) / self._length
        if not 1 / MOST_GROWTH < growth < MOST_GROWTH:
            which = "" if index is None else f"pose {index + 1} "
            cause = f"{which}is {growth:.3g} times as long as the start; are both in the same unit?"
            raise InputError(key, cause, index)
        self._check_distance(key, polyline.centre(points) - polyline.centre(start), index)


@record
class Reach(Trip):
    """Get from the pose `start` to the pose `target`, or to any pose with its `head` at a given point.

    The key poses `via` are passed on the way, at their `times` from 0 to 1, or else when that is cheapest.

    In air they are evenly spread by default, and only their shapes and turns are kept. A `wish` is an animation from
    the start to the target, as poses at even times. The flight is then the least change to it that is physical.
    """

    kind: ClassVar[str] = "reach"

    target: Checked[Array | Pose | None, AnyPose] = Checked(checks.optional(or_points(poses.curve)), default=None)
    _: KW_ONLY
    head: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.vector), default=None)
    times: Checked[Sequence[float] | None, tuple[float, ...] | None] = Checked(
        checks.optional(rising_times), default=None
    )
    target_normals: Checked[Array | None, Floats | None] = Checked(checks.optional(poses.normals), default=None)
    wish: Checked[Sequence[Array | Pose], tuple[AnyPose, ...]] = Checked(
        checks.list_of(or_points(poses.curve), "pose", indexed=True, most=MOST_WISHED_POSES), default=()
    )

    def _end(self) -> dict[str, Floats]:
        via = np.concatenate(self.via) if self.via else None
        ends = {"via": via, "target": self.target, "head": None if self.head is None else self.head[None]}
        if self.wish:  # only its shapes count, wherever they are
            ends["wish"] = np.concatenate([pose - pose[0] + self.start[0] for pose in self.wish])
        return {key: points - self.start[0] for key, points in ends.items() if points is not None}

    def _check_end(self) -> None:
        if (self.target is None) == (self.head is None):
            raise InputError("target", "is missing" if self.head is None else "and head are both given; use one")
        if self.head is not None:
            self._check_distance("head", self.head - self._head)
        self._check_via()
        if self.target is not None:
            self._check_pose("target", self.target)
        self._check_normals("target_normals", self.target_normals, self.target)
        if self.times is not None:
            check_key_times(self.times, len(self.via))
        if self.wish:
            self._check_wish()

    def _check_wish(self) -> None:
        if not self._air:
            raise InputError("wish", "is only for a flight; in drag, give the poses as via")
        if len(self.wish) < 2:
            raise InputError("wish", "needs at least 2 poses, from the start to the target, but has 1")
        for index, each in enumerate(self.wish):
            if self.skeleton:  # its joints may pass their ranges
                refusals.check_count(self.skeleton, "wish", each, index)
            else:
                self._check_pose("wish", each, index)

    def _check_flight(self, air: Air) -> None:
        super()._check_flight(air)
        if self.head is not None:
            raise InputError("head", "is no goal in air, where a launch gets anywhere; give a target pose")


@record
class Follow(Trip):
    """Travel the length of `path`, keeping the body's centre line within `width` of it; with a load, only the head.

    Without `start`, the body is `length` long, has `points` points, and begins in its wave on the path's first
    stretch. A skeleton begins there in its shape at rest.
    A `closed` path gives a loop; unless that is said, a path is closed if it ends where it began.
    With `times`, one from 0 to 1 for each point of the path, the head passes each point then.
    The key poses `via` are passed where they lie on the path, and at `via_times` if those are given.
    """

    kind: ClassVar[str] = "follow"

    path: Checked[Array, Floats] = Checked(poses.line)
    width: Checked[float, float] = Checked(checks.between(0, open_below=True))
    _: KW_ONLY
    start: Checked[Array | Pose | None, AnyPose] = Checked(checks.optional(or_points(poses.body)), default=None)
    length: Checked[float | None, float | None] = Checked(
        checks.optional(checks.between(0, open_below=True)), default=None
    )
    points: Checked[int | None, int | None] = Checked(checks.optional(checks.whole(3, poses.MOST_POINTS)), default=None)
    closed: Checked[bool | None, bool | None] = Checked(checks.optional(checks.flag), default=None)
    times: Checked[Sequence[float] | None, tuple[float, ...] | None] = Checked(
        checks.optional(rising_times), default=None
    )
    via_times: Checked[Sequence[float] | None, tuple[float, ...] | None] = Checked(
        checks.optional(rising_times), default=None
    )

    def __post_init__(self) -> None:
        if self._air:
            raise InputError("medium", "is air, where a body keeps to its parabola and follows no path; use a reach")
        if self.closed is None:
            vars(self)["closed"] = self.times is None and poses.is_closed(self.path)
        if self.skeleton and self.start is None:
            vars(self)["start"] = self._first_pose(self.skeleton)
        if is_free := self.start is None:
            preset = self.model if isinstance(self.model, Preset) else None
            usual = preset.points if preset else round(max(USUAL_POINTS, 1 + 10 * (self.model.waves or 0)))
            edges = (self.points or usual) - 1
            start = self._first_line(np.full(edges, (self.length or 1.0) / edges))
            vars(self).update(start=read_only(start), length=None, points=None)
        for key in ("length", "points"):
            if getattr(self, key) is not None and not self.skeleton:
                raise InputError(key, "is taken from the start pose; give one or the other")
        super().__post_init__()
        if is_free:
            vars(self)["start"] = read_only(self._wound())

    def _first_line(self, lengths: Floats) -> Floats:
        """A body with edges of these lengths along the path's first stretch, behind a prey, or across the path."""
        length, limits = lengths.sum(), self.limits or (self.model.limits if isinstance(self.model, Preset) else None)
        if load := media.load_of(in_medium(self.model, self.medium)[1]):
            arms, up = paths.pose_behind(self.path, lengths) - self.path[0], self.up
            if up is None:
                up = plane.fit_up((self.path - self.path[0]) / length) if self.ground is None else plane.Z
            return self.path[0] + quaternions.applied(quaternions.exp(-load._drift * plane.unit(up)), arms)
        if self.times is not None:
            return paths.pose_behind(self.path, lengths)
        if polyline.length(self._line()) <= length:
            raise InputError(
                "path", f"is {polyline.length(self._line()):.4g} long, and the body is {length:.4g}; it must be longer"
            )
        most = limits._curvatures(len(lengths) + 1) if limits and not self.skeleton else np.inf
        return paths.pose_on(self._line(), lengths, most)

    def _first_pose(self, skeleton: Skeleton) -> Pose:
        line = self._first_line(np.full(USUAL_POINTS, skeleton.length / USUAL_POINTS))
        nose = polyline.sample(self._line(), np.array([skeleton.length / polyline.length(self._line())]))[0]
        up = plane.Z if self.up is None else plane.unit(self.up)
        return facing(skeleton, nose if self.times is None else line[0], line[0] - line[-1], up)

    def _wound(self) -> Floats:
        """The start with the model's wave on it, as large as the width and the limits allow."""
        model, line = self.model, self._points(self.start)
        if self.closed or not waves_of(model):
            return line
        length, places, normal = polyline.length(line), polyline.middles(polyline.places(line)), self.normal
        backs = edge_frames.untwisted(line, normal) if self.space == "3d" else normal
        is_vertical = self.space == "3d" and model.stroke == "vertical"
        across = backs if is_vertical else np.cross(backs, edge_frames.tangents(line))
        wave = np.radians(Profile.even(model.amplitude or USUAL_AMPLITUDE).at(places))
        limits, radius = self.limits or Limits(), float(model.radii(places).max())
        radius = length * max(radius, np.max(limits.radius or 0))
        reach = max(radius, length * np.max(limits.fins or 0))
        for size in WAVE_SIZES:
            for pose in winding.wound(line, across, size * wave, model.waves or 1):
                fits = polyline.distances(pose, line).max() < FILLING * self.width - radius
                fits |= bool(media.load_of(self.medium))
                fits &= (polyline.curvatures(pose) * length < FILLING * limits._curvatures(len(pose))).all()
                if fits and self._is_clear(pose, reach + CLEARANCE * length):
                    return pose
        return line

    def _is_clear(self, pose: Floats, room: float) -> bool:
        """Whether a pose keeps so far from the obstacles and from itself, or else as far as the start does."""
        view = plane.projection(self.normal if self.space == "2d" else None)
        lines = [polyline.subdivided(each, 3) for each in (pose, self.start)]
        gaps = [[polyline.self_distance(line) - room for line in lines]]
        for each in self.limits.obstacles if self.limits else ():
            seen = np.eye(3) if self.ground is None else view  # the start may be drawn above a ground
            if isinstance(each, Moving) and each.triangles is None:
                apart = [np.linalg.norm((line[:, None] - each._at(0)) @ seen, axis=-1) for line in lines]
                gaps.append([(distances - each._radii).min() for distances in apart])
            elif isinstance(each, Mesh | Moving):
                vertices = each.vertices if isinstance(each, Mesh) else each._at(0)
                corners = sections.near(vertices[each.triangles] @ seen, np.concatenate(lines) @ seen, room)
                if len(corners):
                    barrier = Barrier(corners, 0)
                    gaps.append([barrier.distances(line @ seen, room).min() for line in lines])
            else:
                outline = (each.centre[None] if isinstance(each, Disc) else each.outline) @ view
                gaps.append([polyline.distances(line @ view, outline).min() - each.radius for line in lines])
        return all(new >= 0.999 * min(room, old) for new, old in gaps)

    def _line(self) -> Floats:
        """The path, with its closing edge if it has one."""
        if not self.closed:
            return self.path
        return np.concatenate([self.path[: -1 if poses.is_closed(self.path) else None], self.path[:1]])

    def _end(self) -> dict[str, Floats]:
        via = {"via": np.concatenate(self.via) - self.start[0]} if self.via else {}
        return {"path": self.path - self.start[0], **via}

    def _check_end(self) -> None:
        self._check_distance("path", np.array([polyline.length(self._line())]))
        self._check_distance("path", self.path[0] - self._head)
        if self.closed and polyline.length(self._line()) <= self._length:
            raise InputError("path", "is a loop that is shorter than the body")
        if self.times is not None and self.closed:
            raise InputError("times", "cannot be kept on a closed path, which has no beginning")
        if self.times is not None and len(self.times) != len(self.path):
            raise InputError("times", f"has {len(self.times)} values, but the path has {len(self.path)} points")
        if self.via and (self.closed or self.times is not None):
            raise InputError("via", f"pose 1 cannot be passed {'on a closed path' if self.closed else 'in a chase'}", 0)
        self._check_via()
        if self.via_times is not None:
            check_key_times(self.via_times, len(self.via), "via_times")


@record
class Displacement(Problem):
    """Turn by `turn` degrees about `up` through the start's centre, or a skeleton's root, then shift by `move`.

    In space, the turn may be about any `axis`.
    """

    move: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.vector))
    turn: Checked[float, float] = Checked(checks.between(-MOST_TURN, MOST_TURN), default=0.0)
    _: KW_ONLY
    axis: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.direction), default=None)

    def _end(self) -> dict[str, Floats]:
        return {} if self.move is None else {"move": self.start - self.start[0] + self.move}

    def _check_end(self) -> None:
        if self.move is not None:
            self._check_distance("move", self.move)
        if self.axis is not None:
            self._check_spatial("axis")


@record
class Gait(Displacement):
    """One cycle that turns the body by `turn` degrees, shifts it by `move` and ends in the shape it began in.

    The shapes are free: `start` gives only the centre and the edge lengths, or with `pin="total"` their sum.
    With `pin="constant"` it gives their sum too, and the edges are rigid at whichever lengths are cheapest.
    Without `move`, the gait goes the way that the start's head points, at the stride that costs least per distance.
    In air, a gait turns on the spot, about its centre of mass.
    """

    kind: ClassVar[str] = "gait"

    move: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.vector), default=None)
    _: KW_ONLY
    pin: Checked[Pin, Pin] = Checked(checks.one_of(*get_args(Pin)), default="edges")

    def _check_end(self) -> None:
        if self.skeleton and self.pin != "edges":
            raise InputError("pin", "is only for a chain; a skeleton's bones keep their lengths")
        super()._check_end()

    def _check_flight(self, air: Air) -> None:
        super()._check_flight(air)
        if air._clock:
            raise InputError(f"medium.{air._clock}", "cannot go with a gait, which repeats; use a reach or a maneuver")
        if self.pin != "edges":
            raise InputError("pin", "cannot be changed in air, where every edge keeps its length")
        if self.move is not None and self.move.any():
            raise InputError("move", "must be zero in air, where no stroke moves the centre of mass")


@record
class Maneuver(Displacement):
    """From the pose `start`, turn by `turn` degrees and shift by `move`, ending in whichever shape is cheapest.

    In air, it is the centre of mass that shifts.
    """

    kind: ClassVar[str] = "maneuver"

    def _check_end(self) -> None:
        checks.vector("move", self.move)
        super()._check_end()


KINDS: dict[str, type[Problem]] = {problem.kind: problem for problem in (Reach, Gait, Maneuver, Follow)}


def plane_of(problem: Problem) -> Plane:
    if problem.space == "3d" or problem.ground is not None:
        return Plane(read_only(plane.Z if problem.up is None else plane.unit(problem.up)), ())
    clouds = {"start": problem.start - problem.start[0], **problem._end()}
    return find_plane(clouds, polyline.length(problem.start), problem.up)
