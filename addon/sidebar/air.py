# SPDX-License-Identifier: GPL-3.0-or-later
"""What the sidebar shows of a creature in the air."""

from contextlib import suppress
from typing import Any

import undula
from undula.animation.skeletons import falls

from .. import settings
from ..blender.units import in_units
from ..errors import SceneError
from ..skeletons import flights
from ..ui.widgets import beside, labelled, paragraph, picker, remover

HINTS = {
    "FALL": "Key the rig as it takes off and as it lands. Undula invents what lies between.",
    "JUMP": "Key the jump as usual, and set the frames in which it takes off and lands.",
}


def draw_frames(layout: Any, context: Any, creature: settings.Creature) -> None:
    row = layout.row(align=True)
    row.prop(creature, "frame_start", text="Take-off")
    row.prop(creature, "frame_end", text="Landing")
    with suppress(SceneError, undula.InputError):  # Solve names the cause
        air = flights.air_of(creature)
        drop = "" if air.gravity is None else f", as long as a drop of {in_units(context.scene, falls.drop(air))}"
        paragraph(layout, context, f"{air.seconds:.2f} s{drop}")


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    layout.row().prop(creature, "flight", expand=True)
    paragraph(layout, context, HINTS[creature.flight], "INFO")
    if settings.is_jump(creature):  # its controls are at the top
        return
    column = layout.column()
    row = column.row()
    row.active = context.scene.use_gravity
    row.prop(creature, "use_gravity")
    column.prop(creature, "solid")
    for name in ("kind",) * (creature.kind != "REACH") + ("ground", "obstacles"):  # only to put them right
        if getattr(creature, name):
            picker(column, creature, name)
    if not creature.rig.match_shot:
        column.prop(creature.rig, "match_shot")
    labelled(layout).prop(creature, "neutral", text="Calm")
    _draw_poses(layout, creature)


def _draw_poses(layout: Any, creature: settings.Creature) -> None:
    column = layout.column()
    for name in ("start", "target"):
        row = beside(column, name.title())
        row.prop(creature, name, text="", placeholder="As keyed")
        if getattr(creature, name) is None:
            row.operator("undula.add_posed_copy", text="", icon="ADD").use = name.upper()
    for index, key in enumerate(creature.key_poses):
        row = column.row(align=True)
        split = row.split(factor=0.7, align=True)
        split.prop(key, "pose", text="")
        split.prop(key, "frame", text="")
        if index:
            row.operator("undula.raise_key_pose", text="", icon="TRIA_UP").index = index
        remover(row, "key_poses", index)
    layout.operator("undula.add_posed_copy", text="Add Key Pose", icon="ADD").use = "KEY_POSE"
