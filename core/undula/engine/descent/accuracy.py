"""The error that a motion's number of steps leaves in its energy, and the steps that make it small."""

import math
from dataclasses import replace

from ...task import Task, most_steps
from ..body.base import Body
from ..body.resampling import with_steps
from ..program.program import Program, program_of
from .attempt import Attempt

ALLOWED_ERROR = 0.0095  # of the energy; short of 1 %, since it is an estimate
AIMED_ERROR = 0.008
SPINNING = 0.1  # times the squared spin is about a hundredth of its kinetic energy
MOST_REFINEMENT = 4.0
LEAST_SPREAD = 0.25  # of a sketch; with less, a wave can hide between its steps


def time_error(found: Attempt, body: Body | None = None) -> float:
    """By what share the energy differs from its limit for ever more steps, if `body` made the motion.

    To first order, the optimum changes with the steps as the Lagrangian does at a fixed path and fixed multipliers.
    So the same path is measured at twice and four times the steps, and the sequence is extrapolated.
    """
    body, steps = body or found.program.body, found.program.steps
    if found.energy == 0:
        return 0.0
    multipliers = found.step_multipliers
    merits = []
    for parts in (1, 2, 4):
        motion = with_steps(found.motion, parts * steps, jerky=bool(body.material.friction))
        rates = body.rates(motion)
        merits.append(rates.energy + float((multipliers * rates.wrenches.reshape(steps, parts, -1).mean(axis=1)).sum()))
    first, second = merits[1] - merits[0], merits[2] - merits[1]
    # Errors of first and of second order in the step. They are not let to cancel, as they would at other steps.
    linear, quadratic = 8 * second - 2 * first, (8 * first - 16 * second) / 3
    spin = body.material.momentum  # a body that only spins has no energy to measure against
    return (abs(linear) + abs(quadratic)) / (max(found.cost, found.energy) + SPINNING * float(spin @ spin))


def steps_for(error: float, steps: int, *, jerky: bool = False) -> int:
    """How many steps are enough, where so many leave this error. Only doubling keeps a `jerky` motion's corners."""
    if error <= ALLOWED_ERROR:
        return steps
    return 2 * steps if jerky else math.ceil(steps * min(MOST_REFINEMENT, math.sqrt(error / AIMED_ERROR)))


def capped(task: Task, steps: int) -> int:
    return min(steps, most_steps(len(task.start), spatial=bool(task.material.spatial)))


def with_few_steps(task: Task, steps: int) -> Program:
    """A program that stands for one with many steps, and has little of the error of its few."""
    if task.steps and task.steps < 1.3 * steps:
        return program_of(task, task.steps)
    spread = max(steps / (task.steps or math.inf), LEAST_SPREAD)
    return program_of(replace(task, material=replace(task.material, spread=spread)), steps)
