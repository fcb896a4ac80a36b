"""A creature as balls, which is how it meets whatever moves."""

from ..geometry.arrays import Floats
from ..limits import Limits
from ..motion import Motion


def balls(motion: Motion, motion_times: Floats, limits: Limits | None = None) -> tuple[Floats, Floats]:
    """The centres (T, B, 3) at these times of the motion, and the radii (B,), in scene units.

    A chain's balls run from head to tail and cover its tube: the model's thickness or the limits' radius, and the fins.
    """
    return motion._balls(motion_times, limits)
