"""Ways in the open from one place and direction to another: an arc, a straight line and an arc."""

import cmath
import math
from itertools import product

import numpy as np

from .body import Complexes

SPACING = 0.01


def arcs_between(begin: complex, leaving: float, end: complex, arriving: float, radius: float) -> list[Complexes]:
    """Up to four, turning left or right at each end. Directions are angles."""
    ways = []
    for first, second in product((1, -1), repeat=2):
        hubs = begin + 1j * first * cmath.rect(radius, leaving), end + 1j * second * cmath.rect(radius, arriving)
        apart, crossing = abs(hubs[1] - hubs[0]), (first - second) * radius
        if apart < abs(crossing) + 1e-9:
            continue
        course = cmath.phase(hubs[1] - hubs[0]) + math.asin(crossing / apart)
        ways.append(
            np.concatenate(
                [_arc(hubs[0], first * radius, leaving, course), _arc(hubs[1], second * radius, course, arriving)]
            )
        )
    return ways


def _arc(hub: complex, radius: float, begin: float, end: float) -> Complexes:
    """To the left for a positive radius."""
    sweep = max((math.copysign(1, radius) * (end - begin) + 1e-6) % math.tau - 1e-6, 0)
    directions = begin + math.copysign(1, radius) * np.linspace(0, sweep, 1 + math.ceil(sweep * abs(radius) / SPACING))
    result: Complexes = hub - 1j * radius * np.exp(1j * directions)
    return result
