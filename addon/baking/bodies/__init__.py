# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a motion puts the bones of a rig, be that one chain or a whole skeleton. The rest of a bake is the same."""

from typing import Any

import undula
from undula.animation.skeletons import coasting

from ...armature import rig_pose
from ...armature.rig_pose import RigPose
from ...settings import is_whole
from ...skeletons.reading import read_skeleton
from ...skeletons.rigged import Rigged
from .base import Body
from .chain import Chain
from .fall import Fall
from .tree import Tree

__all__ = ["Body", "Chain", "First", "coasted", "first_pose", "of"]

First = RigPose | Rigged


def first_pose(creature: Any) -> First:
    """Read the creature's rig as a bake needs it."""
    return read_skeleton(creature) if is_whole(creature) else rig_pose.start(creature)


def coasted(creature: Any, motion: undula.Motion) -> undula.Motion:
    """Return the motion with the creature's Momentum. That of a chain is in its timing already."""
    return coasting.coasted(motion, creature.momentum) if motion.skeleton and not motion._air else motion


def of(creature: Any, first: First, motion: undula.Motion) -> Body:
    if isinstance(first, Rigged):
        return (Fall if motion._air else Tree)(creature, first, motion)
    return Chain(creature, first, motion)
