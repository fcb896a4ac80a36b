"""Ways in the open from one place and direction to another: an arc, a straight line and an arc."""

import cmath
import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from ...geometry import plane, polyline
from ...geometry.arrays import Complexes, Floats
from ..body.planar import as_complex, as_pairs

SPACING = 0.12  # radians between the points of an arc
DEAD_AHEAD = 1e-6  # radians; a turn this near to a full one counts as none


def ways_between(ends: Floats, directions: Floats, radius: float, last_radius: float) -> list[tuple[Floats, float]]:
    """Each with the radians that it turns through.

    In space, they are laid level and in the plane that fits best, and then raised out of it to meet their ends.
    """
    if ends.shape[1] == 2:
        (begin, end), (leaving, arriving) = as_complex(ends), np.angle(as_complex(directions))
        return [
            (as_pairs(way), turn) for way, turn in _arcs_between(begin, leaving, end, arriving, (radius, last_radius))
        ]
    ways, spanned = [], np.array([*directions, ends[1] - ends[0]])
    normal = np.linalg.svd(spanned + 1e-3 * plane.axes(plane.Z)[[0, 1, 1]])[2][2]
    for axes in [plane.axes(plane.Z), plane.axes(normal)][: 1 + (abs(normal[2]) < 0.9)]:
        own, aims = ends @ axes.T, directions @ axes.T
        slopes = aims[:, 2] / np.maximum(np.hypot(aims[:, 0], aims[:, 1]), 0.3)
        for way, turn in ways_between(own[:, :2], aims[:, :2], radius, last_radius):
            t, length = polyline.places(way), polyline.length(way)
            # An end's slope dies out within a turn, and the rest of the rise is spread evenly.
            along = length * np.array([t, 1 - t])
            heights = (
                (slopes - (own[1, 2] - own[0, 2]) / max(length, radius))
                * [1, -1]
                @ (along * np.exp(-along / radius) * [1 - t, t])
            )
            raised = np.column_stack([way, heights + own[0, 2] + t * (own[1, 2] - own[0, 2])])
            climbs = np.abs(np.arctan(slopes) - math.atan2(own[1, 2] - own[0, 2], length)).sum()
            ways.append((raised @ axes, turn + climbs))
    return ways


def _arcs_between(
    begin: complex, leaving: float, end: complex, arriving: float, radii: tuple[float, float]
) -> Iterator[tuple[Complexes, float]]:
    """Turning left or right at each end. Directions are angles. With a last radius of 0, any arrival will do."""
    for first, second in product(*(sorted({radius, -radius}) for radius in radii)):
        hubs = begin + 1j * cmath.rect(first, leaving), end + 1j * cmath.rect(second, arriving)
        apart, crossing = abs(hubs[1] - hubs[0]), first - second
        if apart > abs(crossing) + 1e-9:
            course = cmath.phase(hubs[1] - hubs[0]) + math.asin(crossing / apart)
            (out, early), (into, late) = _arc(hubs[0], first, leaving, course), _arc(hubs[1], second, course, arriving)
            yield np.array(out + into), early + late
            if not second and early < DEAD_AHEAD:  # the straight way may be shorter than the body
                loop, turn = _arc(hubs[0], first, leaving, leaving - math.copysign(SPACING, first))
                yield np.array(loop + into), turn


def _arc(hub: complex, radius: float, begin: float, end: float) -> tuple[list[complex], float]:
    """Its points and its angle. It goes to the left for a positive radius."""
    side = math.copysign(1, radius)
    sweep = max((side * (end - begin) + DEAD_AHEAD) % math.tau - DEAD_AHEAD, 0) if radius else 0
    parts = 1 + int(sweep / SPACING)
    return [hub - 1j * cmath.rect(radius, begin + side * sweep * part / parts) for part in range(parts + 1)], sweep
