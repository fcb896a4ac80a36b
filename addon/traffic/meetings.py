# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the bodies of a scene's creatures meet each other, or obstacles that move."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any

import numpy as np
from mathutils.bvhtree import BVHTree

import undula
from undula.animation import sweeps

from .. import settings
from ..blender import keyframes
from ..blender.surfaces import triangles_of
from ..errors import SceneError
from ..settings.creature import warn
from . import bodies, recording


class Traffic:
    """The bodies that were seen so far, in all frames in which any creature moves. Holds nothing of Blender's."""

    def __init__(self, creatures: Iterable[Any]) -> None:
        # A loop comes round in the frame after its range. Too long a range is refused, and so has no bake.
        spans = [range(each.frame_start, each.frame_end + 2) for each in creatures]
        self._frames = sorted({frame for span in spans if len(span) <= keyframes.MOST_FRAMES + 1 for frame in span})
        self._balls: dict[int, undula.Moving] = {}  # by the `session_uid` of a rig or a curve

    @classmethod
    def around(cls, creature: Any) -> "Traffic":
        """Return all the scene's bodies, in one creature's frames."""
        traffic = cls([creature])
        for each in settings.of(creature.id_data).creatures:
            traffic.see(each)
        return traffic

    def see(self, creature: Any) -> None:
        """Read a creature's body as it now plays. A school keeps its own distance."""
        if (body := bodies.of_creature(creature)) and not creature.school.enabled:
            self._read(body, creature.id_data)

    def is_in_the_way(self, creature: Any) -> bool:
        """Whether a creature that was seen meets one that it could avoid."""
        if not (own := self._own(creature)):
            return False
        rows = self._rows(range(creature.frame_start, creature.frame_end + 1))
        return any(sweeps.depths(own, each)[rows].any() for each in self._avoidable(creature, creature.frame_start))

    def others(self, creature: Any, frames: Sequence[int]) -> list[undula.Moving]:
        """Return the bodies that a creature could avoid in these frames."""
        return [sweeps.during(each, self._rows(frames)) for each in self._avoidable(creature, frames[0])]

    def warn_of_contacts(self, scene: Any) -> None:
        """Give the later of two creatures a warning if their surfaces touch."""
        listed = settings.of(scene).creatures
        creatures = {body: each for each in listed if (body := bodies.of_creature(each))}
        # A school has kept clear of single creatures, but not of other schools.
        schools = [each for each in listed if each.school.enabled]
        for school in schools if len(schools) > 1 else ():
            for member in (row.armature for row in school.school.members if row.armature and not row.is_out):
                self._read(member, scene)
                creatures[member] = school
        near, told = defaultdict(list), set()
        for pair in combinations([body for body in creatures if body.session_uid in self._balls], 2):
            if creatures[pair[0]] == creatures[pair[1]]:
                continue
            for row in np.flatnonzero(sweeps.depths(*(self._balls[body.session_uid] for body in pair))):
                near[self._frames[row]].append(pair)
        for (one, other), frame in _first_contacts(near, scene).items():
            if (owners := (creatures[one].name, creatures[other].name)) not in told:
                told.add(owners)
                late, early = (
                    (each if creatures[each].school.enabled else creatures[each]).name for each in (other, one)
                )
                advice = "Move their poses apart, or change their frames"
                warn(creatures[other], [f'"{late}" touches "{early}" in frame {frame}. {advice}.'])

    def _read(self, body: Any, scene: Any) -> None:
        self._balls.pop(body.session_uid, None)
        with suppress(SceneError):  # a body that cannot be followed must not hold up the others
            if self._frames and (balls := bodies.read(body, scene, self._frames)):
                self._balls[body.session_uid] = balls

    def _own(self, creature: Any) -> undula.Moving | None:
        body = bodies.of_creature(creature)
        return self._balls.get(body.session_uid) if body else None

    def _rows(self, frames: Sequence[int]) -> Any:
        return np.searchsorted(self._frames, frames).clip(max=len(self._frames) - 1)

    def _avoidable(self, creature: Any, frame: int) -> list[undula.Moving]:
        """All but its own body, its prey's, and those that it already meets in the frame in which it sets off."""
        own, spared = self._own(creature), [bodies.of_creature(creature)]
        prey = creature.prey if creature.kind == "CHASE" else None
        while prey:
            spared, prey = [*spared, prey], prey.parent
        found = [each for uid, each in self._balls.items() if uid not in {obj.session_uid for obj in spared if obj}]
        row = self._rows([frame])
        return [
            each for each in found if not (own and sweeps.depths(sweeps.during(own, row), sweeps.during(each, row))[0])
        ]


def warn_of_obstacles(creature: Any, motion: undula.Motion, movers: Sequence[undula.Moving], frames: range) -> None:
    """Warn if a new bake touches an obstacle that moves. The solver knew neither its acting nor all of its skin."""
    scene, body = creature.id_data, bodies.of_creature(creature)
    if not (creature.obstacles and body and bodies.shown(body, scene)):
        return
    poses, near = motion.resample(frames[-1] - creature.frame_start + 1)[-len(frames) :], defaultdict(list)
    for mover in movers:
        if (obj := creature.obstacles.all_objects.get(mover.name or "")) and bodies.shown(obj, scene):
            for row in np.flatnonzero(sweeps.is_near(mover, poses, motion._length)):
                near[frames[row]].append((body, obj))
    for (_, obj), frame in _first_contacts(near, scene).items():
        advice = "Give it a larger stand-in, or lower Momentum and the acting"
        warn(creature, [f'"{creature.name}" touches "{obj.name}" in frame {frame}. {advice}.'])


def _first_contacts(near: dict[int, list[tuple[Any, Any]]], scene: Any) -> dict[tuple[Any, Any], int]:
    """Return the first frame in which each pair's meshes cross. Where a body has no mesh, its balls must do."""
    shown = {body: bodies.shown(body, scene) for pairs in near.values() for pair in pairs for body in pair}
    objects, frames = list({obj for each in shown.values() for obj in each}), sorted(near)
    found: dict[tuple[Any, Any], int] = {}
    if not frames:
        return found
    with recording.playing(objects, scene, frames) as played:
        for frame, parts in zip(frames, played, strict=True):
            pairs = [pair for pair in near[frame] if pair not in found]
            trees: dict[Any, list[Any]] = {body: [] for pair in pairs for body in pair}
            for part in parts:
                for body in (each for each in trees if part.owner in shown[each]):
                    trees[body].append(BVHTree.FromPolygons(part.placed().tolist(), triangles_of(part.mesh).tolist()))
            for pair in pairs:
                one, other = (trees[body] for body in pair)
                if not (one and other) or any(first.overlap(second) for first in one for second in other):
                    found[pair] = frame
    return found
