# SPDX-License-Identifier: GPL-3.0-or-later
"""The rig's buttons and its sub-panel."""

import uuid
from typing import Any

import bpy

import undula

from .. import settings, solve_operators
from ..batch import Batch, Fault
from ..errors import NotSolvedError, SceneError
from ..operators import allowed, hindrance
from ..panels import Sidebar
from ..solve_operators import BUSY, running
from ..spine import actions, shot
from ..widgets import labelled
from ..worker import Worker
from . import jobs

Job = type[jobs.GameSet | jobs.LeastSlip]


class _JobBatch(Batch):
    """One of `jobs` in the place of a plain solve, so that it shows progress and is cancelled in the same way."""

    def __init__(self, kind: Job, creature: Any) -> None:
        self._scene, self._name, self._job = creature.id_data.session_uid, creature.name, kind(creature)
        self._ticket = creature.ticket = uuid.uuid4().hex
        self.worker = Worker(self._solve)

    @property
    def label(self) -> str:
        return f"Solving {self._name}: {self.worker.progress:.0%}"

    def bake(self) -> tuple[list[str], list[tuple[str, Fault]]]:
        try:
            self.worker.result()
            self._job.bake(self._find(self._ticket))
        except undula.InputError as error:
            return [], [(self._name, SceneError(str(error)))]
        except (SceneError, NotSolvedError) as error:
            return [], [(self._name, error)]
        return [self._name], []

    def _solve(self, worker: Worker[Any]) -> list[Any]:
        self._job.solve(progress=worker.report, cancel=worker.cancel)
        return []


class _RunsJob(solve_operators._Solves):
    kind: Any

    def execute(self, context: Any) -> set[Any]:
        (creature,) = self.creatures(context)
        try:
            jobs.run(self.kind, creature)
        except (SceneError, NotSolvedError) as error:
            return self._tell(context, [], [(creature.name, error)])
        return self._tell(context, [creature.name], [])

    def invoke(self, context: Any, event: Any) -> set[Any]:
        if bpy.app.background or not context.window:
            return self.execute(context)
        (creature,) = self.creatures(context)
        try:
            self._batch, self._refused = _JobBatch(self.kind, creature), []
        except (SceneError, undula.InputError) as error:
            return self._tell(context, [], [(creature.name, SceneError(str(error)))])
        solve_operators._batches.append(self._batch)
        self._timer = context.window_manager.event_timer_add(solve_operators.TICK, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}


class UNDULA_OT_game_set(_RunsJob):
    bl_idname = "undula.game_set"
    bl_label = "Make Game Set"
    bl_description = "Make three seamless clips that begin in one pose, so that they blend: forward, left and right"
    kind = jobs.GameSet

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, BUSY if running() else hindrance(context.scene, jobs.check))


class UNDULA_OT_least_slip(_RunsJob):
    bl_idname = "undula.least_slip"
    bl_label = "Solve Both Ways"
    bl_description = "Solve on the rig's own joints and on a finer body, and keep the one that skates less"
    kind = jobs.LeastSlip

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, BUSY if running() else hindrance(context.scene, jobs.check) or hindrance(context.scene))


class UNDULA_OT_clear_bake(bpy.types.Operator):
    bl_idname = "undula.clear_bake"
    bl_label = "Clear Bake"
    bl_description = "Give the rig its own action and pose back, to edit them"
    bl_options = {"UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        creature = settings.of(context.scene).active
        if not (creature and shot.is_baked(creature.rig)):
            return allowed(cls, "The rig is not playing a bake")
        return allowed(cls, hindrance(context.scene, jobs.check))

    def execute(self, context: Any) -> set[Any]:
        actions.clear_bake(settings.of(context.scene).active)
        return {"FINISHED"}


class UNDULA_PT_rig(Sidebar):
    bl_label = "Rig"
    bl_parent_id = "UNDULA_PT_main"
    bl_options = {"DEFAULT_CLOSED"}  # noqa: RUF012

    @classmethod
    def poll(cls, context: Any) -> bool:
        return settings.of(context.scene).active is not None

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        creature: Any = settings.of(context.scene).active
        rig, column = creature.rig, labelled(layout)
        column.prop(rig, "armature")
        if not (rig.armature and rig.armature.type == "ARMATURE"):
            return
        for name in ("head_bone", "tail_bone", "root_bone"):
            column.prop_search(rig, name, rig.armature.data, "bones")
        for name in ("match_shot", "tolerance", "joints"):
            column.prop(rig, name)
        row = layout.row(align=True)
        row.operator("undula.least_slip")
        row.operator("undula.clear_bake")
        column = labelled(layout)
        for name in ("travel", "clip_frames", "clip_turn"):
            column.prop(rig, name)
        layout.operator("undula.game_set", icon="NLA")


CLASSES = (UNDULA_OT_game_set, UNDULA_OT_least_slip, UNDULA_OT_clear_bake, UNDULA_PT_rig)
