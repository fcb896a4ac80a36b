"""Where on a path its key poses lie."""

import numpy as np

from ..errors import InputError
from ..geometry import polyline
from ..geometry.arrays import Floats
from ..geometry.passing import passing

SPACING = 0.02  # body lengths between the points at which a path is searched
BACKWARDS = 0.1  # body lengths that a pose's head may lie behind that of the pose before
LAST_LEG = 0.1  # body lengths that the head needs from the last pose to the path's end
SHORTEST_LEG = 0.3  # body lengths; a change of pose takes as long as so much of the way


def key_places(path: Floats, width: float, room: float, first_place: float, poses: list[Floats]) -> Floats:
    """How far along the path each pose's head is. Raises InputError for a pose that a body on it cannot take.

    The head must be within `width` of the path, and the rest within `room`.
    """
    total = polyline.length(path)
    along = np.linspace(0, total, 2 + int(total / SPACING))
    points = polyline.sample(path, along / total)
    places, before = total * passing(points, np.array([pose[0] for pose in poses]), 1.0), first_place
    for index, (pose, place) in enumerate(zip(poses, places, strict=True)):
        gaps, cause = polyline.distances(pose, path), None
        off, most = (gaps.max(), room) if gaps.max() > room else (gaps[0], width)
        if off > most:
            cause = f"strays {off:.0%} of the body's length from the path, where {most:.0%} is allowed"
        elif polyline.distances(pose, points[(along > place - 1.3) & (along < place + 0.3)]).max() > room:
            cause = "does not face along the path"
        elif place < before - BACKWARDS:
            cause = f"lies behind {'the key pose before it' if index else 'the start'} on the path"
        elif place > total - LAST_LEG:
            cause = "lies at the path's end; draw the path on beyond it"
        if cause:
            raise InputError("via", f"pose {index + 1} {cause}", index)
        before = place
    return places


def key_times(places: Floats, first_place: float, total: float) -> tuple[float, ...]:
    """When the poses at these places are passed, at an even pace."""
    legs = np.diff([first_place, *places, total]).clip(SHORTEST_LEG).cumsum()
    return tuple((legs[:-1] / legs[-1]).tolist())
