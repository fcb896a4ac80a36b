"""A task at one number of steps: the unknowns and constraints that both solvers work on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._native import FIXED, FREE
from ...geometry import edge_frames, quaternions
from ...geometry.arrays import Floats, Ints
from ...geometry.plane import Z
from ...task import DisplacementTask, FollowTask, GaitTask, ManeuverTask, ReachTask, Task, TripTask
from ..body import body_of
from ..body.base import Body
from ..body.resampling import poses_at, with_steps
from ..body.spatial import SpatialBody
from .constraints import BestFit, Centre, HeadAt, Moments, PoseConstraint, TotalLength
from .serpenoid import trailing

STILL, STILL_ROLL = 1e-5, 1e-3  # body lengths and radians; single precision alone moves a pose by less


class Window(NamedTuple):
    """Where a program lies in a longer one. On a path, `stretch` is the head's place at its two ends."""

    whole: "Program"
    begin: int
    stretch: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the body's energy over horizontal motions that meet `constraints`.

    A move's entries have slots: FREE, FIXED, or the number of a shared unknown that one moves with. `first` and `last`
    give the fixed values at the ends, and the differences within each tie; `keys` are fixed poses between, by step.
    A motion brings its own winding: how many whole turns each of these poses has made.
    """

    task: Task
    body: Body
    first: Floats
    last: Floats
    slots: Ints
    constraints: tuple[PoseConstraint, ...] = ()
    periodic: bool = False
    keys: tuple[tuple[int, Floats], ...] = ()
    window: Window | None = None

    @property
    def held(self) -> Ints:
        """The steps of the ends and of the key poses."""
        return np.array([0, *(step for step, _ in self.keys), self.steps])

    @property
    def steps(self) -> int:
        return len(self.slots) - 1

    @property
    def work(self) -> int:
        """What the time of an iteration grows with, for the whole trip."""
        return (self.window.whole if self.window else self).steps * self.body.size**2

    @property
    def has_head_goal(self) -> bool:
        return any(isinstance(each, HeadAt) for each in self.constraints) and bool(self.slots[-1, 0] == FREE)

    @property
    def travel(self) -> Floats:
        return (self.last - self.first)[self.body.centre]

    @property
    def distance(self) -> float:
        return math.hypot(*self.travel)

    @cached_property
    def turn(self) -> float:
        """About `axis`."""
        return (
            self.task.turn if isinstance(self.task, DisplacementTask) else self.body.turn_between(self.first, self.last)
        )

    @cached_property
    def axis(self) -> Floats:
        if isinstance(self.task, DisplacementTask):
            return self.task.axis
        if isinstance(self.body, SpatialBody) and math.sin(self.turn / 2) > 1e-9:
            return quaternions.unit(self.body.rotation(self.first, self.last)[1:])
        return Z

    @property
    def turn_is_literal(self) -> bool:
        """A gait's turn of more than half a circle is meant as it is asked for. Others may go either way round."""
        return self.periodic and abs(self.turn) > math.pi * (1 + 1e-9)

    @property
    def stands_still(self) -> bool:
        if self.turn_is_literal or isinstance(self.task, FollowTask) or via_of(self.task):
            return False
        if self.task.wish is not None or self.task.material.momentum.any():
            return False
        apart = np.abs(self.body.poses(self.last) - self.body.poses(self.first))
        return bool(apart[:, :3].max() < STILL and apart.max() < STILL_ROLL)

    def pinned(self, motion: Floats, reach: float = math.inf) -> Floats:
        """A motion near the given one that fits the slots. What it takes is faded out over `reach` steps."""
        body, result = self.body, self.body.wound_like(motion, motion[0], self.first)
        held = self.held
        slots, given = self.slots[held], np.array([self.first, *(pose for _, pose in self.keys), self.last])
        errors = body.misfits(given, result[held], periodic=self.periodic)
        tied = slots >= 0
        errors[tied] -= (np.bincount(slots[tied], errors[tied]) / np.bincount(slots[tied]))[slots[tied]]
        errors[slots == FREE] = 0
        for each in self.constraints:  # left to the solver, a miss in place goes into one leap at the seam
            if isinstance(each, Moments):
                errors[held == each.pose, body.centre] = each.residual(result[each.pose])[: body.dimensions]

        moves = np.empty(self.slots.shape)
        for leg, (begin, end) in enumerate(pairwise(held)):
            fade = (1 - np.arange(end - begin + 1) / min(reach, end - begin)).clip(0)
            moves[begin : end + 1] = -(np.outer(fade, errors[leg]) + np.outer(fade[::-1], errors[leg + 1]))
        result = body.moved(result, moves)
        constant = np.flatnonzero(self.slots[1] >= 0) - body.size  # lengths, which are counted from the end
        result[:, constant] = result[0, constant]
        return result

    def adopt(self, motion: Floats) -> Floats:
        """A motion of this body, at any steps and with its ends nearly right, as a guess for this program."""
        if self.keys and not self.task.material.in_air:  # where the keys have their times
            passed = [0, *key_steps_in(motion, self.task, self.body), len(motion) - 1]
            motion = poses_at(motion, np.interp(np.arange(self.steps + 1), self.held, passed))
        spread = with_steps(motion, self.steps, jerky=bool(self.body.material.friction))
        return self.pinned(spread, max(1.0, self.steps / max(1.0, self.body.distance(motion))))

    def part(self, motion: Floats, begin: int, end: int, places: Floats | None) -> "Program":
        """The same objective between two poses of a motion, which are held. `places` are the head's on a path."""
        slots, is_last = self.slots[begin : end + 1].copy(), end == self.steps
        slots[[0] if is_last else [0, -1]] = FIXED
        constraints = tuple(each.at(end - begin) for each in self.constraints if is_last)
        keys = tuple((step - begin, pose) for step, pose in self.keys if begin < step < end)
        window = Window(self, begin, None if places is None else (places[begin], places[end]))
        return replace(
            self, first=motion[begin], last=motion[end], slots=slots, constraints=constraints, keys=keys, window=window
        )


def key_steps_in(motion: Floats, task: Task, body: Body) -> list[int]:
    """Where a motion comes nearest to each key pose, after the key before."""
    points, steps = body.positions(motion), [0]
    for pose in via_of(task):
        apart = np.linalg.norm(points[steps[-1] :] - edge_frames.positions(pose), axis=-1).max(axis=1)
        slack = min(0.05, (apart[0] - apart.min()) / 2)  # or a key close to the last one would be found there
        near = np.flatnonzero(apart <= apart.min() + slack)
        first_visit = near[: 1 + np.append(np.diff(near) > 1, True).argmax()]
        steps.append(steps[-1] + int(first_visit[apart[first_visit].argmin()]))
    return steps[1:]


def via_of(task: Task) -> tuple[Floats, ...]:
    return task.via if isinstance(task, TripTask) else ()


def steps_like(task: Task, motion: Floats) -> int:
    """The task's own, or else the motion's, but two at least for each leg."""
    return task.steps or max(len(motion) - 1, 2 * (len(via_of(task)) + 1))


def program_of(task: Task, steps: int, body: Body | None = None) -> Program:
    program = _unlocked(task, steps, body or body_of(task.start, task.material))
    if task.material.in_air:  # the momentum keeps the centre of mass in its place
        program.slots[1:, program.body.centre] = FREE
    if len(program.body.locked):
        slots = program.slots
        slots[:, program.body.locked] = FIXED
        slots[slots >= 0] = np.unique(slots[slots >= 0], return_inverse=True)[1]
    return program


def _unlocked(task: Task, steps: int, body: Body) -> Program:
    first = body.coordinates(task.start)
    slots = np.full((steps + 1, body.size), FREE)
    slots[0] = FIXED
    if isinstance(task, ReachTask):
        return _reach(task, body, first, slots)
    if isinstance(task, FollowTask):
        return _follow(task, body, first, slots)

    assert isinstance(task, GaitTask | ManeuverTask)
    last = body.displaced(first, task.turn * task.axis, task.move)
    if isinstance(task, ManeuverTask) and task.material.tree:  # its root tells where it is
        slots[-1, : body.centre.start : body.edges] = FIXED
        return Program(
            task, body, first, last, slots, (HeadAt(body, steps, body.head(last)),) * (not task.material.in_air)
        )
    if isinstance(task, ManeuverTask):
        return Program(task, body, first, last, slots, (BestFit(body, steps, body.poses(last)),))

    slots[-1] = FIXED
    if task.pin == "edges" or not len(body.elastic):
        slots[[0, -1], body.angles] = np.arange(body.axes * body.edges)
        return Program(task, body, first, last, slots, periodic=True)
    slots[[0, -1]] = [*range(body.size - body.dimensions), *[FREE] * body.dimensions]
    if task.pin == "constant":
        slots[:, body.stretches] = slots[0, body.stretches]
    constraints = (Centre(body, 0, 0 * task.move), TotalLength(body, 0), Centre(body, steps, task.move))
    return Program(task, body, first, last, slots, constraints, periodic=True)


def _keys(task: TripTask, body: Body, slots: Ints) -> list[tuple[int, Floats]]:
    """Their slots are fixed. An outline has too few steps for any."""
    steps = len(slots) - 1
    keys: list[tuple[int, Floats]] = []
    times = task.via_times if steps > 2 * len(task.via) else ()
    for number, (time, pose) in enumerate(zip(times, task.via, strict=False)):
        earliest = keys[-1][0] + 2 if keys else 2
        keys.append(
            (min(max(round(time * steps), earliest), steps - 2 * (len(task.via) - number)), body.coordinates(pose))
        )
        slots[keys[-1][0]] = FIXED
    return keys


def _reach(task: ReachTask, body: Body, first: Floats, slots: Ints) -> Program:
    steps, keys = len(slots) - 1, _keys(task, body, slots)
    if len(task.target) > 1:
        slots[-1] = FIXED
        return Program(task, body, first, body.coordinates(task.target), slots, keys=tuple(keys))

    # The last pose is only a suggestion: the one before, gone straight for the goal.
    before, goal = keys[-1][1] if keys else first, task.target[0]
    way = goal - body.head(before)
    last = body.turned(before, trailing(body, task.style, before), -way, min(1.0, math.hypot(*way) / 0.5))
    last[body.centre] += goal - body.head(last)
    return Program(task, body, first, last, slots, (HeadAt(body, steps, goal),), keys=tuple(keys))


def _follow(task: FollowTask, body: Body, first: Floats, slots: Ints) -> Program:
    last = first.copy()
    if not task.closed:
        last[body.centre] += task.path[-1] - body.head(first)
        arrival = HeadAt(body, len(slots) - 1, task.path[-1])
        return Program(task, body, first, last, slots, (arrival,), keys=tuple(_keys(task, body, slots)))
    turns = body.axes * body.edges
    slots[[0, -1]] = [*range(turns), *[FIXED] * len(body.elastic), *range(turns, turns + body.dimensions)]
    return Program(task, body, first, last, slots, periodic=True)
