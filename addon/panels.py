# SPDX-License-Identifier: GPL-3.0-or-later
"""The sidebar. What a newcomer needs comes first, and the rest is in `subpanels`."""

from typing import Any

import bpy

from . import settings
from .baking import last_bake
from .operators import hindrance
from .widgets import labelled, paragraph, picker


class Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Undula"


class UNDULA_PT_main(Sidebar):
    bl_label = "Undula"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        scene_settings = settings.of(context.scene)
        creature = scene_settings.active
        if creature is None:
            paragraph(layout, context, "Draw two poses or a path, and Undula finds the motion.", "INFO")
            layout.operator("undula.add_example", icon="CURVE_DATA")
            layout.operator("undula.add_creature", icon="ADD")
            return
        row = layout.row()
        row.template_list("UI_UL_list", "undula", scene_settings, "creatures", scene_settings, "active_index", rows=3)
        column = row.column(align=True)
        column.operator("undula.add_creature", text="", icon="ADD")
        column.operator("undula.remove_creature", text="", icon="REMOVE")
        column.separator()
        column.operator_menu_enum("undula.add_example", "kind", text="", icon="CURVE_DATA")

        column = layout.column()
        picker(column, creature, "preset")
        picker(column, creature, "kind")
        _draw_request(layout, creature)
        column = labelled(layout, align=True)
        column.prop(creature, "frame_start", text="Frame Start")
        column.prop(creature, "frame_end", text="End")

        row = layout.row()
        row.scale_y = 1.5
        row.operator("undula.solve", icon="PLAY")
        if reason := hindrance(context.scene):
            paragraph(layout, context, reason, "ERROR")
        elif last_bake(creature):
            paragraph(layout, context, f'Last bake: "{creature.baked.name}"', "CHECKMARK")
            for note in creature.notes.splitlines():
                paragraph(layout, context, note, "INFO")


def _draw_request(layout: Any, creature: settings.Creature) -> None:
    column = layout.column()
    if creature.kind == "FOLLOW":
        picker(column, creature, "path", "swap_path")
    elif creature.kind == "CHASE":
        picker(column, creature, "prey")
    picker(column, creature, "start", "swap_start")
    if creature.kind == "REACH":
        is_empty = creature.target and creature.target.type == "EMPTY"
        picker(column, creature, "target", None if is_empty else "swap_target")
    elif creature.kind in ("GAIT", "MANEUVER"):
        picker(column, creature, "goal")
    else:
        column = labelled(layout, align=True)
        if creature.start is None:
            column.prop(creature, "length")
        column.prop(creature, "width")


CLASSES = (UNDULA_PT_main,)
