"""The phase of a skeleton's beat in each frame."""

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats
from .poses import BonePoses

STILL = 1e-6  # body lengths
MARGIN = 0.6  # of the stroke's standard deviation: a smaller retreat is no reversal


def strokes(poses: BonePoses, *, is_cycle: bool) -> Floats:
    """For each frame, the strokes so far. They are whole where the busiest tip is highest, or farthest left or ahead.

    They stand still in a pause, and a cycle has a whole number. A body that does not beat makes one in all.
    """
    points = poses.points
    gone = np.r_[0, np.sqrt((np.diff(points, axis=0) ** 2).sum(axis=2).mean(axis=1)).cumsum()] / poses.length
    if gone[-1] < STILL:
        return np.zeros(len(gone))
    swing, way = _swing(poses, points), gone
    if is_cycle:  # with a lap on either side, the reversals at its ends show
        swing, way = np.r_[swing[:-1], swing[:-1], swing], np.r_[gone[:-1] - gone[-1], gone[:-1], gone + gone[-1]]
    rows = _reversals(swing) if swing.std() > STILL else []
    if len(rows) < 2:
        return gone / gone[-1]
    at = np.interp([_peak(swing, row) for row in rows], np.arange(len(way)), way)
    counts = (np.arange(len(rows)) + (swing[rows[0]] < swing[rows[1]])) / 2
    # Before the first reversal and after the last, the beat goes on as it does there.
    before, after = (0.5 / (at[index + 1] - at[index]) for index in (0, -2))
    ends = before * np.minimum(gone - at[0], 0) + after * np.maximum(gone - at[-1], 0)
    result: Floats = np.interp(gone, at, counts) + ends
    return result - np.floor(result[0])


def _swing(poses: BonePoses, points: Floats) -> Floats:
    """The shape along the way in which it changes most. Steering is slow, so it has little say in that."""
    local = quaternions.applied(quaternions.inverse(poses.rotations[:, :1]), points - poses.positions[:, None])
    shapes = (local @ poses.layout.body_axes.T * [-1, -1, 1]).reshape(len(points), -1) / poses.length
    changes = np.diff(shapes, axis=0)
    mode = np.linalg.eigh(changes.T @ changes)[1][:, -1]
    # Left and right may be equally busy, so the first of the busiest sets the sign.
    result: Floats = shapes @ mode * np.sign(mode[np.argmax(np.abs(mode) > 0.9 * np.abs(mode).max())])
    return result


def _reversals(swing: Floats) -> list[int]:
    """The rows of the crests and troughs, in turn."""
    margin, values, rows = MARGIN * swing.std(), swing.tolist(), list[int]()
    low = high = way = 0
    for row, value in enumerate(values):
        low, high = (row if value < values[low] else low), (row if value > values[high] else high)
        if way >= 0 and value < values[high] - margin:
            rows, way, low = [*rows, high], -1, row
        elif way <= 0 and value > values[low] + margin:
            rows, way, high = [*rows, low], 1, row
    return [row for row in rows if row]  # the first frame is only where the shot begins


def _peak(swing: Floats, row: int) -> float:
    """Between frames, by a parabola."""
    before, here, after = swing[row - 1 : row + 2]
    return float(row + (before - after) / (2 * (before - 2 * here + after)))
