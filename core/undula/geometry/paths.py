"""How a body gets onto a path that it is to follow, and where a path was changed."""

import numpy as np

from ..errors import InputError
from . import plane, polyline
from .arrays import Floats

MOST_SMOOTHING = 2000
RELIEFS = 8  # for each body length of a path
BEFORE, AFTER = 0.5, 1.5  # body lengths of a path, around a change, in which the head's motion changes too
SPACING, SAME_PLACE = 0.05, 2e-3  # body lengths between the points at which paths are compared, and their leeway


def pose_on(path: Floats, lengths: Floats, max_curvatures: Floats | float) -> Floats:
    """A pose with edges of these lengths on the path's first stretch, its corners rounded until it can take them."""
    pose = polyline.sample(path, np.append(lengths[::-1].cumsum()[::-1], 0) / polyline.length(path))
    sharpest = np.minimum(1.5, 0.8 * max_curvatures * polyline.middles(lengths) / lengths.sum())
    for _ in range(MOST_SMOOTHING):
        if polyline.distinct(pose).all():
            pose = polyline.with_lengths(pose, lengths)
            tangents = np.diff(pose, axis=0) / lengths[:, None]
            if ((tangents[1:] * tangents[:-1]).sum(axis=1) >= np.cos(sharpest)).all():
                return pose
        pose[1:-1] = (pose[:-2] + 2 * pose[1:-1] + pose[2:]) / 4
    raise InputError("path", "doubles back on itself within its first body length; give a start pose")


def pose_behind(path: Floats, lengths: Floats) -> Floats:
    """A straight pose with its head on the path's first point, facing along it."""
    early = polyline.sample(path, np.linspace(0, min(1.0, 0.3 * lengths.sum() / polyline.length(path)), 32))
    ahead = early[np.linalg.norm(early - path[0], axis=1).argmax()]  # the last of them may be back at the first
    pose: Floats = path[0] - np.outer(np.append(0, lengths.cumsum()), plane.unit(ahead - path[0]))
    return pose


def entered(path: Floats, start: Floats, width: float, room: float) -> tuple[Floats, float, float]:
    """The path as the body takes it, the place of the start's head on it, and the place of the given first point.

    A start that lies on the path takes it from there. Any other is led to the path's first point.
    To lie on it, the head must be within `width`, and the rest within `room`.
    """
    total = polyline.length(path)
    places = np.linspace(0, min(1.5, total), 151)
    beginning = polyline.sample(path, places / total)
    head = float(places[np.linalg.norm(beginning - start[0], axis=1).argmin()])
    off = polyline.distances(start, beginning[places <= head + 0.3])
    if head >= 0.5 and off[0] <= width and off.max() <= room:
        return path, head, 0.0
    if np.linalg.norm(start[0] - polyline.sample(path, np.array([head / total]))[0]) <= width and head < 0.5:
        later = polyline.places(path) * total > head  # the head is already a little way along
        return np.concatenate([start[::-1], path[later]]), 1.0, 1.0 - head
    if (further := _place_further_on(path, start, width, room)) is not None:
        return path, further, 0.0
    return np.concatenate([start[::-1], path]), 1.0, 1.0 + float(np.linalg.norm(path[0] - start[0]))


def _place_further_on(path: Floats, start: Floats, width: float, room: float) -> float | None:
    """Of the head of a start that lies along the path, unless that has come round to its beginning by then."""
    total = polyline.length(path)
    places = np.linspace(0, total, 2 + int(100 * total))
    points = polyline.sample(path, places / total)
    gaps = np.linalg.norm(points - start[0], axis=1)
    head = float(places[gaps.argmin()])
    is_away = np.linalg.norm(start[0] - path[0]) > head / 2
    if not (is_away and gaps.min() <= width and 1 < head < total - SPACING):
        return None
    return (
        head if polyline.distances(start, points[(places > head - 1.3) & (places < head + 0.3)]).max() <= room else None
    )


def relief_along(places: Floats, heights: Floats, start: Floats, head: float, *, closed: bool) -> Floats:
    """Poses with the heights of the path under the body, as its head goes evenly from the place `head` to the end."""
    behind, last = polyline.places(start), head + places[-1] if closed else places[-1]
    heads = np.linspace(head, last, 2 + int(RELIEFS * abs(last - head)))
    under = np.interp(heads[:, None] - behind, places, heights, period=places[-1] if closed else None)
    poses = np.stack(np.broadcast_arrays(behind, 0.0, under), axis=-1)
    return poses if closed else np.concatenate([start[None], poses[1:]])


def carried(heads: Floats, old: Floats, new: Floats) -> tuple[tuple[int, int], Floats, Floats]:
    """How a motion goes with its path, given the head's place on the old one in each pose.

    Returns the first and the last pose around the change, the new places, and each pose's shift.
    """
    shifts, steps = np.zeros((len(heads), old.shape[1])), len(heads) - 1
    since, until, longer = _changed_stretch(old, new)
    begin, end = np.searchsorted(np.maximum.accumulate(heads), [since - BEFORE, until + AFTER]).tolist()
    if since >= until + min(longer, 0) or min(end, steps) - begin < 2:
        return (0, steps), heads, shifts
    middles: Floats = heads[begin + 1 : end] - 0.5
    shifts[begin + 1 : end] = _at(new, middles + np.interp(middles, [since, until], [0, longer])) - _at(old, middles)
    return (begin, min(end, steps)), heads + np.interp(heads, [since, until], [0, longer]), shifts


def _at(path: Floats, distances: Floats) -> Floats:
    """The points at so far along it."""
    known = np.append(0, polyline.edge_lengths(path).cumsum())
    return np.array([np.interp(distances, known, coordinate) for coordinate in path.T]).T


def _changed_stretch(old: Floats, new: Floats) -> tuple[float, float, float]:
    """From and until how far along it the old path differs from the new one, and how much longer that is."""
    lengths = polyline.length(old), polyline.length(new)
    along = np.arange(0, min(lengths), SPACING)
    # From the beginning, and then from the end.
    first, second = (_at(path, np.append(along, end - along)) for path, end in zip((old, new), lengths, strict=True))
    differs = (((first - second) ** 2).sum(axis=1) > SAME_PLACE**2).reshape(2, -1)
    since, before_end = (float(along[each.argmax() if each.any() else -1]) for each in differs)
    return since, lengths[0] - before_end, lengths[1] - lengths[0]
