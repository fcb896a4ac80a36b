"""A task at one number of steps: the unknowns and constraints that both solvers work on."""

import math
from dataclasses import dataclass

import numpy as np

from .._native import FIXED, FREE
from ..arrays import Floats, Ints
from ..task import GaitTask, ManeuverTask, ReachTask, Task
from .body import Body, as_complex
from .constraints import BestFit, Centre, PoseConstraint, TotalLength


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

    def pinned(self, motion: Floats, fade: Floats | None = None) -> Floats:
        """A motion near the given one whose ends fit the slots. `fade` is how much of an end's change each pose takes."""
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


def _whole_turns(angle: Floats) -> float:
    return math.tau * round(float(angle) / math.tau)
