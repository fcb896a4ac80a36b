"""The routes that a body may take: a path that the user drew, a way round obstacles, or one through the open."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...geometry import polyline, quaternions
from ...geometry.arrays import Floats
from ...task import Bounds, FollowTask, Profile, Task
from ..body.planar import as_complex, as_pairs
from ..program import serpenoid
from ..program.cycles import BROADSIDE_RADIUS, coiling, usual_stride
from ..program.path import UnrolledPath
from ..program.program import Program
from .dubins import ways_between
from .grid_paths import detoured, find_routes

SPACING = 0.02  # body lengths between a route's points
WAVES, MOST_WAVES, AMPLITUDE = 0.9, 3.0, 0.8  # of a body without a style; the last is in radians
SWINGING = 0.8  # of a route's room, that a wave takes

# In the open, a body goes nearly straight, and pivots at each end.
TURNING_RADII = (0.05, 0.1, 0.2, 0.4)
STIFFER = 4  # times those, for a skeleton, which cannot coil
LEAD = 0.04  # body lengths before the first turn, and after the last
TIGHT = 0.08  # cycles that are charged for a radian at a radius of 1, since tight turns are slow to descend from
TIGHT_FOR_BONES = 1.0  # the same for a skeleton, which sculls round a tight turn and swims round a wide one
PER_RADIAN = 0.08  # body lengths that a radian costs a body with full grip
SHORTEST = 0.75  # body lengths from the tail to a goal for the head; to a nearer one, the body goes round a loop

TURN_PER_BEAT, WARIER = 0.6, 1.4  # radians that a skeleton is expected to turn, and how much less after each failure

TAUTENING = 8  # rounds of smoothing a path
MOST_SLACK = 0.2  # body lengths by which that may cut a corner
BROADSIDE = (0.5, 0.35, 0.15)  # half the width of a body that goes sideways, and what it may make do with


@dataclass(frozen=True, eq=False)
class Route:
    """The body's leading end goes from the place `begin` to `end`, with `room` for a wave on either side."""

    points: Floats  # evenly spaced
    places: Floats
    room: Floats
    begin: float
    end: float
    head_first: bool = True
    is_track: bool = True  # the whole body keeps to it, and not only the middle
    pace: float = 1.0  # times the usual cycles
    failures: int = 0  # of the tries before this one

    @cached_property
    def curvatures(self) -> Floats:
        """At each point, as a body feels it."""
        bends = np.gradient(np.gradient(blurred(self.points, 0.06), axis=0), axis=0)
        return np.linalg.norm(bends, axis=1) / self.places[1] ** 2

    def waves(self, program: Program) -> Floats:
        """At each point; more where one would be too wide."""
        usual = program.task.style.waves or WAVES
        crowded = AMPLITUDE / (math.tau * SWINGING * self.room.clip(1e-3))
        return blurred(crowded.clip(usual, usual if program.task.style.knows_stroke else max(usual, MOST_WAVES)), 0.5)

    def beats(self, program: Program) -> Floats:
        """The cycles from `begin` until the leading end is at each point. What counts is where the middle then is."""
        rates = self.pace * self.waves(program) / (program.task.style.waves or WAVES) / usual_stride(program)
        if program.body.material.tree:
            rates = np.cbrt(rates**3 + (blurred(self.curvatures, 0.5) * WARIER**self.failures / TURN_PER_BEAT) ** 3)
        else:
            rates *= 1 + _per_radian(program) * self.curvatures**2 / (self.curvatures + 2)
        if program.task.style.waves and self.room.min() < 1:  # where its wave must be smaller, a body slips more
            wave = serpenoid.wave_of(program.body, program.task.style)
            anisotropy = program.body.material.anisotropy.mean()
            usual = math.sqrt(abs(wave.angles) ** 2 @ program.body.shares)
            sizes = largest_wave(program.task.style.waves, self.room) / usual
            grip = (1 - anisotropy) * wave.across
            rates *= (anisotropy / blurred(sizes.clip(max=1) ** 2, 0.5) + grip) / (anisotropy + grip)
        total = np.interp(self.places - 0.5, self.places, rates).cumsum() * (self.places[1] - self.places[0])
        result: Floats = total - np.interp(self.begin, self.places, total)
        return result

    def cycles(self, program: Program) -> float:
        return float(np.interp(self.end, self.places, self.beats(program)))


def routes_of(program: Program) -> Iterator[Route]:
    """The most promising first. There are none if obstacles leave no way."""
    if isinstance(program.task, FollowTask):
        found = (_path_routes(program, program.task, bounds) for bounds in _girths(program.task))
    elif program.task.bounds.barriers:
        found = (_routes_round_obstacles(program, bounds) for bounds in _girths(program.task))
    else:
        return _open_routes(program)
    return iter(next(filter(None, found), []))


def _girths(task: Task) -> list[Bounds]:
    """A skeleton is routed as a tube that holds all of it or, where that finds no way, as one of its lesser width."""
    if task.material.load:
        return [replace(task.bounds, radius=Profile.even(each)) for each in BROADSIDE]
    if not (tree := task.material.tree):
        return [task.bounds]
    reaches = np.abs(tree.balls[:, 1:3] - tree.nose[1:])
    widest, least = (
        (np.linalg.norm(reaches, axis=1) + tree.balls[:, 3]).max(),
        (reaches.T + tree.balls[:, 3]).max(1).min(),
    )
    return [replace(task.bounds, radius=Profile.even(each)) for each in (widest, least)]


def _path_routes(program: Program, task: FollowTask, bounds: Bounds) -> list[Route]:
    path = UnrolledPath(task)
    points, places = _evenly(path.points)
    swing = AMPLITUDE / (math.tau * (task.style.waves or WAVES))
    points = _taut(points, min(max(task.width - swing, 0.3 * task.width), MOST_SLACK))
    if task.material.load:
        points, tangent = _beside(program, points, places, path)
    room = np.full(len(points), task.width)
    if bounds.barriers:
        if (detour := detoured(bounds, points, task.width)) is None:
            return []
        points, room = blurred(detour[0], 0.8 if task.material.load else 0.06), detour[1]
    if task.material.load:  # the leading end of a route is half a length ahead of the middle
        even, along = _evenly(line := np.vstack([points, points[-1] + tangent / 2]))
        known = polyline.places(line)[:-1] * along[-1] + 0.5
        begin, end = np.interp([path.first_place, path.last_place(path.first_place)], places, known)
        return [Route(even, along, np.ones(len(along)), min(begin, end - 1e-3), end, is_track=False)]
    even, shorter = _evenly(points)
    along = polyline.places(points) * shorter[-1]
    begin, end = np.interp([path.first_place, path.last_place(path.first_place)], places, along)
    lost = 0 if task.closed else (path.first_place - begin) / 2
    return [Route(even, shorter, np.interp(shorter, along, room), min(begin + lost, end - 1e-3), end)]


def _beside(program: Program, points: Floats, places: Floats, path: UnrolledPath) -> tuple[Floats, Floats]:
    """Where the middle of a body that goes sideways is as its head passes the points, and its last direction."""
    wave = serpenoid.wave_of(program.body, program.task.style)
    tangents = np.gradient(points, axis=0)
    tangents = tangents[
        np.arange(len(points)).clip(min(int(np.searchsorted(places, path.first_place + 0.2)), len(points) - 1))
    ]
    tangents = quaternions.unit(blurred(tangents, 1.0))
    middles = points - as_pairs(as_complex(tangents) * np.exp(-1j * wave.drift)) * math.sqrt(1 - wave.across) / 2
    return blurred(middles, 0.5), tangents[-1]


def _ahead_of(program: Program, pose: Floats, distances: list[float]) -> Floats:
    """Points on the line along which the wave takes a pose's middle."""
    return pose[program.body.centre] - np.outer(distances, serpenoid.trailing(program.body, program.task.style, pose))


def _goal_of_leading_end(program: Program) -> Floats:
    body = program.body
    return _ahead_of(program, program.last, [0.5]) if body.material.load else body.head(program.last[None])


def _routes_round_obstacles(program: Program, bounds: Bounds) -> list[Route]:
    task, body, routes = program.task, program.body, []
    # -1 runs from tail to head, for a body that leads with its head.
    for order in (-1,) if task.bounds.head_first or task.style.knows_stroke or program.has_head_goal else (-1, 1):
        leaving, arriving = (body.centre_line(pose)[::order] for pose in (program.first, program.last))
        if is_sideways := bool(body.material.load):
            leaving, arriving = (_ahead_of(program, pose, [-LEAD, LEAD]) for pose in (program.first, program.last))
        arriving = arriving[-1:] if program.has_head_goal else arriving
        found, field = find_routes(bounds, leaving, arriving)
        for between in found:
            points, places = _evenly(np.concatenate([leaving, between[1:-1], arriving]))
            begin, room = polyline.length(leaving), field.room(points)
            route = Route(blurred(points, 0.03), places, room, begin, places[-1], head_first=order < 0)
            routes.append(_of_the_middle(program, route) if is_sideways else route)
    return sorted(routes, key=lambda route: route.cycles(program))


def _of_the_middle(program: Program, route: Route) -> Route:
    """A way for the middle alone, as a route for a body that goes sideways."""
    line = blurred(route.points, 0.3)
    end = line[-1] + quaternions.unit(line[-1] - line[-2]) / 2
    points, places = _evenly(np.vstack([_ahead_of(program, program.first, [-0.5]), line, end]))
    return Route(points, places, np.ones(len(places)), 1.0, places[-1], is_track=False)


def _open_routes(program: Program) -> Iterator[Route]:
    """From the first pose to the last by two arcs and a line."""
    body, ways = program.body, []
    coils = [share > 0.5 for share in coiling(program)]
    leaving, arriving = (
        body.positions(pose)[::-1] if is_coil else _ahead_of(program, pose, halves)
        for pose, is_coil, halves in zip(
            (program.first, program.last), coils, ([-0.5, LEAD], [-LEAD, 0.5]), strict=True
        )
    )
    aims = quaternions.unit(np.array([leaving[-1] - leaving[-2], arriving[1] - arriving[0]]))
    if program.has_head_goal:
        arriving = _goal_of_leading_end(program)
    for radius in np.multiply(TURNING_RADII, STIFFER if body.material.tree or body.material.load else 1 + any(coils)):
        for way, turn in ways_between(np.array([leaving[-1], arriving[0]]), aims, radius, radius * (len(arriving) > 1)):
            line = np.concatenate([leaving[:-1], way, arriving[1:]])
            if (length := polyline.length(line)) > SHORTEST:
                cycles = (length + _per_radian(program) * turn) / usual_stride(program)
                ways.append(
                    (cycles + (TIGHT_FOR_BONES if body.material.tree else TIGHT) * turn / (radius + 0.04), line)
                )
    for _, line in sorted(ways, key=lambda way: way[0]):
        points, places = _evenly(line)
        yield Route(points, places, np.ones(len(places)), 1.0, max(places[-1], 1) + 1e-6, is_track=any(coils))


def largest_wave(waves: float | Floats, room: Floats) -> Floats:
    """The amplitude, in radians, that fits into so much room on either side."""
    return (math.tau * waves * room).clip(0.2)


def _per_radian(program: Program) -> float:
    if program.body.material.load:
        return BROADSIDE_RADIUS
    return PER_RADIAN * (1 - float(program.body.material.anisotropy.mean()))


def _taut(path: Floats, slack: float) -> Floats:
    """An evenly spaced path with its noise and corners pulled out, point for point, by at most `slack`."""
    points = path
    for _ in range(TAUTENING):
        pulls = blurred(points, 0.3) - path
        points = path + pulls * (slack / np.linalg.norm(pulls, axis=1, keepdims=True).clip(slack))
    return blurred(points, min(slack, 0.1))


def _evenly(line: Floats) -> tuple[Floats, Floats]:
    shares = np.linspace(0, 1, math.ceil(polyline.length(line) / SPACING) + 2)
    return polyline.sample(line, shares), shares * polyline.length(line)


def blurred(values: Floats, width: float) -> Floats:
    return polyline.blurred(values, round(width / SPACING))
