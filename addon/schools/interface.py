# SPDX-License-Identifier: GPL-3.0-or-later
"""The School panel and its buttons."""

from typing import Any

from .. import settings
from ..errors import SceneError
from ..schooling import request
from ..ui.operators import CreatureOperator, allowed, select_only, why_disabled
from ..ui.solve_operators import BUSY, SolveOperator, running, solve_button
from ..ui.widgets import paragraph, picker
from . import making, taking_out


def _in_object_mode(context: Any) -> str | None:
    # The undo steps of the other modes do not record the scene.
    return BUSY if running() else None if context.mode == "OBJECT" else "Switch to Object Mode first"


class UNDULA_OT_make_school(SolveOperator):
    bl_idname = "undula.make_school"
    bl_label = "Make School"
    bl_description = "Solve and bake many copies of this creature, which keep together and never touch"
    pipeline = making.MakeSchool

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, _in_object_mode(context) or why_disabled(context.scene, request.check))


def _check_school(creature: settings.Creature) -> None:
    if not (creature.school.enabled or creature.school.members):
        raise SceneError("This creature is not a school")


class UNDULA_OT_remove_school(CreatureOperator):
    bl_idname = "undula.remove_school"
    bl_label = "Remove School"
    bl_description = "Delete the members, and show the creature itself again. Keys that you set are kept as actions"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, _in_object_mode(context) or why_disabled(context.scene, _check_school))

    def act(self, context: Any, creature: settings.Creature) -> None:
        making.remove(creature)


class UNDULA_OT_take_out(CreatureOperator):
    bl_idname = "undula.take_out"
    bl_label = "Take Out"
    bl_description = "Make the selected member a creature of its own, with its keys and a path to edit"

    @classmethod
    def poll(cls, context: Any) -> bool:
        def check(creature: settings.Creature) -> None:
            _check_school(creature)
            taking_out.find(creature, context.active_object)

        return allowed(cls, _in_object_mode(context) or why_disabled(context.scene, check))

    def act(self, context: Any, creature: settings.Creature) -> None:
        new = taking_out.take_out(creature, context.active_object)
        select_only(context, new.path)
        self.report({"INFO"}, f'"{new.name}" is a creature of its own now. Edit its path, and solve')


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    school, column = creature.school, layout.column()
    for name in ("count", "spacing", "variety", "seed", "predators", "volume"):
        picker(column, school, name)
    if school.volume:
        picker(column, school, "distance")
    if school.enabled:
        if out := sum(row.is_out for row in school.members):
            paragraph(layout, context, f"{out} taken out", "INFO")
        solve_button(layout, "undula.solve", text="Solve School", icon="PLAY")
        row = layout.row(align=True)
        row.operator("undula.take_out")
        row.operator("undula.remove_school", text="Remove", icon="X")
        return
    solve_button(layout, "undula.make_school", icon="COMMUNITY")
    if (reason := why_disabled(context.scene, request.check)) and reason != why_disabled(context.scene):
        paragraph(layout, context, reason, "ERROR")


CLASSES = (UNDULA_OT_make_school, UNDULA_OT_take_out, UNDULA_OT_remove_school)
