# SPDX-License-Identifier: GPL-3.0-or-later
"""What an animator is told of how a bake meets what else its armature plays."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ..armature import coverage, shot
from ..armature.coverage import Coverage
from ..armature.skeleton import Floats
from ..reading import kept
from .bodies import Body
from .sheets import Sheet

JUMP = 0.1  # body lengths in a frame
MOVED = 1e-3  # of a matrix's entries
SKIPPED = 0.02  # of a channel's value


def jumps(creature: Any, body: Body, sheet: Sheet, cover: Coverage) -> list[str]:
    """Return a warning for each end of the range at which the body leaps from or to other animation."""
    scene, length, found = creature.id_data, body.length, []
    for frame, way, joins in zip((int(cover.start), int(cover.end)), (1, -1), cover.joins, strict=True):
        if not (frame - way in sheet.frames and scene.frame_start <= frame - way <= scene.frame_end):
            continue
        played = shot.over(creature, [frame - way, frame, frame + way], as_played=True)
        heads = np.stack([(played.world @ played.pose[name])[:, :3, 3] for name in sheet.wanted], axis=1)
        solved = np.array([each[frame - sheet.frames[0], :3, 3] for each in sheet.wanted.values()])
        outside, inside = np.linalg.norm(np.diff(heads, axis=0), axis=-1).max(axis=-1) / length
        if joins and np.linalg.norm(solved - heads[1], axis=-1).min() > JUMP * length:
            found.append(f"The motion does not meet the shot in frame {frame}, so the body slides. Solve again.")
        elif not joins and outside > JUMP + 2 * inside:
            advice = "tick Match Shot" if way > 0 else "use Match Shot with no Target"
            advice = "clear the posed copy, and key the rig there" if body.motion._air else advice
            found.append(f"The body jumps at frame {frame}, where other animation plays on. To join them, {advice}.")
    if (last := kept.last_frame(creature)) is not None:
        played = shot.over(creature, [last], as_played=True)
        gaps = [
            (played.world @ played.pose[name])[0] - each[last - sheet.frames[0]] for name, each in sheet.wanted.items()
        ]
        if np.linalg.norm(np.array(gaps)[:, :3, 3], axis=-1).min() > JUMP * length:
            found.append(f"The kept frames are not where they were solved, so the body slides after frame {last}.")
    return found


def skipped(sheet: Sheet, cover: Coverage) -> list[str]:
    """Return a warning if a key of the user's around the range lies between two frames, and outside their values."""
    for path, curves in cover.book.own_curves().items():
        for fcurve in curves if cover.own and path in sheet.keyed else ():
            for frame, value in (each.co for each in fcurve.keyframe_points):
                if frame % 1 and not cover.start <= frame <= cover.end:
                    low, high = sorted(fcurve.evaluate(frame // 1 + step) for step in (0, 1))
                    if not low - SKIPPED <= value <= high + SKIPPED:
                        return [f"The bake skips your keys between frames, as at {frame:g}, until it is cleared."]
    return []


class Others:
    """The armature's other creatures, as they play before a bake."""

    def __init__(self, creature: Any, cover: Coverage, paths: Collection[str]) -> None:
        obj = creature.rig.armature
        names = {coverage.identity(each): each.name for each in coverage.sharers(obj)}
        names.pop(coverage.identity(creature), None)
        self._creature, self._names = creature, names
        self._claims = [each for each in cover.claims if each.owner in names]
        self._before = self._places()
        self._covered = [
            names[each.owner]
            for each in cover.book.claims
            if each.owner in names and each.first < cover.end and each.last > cover.start
            if any(path in paths for path in each.paths)
        ]

    def harmed(self) -> list[str]:
        """Return warnings of those whose keys the bake has replaced, or whose bones it has moved."""
        moved = [
            self._names[claim.owner]
            for claim, before, after in zip(self._claims, self._before, self._places(), strict=True)
            if not np.allclose(before, after, atol=MOVED)
        ]
        return [
            *(f'This bake replaces that of "{name}" where they share bones and frames.' for name in self._covered),
            *(f'This bake moves what carries the bones of "{name}". Retime that, to put it back.' for name in moved),
        ]

    def _places(self) -> list[Floats]:
        obj, found = self._creature.rig.armature, []
        frames = [frame for each in self._claims for frame in (each.first, (each.first + each.last) // 2, each.last)]
        played = shot.over(self._creature, frames, as_played=True) if frames else None
        for index, claim in enumerate(self._claims):
            assert played
            bones = [bone.name for bone in obj.pose.bones if bone.path_from_id("location") in claim.paths]
            found.append(np.array([played.pose[name][3 * index : 3 * index + 3] for name in bones]))
        return found
