# SPDX-License-Identifier: GPL-3.0-or-later
"""The buttons: thin shells over the scripting API."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import EnumProperty

from . import job, problems, settings
from .errors import NotSolvedError, SceneError
from .example import FRAMES, add_example


def hindrance(scene: bpy.types.Scene, check: Callable[[settings.Creature], None] = problems.check) -> str | None:
    """Return why the active creature fails the check, or None. Cheap enough for every redraw."""
    creature = settings.of(scene).active
    if creature is None:
        return "Add an example or a creature first"
    try:
        check(creature)
    except SceneError as error:
        return str(error)
    return None


def _refuse(operator: bpy.types.Operator, context: Any, error: Exception) -> set[Any]:
    """Report the cause, and select the object at fault."""
    obj = getattr(error, "object", None)
    # In the other modes, changing the active object would strand the one being edited.
    if obj and context.mode == "OBJECT" and obj in context.view_layer.objects.values():
        for other in context.selected_objects:
            other.select_set(False)
        obj.select_set(True)
        context.view_layer.objects.active = obj
    operator.report({"ERROR"}, str(error))
    return {"CANCELLED"}


class UNDULA_OT_solve(bpy.types.Operator):
    bl_idname = "undula.solve"
    bl_label = "Solve"
    bl_description = "Find the motion that wastes the least energy, and bake it to keyframes in place of the last one"
    bl_options = {"UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        reason = hindrance(context.scene)
        if reason:
            cls.poll_message_set(reason)
        return reason is None

    def execute(self, context: Any) -> set[Any]:
        creature = settings.of(context.scene).active
        assert creature is not None
        if context.window:
            context.window.cursor_set("WAIT")
        try:
            job.solve(creature)
        except (SceneError, NotSolvedError) as error:
            return _refuse(self, context, error)
        finally:
            if context.window:
                context.window.cursor_set("DEFAULT")
        self.report({"INFO"}, f'Baked "{creature.baked.name}", frames {creature.frame_start} to {creature.frame_end}')
        return {"FINISHED"}


class UNDULA_OT_retime(bpy.types.Operator):
    bl_idname = "undula.retime"
    bl_label = "Retime"
    bl_description = "Bake the last motion again with the present frames and timing. It needs no new solve"
    bl_options = {"UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        reason = hindrance(context.scene, job.check_retime)
        if reason:
            cls.poll_message_set(reason)
        return reason is None

    def execute(self, context: Any) -> set[Any]:
        creature = settings.of(context.scene).active
        assert creature is not None
        try:
            job.retime(creature)
        except SceneError as error:
            return _refuse(self, context, error)
        self.report({"INFO"}, f'Retimed "{creature.baked.name}"')
        return {"FINISHED"}


class _AddsToScene(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        # The undo steps of the other modes do not record the scene.
        cls.poll_message_set("Switch to Object Mode first")
        return context.mode == "OBJECT"


class UNDULA_OT_add_example(_AddsToScene):
    bl_idname = "undula.add_example"
    bl_label = "Add Example"
    bl_description = "Add a snake near the 3D cursor, posed and ready to solve"

    kind: EnumProperty(name="Motion", description="What the snake is asked to do", items=settings.KINDS)

    def execute(self, context: Any) -> set[Any]:
        scene = context.scene
        # In a fresh file, let playback loop over the example. Never retime somebody's shot.
        if (scene.frame_start, scene.frame_end) == (1, 250) and not bpy.data.actions:
            scene.frame_end = FRAMES
        add_example(self.kind, scene=scene)
        return {"FINISHED"}


class UNDULA_OT_add_creature(_AddsToScene):
    bl_idname = "undula.add_creature"
    bl_label = "New Creature"
    bl_description = "Animate your own curves. If two are selected, the one selected last is the target"

    def execute(self, context: Any) -> set[Any]:
        creature = settings.add_creature(scene=context.scene)
        chosen = [obj for obj in context.selected_objects if obj.type == "CURVE"]
        chosen.sort(key=lambda obj: obj == context.active_object)
        if len(chosen) == 1:
            creature.start = chosen[0]
        elif len(chosen) == 2:
            creature.start, creature.target = chosen
        return {"FINISHED"}


class UNDULA_OT_remove_creature(bpy.types.Operator):
    bl_idname = "undula.remove_creature"
    bl_label = "Remove Creature"
    bl_description = "Forget this creature's settings. Its curves and its bake stay in the scene"
    bl_options = {"UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("There is no creature to remove")
        return settings.of(context.scene).active is not None

    def execute(self, context: Any) -> set[Any]:
        creature = settings.of(context.scene).active
        assert creature is not None
        settings.remove_creature(creature)
        return {"FINISHED"}


CLASSES = (UNDULA_OT_solve, UNDULA_OT_retime, UNDULA_OT_add_example, UNDULA_OT_add_creature, UNDULA_OT_remove_creature)
