# SPDX-License-Identifier: GPL-3.0-or-later
"""Solve, Solve All, Retime and Cancel. From a button they run beside the user's work, and from a script they block.

A bake waits until a drag or a render has ended.
Ctrl Z undoes a solve in Object Mode, but in Edit Mode Blender undoes only the edits.
"""

from contextlib import nullcontext, suppress
from typing import Any, ClassVar

import bpy

from .. import settings
from ..armature.rig_pose import read_once
from ..blender.callbacks import is_rendering, listen, redraw, unlisten
from ..errors import SceneError
from ..solving.batch import Batch, Fault
from ..solving.pipeline import Solve, check_retime, retime, solving_again
from .operators import (
    CreatureOperator,
    allowed,
    forget_warnings,
    report_warnings,
    select_object_at_fault,
    telling,
    why_disabled,
)

TICK = 0.005  # seconds
BUSY = "A solve is running. Wait for it, or press Esc"
STOPPERS = ("undo_pre", "redo_pre", "load_pre")  # after these, the scene is not the one that was read

_batches: list[Batch] = []


def running() -> Batch | None:
    """Return the solve that is under way, if any."""
    return next((batch for batch in _batches if not batch.is_cancelled), None)


def solve_button(layout: Any, operator: str, **look: str) -> bool:
    """Draw a button that begins a solve, and return True; or during a solve, Cancel in its place.

    A button that is disabled under the mouse would stay grey afterwards.
    """
    if running():
        layout.operator("undula.cancel", icon="CANCEL")
        return False
    layout.operator(operator, **look)
    return True


def stop(*_: Any) -> None:
    """Cancel for good, since the scene is about to be another."""
    for batch in _batches:
        batch.cancel()
        batch.is_stale = True


def _is_safe_to_bake(context: Any) -> bool:
    # An undo step in the middle of a drag would record half of it, and a render is reading the scene.
    operators = (operator for window in context.window_manager.windows for operator in window.modal_operators)
    dragging = any(operator and operator.bl_idname.startswith("TRANSFORM_OT") for operator in operators)
    return not (dragging or is_rendering())


class SolveOperator(bpy.types.Operator):
    """The base of every button that solves. A subclass names its `pipeline`, and may choose other `creatures`."""

    bl_options = {"UNDO"}  # noqa: RUF012
    pipeline: ClassVar[Any] = Solve
    keeps_apart: ClassVar[bool] = False

    def creatures(self, context: Any) -> list[Any]:
        return [settings.of(context.scene).active]

    def batch(self, context: Any) -> Batch:
        return Batch(self.creatures(context), self.pipeline, apart=self.keeps_apart)

    def execute(self, context: Any) -> set[Any]:
        # One creature's bake may change what the next reads of a rig.
        once = read_once() if len(self.creatures(context)) == 1 else nullcontext()
        with telling(self, context.scene), once:
            return self._tell(context, *self.batch(context).bake())

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if bpy.app.background or not context.window:
            return self.execute(context)
        self._batch = self.batch(context)
        if self._batch.is_over:
            return self._tell(context, [], self._batch.faults)
        self._batch.forget_objects()
        _batches.append(self._batch)
        self._label = ""
        self._timer = context.window_manager.event_timer_add(TICK, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        batch, escaped = self._batch, event.type == "ESC" and event.value == "PRESS"
        if escaped or batch.is_cancelled:
            self.cancel(context)
            if batch.baked and not batch.is_stale:  # which needs a step to undo
                report_warnings(self, context.scene)
                self.report({"INFO"}, f'Cancelled after "{batch.baked[-1]}". The others keep their last bakes')
                return {"FINISHED"} if escaped else {"FINISHED", "PASS_THROUGH"}
            self.report({"INFO"}, "Cancelled" if batch.baked else "Cancelled. Nothing was baked")
            return {"CANCELLED"} if escaped else {"CANCELLED", "PASS_THROUGH"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        if batch.is_done() and _is_safe_to_bake(context):
            if not batch.baked:
                forget_warnings(context.scene)
            try:
                if batch.prepare():
                    batch.step()
            except BaseException:  # or the buttons would wait for this solve for ever
                self.cancel(context)
                raise
            if batch.is_over:
                self.cancel(context)
                report_warnings(self, context.scene)
                return self._tell(context, batch.baked, batch.faults)
            batch.forget_objects()
        self._show(context, batch.label)
        return {"PASS_THROUGH"}

    def cancel(self, context: Any) -> None:
        """Blender calls this too, when it closes the file or the window."""
        self._batch.cancel()
        if self._batch in _batches:
            _batches.remove(self._batch)
        context.window_manager.event_timer_remove(self._timer)
        if context.workspace:
            context.workspace.status_text_set(None)
        redraw(None, context)

    def _show(self, context: Any, label: str) -> None:
        if label != self._label:
            self._label = label
            context.workspace.status_text_set(f"{label}. Esc to cancel")
            for region in (region for area in context.screen.areas for region in area.regions):
                if region.type == "UI":  # only the sidebar, so that a heavy scene is not drawn again and again
                    region.tag_redraw()

    def _tell(self, context: Any, baked: list[str], faults: list[tuple[str, Fault]]) -> set[Any]:
        if baked:
            self.report({"INFO"}, f'Baked "{baked[0]}"' if len(baked) == 1 else f"Baked {len(baked)} creatures")
        elif faults:
            select_object_at_fault(context, faults[0][1])
        for name, fault in faults:
            self.report({"ERROR"}, f"{name}: {fault}" if len(baked) + len(faults) > 1 else str(fault))
        return {"FINISHED"} if baked else {"CANCELLED"}


class UNDULA_OT_solve(SolveOperator):
    bl_idname = "undula.solve"
    bl_label = "Solve"
    bl_description = "Bake the motion that you previewed or chose, or else the one that wastes the least energy"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, BUSY if running() else why_disabled(context.scene))


class UNDULA_OT_solve_all(SolveOperator):
    bl_idname = "undula.solve_all"
    bl_label = "Solve All"
    bl_description = "Solve and bake every creature of the scene. Each keeps clear of those above it in the list"
    keeps_apart = True

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, BUSY if running() else why_disabled(context.scene, lambda creature: None))

    def creatures(self, context: Any) -> list[Any]:
        return list(settings.of(context.scene).creatures)


class UNDULA_OT_retime(SolveOperator):
    bl_idname = "undula.retime"
    bl_label = "Retime"
    bl_description = (
        "Bake the last motion again with the present frames and timing. "
        "A flight, a school and a motion among things that move are solved again"
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, check_retime))

    def batch(self, context: Any) -> Batch:
        (creature,) = self.creatures(context)
        return Batch([creature], solving_again(creature) or Solve)

    def execute(self, context: Any) -> set[Any]:
        return CreatureOperator.execute(self, context)

    def act(self, context: Any, creature: settings.Creature) -> None:
        retime(creature)
        self.report({"INFO"}, f'Retimed "{creature.name}"')

    def invoke(self, context: Any, event: Any) -> set[Any]:
        with suppress(SceneError):  # which `execute` reports
            if solving_again(*self.creatures(context)):
                if running():  # the poll cannot tell, since unpacking a motion is too slow for a redraw
                    self.report({"ERROR"}, BUSY)
                    return {"CANCELLED"}
                return super().invoke(context, event)
        return self.execute(context)


class UNDULA_OT_cancel(bpy.types.Operator):
    bl_idname = "undula.cancel"
    bl_label = "Cancel"
    bl_description = "Stop solving, and keep the last bake (Esc)"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, None if running() else "Nothing is being solved")

    def execute(self, context: Any) -> set[Any]:
        for batch in _batches:
            batch.cancel()
        return {"FINISHED"}


CLASSES = (UNDULA_OT_solve, UNDULA_OT_solve_all, UNDULA_OT_retime, UNDULA_OT_cancel)


def register() -> None:
    listen(STOPPERS, stop)


def unregister() -> None:
    stop()
    _batches.clear()
    unlisten(STOPPERS, stop)
