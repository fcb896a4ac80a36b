"""A swimmer's way through the water, with its beat averaged out."""

import numpy as np

from ...geometry import polyline, quaternions
from ...geometry.arrays import Floats, interpolated
from ...motion import Motion
from ..beats import count_cycles
from .poses import smoothed, steps_of

SPACING = 0.025  # body lengths
SHORTEST = 0.05  # body lengths of travel, below which there is no track
BLUR = 0.55  # strides: this leaves a quarter of a percent of the beat
LEAST_BLUR, MOST_BLUR = 0.15, 0.55  # body lengths
MOST_LAPS = 20  # of a cycle, on either side


def travel(motion: Motion) -> float:
    """Of the centre, in body lengths."""
    poses = steps_of(motion)
    return polyline.length(poses.centres) / poses.length


class Passage:
    """Everything is a function of the distance that the centre has come, in body lengths, so timing has no say."""

    def __init__(self, motion: Motion) -> None:
        poses, far = steps_of(motion), travel(motion)
        self.length = poses.length
        self._blur = np.clip(BLUR * far / max(count_cycles(motion), 1), LEAST_BLUR, MOST_BLUR) / SPACING
        centres, frames = poses.centres, poses.frames
        laps = min(int(np.ceil(6 * self._blur * SPACING / far)), MOST_LAPS) * motion.periodic
        if laps:  # begin so many cycles early, by running them backwards
            earlier = poses.rows(slice(None, None, -1)).repeated(laps + 1).rows(slice(None, motion.steps, -1))
            later = poses.repeated(laps + 1)
            centres = np.concatenate([earlier.centres, later.centres])
            frames = quaternions.aligned(np.concatenate([earlier.frames, later.frames]))
        gone = np.r_[0, polyline.edge_lengths(centres).cumsum()] / self.length
        self._gone = gone[laps * motion.steps :][: motion.steps + 1]
        self._grid = np.linspace(0, gone[-1], 2 + int(gone[-1] / SPACING))
        self._centres = interpolated(self._grid, gone, centres)
        self._frames = smoothed(interpolated(self._grid, gone, frames), self._blur)

    def distances(self, times: Floats) -> Floats:
        """At times of the motion, from 0 to 1."""
        return np.interp(times, np.linspace(0, 1, len(self._gone)), self._gone)

    def steady(self, distances: Floats) -> Floats:
        """Those of a shot's frames, without the surge of each beat."""
        steps = np.diff(distances)
        usual = (steps**2).sum() / steps.sum()  # a stop has no say in it
        return smoothed(distances, min(self._blur * SPACING / usual, len(distances)), trend=True)

    def frames(self, distances: Floats) -> Floats:
        """Each edge's mean frame: together, a body that lies along the track."""
        return quaternions.unit(interpolated(distances, self._grid, self._frames))

    def centres(self, distances: Floats) -> Floats:
        blurred = smoothed(self._centres, self._blur, trend=True)
        # Blurring cuts corners, and so would lead into what the body goes round. This puts that back.
        return interpolated(distances, self._grid, blurred + smoothed(self._centres - blurred, self._blur, trend=True))

    def turning(self, distances: Floats) -> Floats:
        """The curvature to the left about Z, in radians per body length."""
        line = smoothed(self._centres / self.length, 1.2 * self._blur, trend=True)
        ahead = np.gradient(line, self._grid, axis=0)
        return np.interp(distances, self._grid, np.cross(ahead, np.gradient(ahead, self._grid, axis=0))[:, 2])
