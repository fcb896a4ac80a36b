# SPDX-License-Identifier: GPL-3.0-or-later
"""Pieces of layout that the panels share."""

import textwrap
from typing import Any

POPUP = 200  # pixels across a panel that is shown outside any region


def labelled(layout: Any, *, align: bool = False) -> Any:
    column = layout.column(align=align)
    column.use_property_split = True
    column.use_property_decorate = False
    return column


def beside(layout: Any, text: str) -> Any:
    """Return a row to the right of a label, which is narrow to leave room for an object's name."""
    split = layout.split(factor=0.27)
    split.label(text=text)
    return split.row(align=True)


def section(layout: Any, title: str, *, is_open: bool = False, text: str = "") -> Any:
    """Return the inside of a part that folds, or None while it is folded. `layout` must be as wide as the panel."""
    header, body = layout.panel(f"undula {title}", default_closed=not is_open)
    header.separator(factor=2)  # or its title would stand further out than those of the sub-panels
    header.label(text=text or title)
    return body


def picker(layout: Any, owner: Any, name: str, swap: str | None = None) -> None:
    row = beside(layout, owner.bl_rna.properties[name].name)
    row.prop(owner, name, text="")
    if swap:
        row.prop(owner, swap, text="", icon="ARROW_LEFTRIGHT")


def optional(row: Any, owner: Any, switch: str, name: str, *, always: bool = False) -> None:
    """Draw a tick box and the field that it turns on, which is greyed unless it counts `always`."""
    row.prop(owner, switch)
    field = row.row(align=True)
    field.active = always or getattr(owner, switch)
    field.prop(owner, name, text="")


def remover(row: Any, rows: str, index: int) -> None:
    button = row.operator("undula.remove_row", text="", icon="REMOVE")
    button.rows, button.index = rows, index


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    # Labels do not wrap. A character is about 6.5 pixels wide, and the icon and margins take 70.
    pixels = context.region.width / context.preferences.system.ui_scale if context.region else POPUP
    width = (pixels - (50 if icon == "NONE" else 70)) / 6.5
    column = layout.column(align=True)
    column.scale_y = 0.85
    for index, line in enumerate(textwrap.wrap(text, max(12, int(width)))):
        column.label(text=line, icon="BLANK1" if index and icon != "NONE" else icon, translate=False)
