"""A solve among obstacles that move.

The physics does not depend on the rate, so a motion that was solved among the still obstacles may wait and hurry
without skating. Where that is dear or not enough, what the movers sweep is made to stand still, and the body is solved
again, round that. All this happens in the scene, so it serves every kind of body, ground and solver.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry.arrays import Bools, Floats
from ..limits import Limits, Obstacle, names_of
from ..motion import Motion
from ..moving import Moving
from ..problem import Problem, Reach
from ..stopping import AbandonedError
from .courses import AS_ASKED, MARGIN, PLACES, Course
from .scenery import Scenery
from .sweeps import swept
from .warps import cost_of, kept_times, warp_through

CHEAP = 1.1  # times the energy: a change of timing that no detour is likely to beat
GRAZING = 0.01  # body lengths; a gap that is left as it is
MARGINS = (0.99 * MARGIN, MARGIN / 3, 0.0)  # that a change of timing tries to leave
DEAREST = 1.5  # times the best, for an alternative
SHARES = (0.0, 0.5, 0.7, 0.8, 0.9, 0.97)  # of the work, between the first solve and each detour
ROOMS = (1.0, 0.35, 0.12)  # of the usual room round a detour: less is tried where that leaves no way
MOST_NAMED = 3

Solve = Callable[[Problem, float, float], Motion]  # among still obstacles, from one share of the work to another


def movers_of(problem: Problem) -> dict[int, Moving]:
    """The obstacles that move, by their places in the list."""
    obstacles = problem.limits.obstacles if isinstance(problem, Problem) and problem.limits else ()
    return {index: each for index, each in enumerate(obstacles) if isinstance(each, Moving) and each._moves}


class _Candidate(NamedTuple):
    cost: float
    motion: Motion


class _Trial:
    """One motion among the movers. `passages` are those of its own timing."""

    def __init__(self, motion: Motion, limits: Limits, movers: dict[int, Scenery]) -> None:
        self.course, self._movers = Course(replace(motion, alternatives=()), limits), movers
        self.passages = {index: self.course.passage(each, AS_ASKED) for index, each in movers.items()}
        self._tables: dict[int, Floats] = {}

    def within(self, gap: float) -> list[int]:
        """The movers that come within so many body lengths, in the order in which they do."""
        near = {index: each.gaps < gap * self.course.length for index, each in self.passages.items()}
        return sorted((index for index in near if near[index].any()), key=lambda index: near[index].argmax())

    def warp(self, among: Sequence[int]) -> Floats | None:
        """The cheapest that keeps clear of these movers, with as much margin as can be had."""
        near, touches = [each for each in self.within(GRAZING) if each in among], set(among) & set(self.within(0))
        is_kept = kept_times(self.course.motion, self.course.spans)
        for margin in MARGINS if near and not is_kept.all() else ():
            warp = self._warp(near, among, margin * self.course.length, is_kept)
            if warp is not None and (touches or cost_of(warp) <= CHEAP):
                return warp
        return None if touches else AS_ASKED

    def _warp(self, heeded: list[int], among: Sequence[int], margin: float, is_kept: Bools) -> Floats | None:
        """A table takes long, so a mover is heeded only once a way has come near it."""
        course = self.course
        warp = warp_through(reduce(np.minimum, map(self._table, heeded)) < margin, is_kept)
        if warp is None:
            return None
        gaps = {each: course.passage(self._movers[each], warp).gaps.min() for each in among}
        if more := [each for each in among if each not in heeded and gaps[each] < GRAZING * course.length]:
            return self._warp([*heeded, *more], among, margin, is_kept)
        return warp if min(gaps.values()) >= 0 else None

    def _table(self, index: int) -> Floats:
        if index not in self._tables:
            # A table errs on the safe side, but along the timing that was asked for the true gaps are known.
            table, passage = self.course.table(self._movers[index]), self.passages[index]
            spans = np.flatnonzero(~passage.touches)[:, None]
            places = PLACES * spans + np.arange(PLACES + 1)
            table[spans, places] = np.maximum(table[spans, places], passage.gaps[spans])
            self._tables[index] = table
        return self._tables[index]

    def swept(self, problem: Problem, room: float) -> list[Obstacle]:
        """What the movers sweep while they are in the way."""
        met = [(movers_of(problem)[index], self.passages[index].touches) for index in self.within(0)]
        return [part for mover, touches in met for part in swept(problem, self.course, mover, touches, room)]

    def culprit(self) -> tuple[int, float]:
        """The first mover that no timing avoids, or else the first that is met, and when it is."""
        met = self.within(0)
        index = next((each for each in met if self.warp([each]) is None), met[0])
        return index, float(self.passages[index].times[self.passages[index].touches.argmax()])


def solve_among_movers(
    problem: Problem, solve: Solve, stopping: Callable[[], bool], briefly: Solve | None = None
) -> Motion:
    """Raises `InputError` if no way is found, and `AbandonedError` if it is stopped before one is.

    `briefly` serves once there is a way, to look for a cheaper one. It may raise `AbandonedError` if that is hard.
    """
    limits, movers = problem.limits or Limits(), movers_of(problem)
    names, sceneries = names_of(limits.obstacles), {index: Scenery(each) for index, each in movers.items()}
    motion = solve(problem, *SHARES[:2])
    if motion.status == "failed":
        return motion
    trial = _Trial(motion, limits, sceneries)
    _check_ends(problem, trial.course, names)
    is_in_the_way = bool(trial.within(0))
    found, detours, rounded, rooms = list[_Candidate](), list[Obstacle](), list[int](), list(ROOMS)

    def consider(first: _Trial, others: Sequence[Motion]) -> None:
        for each in (first, *(_Trial(other, limits, sceneries) for other in others)):
            if (warp := each.warp(list(movers))) is not None:
                notes = _notes([names[i] for i in rounded], [names[i] for i in each.within(GRAZING)], warp)
                timed = replace(plain := each.course.motion, warp=warp, notes=(*plain.notes, *notes))
                found.append(_Candidate((plain.energy + plain.style_cost) * cost_of(warp), timed))

    try:
        consider(trial, motion.alternatives)
        enough = CHEAP * (motion.energy + motion.style_cost)
        for begin, end in pairwise(SHARES[1:]):
            if stopping() or (found and (detours or min(each.cost for each in found) <= enough)):
                break
            more = list[Obstacle]()
            while rooms and not (more := trial.swept(problem, rooms[0])):
                del rooms[0]
            searching = briefly if briefly and found else solve
            if more and (detour := _detour(problem, [*detours, *more], searching, begin, end)):
                detours, rounded = [*detours, *more], list(dict.fromkeys([*rounded, *trial.within(0)]))
                trial = _Trial(detour, limits, sceneries)
                consider(trial, detour.alternatives)
            elif found:
                break
            else:
                del rooms[:1]
    except AbandonedError:
        if not found:
            raise
    if not found:
        if stopping():
            raise AbandonedError
        index, time = trial.culprit()
        cause = f"{names[index]} meets the body at time {time:.2f}, and no way was found to wait, hurry or go round"
        raise InputError("limits.obstacles", cause, index, time=time)
    best, *others = sorted(found, key=lambda each: each.cost) if is_in_the_way else found
    most = DEAREST * best.cost if is_in_the_way else np.inf
    return replace(best.motion, alternatives=tuple(each.motion for each in others if each.cost <= most))


def _check_ends(problem: Problem, course: Course, names: list[str]) -> None:
    """No timing and no detour changes where the body is when it begins, or when it is at its target."""
    ends = {} if course.motion.periodic else {0.0: "the start"}
    if isinstance(problem, Reach) and problem.target is not None:
        ends[1.0] = "the target"
    for time, pose in ends.items():
        for index, mover in movers_of(problem).items():
            if course.gap(mover, time) < 0:
                cause = f"{names[index]} overlaps {pose} at time {time:.2f}"
                raise InputError("limits.obstacles", cause, index, time=time)


def _detour(problem: Problem, more: list[Obstacle], solve: Solve, begin: float, end: float) -> Motion | None:
    limits = problem.limits or Limits()
    try:
        motion = solve(replace(problem, limits=replace(limits, obstacles=(*limits.obstacles, *more))), begin, end)
    except InputError:  # they leave no way
        return None
    return None if motion.status == "failed" else motion


def _notes(rounded: list[str], awaited: list[str], warp: Floats) -> list[str]:
    notes = [f"The body goes round {_listed(rounded)}."] if rounded else []
    rates = np.divide(*np.diff(warp, axis=0).T[::-1])
    if np.abs(rates - 1).max() >= 0.01:
        pace = f"at {rates.min():.0%} to {rates.max():.0%} of its pace"
        notes.append(f"The body waits and hurries to keep clear of {_listed(awaited)}, {pace}.")
    return notes


def _listed(names: list[str]) -> str:
    if len(names) > MOST_NAMED + 1:
        names = [*names[:MOST_NAMED], f"{len(names) - MOST_NAMED} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
