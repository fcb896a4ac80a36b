# SPDX-License-Identifier: GPL-3.0-or-later
"""The rows and the buttons for stops, speeds and arrivals on the way."""

from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty

from undula.animation import bodies
from undula.geometry import polyline

from .. import settings
from ..errors import SceneError
from ..reading import curves, kept
from .widgets import optional, picker, remover

KINDS = (
    ("STOP", "Stop", "Stay for some frames where the head is now", "PAUSE", 0),
    ("SPEED", "Speed", "Go on at another speed from where the head is now", "FF", 1),
    ("ARRIVAL", "Arrival", "Be where the head is now in a given frame", "KEYFRAME", 2),
)
STOP = 12  # frames
SIZE = 0.1  # of a mark's empty, in body lengths
SAMPLES = 2000  # of a path, to find the point nearest to the head


class UNDULA_OT_add_mark(bpy.types.Operator):
    bl_idname = "undula.add_mark"
    bl_label = "Add Mark"
    bl_description = "Mark the head's present place with an empty. Move it or pick another object, and then Retime"
    bl_options = {"UNDO", "INTERNAL"}  # noqa: RUF012

    kind: EnumProperty(name="Kind", description="What happens at the mark", items=KINDS)

    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        cls.poll_message_set("Add a creature that does not chase")
        creature = settings.of(context.scene).active
        return creature is not None and creature.kind != "CHASE"

    def execute(self, context: Any) -> set[Any]:
        creature: Any = settings.of(context.scene).active
        frame = min(max(context.scene.frame_current, creature.frame_start), creature.frame_end)
        try:
            place = _head(creature, frame)
        except SceneError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        mark = creature.marks.add()
        mark.frame, mark.use_frame = frame, self.kind == "ARRIVAL"
        mark.hold = min(STOP, creature.frame_end - frame) if self.kind == "STOP" else 0
        mark.use_speed, mark.speed = (True, 0.5) if self.kind == "SPEED" else (False, 1)
        if place:
            mark.target = empty = bpy.data.objects.new(f"{creature.name} {self.kind.title()}", None)
            empty.location, empty.empty_display_size = place[0], SIZE * place[1]
            empty.empty_display_type, empty.show_name = "SPHERE", True
            context.scene.collection.objects.link(empty)
        return {"FINISHED"}


def _head(creature: Any, frame: int) -> tuple[Any, float] | None:
    """Return the head's place in a frame, on the path if there is one, and the body's length.

    Before a solve it is a guess at an even pace, or None without a path.
    """
    path, share = None, (frame - creature.frame_start) / max(creature.frame_end - creature.frame_start, 1)
    if creature.kind == "FOLLOW" and creature.path:
        drawn = curves.read_curve(creature.path, scene=creature.id_data, as_path=True)
        path = polyline.sample(drawn[:: -1 if creature.swap_path else 1], np.linspace(0, 1, SAMPLES))
    if not creature.solution:
        if path is None:
            return None
        first = min(creature.length / polyline.length(path), 1)
        return polyline.sample(path, np.array([first + share * (1 - first)]))[0], creature.length
    how = kept.record(creature)
    played = kept.frames_of(creature.solution, how)
    pose = bodies.spines(played, np.clip(frame - how.first, 0, played.steps))
    if path is None or creature.ground:  # a path may be drawn high above a ground
        return pose[0], polyline.length(pose)
    return path[np.linalg.norm(path - pose[0], axis=1).argmin()], polyline.length(pose)


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    for index, mark in enumerate(creature.marks):
        column = layout.box().column(align=True)
        row = column.row(align=True)
        picker(row, mark, "target")
        remover(row, "marks", index)
        if mark.target:
            optional(column.row(align=True), mark, "use_frame", "frame")
        else:
            column.prop(mark, "frame")
        column.prop(mark, "hold", text="Stop for Frames")
        optional(column.row(align=True), mark, "use_speed", "speed")
    row = layout.row(align=True)
    for kind, name, *_ in KINDS:
        row.operator("undula.add_mark", text=name, icon="ADD").kind = kind


CLASSES = (UNDULA_OT_add_mark,)
