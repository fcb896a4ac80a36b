"""A motion against the clock, and its gaps to an obstacle that moves.

Nothing tunnels: a gap shrinks no faster than the two things move, so a span of time is halved until that settles it.
"""

from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Bools, Floats, Ints, dots
from ..limits import Limits
from ..motion import Motion, most_frames
from ..moving import Moving
from ..stopping import checkpoint
from ..timing import SAMPLES
from .scenery import Scenery

POSES_PER_STEP = 4
SPANS = (160, 600)  # the fewest and the most that the time is cut into
SPAN_TRAVEL = 0.08  # body lengths that the body's fastest part goes in one span, between those bounds
PLACES = 4  # in a table, for each span
MARGIN = 0.05  # body lengths; a wider gap is not measured
EXACT, ROUGH = 0.002, 0.015  # body lengths: what a check and a table may be unsure of
MOST_CHECKED = 20_000  # times at once
MOST_LOOKS = 500  # within one span of a table; what is still unsure then counts as blocked

AS_ASKED = np.array([[0.0, 0], [1, 1]])  # the warp that changes nothing


class Passage(NamedTuple):
    """For each span of time, the least gap that was met, and when."""

    gaps: Floats
    times: Floats

    @property
    def touches(self) -> Bools:
        return self.gaps < 0


class Course:
    """A motion's balls. Its places are the times, from 0 to 1, at which its own timing has it there."""

    def __init__(self, motion: Motion, limits: Limits) -> None:
        poses = min(max(POSES_PER_STEP * motion.steps + 1, SPANS[0]), most_frames(motion.points.shape[1]))
        self.motion, self.length = motion, motion._length
        self.body = Moving(*motion._balls(np.linspace(0, 1, poses), limits))
        self.spans = int(np.clip(self.body._gone(1) / (SPAN_TRAVEL * self.length), *SPANS))
        self._clock = np.linspace(0, 1, SAMPLES + 1)
        self._motion_times = motion._timed(self._clock)

    def balls(self, places: Floats) -> Floats:
        return self.body._at(np.interp(places, self._clock, self._motion_times))

    def _gone(self, places: Floats) -> Floats:
        return self.body._gone(np.interp(places, self._clock, self._motion_times))

    def gap(self, mover: Moving, end: float) -> float:
        """At the time 0 or 1."""
        return self._gap(Scenery(mover), self.balls(np.array(end)), end, MARGIN * self.length)

    def _gap(self, scenery: Scenery, centres: Floats, time: float, reach: float) -> float:
        checkpoint(100 * len(centres))
        radii = self.body._radii
        return float((scenery.nearest(centres, time, reach + radii.max())[0] - radii).min())

    def passage(self, scenery: Scenery, warp: Floats) -> Passage:
        mover, margin = _mover(scenery), MARGIN * self.length
        least, when = np.full(self.spans, margin), np.zeros(self.spans)
        spans, half = np.arange(self.spans), 0.5 / self.spans
        middles = (2 * spans + 1) * half
        while 0 < len(spans) <= MOST_CHECKED:
            times = middles + np.array([[-half], [0], [half]])
            places = np.interp(times, *warp.T)
            slack = np.diff(self._gone(places) + mover._gone(times), axis=0).max(axis=0)
            centres, gaps = self.balls(places[1]), slack + margin
            boxed = (_to_box(centres, *(each[:, None] for each in mover._box(middles))) - self.body._radii).min(axis=1)
            for near in np.flatnonzero(boxed < gaps):
                gaps[near] = self._gap(scenery, centres[near], middles[near], gaps[near])
                if gaps[near] < least[spans[near]]:
                    least[spans[near]], when[spans[near]] = gaps[near], middles[near]
            unsure = (gaps < slack) & (slack > EXACT * self.length) & (least[spans] >= 0)
            half /= 2
            spans, middles = spans[unsure].repeat(2), (middles[unsure, None] + [-half, half]).ravel()
        return Passage(least, when)

    def table(self, scenery: Scenery) -> Floats:
        """For each span of time and each place, a gap that the body surely has near that place all through the span."""
        mover, margin, count = _mover(scenery), MARGIN * self.length, PLACES * self.spans + 1
        places = np.linspace(0, 1, count)
        around = np.diff(self._gone(places + np.array([[-0.5], [0], [0.5]]) / (count - 1)), axis=0).max(axis=0)
        centres, radii = self.balls(places).reshape(-1, 3), (around[:, None] + self.body._radii).ravel()
        owners, table = np.arange(count).repeat(len(self.body._radii)), np.full((self.spans, count), margin)
        looks = np.zeros(self.spans, int)

        def fill(begin: float, end: float, balls: Ints) -> None:
            """Between two times, which are counted in spans."""
            checkpoint(1000 + 10 * len(balls))
            times = np.array([begin, (begin + end) / 2, end]) / self.spans
            slack, rows = np.diff(mover._gone(times)).max(), slice(int(begin), int(np.ceil(end)))
            looks[rows.start] += 1
            balls = balls[_to_box(centres[balls], *mover._box(times[1])) < radii[balls] + slack + margin]
            if not len(balls):
                return
            if end - begin <= 1 or slack < self.length:  # or else the box tells nearly as much
                reach = slack + margin + radii[balls].max()
                gaps = scenery.nearest(centres[balls], times[1], reach)[0] - radii[balls]
                if slack <= ROUGH * self.length or looks[rows.start] > MOST_LOOKS:
                    least = np.full(count, margin)
                    np.minimum.at(least, owners[balls], gaps - slack)
                    table[rows] = np.minimum(table[rows], least)
                    return
                is_blocked = np.zeros(count, bool)
                is_blocked[owners[balls[gaps < (0 if end - begin <= 1 else -slack)]]] = True
                table[rows, is_blocked] = -margin
                balls = balls[(gaps < slack + margin) & ~is_blocked[owners[balls]]]
            middle = (begin + end) / 2 if end - begin <= 1 else (begin + end) // 2
            fill(begin, middle, balls)
            fill(middle, end, balls)

        fill(0, self.spans, np.arange(len(centres)))
        return table


def _mover(scenery: Scenery) -> Moving:
    assert isinstance(scenery.obstacle, Moving)
    return scenery.obstacle


def _to_box(points: Floats, low: Floats, high: Floats) -> Floats:
    arms = points - points.clip(low, high)
    return np.sqrt(dots(arms, arms))
