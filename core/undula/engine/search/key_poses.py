"""A trip through key poses. Each leg is searched on its own, and the joined legs are the guess for the whole.

With `waves`, the poses' times are estimated from each leg's length and turn.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...geometry.arrays import Floats
from ...task import ReachTask, Task
from ..body import body_of
from ..body.base import Body
from ..body.resampling import with_steps
from ..descent.accuracy import capped
from ..descent.attempt import Attempt
from ..descent.control import Control
from ..program.cycles import leg_cycles
from ..program.program import key_steps_in, program_of

FEWEST_STEPS = 4  # in a leg


def join_legs(task: Task, search: Callable[[Task], list[Attempt]], control: Control, share: float) -> Attempt:
    """The legs as one motion, with a program that has their key poses. If a leg fails, its attempt."""
    assert isinstance(task, ReachTask)
    body, motions, lengths, paces = body_of(task.start, task.material), list[Floats](), [], []
    for number, (begin, end) in enumerate(pairwise([task.start, *task.via, task.target])):
        outline = program_of(replace(task, start=begin, target=end, via=(), via_times=(), steps=None), 2)
        with control.part(share / (len(task.via) + 1)):
            found = None if outline.stands_still else search(outline.task)[0]
        motion = body.coordinates(outline.body.poses(found.motion if found else np.tile(outline.first, (3, 1))))
        if found and not found.valid:
            control.notes.append(f"No motion was found for leg {number + 1} of {len(task.via) + 1}.")
            return replace(found, program=program_of(replace(task, via=()), found.program.steps, body), motion=motion)
        motions.append(body.wound_like(motion, motion[0], motions[-1][-1]) if motions else motion)
        lengths.append(math.sqrt(2 * found.cost) if found else 0.0)
        paces.append(lengths[-1] / (len(motion) - 1))

    # The cheapest times for the keys are those that keep the rate of dissipation the same in all legs.
    shares = np.array(lengths) + 1e-9
    enough = math.ceil(sum(lengths) / max(np.average(paces, weights=shares), 1e-9)) + FEWEST_STEPS * len(motions)
    spare = (task.steps or capped(task, enough)) - 2 * len(motions)
    ends = np.round(spare * shares.cumsum() / shares.sum()).astype(int) + 2 * np.arange(1, len(motions) + 1)
    legs = [with_steps(motion, steps)[1:] for motion, steps in zip(motions, np.diff(ends, prepend=0), strict=True)]
    motion = np.concatenate([motions[0][:1], *legs])
    program = program_of(timed(task, body, motion), int(ends[-1]), body)
    return Attempt(program, motion, np.zeros(0), math.nan, math.nan, {}, True, False, 0)


def timed(task: Task, body: Body, motion: Floats) -> Task:
    """The task with times for its key poses: those at which `motion` passes them.

    The costs of a style depend on the times, so there they come from the task alone.
    """
    if not (isinstance(task, ReachTask) and task.via) or task.material.in_air:
        return task
    task = replace(task, via_times=tuple(step / (len(motion) - 1) for step in key_steps_in(motion, task, body)))
    if not task.style.is_rhythmic:
        return task
    cycles = leg_cycles(program_of(task, 2 * len(task.via) + 2, body)).cumsum()
    return replace(task, via_times=tuple(cycles[:-1] / cycles[-1]))
