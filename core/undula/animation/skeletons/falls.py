"""A fall from one pose to another: how it meets a rig's own poses, and what an animator is told of it."""

from typing import NamedTuple

import numpy as np

from ...geometry import plane, quaternions
from ...geometry.arrays import Floats, smooth_step
from ...media import Air
from ...motion import Motion
from ...problem import Reach
from ...skeleton import Pose, Skeleton, kinematics, resistance
from ..bones import channels, transforms
from ..rigging.poses import angles
from .poses import BonePoses

SAME = 1e-3  # body lengths, and radians
ALONG = 0.005  # body lengths that a bone seems further off, for each radian that it points another way
PLUMB = np.cos(np.radians(10))
FROM_Y_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


class Arc(NamedTuple):
    rise: float  # of the centre of mass, above the higher end
    drop_seconds: float  # that it would take from rest. 0 if the landing is no lower


def meeting(motion: Motion, times: Floats, posed_at: Floats, posed: Floats) -> Floats:
    """The bones' moves (times, bones, 4, 4) in a flight that has exactly the shapes of some poses of a rig.

    A rig may also bend joints that the skeleton holds fixed, and shift its bones. That part is eased from each pose to
    the next, about the centre of mass. `posed` are the bones' moves at the times `posed_at`, from 0 to 1.
    """
    flown, near = BonePoses.of(motion, times), BonePoses.of(motion, posed_at)
    layout, turns = flown.layout, quaternions.nearest(posed)
    places = transforms.apply(posed, layout.heads)
    arms = quaternions.applied(quaternions.inverse(turns[:, layout.parents]), places - places[:, layout.parents])
    solved, asked = (kinematics.relative(layout, each) for each in (near.rotations, turns))
    bends = quaternions.log(quaternions.shorter(quaternions.product(quaternions.inverse(solved), asked)))
    bends[:, 0] = 0
    weights = _weights(times, posed_at)

    bent = quaternions.exp(np.tensordot(weights, bends, 1))
    rotations = kinematics.absolute(layout, quaternions.product(kinematics.relative(layout, flown.rotations), bent))
    heads = quaternions.applied(rotations[:, layout.parents], np.tensordot(weights, arms, 1))
    heads[:, 0] = flown.positions
    for bones in layout.generations:
        heads[:, bones] += heads[:, layout.parents[bones]]
    astray = resistance.centre_of_mass(layout.inertia, heads, rotations) - kinematics.centre_of_mass(*flown)
    heads -= (astray - np.outer(1 - times, astray[0]) - np.outer(times, astray[-1]))[:, None]  # still a parabola
    linear = quaternions.matrices(rotations)
    return transforms.affine(linear, heads - transforms.turned(linear, layout.heads))


def seated(times: Floats, posed_at: Floats, posed: Floats, head: Floats, placed: Floats) -> Floats:
    """What the moves of a bone with this `head` must act on, for a control to be `placed` in each of the poses."""
    linear = quaternions.matrices(quaternions.nearest(posed))
    rigid = transforms.affine(linear, transforms.apply(posed, head) - linear @ head)
    seats = transforms.inverse(rigid) @ placed
    steps = np.searchsorted(posed_at, times).clip(1, len(posed_at) - 1)
    return channels.mix(seats[steps - 1], seats[steps], _weights(times, posed_at)[np.arange(len(times)), steps])


def nearest_bone(bones: Floats, control: Floats, length: float) -> int:
    """By their matrices: the bone that begins nearest to a control. On one joint, it is the one along it."""
    apart = np.linalg.norm((bones - control)[:, :3, 3], axis=1) / length
    return int(
        (
            apart + ALONG * np.linalg.norm(quaternions.unit(bones[:, :3, 1]) - quaternions.unit(control[:3, 1]), axis=1)
        ).argmin()
    )


def _weights(times: Floats, posed_at: Floats) -> Floats:
    """Each pose's share at each time."""
    return smooth_step(np.array([np.interp(times, posed_at, each) for each in np.eye(len(posed_at))])).T


def drop(air: Air) -> float:
    """How far a body falls from rest in the time of a flight."""
    return 0.0 if air.gravity is None else float(np.linalg.norm(air.gravity) * air.seconds**2 / 2)


def arc_of(problem: Reach) -> Arc:
    air, skeleton = problem._air, problem.skeleton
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
