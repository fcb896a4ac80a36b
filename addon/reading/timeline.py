# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames that a creature is keyed in, and its timing settings as the library's `Timing`."""

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation.bodies import is_loop

from ..armature import coverage, rig_pose
from ..blender import evaluation, keyframes
from ..errors import SceneError
from ..settings import Creature, is_in_air, is_whole
from ..settings.request import key_poses_of
from ..skeletons import poses
from ..skeletons.reading import read_skeleton
from . import curves
from .messages import scene_error


def comes_round(creature: Creature, motion: undula.Motion) -> bool:
    """Whether the bake ends in the frame after the range. A rig's gait does, since it repeats with its travel."""
    return motion.periodic if creature.rig.armature else is_loop(motion)


def will_come_round(creature: Creature, problem: undula.Problem) -> bool:
    """As `comes_round`, before there is a motion."""
    if isinstance(problem, undula.Gait):
        return bool(creature.rig.armature) or not (problem.move is None or problem.move.any() or problem.turn)
    return isinstance(problem, undula.Follow) and bool(problem.closed)


def frames(creature: Creature, *, loop: bool = False) -> NDArray[np.int_]:
    """Return the frames to key. A loop comes round just after the range, so that no frame in it is doubled."""
    return np.arange(creature.frame_start, creature.frame_end + 1 + loop)


def retimed(creature: Creature, motion: undula.Motion) -> undula.Motion:
    """Return the motion with the creature's timing, and its key poses at their frames.

    One that was solved among things that move holds only with its own timing.
    """
    if creature.kind == "CHASE" or motion._air or motion.warp is not None:
        return motion
    times = key_times(creature)
    if len(times) != len(motion.keys):
        raise SceneError("Key poses were added or removed since the last solve. Solve again")
    marks = [(time, step / motion.steps) for time, step in zip(times, motion.keys, strict=True) if time is not None]
    pace = timing(creature, loop=comes_round(creature, motion))
    try:
        # `retimed` takes a time for every key pose or for none, and here only some may have a frame.
        return dataclasses.replace(motion, marks=np.array(marks)).retimed(pace)
    except undula.InputError as error:
        if error.key == "timing.marks":
            raise scene_error(creature, error) from None
        raise SceneError("The pauses and the speed leave no time to move to or from a key pose's frame") from None


def timing(creature: Creature, *, loop: bool = False) -> undula.Timing | None:
    """Return None for the pace that was solved."""
    keyed = frames(creature, loop=loop)
    first, span = keyed[0], len(keyed) - 1
    pauses = []
    for pause in creature.pauses:
        if not first <= pause.frame_start <= pause.frame_end <= creature.frame_end:
            raise SceneError(
                f"The pause from frame {pause.frame_start} to {pause.frame_end} must run forwards, "
                f"within frames {first} to {creature.frame_end}"
            )
        pauses.append(((pause.frame_start - first) / span, (pause.frame_end - first) / span))
    if max(creature.ease_in, creature.ease_out) > span:
        raise SceneError(f"Ease In and Ease Out can each take at most the range's {span} frames")
    speeds = keyframes.read(creature, "speed", keyed)
    marks = [_mark(creature, row, place, span) for place, row in enumerate(creature.marks, 1)]
    momentum = 0 if is_whole(creature) else creature.momentum  # a skeleton coasts as it is baked
    if not (pauses or marks or speeds or creature.ease_in or creature.ease_out or momentum):
        return None
    try:
        return undula.Timing(
            ease_in=creature.ease_in / span,
            ease_out=creature.ease_out / span,
            pauses=pauses,
            marks=marks,
            momentum=momentum,
            speed=np.maximum(speeds or 1.0, 0).tolist(),  # a curve can overshoot its keys
        )
    except undula.InputError:
        raise SceneError("The pauses and the speed leave no time to move in") from None


def _mark(creature: Creature, row: Any, place: int, span: int) -> undula.Mark:
    point = mark_point(creature, row)
    is_timed = row.use_frame or point is None
    frame = row.frame if is_timed else creature.frame_start
    if not creature.frame_start <= frame <= creature.frame_end - row.hold:
        what = [f"at frame {frame}"] * is_timed + [f"with a stop of {row.hold} frames"] * (row.hold > 0)
        cause = f"does not fit into frames {creature.frame_start} to {creature.frame_end}"
        raise SceneError(f"Mark {place}, {' '.join(what)}, {cause}")
    time = (frame - creature.frame_start) / span if is_timed else None
    return undula.Mark(point, time=time, hold=row.hold / span, speed=row.speed if row.use_speed else None)


def mark_point(creature: Creature, row: Any) -> NDArray[np.float64] | None:
    """Return where a mark's object is: a key pose's head, the middle of a mesh, or else its origin."""
    scene: Any = creature.id_data
    if row.target is None:
        return None
    for key in creature.key_poses:
        if key.pose == row.target and key.pose.type == "ARMATURE" and is_whole(creature):
            return np.array(poses.nose(creature, read_skeleton(creature), key))
        if key.pose == row.target:
            return np.array(curves.read_curve(key.pose, scene=scene)[-1 if key.swap else 0])
    middle = np.mean(row.target.bound_box, axis=0) if row.target.type == "MESH" else np.zeros(3)
    return evaluation.to_world(middle, evaluation.read_matrix(row.target, scene))


def key_times(creature: Creature) -> list[float | None]:
    """Return each key pose's share of the range, or None where the solver chooses it."""
    times: list[float | None] = []
    before, flies = creature.frame_start, is_in_air(creature)
    for key in key_poses_of(creature):
        if not (key.use_frame or flies):
            times.append(None)
            continue
        subject = "is" if key.pose else "A key pose is"
        if not before < key.frame < creature.frame_end:
            cause = f"{subject} at frame {key.frame}, but must come after {before} and before {creature.frame_end}"
            raise SceneError(cause, key.pose)
        for pause in () if flies else creature.pauses:
            for other in (before, creature.frame_end):
                if pause.frame_start <= min(key.frame, other) and max(key.frame, other) <= pause.frame_end:
                    cause = f"{subject} at frame {key.frame}, in one pause with the pose at frame {other}"
                    raise SceneError(cause, key.pose)
        times.append((key.frame - creature.frame_start) / (creature.frame_end - creature.frame_start))
        before = key.frame
    return times


def shot_frames(creature: Any, bones: int) -> range:
    """Return the frames that Match Shot keys: all of the rig's own animation. Raise SceneError for too many."""
    scene, action = creature.id_data, coverage.ledger_of(creature).own
    bounds = [creature.frame_start, creature.frame_end, scene.frame_start, scene.frame_end]
    bounds += action.frame_range[:] if action else ()
    last = max(bounds) if rig_pose.ends_on_shot(creature) else creature.frame_end
    whole = range(math.floor(min(bounds)), math.ceil(last) + 1)
    subject = f'The shot of "{creature.rig.armature.name}", from frame {whole[0]} to {whole[-1]},'
    keyframes.check_size(subject, len(whole), bones)
    return whole
