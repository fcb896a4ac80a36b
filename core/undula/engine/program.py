"""A task at one number of steps: the unknowns and constraints that both solvers work on."""

import math
from dataclasses import dataclass

import numpy as np

from .._native import FIXED, FREE
from ..arrays import Floats, Ints
from ..task import GaitTask, ManeuverTask, ReachTask, Task
from .body import Body, as_complex
from .constraints import BestFit, Centre, PoseConstraint, TotalLength
from .timing import with_steps


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise the body's energy over horizontal motions that meet `constraints`.

    Each coordinate has a slot: FREE, FIXED, or the number of a shared unknown that it moves with. `first` and `last`
    give the fixed values at the ends, and the differences within each tie. A motion brings its own winding: how many
    whole turns its last pose is from `last`.
    """

    body: Body
    first: Floats
    last: Floats
    slots: Ints
    constraints: tuple[PoseConstraint, ...] = ()
    periodic: bool = False

    @property
    def steps(self) -> int:
        return len(self.slots) - 1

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
        change[self.body.angles] -= 0 if self.turn_is_literal else _whole_turns(self.turn)
        return bool(np.abs(change).max() < 1e-12)

    def pinned(self, motion: Floats, fade: Floats | None = None) -> Floats:
        """A motion near the given one whose ends fit the slots. Each pose takes `fade` of the first's change."""
        body, result = self.body, motion.copy()
        result[:, body.angles] -= _whole_turns(body.heading(motion[0] - self.first))
        wanted = np.array([self.first, self.last])
        wanted[1, body.angles] += _whole_turns(
            body.heading(result[-1] - self.last - self.periodic * (result[0] - self.first))
        )

        slots, errors = self.slots[[0, -1]], result[[0, -1]] - wanted
        tied = slots >= 0
        errors[tied] -= (np.bincount(slots[tied], errors[tied]) / np.bincount(slots[tied]))[slots[tied]]
        errors[slots == FREE] = 0
        fade = np.linspace(1, 0, len(motion)) if fade is None else fade
        result -= np.outer(fade, errors[0]) + np.outer(fade[::-1], errors[1])
        return result

    def adopt(self, motion: Floats) -> Floats:
        """A motion of this body, at any steps and with its ends nearly right, as a guess for this program."""
        travel = np.linalg.norm(np.diff(motion[:, self.body.centre], axis=0), axis=1).sum()
        fade = (1 - np.linspace(0, max(1.0, travel), self.steps + 1)).clip(0)  # within a body length of each end
        return self.pinned(with_steps(motion, self.steps), fade)


def program_of(task: Task, steps: int, body: Body | None = None) -> Program:
    body = body or Body(task.start, task.material)
    first = body.coordinates(task.start)
    slots = np.full((steps + 1, body.size), FREE)
    slots[0] = FIXED
    if isinstance(task, ReachTask):
        slots[-1] = FIXED
        return Program(body, first, body.coordinates(task.target), slots)

    assert isinstance(task, GaitTask | ManeuverTask)
    last = body.placed(first, body.heading(first) + task.turn, as_complex(task.move))
    if isinstance(task, ManeuverTask):
        return Program(body, first, last, slots, (BestFit(body, steps, body.points(last)),))

    slots[-1] = FIXED
    if task.pin == "edges" or not len(body.elastic):
        slots[[0, -1], body.angles] = np.arange(body.edges)
        return Program(body, first, last, slots, periodic=True)
    slots[[0, -1]] = [*range(body.size - 2), FREE, FREE]
    constraints = (Centre(body, 0, 0), TotalLength(body, 0), Centre(body, steps, complex(*task.move)))
    return Program(body, first, last, slots, constraints, periodic=True)


def _whole_turns(angle: Floats | float) -> float:
    return math.tau * round(float(angle) / math.tau)
