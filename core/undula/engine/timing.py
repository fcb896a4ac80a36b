"""A motion at another number of steps."""

import numpy as np

from ..arrays import Floats


def with_steps(motion: Floats, steps: int) -> Floats:
    """By the cubic through the four nearest poses. The ends stay as they are."""
    count = len(motion)
    if steps == count - 1:
        return motion
    width = min(4, count)
    places = np.linspace(0, count - 1, steps + 1)
    first = np.clip(places.astype(int) - 1, 0, count - width)
    result = np.zeros((steps + 1, *motion.shape[1:]))
    for node in range(width):
        factors = [(places - first - other) / (node - other) for other in range(width) if other != node]
        result += np.prod([np.ones(steps + 1), *factors], axis=0)[:, None] * motion[first + node]
    return result
