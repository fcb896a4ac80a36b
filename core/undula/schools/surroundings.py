"""The scene as a school's planning sees it: in body lengths, with z up."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..geometry import plane, polyline
from ..geometry.arrays import Bools, Floats, Ints
from ..limits import Disc, Obstacle, cut_mesh
from ..meshes import Mesh
from ..moving import Moving
from ..traffic.scenery import Scenery
from .school import School


class Thing(NamedTuple):
    scenery: Scenery
    name: str
    is_feared: bool
    track: Floats  # its middle, at even times
    extent: Floats  # how far it reaches from there, along each axis

    @property
    def travel(self) -> float:
        """How far its points go, in scene units."""
        obstacle = self.scenery.obstacle
        return float(obstacle._gone(1.0)) if isinstance(obstacle, Moving) else 0.0

    @property
    def is_still(self) -> bool:
        return not (self.is_feared or self.travel)


class Surroundings:
    """A school in a plane or on a ground `is_sheet`: its members choose only x and y."""

    TIMES = np.linspace(0, 1, 257)

    def __init__(self, school: School) -> None:
        trip = self._trip = school.trip
        self.length, self.axes = trip._length, plane.axes(trip.normal)
        self._origin = polyline.centre(trip._points(trip.start))
        self.is_sheet = trip.space != "3d"
        self._ground, self.has_ground = None, trip.ground is not None
        if trip.ground is not None:
            from ..terrain.dropping import Ground

            self._ground = Ground(trip)
        given = {"obstacle": trip.limits.obstacles if trip.limits else (), "predator": school.predators}
        named = [
            (each, repr(each.name) if each.name else f"{noun} {number}", noun == "predator")
            for noun, all_ in given.items()
            for number, each in enumerate(all_, 1)
        ]
        named += [(school.volume, "the volume's side", False)] if school.volume else []
        self.things = [self._thing(part, *more) for each, *more in named for part in self._parts(each)]  # type: ignore[arg-type]

    def to_local(self, points: Floats) -> Floats:
        result: Floats = (points - self._origin) @ self.axes.T / self.length
        return result * self.freedom

    @property
    def freedom(self) -> Floats:
        return np.array([1.0, 1, not self.is_sheet])

    def to_scene(self, local: Floats) -> Floats:
        """On a ground, points are dropped onto it."""
        points: Floats = self._origin + self.length * local @ self.axes
        if ground := self._ground:
            feet = ground.local_axes.to_local(points.reshape(-1, 3))[:, :2]
            return ground.to_scene(ground.height_field.centres(feet, ground.radius)).reshape(local.shape)
        return points

    def is_void(self, local: Floats) -> Bools:
        """Where a ground has ended, or is too steep."""
        if not (ground := self._ground):
            return np.zeros(local.shape[:-1], bool)
        points = self._origin + self.length * local.reshape(-1, 3) @ self.axes
        return ground.height_field.faults(ground.local_axes.to_local(points)[:, :2]).reshape(local.shape[:-1]) > 0

    def velocity(self, thing: Thing, time: float) -> Floats:
        """In body lengths for the whole time."""
        place = min(int(time * (len(thing.track) - 1)), len(thing.track) - 2)
        result: Floats = (thing.track[place + 1] - thing.track[place]) * (len(thing.track) - 1)
        return result

    def near(self, points: Floats, time: float, reach: float) -> Iterator[Thing]:
        """Those things that may be within `reach` of the points."""
        low, high = points.reshape(-1, 3).min(axis=0), points.reshape(-1, 3).max(axis=0)
        for thing in self.things:
            middle = thing.track[round(time * (len(thing.track) - 1))]
            if (np.abs(middle - middle.clip(low, high)) < thing.extent + reach).all():
                yield thing

    def within(
        self, points: Floats, times: Floats | None, reach: float
    ) -> Iterator[tuple[Thing, Ints, Floats, Floats]]:
        """Each thing, which of the scene's points (P, 3) may be near it at their times, and their `nearest`.

        Without times, only still things count.
        """
        local = self.to_local(points)
        low, high = local.min(axis=0) - reach, local.max(axis=0) + reach
        things = [thing for thing in self.things if thing.is_still or times is not None]
        times = np.zeros(len(points)) if times is None else times
        for thing in things:
            if (thing.track.min(axis=0) - thing.extent > high).any() or (
                thing.track.max(axis=0) + thing.extent < low
            ).any():
                continue
            middles = thing.track[0 if thing.is_still else np.rint(times * (len(thing.track) - 1)).astype(int)]
            rows = np.flatnonzero((np.abs(local - middles) < thing.extent + reach).all(axis=1))
            rows = rows[np.argsort(times[rows], kind="stable")]
            parts = [rows] if thing.is_still else np.split(rows, 1 + np.flatnonzero(np.diff(times[rows])))
            if len(rows):
                found = [self._nearest(thing, points[part], times[part[0]], reach) for part in parts]
                gaps, ways = map(np.concatenate, zip(*found, strict=True))
                yield thing, rows, gaps, ways

    def nearest(self, thing: Thing, points: Floats, time: float, reach: float) -> tuple[Floats, Floats]:
        """As `Scenery.nearest`, for points of any shape."""
        gaps, ways = self._nearest(thing, self.to_scene(points).reshape(-1, 3), time, reach)
        return gaps.reshape(points.shape[:-1]), ways.reshape(points.shape)

    def _nearest(self, thing: Thing, points: Floats, time: float, reach: float) -> tuple[Floats, Floats]:
        gaps, ways = thing.scenery.nearest(points, time, reach * self.length)
        return gaps / self.length, ways @ self.axes.T * self.freedom

    def _parts(self, obstacle: Obstacle) -> list[Obstacle]:
        if isinstance(obstacle, Mesh) and self.is_sheet and not self._ground:
            return [*cut_mesh(obstacle.vertices, obstacle.triangles, self._origin, self.axes[2])]
        return [obstacle]

    def _thing(self, obstacle: Obstacle, name: str, is_feared: bool) -> Thing:
        if isinstance(obstacle, Moving):
            low, high = obstacle._box(self.TIMES)
            clouds = np.where(np.indices((2, 2, 2)).reshape(3, -1).T, high[:, None], low[:, None])
        elif isinstance(obstacle, Mesh):
            clouds = obstacle.vertices[None]
        else:
            clouds = (obstacle.centre[None] if isinstance(obstacle, Disc) else obstacle.outline)[None]
        local = self.to_local(clouds)
        boxes = np.stack([local.min(axis=1), local.max(axis=1)], axis=1)
        track = boxes.mean(axis=1).repeat(1 if len(boxes) > 1 else 2, axis=0)
        extent = np.ptp(boxes, axis=1).max(axis=0) / 2 + np.abs(np.diff(track, axis=0)).max(axis=0)
        extent += np.max(getattr(obstacle, "radius", 0)) / self.length
        view = plane.projection(self.axes[2] if self.is_sheet else None)
        return Thing(Scenery(obstacle, view), name, is_feared, track, extent)
