"""Courses bent, as smoothly as will do, until no hull meets another or a thing."""

from collections.abc import Callable

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats, Ints
from .hulls import MARGIN, Hulls, summed
from .surroundings import Surroundings

MOST_ROUNDS = 40
WIDTH = 0.75  # body lengths along a course over which a push is spread
MOST_PUSH = 0.08
NEAR = 0.25  # pairs with a wider gap are not looked at again until the courses have moved as far
PLACES = np.linspace(-1, 1, 7)  # along a hull, where it is checked against things


def parted(courses: Floats, hulls: Hulls, world: Surroundings, tell: Callable[[float], None]) -> Floats:
    """(times, members, 3). Members that meet nothing keep their courses exactly."""
    courses, count = courses.copy(), courses.shape[1]
    gone = np.pad(np.linalg.norm(np.diff(courses, axis=0), axis=-1).cumsum(axis=0), [(1, 0), (0, 0)])
    listed, moved = courses + np.inf, np.arange(count)
    for number in range(MOST_ROUNDS):
        tell(number / MOST_ROUNDS)
        headings = quaternions.unit(np.gradient(courses, axis=0))
        if np.abs(courses - listed).max() > NEAR / 3:
            near, listed = _near_pairs(courses, headings, hulls), courses.copy()
        gaps, ways = hulls.gaps(near % count, courses.reshape(-1, 3)[near], headings.reshape(-1, 3)[near])
        meets = gaps < MARGIN
        push = (1.5 * MARGIN - gaps[meets, None]) * ways[meets] / 2
        pushes = summed(near[:, meets].ravel(), np.concatenate([push, -push]), gone.size).reshape(courses.shape)
        pushes[:, moved] += _off_things(courses[:, moved], headings[:, moved], Hulls(*np.array(hulls)[:, moved]), world)
        if not len(moved := np.flatnonzero(pushes.any(axis=(0, 2)))):
            break
        for member in moved:
            courses[:, member] += _spread(pushes[:, member], gone[:, member])
    return courses


def _near_pairs(courses: Floats, headings: Floats, hulls: Hulls) -> Ints:
    """(2, pairs), counted through all times and members."""
    found = []
    for step, (here, facing) in enumerate(zip(courses, headings, strict=True)):
        pairs = hulls.pairs(here, NEAR)
        found.append(step * len(here) + pairs[:, hulls.gaps(pairs, here[pairs], facing[pairs])[0] < NEAR])
    return np.concatenate(found, axis=1)


def _off_things(courses: Floats, headings: Floats, hulls: Hulls, world: Surroundings) -> Floats:
    """The pushes that would widen the gaps that are too small."""
    points = world.to_scene(courses[:, :, None] + np.outer(hulls.reaches, PLACES)[..., None] * headings[:, :, None])
    times, pushes = np.linspace(0, 1, len(courses)).repeat(points[0].size // 3), np.zeros((courses.size // 3, 3))
    for _, rows, gaps, ways in world.within(points.reshape(-1, 3), times, float(hulls.radii.max()) + 2 * MARGIN):
        gaps = gaps - hulls.radii[rows // len(PLACES) % len(hulls.radii)]
        worst = np.argsort(gaps)[: np.count_nonzero(gaps < 1.5 * MARGIN)]
        places, first = np.unique(rows[worst] // len(PLACES), return_index=True)
        pushes[places] += (2 * MARGIN - gaps[worst[first], None]) * ways[worst[first]]
    return pushes.reshape(courses.shape)


def _spread(pushes: Floats, gone: Floats) -> Floats:
    """A smooth move for each time that is about the push, where there is one."""
    pushed = np.flatnonzero(pushes.any(axis=1))
    weights = np.exp(-(((gone[:, None] - gone[pushed]) / WIDTH) ** 2))
    moves: Floats = weights @ (pushes[pushed] / weights[pushed].sum(axis=1, keepdims=True))
    result: Floats = moves * min(1.0, MOST_PUSH / np.abs(moves).max())
    return result
