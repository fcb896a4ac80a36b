# SPDX-License-Identifier: GPL-3.0-or-later
"""The list of a whole skeleton's bones, and the buttons that only a skeleton has."""

from typing import Any

import bpy
from bpy.props import EnumProperty

from .. import settings
from ..armature import spine
from ..blender import surfaces
from ..settings.skeleton import RANGES
from ..skeletons import neutral, poses, reading, refusals, rows
from ..ui.operators import CreatureOperator, allowed, select_only, why_disabled
from ..ui.widgets import labelled, paragraph

USES = (
    ("KEY_POSE", "Key Pose", "A pose to pass on the way"),
    ("START", "Start", "The first pose"),
    ("TARGET", "Target", "The last pose"),
)


class _OnRig(CreatureOperator):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, refusals.check_rig))


class UNDULA_OT_scan_bones(_OnRig):
    bl_idname = "undula.scan_bones"
    bl_label = "Scan Again"
    bl_description = "List the bones of the rig as it is now. What you have set stays"

    def act(self, context: Any, creature: settings.Creature) -> None:
        surfaces.forget()
        reading.scan(creature)


class UNDULA_OT_take_neutral(_OnRig):
    bl_idname = "undula.take_neutral"
    bl_label = "Take Neutral Pose"
    bl_description = "Take the rig's present pose, beneath any bake, as the one that its ranges count from"

    def act(self, context: Any, creature: settings.Creature) -> None:
        neutral.take(creature)
        reading.scan(creature)
        self.report({"INFO"}, "Took the neutral pose")


class UNDULA_OT_reset_bone(_OnRig):
    bl_idname = "undula.reset_bone"
    bl_label = "Reset Bone"
    bl_description = "Forget what you have set of this bone and its partner"

    @classmethod
    def poll(cls, context: Any) -> bool:
        creature = settings.of(context.scene).active
        is_set = creature and creature.bone_index >= 0 and creature.bones[creature.bone_index].edited
        return allowed(cls, None if is_set else "Choose a bone that you have changed")

    def act(self, context: Any, creature: settings.Creature) -> None:
        rows.reset(creature, creature.bone_index)
        reading.refresh(creature)


class UNDULA_OT_add_posed_copy(_OnRig):
    bl_idname = "undula.add_posed_copy"
    bl_label = "Add Posed Copy"
    bl_description = "Add a copy of the rig as it is shown now. Move it, and pose it in Pose Mode"

    use: EnumProperty(name="Use", description="Which pose the copy shows", items=USES)

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and allowed(
            cls, None if context.mode == "OBJECT" else "Switch to Object Mode first"
        )

    def act(self, context: Any, creature: settings.Creature) -> None:
        copy = poses.add_copy(creature, next(name for key, name, _ in USES if key == self.use))
        if self.use == "KEY_POSE":
            key = creature.key_poses.add()
            key.pose, key.frame = copy, context.scene.frame_current
            creature.poses_on_path |= creature.kind == "FOLLOW"
            if settings.is_in_air(creature):  # where each is passed at its frame
                creature.key_poses.move(
                    len(creature.key_poses) - 1, sum(each.frame < key.frame for each in creature.key_poses)
                )
        else:
            setattr(creature, self.use.lower(), copy)
        select_only(context, copy)


class UNDULA_UL_bones(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, creature: Any, row: Any, icon: Any, owner: Any, name: Any) -> None:  # type: ignore[override]
        if settings.is_in_air(creature):
            split = layout.split(factor=0.62, align=True)
            left = split.row(align=True)
            tick = left.row(align=True)
            tick.enabled = row != creature.bones[0]
            tick.prop(row, "moves", text="")
            left.label(text=row.name, translate=False)
            split.prop(row, "mass", text="", emboss=False)
            return
        split = layout.split(factor=0.5, align=True)
        split.label(text=row.name, translate=False)
        if row == creature.bones[0]:
            split.label(text="Body", icon="BONE_DATA")
        else:
            split.prop(row, "role", text="", emboss=False)


def draw_choice(layout: Any, context: Any, creature: settings.Creature) -> None:
    rig = creature.rig
    layout.row().prop(creature, "moves", expand=True)
    if not settings.is_whole(creature) and rig.armature and spine.has_limbs(rig.armature, rig.head_bone, rig.tail_bone):
        paragraph(layout, context, "This rig has fins or limbs. Choose Whole Skeleton to swim with them.", "INFO")


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    if creature.rig.armature.type != "ARMATURE":
        return
    if creature.bones:
        layout.template_list("UNDULA_UL_bones", "", creature, "bones", creature, "bone_index", rows=6)
    if creature.bone_index > 0 or (creature.bone_index == 0 and settings.is_in_air(creature)):
        _draw_bone(layout.box(), creature, creature.bones[creature.bone_index])
    column = layout.column(align=True)
    column.operator("undula.scan_bones", icon="FILE_REFRESH")
    column.operator("undula.take_neutral", icon="ARMATURE_DATA")
    column = labelled(layout)
    for name in ("forward", "back"):
        column.prop(creature, name)
    column.prop_search(creature.rig, "root_bone", creature.rig.armature.data, "bones")
    if not settings.is_in_air(creature):
        column.prop(creature.rig, "match_shot")


def _draw_bone(layout: Any, creature: settings.Creature, row: Any) -> None:
    top = layout.row()
    top.label(text=row.name, translate=False)
    top.operator("undula.reset_bone", text="", icon="LOOP_BACK", emboss=False)
    column = labelled(layout)
    column.prop(row, "mass" if settings.is_in_air(creature) else "drag")
    if row == creature.bones[0]:
        return
    column.prop_search(row, "partner", creature, "bones", icon="MOD_MIRROR")
    if row.role in rows.MOVING:
        column.prop(row, "stiffness")
    if row.role not in ("LOCKED", "OWN"):
        column = layout.column(align=True)
        column.label(text=f"Range: {row.bl_rna.properties['source'].enum_items[row.source].name}")
        for name in RANGES:
            split = column.split(factor=0.4, align=True)
            split.label(text=row.bl_rna.properties[name].name)
            split.row(align=True).prop(row, name, text="")


def draw_style(layout: Any, creature: settings.Creature) -> None:
    column = labelled(layout)
    for name in ("symmetry", "beats", "neutral", "upright", "steady_head", "phase"):
        column.prop(creature, name, **({"text": "Steady Body"} if name == "steady_head" else {}))
    layout.operator("undula.vary", icon="COMMUNITY")


def draw_layers(layout: Any, creature: settings.Creature) -> None:
    column = labelled(layout)
    for name in ("cycle", "cycle_offset", "steer", "trail"):
        column.prop(creature.rig, name)


CLASSES = (
    UNDULA_OT_scan_bones,
    UNDULA_OT_take_neutral,
    UNDULA_OT_reset_bone,
    UNDULA_OT_add_posed_copy,
    UNDULA_UL_bones,
)
