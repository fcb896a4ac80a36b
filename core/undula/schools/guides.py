"""Where the middle of a school is at each time."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry import polyline, quaternions
from ..geometry.arrays import Floats, interpolated
from ..motion import Dissipation, Motion
from ..problem import Follow
from ..solving.single import Flag, draft
from .roaming import roam
from .school import USUAL_DISTANCE, School
from .surroundings import Surroundings

TIMES = 2049
ADVANCE, MOST_STEPS = 0.1, 4000  # body lengths in a step of the plan
SHORTEST = 0.5  # body lengths of a route


class Guide(NamedTuple):
    """A local line, and how far along it the school's middle is at even times."""

    line: Floats
    places: Floats


def guide_of(school: School, world: Surroundings, radius: float, cancel: Flag | None) -> Guide:
    """For a school of this radius, at as many times as it takes to see it, and the things that move, go by."""
    if school.volume:
        spare, distance = 2 * radius + 1, school.distance or USUAL_DISTANCE  # for those ahead and behind
        line = roam(school.volume, distance + 2 * spare, world, radius, np.random.default_rng([school.seed, 1]))
        between = polyline.sample(line, np.linspace(spare, spare + distance, TIMES) / polyline.length(line))
        places = spare + _places(world.to_local(_timed(world.to_scene(between), school)))
    else:
        line = _track(school, world, radius, cancel)
        places = _places(line)
    if (distance := places[-1] - places[0]) < SHORTEST:
        raise InputError("trip", f"is only {distance:.2g} body lengths long; a school must go at least {SHORTEST}")
    others = max((thing.travel / world.length for thing in world.things), default=0)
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
