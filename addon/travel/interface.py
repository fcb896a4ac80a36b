# SPDX-License-Identifier: GPL-3.0-or-later
"""The buttons under Your Own Wiggle."""

from typing import Any

from .. import settings
from ..ui.operators import CreatureOperator, allowed, why_disabled
from ..ui.widgets import labelled, paragraph
from . import carrier, lifting


def _wrong_mode(context: Any) -> str | None:
    # The undo steps of the other modes do not record the scene.
    return None if context.mode in ("OBJECT", "POSE") else "Switch to Object Mode first"


class UNDULA_OT_bake_travel(CreatureOperator):
    bl_idname = "undula.bake_travel"
    bl_label = "Make It Travel"
    bl_description = (
        "Move a curve or a rig that you animated on the spot as far as its wiggle really pushes it. "
        "Your keys stay as they are"
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, lifting.check) or _wrong_mode(context))

    def act(self, context: Any, creature: settings.Creature) -> None:
        for note in lifting.bake_travel(creature).notes:
            if note not in creature.warnings:
                self.report({"INFO"}, note)


class UNDULA_OT_clear_travel(CreatureOperator):
    bl_idname = "undula.clear_travel"
    bl_label = "Back on the Spot"
    bl_description = "Take the travel away, and keep your wiggle"

    @classmethod
    def poll(cls, context: Any) -> bool:
        creature = settings.of(context.scene).active
        travels = creature and carrier.of(lifting.wiggler(creature))
        return allowed(cls, _wrong_mode(context) if travels else "No travel is baked")

    def act(self, context: Any, creature: settings.Creature) -> None:
        lifting.clear_travel(creature)


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    scene = context.scene
    if reason := why_disabled(scene, lifting.check):
        paragraph(layout, context, reason, "ERROR")
    else:
        name, span = lifting.wiggler(creature).name, f"{scene.frame_start} to {scene.frame_end}"
        paragraph(layout, context, f'Animate "{name}" on the spot, in frames {span}.', "INFO")
    labelled(layout).prop(creature, "grip")
    column = layout.column(align=True)
    column.operator("undula.bake_travel", icon="FORWARD")
    column.operator("undula.clear_travel")
    for warning in creature.warnings.splitlines():
        if warning.startswith(lifting.VERDICT):
            paragraph(layout, context, warning, "ERROR")


CLASSES = (UNDULA_OT_bake_travel, UNDULA_OT_clear_travel)
