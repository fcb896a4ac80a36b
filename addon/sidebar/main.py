# SPDX-License-Identifier: GPL-3.0-or-later
"""The top of the sidebar, which no sub-panel pushes out of sight: the creatures, Solve, the frames and the notes."""

from typing import Any

import bpy

from .. import settings, tracks
from ..baking import results
from ..solving import preview, worker
from ..ui import jumps
from ..ui.operators import why_disabled
from ..ui.solve_operators import running
from ..ui.widgets import paragraph, section
from . import air, tempo


class Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Undula"


class UNDULA_PT_main(Sidebar):
    bl_label = "Undula"

    def draw(self, context: Any) -> None:
        worker.prepare()  # whoever sees the panel is likely to solve, and nobody else should pay for a process
        layout: Any = self.layout
        creature = settings.of(context.scene).active
        if creature is None:
            paragraph(layout, context, "Draw two poses or a path, and Undula finds the motion.", "INFO")
            column = layout.column(align=True)
            column.operator("undula.add_example", icon="CURVE_DATA").kind = "REACH"
            column.menu("UNDULA_MT_examples", text="More Examples")
            layout.operator("undula.add_creature", icon="ADD")
            tracks.interface.draw(layout, context, creature)
            return
        _draw_creatures(layout, settings.of(context.scene))
        if settings.is_jump(creature):
            jumps.draw(layout, context, creature)
            return
        _draw_solve(layout, context, creature)
        (air.draw_frames if settings.is_in_air(creature) else _draw_frames)(layout, context, creature)
        _draw_notes(layout, context, creature)


def _draw_frames(layout: Any, context: Any, creature: settings.Creature) -> None:
    row = layout.row(align=True)
    row.prop(creature, "frame_start", text="Start")
    row.prop(creature, "frame_end", text="End")
    row.operator("undula.fit_frames", text="", icon="TIME")
    tempo.draw(layout, context, creature)


def _draw_creatures(layout: Any, scene_settings: Any) -> None:
    if len(scene_settings.creatures) == 1:
        buttons = layout.row(align=True)
        buttons.prop(scene_settings.active, "name", text="")
    else:
        row = layout.row()
        row.template_list("UI_UL_list", "undula", scene_settings, "creatures", scene_settings, "active_index", rows=2)
        buttons = row.column(align=True)
    buttons.operator("undula.add_creature", text="", icon="ADD")
    buttons.operator("undula.duplicate_creature", text="", icon="DUPLICATE")
    buttons.operator("undula.remove_creature", text="", icon="REMOVE")
    buttons.menu("UNDULA_MT_examples", text="", icon="CURVE_DATA")


def _draw_solve(layout: Any, context: Any, creature: settings.Creature) -> None:
    scene_settings, no_preview = settings.of(context.scene), preview.why_not(creature)
    column = layout.column(align=True)
    row = column.row(align=True)
    row.scale_y = 1.5
    if batch := running():
        row.progress(factor=batch.progress, text=batch.label)
        row.operator("undula.cancel", text="", icon="CANCEL")
    else:
        row.operator("undula.solve", icon="PLAY")
        if len(scene_settings.creatures) > 1:
            row.operator("undula.solve_all")
    if swims := not settings.is_in_air(creature):
        row = column.row(align=True)
        toggle = row.row(align=True)
        toggle.active = not no_preview
        toggle.prop(scene_settings, "preview", toggle=True, icon="GHOST_ENABLED")
        row.operator("undula.retime", icon="FILE_REFRESH")
    if reason := why_disabled(context.scene):
        paragraph(layout, context, reason, "ERROR")
    elif swims and scene_settings.preview and (message := no_preview or preview.remark()):
        paragraph(layout, context, message, "INFO")


def _draw_notes(layout: Any, context: Any, creature: settings.Creature) -> None:
    result, notes = results.shown(creature), creature.notes.splitlines()
    for note in notes:
        if note in creature.warnings:
            paragraph(layout, context, note, "ERROR")
    if creature.school.enabled:
        where = "as a school"
    elif result is None:
        return
    else:
        where = "on the ground" if result.slip >= 0 else "in space" if result.in_space else "in a plane"
        where = "in the air" if settings.is_in_air(creature) else where
    if body := section(layout, "Notes", is_open=True, text=f"Solved {where}"):
        for note in notes:
            if note not in creature.warnings:
                paragraph(body, context, note, "INFO")


CLASSES = (UNDULA_PT_main,)
