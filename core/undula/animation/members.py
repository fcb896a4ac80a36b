"""A school's motions, as the one rig that all members are copies of can play them."""

from dataclasses import replace

from ..motion import Motion
from ..problem import Problem


def at_model_size(motion: Motion, trip: Problem) -> tuple[Motion, float]:
    """The motion of the trip's own body, and the factor by which that is scaled about the origin to give this one."""
    size = motion._length / trip._length
    if motion.positions is not None:
        return replace(motion, skeleton=trip.skeleton, positions=motion.positions / size), size
    return replace(motion, points=motion.points / size), size
