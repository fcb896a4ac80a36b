"""What an animator is told of a fall from one pose to another."""

from typing import NamedTuple

import numpy as np

from ...geometry import plane
from ...geometry.arrays import Floats
from ...media import Air
from ...problem import Reach
from ...skeleton import Pose, Skeleton, kinematics
from ..bones import transforms
from ..rigging.poses import angles

SAME = 1e-3  # body lengths, and radians
PLUMB = np.cos(np.radians(10))
FROM_Y_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


class Arc(NamedTuple):
    rise: float  # of the centre of mass, above the higher end
    drop_seconds: float  # that it would take from rest. 0 if the landing is no lower


def drop(air: Air) -> float:
    """How far a body falls from rest in the time of a flight."""
    return 0.0 if air.gravity is None else float(np.linalg.norm(air.gravity) * air.seconds**2 / 2)


def arc_of(problem: Reach) -> Arc:
    air, skeleton = problem.medium, problem.skeleton
    assert air and skeleton
    if air.gravity is None or not (fall := drop(air)):
        return Arc(0.0, 0.0)
    first, last = (
        kinematics.centre_of_mass(skeleton._layout, pose.position, pose.rotations)
        for pose in (problem.start, problem.target)
    )
    down = float((last - first) @ plane.unit(air.gravity))
    return Arc(max(fall - abs(down), 0) ** 2 / (4 * fall), air.seconds * np.sqrt(max(down, 0) / fall))


def turn_of(problem: Reach) -> float:
    """The degrees that the root turns through, from pose to pose."""
    roots = np.array([pose.rotations[0] for pose in (problem.start, *problem.via, problem.target)])
    return float(np.degrees(angles(roots[:-1], roots[1:]).sum()))


def is_same_pose(skeleton: Skeleton, one: Pose, other: Pose) -> bool:
    shift = np.linalg.norm(one.position - other.position) / skeleton.length
    return bool(max(shift, angles(one.rotations, other.rotations).max()) < SAME)


def upright(world: Floats) -> Floats:
    """An object's matrix with no turn, or with only the quarter turn by which an import stands a model on its Y."""
    size = transforms.size(world)
    turn = FROM_Y_UP if abs(world[2, 1]) > PLUMB * size else np.eye(3)
    return transforms.affine(size * turn * [np.sign(np.linalg.det(world)), 1, 1], world[:3, 3])
