# SPDX-License-Identifier: GPL-3.0-or-later
"""The sidebar. What a newcomer needs comes first, and the rest sits in closed sub-panels."""

import textwrap
from typing import Any

import bpy

from . import settings
from .baking import last_bake
from .operators import obstacle


class _Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Undula"


class _SubPanel(_Sidebar):
    bl_parent_id = "UNDULA_PT_main"
    bl_options = {"DEFAULT_CLOSED"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        return settings.of(context.scene).active is not None


class UNDULA_PT_main(_Sidebar):
    bl_label = "Undula"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        scene_settings = settings.of(context.scene)
        creature = scene_settings.active
        if creature is None:
            _paragraph(layout, context, "Pose a body twice with curves, and Undula finds the motion between.", "INFO")
            layout.operator("undula.add_example", icon="CURVE_DATA")
            layout.operator("undula.add_creature", icon="ADD")
            return
        row = layout.row()
        row.template_list("UI_UL_list", "undula", scene_settings, "creatures", scene_settings, "active_index", rows=3)
        column = row.column(align=True)
        column.operator("undula.add_creature", text="", icon="ADD")
        column.operator("undula.remove_creature", text="", icon="REMOVE")
        column.separator()
        column.operator("undula.add_example", text="", icon="CURVE_DATA")

        layout.row().prop(creature, "kind", expand=True)
        column = layout.column()
        _picker(column, creature, "start", "swap_start")
        if creature.kind == "REACH":
            _picker(column, creature, "target", "swap_target")
        else:
            _picker(column, creature, "goal")

        column = _labelled(layout, align=True)
        column.prop(creature, "grip")
        column.prop(creature, "stiffness")
        column = _labelled(layout, align=True)
        column.prop(creature, "frame_start", text="Frame Start")
        column.prop(creature, "frame_end", text="End")

        row = layout.row()
        row.scale_y = 1.5
        row.operator("undula.solve", icon="PLAY")
        if reason := obstacle(context.scene):
            _paragraph(layout, context, reason, "ERROR")
        elif last_bake(creature):
            _paragraph(layout, context, f'Last bake: "{creature.baked.name}"', "CHECKMARK")
            for note in creature.notes.splitlines():
                _paragraph(layout, context, note, "INFO")


class UNDULA_PT_body(_SubPanel):
    bl_label = "Body"

    def draw(self, context: Any) -> None:
        creature: Any = settings.of(context.scene).active
        column = _labelled(self.layout)
        column.prop(creature, "thickness")
        column.prop(creature, "stretchy")
        row = column.row()
        row.active = creature.stretchy
        row.prop(creature, "stretch_resistance")


class UNDULA_PT_solver(_SubPanel):
    bl_label = "Solver"

    def draw(self, context: Any) -> None:
        column = _labelled(self.layout)
        for name in ("plane", "point_count", "steps"):
            column.prop(settings.of(context.scene).active, name)


def _labelled(layout: Any, *, align: bool = False) -> Any:
    column = layout.column(align=align)
    column.use_property_split = True
    column.use_property_decorate = False
    return column


def _picker(layout: Any, creature: settings.Creature, name: str, swap: str | None = None) -> None:
    # A narrow label leaves room for the object's name.
    split = layout.split(factor=0.2)
    split.label(text=creature.bl_rna.properties[name].name)
    row = split.row(align=True)
    row.prop(creature, name, text="")
    if swap:
        row.prop(creature, swap, text="", icon="ARROW_LEFTRIGHT")


def _paragraph(layout: Any, context: Any, text: str, icon: str) -> None:
    # Labels do not wrap. A character is about 6.5 pixels wide, and the icon and margins take 70.
    width = (context.region.width / context.preferences.system.ui_scale - 70) / 6.5
    column = layout.column(align=True)
    column.scale_y = 0.85
    for index, line in enumerate(textwrap.wrap(text, max(12, int(width)))):
        column.label(text=line, icon="BLANK1" if index else icon, translate=False)


CLASSES = (UNDULA_PT_main, UNDULA_PT_body, UNDULA_PT_solver)
