"""A model's unknowns and equations, laid out as each solver wants them."""

from dataclasses import dataclass, field

import casadi
import numpy as np

from undula.geometry.arrays import Ints
from undula.task import GaitTask, ManeuverTask, ReachTask

from .assembly import Assembly, Term
from .model import Model


@dataclass(frozen=True, eq=False)
class Layout:
    """`poses` holds the numbers of each pose's unknowns. Those in `fixed` keep their values in the guess."""

    assembly: Assembly
    poses: Ints
    fixed: list[int] = field(default_factory=list)
    structure: dict[str, object] = field(default_factory=dict)


def plain(model: Model) -> Layout:
    """The poses are the only unknowns."""
    assembly, size, task = Assembly(), model.guess.shape[1], model.task
    poses = np.array([assembly.unknowns(pose) for pose in model.guess])
    step, rigidity = Term(model.step, size, size), Term(lambda pose: (0, model.rigidity(pose)), size)
    limits = Term(lambda pose: (0, model.limits(pose)), size, bounded=True)
    for k in range(model.steps):
        assembly.add(step, poses[k], poses[k + 1])
        if _is_free(model, k):
            assembly.add(rigidity, poses[k])
            assembly.add(limits, poses[k])
    if isinstance(task, GaitTask):
        assembly.add(Term(lambda first: (0, model.pins(first)), size), poses[0])
        assembly.add(Term(lambda first, last: (0, model.closure(first, last)), size, size), poses[0], poses[-1])
        return Layout(assembly, poses)
    if isinstance(task, ManeuverTask):
        assembly.add(rigidity, poses[-1])
        assembly.add(Term(lambda last: (0, model.fit(last)), size), poses[-1])
        return Layout(assembly, poses, poses[0].tolist())
    return Layout(assembly, poses, poses[[0, -1]].ravel().tolist())


def staged(model: Model) -> Layout:
    """As optimal control: the state is the pose, and the control its change in a step.

    A stage sees only its own state, so a gait's state also carries the first pose along to the end.
    """
    assembly, size, task, guess = Assembly(), model.guess.shape[1], model.task, model.guess
    periodic = isinstance(task, GaitTask)
    pace = np.sqrt(model.steps)  # the energy's curvature in the controls is then the same at any steps
    poses, controls, carried = [], [], []
    for k, pose in enumerate(guess):
        poses.append(assembly.unknowns(pose))
        carried.append(assembly.unknowns(guess[0]) if periodic and k else poses[0])
        if k < model.steps:
            controls.append(assembly.unknowns(pace * (guess[k + 1] - pose)))

    advance = Term(lambda pose, control, later: (0, later - pose - control / pace), size, size, size)
    carry = Term(lambda now, later: (0, later - now), size, size)
    step = Term(lambda pose, control: model.step(pose, pose + control / pace), size, size)
    rigidity = Term(lambda pose: (0, model.rigidity(pose)), size)
    first = Term(lambda pose: (0, model.pins(pose) if periodic else pose - guess[0]), size)
    limits = Term(lambda pose: (0, model.limits(pose)), size, bounded=True)
    counts = []
    for k in range(model.steps):
        assembly.add(advance, poses[k], controls[k], poses[k + 1])
        if periodic:
            assembly.add(carry, carried[k], carried[k + 1])
        dynamics = assembly.rows
        assembly.add(step, poses[k], controls[k])
        if _is_free(model, k):
            assembly.add(rigidity, poses[k])
            assembly.add(limits, poses[k])
        if k == 0:
            assembly.add(first, poses[0])
        counts.append(assembly.rows - dynamics)

    if isinstance(task, ReachTask):
        last = Term(lambda pose: (0, pose - guess[-1]), size)
    elif periodic:
        last = Term(lambda pose, kept: (0, model.closure(kept, pose)), size, size)
    else:
        last = Term(lambda pose: (0, casadi.vertcat(model.rigidity(pose), model.fit(pose))), size)
    assembly.add(last, poses[-1], *[carried[-1]] * periodic)
    structure = {
        "structure_detection": "manual",
        "N": model.steps,
        "nx": [size] + [size * (1 + periodic)] * model.steps,
        "nu": [size] * model.steps + [0],
        "ng": [*counts, last.rows],
    }
    return Layout(assembly, np.array(poses), structure=structure)


def _is_free(model: Model, pose: int) -> bool:
    """A given pose needs no equations for its rigid edges or its joints, and with them the Jacobian would lose rank."""
    return pose > 0 or isinstance(model.task, GaitTask)
