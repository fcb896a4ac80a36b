"""A problem and its guess on their way to the engine, and the solution on its way back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checking import checks
from ..errors import InputError
from ..geometry.arrays import Floats
from ..model import Model
from ..motion import VERSION, Dissipation, Motion
from ..problem import Problem
from ..skeleton.pose import check_poses
from ..staging.local_axes import LocalAxes
from ..staging.rods import Rods
from ..staging.skeleton_axes import SkeletonAxes
from ..staging.to_scene import SceneMap
from ..staging.to_task import for_solvers, stage_problem
from ..task import Task

if TYPE_CHECKING:
    from ..engine import Solution
    from ..terrain import GroundProblem

_last_drafted: list[GroundProblem] = []  # one at most: it is too large to travel with each draft


def staged(
    problem: Problem, guess: Motion | None, *, draft: bool = False
) -> tuple[Task, Floats | None, Callable[[Solution, Sequence[str]], Motion]]:
    """The task and the guess as the engine takes them, and the way back from its solution and notes."""
    if isinstance(problem, Problem) and problem._air and not problem.skeleton:
        rods, of_rods = Rods.of(problem, problem._air)
        if guess is not None:
            _check_guess(guess, len(problem.start))
        task, start, back = staged(of_rods, guess and rods.to_skeleton(guess))
        return task, start, lambda solution, notes: rods.to_chain(back(solution, notes))
    on_ground = None
    if isinstance(problem, Problem) and problem.ground is not None:
        from ..terrain import GroundProblem

        on_ground = GroundProblem(problem, *(_last_drafted if draft else ()))
        if draft:
            _last_drafted[:] = [on_ground]
        if guess is not None:
            _check_guess(guess, len(problem.start))
            guess = on_ground.unroll(guess)
        problem = on_ground.planar
    task, scene_map = stage_problem(problem)

    def to_motion(solution: Solution, notes: Sequence[str]) -> Motion:
        motion = motion_of(solution, scene_map, problem.model, notes)
        return on_ground.drape(motion, draft=draft and not solution.residuals) if on_ground else motion

    return task, None if guess is None else _staged_guess(guess, scene_map.local_axes), to_motion


def _check_guess(guess: Motion, count: int) -> Floats:
    points = checks.instance_of(Motion)("guess", guess).points
    if guess.skeleton:
        raise InputError("guess", "is a skeleton's motion, but this body is a chain")
    if not (abs(points) <= checks.LARGEST).all():
        points = checks.sequence_of_poses(checks.points)("guess", points)  # slow, but names the fault
    if points.shape[1] != count:
        raise InputError("guess", f"has {points.shape[1]} points in each pose, but the start has {count}")
    return points


def _staged_guess(guess: Motion, local_axes: LocalAxes | SkeletonAxes) -> Floats:
    if isinstance(local_axes, SkeletonAxes):
        if not checks.instance_of(Motion)("guess", guess).skeleton:
            raise InputError("guess", "is a chain's motion, but this body is a skeleton")
        _, positions, rotations = guess._bones()
        if rotations.shape[1] != (count := len(local_axes.skeleton.bones)):
            raise InputError("guess", f"has {rotations.shape[1]} bones, but the skeleton has {count}")
        check_poses("guess", positions, rotations)
        return local_axes.sequence_to_local(positions, rotations)
    points = _check_guess(guess, len(local_axes.kept))
    normals = np.broadcast_to(guess.up, points[:, 1:].shape) if guess.normals is None else guess.normals
    return for_solvers("guess", local_axes, local_axes.to_local(points[:, local_axes.kept]), normals)


def motion_of(solution: Solution, scene_map: SceneMap, model: Model, notes: Sequence[str] = ()) -> Motion:
    keys = scene_map.key_steps(len(solution.inner), solution.keys)
    axes, flight = scene_map.local_axes, dict[str, Any](medium=scene_map.medium)
    unit = axes.energy
    if isinstance(axes, SkeletonAxes):
        flight = {"medium": axes.air, "spin": axes.spin_to_scene(solution.momentum)}
    return Motion(
        status=solution.status,
        message=solution.message,
        notes=(*scene_map.notes, *notes, *solution.notes),
        energy=unit * float(solution.energy),
        energy_error=solution.energy_error,
        residuals=solution.residuals,
        iterations=int(solution.iterations),
        periodic=scene_map.periodic,
        up=scene_map.local_axes.up,
        dissipation=Dissipation(unit * solution.inner, unit * solution.outer),
        **scene_map.to_scene(solution.points, solution.keys),
        **flight,
        style_cost=unit * float(solution.style_cost),
        keys=keys,
        timing=scene_map.timing,
        model=model,
        version=VERSION,
        marks=scene_map.marks(len(solution.inner), keys, solution.places),
        alternatives=tuple(motion_of(each, scene_map, model, notes) for each in solution.alternatives),
    )
