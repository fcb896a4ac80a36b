"""A motion at another number of steps."""

import numpy as np

from ...geometry.arrays import Floats

# From powers to weights. They are whole sixths, and rounding leaves them the same under every BLAS.
_LAGRANGE = {width: np.rint(6 * np.linalg.inv(np.vander(np.arange(width)))) / 6 for width in range(1, 5)}


def with_steps(motion: Floats, steps: int, *, jerky: bool = False) -> Floats:
    """Evenly spread in time. The ends stay as they are. A `jerky` motion keeps its corners."""
    if steps == len(motion) - 1:
        return motion
    return poses_at(motion, np.linspace(0, len(motion) - 1, steps + 1), 2 if jerky else 4)


def poses_at(motion: Floats, places: Floats, width: int = 4) -> Floats:
    """By the polynomial through the `width` nearest poses. `places` count steps, from the first pose to the last."""
    count = len(motion)
    width = min(width, count)
    first = np.clip(places.astype(int) - (width > 2), 0, count - width)
    weights = np.vander(places - first, width)[:, None] @ _LAGRANGE[width]
    result: Floats = (weights @ motion[first[:, None] + np.arange(width)])[:, 0]
    result[[0, -1]] = motion[[0, -1]]
    return result
