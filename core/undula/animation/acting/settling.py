"""A sidewinder lays its loops down when it rests."""

import numpy as np

from ...geometry.arrays import Floats, Ints, smooth_step

SETTLE = 0.3  # seconds in which the loops sink in a pause, or rise before its end
SETTING_OFF = 0.1  # body lengths of movement in which they rise from a pose that was given, or sink into one


def shares(
    points: Floats, length: float, still: Ints, fps: float, lies: tuple[bool, bool], *, is_cycle: bool
) -> Floats:
    """For each frame, how far up the loops are. In a pause they sink only once the body is `still`, so none drags."""
    frames = np.arange(len(points))
    moving = np.setdiff1d(frames, still[np.isin(still - 1, still) & np.isin(still + 1, still)])
    after = moving[np.searchsorted(moving, frames)] - frames
    before = frames - moving[np.searchsorted(moving, frames, "right") - 1]
    if not is_cycle:  # a pause at either end of the shot has no movement beyond it
        before = np.where((frames == before) & (0 in still), np.inf, before)
        after = np.where((frames + after == frames[-1]) & (frames[-1] in still), np.inf, after)
    span = np.maximum(SETTLE * fps, 1)
    found: Floats = 1 - smooth_step(before / span) * smooth_step(after / span)
    gone = np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=-1).mean(axis=1).cumsum()] / length
    for is_down, distances in zip(lies, (gone, gone[-1] - gone), strict=True):
        found = found * smooth_step(distances / SETTING_OFF) if is_down and not is_cycle else found
    return found
