# SPDX-License-Identifier: GPL-3.0-or-later
"""What a bake asks of a rig and its motion."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, Self

import undula

from ...armature.posing import Matrices
from ...armature.shot import Samples


class Body(ABC):
    obj: Any
    motion: undula.Motion
    samples: Samples  # the rig beneath the bake, if nothing animates it
    home: Samples  # the same, but where a clip is played
    length: float  # in the world
    count: int  # of the bones that count towards the limit on keys
    root: str | None  # the bone that carries the travel
    riders: Collection[str]  # the bones that are keyed only so that they go along with the body
    aimed: Collection[str] = ()  # those that IK turns on from where they are keyed
    cycled: Collection[str] = ()  # those that play the user's own cycle

    def playing(self, motion: undula.Motion) -> Self:
        """Return the same rig with another motion of the same body, without reading it again."""
        other = copy.copy(self)
        other.motion = motion
        return other

    @abstractmethod
    def targets(self, frames: int, *, is_cycle: bool, in_place: bool, is_clip: bool) -> Matrices:
        """Return each driven bone's world matrix, when the motion is spread over so many frames."""

    def laid(self, frames: int) -> Matrices:
        """Return the `matrix_basis` of the bones that are `cycled`."""
        return {}

    @abstractmethod
    def with_own_moves(self, wanted: Matrices, around: Samples) -> Matrices:
        """Let each rider that the animator has posed or keyed keep its place on the body, frame by frame."""

    @abstractmethod
    def ends(self) -> Matrices:
        """Return the points by which a driven bone's error is measured, in its own space."""

    @abstractmethod
    def notes(self) -> list[str]:
        """Return what the animator is told after the bake."""
