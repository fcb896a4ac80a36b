# SPDX-License-Identifier: GPL-3.0-or-later
"""Keep up to Frame: the part of the last bake that stays, and the request for what follows it."""

import dataclasses
from functools import lru_cache
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation import bodies, entering, joining, sidewinding
from undula.animation.rigging import poses
from undula.animation.skeletons.coasting import coasted
from undula.animation.variation import out_of_step

from ..armature import coverage
from ..blender import fcurves, ledger
from ..errors import SceneError
from ..settings import is_in_air, is_whole, packing
from ..settings.packing import Record
from ..settings.request import key_poses_of

UNTICK = "untick Keep up to Frame"


class StandIn:
    """Reads as a group of settings does, but for some values of its own."""

    def __init__(self, original: Any, **values: Any) -> None:
        vars(self).update(values, _original=original)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)


class Onward(StandIn):
    """A creature from a frame on, so that reading and timing take what follows as a whole request."""

    def __init__(self, creature: Any, frame: int) -> None:
        # It sets off in the pose and at the speed that it has. Glides are laid over the whole range.
        super().__init__(creature, frame_start=frame, ease_in=0, enter_winding=False, glides=())
        self.kept, how = _up_to(creature, frame), record(creature)
        if bool(self.kept.skeleton) != is_whole(creature):
            raise SceneError(f"The kept frames were solved with another setting of Moves. Set that back, or {UNTICK}")
        pauses = (each for each in creature.pauses if each.frame_end > frame or each.frame_start > each.frame_end)
        self.pauses = [StandIn(each, frame_start=max(each.frame_start, frame)) for each in pauses]
        self.ease_out = min(creature.ease_out, creature.frame_end - frame)
        self.passes, self.key_poses = _key_poses(creature, how, frame)
        self.arrivals, self.marks = _marks(creature, how, frame)

    def pose_for(self, skeleton: undula.Skeleton) -> undula.Pose:
        """Return the last kept pose, as near as the skeleton's joints now allow."""
        if not bodies.is_same_rest(self.kept.skeleton, skeleton):
            raise SceneError(f"The bones or their neutral pose are not those of the kept frames, so {UNTICK}")
        return poses.within(skeleton, undula.Pose(*self.kept.poses_at(1)))[0]

    def path_ahead(self, path: NDArray[np.float64], key: NDArray[np.float64] | None) -> NDArray[np.float64]:
        """Return the part of a path that is still to go, on the way to the next `key` pose."""
        ahead = entering.path_ahead(path, sidewinding.trailing(self.kept), self.kept.up if self.ground else None, key)
        if len(ahead) < 2:
            cause = f"ends before where the body is in frame {self.frame_start}. Lengthen it, or keep fewer frames"
            raise SceneError(cause, self.path)
        return ahead


def last_frame(creature: Any) -> int | None:
    """Return the last frame that is kept, if any is. A gait is one cycle and a flight one arc, with no earlier part."""
    return creature.keep_frame if creature.keep and creature.kind != "GAIT" and not is_in_air(creature) else None


def check(creature: Any) -> None:
    """Raise SceneError if frames are to be kept and cannot be. Cheap enough for every redraw."""
    if (frame := last_frame(creature)) is not None:
        if not creature.is_property_set("solution"):
            raise SceneError("There is no bake to keep frames of. Untick Keep up to Frame, and solve")
        _check_range(creature, frame)


def check_frames(creature: Any, motion: undula.Motion) -> None:
    """Raise SceneError if a stored motion keeps clear of things that move, and its frames have changed."""
    if motion.warp is not None:
        how = record(creature)
        then = how.settings["frame_start"], how.settings["frame_end"]
        if then != (creature.frame_start, creature.frame_end) or last_frame(creature) not in (None, how.join):
            raise SceneError("The last solve keeps clear of things that move only in its own frames. Solve again")


def onward(creature: Any) -> Any:
    """Return the creature, or what stands in for it after the kept frames."""
    frame = last_frame(creature)
    return creature if frame is None else Onward(creature, frame)


def moved(creature: Any) -> Any:
    """Return a stand-in whose last bake begins at the Start frame. Frames that are no longer kept go with that."""
    how = record(creature)
    by = creature.frame_start - how.first
    how = dataclasses.replace(
        how,
        first=how.first + by,
        last=how.last + by,
        settings=how.settings | {name: how.settings[name] + by for name in ("frame_start", "frame_end")},
        passes=[(name, frame + by) for name, frame in how.passes],
        arrivals=[(point, frame + by) for point, frame in how.arrivals],
        join=None if how.join is None else how.join + by,
    )
    return StandIn(creature, baked_as=how.packed())


def settings_of(creature: Any) -> dict[str, Any]:
    """Return, by path, the settings without which a stored motion would be baked differently."""
    return {path: creature.path_resolve(path) for path in ("frame_start", "frame_end", "kind", "rig.match_shot")}


def name_of(key: Any) -> str:
    return str(key.pose.name) if key.pose else ""


def record(creature: Any) -> Record:
    """Return how the creature's solution was baked. A file from before that was stored has the keys to go by."""
    if creature.baked_as:
        return packing.unpack_record(creature.baked_as)
    first, last = creature.frame_start, creature.frame_end
    loop = bool(creature.solution) and packing.unpack(creature.solution)[0].periodic
    if creature.rig.armature:
        claims = [each for each in coverage.ledger_of(creature).claims if each.owner == coverage.identity(creature)]
        if claims and not (loop or creature.rig.match_shot):
            first, last = claims[-1].first, claims[-1].last
    elif creature.baked and creature.baked.type == "CURVE" and not loop:
        book = ledger.playing(creature.baked.data)
        curves = book.curves() if book.action else book.own_curves()
        ends = fcurves.extent(curves.get("splines[0].bezier_points[0].co", ()))
        first, last = map(round, ends) if ends and np.isfinite(ends).all() else (first, last)
    phase = 0 if creature.kind == "CHASE" else creature.phase
    return Record(first, last + loop, settings_of(creature) | {"frame_start": first, "frame_end": last}, phase)


def frames_of(solution: str, how: Record) -> undula.Motion:
    """Return a stored motion with a step for each frame, as it was baked but without acting."""
    return _frames_of(solution, how.phase, how.momentum, how.last - how.first + 1)


@lru_cache(maxsize=8)  # the preview asks at every drag, and a ghost at every redraw
def _frames_of(solution: str, phase: float, momentum: float, count: int) -> undula.Motion:
    motion = out_of_step(packing.unpack(solution)[0], phase)
    motion = coasted(motion, momentum) if momentum else motion
    return joining.sampled(motion, motion.frame_times(count))


def _check_range(creature: Any, frame: int) -> None:
    if not creature.frame_start < frame < creature.frame_end:
        first, last = creature.frame_start, creature.frame_end
        raise SceneError(f"The frames up to {frame} are kept, so that must come after {first} and before {last}")


def _up_to(creature: Any, frame: int) -> undula.Motion:
    _check_range(creature, frame)
    how = record(creature)
    if frame <= how.first:
        raise SceneError(f"The last bake begins at frame {how.first}, so there is nothing to keep up to {frame}")
    if frame > how.last > how.settings["frame_end"]:
        raise SceneError(f"The last bake is a loop that comes round at frame {how.last}. Keep no more than that")
    played = frames_of(creature.solution, how)
    return _part(played, creature.frame_start - how.first, frame - how.first)


@lru_cache(maxsize=2)
def _part(played: undula.Motion, first: int, last: int) -> undula.Motion:
    """Beyond its ends, a bake holds its pose."""
    return joining.sampled(played, np.arange(first, last + 1).clip(0, played.steps) / played.steps)


def _key_poses(creature: Any, how: Record, frame: int) -> tuple[list[tuple[str, int]], list[Any]]:
    """Return the names and frames of those that are passed by this frame, and the rows of the others."""
    keys, known, passed, ahead = key_poses_of(creature), list(how.passes), [], []
    names = {name for name, _ in known}
    for index, (key, (name, when)) in enumerate(zip(keys, how.passes, strict=False)):
        if name not in bpy.data.objects and name_of(key) not in names:  # it was renamed
            known[index] = name_of(key), when
    for key in keys:
        name = name_of(key)
        then = next((known.pop(index)[1] for index, each in enumerate(known) if each[0] == name), None)
        if (then := key.frame if key.use_frame else then) is not None and then <= frame:
            passed.append((name, then))
        else:
            ahead.append(key)
    return passed, ahead


def _marks(creature: Any, how: Record, frame: int) -> tuple[list[tuple[list[float], int]], list[Any]]:
    """Return the points and frames of those that are passed, and rows in which these only finish their stops.

    A mark that was moved since the last bake lies ahead again.
    """
    known, arrivals, rows, speeds = list(how.arrivals), [], list(creature.marks), []
    for index, row in enumerate(rows if creature.kind != "CHASE" else ()):
        then, point = row.frame, list(row.target.location) if row.target else None
        if point is not None and not row.use_frame:
            same = (at for at, each in enumerate(known) if np.allclose(each[0], point))
            then = next((known.pop(at)[1] for at in same), None)
        if then is not None and then <= frame:
            arrivals += [] if point is None else [(point, then)]
            hold = max(then + row.hold - frame, 0)
            rows[index] = StandIn(row, target=None, use_frame=True, frame=frame, hold=hold, use_speed=False)
            speeds += [(then, index, row.speed)] * row.use_speed
    if speeds:  # the last one carries on
        _, index, speed = max(speeds)
        rows[index].use_speed, rows[index].speed = True, speed
    return arrivals, rows
