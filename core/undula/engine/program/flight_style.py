"""The costs of a flight beside its energy: departing from a wished animation, and a look for one that is invented."""

import numpy as np

from ... import _native
from ...geometry.arrays import Floats, smooth_step
from ..body.resampling import with_steps
from ..body.tree import TreeBody
from .program import Program
from .small_strokes import small_strokes

FIDELITY = 300.0  # times the cost of moving each joint by itself, so that the energy hardly smooths the wish
HOLDING = 6.0  # a departure that is held all the way costs as much as one that changes by so many times its size
OFF_POSES = 12.0  # the same for straying from the way between the given poses, at a wish of 1
EASING = 8.0  # times its own cost, for moving at a given end
EASE = 0.2  # the share of the flight in which that fades


def flight_styles(program: Program, body: TreeBody) -> list[_native.Cost]:
    steps, effort, neutral = program.steps, small_strokes(body.tree, None).effort, program.task.style.neutral
    wanted, even = wanted_joints(program, body).reshape(steps + 1, -1), np.full(steps, steps / 2)
    if program.task.wish is not None:
        changing, holding = FIDELITY * even, FIDELITY * (HOLDING / steps) ** 2 * even
    elif neutral:
        times = (np.arange(steps) + 0.5) / steps
        ends = np.minimum(times, 1 - times) if not program.periodic else np.ones(steps)
        changing, holding = EASING * smooth_step(1 - ends / EASE) ** 2 * even, (OFF_POSES * neutral / steps) ** 2 * even
    else:
        return []
    still = wanted if program.task.wish is not None else 0 * wanted
    return [_native.joint_form(changing, effort, still, True), _native.joint_form(holding, effort, wanted, False)]


def wanted_joints(program: Program, body: TreeBody) -> Floats:
    """Those of the wish, or else on the straight way from each given pose to the next."""
    if program.task.wish is not None:
        return with_steps(
            body.joints(body.coordinates(program.task.wish)).reshape(len(program.task.wish), -1), program.steps
        ).reshape(program.steps + 1, -1, 3)
    given = body.joints(np.array([program.first, *(pose for _, pose in program.keys), program.last]))
    shares = np.array([np.interp(np.arange(program.steps + 1), program.held, row) for row in np.eye(len(given))])
    return np.tensordot(shares.T, given, 1)
