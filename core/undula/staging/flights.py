"""A flight as the solvers see it: from its centre of mass, which stays where the start has it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..geometry import quaternions
from ..geometry.arrays import Floats
from ..media import Air
from ..problem import Displacement, Problem, Reach
from ..skeleton import Pose, kinematics
from ..task import DisplacementTask, ReachTask, Task
from .skeleton_axes import SkeletonAxes
from .to_scene import SceneMap

OFF_ARC = 0.05  # body lengths that a key pose may be from the parabola without a note
OFF_WISH = np.radians(5)  # and that a bone at an end of the wish may be from the start or the target
MOST_TURNS = 20  # that a given spin makes of the start


def stage_flight(problem: Problem, air: Air, task: Task, scene_map: SceneMap) -> tuple[Task, SceneMap]:
    """From the task as it would be in drag."""
    axes = scene_map.local_axes
    assert isinstance(axes, SkeletonAxes)
    check_spin(axes, task.start)
    task = replace(task, has_free_spin=air._has_free_spin)
    if isinstance(problem, Displacement):
        assert isinstance(task, DisplacementTask)
        task = replace(task, move=np.zeros(3))
        scene_map = replace(scene_map, travel=np.zeros(3) if problem.move is None else problem.move)
    else:
        assert isinstance(problem, Reach) and isinstance(task, ReachTask)
        task, scene_map = _stage_reach(problem, air, axes, task, scene_map)
    if problem.timing and scene_map.travel is not None:
        air._check_retiming(float(np.linalg.norm(scene_map.travel)) / axes.scale)
    return task, scene_map


def _stage_reach(
    problem: Reach, air: Air, axes: SkeletonAxes, task: ReachTask, scene_map: SceneMap
) -> tuple[Task, SceneMap]:
    times = np.array(problem.times or np.linspace(0, 1, len(problem.via) + 2)[1:-1])
    given = [problem.start, *problem.via, problem.target]
    centres = kinematics.centre_of_mass(axes.layout, *_arrays(given))
    travel = centres[-1] - centres[0]
    gaps = np.linalg.norm(centres[1:-1] - centres[0] - air._arc(travel, times), axis=1) / axes.scale
    if gaps.max(initial=0) > OFF_ARC:
        scene_map.notes.append(
            f"Key pose {gaps.argmax() + 1} was moved by {gaps.max():.2g} body lengths: "
            "a flight keeps its key poses' shapes and turns, but its centre of mass stays on the parabola."
        )
    poses = _centred(axes, task.start, axes.poses_to_local(*_arrays(given), limited=True))
    wish = None
    if problem.wish:
        wish = _centred(axes, task.start, axes.poses_to_local(*_arrays(problem.wish), limited=True))
        apart = np.abs((wish[[0, -1], :, 3:] * poses[[0, -1], :, 3:]).sum(axis=-1)).min(axis=1) < np.cos(OFF_WISH / 2)
        for end in np.array(["begin in the start", "end in the target"])[apart]:
            scene_map.notes.append(f"The wish does not {end}, which took the place of its pose there.")
        wish[[0, -1]] = task.start, poses[-1]
        wish[..., 3:] = quaternions.aligned(wish[..., 3:])
        nearest = wish[np.round(np.append(times, 1) * (len(wish) - 1)).astype(int), :1, 3:]
        poses[1:, :, 3:] *= np.copysign(1, (nearest * poses[1:, :1, 3:]).sum(axis=-1, keepdims=True))  # its turns
    return (
        replace(task, target=poses[-1], via=tuple(poses[1:-1]), via_times=tuple(times.tolist()), wish=wish),
        replace(
            scene_map,
            travel=travel,
            relief=np.array(list(map(axes.line, poses))),
            stops=tuple(range(1, len(poses) - 1)),
            times=problem.times if problem.timing else None,
        ),
    )


def check_spin(axes: SkeletonAxes, start: Floats) -> None:
    turns = np.linalg.norm(np.linalg.solve(axes.locked(start), axes.momentum)) / (2 * np.pi)
    if not turns <= MOST_TURNS:
        cause = f"would turn the start {turns:.3g} times in this flight; the most is {MOST_TURNS}"
        raise InputError("medium.spin", f"{cause}. It is an angular momentum: inertia times radians a second")


def _arrays(poses: Sequence[Pose]) -> tuple[Floats, Floats]:
    return np.array([pose.position for pose in poses]), np.array([pose.rotations for pose in poses])


def _centred(axes: SkeletonAxes, start: Floats, poses: Floats) -> Floats:
    """With their centres of mass where the start has its own."""
    poses[..., :3] += (axes.local_centres(start) - axes.local_centres(poses))[:, None]
    return poses
