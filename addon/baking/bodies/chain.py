# SPDX-License-Identifier: GPL-3.0-or-later
"""A rig whose spine follows a chain's motion."""

from typing import Any

import numpy as np

import undula
from undula.animation.bones import transforms

from ...armature.posing import Matrices
from ...armature.rig_pose import RigPose
from ...armature.shot import Samples
from .. import bone_matrices, remarks
from .base import Body


class Chain(Body):
    def __init__(self, creature: Any, first: RigPose, motion: undula.Motion) -> None:
        self._creature, self._first, self.motion = creature, first, motion
        self.obj, self.root, self.riders = first.skeleton.obj, first.skeleton.root, first.skeleton.riders
        self.samples = self.home = first.samples
        self.length, self.count = first.lengths.sum(), len(first.lengths)

    def targets(self, frames: int, *, is_cycle: bool, in_place: bool, is_clip: bool) -> Matrices:
        times = self.motion.frame_times(frames)
        return bone_matrices.targets(
            self._first, self.motion, times, is_cycle=is_cycle, in_place=in_place, is_clip=is_clip
        )

    def with_own_moves(self, wanted: Matrices, around: Samples) -> Matrices:
        return bone_matrices.with_own_moves(self._first, wanted, around)

    def ends(self) -> Matrices:
        bones, rests = self._first.skeleton, self.obj.data.bones
        return {
            name: transforms.apply(transforms.inverse(np.array(rests[name].matrix_local)), bones.joints[at : at + 2])
            for name, at in bones.segments.items()
        }

    def notes(self) -> list[str]:
        return remarks.notes(self._creature, self._first, self.motion)
