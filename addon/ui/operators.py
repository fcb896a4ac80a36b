# SPDX-License-Identifier: GPL-3.0-or-later
"""The buttons: thin shells over the scripting API."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.props import FloatProperty, IntProperty

from .. import settings
from ..errors import NotSolvedError, SceneError
from ..schooling import crowd
from ..solving import pipeline


def why_disabled(scene: bpy.types.Scene, check: Callable[[settings.Creature], None] = pipeline.check) -> str | None:
    """Return why the active creature fails the check, or None. Cheap enough for every redraw."""
    creature = settings.of(scene).active
    if creature is None:
        return "Add an example or a creature first"
    try:
        check(creature)
    except SceneError as error:
        return str(error)
    return None


def allowed(operator: Any, reason: str | None) -> bool:
    """Answer a poll. A disabled button shows the reason in its tooltip."""
    if reason:
        operator.poll_message_set(reason)
    return not reason


def select_object_at_fault(context: Any, error: Exception) -> None:
    """Select the object that an error names, if it names one."""
    select_only(context, getattr(error, "object", None))


def select_only(context: Any, obj: Any) -> None:
    # In the other modes, changing the active object would strand the one being edited.
    if obj and context.mode == "OBJECT" and obj in context.view_layer.objects.values():
        for other in context.selected_objects:
            other.select_set(False)
        obj.select_set(True)
        context.view_layer.objects.active = obj


@contextmanager
def telling(operator: Any, scene: Any) -> Iterator[None]:
    """Report the warnings that the scene's creatures get meanwhile."""
    forget_warnings(scene)
    yield
    report_warnings(operator, scene)


def forget_warnings(scene: Any) -> None:
    for creature in settings.of(scene).creatures:
        if creature.warnings:
            creature.warnings = ""


def report_warnings(operator: Any, scene: Any) -> None:
    creatures = settings.of(scene).creatures
    for creature in creatures:
        for warning in creature.warnings.splitlines():
            is_clear = len(creatures) == 1 or warning.startswith(f'"{creature.name}" touches')
            operator.report({"WARNING"}, warning if is_clear else f"{creature.name}: {warning}")


class CreatureOperator(bpy.types.Operator):
    """The base of a button that acts on the active creature. It reports a refusal, and selects its object."""

    bl_options = {"UNDO"}  # noqa: RUF012

    def execute(self: Any, context: Any) -> set[Any]:
        try:
            with telling(self, context.scene):
                self.act(context, settings.of(context.scene).active)
        except (SceneError, NotSolvedError) as error:
            select_object_at_fault(context, error)
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


def _check_alternatives(creature: settings.Creature) -> None:
    if len(creature.results) < 2:
        raise SceneError(
            "The search found no other motion that is nearly as cheap" if creature.results else "Solve first"
        )


class UNDULA_OT_step_motion(CreatureOperator):
    bl_idname = "undula.step_motion"
    bl_label = "Other Motion"
    bl_description = "Bake another of the ways that the solver found. The next solves keep to it"

    step: IntProperty(name="Step", description="1 for the next motion, and -1 for the one before", default=1)

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, _check_alternatives))

    def act(self, context: Any, creature: settings.Creature) -> None:
        pipeline.choose(creature, (creature.result_index + self.step) % len(creature.results))


class UNDULA_OT_vary(bpy.types.Operator):
    bl_idname = "undula.vary"
    bl_label = "Vary Crowd"
    bl_description = "Give every creature its own phase, and scale its waves, swing and stiffness at random"
    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012

    amount: FloatProperty(
        name="Amount", description="How far the styles differ. 0 varies only the phase", default=0.5, min=0, max=1
    )
    seed: IntProperty(name="Seed", description="Another number gives another crowd", min=0)

    @classmethod
    def poll(cls, context: Any) -> bool:
        if len(settings.of(context.scene).creatures) < 2:
            return allowed(cls, "A crowd takes two creatures or more")
        return allowed(cls, None if context.mode == "OBJECT" else "Switch to Object Mode first")

    def execute(self, context: Any) -> set[Any]:
        crowd.vary(settings.of(context.scene).creatures, self.amount, seed=self.seed)
        self.report({"INFO"}, "Varied the crowd. Solve All to see it")
        return {"FINISHED"}


class AddOperator(bpy.types.Operator):
    """The base of a button that adds to the scene."""

    bl_options = {"REGISTER", "UNDO"}  # noqa: RUF012

    @classmethod
    def poll(cls: Any, context: Any) -> bool:
        # The undo steps of the other modes do not record the scene.
        cls.poll_message_set("Switch to Object Mode first")
        return context.mode == "OBJECT"


class UNDULA_OT_add_creature(AddOperator):
    bl_idname = "undula.add_creature"
    bl_label = "New Creature"
    bl_description = "Animate your own curves. If two are selected, the one selected last is the target"

    def execute(self, context: Any) -> set[Any]:
        creature = settings.add_creature(scene=context.scene)
        chosen = [obj for obj in context.selected_objects if obj.type == "CURVE"]
        chosen.sort(key=lambda obj: obj == context.active_object)
        if len(chosen) == 1:
            creature.start = chosen[0]
        elif len(chosen) == 2:
            creature.start, creature.target = chosen
        return {"FINISHED"}


class UNDULA_OT_remove_creature(CreatureOperator):
    bl_idname = "undula.remove_creature"
    bl_label = "Remove Creature"
    bl_description = "Forget this creature's settings. Its curves and its bake stay in the scene"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("There is no creature to remove")
        return settings.of(context.scene).active is not None

    def act(self, context: Any, creature: settings.Creature) -> None:
        before = {action for action in bpy.data.actions if action.use_fake_user}
        settings.remove_creature(creature)
        for action in bpy.data.actions:
            if action.use_fake_user and action not in before:
                self.report({"WARNING"}, f'Keys that nothing plays now are kept in the action "{action.name}"')


CLASSES = (
    UNDULA_OT_step_motion,
    UNDULA_OT_vary,
    UNDULA_OT_add_creature,
    UNDULA_OT_remove_creature,
)
