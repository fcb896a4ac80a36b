# SPDX-License-Identifier: GPL-3.0-or-later
"""The controls of Fix This Jump, and the arcs and ghosts that show a fix before it is keyed."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.props import EnumProperty

from .. import settings
from ..armature.skeleton import Floats
from ..blender import fcurves
from ..blender.callbacks import listen, redraw, unlisten
from ..errors import SceneError
from ..flights import fixing, keys
from ..solving.pipeline import FixJump
from ..solving.preview import RESETS
from .ghosts import GHOST, TRACK, draw_lines
from .operators import CreatureOperator, allowed, why_disabled
from .solve_operators import BUSY, SolveOperator, running
from .widgets import labelled, paragraph

KEYED = (0.7, 0.7, 0.7, 0.8)
GHOSTS = 7
ENDS = (("TAKE_OFF", "Take-off", "The last frame on the ground"), ("LANDING", "Landing", "The first frame back on it"))
FRAMES = {"TAKE_OFF": "frame_start", "LANDING": "frame_end"}


class Arcs(NamedTuple):
    request: tuple[Any, ...]
    keyed: Floats  # the centre of mass in each frame
    fixed: Floats
    ghosts: Floats  # (poses, sticks, 2, 3)
    keys: str  # the fingerprint of the action that they were drawn for


_arcs: list[Arcs] = []
_handlers: list[Any] = []


def shown(scene: Any) -> Arcs | None:
    """Return what the viewport is to draw. It goes once the request is another."""
    creature = settings.of(scene).active
    return next((each for each in _arcs if creature and each.request == _request(creature)), None)


def _request(creature: Any) -> tuple[Any, ...]:
    scene, obj = creature.id_data, creature.rig.armature
    own = creature.frame_start, creature.frame_end, creature.spin, creature.use_gravity, settings.is_jump(creature)
    return scene.session_uid, obj and obj.session_uid, scene.render.fps, scene.gravity[:], *own


def _forget(*_: Any) -> None:
    _arcs.clear()


def _keys(creature: Any) -> str:
    holder = fcurves.played_by(creature.rig.armature.animation_data)
    return fcurves.fingerprint(holder.fcurves if holder else ())


def _notice(scene: Any, depsgraph: Any) -> None:
    """Drop the arcs of keys that have been changed. To compare them in every redraw would be slow."""
    arcs = depsgraph.id_type_updated("ACTION") and shown(scene)
    if arcs and arcs.keys != _keys(settings.of(scene).active):
        _forget()


def _require_air(creature: Any) -> None:
    if not settings.is_in_air(creature):
        raise SceneError("This is for a Whole Skeleton that is In the Air")


def _why_not(context: Any) -> str | None:
    return BUSY if running() else why_disabled(context.scene, _require_air) or why_disabled(context.scene, fixing.check)


class ShowJump(FixJump):
    def bake(self, creature: Any, solved: Any) -> None:
        fixing.require_solved(creature, solved)
        fixing.report(creature, solved)
        rows = np.unique(np.linspace(0, len(solved.arc) - 1, GHOSTS).round().astype(int))
        _arcs[:] = [
            Arcs(_request(creature), solved.keyed.centres, solved.arc, solved.fixed.sticks(rows), _keys(creature))
        ]


class JumpOperator(SolveOperator):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, _why_not(context))

    def _tell(self, context: Any, baked: list[str], faults: Any) -> set[Any]:
        if not baked:
            return super()._tell(context, baked, faults)
        if self.pipeline is FixJump:
            _forget()
        self.report({"INFO"}, context.scene.undula.creatures[baked[0]].notes.partition("\n")[0])
        redraw(None, context)
        return {"FINISHED"}


class UNDULA_OT_fix_jump(JumpOperator):
    bl_idname = "undula.fix_jump"
    bl_label = "Fix This Jump"
    bl_description = "Correct the arc and the rotation between take-off and landing. All other frames stay as they are"
    pipeline = FixJump


class UNDULA_OT_show_jump(JumpOperator):
    bl_idname = "undula.show_jump"
    bl_label = "Show Arc"
    bl_description = "Draw your arc in grey, and the corrected one with ghosts of the body. This sets no keys"
    pipeline = ShowJump


class UNDULA_OT_clear_jump(CreatureOperator):
    bl_idname = "undula.clear_jump"
    bl_label = "Remove"
    bl_description = "Take every fixed jump off the rig, and give it your own curves back"

    @classmethod
    def poll(cls, context: Any) -> bool:
        creature = settings.of(context.scene).active
        obj = creature and creature.rig.armature
        if (obj and keys.ranges(obj)) or shown(context.scene):
            return True
        return allowed(cls, fixing.COVERED if obj and keys.is_covered(obj) else "No jump is fixed")

    def act(self, context: Any, creature: settings.Creature) -> None:
        _forget()
        fixing.clear_jump(creature)
        redraw(None, context)


class UNDULA_OT_mark_flight(CreatureOperator):
    bl_idname = "undula.mark_flight"
    bl_label = "Use Current Frame"
    bl_description = "Take the current frame for this end of the flight"

    end: EnumProperty(name="End", description="Which end of the flight the current frame is", items=ENDS)

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, _require_air))

    def act(self, context: Any, creature: settings.Creature) -> None:
        setattr(creature, FRAMES[self.end], context.scene.frame_current)
        redraw(None, context)


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    column = labelled(layout, align=True)
    for end, label, _ in ENDS:
        row = column.row(align=True)
        row.prop(creature, FRAMES[end], text=label)
        row.operator("undula.mark_flight", text="", icon="TIME").end = end
    column = labelled(layout)
    column.prop(creature, "spin")
    column.prop(creature, "use_gravity")
    if reason := why_disabled(context.scene, fixing.check):
        paragraph(layout, context, reason, "ERROR")
    if not (batch := running()):  # a button that is disabled under the mouse would stay grey afterwards
        layout.operator("undula.show_jump", icon="HIDE_OFF")
    row = layout.row()
    row.scale_y = 1.5
    if batch:
        row.operator("undula.cancel", text=batch.label, icon="CANCEL")
    else:
        row.operator("undula.fix_jump", icon="PLAY")
    if fixed := keys.ranges(creature.rig.armature) if creature.rig.armature else []:
        paragraph(layout, context, "Fixed: frames " + ", ".join(f"{a} to {b}" for a, b in fixed), "CHECKMARK")
    layout.operator("undula.clear_jump", icon="X")
    for note in creature.notes.splitlines():
        paragraph(layout, context, note, "ERROR" if note in creature.warnings else "INFO")


def _draw_arcs() -> None:
    context: Any = bpy.context
    if context.space_data.overlay.show_overlays and (arcs := shown(context.scene)):
        for ghost, opacity in zip(arcs.ghosts, np.linspace(0.4, 0.9, len(arcs.ghosts)), strict=True):
            draw_lines(ghost, 3, (*GHOST, opacity))
        draw_lines(arcs.keyed, 2, KEYED)
        draw_lines(arcs.fixed, 2, TRACK)


CLASSES = (UNDULA_OT_fix_jump, UNDULA_OT_show_jump, UNDULA_OT_clear_jump, UNDULA_OT_mark_flight)


def register() -> None:
    listen(RESETS, _forget)
    listen(["depsgraph_update_post"], _notice)
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw_arcs, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    unlisten(RESETS, _forget)
    unlisten(["depsgraph_update_post"], _notice)
    bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
    _forget()
