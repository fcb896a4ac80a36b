"""The search in the air. It is that of any plain body, but that a wished animation comes first.

With the right spin, nearly any shapes land as wanted, and the energy does not depend on it. So a free spin is found by
shooting: the wanted shapes are flown, and the spin is corrected until they arrive. The joints make up what is left.
"""

import math
from dataclasses import replace

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats
from ...task import Task
from ..body.resampling import with_steps
from ..body.tree import TreeBody
from ..descent.attempt import Attempt, measured
from ..descent.control import Control
from ..program.flight_style import wanted_joints
from ..program.penalties import Penalties
from ..program.program import Program, program_of
from ..starts.flight_starts import flown, landed, misses
from ..starts.open_starts import blend
from . import multistart

FEWEST_STEPS = 48  # of a wish; one with fewer frames is flown between them too
MOST_SHOTS, NUDGE, LANDED = 25, 1e-6, 1e-11  # the last two in radians
GUIDING = (1.0, 0.1, 0.0)  # how much the way between counts beside the landing, in each round


def prepared(task: Task) -> Task:
    """With the steps that its wish needs, and with a spin in place of a free one."""
    if task.wish is not None and not task.steps:
        task = replace(task, steps=(len(task.wish) - 1) * math.ceil(FEWEST_STEPS / (len(task.wish) - 1)))
    return _with_spin(program_of(task, task.steps or 2 * FEWEST_STEPS)) if task.has_free_spin else task


def search(task: Task, control: Control) -> list[Attempt]:
    """Distinct motions, the cheapest first. If none is valid, one attempt that shows how far it got."""
    if task.steps and task.wish is not None:
        program = program_of(task, task.steps)
        body = program.body
        assert isinstance(body, TreeBody)
        motion = landed(program, body, flown(program, body, wanted_joints(program, body)))
        if (found := measured(program, motion, Penalties(program, 0, "at steps"))).valid:
            return [replace(found, converged=True, multipliers=np.zeros(6 * program.steps))]
    return multistart.search(task, control)


def _with_spin(program: Program) -> Task:
    """It makes as many turns as the wish, or else as few as it can."""
    task, body = program.task, program.body
    assert isinstance(body, TreeBody)
    joints = wanted_joints(program, body)
    wanted = (
        program.pinned(blend(program)) if task.wish is None else with_steps(body.coordinates(task.wish), program.steps)
    )
    headings = body.heading(wanted)
    locked = np.trace(body.tree.drag[:, 3:, 3:].sum(axis=0)) / 3

    def spun(spin: Floats) -> Task:
        return replace(task, material=replace(task.material, momentum=spin))

    def errors(spin: Floats, guiding: float) -> Floats:
        spinning = TreeBody(spun(spin).material, body.tree)
        motion = flown(program, spinning, joints)
        astray = quaternions.product(quaternions.inverse(body.heading(motion)), headings)[:, 1:]
        return np.append(misses(program, body, motion), 2 * guiding * astray / np.sqrt(len(motion)))

    spin = body.rates(wanted).wrenches[:, 3:].mean(axis=0)
    for guiding in GUIDING:
        left = errors(spin, guiding)
        for _ in range(MOST_SHOTS if not guiding else 3):
            if np.abs(left).max() < LANDED:
                break
            jacobian = np.array([errors(spin + NUDGE * locked * axis, guiding) - left for axis in np.eye(3)]).T / NUDGE
            change = -locked * np.linalg.lstsq(jacobian, left, rcond=1e-6)[0]
            tries = ((spin + change / 3**shorter) for shorter in range(4))
            better = next(((each, now) for each in tries if (now := errors(each, guiding)) @ now < left @ left), None)
            if better is None:
                break
            spin, left = better
    return spun(spin)
