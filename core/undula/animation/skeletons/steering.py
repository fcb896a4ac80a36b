"""Fins at the sides that are seen to steer, such as a shark's pectorals.

A few degrees are all that the least effort asks of them, and no eye sees that. So they are turned further, by how the
track bends. Only the track behind the body counts, so that a change of route leaves the frames before it alone.
"""

import math

import numpy as np

from ...geometry import polyline, quaternions
from ...geometry.arrays import Floats, smooth_step
from ...skeleton import kinematics
from .poses import BonePoses
from .trailing import within

GAIN = 1.2  # radians of a fin, in a turn whose radius is one body length
DIP = 0.8  # of that: the inner fin drops, and the outer one rises
MOST = math.radians(35)
BEHIND = 1.6  # body lengths of the track, which are enough to even out the beat's sway
ASIDE = 0.02  # body lengths: a bone that is nearer the middle is no fin at the side
SAMPLES, MOST_LAPS = 24, 64


def steered(poses: BonePoses, bones: list[int], amount: float, *, is_cycle: bool) -> BonePoses:
    """The poses with those of these joints that are at the sides set for the turn, within their ranges."""
    layout = poses.layout
    forward, left, up = layout.body_axes * [[-1], [-1], [1]]
    middles = (layout.heads + layout.tails) / 2
    offsets = (middles - layout.drag_shares @ middles) / poses.length
    if not (amount and (fins := [bone for bone in bones if abs(offsets[bone] @ left) > ASIDE])):
        return poses
    bends = quaternions.applied(quaternions.inverse(poses.rotations[:, 0]), _bends(poses, is_cycle=is_cycle))
    turning, climbing = amount * GAIN * bends @ left, amount * GAIN * bends @ up
    angles = kinematics.joints(layout, poses.rotations)
    for bone in fins:
        # Lift ahead of the middle raises the nose, and lift on the outer side rolls the body into the turn.
        attack = np.sign(offsets[bone] @ forward) * climbing - np.sign(offsets[bone] @ left) * turning
        wanted = -(np.outer(attack, left) + np.outer(DIP * turning, forward)) @ layout.axes[bone].T
        room = (layout.ranges[bone] - angles[:, bone, :, None]).clip(-MOST, MOST)
        angles[:, bone] += within(wanted, room) * layout.free[bone]
    angles[:, fins] = kinematics.allowed(layout, angles)[:, fins]
    return poses._replace(rotations=kinematics.rotations_of(layout, poses.rotations[:, 0], angles))


def _bends(poses: BonePoses, *, is_cycle: bool) -> Floats:
    """(F, 3): the curvature of the track behind each frame, per body length. A shot sets off with none."""
    count, lap = len(poses.positions), polyline.length(poses.centres) / poses.length
    laps = 1 + math.ceil(BEHIND / max(lap, BEHIND / MOST_LAPS)) if is_cycle else 1
    centres = poses.repeated(laps).centres / poses.length
    gone = np.r_[0, polyline.edge_lengths(centres).cumsum()]
    shares = np.linspace(-1, 0, SAMPLES)
    # The second derivative of the parabola that fits best.
    weights = 2 * np.polyfit(shares, np.eye(SAMPLES), 2, w=np.sin(np.pi * shares))[0]
    spans = gone[-count:, None].clip(1e-9, BEHIND)
    places = gone[-count:, None] + spans * shares
    bends = np.column_stack([np.interp(places, gone, each) @ weights for each in centres.T])
    return bends / BEHIND**2 * smooth_step(spans / BEHIND)
