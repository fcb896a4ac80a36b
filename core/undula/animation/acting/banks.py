"""Rolling about the track: into its turns, and as the path is tilted. Angles are right-handed about the way ahead."""

from typing import NamedTuple

import numpy as np

from ...geometry import polyline, quaternions
from ...geometry.arrays import Floats, smooth_step
from .passage import Passage
from .poses import STILL, AnyPoses, smoothed

STEEPEST = np.radians(40)  # at an amount of 1
CRUISE = 0.5  # body lengths a second. At this speed, a turn whose radius is one length takes 3/4 of the steepest bank
SETTLING = 0.2  # seconds over which the speed is blurred
STOPPING = 0.8  # seconds in which the body levels off for a stop
LEAD = 0.4  # how much the head rolls before the tail: at 1, each part would roll at the same spot
LEVELLING = 0.6  # body lengths around a pose that was given, within which the bank fades
SEARCH, SPACING = 0.75, 0.02  # body lengths of a path: how far from its last place the body is sought, and how finely


class Tilt(NamedTuple):
    path: Floats
    rolls: Floats  # rows of a place on it, from 0 to 1, and an angle


def into_turns(passage: Passage, distances: Floats, places: Floats, level_at: Floats, fps: float) -> Floats:
    """(F, N - 1): the bank of the edges at `places`, which is none at the distances `level_at`, or at rest."""
    speeds = smoothed(np.gradient(distances) * fps, SETTLING * fps)[:, None]
    turning = passage.turning(distances[:, None] + LEAD * (0.5 - places))
    apart = np.abs(distances[:, None] - level_at).min(axis=1, initial=np.inf, keepdims=True)
    frames, rests = np.arange(len(distances)), np.r_[-np.inf, np.flatnonzero(np.diff(distances) < STILL), np.inf]
    after = np.searchsorted(rests, frames)  # each rest lasts from its frame to the next
    from_rest = np.minimum(rests[after] - frames, frames - rests[after - 1] - 1)[:, None]
    shares = smooth_step(apart / LEVELLING) * smooth_step(from_rest / (STOPPING * fps))
    result: Floats = -STEEPEST * np.tanh(turning * 2 * speeds / (speeds + CRUISE)) * shares
    return result


def as_tilted(tilt: Tilt, poses: AnyPoses, *, is_closed: bool) -> Floats:
    """(F, N - 1): the path's tilt where the body is. It is followed from frame to frame, as a path may cross itself."""
    total = polyline.length(tilt.path) / poses.length
    count = 2 + int(total / SPACING)
    line, reach = polyline.sample(tilt.path, np.linspace(0, 1, count)), int(SEARCH / SPACING)
    centres, nearest, found = poses.centres, reach, []
    strides = np.r_[0, polyline.edge_lengths(centres)] / (SPACING * poses.length)
    for centre, stride in zip(centres, strides.astype(int), strict=True):
        tried = np.arange(nearest - reach, nearest + reach + stride + 1)
        rows = tried % (count - 1) if is_closed else tried.clip(0, count - 1)
        gaps = np.linalg.norm(line[rows] - centre, axis=1)
        nearest = (tried if is_closed else rows)[gaps.argmin()]
        found.append(nearest)
    moves = np.r_[True, polyline.edge_lengths(centres) > STILL * poses.length]  # the blur must not reach into a stop
    along = smoothed(np.array(found, float)[moves], 1.5, trend=True)[moves.cumsum() - 1, None] / (count - 1)
    along = along + LEAD * (0.5 - poses.places) / total
    laps = np.floor(along) * is_closed
    whole_turns = 2 * np.pi * np.round((tilt.rolls[-1, 1] - tilt.rolls[0, 1]) / (2 * np.pi))
    result: Floats = np.interp(along - laps, *tilt.rolls.T) + laps * whole_turns
    return result


def rolled(poses: AnyPoses, ahead: Floats, angles: Floats) -> AnyPoses:
    """Each edge turns about its mean direction `ahead`. So the beat rolls with the body, which stays on its track."""
    return poses.turned(quaternions.exp(angles[..., None] * ahead)).centred(poses.centres)
