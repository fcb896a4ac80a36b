"""How far a body goes and how often it beats: roughly before a solve, and measured after it."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..geometry import polyline
from ..geometry.arrays import Floats
from ..media import Medium
from ..model import Model
from ..motion import Motion
from ..solving import stride_of
from . import bodies
from .beats import count_cycles

Span = tuple[int, int]  # from a frame to a frame

_stride = lru_cache(maxsize=16)(stride_of)


class Trip(NamedTuple):
    length: float  # of the body, in scene units
    distance: float  # that its centre goes
    beats: float


def measured(motion: Motion) -> Trip:
    return Trip(motion._length, polyline.length(polyline.centre(bodies.spines(motion))), count_cycles(motion))


def estimated(length: float, distance: float, model: Model, medium: Medium | None = None) -> Trip:
    return Trip(length, distance, distance / length / _stride(model, medium))


def left_of(path: Floats, head: Floats) -> float:
    """The share of a path that lies ahead of a head. Where the path passes it twice, the first pass counts."""
    places = np.linspace(0, 1, 200)
    gaps = np.linalg.norm(polyline.sample(path, places) - head, axis=1)
    return 1 - float(places[np.argmax(gaps <= gaps.min() + polyline.length(path) / len(places))])


def bezier(controls: Floats, parts: int = 8) -> Floats:
    """Points along cubic pieces (pieces, 4, 3), so many on each."""
    t = np.linspace(0, 1, parts + 1)[1:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return np.vstack([controls[0, :1], *(weights @ controls)])


def still_frames(pauses: Sequence[Span], first: float, last: float) -> float:
    """How many of the steps from one frame to another lie in a pause. Pauses may overlap."""
    count, reached = 0.0, first
    for begin, end in sorted(pauses):
        if (more := min(end, last) - max(begin, reached)) > 0:
            count, reached = count + more, min(end, last)
    return count


def stretched(frame: float, pauses: Sequence[Span], old: Span, last: int) -> float:
    """Where a frame goes if a range is to end at `last`, and its pauses keep their length."""
    if frame <= old[0]:
        return frame
    first, before, still = old[0], still_frames(pauses, old[0], frame), still_frames(pauses, *old)
    return first + before + (frame - first - before) * (last - first - still) / max(old[1] - first - still, 1)


def usual_seconds(beats: float, slowest: float, fastest: float) -> float:
    """How long so many beats take at a tempo that is as many times the slowest as the fastest is of it."""
    return beats / math.sqrt(slowest * fastest)
