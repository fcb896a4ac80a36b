# SPDX-License-Identifier: GPL-3.0-or-later
"""A rig that follows a flight. It has none of a swimmer's layers, since each would break the momentum."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from undula.animation.skeletons import falls

from ...armature import shot
from ...armature.posing import Matrices
from ...armature.shot import Samples
from ...armature.skeleton import Floats
from ...blender.wiring import Wiring
from ...skeletons import poses
from . import driven
from .tree import TRIALS, Tree


class Fall(Tree):
    @property
    def _cycle(self) -> Any:
        return None

    def _driven(self, wiring: Wiring, ours: list[int]) -> driven.Driven:
        return driven.with_ik(self._rigged, wiring, super()._driven(wiring, ours))

    def _seats(self, names: Iterable[str], times: Floats) -> Matrices:
        """Each control stands to its bone as the animator posed it, so that none jumps at the ends."""
        (posed_at, moves, shown), found = self._posed, super()._seats(names, times)
        for name, index in self._bones.segments.items():
            if name not in self._bones.twins and all(name in each.pose for each in shown):
                placed = np.concatenate([each.world @ each.pose[name] for each in shown])
                head = self._rigged.skeleton.bones[index].head
                found[name] = falls.seated(times, posed_at, moves[:, index], head, placed)
        return found

    def _tried(self) -> tuple[Floats, Floats, Samples]:
        first, span = self._creature.frame_start, self._creature.frame_end - self._creature.frame_start
        steps = np.round(np.array(TRIALS) * span)
        return steps / span, self._moves(steps / span), shot.over(self._creature, (first + steps).astype(int).tolist())

    def _moves(self, times: Floats) -> Floats:
        return falls.meeting(self.motion, times, *self._posed[:2])

    def _of_strokes(self, keyed: list[str]) -> list[str]:
        return []

    @cached_property
    def _posed(self) -> tuple[Floats, Floats, list[Samples]]:
        return poses.of_flight(self._creature, self._rigged)
