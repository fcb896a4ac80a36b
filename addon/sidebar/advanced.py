# SPDX-License-Identifier: GPL-3.0-or-later
"""The last sub-panel: the physics, the solver, and motion that is not solved here."""

from typing import Any

from .. import rig, settings, tracks, travel
from ..baking import results
from ..reading import models, thickness
from ..ui.widgets import labelled, paragraph, section
from . import plot
from .steps import OfBake, draw_solve_again


def _draw_physics(layout: Any, context: Any, creature: settings.Creature) -> None:
    if settings.is_whole(creature):  # its skin tells the rest
        column = labelled(layout)
        for name in ("stiffness",) if settings.is_in_air(creature) else ("grip", "stiffness"):
            column.prop(creature, name)
        return
    if creature.rig.armature:
        labelled(layout).prop(creature, "measure_skin")
        labelled(layout).prop(creature.rig, "clear_fins")
    if measured := thickness.last_measured(creature):
        paragraph(layout, context, measured, "INFO")
    column = labelled(layout)
    by_hand = column.column()
    by_hand.active = not measured
    by_hand.prop(creature, "shape")
    row = by_hand.row()
    row.active = not models.has_drawn_thickness(creature)
    row.prop(creature, "thickness")
    for name in ("grip", "stiffness"):
        column.prop(creature, name)
    spatial = column.column()
    spatial.active = creature.space != "PLANE"
    for name in ("vertical_stiffness", "twist_stiffness", "flatness"):
        spatial.prop(creature, name)
    column.prop(creature, "stretchy")
    row = column.row()
    row.active = creature.stretchy
    row.prop(creature, "stretch_resistance")


def _draw_limits(layout: Any, context: Any, creature: settings.Creature) -> None:
    column = labelled(layout)
    for name in ("head_first", "solid"):
        column.prop(creature, name)
    if not settings.is_whole(creature):
        column.prop(creature, "limit_curvature")
        row = column.row()
        row.active = creature.limit_curvature
        row.prop(creature, "max_curvature")


def _draw_solver(layout: Any, context: Any, creature: settings.Creature) -> None:
    column, is_whole = labelled(layout), settings.is_whole(creature)
    for name in ("steps",) if is_whole else ("space", "belly_down", "plane", "point_count", "steps"):
        column.prop(creature, name)
    if creature.rig.armature and not is_whole:
        rig.interface.draw_joints(layout, context, creature)


def _draw_energy(layout: Any, context: Any, creature: settings.Creature) -> None:
    result = results.shown(creature)
    if result is None:
        paragraph(layout, context, "Solve first.", "INFO")
        return
    column = layout.column(align=True)
    cost, first = f"{result.cost:.4g}", creature.results[0].cost
    if creature.result_index and first:
        cost += f" ({result.cost / first - 1:+.1%})"
    rows = [("Cost", cost), ("Cycles", f"{result.cycles:g}")]
    if result.slip >= 0:
        rows.append(("Slip", f"{result.slip:.2%}"))
    for name, value in rows:
        split = column.split(factor=0.4)
        split.label(text=name)
        split.label(text=value)
    column.label(text="Dissipation along the trip")
    plot.draw(layout, result.rates)


SECTIONS = {
    "Physics": _draw_physics,
    "Limits": _draw_limits,
    "Solver": _draw_solver,
    "Energy": _draw_energy,
    "Your Own Wiggle": travel.interface.draw,
    "Tracked Animal": tracks.interface.draw,
}
IN_AIR = ("Physics", "Solver")


class UNDULA_PT_advanced(OfBake):
    bl_label = "Advanced"

    @staticmethod
    def fill(layout: Any, context: Any, creature: settings.Creature) -> None:
        for title, draw in SECTIONS.items():
            if (title in IN_AIR or not settings.is_in_air(creature)) and (body := section(layout, title)):
                draw(body, context, creature)
        draw_solve_again(layout, creature)


CLASSES = (UNDULA_PT_advanced,)
