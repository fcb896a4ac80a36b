"""Coasting: the beat dies away, and the body slows along its track. A burst makes up the lost ground."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats, Ints, dots, smooth_step
from .passage import Passage
from .poses import AnyPoses

EASE = 0.5  # seconds in which the beat dies away, or picks up
SLOWING, DECAY = 0.55, 1.5  # the share of its speed that a long glide loses, and the seconds that this takes
BURST = 0.4  # the most that a burst adds to the speed
LEAST = 0.5  # of its slowing, that a glide keeps even if earlier frames must pay for it
SHORTEST = 4  # frames


def plan(
    glides: Sequence[tuple[int, int]], fixed: Ints, count: int, fps: float, *, is_end_free: bool
) -> tuple[Floats, Floats]:
    """For each of `count` frames: how much the body glides, and which frame of the solved motion it has got to.

    The `fixed` frames, and the first and the last, keep their time. They keep their pose too, unless `is_end_free`.
    """
    frames, ease = np.arange(count, dtype=np.float64), max(EASE * fps, SHORTEST)
    weights, lag = np.zeros(count), np.zeros(count)
    spans = _joined(glides, ease)
    for begin, end in pairwise(np.unique(np.r_[0, fixed, count - 1]).tolist()):
        inside = [(max(first, begin), min(last, end)) for first, last in spans]
        inside = [(first, last) for first, last in inside if last - first >= SHORTEST]
        free_from: float = begin
        for index, (first, last) in enumerate(inside):
            until = inside[index + 1][0] if index + 1 < len(inside) else end
            short = min(ease, (until - first) / 2)
            release = last if is_end_free and last == count - 1 else min(last, until - short)
            held = smooth_step((frames - first) / min(short, release - first)) * smooth_step(
                (release + short - frames) / short
            )
            lost = SLOWING * held * -np.expm1(-np.maximum(frames - first, 0) / (DECAY * fps))
            # The burst comes afterwards, so that earlier frames stay. Only what has no room there comes before.
            room = 2 * (release - first) + short
            after = BURST * _bump(frames, release, min(release + room, until))
            before = BURST * _bump(frames, max(first - room, free_from), first + short)
            lost *= min(1, max(after.sum() / lost.sum(), min(LEAST, (after.sum() + before.sum()) / lost.sum())))
            after *= min(1, lost.sum() / max(after.sum(), 1e-12))
            before *= (lost.sum() - after.sum()) / max(before.sum(), 1e-12)
            weights, lag, free_from = weights + held, lag + (lost - after - before).cumsum(), release
    return weights, frames - lag.round(9)


def held(poses: AnyPoses, passage: Passage, distances: Floats, weights: Floats) -> AnyPoses:
    """The poses, eased by their weights into ones that lie along the track."""
    own, mean = poses.frames, passage.frames(distances)
    mean *= np.copysign(1, dots(own, mean))[..., None]
    turns = quaternions.log(quaternions.product(mean, quaternions.inverse(own)))
    centres = poses.centres
    centres += weights[:, None] * (passage.centres(distances) - centres)
    return poses.turned(quaternions.exp(weights[:, None, None] * turns)).centred(centres)


def _joined(glides: Sequence[tuple[int, int]], gap: float) -> list[tuple[int, int]]:
    """In order, and as one where there is no time to beat between them."""
    found: list[tuple[int, int]] = []
    for first, last in sorted(glides):
        if found and first < found[-1][1] + gap:
            found[-1] = found[-1][0], max(found[-1][1], last)
        else:
            found.append((first, last))
    return found


def _bump(frames: Floats, begin: float, end: float) -> Floats:
    result: Floats = smooth_step(3 * np.minimum(frames - begin, end - frames) / max(end - begin, 1))
    return result
