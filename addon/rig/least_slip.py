# SPDX-License-Identifier: GPL-3.0-or-later
"""Solve on the rig's own joints and on a finer body, and bake the one that skates less."""

from functools import partial
from typing import Any

import undula
from undula.animation import choice

from ..armature import rig_pose, skeleton
from ..baking import remarks
from ..errors import SceneError
from ..reading import problems
from ..settings import is_whole
from ..solving import pipeline


class LeastSlip(pipeline.Pipeline):
    def __init__(self, creature: Any) -> None:
        check(creature)
        self.problem, self._notes = problems.read(creature, "FINE")
        self._problems = {"FINE": self.problem, "BONES": problems.make_problem(creature, joints="BONES")}
        # Few joints may be unable to do what a finer body can, so they come second.
        self.call = partial(choice.solve_both, *(pipeline.call_for(creature, each) for each in self._problems.values()))

    def bake(self, creature: Any, results: list[pipeline.Solved]) -> undula.Motion:
        solved = dict(zip(self._problems, results, strict=False))
        check(creature)
        problems.check(creature)
        first = rig_pose.start(creature)
        slips = {joints: remarks.slip(first, motion) for joints, (motion, _) in solved.items() if motion.solved}
        best = min(slips, key=slips.__getitem__, default="FINE")
        motion = pipeline.finish(creature, self._problems[best], solved[best], self._notes)
        creature.rig.joints = best
        if other := next((joints for joints in slips if joints != best), None):
            way = "their own joints" if other == "BONES" else "a finer body"
            creature.notes += f"\nSolved on {way}, they would slip by {slips[other]:.0%}."
        return motion


def check(creature: Any) -> None:
    skeleton.require(creature)
    if is_whole(creature):
        raise SceneError("Solve Both Ways is for one chain. A whole skeleton is always solved on its own joints")


def solve_least_slip(creature: Any) -> undula.Motion:
    """Solve on the rig's own joints and on a finer body. Bake the one that skates less, and set `rig.joints` to it."""
    return pipeline.run(LeastSlip, creature)
