# SPDX-License-Identifier: GPL-3.0-or-later
"""A game set: cycles that go forward, left and right, and that blend."""

from functools import partial
from typing import Any

import numpy as np

import undula
from undula.animation.bones import clips, lines

from ..armature import rig_pose, skeleton
from ..baking import first_pose
from ..baking.clips import add_clip
from ..errors import NotSolvedError, SceneError
from ..reading import models, poses, problems, thickness
from ..reading.messages import scene_error
from ..settings import is_in_air, is_whole, sidewinds
from ..skeletons.reading import read_skeleton
from ..solving import pipeline


class GameSet(pipeline.Pipeline):
    def __init__(self, creature: Any) -> None:
        skeleton.require(creature)
        if is_in_air(creature):
            raise SceneError("A game set is made of swimming cycles. Choose In Water")
        try:
            gait = _of_skeleton(creature) if is_whole(creature) else _of_chain(creature)
        except undula.InputError as error:
            raise scene_error(creature, error) from None
        self.call = partial(clips.game_set, gait, creature.rig.clip_turn)

    def bake(self, creature: Any, solved: dict[str, undula.Motion]) -> dict[str, Any]:
        skeleton.require(creature)
        for motion in solved.values():
            if not motion.solved:
                raise NotSolvedError(motion)
        first, span = first_pose(creature), np.arange(1, creature.rig.clip_frames + 2)
        if sidewinds(creature):
            solved = {name: motion.raised(creature.loop_height / 100) for name, motion in solved.items()}
        return {name: add_clip(creature, first, motion, span, name) for name, motion in solved.items()}


def _of_chain(creature: Any) -> undula.Gait:
    first = rig_pose.start(creature)
    counts = rig_pose.edge_counts(creature, first, creature.point_count or poses.fewest_points(creature))
    start = lines.refined(first.flat, counts, first.up)  # a game steers its clips on the level
    model = rig_pose.suited(models.read(creature), len(start))
    space: Any = "3d" if creature.space == "SPACE" or model.stroke == "vertical" else "2d"
    problems.check_sidewinder(creature)
    gait = undula.Gait(
        start,
        model=model,
        limits=models.read_limits(creature, model),
        up=first.up,
        space=space,
        medium=models.medium(creature),
    )
    return thickness.from_skin(creature, first, gait)[0]


def _of_skeleton(creature: Any) -> undula.Gait:
    body, model = read_skeleton(creature).skeleton, models.read(creature)
    return undula.Gait(body.rest, skeleton=body, model=model, limits=models.read_limits(creature, model), up=body.back)


def make_game_set(creature: Any) -> dict[str, Any]:
    """Solve and key the cycles "Forward", "Left" and "Right", and return their actions by those names."""
    return pipeline.run(GameSet, creature)
