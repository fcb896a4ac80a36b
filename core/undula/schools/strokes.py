"""A member's motion: the creature's best gait, laid along a course and then made physical.

The stroke advances with the distance gone, so a member beats faster when it goes faster.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import polyline, quaternions
from ..geometry.arrays import Floats, interpolated
from ..geometry.plane import X, Z
from ..limits import Limits
from ..motion import Dissipation, Motion
from ..problem import Follow, Gait, Problem
from ..skeleton import Pose
from ..skeleton.tree import facing
from ..solving.single import Flag, project, solve
from ..timing import Timing
from ..traffic.bodies import balls
from .school import STEPS

LEEWAY, LEEWAY_WITH_BONES = 0.5, 0.25  # body lengths that a member's centre line may be off its course
SHARPEST = 9.0  # radians in a body length; a projection gives up at about that
SPACING, ROUNDING = 0.05, 8  # body lengths between a course's points, and the points on either side that round it


class Hull(NamedTuple):
    """All within `radius` of the line that runs `reach` ahead of a swimmer's middle, and as far behind."""

    radius: float
    reach: float


@dataclass(frozen=True, eq=False)
class Stroke:
    """The `gait` of a creature, which runs along +x with its back to +z."""

    gait: Motion
    creature: dict[str, Any]  # the arguments that all its problems share

    @classmethod
    def of(cls, trip: Problem, cancel: Flag | None) -> "Stroke":
        limits = replace(trip.limits or Limits(), obstacles=())
        creature: dict[str, Any] = {"model": trip.model, "limits": limits, "space": trip.space}
        if trip.skeleton:
            start: Any = facing(trip.skeleton, 0 * X, X, Z)
        else:
            start = -np.outer(polyline.places(trip.start) * trip._length, X)
        gait = Gait(start, skeleton=trip.skeleton, up=Z, steps=STEPS, **creature)
        return cls(solve(gait, cancel=cancel), creature)

    @property
    def stride(self) -> float:
        return float(self._travel[0] / self.gait._length)

    @property
    def _travel(self) -> Floats:
        travel: Floats = self.gait._centres[-1] - self.gait._centres[0]
        return travel

    def _middles(self, phases: Floats) -> Floats:
        """Where the body would be if it went evenly."""
        gait, even = self.gait, np.outer(np.linspace(0, 1, self.gait.steps + 1), self._travel)
        middle = (gait._centres - even)[:-1].mean(axis=0)
        middle[0] = (gait.points[:, 0] - even)[:-1, 0].mean() - np.ptp(gait.points[..., 0], axis=1).mean() / 2
        result: Floats = middle + np.outer(phases, self._travel)
        return result

    def hull(self) -> Hull:
        """In body lengths."""
        phases = np.linspace(0, 1, STEPS + 1)
        centres, radii = balls(self.gait, phases, self.creature["limits"])
        arms, radii = (centres - self._middles(phases)[:, None]) / self.gait._length, radii / self.gait._length
        aside = np.linalg.norm(arms[..., 1:], axis=-1)
        radius = float((aside + radii).max())
        beyond = np.abs(arms[..., 0]) - np.sqrt(((radius - radii) ** 2 - aside**2).clip(0))
        return Hull(radius, max(float(beyond.max()), 0.0))

    def along(self, course: Floats, size: float, phase: float, setting: dict[str, Any], cancel: Flag | None) -> Motion:
        """With its middle on `course` at even times. `setting` is the `up`, the `ground` and the `timing`."""
        length = size * self.gait._length
        way = _Way(course, length, setting["up"])
        if (curvatures := polyline.curvatures(way.points) * length).max() > SHARPEST:
            time = float(
                np.interp(
                    way.places[1 + curvatures.argmax()],
                    way.speeds.cumsum() * way.length,
                    np.linspace(0, 1, len(course)),
                )
            )
            raise InputError("course", f"turns too sharply at time {time:.2f}, for want of room", time=time)
        cycles = way.length / (self.stride * length)
        shares = np.linspace(0, 1, max(2, math.ceil(STEPS * cycles)) + 1)
        phases, places = (phase + cycles * shares) % 1, way.length * shares
        poses = (self._bones if self.gait.skeleton else self._chain)(way, places, phases, size)
        guess = Motion(status="failed", energy=0, up=setting["up"], dissipation=Dissipation(shares, shares), **poses)
        start: dict[str, Any] = {"start": guess.points[0]}
        if guess.skeleton:
            start = {"start": Pose(poses["positions"][0], poses["rotations"][0]), "skeleton": guess.skeleton}
        elif self.creature["space"] == "3d":
            start["start_normals"] = poses["normals"][0]
        path = np.vstack([way.points[way.places < way.length][::ROUNDING], guess.points[-1, :1]])
        timing = replace(setting["timing"] or Timing(), ease_in=0, ease_out=0, pauses=(), marks=(), speed=way.speeds)
        keys: dict[str, Any] = start | self.creature | setting | {"timing": timing, "closed": False}
        return project(Follow(path, (LEEWAY_WITH_BONES if guess.skeleton else LEEWAY) * length, **keys), guess, cancel)

    def _chain(self, way: "_Way", places: Floats, phases: Floats, size: float) -> dict[str, Any]:
        """The body bends with the course."""
        points, normals = self.gait._at(phases)
        arms = size * (points - self._middles(phases)[:, None])
        centres, frames = way.at(places[:, None] + arms[..., 0])
        laid = polyline.with_lengths(
            centres + quaternions.applied(frames, arms * [0, 1, 1]), polyline.edge_lengths(arms)
        )
        backs = quaternions.applied(frames[:, 1:], np.ascontiguousarray(normals))
        return {"points": laid, "normals": backs if self.gait.normals is not None else None}

    def _bones(self, way: "_Way", places: Floats, phases: Floats, size: float) -> dict[str, Any]:
        assert self.gait.skeleton
        positions, rotations = self.gait.poses_at(phases)
        centres, frames = way.at(places)
        return {
            "skeleton": self.gait.skeleton._scaled(size),
            "positions": centres + quaternions.applied(frames, size * (positions - self._middles(phases))),
            "rotations": quaternions.product(frames[:, None], rotations),
        }


class _Way:
    """A course as a smooth line that runs on past both ends, with a frame at each point whose back is up."""

    def __init__(self, course: Floats, body: float, up: Floats) -> None:
        gone = np.append(0, polyline.edge_lengths(course).cumsum())
        self.length, self.speeds = float(gone[-1]), np.gradient(gone) / gone[-1]
        within = np.linspace(0, self.length, 2 + int(self.length / (SPACING * body)))
        line = polyline.blurred(interpolated(within, gone, course), ROUNDING)
        beyond = np.linspace(0, 0.6 * body, 1 + round(0.6 / SPACING))[1:]
        first, last = quaternions.unit(line[[1, -1]] - line[[0, -2]])
        self.places = np.concatenate([-beyond[::-1], within, self.length + beyond])
        self.points = np.vstack([line[0] - np.outer(beyond[::-1], first), line, line[-1] + np.outer(beyond, last)])
        ahead = quaternions.unit(np.gradient(self.points, axis=0))
        left = quaternions.unit(np.cross(up, ahead))
        self._frames = quaternions.aligned(quaternions.of_axes(np.stack([ahead, left, np.cross(ahead, left)], axis=1)))

    def at(self, places: Floats) -> tuple[Floats, Floats]:
        points, frames = (interpolated(places.ravel(), self.places, each) for each in (self.points, self._frames))
        return points.reshape(*places.shape, 3), quaternions.unit(frames).reshape(*places.shape, 4)
