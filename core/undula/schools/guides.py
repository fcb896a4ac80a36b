"""Where the middle of a school is at each time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import polyline, quaternions, sections
from ..geometry.arrays import Floats, interpolated
from ..meshes import Mesh
from ..motion import Dissipation, Motion
from ..problem import Follow
from ..solving.single import Flag, draft
from .school import USUAL_DISTANCE, School
from .surroundings import Surroundings

TIMES = 2049
ADVANCE, MOST_STEPS = 0.1, 4000  # body lengths in a step of the plan
SHORTEST = 0.5  # body lengths of a route
STRIDE = 0.25  # body lengths between the points of a roam
HORIZON = 12  # strides that a roam looks ahead, for each body length of its tightest turn's radius
TRIES = 200  # for a place to begin


class Guide(NamedTuple):
    """A local line, and how far along it the school's middle is at even times."""

    line: Floats
    places: Floats


def guide_of(school: School, world: Surroundings, radius: float, cancel: Flag | None) -> Guide:
    """For a school of this radius, at as many times as it takes to see it, and the things that move, go by."""
    if school.volume:
        spare, distance = 2 * radius + 1, school.distance or USUAL_DISTANCE  # for those ahead and behind
        line = _roam(school.volume, distance + 2 * spare, world, radius, np.random.default_rng([school.seed, 1]))
        between = polyline.sample(line, np.linspace(spare, spare + distance, TIMES) / polyline.length(line))
        places = spare + _places(world.to_local(_timed(world.to_scene(between), school)))
    else:
        line = _track(school, world, radius, cancel)
        places = _places(line)
    if (distance := places[-1] - places[0]) < SHORTEST:
        raise InputError("trip", f"is only {distance:.2g} body lengths long; a school must go at least {SHORTEST}")
    others = max((polyline.length(thing.track) for thing in world.things), default=0)
    span = max(min(np.diff(places).max() * TIMES, 3 * distance), min(others / 2, 5 * distance), 2)
    times = np.linspace(0, 1, min(math.ceil(span / ADVANCE), MOST_STEPS) + 1)
    return Guide(line, np.interp(times, np.linspace(0, 1, TIMES), places))


def _places(track: Floats) -> Floats:
    return np.append(0, polyline.edge_lengths(track).cumsum())


def _track(school: School, world: Surroundings, radius: float, cancel: Flag | None) -> Floats:
    """The middle at even times."""
    trip = school.trip
    if not isinstance(trip, Follow):
        leader = draft(trip, None, cancel)[0]
        if not leader.solved and not (cancel and cancel.is_set()):
            raise InputError("trip", f"has no way for the school's middle: {leader.message}")
        leader = replace(leader, timing=leader.timing and replace(leader.timing, momentum=0))
        steady = polyline.blurred(leader._centres, round(0.7 * leader.steps * world.length / _gone(leader)))
        return world.to_local(interpolated(leader.frame_times(TIMES), np.linspace(0, 1, len(steady)), steady))
    if trip.times is None:
        return world.to_local(_timed(trip._line(), school))
    return _behind(world.to_local(_timed(trip.path, school, trip.times)), radius + 0.7)


def _gone(motion: Motion) -> float:
    return max(polyline.length(motion._centres), motion._length)


def _timed(line: Floats, school: School, times: tuple[float, ...] | None = None) -> Floats:
    """Where a point on the line is by the trip's timing, whose marks know only motions."""
    trip, heads = school.trip, polyline.sample(line, np.linspace(0, 1, TIMES))
    runner = Motion(
        status="solved",
        energy=0,
        up=trip.normal,
        dissipation=Dissipation(np.zeros(1), np.zeros(1)),
        points=heads[:, None] + np.outer([0, trip._length], trip.normal),
        timing=trip.timing and replace(trip.timing, momentum=0),
        marks=np.column_stack([times, polyline.places(line)]) if times else np.zeros((0, 2)),
        residuals={} if trip.ground is None else {"slip": 0},
    )
    return polyline.sample(line, runner.frame_times(TIMES))


def _behind(track: Floats, lag: float) -> Floats:
    """So far behind a prey, on its own track."""
    gone = _places(track)
    way = quaternions.unit(track[min(gone.searchsorted(0.5), len(gone) - 1)] - track[0])
    return interpolated(gone - lag, np.append(-lag, gone), np.vstack([track[0] - lag * way, track]))


def _roam(volume: Mesh, distance: float, world: Surroundings, radius: float, random: np.random.Generator) -> Floats:
    """A wandering line in the volume. Each stride takes the arc nearest to a drifting whim that keeps clear."""
    still = [thing for thing in world.things if thing.is_still]

    def room(points: Floats) -> Floats:
        gaps = [world.nearest(thing, points, 0, radius + 1)[0] for thing in still]
        result: Floats = np.min([np.full(points.shape[:-1], radius + 1), *gaps], axis=0)
        return result

    corners = world.to_local(volume.vertices)
    shares = np.vstack([np.full(3, 0.5), random.random((TRIES, 3))])
    spots = corners.min(axis=0) + shares * np.ptp(corners, axis=0)
    surface = sections.corners_of(volume.vertices, volume.triangles)
    best = spots[np.argsort(-room(spots), kind="stable")]
    place = next((each for each in best if sections.encloses(surface, world.to_scene(each[None])[0])), None)
    if place is None or (widest := float(room(place[None])[0])) < 0.3:
        raise InputError("volume", "has no room for the body: it must be closed, and reach the plane or the ground")
    level = np.ptp(corners[:, :2], axis=0).min() / 2
    wanted, tightest = min(radius + 0.3, 0.6 * widest), np.clip(0.55 * level, 0.7, 1.5 + radius)
    bends, climbs = (each.ravel() for each in np.meshgrid(np.linspace(-1, 1, 15), np.linspace(-0.3, 0.3, 5)))
    climbs = climbs * (not world.is_sheet)
    ahead = np.arange(1, 1 + round(HORIZON * tightest))
    line, yaw, bend, climb, whim = [place], random.uniform(0, 2 * np.pi), 0.0, 0.0, np.zeros(2)
    for _ in range(round(distance / STRIDE)):
        whim += 0.08 * (random.normal(size=2) * [2.5, 0.6] - whim)
        yaws = yaw + np.outer(bends, ahead) * STRIDE / tightest
        pitches = climbs[:, None] * np.exp(-ahead * STRIDE / tightest)
        arcs = line[-1] + STRIDE * _headings(yaws, pitches).cumsum(axis=1)
        lack = (wanted - np.minimum.accumulate(room(arcs), axis=1)).clip(0) / wanted
        costs = 60 * (lack**2).mean(axis=1) + (bends - whim[0]) ** 2 + 4 * (climbs - whim[1]) ** 2
        choice = (costs + (bends - bend) ** 2).argmin()
        bend, climb = bend + 0.5 * (bends[choice] - bend), climb + 0.3 * (climbs[choice] - climb)
        yaw += bend * STRIDE / tightest
        line.append(line[-1] + STRIDE * _headings(np.array(yaw), np.array(climb)))
    return np.array(line)


def _headings(yaws: Floats, pitches: Floats) -> Floats:
    return np.stack([np.cos(yaws) * np.cos(pitches), np.sin(yaws) * np.cos(pitches), np.sin(pitches)], axis=-1)
