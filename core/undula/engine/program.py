"""A task at one number of steps: the unknowns and constraints that both solvers work on."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._native import FIXED, FREE
from ..arrays import Floats, Ints
from ..task import FollowTask, GaitTask, ManeuverTask, ReachTask, Task
from .body import Body, as_complex
from .constraints import BestFit, Centre, HeadAt, PoseConstraint, TotalLength
from .timing import with_steps


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the body's energy over horizontal motions that meet `constraints`.

    Each coordinate has a slot: FREE, FIXED, or the number of a shared unknown that it moves with. `first` and `last`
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

    @property
    def steps(self) -> int:
        return len(self.slots) - 1

    @property
    def travel(self) -> complex:
        return complex(as_complex((self.last - self.first)[self.body.centre]))

    @property
    def turn(self) -> float:
        return float(self.body.heading(self.last - self.first))

    @property
    def turn_is_literal(self) -> bool:
        """A gait's turn of more than half a circle is meant as it is asked for. Others may go either way round."""
        return self.periodic and abs(self.turn) > math.pi * (1 + 1e-9)

    @property
    def stands_still(self) -> bool:
        change = self.last - self.first
        change[self.body.angles] -= 0 if self.turn_is_literal else whole_turns(self.turn)
        return bool(np.abs(change).max() < 1e-12) and not isinstance(self.task, FollowTask) and not via_of(self.task)

    def pinned(self, motion: Floats, reach: float = math.inf) -> Floats:
        """A motion near the given one that fits the slots. What it takes is faded out over `reach` steps."""
        body, result = self.body, motion.copy()
        result[:, body.angles] -= whole_turns(body.heading(motion[0] - self.first))
        held = np.array([0, *(step for step, _ in self.keys), self.steps])
        slots, errors = self.slots[held], result[held] - [self.first, *(pose for _, pose in self.keys), self.last]
        for error in errors[1:]:
            error[body.angles] -= whole_turns(body.heading(error - self.periodic * errors[0]))
        tied = slots >= 0
        errors[tied] -= (np.bincount(slots[tied], errors[tied]) / np.bincount(slots[tied]))[slots[tied]]
        errors[slots == FREE] = 0

        for leg, (begin, end) in enumerate(pairwise(held)):
            fade = (1 - np.arange(end - begin + 1) / min(reach, end - begin)).clip(0)
            result[begin:end] -= (np.outer(fade, errors[leg]) + np.outer(fade[::-1], errors[leg + 1]))[:-1]
        result[-1] -= errors[-1]
        constant = self.slots[1] >= 0
        result[:, constant] = result[0, constant]
        return result

    def adopt(self, motion: Floats) -> Floats:
        """A motion of this body, at any steps and with its ends nearly right, as a guess for this program."""
        return self.pinned(with_steps(motion, self.steps), max(1.0, self.steps / max(1.0, self.body.distance(motion))))


def via_of(task: Task) -> tuple[Floats, ...]:
    return task.via if isinstance(task, ReachTask) else ()


def steps_like(task: Task, motion: Floats) -> int:
    """The task's own, or else the motion's, but two at least for each leg."""
    return task.steps or max(len(motion) - 1, 2 * (len(via_of(task)) + 1))


def program_of(task: Task, steps: int, body: Body | None = None) -> Program:
    body = body or Body(task.start, task.material)
    first = body.coordinates(task.start)
    slots = np.full((steps + 1, body.size), FREE)
    slots[0] = FIXED
    if isinstance(task, ReachTask):
        return _reach(task, body, first, slots)
    if isinstance(task, FollowTask):
        return _follow(task, body, first, slots)

    assert isinstance(task, GaitTask | ManeuverTask)
    last = body.placed(first, body.heading(first) + task.turn, as_complex(task.move))
    if isinstance(task, ManeuverTask):
        return Program(task, body, first, last, slots, (BestFit(body, steps, body.points(last)),))

    slots[-1] = FIXED
    if task.pin == "edges" or not len(body.elastic):
        slots[[0, -1], body.angles] = np.arange(body.edges)
        return Program(task, body, first, last, slots, periodic=True)
    slots[[0, -1]] = [*range(body.size - 2), FREE, FREE]
    if task.pin == "constant":
        slots[:, body.stretches] = slots[0, body.stretches]
    constraints = (Centre(body, 0, 0), TotalLength(body, 0), Centre(body, steps, complex(*task.move)))
    return Program(task, body, first, last, slots, constraints, periodic=True)


def _reach(task: ReachTask, body: Body, first: Floats, slots: Ints) -> Program:
    steps = len(slots) - 1
    keys: list[tuple[int, Floats]] = []
    for number, (time, pose) in enumerate(zip(task.via_times, task.via, strict=False)):
        earliest = keys[-1][0] + 2 if keys else 2
        keys.append(
            (min(max(round(time * steps), earliest), steps - 2 * (len(task.via) - number)), body.coordinates(pose))
        )
        slots[keys[-1][0]] = FIXED
    if len(task.target) > 1:
        slots[-1] = FIXED
        return Program(task, body, first, body.coordinates(task.target), slots, keys=tuple(keys))

    # The last pose is only a suggestion: the one before, gone straight for the goal.
    before, goal = keys[-1][1] if keys else first, as_complex(task.target[0])
    way = goal - body.points(before)[0]
    turn = math.remainder(np.angle(-way) - body.heading(before), math.tau) * min(1.0, abs(way) / 0.5)
    last = body.placed(before, body.heading(before) + turn, np.zeros((), complex))
    last[body.centre] = task.target[0] - body.head(last)
    return Program(task, body, first, last, slots, (HeadAt(body, steps, complex(goal)),), keys=tuple(keys))


def _follow(task: FollowTask, body: Body, first: Floats, slots: Ints) -> Program:
    last = first.copy()
    if not task.closed:
        last[body.centre] += task.path[-1] - task.start[0]
        return Program(task, body, first, last, slots, (HeadAt(body, len(slots) - 1, complex(*task.path[-1])),))
    slots[[0, -1]] = [*range(body.edges), *[FIXED] * len(body.elastic), body.edges, body.edges + 1]
    return Program(task, body, first, last, slots, periodic=True)


def whole_turns(angle: Floats | float) -> float:
    return math.tau * round(float(angle) / math.tau)
