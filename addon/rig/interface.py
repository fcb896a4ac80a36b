# SPDX-License-Identifier: GPL-3.0-or-later
"""The rig's buttons and settings in the sidebar."""

from typing import Any

from .. import settings
from ..armature import shot, skeleton
from ..baking import actions
from ..flights import fixing, keys
from ..ui.operators import CreatureOperator, allowed, why_disabled
from ..ui.solve_operators import BUSY, SolveOperator, running, solve_button
from ..ui.widgets import labelled, section
from . import least_slip
from .game_set import GameSet


class UNDULA_OT_game_set(SolveOperator):
    bl_idname = "undula.game_set"
    bl_label = "Make Game Set"
    bl_description = "Make three seamless clips that blend: forward, left and right"
    pipeline = GameSet

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, BUSY if running() else why_disabled(context.scene, skeleton.require))


class UNDULA_OT_least_slip(SolveOperator):
    bl_idname = "undula.least_slip"
    bl_label = "Solve Both Ways"
    bl_description = "Solve on the rig's own joints and on a finer body, and keep the one that skates less"
    pipeline = least_slip.LeastSlip

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(
            cls, BUSY if running() else why_disabled(context.scene, least_slip.check) or why_disabled(context.scene)
        )


class UNDULA_OT_clear_bake(CreatureOperator):
    bl_idname = "undula.clear_bake"
    bl_label = "Clear Bake"
    bl_description = "Give the rig its own action and pose back, to edit them"

    @classmethod
    def poll(cls, context: Any) -> bool:
        creature = settings.of(context.scene).active
        if not (creature and (shot.is_baked(creature.rig) or shot.has_leftovers(creature))):
            is_covered = creature and keys.covers_bake(creature)
            return allowed(cls, fixing.COVERS if is_covered else "The rig is not playing a bake")
        return allowed(cls, why_disabled(context.scene, skeleton.require))

    def act(self, context: Any, creature: settings.Creature) -> None:
        actions.clear_bake(creature)


def draw_bones(layout: Any, context: Any, creature: settings.Creature) -> None:
    rig, column = creature.rig, labelled(layout)
    if rig.armature.type == "ARMATURE":
        for name in ("head_bone", "tail_bone", "root_bone"):
            column.prop_search(rig, name, rig.armature.data, "bones")
        column.prop(rig, "match_shot")


def draw_joints(layout: Any, context: Any, creature: settings.Creature) -> None:
    labelled(layout).prop(creature.rig, "joints")
    solve_button(layout, "undula.least_slip")


def draw_keys(layout: Any, context: Any, creature: settings.Creature) -> None:
    column = labelled(layout)
    column.prop(creature.rig, "tolerance")
    if settings.is_in_air(creature):
        return
    column.prop(creature.rig, "travel")
    if body := section(layout, "Game Clips"):
        column = labelled(body)
        for name in ("clip_frames", "clip_turn"):
            column.prop(creature.rig, name)
        solve_button(body, "undula.game_set", icon="NLA")


CLASSES = (UNDULA_OT_game_set, UNDULA_OT_least_slip, UNDULA_OT_clear_bake)
