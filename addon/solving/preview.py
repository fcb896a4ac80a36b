# SPDX-License-Identifier: GPL-3.0-or-later
"""Keep a motion of the active creature up to date while its objects are dragged. Solve refines it."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import bpy

import undula
from undula.animation import choice
from undula.animation.preview import Sketch, is_same_request

from .. import settings
from ..baking import results
from ..blender.callbacks import is_rendering, listen, unlisten
from ..errors import SceneError
from ..reading import obstacles, problems
from ..reading.messages import scene_error
from ..traffic.animated import may_move
from .worker import Job

TICK = 0.002  # seconds, while there is work: in effect, each pass of Blender's event loop
REST = 0.5  # seconds without a change, after which the motion is made valid, and a search looks for a better way
RESETS = ("undo_post", "redo_post", "load_post")
NOT_READ = {"name", "notes", "solution", "choice", "results", "result_index", "ticket", "baked", "action", "rna_type"}
NOT_READ |= {"look_at", "look", "look_height", "look_neck", "look_limit", "glides", "loop_height"}
NOT_READ |= {
    "uid",
    "warnings",
    "baked_as",
    "takes",
    "take_index",
    "bone_index",
    "other_look",
    "other_medium",
    "cycle",
    "cycle_offset",
    "steer",
    "trail",
    "body_line",
    "school",
}


@dataclass
class State:
    """Holds nothing of Blender's, so no deletion or undo can leave it dangling."""

    sketch: Sketch | None = None
    seed: undula.Motion | None = None  # what the next sketch is to show, in place of the last
    message: str = ""
    job: Job | None = None
    problem: undula.Problem | None = None
    baked: undula.Problem | None = None
    is_aside: bool = False  # the bake shows what is asked for, and ghosts would only cover it
    settings: Any = None
    subject: Any = None
    ground_read_at: float | None = None  # the frame, or None once the ground has changed
    has_movers: bool = False
    moved: bool = False
    reading: bool = False
    searching: bool = False
    search_at: float | None = None

    def clear(self, message: str = "") -> None:
        if self.job:
            self.job.cancel()
        self.sketch = self.seed = self.job = self.problem = self.baked = self.search_at = None
        self.message, self.is_aside = message, False


state = State()


def why_not(creature: Any) -> str | None:
    """Return why a creature has no preview, or None."""
    # Reading these changes the frame, which would throw a drag of anything animated back to its keys.
    if creature.kind == "CHASE":
        return "A chase has no preview"
    if creature.school.enabled:
        return "A school has no preview"
    if settings.is_in_air(creature):
        return "A flight has no preview"
    if creature.rig.armature and creature.rig.match_shot:
        return "Match Shot has no preview"
    return None


def remark() -> str:
    """Return what the panel says of the preview."""
    return state.message or "The preview leaves out obstacles that move. Solve avoids them" * state.has_movers


def tick() -> float | None:
    """Take a finished sketch and start the next. Return the seconds until this is due again, as a timer does."""
    creature = _subject(bpy.context.scene)
    subject = creature and _identity(creature)
    if subject != state.subject:
        state.clear()
        state.subject, state.settings = subject, None
        _redraw()
    if creature is None:
        return None
    if is_rendering():  # reading adds objects for a moment
        return REST
    changed = _has_changed(creature)
    if changed and state.job and state.searching and state.sketch:
        state.job.cancel()  # to follow the drag matters more
        state.job = None
    if state.job and state.job.is_done():
        _take(creature, state.job)
    if state.job is None:
        if changed:
            _read(creature)
        elif state.search_at and time.monotonic() >= state.search_at:
            _rest(creature)
    return TICK if state.job or state.search_at else None


def shown(creature: Any) -> undula.Motion | None:
    """Return the motion that the viewport shows for a creature, if any."""
    is_shown = state.subject == _identity(creature) and _subject(creature.id_data) == creature
    return state.sketch.motion if state.sketch and is_shown and not state.seed else None


def ghosts() -> Sketch | None:
    """Return what the viewport is to draw."""
    return None if state.is_aside else state.sketch


def is_up_to_date(creature: Any) -> bool:
    """Whether the sketch is of the scene as it is now."""
    return not (_has_changed(creature) or (state.job and not state.searching))


def follow(creature: Any, motion: undula.Motion, problem: undula.Problem | None = None) -> None:
    """Go on from a motion that was just baked, out of sight while the request is `problem`, or else the last one."""
    if state.subject == _identity(creature):
        if problem and state.has_movers:  # which a preview's request leaves out
            problem = state.problem
        drawn, baked = state.sketch, problem or state.baked or state.problem
        state.clear()
        state.sketch, state.seed, state.moved = drawn, motion, True
        state.baked, state.is_aside = baked, True
        _redraw()
        wake()


def _identity(creature: Any) -> Any:
    return creature.id_data.session_uid, creature.path_from_id(), creature.kind


def _has_changed(creature: Any) -> bool:
    return state.moved or state.settings != _values(creature)


def _shows_choice(creature: Any) -> bool:
    chosen = results.choice(creature)
    return bool(chosen and state.sketch and choice.is_same_way(chosen, state.sketch.motion))


def _subject(scene: Any) -> Any:
    creature = settings.of(scene).active
    return creature if settings.of(scene).preview and creature and not why_not(creature) else None


def _read(creature: Any) -> None:
    # A fine ground takes longer to read than a sketch takes to solve, so it is kept while other things are dragged.
    frame, values = creature.id_data.frame_current_final, _values(creature)
    is_same = (state.ground_read_at, state.settings) == (frame, values)
    ground = state.problem.ground if state.problem and is_same else None
    state.reading, state.moved, state.settings, state.ground_read_at = True, False, values, frame
    try:
        state.problem, _ = problems.read(creature, ground=ground, is_still=True)
        state.has_movers = bool(may_move(obstacles.members(creature)))
        state.is_aside = state.baked is not None and is_same_request(state.problem, state.baked)
        _redraw()
        _start(state.seed or state.sketch or results.choice(creature))
    except SceneError as error:
        state.clear(str(error))
        _redraw()
    finally:
        bpy.context.evaluated_depsgraph_get()  # our own stand-ins must not count as the next change
        state.reading = False


def _start(guess: Sketch | undula.Motion | None) -> None:
    problem = state.problem
    assert problem is not None
    state.job = Job(partial(choice.preview, problem, guess))
    state.searching = guess is None
    state.search_at = None if state.searching else time.monotonic() + REST


def _rest(creature: Any) -> None:
    assert state.problem is not None and state.sketch is not None
    may_leave = not _shows_choice(creature)  # or a cheaper way would overrule the user
    state.job = Job(partial(choice.at_rest, state.problem, state.sketch, may_leave=may_leave))
    state.searching, state.search_at = True, None


def _take(creature: Any, job: Job) -> None:
    state.job = None
    try:
        new = job.result()
    except undula.InputError as error:
        state.clear(str(scene_error(creature, error, state.problem)))
    except SceneError as error:  # the child died. The next change starts another
        state.clear(str(error))
    else:
        if new.motion.solved:
            state.sketch, state.seed, state.message = new, None, ""
        elif state.searching:
            state.clear("The preview found no motion. Solve looks harder")
        else:  # the way that was dragged along has ended. A failed attempt is not physical, so it is never shown
            state.sketch = state.seed = None
            _start(None)
    _redraw()


def _values(value: Any) -> Any:
    """Return settings as plain data that can be compared."""
    if isinstance(value, bpy.types.ID):
        return value.session_uid
    if isinstance(value, bpy.types.PropertyGroup):
        names = (each.identifier for each in value.bl_rna.properties)
        return [_values(getattr(value, name)) for name in names if name not in NOT_READ]
    if isinstance(value, bpy.types.bpy_prop_collection):
        return [_values(row) for row in value]
    if isinstance(value, bpy.types.bpy_prop_array):  # which would change along with the setting
        return value[:]
    return value


def _watched(creature: Any) -> set[Any]:
    objects = {creature.start, creature.target, creature.goal, creature.path, creature.rig.armature, creature.obstacles}
    objects.update([creature.ground], (key.pose for key in creature.key_poses))
    return objects.union(creature.obstacles.all_objects if creature.obstacles else ())


def _redraw() -> None:
    manager: Any = bpy.context.window_manager
    for area in (area for window in manager.windows for area in window.screen.areas):
        if area.type == "VIEW_3D":
            area.tag_redraw()


def wake(*_: Any) -> None:
    if not (bpy.app.background or bpy.app.timers.is_registered(tick)):
        bpy.app.timers.register(tick)


def _notice(scene: Any, depsgraph: Any) -> None:
    if state.reading or not (settings.of(scene).preview or state.subject):
        return
    if creature := _subject(scene):
        updated = {update.id.original for update in depsgraph.updates}
        state.moved |= not updated.isdisjoint(_watched(creature))
        if creature.ground in updated:
            state.ground_read_at = None
    wake()


def _reset(*_: Any) -> None:
    state.clear()
    state.settings = None
    wake()


def _store(*_: Any) -> None:
    """Save what the preview shows as the choice, so that a solve in the background bakes what the button would."""
    creature = _subject(bpy.context.scene)
    if creature and creature.id_data.is_editable and (motion := shown(creature)) and not _shows_choice(creature):
        results.keep_choice(creature, motion)


def register() -> None:
    listen(["save_pre"], _store)
    listen(["depsgraph_update_post"], _notice)
    listen(RESETS, _reset)


def unregister() -> None:
    unlisten(["save_pre"], _store)
    unlisten(["depsgraph_update_post"], _notice)
    unlisten(RESETS, _reset)
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)
    state.clear()
    state.subject = None
