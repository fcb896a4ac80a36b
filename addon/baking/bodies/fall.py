# SPDX-License-Identifier: GPL-3.0-or-later
"""A rig that follows a flight. It has none of a swimmer's layers, since each would break the momentum."""

from functools import cached_property
from typing import Any

from undula.animation.skeletons import falls

from ...armature.skeleton import Floats
from ...skeletons import poses
from .tree import Tree


class Fall(Tree):
    @property
    def _cycle(self) -> Any:
        return None

    def _moves(self, times: Floats) -> Floats:
        return falls.meeting(self.motion, times, *self._posed)

    def _of_strokes(self, keyed: list[str]) -> list[str]:
        return []

    @cached_property
    def _posed(self) -> tuple[Floats, Floats]:
        return poses.of_flight(self._creature, self._rigged)
