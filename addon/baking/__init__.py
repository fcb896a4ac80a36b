# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn a motion into ordinary keyframes on a bevelled curve or a rig, which need no add-on to play."""

import bpy

import undula
from undula.animation.acting import layer

from ..errors import NotSolvedError, SceneError
from ..reading import acting, models, problems
from ..settings import Creature, is_whole, packing
from ..settings.creature import warn
from . import actions, keyed_curves
from .bodies import coasted, first_pose

__all__ = ["bake", "first_pose"]


def bake(
    creature: Creature,
    motion: undula.Motion,
    *,
    model: undula.Model | None = None,
    acts: bool = True,
    coasts: bool = True,
) -> bpy.types.Object:
    """Key a solved motion over the creature's frame range, in place of its last bake, and return the object.

    That is the creature's armature if it has one, or else a curve, whose bevel has the thickness of `model`.
    If it `acts`, the creature's acting is laid over the keys, and not over the motion that is stored.
    So is a skeleton's Momentum if it `coasts`.
    """
    if not motion.solved:
        raise NotSolvedError(motion)
    problems.check_bake(creature, motion.points.shape[1], acts=acts)
    model = model or models.read(creature)
    if bool(motion.skeleton) != is_whole(creature):
        kinds = ("a whole skeleton", "One Chain") if motion.skeleton else ("one chain", "Whole Skeleton")
        raise SceneError("This motion is of {}, but Moves is set to {}. Solve again".format(*kinds))
    first = first_pose(creature) if creature.rig.armature else None
    asked, left_out = acting.read(creature, first, motion, model) if acts else (None, [])
    shown = coasted(creature, motion) if acts and coasts else motion
    shown, remarks, touches = layer.act(shown, asked) if asked else (shown, [], [])
    if first:
        notes, warnings = actions.bake(creature, first, shown)
        if curve := keyed_curves.last_bake(creature):  # or the creature would be in the shot twice
            curve.hide_viewport = curve.hide_render = True
            if keyed_curves.ledger_of(curve.data, creature).edited():
                warnings.append(f'The keys that you set on the curve "{curve.name}" stay on it, and it is hidden.')
        creature.baked = creature.rig.armature
    else:
        notes, warnings = [], keyed_curves.bake(creature, shown, model)
    creature.notes, creature.warnings = "\n".join([*motion.notes, *left_out, *remarks, *notes]), ""
    warn(creature, touches + warnings)
    creature.solution = packing.pack(motion, model)
    return creature.baked
