"""The least change that makes a keyed flight physical, and how great it is."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...motion import Motion
from ...skeleton import Pose, kinematics
from ...solving import Flag, solve
from ..bones import transforms
from ..rigging.poses import angles
from ..skeletons import falls
from ..skeletons.poses import BonePoses
from .keyed import Keyed

EFFORT = 0.25  # the wish is a good start, and more starts end in the same motion
UNLIKE = 0.2  # the share by which a keyed height may differ from gravity's without a word


class Heights(NamedTuple):
    """Of the centre of mass at its highest, above the lower end of the flight."""

    keyed: float
    flown: float
    seconds: float  # in which gravity gives the keyed height

    @property
    def differ(self) -> bool:
        return abs(self.keyed - self.flown) > UNLIKE * self.flown


@dataclass(frozen=True, eq=False)
class Fix:
    """Check `motion.solved`."""

    keyed: Keyed
    motion: Motion
    wish: BonePoses
    places: Ints  # of the keyed bones, among those of these two

    @cached_property
    def _solved(self) -> BonePoses:
        return BonePoses.of(self.motion, np.linspace(0, 1, len(self.keyed.moves)))

    @property
    def arc(self) -> Floats:
        """The centre of mass in each frame."""
        first, last = self.keyed.centres[[0, -1]]
        result: Floats = first + self.keyed.air._arc(last - first, np.linspace(0, 1, len(self.keyed.moves)))
        return result

    @cached_property
    def changes(self) -> Floats:
        """(frames, bones, 4, 4): what each bone undergoes in the world. So it keeps what a skeleton cannot do."""
        found = (self._solved.moves @ transforms.inverse(self.wish.moves))[:, self.places]
        found[..., :3, 3] += (self.arc - replace(self.keyed, moves=found @ self.keyed.moves).centres)[:, None]
        found[[0, -1]] = np.eye(4)
        return found

    @property
    def fixed(self) -> Keyed:
        return replace(self.keyed, moves=self.changes @ self.keyed.moves)

    def seat(self, neutral: Floats, control: Floats) -> int:
        """The bone with mass whose change a control shares, by their matrices in the neutral pose."""
        body = np.flatnonzero(self.keyed.shares)
        return int(body[falls.nearest_bone(neutral[body], control, self.keyed.skeleton.length)])

    @property
    def shift(self) -> float:
        """The farthest that the centre of mass is moved."""
        return float(np.linalg.norm(self.arc - self.keyed.centres, axis=1).max())

    @property
    def turn(self) -> float:
        """The most that the hips are turned, in radians."""
        return float(angles(self._solved.rotations, self.wish.rotations)[:, self.places[self.keyed.hips]].max())

    @property
    def bends(self) -> Floats:
        """The most that each joint is changed, in radians."""
        layout = self.keyed.skeleton._layout
        old, new = (kinematics.relative(layout, each.rotations[:, self.places]) for each in (self.wish, self._solved))
        return np.append(0, angles(old, new)[:, 1:].max(axis=0))

    @property
    def heights(self) -> Heights | None:
        """There are none without gravity."""
        if (up := self.keyed.up) is None:
            return None
        keyed, pull = self.keyed.centres @ up, np.linalg.norm(np.asarray(self.keyed.air.gravity))
        ends = keyed[[0, -1]]
        seconds = np.sqrt(2 * (keyed.max() - ends) / pull).sum()
        return Heights(keyed.max() - ends.min(), (self.arc @ up).max() - ends.min(), seconds)


def fix(keyed: Keyed, *, progress: Callable[[float], object] | None = None, cancel: Flag | None = None) -> Fix:
    problem, places = keyed.problem()
    assert problem.skeleton
    wish = [each for each in problem.wish if isinstance(each, Pose)]
    positions, rotations = np.array([each.position for each in wish]), np.array([each.rotations for each in wish])
    motion = solve(problem, effort=EFFORT, progress=progress, cancel=cancel)
    return Fix(keyed, motion, BonePoses(problem.skeleton._layout, positions, rotations), places)
