# SPDX-License-Identifier: GPL-3.0-or-later
"""The Model sub-panel and its buttons."""

from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty

from .. import settings
from ..errors import SceneError
from ..panels import SubPanel
from . import binding, bones, generating


def _meshes(context: Any) -> list[Any]:
    chosen = [obj for obj in context.selected_objects if obj.type == "MESH"]
    return sorted(chosen, key=lambda obj: obj != context.active_object)


class _MakesRig(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012

    bones: IntProperty(
        name="Bones", description="The bones in the chain. 0 chooses", min=0, max=bones.MOST_BONES, soft_max=64
    )

    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        try:
            creature = settings.of(context.scene).active
            if creature is None:
                raise SceneError("Add an example or a creature first")
            bones.check(None)
            cls.require(context, creature)
        except SceneError as error:
            cls.poll_message_set(str(error))
            return False
        return True

    def execute(self: Any, context: Any) -> set[Any]:
        try:
            self.report({"INFO"}, self.make(context, settings.of(context.scene).active))
        except SceneError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class UNDULA_OT_add_body(_MakesRig):
    bl_idname = "undula.add_body"
    bl_label = "Add Body"
    bl_description = "Make a skinned, textured body from the preset, and animate that in place of a curve"

    @staticmethod
    def require(context: Any, creature: settings.Creature) -> None:
        generating.check(creature)

    def make(self, context: Any, creature: settings.Creature) -> str:
        return f'Added "{generating.add_body(creature, bones=self.bones or None).name}"'


class UNDULA_OT_bind_mesh(_MakesRig):
    bl_idname = "undula.bind_mesh"
    bl_label = "Rig Selected Mesh"
    bl_description = "Find the spine of the selected meshes, put a chain of bones in them, and animate that"

    swap: BoolProperty(name="Swap Ends", description="Take the other end for the head", options={"SKIP_SAVE"})

    @staticmethod
    def require(context: Any, creature: settings.Creature) -> None:
        if not _meshes(context):
            raise SceneError("Select the creature's mesh")

    def make(self, context: Any, creature: settings.Creature) -> str:
        rig: Any = binding.bind_mesh(creature, *_meshes(context), bones=self.bones or None, swap=self.swap)
        return f"Made {len(rig.data.bones) - 1} bones. The thickness is {creature.thickness:.1f} % of the length"


class UNDULA_PT_model(SubPanel):
    bl_label = "Model"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator("undula.add_body", icon="OUTLINER_OB_MESH")
        layout.operator("undula.bind_mesh", icon="MOD_ARMATURE")


CLASSES = (UNDULA_OT_add_body, UNDULA_OT_bind_mesh, UNDULA_PT_model)
