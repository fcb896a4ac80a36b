# SPDX-License-Identifier: GPL-3.0-or-later
"""Time a solved motion and bake it: over the whole range, or on from the frames that are kept."""

import dataclasses
import uuid
from typing import Any

import numpy as np

import undula
from undula.animation import bodies, entering, joining
from undula.animation.variation import out_of_step

from .. import baking
from ..baking import last_bake
from ..baking.bodies import coasted
from ..blender import keyframes
from ..errors import NotSolvedError, SceneError
from ..flights import fixing
from ..reading import kept, problems, timeline
from ..settings import Creature, packing
from ..settings.creature import warn
from ..settings.packing import Record
from ..skeletons import flights

APART = 0.1  # body lengths: a motion that passes farther from the last kept pose does not go on from it
ASIDE = 1.0  # body lengths: a mark that is farther from the head's track was left behind by a change of route


def last_solved(creature: Creature) -> tuple[undula.Motion, undula.Model]:
    """Return the motion of the last bake as it was solved, without any kept frames before it."""
    solved = creature.baked_as and packing.unpack_record(creature.baked_as).solved
    return packing.unpack(solved or creature.solution)


def bake(
    creature: Creature, motion: undula.Motion, model: undula.Model, *, is_new: bool, is_timed: bool = False
) -> undula.Motion:
    """Return the motion as it is baked. One that `is_timed` has its own timing, in place of the creature's.

    One that `is_new` begins where the kept frames end. Any other is of the last solve, and begins where that did.
    """
    if not motion.solved:
        raise NotSolvedError(motion)
    problems.check_bake(creature, motion.points.shape[1])
    flights.check_motion(creature, motion)
    kept.check(creature)
    if not is_new:
        kept.check_frames(creature, motion)
    frame = kept.last_frame(creature)
    earlier = creature if is_new or frame is not None else kept.moved(creature)
    join = frame if is_new else kept.record(earlier).join
    since = max((each for each in (frame, join) if each is not None), default=None)
    if since is not None and since != frame and since >= creature.frame_end:
        raise SceneError(f"The last solve went on from frame {since}. End after that, or solve again")
    is_fixed = motion.warp is not None  # its phase is in its timing
    gave_way = is_fixed and not is_new and kept.record(creature).gave_way
    phase = 0 if creature.kind == "CHASE" or is_timed or is_fixed or motion._air else creature.phase
    if since is None:
        unshifted = motion if is_timed else timeline.retimed(creature, motion)
        timed = out_of_step(unshifted, phase)
        frames = timeline.frames(creature, loop=timeline.comes_round(creature, timed))
        passes = _passes(creature, joining.passing(timed, timed.frame_times(len(frames))))
        ends = creature.frame_start, int(frames[-1])
        how = Record(*ends, kept.settings_of(creature), phase, passes, _arrivals(creature, timed, *ends))
        how = dataclasses.replace(how, momentum=creature.momentum if motion.skeleton and not motion._air else 0)
        notes = [] if motion._air else _missed(creature, timed, *ends)
    else:
        onward: Any = kept.Onward(earlier, since)
        # A loop's phase is where it begins, which is settled before it is cut. Any other's is a part of its timing.
        before, after = (phase, 0) if motion.periodic else (0, phase)
        # The kept frames have coasted already, so each part does so by itself.
        rest = _rest(earlier, onward, coasted(creature, out_of_step(motion, before)), join)
        rest = out_of_step(rest if is_timed else timeline.retimed(onward, rest), after)
        timed = joining.joined(onward.kept, rest, creature.frame_end - since + 1)
        passes = onward.passes + _passes(onward, [key - onward.kept.steps for key in timed.keys])
        keys = (max(then - creature.frame_start, 0) for _, then in passes)
        unshifted = timed = dataclasses.replace(timed, keys=tuple(keys))
        ends = creature.frame_start, creature.frame_end
        arrivals = onward.arrivals + _arrivals(onward, rest, since, creature.frame_end)
        how = Record(*ends, kept.settings_of(creature), 0, passes, arrivals, packing.pack(motion, model), join)
        notes = _missed(onward, rest, since, creature.frame_end, onward.kept)
        notes += [f"The last solve went on from frame {since}, so only a new one retimes those before."] * (
            since != frame
        )
    with last_bake.replacing(creature):
        baking.bake(creature, timed, model=model, coasts=since is None)
    creature.notes = "\n".join(filter(None, [creature.notes, *notes]))
    warn(creature, [] if motion._air else _unread(creature))
    fixing.warn_if_buried(creature)
    if unshifted is not timed:  # keep the motion without its phase, or each retiming would shift it again
        creature.solution = packing.pack(unshifted, model)
    creature.baked_as = dataclasses.replace(how, uid=uuid.uuid4().hex, gave_way=gave_way).packed()
    return timed


def _passes(creature: Any, rows: list[int]) -> list[tuple[str, int]]:
    return [(kept.name_of(key), creature.frame_start + row) for key, row in zip(creature.key_poses, rows, strict=False)]


def _arrivals(creature: Any, motion: undula.Motion, first: int, last: int) -> list[tuple[list[float], int]]:
    places = [list(row.target.location) for row in creature.marks if row.target]
    frames = (round(first + time * (last - first)) for time in joining.arrivals(motion))
    return list(zip(places, frames, strict=False))


def _missed(
    creature: Any, motion: undula.Motion, first: int, last: int, before: undula.Motion | None = None
) -> list[str]:
    """Return a note for each mark that the head does not come by, or has passed in the kept frames `before`."""
    rows, notes = [row for row in creature.marks if row.target], []
    for row, (_, frame) in zip(rows, _arrivals(creature, motion, first, last), strict=False):
        point = timeline.mark_point(creature, row)
        assert point is not None
        ahead, behind = (
            joining.miss(each, point, is_flat=bool(creature.ground)) if each else np.inf for each in (motion, before)
        )
        if behind + entering.OFF_PATH < ahead:
            notes.append(f'The mark at "{row.target.name}" lies by the kept frames, so it counts in frame {frame}.')
        elif ahead > ASIDE:
            where = f"{ahead:.1f} body lengths from the head at its nearest"
            notes.append(f'The mark at "{row.target.name}" is {where}, in frame {frame}.')
    return notes


def _unread(creature: Creature) -> list[str]:
    used = ["speed"] * (creature.kind != "CHASE") + ["look"] * bool(creature.look_at)
    return [
        f"A bake does not follow a driver or an NLA strip on {name.title()}. Key it in the scene's active action."
        for name in used
        if keyframes.is_animated_otherwise(creature, name)
    ]


def _rest(creature: Creature, onward: kept.Onward, motion: undula.Motion, join: int | None) -> undula.Motion:
    """Return the part of a motion that comes after the kept frames. It was solved from the frame `join`."""
    frame = onward.frame_start
    if bodies.is_same_rest(motion.skeleton, onward.kept.skeleton):
        before = dataclasses.replace(onward.kept, skeleton=motion.skeleton)
        if frame != join:
            how = kept.record(creature)
            passed = sum(then <= frame and (join is None or then > join) for _, then in how.passes)
            motion = joining.rest_of(motion, before.points[-1], passed)
        if joining.gap(bodies.spines(motion, 0), bodies.spines(before, -1)) <= APART:
            return motion
    raise SceneError(f"This motion does not go on from frame {frame}. Solve again, or {kept.UNTICK}")
