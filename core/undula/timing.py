"""When each part of a motion happens. The physics does not depend on the rate, so any timing is free of skating.

Those of a chase's `times` that fall in a pause are passed after it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .checking import checks
from .checking.display import Array
from .checking.fields import Checked, record
from .checking.poses import MOST_CURVE_POINTS
from .errors import InputError
from .geometry.arrays import Floats, smooth_step

MOST_PAUSES = 1000
MOST_MARKS = 200
SAMPLES = 8192
BRAKING = 0.06  # of the whole time, before and after a pause, and for a change of speed
STILL = 1e-12  # of the whole way
MOST_MOMENTUM = 0.999  # so that the steps in which a pose is held stay apart
MOST_ROUNDS, EVEN = 60, 1e-3  # in finding the times of marks, and the error in a stretch's speed that is left

_share = checks.between(0, 1)


def _pause(key: str, value: Any) -> tuple[float, float]:
    if not checks.is_list(value) or len(value) != 2:
        raise InputError(key, f"must be [begin, end], not {checks.shown(value)}")
    begin, end = (_share(key, time) for time in value)
    if end < begin:
        raise InputError(key, "ends before it begins")
    return begin, end


@record
class Mark:
    """A place on the way: where the head passes the scene's `point`, or where it is at `time`.

    With both, the head is there at that time. The body stays for `hold`, and goes on at the relative `speed`, which
    is 1 until a mark sets it. Times are shares of the whole. A point that is passed twice counts at the first pass
    after the mark listed before it.
    """

    point: Checked[Array | None, Floats | None] = Checked(checks.optional(checks.vector), default=None)
    _: KW_ONLY
    time: Checked[float | None, float | None] = Checked(checks.optional(_share), default=None)
    hold: Checked[float, float] = Checked(_share, default=0.0)
    speed: Checked[float | None, float | None] = Checked(checks.optional(checks.between(1e-3, 1e3)), default=None)

    def __post_init__(self) -> None:
        if self.point is None and self.time is None:
            raise InputError("point", "is missing; a mark needs a point, a time or both")
        if (self.time or 0) + self.hold > 1 + STILL:
            raise InputError("hold", "lasts beyond the end")


@record
class Timing:
    """When each part of a motion happens. Times are shares of the whole, from 0 to 1.

    `ease_in` and `ease_out` are how long it takes to get going and to stop. `pauses` are pairs of times between which
    the body is still. `speed` is relative, and evenly spread over the time. `marks` place stops, speeds and arrivals
    on the way. `momentum` evens out the surge of each beat: at 0 the effort is steady, and at 1 the speed.
    """

    _: KW_ONLY
    ease_in: Checked[float, float] = Checked(_share, default=0.0, key="timing.ease_in")
    ease_out: Checked[float, float] = Checked(_share, default=0.0, key="timing.ease_out")
    pauses: Checked[Sequence[Sequence[float]], tuple[tuple[float, float], ...]] = Checked(
        checks.list_of(_pause, "pause", most=MOST_PAUSES), default=(), key="timing.pauses"
    )
    speed: Checked[float | Array, float | tuple[float, ...]] = Checked(
        checks.profile(0), default=1.0, key="timing.speed"
    )
    marks: Checked[Sequence[Mark], tuple[Mark, ...]] = Checked(
        checks.list_of(checks.record_of(Mark), "mark", indexed=True, most=MOST_MARKS), default=(), key="timing.marks"
    )
    momentum: Checked[float, float] = Checked(_share, default=0.0, key="timing.momentum")

    def __post_init__(self) -> None:
        if not self._gone()[-1] > 0:
            raise InputError("timing.pauses", "leave no time to move in")

    def _gone(self, times: Sequence[float | None] | None = None) -> Floats:
        """How far the motion has come at evenly spaced times, in any unit. `times` stand in for those of the marks."""
        middles = (np.arange(SAMPLES) + 0.5) / SAMPLES
        given = np.atleast_1d(self.speed)
        timed = zip(times or [mark.time for mark in self.marks], self.marks, strict=True)
        marks = sorted(((time, mark) for time, mark in timed if time is not None), key=lambda each: each[0])
        speeds, before = np.ones(SAMPLES), 1.0
        for time, mark in marks:
            if mark.speed:
                middle = time + mark.hold / 2
                speeds += (mark.speed - before) * smooth_step(0.5 + (middles - middle) / min(BRAKING, middle + STILL))
                before = mark.speed
        speeds = speeds.clip(0) * np.interp(middles, np.linspace(0, 1, len(given)), given)
        pauses = [*self.pauses, *((time, time + mark.hold) for time, mark in marks if mark.hold)]
        ramps = [(middles, self.ease_in), (1 - middles, self.ease_out)]
        ramps += [(np.maximum(begin - middles, middles - end) - 1 / SAMPLES, BRAKING) for begin, end in pauses]
        for distance, length in ramps:
            if length:
                near = distance < length
                speeds[near] *= np.sin(np.pi / 2 * (distance[near] / length).clip(0)) ** 2
        return np.concatenate([[0], speeds.cumsum()])


def progress(poses: Floats, momentum: float) -> Floats:
    """How far along a motion each of its poses counts as being, from 0 to 1: by its step, or by the way it has come."""
    steps = np.linspace(0, 1, len(poses))
    gone = np.append(0, np.linalg.norm(np.diff(poses, axis=0), axis=-1).mean(axis=-1).cumsum())
    if not 0 < gone[-1] < np.inf:
        return steps
    result: Floats = steps + min(momentum, MOST_MOMENTUM) * (gone / gone[-1] - steps)
    return result


class _Station(NamedTuple):
    """A place in the motion, from 0 to 1, whose time is given or is to be found."""

    place: float
    time: float | None
    name: str
    hold: float = 0.0
    mark: int | None = None


def stretches(timing: Timing, due: Floats, places: Sequence[float | None]) -> list[list[_Station]]:
    """The stations from each one that has a time to the next. Raises InputError where they contradict each other.

    `due` are the motion's own rows of a time and a place, and `places` those of the marks that have a point.
    """
    between = [_Station(place, time, "a key pose") for time, place in due.tolist()]
    for index, (mark, place) in enumerate(zip(timing.marks, places, strict=True)):
        if place is not None:
            between.append(_Station(place, mark.time, f"mark {index + 1}", mark.hold, index))
    between.sort(key=lambda each: (each.place, 2 if each.time is None else each.time))
    stations = [_Station(0, 0, "the start"), *between, _Station(1, 1, "the end")]
    timed = [(index, each.time) for index, each in enumerate(stations) if each.time is not None]
    result = [stations[first : last + 1] for (first, _), (last, _) in pairwise(timed)]
    for stretch, ((_, begin), (_, end)) in zip(result, pairwise(timed), strict=True):
        first, last = stretch[0], stretch[-1]
        if end < begin:
            raise _refusal(stretch, f"{last.name} lies beyond {first.name}, but is due before it")
        if end - begin - sum(each.hold for each in stretch[:-1]) < (STILL if last.place > first.place else -STILL):
            raise _refusal(stretch, f"there is no time left to move from {first.name} to {last.name}")
    return result


def _refusal(stations: Sequence[_Station], cause: str) -> InputError:
    return InputError(
        "timing.marks", cause, next((each.mark for each in stations[::-1] if each.mark is not None), None)
    )


def scheduled(timing: Timing, due: Floats, places: Sequence[float | None]) -> tuple[Timing, Floats]:
    """The timing with a time for each mark, and `due` with a row for each that has a place.

    A mark's time is the one that keeps the speeds as they were asked for, up to the next station that has its own.
    """
    parts = stretches(timing, due, places)
    stations = [parts[0][0], *(each for part in parts for each in part[1:])]
    group = np.repeat(np.arange(len(parts)), [len(part) - 1 for part in parts])  # of each leg between two stations
    ways, holds = np.diff([each.place for each in stations]), np.array([each.hold for each in stations[:-1]])
    spare = np.diff([0, *(part[-1].time or 0 for part in parts)]) - np.bincount(group, holds)

    def shares(values: Floats) -> Floats:
        result: Floats = values / np.bincount(group, values)[group]
        return result

    wanted = durations = shares(ways + STILL)
    times, gains, before = [mark.time for mark in timing.marks], np.ones(len(ways)), np.zeros(len(ways))
    for _ in range(MOST_ROUNDS):
        arrivals = np.append(0, (holds + shares(durations) * spare[group].clip(0)).cumsum()).clip(max=1)
        for station, time in zip(stations, arrivals.tolist(), strict=True):
            if station.mark is not None and station.time is None:
                times[station.mark] = time
        gone = timing._gone(times)
        made = np.diff(np.interp(arrivals, np.linspace(0, 1, len(gone)), gone / max(gone[-1], STILL)))
        errors = np.log(wanted / shares(made + STILL)).clip(-1, 1) * (ways > 0)
        if np.abs(errors).max() < EVEN:
            break
        gains *= np.where(errors * before < 0, 0.5, 1)  # braking makes a short leg overshoot
        durations, before = durations * np.exp(gains * errors), errors
    for leg in np.flatnonzero((made <= STILL) & (ways > 0)):
        first, last = ends = stations[leg : leg + 2]
        raise _refusal(ends, f"the body is still from {first.name} to {last.name}; leave it time to move")
    marks = [replace(mark, time=time) for mark, time in zip(timing.marks, times, strict=True)]
    return replace(timing, marks=marks), np.column_stack([arrivals, [each.place for each in stations]])[1:-1]


def motion_times(timing: Timing, marks: Floats, times: Floats) -> Floats:
    """Where in a motion it is at each of `times`. `marks` are rows of a time and where the motion must then be."""
    gone = timing._gone()
    clock = np.linspace(0, 1, len(gone))
    result: Floats = np.interp(times, clock, gone / gone[-1])
    if not len(marks):
        return result

    from scipy.interpolate import PchipInterpolator  # monotone, with a continuous speed

    reached = np.concatenate([[0], np.interp(marks[:, 0], clock, gone / gone[-1]), [1]])
    wanted = np.concatenate([[0], marks[:, 1], [1]])
    apart = np.flatnonzero(np.diff(reached, prepend=-1) > STILL)
    wanted[apart[-1]] = 1
    reached, wanted = reached[apart], wanted[apart]
    # The speeds on either side of a stop need not meet, or the body would gather speed towards it.
    stops = np.interp([mark.time or 0 for mark in timing.marks if mark.hold], clock, gone / gone[-1])
    at_rest = np.flatnonzero((np.abs(reached[:, None] - stops) <= STILL).any(axis=1))
    ends = np.union1d(at_rest, [0, len(reached) - 1])
    legs, places = np.searchsorted(reached[ends[1:-1]], result), np.empty_like(result)
    for leg, (first, last) in enumerate(pairwise(ends)):
        places[legs == leg] = PchipInterpolator(reached[first : last + 1], wanted[first : last + 1])(
            result[legs == leg]
        )
    return places.clip(0, 1)


def check_time_to_move(timing: Timing, times: Sequence[float], stops: Sequence[float]) -> None:
    """`stops` tell the start, the key poses at `times` and the end apart; a pose that is held has the same twice."""
    gone, clock = timing._gone(), np.array([0, *times, 1])
    reached = np.interp(clock, np.linspace(0, 1, len(gone)), gone / gone[-1])
    if len(stuck := np.flatnonzero((np.diff(reached) <= STILL) & (np.diff(stops) != 0))):
        leg = int(stuck[0])
        begin, end = clock[leg : leg + 2]
        names = ["the start", *(f"key pose {place + 1}" for place in range(len(times))), "the end"]
        is_paused = any(pause[0] <= end and begin <= pause[1] for pause in timing.pauses)
        raise InputError(
            "timing.pauses" if is_paused else "timing.speed",
            f"the body is still from {names[leg]} at {begin:g} to {names[leg + 1]} at {end:g}; leave it time to move",
        )


def rising_times(key: str, value: Any) -> tuple[float, ...]:
    times = checks.list_of(_share, "time", most=MOST_CURVE_POINTS)(key, value)
    if (np.diff(times) <= 0).any():
        raise InputError(key, f"must rise, but time {np.argmax(np.diff(times) <= 0) + 2} is not after the one before")
    return times


def check_key_times(times: tuple[float, ...], keys: int, key: str = "times") -> None:
    if len(times) != keys:
        raise InputError(key, f"has {len(times)} values, but there are {keys} key poses")
    if times and not 0 < times[0] <= times[-1] < 1:
        raise InputError(key, "must lie between 0 and 1, which are the times of the start and the target")
