"""A school's motions, as the one rig that all members are copies of can play them."""

from dataclasses import replace

import numpy as np

from ..geometry import plane, polyline
from ..geometry.arrays import Floats
from ..motion import Motion
from ..problem import Problem


def at_model_size(motion: Motion, trip: Problem) -> tuple[Motion, float]:
    """The motion of the trip's own body, and the factor by which that is scaled about the origin to give this one."""
    size = motion._length / trip._length
    if motion.positions is not None:
        return replace(motion, skeleton=trip.skeleton, positions=motion.positions / size), size
    return replace(motion, points=motion.points / size), size


def course(points: Floats) -> Floats:
    """A few places on the way of a body's points (frames, points, 3), from its first rear to its last front."""
    centres = points.mean(axis=1)
    arms = points - centres[:, None]
    size = 2 * np.linalg.norm(arms[0], axis=1).max()
    if (distance := polyline.length(centres)) < size / 10:
        return np.array([centres[0] - size / 2 * plane.X, centres[0] + size / 2 * plane.X])
    count = int(np.ceil(distance / (1.5 * size))) + 1
    even = polyline.sample(centres[np.r_[True, polyline.edge_lengths(centres) > 0]], np.linspace(0, 1, 8 * count - 7))
    even = polyline.blurred(even, 4)  # of its sway
    back, ahead = plane.unit(even[0] - even[2]), plane.unit(even[-1] - even[-3])
    ends = even[0] + (arms[0] @ back).max() * back, even[-1] + (arms[-1] @ ahead).max() * ahead
    return np.vstack([ends[0], even[8:-8:8], ends[1]])
