# SPDX-License-Identifier: GPL-3.0-or-later
"""The sub-panels of an animator's work, in its order."""

from typing import Any

from .. import export, revising, rig, schools, settings, skin
from ..baking import results
from ..settings.request import key_poses_of
from ..ui import acting, marks
from ..ui.solve_operators import solve_button
from ..ui.widgets import beside, labelled, optional, paragraph, picker, remover, section
from . import air, bones
from .main import Sidebar


class Step(Sidebar):
    """The base of a sub-panel. A subclass has `fill(layout, context, creature)`."""

    bl_parent_id = "UNDULA_PT_main"
    bl_options = {"DEFAULT_CLOSED"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        return settings.of(context.scene).active is not None

    def draw(self: Any, context: Any) -> None:
        self.fill(self.layout, context, settings.of(context.scene).active)


def draw_solve_again(layout: Any, creature: settings.Creature) -> None:
    """End a sub-panel that lies far down, where the top may have been scrolled away."""
    row = layout.row(align=True)
    if solve_button(row, "undula.solve", icon="PLAY") and not settings.is_in_air(creature):
        row.operator("undula.retime", icon="FILE_REFRESH")


class UNDULA_PT_creature(Step):
    bl_label = "Creature"
    bl_options = set()  # noqa: RUF012

    @staticmethod
    def fill(layout: Any, context: Any, creature: settings.Creature) -> None:
        column, is_whole = layout.column(), settings.is_whole(creature)
        if not is_whole:
            picker(column, creature, "preset")
        picker(column, creature.rig, "armature")
        bones.draw_choice(layout, context, creature)
        if is_whole:
            _draw_skeleton(layout, context, creature)
            return
        if creature.rig.armature is None and creature.start is None:
            picker(column, creature, "length")
        skin.interface.draw(layout, context, creature)
        if creature.rig.armature and (body := section(layout, "Bones")):
            rig.interface.draw_bones(body, context, creature)
        if body := section(layout, "Style"):
            _draw_style(body, context, creature)


def _draw_skeleton(layout: Any, context: Any, creature: settings.Creature) -> None:
    layout.row().prop(creature, "medium", expand=True)
    swims = not settings.is_in_air(creature)
    if creature.rig.armature is None:
        layout.operator("undula.add_ray" if swims else "undula.add_cat", icon="ADD")
    elif body := section(layout, "Bones"):
        bones.draw(body, context, creature)
    if swims and (body := section(layout, "Style")):
        bones.draw_style(body, creature)


def _draw_style(layout: Any, context: Any, creature: settings.Creature) -> None:
    column = labelled(layout)
    for name in ("waves", "beats", "stroke", "sidewind", "steady_head", "upright", "variety", "seed", "phase"):
        column.prop(creature, name)
    column, last = labelled(layout, align=True), len(creature.swings) - 1
    for index, swing in enumerate(creature.swings):
        label = {0: "Swing Head", last: "Tail"}.get(index, f"{index / last:.0%}") if last else "Swing"
        row = column.row(align=True)
        row.prop(swing, "degrees", text=label)
        remover(row, "swings", index)
    row = layout.row(align=True)
    row.operator("undula.add_swing", icon="ADD")
    row.operator("undula.vary", icon="COMMUNITY")


class OfBake(Step):
    """A fixed jump is the animator's own action, and no bake."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and not settings.is_jump(settings.of(context.scene).active)


class Swimming(Step):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and not settings.is_in_air(settings.of(context.scene).active)


class UNDULA_PT_flight(Step):
    bl_label = "Flight"
    bl_options = set()  # noqa: RUF012
    fill = staticmethod(air.draw)

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and settings.is_in_air(settings.of(context.scene).active)


class UNDULA_PT_route(Swimming):
    bl_label = "Route"
    bl_options = set()  # noqa: RUF012

    @staticmethod
    def fill(layout: Any, context: Any, creature: settings.Creature) -> None:
        column, is_whole = layout.column(), settings.is_whole(creature)
        if creature.school.enabled and creature.school.volume:
            paragraph(column, context, f'The school roams in "{creature.school.volume.name}".', "INFO")
            for name in ("ground", "obstacles"):
                picker(column, creature, name)
            return
        picker(column, creature, "kind")
        if creature.kind == "FOLLOW":
            picker(column, creature, "path", "swap_path")
        elif creature.kind == "CHASE":
            picker(column, creature, "prey")
        _draw_pose(column, creature, "start")
        if creature.kind == "REACH":
            _draw_pose(column, creature, "target")
        elif creature.kind in ("GAIT", "MANEUVER"):
            picker(column, creature, "goal")
        else:
            picker(column, creature, "width")
        if settings.sidewinds(creature):
            beside(column, "Side").prop(creature, "side", expand=True)
        if creature.ground or not is_whole:
            picker(column, creature, "ground")
        picker(column, creature, "obstacles")
        if creature.kind in ("FOLLOW", "CHASE") and creature.rig.armature and not creature.start:
            beside(column, "").prop(creature, "enter_winding", text="Start on Path" if is_whole else "Enter Winding")
        if creature.kind == "FOLLOW" and creature.key_poses:
            beside(column, "").prop(creature, "poses_on_path", text="Pass Key Poses")
        if creature.kind in ("REACH", "FOLLOW") and not creature.school.enabled:
            _draw_key_poses(layout, creature)


def _draw_pose(layout: Any, creature: settings.Creature, name: str) -> None:
    obj = getattr(creature, name)
    if settings.is_whole(creature):
        row = beside(layout, name.title())
        row.prop(creature, name, text="")
        if obj is None:
            row.operator("undula.add_posed_copy", text="", icon="ADD").use = name.upper()
    else:
        picker(layout, creature, name, None if obj and obj.type == "EMPTY" else f"swap_{name}")


def _draw_key_poses(layout: Any, creature: settings.Creature) -> None:
    is_whole = settings.is_whole(creature)
    for index, key in enumerate(key_poses_of(creature)):
        column = layout.box().column()
        picker(column, key, "pose", None if is_whole else "swap")
        row = column.row(align=True)
        optional(row, key, "use_frame", "frame", always=is_whole and key.pose == creature.rig.armature)
        if index:
            row.operator("undula.raise_key_pose", text="", icon="TRIA_UP").index = index
        remover(row, "key_poses", index)
    if is_whole:
        layout.operator("undula.add_posed_copy", text="Add Key Pose", icon="ADD").use = "KEY_POSE"
    else:
        layout.operator("undula.add_key_pose", icon="ADD")


class UNDULA_PT_school(Swimming):
    bl_label = "School"
    fill = staticmethod(schools.interface.draw)


class UNDULA_PT_acting(Swimming):
    bl_label = "Timing and Acting"

    @staticmethod
    def fill(layout: Any, context: Any, creature: settings.Creature) -> None:
        if creature.kind == "CHASE":
            paragraph(layout, context, "A chase keeps its prey's timing.", "INFO")
        else:
            _draw_timing(layout, creature)
            marks.draw(layout, context, creature)
        is_whole = settings.is_whole(creature)
        if creature.school.enabled:
            paragraph(layout, context, "Only a member that is taken out can look, bank or glide.", "INFO")
        elif body := section(layout, "Look, Bank and Glide", is_open=True, text="Bank and Glide" * is_whole):
            acting.draw(body, context, creature)
        if is_whole and (body := section(layout, "Other Bones", is_open=True)):
            bones.draw_layers(body, creature)
        draw_solve_again(layout, creature)


def _draw_timing(layout: Any, creature: settings.Creature) -> None:
    column = layout.column()
    row = beside(column, "Ease")
    row.prop(creature, "ease_in", text="In")
    row.prop(creature, "ease_out", text="Out")
    row = beside(column, "Speed")
    row.prop(creature, "speed", text="")
    row.prop_decorator(creature, "speed")  # the dot that keys it
    column.prop(creature, "momentum")
    for index, pause in enumerate(creature.pauses):
        row = column.row(align=True)
        row.prop(pause, "frame_start", text="Pause")
        row.prop(pause, "frame_end")
        remover(row, "pauses", index)
    layout.operator("undula.add_pause", icon="ADD")


class UNDULA_PT_revise(OfBake):
    bl_label = "Revise"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and not settings.of(context.scene).active.school.enabled  # type: ignore[union-attr]

    @staticmethod
    def fill(layout: Any, context: Any, creature: settings.Creature) -> None:
        revising.interface.draw(layout, context, creature)
        if len(creature.results) > 1:
            row = layout.row(align=True)
            row.operator("undula.step_motion", text="", icon="TRIA_LEFT").step = -1
            row.label(text=f"  Motion {creature.result_index + 1} of {len(creature.results)}")
            row.operator("undula.step_motion", text="", icon="TRIA_RIGHT").step = 1
            if cheaper := results.cheaper(creature):
                layout.label(text=f"Motion {cheaper[0] + 1} is {cheaper[1]:.0%} cheaper", icon="INFO")
        layout.operator("undula.clear_bake", icon="X")
        draw_solve_again(layout, creature)


class UNDULA_PT_deliver(OfBake):
    bl_label = "Deliver"

    @staticmethod
    def fill(layout: Any, context: Any, creature: settings.Creature) -> None:
        export.interface.draw(layout, context, creature)
        if creature.rig.armature:
            rig.interface.draw_keys(layout, context, creature)


CLASSES = (
    UNDULA_PT_creature,
    UNDULA_PT_flight,
    UNDULA_PT_route,
    UNDULA_PT_school,
    UNDULA_PT_acting,
    UNDULA_PT_revise,
    UNDULA_PT_deliver,
)
