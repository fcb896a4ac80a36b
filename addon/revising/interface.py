# SPDX-License-Identifier: GPL-3.0-or-later
"""The controls for keeping frames, polish and takes."""

from typing import Any

import bpy
from bpy.props import IntProperty, StringProperty

from ..errors import SceneError
from ..settings import Creature, is_in_air
from ..ui.operators import CreatureOperator, allowed, why_disabled
from ..ui.widgets import optional
from . import polish, takes


def draw(layout: Any, context: Any, creature: Creature) -> None:
    if not is_in_air(creature):
        row = layout.split(factor=0.68, align=True)
        row.active = creature.kind != "GAIT"
        optional(row, creature, "keep", "keep_frame")
    if layer := polish.layer_of(creature):
        layout.label(text=f"Keys go to {layer.name}", icon="NLA", translate=False)
    row = layout.row(align=True)
    if not layer:
        row.operator("undula.add_polish", icon="NLA")
    row.operator("undula.keep_take", icon="DUPLICATE")
    if creature.takes:
        layout.template_list("UNDULA_UL_takes", "", creature, "takes", creature, "take_index", rows=2)


class UNDULA_UL_takes(bpy.types.UIList):
    def draw_item(
        self,
        context: Any,
        layout: Any,
        data: Any,
        item: Any,
        icon: Any,
        active: Any,
        name: Any,
        index: Any = 0,
        *_: Any,
    ) -> None:
        row = layout.row(align=True)
        dot = "RADIOBUT_ON" if item.baked_as == data.baked_as else "RADIOBUT_OFF"
        row.operator("undula.switch_take", text="", icon=dot, emboss=False).index = index
        row.prop(item, "name", text="", emboss=False)
        row.prop(item, "show", text="", icon="GHOST_ENABLED" if item.show else "GHOST_DISABLED", emboss=False)
        row.operator("undula.remove_take", text="", icon="X", emboss=False).index = index


class UNDULA_OT_add_polish(CreatureOperator):
    bl_idname = "undula.add_polish"
    bl_label = "Add Polish"
    bl_description = "Add an NLA layer above the bake. What you key with I goes into it, and outlives every new solve"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, polish.check))

    def act(self, context: Any, creature: Creature) -> None:
        self.report({"INFO"}, f'Keys now go to "{polish.add_polish(creature).name}", on top of the bake')


class UNDULA_OT_keep_take(CreatureOperator):
    bl_idname = "undula.keep_take"
    bl_label = "Keep Take"
    bl_description = "Keep a copy of the bake, to compare and to go back to. Double-click its name to change that"

    name: StringProperty(name="Name", description="What to call the take", options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, takes.check_keep))

    def act(self, context: Any, creature: Creature) -> None:
        takes.keep_take(creature, self.name)


def _check_takes(creature: Creature) -> None:
    if not creature.takes:
        raise SceneError("Keep a take first")


class _OnTake(CreatureOperator):
    index: IntProperty(
        name="Take", description="Its place in the list, or -1 for the selected one", default=-1, options={"SKIP_SAVE"}
    )

    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, _check_takes))

    def chosen(self, creature: Creature) -> int:
        return int(creature.take_index if self.index == -1 else self.index)


class UNDULA_OT_switch_take(_OnTake):
    bl_idname = "undula.switch_take"
    bl_label = "Switch to Take"
    bl_description = "Make this take the bake, to play it or to go on from it. The present bake is kept as a take"

    def act(self, context: Any, creature: Creature) -> None:
        takes.switch_take(creature, self.chosen(creature))


class UNDULA_OT_remove_take(_OnTake):
    bl_idname = "undula.remove_take"
    bl_label = "Delete Take"
    bl_description = "Delete this take and its keys. The bake stays as it is"

    def act(self, context: Any, creature: Creature) -> None:
        takes.remove_take(creature, self.chosen(creature))


CLASSES = (UNDULA_UL_takes, UNDULA_OT_add_polish, UNDULA_OT_keep_take, UNDULA_OT_switch_take, UNDULA_OT_remove_take)
