"""Momentum for a skeleton. In pure drag a body halts each time that its stroke reverses, and a real one coasts on.

Retiming would even the pace, but make the reversals snap. So the joints keep their clock, and the body is slid along
its own track.
"""

from dataclasses import replace

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats, dots, interpolated, smooth_step
from ...motion import Motion
from ..acting.poses import STILL, smoothed
from ..beats import count_cycles
from .poses import BonePoses

BLUR = 0.55  # strokes: this leaves half a percent of the surge
SLOWEST, TIGHTEST = 0.005, 0.15  # body lengths: of travel within the blur, and of a turn's radius
LAPS = 5  # of a cycle on either side, which the blur reaches over


def coasted(motion: Motion, amount: float) -> Motion:
    """The motion with this share of its surge evened out. Its ends, its key poses and its stops stay as they are."""
    poses, cycles = BonePoses(*motion._bones()), count_cycles(motion)
    moves = np.abs(np.diff(motion.points, axis=0)).max(axis=(1, 2)) > STILL * poses.length
    if not (amount and cycles >= 1 and moves.any()):
        return motion
    clock = np.r_[0, moves.cumsum()]  # which stands still in a stop
    stroke, going = clock[-1] / cycles, poses.rows(np.flatnonzero(np.r_[True, moves]))
    laps = int(np.ceil(LAPS / cycles)) * motion.periodic
    if laps:  # the middle one of them has the same slides, if they are taken in the root's own axes
        going = going.repeated(2 * laps + 1)
    slides = _slides(going, BLUR * stroke)[laps * clock[-1] :][: clock[-1] + 1]

    steps, pinned = np.arange(clock[-1] + 1), np.unique(clock[[0, *motion.keys, -1]])
    slides = slides - interpolated(steps, pinned, slides[pinned])
    rests = np.abs(steps[:, None] - np.unique(clock[1:][~moves])).min(axis=1, initial=clock[-1] + int(stroke) + 1)
    shifts, turns = np.split((amount * smooth_step(rests / stroke)[:, None] * slides)[clock], 2, axis=1)
    roots = poses.rotations[:, 0]
    turned = poses.turned(quaternions.exp(quaternions.applied(roots, turns))[:, None])
    return replace(motion, positions=poses.positions + quaternions.applied(roots, shifts), rotations=turned.rotations)


def _slides(poses: BonePoses, blur: float) -> Floats:
    """Rows of the shift and the turn that take the root to where an even pace would have it, in its own axes."""

    def mean(rows: Floats) -> Floats:
        once = smoothed(rows, blur, trend=True)
        return once + smoothed(rows - once, blur, trend=True)  # which puts back the corners that a blur cuts

    roots, track = quaternions.aligned(poses.rotations[:, 0]), mean(poses.positions)
    facing, speeds = quaternions.unit(mean(roots)), np.gradient(track, axis=0)
    turning = 2 * quaternions.product(np.gradient(facing, axis=0), quaternions.inverse(facing))[:, 1:]
    # A body that stays or turns on the spot has no track to slide along.
    least = poses.length**2 * ((SLOWEST / blur) ** 2 + TIGHTEST**2 * dots(turning, turning))
    late = (dots(track - poses.positions, speeds) / (dots(speeds, speeds) + least))[:, None]
    return np.hstack([quaternions.applied(quaternions.inverse(roots), late * each) for each in (speeds, turning)])
