"""The forces on a skeleton's bones, and the torques at its joints. All is in scene units."""

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats, dots
from ..geometry.quaternions import applied, inverse, product
from ..skeleton import kinematics, resistance
from ..skeleton.layout import Layout
from .efforts import BallJoints, Efforts, matching
from .steps import Pair, aligned, cross


def whole_drag(layout: Layout) -> Floats:
    """(3, 3): against a shift of the body at rest."""
    result: Floats = layout.drag[:, :3, :3].sum(axis=0)
    return result


def middles(layout: Layout, positions: Floats, rotations: Floats) -> Floats:
    return kinematics.heads(layout, positions, rotations) + applied(rotations, (layout.tails - layout.heads) / 2)


def efforts(layout: Layout, positions: Floats, rotations: Floats) -> Efforts:
    """Of the steps between these poses, each in unit time. The law is that of native/kernels/tensor_drag.cpp."""
    rotations = quaternions.unit(rotations)
    frames, positions = aligned(rotations[:-1], rotations[1:]), positions - positions[0]
    heads, centres = (
        Pair(each[:-1], each[1:])
        for each in (kinematics.heads(layout, positions, rotations), middles(layout, positions, rotations))
    )
    mean = quaternions.unit(frames.mean)
    turns = 2 * product(inverse(frames.before), frames.after)[..., 1:]
    twists = np.concatenate([applied(inverse(mean), centres.change), turns], axis=-1)
    tensors = resistance.about(layout.drag, (layout.heads - layout.tails) / 2)
    wrenches = -np.einsum("bij,kbj->kbi", tensors, twists)
    force, moment, power = applied(mean, wrenches[..., :3]), applied(mean, wrenches[..., 3:]), -dots(wrenches, twists)

    # Each joint holds all that lies beyond it.
    pulls, turning = force.copy(), moment + cross(centres.mean, force)
    for bone in range(len(layout.parents) - 1, 0, -1):
        for sums in (pulls, turning):
            sums[:, layout.parents[bone]] += sums[:, bone]
    held = cross(heads.mean, pulls) - turning
    held[:, 0] = 0

    angles = kinematics.joints(layout, rotations)
    joints = BallJoints(Pair(angles[:-1], angles[1:]), layout.bend)
    own = np.einsum("bij,kbj->kbi", layout.axes, applied(inverse(mean[:, layout.parents]), held))
    torque = applied(inverse(joints.halfway), own)
    torque *= matching(power.sum(axis=1), dots(torque, joints.rate).sum(axis=1))[:, None, None]
    inner, none = dots(joints.inner_torque, joints.rate), np.zeros((len(power), 0))
    return Efforts(force, moment, centres.change, power, inner, torque + joints.inner_torque, joints.rate, none, none)
