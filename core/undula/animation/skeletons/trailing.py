"""Bones that the water drags along, such as a ray's whip or the tip of a fin.

Each gives way to the flow across it, and does so a little late. The flow of straight, steady swimming is left out,
since the neutral pose is taken to be how the fin stands in that. So a tail follows in the body's track, and the tip of
a wing lags behind its stroke.
"""

from collections.abc import Mapping

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats, dots
from ...skeleton import kinematics
from . import phase
from .poses import BonePoses

GIVE = 0.2  # body lengths of trailing bones, over which 63 % of the angle to the flow is given up
DELAY = 0.06  # of a stroke
STILL = 1e-9  # body lengths in a frame


def trailed(poses: BonePoses, ranges: Mapping[int, Floats], amount: float, *, is_cycle: bool) -> BonePoses:
    """The poses with some fixed bones trailing, each within its (3, 2) radians about its own axes."""
    layout, travel = poses.layout, np.diff(poses.centres, axis=0)
    speeds = np.linalg.norm(travel, axis=1)
    if not (ranges and amount and speeds.max() > STILL * poses.length):
        return poses
    usual = (speeds**2).sum() / speeds.sum()  # a stop has no say in it
    beats = np.diff(phase.strokes(poses, is_cycle=is_cycle))
    delay = DELAY * beats.sum() / (beats**2).sum()  # in frames
    forward = -layout.body_axes[0]
    ahead = dots(travel, _halfway(quaternions.applied(poses.rotations[:, 0], forward)))

    turns, rotations, heads = kinematics.relative(layout, poses.rotations), poses.rotations.copy(), poses.heads
    is_moved = np.zeros(len(layout.parents), bool)
    for bone, parent in enumerate(layout.parents.tolist()):
        is_moved[bone] = bone and (bone in ranges or is_moved[parent])
        if not is_moved[bone]:
            continue
        offset, arm = layout.heads[bone] - layout.heads[parent], layout.tails[bone] - layout.heads[bone]
        heads[:, bone] = heads[:, parent] + quaternions.applied(rotations[:, parent], offset)
        carried = rotations[:, bone] = quaternions.aligned(quaternions.product(rotations[:, parent], turns[:, bone]))
        if bone in ranges:
            steps = np.diff(heads[:, bone] + quaternions.applied(carried, arm / 2), axis=0)
            own = quaternions.applied(quaternions.inverse(quaternions.unit(_halfway(carried))), steps)
            across = np.cross(own - np.outer(ahead, forward), quaternions.unit(arm))
            flow = np.sqrt(usual**2 + (across**2).sum(axis=1).mean())
            give = -np.expm1(-amount * np.linalg.norm(arm) / (GIVE * poses.length))
            angles = _late(give * across / flow, delay, is_cycle=is_cycle) @ layout.axes[bone].T
            bent = quaternions.exp(within(angles, ranges[bone]) @ layout.axes[bone])
            rotations[:, bone] = quaternions.product(carried, bent)
    return poses._replace(rotations=rotations)


def _halfway(rows: Floats) -> Floats:
    result: Floats = (rows[1:] + rows[:-1]) / 2
    return result


def _late(steps: Floats, delay: float, *, is_cycle: bool) -> Floats:
    """For each frame, a mean of the steps before it that fades over `delay` frames. A shot sets off from rest."""
    window = np.exp(-np.arange(int(8 * delay) + 1) / delay)
    earlier = ((len(window), 0), (0, 0))
    columns = (np.pad(steps, earlier, "wrap") if is_cycle else np.pad(steps, earlier)).T
    return np.array([np.convolve(each, window / window.sum(), "valid") for each in columns]).T


def within(angles: Floats, ranges: Floats) -> Floats:
    """Eased into their limits, so that no bone stops with a jolt."""
    most = np.where(angles < 0, -ranges[..., 0], ranges[..., 1]).clip(1e-12, np.pi)
    result: Floats = most * np.tanh(angles / most)
    return result
