"""Go on from kept frames with another motion, with no jump in place or in speed."""

from dataclasses import replace

import numpy as np

from ..geometry import plane, polyline, quaternions
from ..geometry.arrays import Floats, smooth_step
from ..motion import Dissipation, Motion
from . import bodies

FADE = 12  # frames in which a difference of velocity dies away
EASE = 24  # frames in which the old pace and the old acting give way to the new
MOST_LATE = 240  # frames within which the time that this gained or lost is made up
QUICKER, SLOWEST = 1.5, 0.5  # what is rounded off at a join: so many times the beat, and radians a frame at least
FINER = 4  # parts of a step or of a frame


def sampled(motion: Motion, times: Floats) -> Motion:
    """The motion with a step from each of these times to the next, and no timing."""
    steps = (polyline.middles(times) * motion.steps).astype(int).clip(0, motion.steps - 1)
    squares = np.diff(times * (len(times) - 1)) ** 2
    return replace(
        motion,
        **bodies.rows_at(motion, times),
        dissipation=Dissipation(motion.dissipation.inner[steps] * squares, motion.dissipation.outer[steps] * squares),
        periodic=False,
        keys=(),
        marks=np.zeros((0, 2)),
        timing=None,
        warp=None,
        alternatives=(),
    )


def gap(poses: Floats, pose: Floats) -> Floats:
    """How far each of the poses is from one, at its farthest point and in body lengths."""
    if poses.shape[-2] != len(pose):
        return np.full(poses.shape[:-2], np.inf)
    found: Floats = np.linalg.norm(poses - pose, axis=-1).max(axis=-1) / polyline.length(pose)
    return found


def miss(motion: Motion, point: Floats, *, is_flat: bool) -> float:
    """The body lengths by which the head misses a point. If `is_flat`, heights do not count."""
    ways = (motion.points[:, 0] - point) @ plane.projection(motion.up if is_flat else None)
    return float(np.linalg.norm(ways, axis=1).min() / motion._length)


def rest_of(motion: Motion, pose: Floats, passed: int) -> Motion:
    """What is left of a motion from where it is nearest to a pose, by which it has `passed` so many key poses."""
    times, keys = np.linspace(0, 1, FINER * motion.steps + 1), FINER * np.array(motion.keys[passed:], int)
    first = int(gap(motion.at(times[: keys.min(initial=len(times) - 1)]), pose).argmin())
    marks = motion.marks[motion.marks[:, 1] > times[first]]
    then = np.interp(times[first], np.r_[0, motion.marks[:, 1], 1], np.r_[0, motion.marks[:, 0], 1])
    begin = np.array([then, times[first]])
    rest = sampled(motion, times[first:])
    return replace(rest, keys=tuple((keys - first).tolist()), marks=(marks - begin) / (1 - begin))


def held(kept: Floats, new: Floats) -> Floats:
    """Rows for each frame: first the `kept` ones, and then the others of `new`, which set off as those end."""
    count = len(kept)
    before, miss = (kept - new[:count])[[max(count - 2, 0), -1]]
    return np.concatenate([kept, _faded(new[count:], miss, miss - before, EASE)])


def joined(kept: Motion, onward: Motion, frames: int) -> Motion:
    """One motion with a step for each frame: `kept`, which has that, and from its last pose so many of `onward`.

    The keys are the steps in which the key poses of `onward` are passed.
    """
    speed = _speeds(kept.points[-2:])[0]
    fine, due = _paced(onward, frames, speed)
    times, fade = fine[::FINER], min(FADE, max(due, 3))
    kept, new, outset = _alike(kept, sampled(onward, times), sampled(onward, fine[:3]))
    faded = [
        _faded(rows[1:], old[-1] - rows[0], _last_rate(old) - FINER * np.gradient(first, axis=0, edge_order=2)[0], fade)
        for old, rows, first in zip(*map(bodies.shapes, (kept, new, outset)), strict=True)
    ]
    steps = kept.steps + new.steps
    rates = (
        np.concatenate([getattr(each.dissipation, name) / each.steps**2 for each in (kept, new)]) * steps**2
        for name in ("inner", "outer")
    )
    keys = tuple(kept.steps + frame for frame in passing(onward, times))
    poses = bodies.strung(bodies.rows(kept), bodies.from_shapes(new, faded))
    whole = replace(new, **poses, up=kept.up, dissipation=Dissipation(*rates), keys=keys)
    if whole.skeleton:  # spacing would shift the dips of its speed off the turns of its stroke
        return _rounded(whole, kept.steps, due)
    # The fade hurries the body or holds it back, so its frames are spaced anew.
    speeds = _speeds(new.points[: min(EASE, due) + 1])
    speeds += (speed - speeds) * (1 - smooth_step(np.arange(len(speeds)) / fade))
    return _rounded(_respaced(whole, kept.steps, speeds), kept.steps, due)


def passing(motion: Motion, times: Floats) -> list[int]:
    """For each key pose, the first of the times that is nearest to it."""
    return [int(np.abs(times - key / motion.steps).round(9).argmin()) for key in motion.keys]


def arrivals(motion: Motion) -> list[float]:
    """The time of each mark of the motion's timing that has a point."""
    return [mark.time or 0 for mark in motion._schedule()[0].marks if mark.point is not None]


def _alike(*motions: Motion) -> list[Motion]:
    """The motions on the last one's skeleton, or else with normals unless they share a plane."""
    if skeleton := motions[-1].skeleton:
        return [replace(each, skeleton=skeleton) for each in motions]
    ups = quaternions.unit(np.array([each.up for each in motions]))
    if all(each.normals is None for each in motions) and (ups @ ups[0]).min() >= 1 - 1e-9:
        return list(motions)
    return [replace(each, normals=each._normals()) for each in motions]


def _spliced(motion: Motion, first: int, last: int, between: bodies.Rows) -> Motion:
    """The motion with other poses after the step `first` and before `last`."""
    before, after = bodies.part(motion, slice(first + 1)), bodies.part(motion, slice(last, None))
    return replace(motion, **bodies.strung(before, between, after))


def _paced(motion: Motion, frames: int, speed: float) -> tuple[Floats, int]:
    """The motion's time in each part of a frame, setting off at this speed, and the frame by which it is on time again.

    That is at its next stop or mark.
    """
    times = motion.frame_times(FINER * (frames - 1) + 1)
    stops, marks = np.flatnonzero(np.diff(times) <= 0), np.rint(motion.marks[:, 0] * (len(times) - 1))
    if len(marks) > frames / 4:  # a chase has one in every frame
        marks = np.array([2 * EASE * FINER])
    due = int(min(stops.min(initial=len(times) - 1), marks[marks > 0].min(initial=MOST_LATE * FINER)))
    planned = _speeds(motion.at(times[: due + 1]))
    if due < 2 * FINER or not planned.sum() > 0:
        return times, due // FINER
    if motion.skeleton:  # its speed dips as a stroke turns, and the dips must stay with the stroke, not with the frames
        spans = np.diff(times[: due + 1])
        outset = _speeds(motion.at([0, 1e-3 / motion.steps]))[0] * 1e3 * motion.steps
        planned = spans * max(outset, planned.sum() / spans.sum() / 2)
    middles, speed = np.arange(due) + 0.5, speed / FINER
    ease = min(EASE * FINER, due / 2, planned.sum() / speed if speed else np.inf)
    share = smooth_step(middles / max(ease, 1))
    speeds = speed * (1 - share) + planned * share
    make_up = planned * share * smooth_step((due - middles) / max(ease, 1))
    speeds = np.maximum(speeds + (planned.sum() - speeds.sum()) / make_up.sum() * make_up, 0)
    gone, wanted = (np.r_[0, each.cumsum()] / each.sum() for each in (planned, speeds))
    return np.r_[np.interp(wanted, gone, times[: due + 1]), times[due + 1 :]], due // FINER


def _respaced(motion: Motion, first: int, speeds: Floats) -> Motion:
    """The motion with about these speeds in the steps from `first` on, and the same poses before and after them."""
    last = first + len(speeds)
    own = _speeds(motion.points[first : last + 1])
    if len(speeds) < 2 or not (own.all() and speeds.all()):
        return motion
    make_up = speeds * np.sin(np.pi * (np.arange(len(speeds)) + 0.5) / len(speeds)) ** 2
    speeds = np.maximum(speeds + (own.sum() - speeds.sum()) / make_up.sum() * make_up, 0)
    times = np.interp(speeds.cumsum()[:-1], np.r_[0, own.cumsum()], np.arange(first, last + 1)) / motion.steps
    return _spliced(motion, first, last, bodies.rows_at(motion, times))


def _rounded(motion: Motion, first: int, due: int) -> Motion:
    """The motion without what is quicker than its beat, in the steps from `first` on and before `due` more.

    A body that takes a beat back would else do so in one frame.
    """
    begin, last = max(first - 2, 0), first + min(EASE, due, motion.steps - first)
    before = motion.points[max(first - EASE, 0) : first + 1]
    if last - first < 3 or len(before) < 3 or not (speed := np.linalg.norm(np.diff(before, axis=0))):
        return motion
    edges = np.diff(before, axis=1)
    beat = np.linalg.norm(np.diff(edges, 2, axis=0)) / max(np.linalg.norm(np.diff(edges, axis=0)), 1e-9 * speed)
    jerks = np.diff(np.eye(last - begin + 1), 3, axis=0)
    weights = (1 - smooth_step(np.linspace(0, 1, len(jerks)))) ** 2 / max(QUICKER * float(beat), SLOWEST) ** 6
    rough, free = jerks.T @ (weights[:, None] * jerks), slice(first - begin + 1, -1)
    change = np.linalg.solve(np.eye(len(rough))[free, free] + rough[free, free], rough[free])
    smoothed = [
        rows[first + 1 : last] - np.tensordot(change, rows[begin : last + 1], 1) for rows in bodies.shapes(motion)
    ]
    return _spliced(motion, first, last, bodies.from_shapes(motion, smoothed))


def _faded(rows: Floats, miss: Floats, rate: Floats, frames: int) -> Floats:
    """The rows that follow a join, at which they were off by `miss` and its `rate`. That is gone in so many frames."""
    since = np.arange(1, len(rows) + 1).reshape(-1, *[1] * miss.ndim)
    gone = (since / max(min(frames, len(rows)), 1)).clip(max=1)
    found: Floats = rows + (1 - smooth_step(gone)) * miss + since * (1 - gone) ** 3 * rate
    return found


def _last_rate(rows: Floats) -> Floats:
    """The change for each frame at the last row. A beat is too quick for the last two alone to tell."""
    terms = [np.diff(rows[-order - 1 :], order, axis=0)[0] / order for order in range(1, min(len(rows), 4))]
    rate: Floats = np.sum(terms, axis=0)
    size, last = float(np.linalg.norm(rate)), float(np.linalg.norm(terms[0]))
    return rate * min(1, 1.5 * last / size) if size else rate  # a body that has just stopped is still


def _speeds(poses: Floats) -> Floats:
    """How far the body's points move on average, from each pose to the next."""
    found: Floats = np.linalg.norm(np.diff(poses, axis=0), axis=-1).mean(axis=-1)
    return found
