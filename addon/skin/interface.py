# SPDX-License-Identifier: GPL-3.0-or-later
"""The buttons that give a creature a body."""

from typing import Any

from bpy.props import BoolProperty, IntProperty

from .. import settings
from ..errors import SceneError
from ..ui.operators import CreatureOperator, allowed, why_disabled
from . import binding, bones, generating


def _meshes(context: Any) -> list[Any]:
    chosen = [obj for obj in context.selected_objects if obj.type == "MESH"]
    return sorted(chosen, key=lambda obj: obj != context.active_object)


class _MakesRig(CreatureOperator):
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012

    bones: IntProperty(
        name="Bones", description="The bones in the chain. 0 chooses", min=0, max=bones.MOST_BONES, soft_max=64
    )

    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        def check(creature: settings.Creature) -> None:
            bones.check(None)
            cls.require(context, creature)

        return allowed(cls, why_disabled(context.scene, check))


class UNDULA_OT_add_body(_MakesRig):
    bl_idname = "undula.add_body"
    bl_label = "Add Body"
    bl_description = "Make a skinned, textured body from the preset, and animate that in place of a curve"

    @staticmethod
    def require(context: Any, creature: settings.Creature) -> None:
        generating.check(creature)

    def act(self, context: Any, creature: settings.Creature) -> None:
        self.report({"INFO"}, f'Added "{generating.add_body(creature, bones=self.bones or None).name}"')


class _AddsAnimal(CreatureOperator):
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        def check(creature: settings.Creature) -> None:
            bones.check(None)
            generating.check(creature)

        return allowed(cls, why_disabled(context.scene, check))


class UNDULA_OT_add_ray(_AddsAnimal):
    bl_idname = "undula.add_ray"
    bl_label = "Add Ray"
    bl_description = "Make a rigged manta ray, and let its whole skeleton swim"

    def act(self, context: Any, creature: settings.Creature) -> None:
        self.report({"INFO"}, f'Added "{generating.add_ray(creature).name}"')


class UNDULA_OT_add_cat(_AddsAnimal):
    bl_idname = "undula.add_cat"
    bl_label = "Add Cat"
    bl_description = "Make a rigged cat, for a jump or a fall"

    def act(self, context: Any, creature: settings.Creature) -> None:
        self.report({"INFO"}, f'Added "{generating.add_cat(creature).name}"')


class UNDULA_OT_bind_mesh(_MakesRig):
    bl_idname = "undula.bind_mesh"
    bl_label = "Rig Selected Mesh"
    bl_description = "Find the spine of the selected meshes, put a chain of bones in them, and animate that"

    swap: BoolProperty(name="Swap Ends", description="Take the other end for the head", options={"SKIP_SAVE"})

    @staticmethod
    def require(context: Any, creature: settings.Creature) -> None:
        if not _meshes(context):
            raise SceneError("Select the creature's mesh")

    def act(self, context: Any, creature: settings.Creature) -> None:
        rig: Any = binding.bind_mesh(creature, *_meshes(context), bones=self.bones or None, swap=self.swap)
        count = sum(bone.use_deform for bone in rig.data.bones)
        self.report({"INFO"}, f"Made {count} bones. The thickness is {creature.thickness:.1f} % of the length")


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    if creature.rig.armature and creature.id_data in creature.rig.armature.users_scene and not _meshes(context):
        return  # neither could be pressed
    row = layout.row(align=True)
    row.operator("undula.add_body")
    row.operator("undula.bind_mesh")


CLASSES = (UNDULA_OT_add_body, UNDULA_OT_add_ray, UNDULA_OT_add_cat, UNDULA_OT_bind_mesh)
