"""Courses bent, as smoothly as will do, until no hull meets another or a thing."""

from collections.abc import Callable

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats
from .hulls import MARGIN, Hulls, summed
from .surroundings import Surroundings

MOST_ROUNDS = 40
WIDTH = 0.75  # body lengths along a course over which a push is spread
MOST_PUSH = 0.08
NEAR = 0.25  # pairs with a wider gap are not looked at again until the courses have moved as far
PLACES = np.linspace(-1, 1, 7)  # along a hull, where it is checked against things


def parted(courses: Floats, hulls: Hulls, world: Surroundings, tell: Callable[[float], None]) -> Floats:
    """(times, members, 3). Members that meet nothing keep their courses exactly."""
    courses, (times, count) = courses.copy(), courses.shape[:2]
    gone = np.pad(np.linalg.norm(np.diff(courses, axis=0), axis=-1).cumsum(axis=0), [(1, 0), (0, 0)])
    listed = courses + np.inf
    for number in range(MOST_ROUNDS):
        tell(number / MOST_ROUNDS)
        middles, headings = courses.reshape(-1, 3), quaternions.unit(np.gradient(courses, axis=0)).reshape(-1, 3)
        if is_stale := np.abs(courses - listed).max() > NEAR / 3:
            found, listed = [], courses.copy()
            for step in range(times):
                rows = step * count + (pairs := hulls.pairs(courses[step], NEAR))
                found.append(rows[:, hulls.gaps(pairs, middles[rows], headings[rows])[0] < NEAR])
            near, steps = np.concatenate(found, axis=1), list(range(times))
        gaps, ways = hulls.gaps(near % count, middles[near], headings[near])
        meets = gaps < MARGIN
        push = (1.5 * MARGIN - gaps[meets, None]) * ways[meets] / 2
        pushes = summed(near[:, meets].ravel(), np.concatenate([push, -push]), len(middles)).reshape(courses.shape)
        close = []
        for step in steps:
            facing = headings[step * count : (step + 1) * count]
            least, push = _off_things(courses[step], facing, hulls, world, step / (times - 1))
            pushes[step] += push
            close += [step] * (least < NEAR)
        steps = close if is_stale else steps
        if not pushes.any():
            break
        for member in np.flatnonzero(pushes.any(axis=(0, 2))):
            courses[:, member] += _spread(pushes[:, member], gone[:, member])
    return courses


def _off_things(here: Floats, headings: Floats, hulls: Hulls, world: Surroundings, time: float) -> tuple[float, Floats]:
    """The least gap, and the pushes that would widen those that are too small."""
    points = here + (PLACES[:, None] * hulls.reaches)[..., None] * headings
    least, pushes, reach, each = np.inf, np.zeros(here.shape), NEAR + float(hulls.radii.max()), np.arange(len(here))
    for thing in world.near(points, time, reach):
        gaps, ways = world.nearest(thing, points, time, reach)
        worst = gaps.argmin(axis=0)
        gap = gaps[worst, each] - hulls.radii
        pushes += ((gap < 1.5 * MARGIN) * (2 * MARGIN - gap))[:, None] * ways[worst, each]
        least = min(least, float(gap.min()) + 1e-6)
    return least, pushes


def _spread(pushes: Floats, gone: Floats) -> Floats:
    """A smooth move for each time that is about the push, where there is one."""
    pushed = np.flatnonzero(pushes.any(axis=1))
    weights = np.exp(-(((gone[:, None] - gone[pushed]) / WIDTH) ** 2))
    moves: Floats = weights @ (pushes[pushed] / weights[pushed].sum(axis=1, keepdims=True))
    result: Floats = moves * min(1.0, MOST_PUSH / np.abs(moves).max())
    return result
