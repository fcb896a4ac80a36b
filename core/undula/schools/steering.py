"""Courses for all members at once, found step by step as each sees what lies ahead.

Speeds are shares of the school's mean one, and lengths are in body lengths.
"""

from collections.abc import Callable

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats, dots
from .guides import ADVANCE
from .hulls import MARGIN, Hulls, summed
from .surroundings import Surroundings

PULL, MOST_PULL = 0.5, 0.6  # towards its place, for each body length away from that, and at most
COMFORT, SHYNESS, FORESIGHT = 0.18, 1.2, 0.7  # the gap kept to neighbours, how firmly, and so far ahead too
COHESION, MOST_COHESION = 1.2, 0.4  # towards the nearest neighbour, once that is further than is usual at the start
ALIGNMENT = 0.5  # the share of a member's dodge that is its neighbours'
WARY, AFRAID = 0.4, 1.3  # the gaps kept to an obstacle and to a predator
DODGE, FLIGHT = 2.2, 1.2  # how hard a member goes round a thing, and straight away from a predator
LOOK, PROBES = 1.6, 10  # how far it looks ahead, and at how many points
LEVEL = np.array([1, 1, 0.75])  # it dodges less readily up and down
STEEPEST = 0.5  # radians, beyond the pitch of its route
SLOWEST, FASTEST, CREEPING = 0.35, 2.4, 0.003
ABOUT = 1.2  # the speed that a member adds to the slowest while it turns about
SIDES = 3  # that meet in a corner
TURNING, HASTENING = 0.45, 0.6  # the distances in which it answers a wish to turn, and one to change speed


def steered(
    places: Floats, hulls: Hulls, world: Surroundings, sharpest: float, tell: Callable[[float], None]
) -> Floats:
    """(times, members, 3), like `places`, which they keep near. No course bends more than `sharpest`."""
    paces = np.gradient(places, axis=0)
    usual = float(np.linalg.norm(paces.mean(axis=1), axis=1).mean())
    paces /= usual
    first = places[np.argmax(np.linalg.norm(places - places[0], axis=-1).mean(axis=1) > 0.2) or -1]
    here, headings, speeds = places[0], quaternions.unit(first - places[0]), np.linalg.norm(paces[0], axis=1)
    outwards = quaternions.unit((places[0] - places[0].mean(axis=0) + 1e-3) * LEVEL * world.freedom)
    spacing = float(np.median(np.linalg.norm(_to_nearest(here), axis=1)))
    courses, before = [here], float(speeds.mean())
    for step, time in enumerate(np.linspace(0, 1, len(places))[:-1]):
        tell(time)
        velocities, pace = headings * speeds[:, None], float(np.linalg.norm(paces[step], axis=1).mean())
        pull = PULL * (places[step] - here)
        pull *= MOST_PULL / np.linalg.norm(pull, axis=1, keepdims=True).clip(MOST_PULL)
        lane = places[min(step + round(LOOK / usual), len(places) - 1)] - here
        sides = quaternions.unit(lane - dots(lane, headings)[:, None] * headings + 0.1 * outwards)
        dodge, fear = _dodge(here, velocities, headings, sides, hulls, world, time, usual * (len(places) - 1), pace)
        calm = 1 / (1 + 3 * np.linalg.norm(dodge, axis=1, keepdims=True))
        shy, shared = _neighbourly(here, velocities, headings, dodge, hulls)
        wish = (
            paces[step]
            + pace * (calm * pull + (shy + _cohesion(here, spacing)) * LEVEL)
            + (dodge + ALIGNMENT * (shared - dodge)) * LEVEL
        )
        wish *= world.freedom
        wanted = (dots(wish, headings) + np.linalg.norm(wish, axis=1)) / 2 + fear
        # A turn takes a distance, so one whose route has doubled back must hurry through it, and not slow down.
        astray = (-2 * dots(quaternions.unit(paces[step]), headings) + 0.5).clip(0, 1)
        wanted = wanted.clip((SLOWEST + ABOUT * astray) * pace + CREEPING, FASTEST * max(pace, 1))
        speeds = speeds * (pace + CREEPING) / (before + CREEPING)  # the school's own timing is kept with no lag
        speeds, before = speeds + (wanted - speeds) * (usual * (max(pace, 1) + 2 * fear) / HASTENING).clip(max=1), pace
        speeds = speeds.clip(max=FASTEST * max(pace, 1))
        headings = _turned(headings, _levelled(wish, paces[step]), usual * speeds, sharpest)
        here = _held_off(here + usual * speeds[:, None] * headings, hulls, world)
        courses.append(here)
    return np.array(courses)


def _to_nearest(here: Floats) -> Floats:
    from scipy.spatial import KDTree

    result: Floats = here[KDTree(here).query(here, [min(2, len(here))])[1][:, 0]] - here
    return result


def _cohesion(here: Floats, spacing: float) -> Floats:
    arms = _to_nearest(here)
    lonely = (COHESION * (np.linalg.norm(arms, axis=1, keepdims=True) - spacing)).clip(0, MOST_COHESION)
    result: Floats = lonely * quaternions.unit(arms)
    return result


def _held_off(here: Floats, hulls: Hulls, world: Surroundings) -> Floats:
    """A member that could not turn in time slides along a still thing. Once through it, nothing would bring it back."""
    least = hulls.radii + FASTEST * ADVANCE / 2
    for _ in range(SIDES):
        before = here.copy()
        for _, rows, gaps, ways in world.within(world.to_scene(here), None, float(least.max())):
            here[rows] += (least[rows] - gaps).clip(0)[:, None] * ways
        if np.array_equal(before, here):
            break
    return here


def _levelled(wish: Floats, pace: Floats) -> Floats:
    steepest = np.minimum(np.abs(np.arcsin(quaternions.unit(pace)[:, 2])) + STEEPEST, 1.4)
    most = np.tan(steepest) * np.linalg.norm(wish[:, :2], axis=1)
    return np.column_stack([wish[:, :2], wish[:, 2].clip(-most, most)])


def _turned(headings: Floats, wish: Floats, distances: Floats, sharpest: float) -> Floats:
    """By yaw and pitch, so that no member turns about by way of the vertical."""
    now, wanted = (
        np.array([np.arctan2(each[:, 1], each[:, 0]), np.arctan2(each[:, 2], np.hypot(each[:, 0], each[:, 1]))])
        for each in (headings, wish + 1e-9 * headings)
    )
    missing = (wanted - now + np.pi) % (2 * np.pi) - np.pi
    most = sharpest * np.array([[1], [0.6]])
    yaw, pitch = now + most * np.tanh(missing / (TURNING * most)) * distances.clip(max=TURNING)
    return np.column_stack([np.cos(yaw) * np.cos(pitch), np.sin(yaw) * np.cos(pitch), np.sin(pitch)])


def _neighbourly(
    here: Floats, velocities: Floats, headings: Floats, dodge: Floats, hulls: Hulls
) -> tuple[Floats, Floats]:
    """The push away from neighbours, and their mean dodge."""
    pairs, count = hulls.pairs(here, COMFORT), len(here)
    gaps, ways = hulls.gaps(pairs, here[pairs], headings[pairs])
    closing = -dots(velocities[pairs[0]] - velocities[pairs[1]], ways)
    push = SHYNESS * (1 - (gaps - MARGIN - FORESIGHT * closing) / COMFORT).clip(0, 2)[:, None] ** 2 * ways / 2
    shared = (dodge + summed(pairs.ravel(), dodge[pairs[::-1].ravel()], count)) / (
        1 + np.bincount(pairs.ravel(), minlength=count)[:, None]
    )
    return summed(pairs.ravel(), np.concatenate([push, -push]), count), shared


def _dodge(
    here: Floats,
    velocities: Floats,
    headings: Floats,
    sides: Floats,
    hulls: Hulls,
    world: Surroundings,
    time: float,
    distance: float,
    pace: float,
) -> tuple[Floats, Floats]:
    """The push round whatever each member is closing in on, and the speed that fear adds."""
    result, fear, shares = np.zeros(here.shape), np.zeros(len(here)), np.linspace(0, 1, PROBES)
    for thing in world.near(here, time, 2 * FASTEST * LOOK + AFRAID):
        own = world.velocity(thing, time) / distance
        closing = velocities + 0.1 * headings - own
        way, rate = quaternions.unit(closing), np.linalg.norm(closing, axis=1)
        look, room = hulls.reaches + (LOOK * rate).clip(max=2 * FASTEST * LOOK), AFRAID if thing.is_feared else WARY
        probes = here + (shares[:, None] * look)[..., None] * way
        gaps, outward = world.nearest(thing, probes, time, room + float(hulls.radii.max()))
        # Only surfaces count, so a probe that may have passed one says nothing.
        is_seen = np.pad(
            np.logical_and.accumulate(gaps > 0.6 * look / PROBES)[:-1], [(1, 0), (0, 0)], constant_values=True
        )
        urges = (1 - (gaps - hulls.radii) / room).clip(0, 1.5) ** 2 * is_seen * (1 - 0.5 * shares[:, None])
        outward = (urges[..., None] * outward).sum(axis=0)
        across = quaternions.unit(outward) + 0.2 * sides
        across -= dots(across, way)[:, None] * way
        across /= np.linalg.norm(across, axis=1, keepdims=True).clip(0.15)
        urge = urges.max(axis=0)
        result += (DODGE * urge * np.maximum(pace, np.linalg.norm(own).clip(max=1)))[:, None] * across
        result += (pace * urges[:2].mean(axis=0) ** 2)[:, None] * quaternions.unit(outward)
        if thing.is_feared:
            result += FLIGHT * urges[0, :, None] * quaternions.unit(outward)
            fear += FLIGHT * urge
    return result, fear
