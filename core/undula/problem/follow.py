"""A trip along a path, and the pose that it begins in unless one is given."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import ClassVar

import numpy as np

from .. import media
from ..checking import checks, poses
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry import edge_frames, paths, plane, polyline, quaternions, sections, winding
from ..geometry.arrays import Floats, read_only
from ..limits import Disc, Limits
from ..meshes import Mesh
from ..model import Preset, in_medium, waves_of
from ..moving import Moving
from ..skeleton import Pose, Skeleton
from ..skeleton.pose import or_points
from ..skeleton.tree import facing
from ..task import Barrier, Profile
from ..timing import check_key_times, rising_times
from .base import AnyPose
from .reach import Trip

USUAL_POINTS = 25
USUAL_AMPLITUDE = 40.0  # degrees
WAVE_SIZES = (1.0, 0.8, 0.6, 0.4, 0.2)  # that a start tries, of the model's
FILLING, CLEARANCE = 0.9, 0.02  # how much of a limit a start's wave takes, and the body lengths that it keeps free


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
