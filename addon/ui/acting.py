# SPDX-License-Identifier: GPL-3.0-or-later
"""The controls of looks, banks and glides."""

from typing import Any

from ..settings import is_whole, sidewinds
from .widgets import beside, picker, remover


def draw(layout: Any, context: Any, creature: Any) -> None:
    column = layout.column()
    if creature.look_at or not is_whole(creature):  # a look needs a chain's neck
        picker(column, creature, "look_at")
    if creature.look_at and not is_whole(creature):
        row = beside(column, "Look")
        row.prop(creature, "look", text="")
        row.prop_decorator(creature, "look")  # the dot that keys it
        for name in ("look_height", "look_neck", "look_limit"):
            picker(column, creature, name)
    if sidewinds(creature):
        picker(column, creature, "loop_height")
    swims = not (creature.ground or sidewinds(creature))
    if swims:
        row = beside(column, "Bank")
        row.prop(creature, "bank", text="")
        if creature.kind == "FOLLOW":
            row.prop(creature, "use_tilt", toggle=True)
    for index, glide in enumerate(creature.glides):
        row = column.row(align=True)
        row.prop(glide, "frame_start", text="Glide")
        row.prop(glide, "frame_end")
        remover(row, "glides", index)
    if swims:
        layout.operator("undula.add_glide", icon="ADD")
