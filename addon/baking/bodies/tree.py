# SPDX-License-Identifier: GPL-3.0-or-later
"""A rig that follows a skeleton's motion.

Bones whose role is Own Keys get no keys, unless they carry a bone that moves, would be left behind, or play the
user's cycle.
"""

import dataclasses
from collections.abc import Iterable
from functools import cache
from typing import Any, Self

import numpy as np

import undula
from undula.animation.beats import count_cycles
from undula.animation.bodies import is_same_rest
from undula.animation.bones import root_motion, transforms
from undula.animation.skeletons import phase, spreading, steering, trailing
from undula.animation.skeletons.poses import BonePoses

from ...armature import coverage, posing, shot
from ...armature.posing import Matrices
from ...armature.shot import Samples
from ...armature.skeleton import MOST_MISS, Floats
from ...blender.wiring import Wiring
from ...errors import SceneError
from ...settings.skeleton import RANGES
from ...skeletons.rigged import Rigged
from .. import remarks
from . import driven, own_cycle
from .base import Body

FEWEST = 6  # frames in a stroke: with fewer it flickers
STILL = 0.01  # the change of a channel that does not show
TRIALS = (0.31, 0.62, 0.93)  # times of the motion at which a rig's controls are tried


class Tree(Body):
    def __init__(self, creature: Any, rigged: Rigged, motion: undula.Motion) -> None:
        if not (motion.skeleton and is_same_rest(motion.skeleton, rigged.skeleton)):
            cause = "has other bones, or another neutral pose, than this motion was solved for. Solve again"
            raise SceneError(cause, rigged.obj)
        self._creature, self._rigged, self.obj, self.motion = creature, rigged, rigged.obj, motion
        self.samples = shot.now(creature)
        self.home = dataclasses.replace(self.samples, world=rigged.samples.world)
        self._clip = cache(self._play_cycle)
        self.length, moving, wiring = motion.skeleton.length, motion.skeleton._layout.moving.tolist(), Wiring(self.obj)
        fixed = {index: role for index, role in enumerate(rigged.roles) if index not in moving}
        self._steering = [index for index in moving if motion.skeleton.bones[index].steers]
        self._soft = [index for index, role in fixed.items() if role in ("SWIMS", "STEERS")]
        rows = {index: creature.bones[rigged.deform[index]] for index, role in fixed.items() if role == "TRAILS"}
        self._ranges = {index: np.sort([getattr(row, name)[:] for name in RANGES]) for index, row in rows.items()}

        ours = driven.ours(rigged, moving)
        self._bones = self._driven(wiring, ours)
        self._miss = 0.0
        if wiring.is_steered(rigged.deform[index] for index in ours if rigged.deform[index] != rigged.keyed[index]):
            self._miss = self._trial(*self._tried(), ours)
        if self._miss > MOST_MISS:
            self._bones = driven.choose(rigged, wiring, ours, with_deform=True)
        self.root, self.riders, self.count = self._bones.root, self._bones.riders, len(self._bones.segments)
        self.aimed = self._bones.aimed
        played = own_cycle.bones(self._cycle, wiring, [*self._bones.segments, *(rigged.deform[i] for i in ours)])
        self.cycled = [name for name in played if name not in self.riders]
        self._cycled_riders = [name for name in played if name in self.riders]

    def playing(self, motion: undula.Motion) -> Self:
        other = super().playing(motion)
        other._clip = cache(other._play_cycle)
        return other

    @property
    def _cycle(self) -> Any:
        return self._creature.rig.cycle

    def _driven(self, wiring: Wiring, ours: list[int]) -> driven.Driven:
        return driven.choose(self._rigged, wiring, ours)

    def _seats(self, names: Iterable[str], times: Floats) -> Matrices:
        """Return the world matrices that the moves of these pose bones start from."""
        return {name: self._rigged.world_of(name) for name in names}

    def _tried(self) -> tuple[Floats, Floats, Samples]:
        """Return some times, the moves then, and the rig beneath them."""
        times = np.array(TRIALS)
        return times, spreading.spread(BonePoses.of(self.motion, times), self._soft).moves, self.samples

    def _moves(self, times: Floats) -> Floats:
        """Return what takes each bone from the neutral pose to its place, with the layers of a swimmer."""
        rig, is_cycle = self._creature.rig, self.motion.periodic
        poses = steering.steered(BonePoses.of(self.motion, times), self._steering, rig.steer, is_cycle=is_cycle)
        return trailing.trailed(spreading.spread(poses, self._soft), self._ranges, rig.trail, is_cycle=is_cycle).moves

    def targets(self, frames: int, *, is_cycle: bool, in_place: bool, is_clip: bool) -> Matrices:
        motion, times = self.motion, self.motion.frame_times(frames)
        moves = self._moves(times)
        carriers = moves[:, 0]
        if is_cycle:
            glide = root_motion.glide(motion.points, *root_motion.screw(motion), times)
            if in_place:
                moves, glide = transforms.inverse(glide)[:, None] @ moves, np.tile(np.eye(4), (frames, 1, 1))
            carriers = glide @ root_motion.levelled(transforms.inverse(glide) @ moves[:, 0])
        found = self._placed(moves, times)
        if self.root:
            # A game steers a clip by its root, which must therefore set off just as it stands.
            seat = transforms.inverse(carriers[0]) if is_clip else np.eye(4)
            found[self.root] = carriers @ seat @ self._rigged.world_of(self.root)
        return found | {name: self._riding(name, found, self._clip(frames)) for name in self._cycled_riders}

    def laid(self, frames: int) -> Matrices:
        return {name: own_cycle.basis(self._creature.rig.cycle, self._clip(frames), name) for name in self.cycled}

    def with_own_moves(self, wanted: Matrices, around: Samples) -> Matrices:
        neutral = self._rigged.samples.basis
        names = [name for name in self._bones.riders if name in wanted and name not in self._cycled_riders]
        posed = [name for name in names if not np.allclose(around.basis[name], neutral[name], atol=1e-5)]
        return wanted | {name: self._riding(name, wanted, around) for name in posed}

    def ends(self) -> Matrices:
        bones, found = self._rigged.skeleton.bones, {}
        for name, index in self._bones.segments.items():
            points = np.array([bones[index].head, bones[index].tail, *_farthest(bones[index])])
            found[name] = transforms.apply(transforms.inverse(self._rigged.world_of(name)), points)
        return found

    def notes(self) -> list[str]:
        rigged, found = self._rigged, []
        if self._miss > MOST_MISS:
            found.append("The rig's controls cannot make this motion, so its deform bones are keyed too.")
        elif self._miss > remarks.EXACT:
            found.append(f"The keys are on controls, which leave bones up to {self._miss:.1%} of the length off.")
        keyed = [*self._bones.segments, *self.riders, *filter(None, [self.root])]
        held = [
            name
            for name, own, role in zip(rigged.deform, rigged.keyed, rigged.roles, strict=True)
            if role == "OWN" and own in self._bones.segments
        ]
        return (
            found
            + self._of_strokes(keyed)
            + remarks.listed(
                {
                    "These bones move with the body, so their own animation does not play": [
                        name for name in held if name != rigged.deform[0]
                    ],
                    "These bones are keyed to go along with the body": list(self.riders),
                }
                | remarks.of_any_rig(self.obj, keyed, rigged.deform)
            )
        )

    def _of_strokes(self, keyed: list[str]) -> list[str]:
        creature, found = self._creature, []
        if (frames := (creature.frame_end - creature.frame_start + 1) / (count_cycles(self.motion) or 1)) < FEWEST:
            found.append(f"A stroke takes only {frames:.1f} frames, so it flickers. Give the motion more frames.")
        if self._cycle and not (self.cycled or self._cycled_riders):
            found.append(f'The cycle "{self._cycle.name}" keys no bone whose role is Own Keys.')
        return found + self._playing_on(keyed)

    def _playing_on(self, keyed: list[str]) -> list[str]:
        """Tell of the user's action on the free bones. An import plays whichever clip came first, such as a bite."""
        rigged, book = self._rigged, coverage.ledger_of(self._creature)
        free = [name for name, role in zip(rigged.keyed, rigged.roles, strict=True) if role == "OWN"]
        free = [name for name in free if name not in (*keyed, *self.cycled)]
        curves = book.own_curves()

        def moves(name: str) -> bool:
            own = (each for path in shot.channel_paths(self.obj.pose.bones[name]) for each in curves.get(path, ()))
            values = ([key.co.y for key in each.keyframe_points] for each in own if not (each.mute or each.is_empty))
            return any(each and np.ptp(each) > STILL for each in values)

        if not (names := list(filter(moves, free))):
            return []
        found = remarks.listed({f'These bones still play "{book.own.name}"': names})
        return [f"{found[0]} Lock them to hold them still, or pick an Own Cycle to repeat with the stroke."]

    def _placed(self, moves: Floats, times: Floats) -> Matrices:
        segments = self._bones.segments
        indices = segments | {name: segments[seat] for name, seat in self._bones.riders.items()}
        return {name: moves[:, indices[name]] @ seat for name, seat in self._seats(indices, times).items()}

    def _riding(self, name: str, wanted: Matrices, played: Samples) -> Floats:
        """Return a rider's world matrices, when it stands to its seat as in `played`."""
        seat = self._bones.riders[name]
        own = np.linalg.pinv(played.pose[seat]) @ played.pose[name]
        # Blender hides a part by a scale of 0, from which no rotation can be read.
        return wanted[seat] @ own if np.linalg.det(own).min() > 0 else wanted[name]

    def _play_cycle(self, frames: int) -> Samples:
        poses = BonePoses.of(self.motion, self.motion.frame_times(frames))
        strokes = phase.strokes(poses, is_cycle=self.motion.periodic) + self._creature.rig.cycle_offset
        return own_cycle.played(self._creature, strokes, self._rigged.samples)

    def _trial(self, times: Floats, moves: Floats, around: Samples, ours: list[int]) -> float:
        """Pose the controls, and return by how many body lengths that leaves a deform bone's end from its place."""
        rigged, wanted = self._rigged, self._placed(moves, times)
        if root := self._bones.root:
            wanted[root] = moves[:, 0] @ rigged.world_of(root)
        world = around.world
        with shot.copy_of(self._creature) as copy:
            local = {name: transforms.inverse(world) @ each for name, each in wanted.items()}
            shown = posing.settle(copy, local, around, posing.ROUGH)[1]
        made = np.stack([world @ shown[rigged.deform[index]] for index in ours], axis=1)
        made = made @ transforms.inverse(rigged.neutral[ours])
        ends = np.array([(bone.head, bone.tail) for bone in rigged.skeleton.bones])[ours]
        return float(transforms.gaps(made, moves[:, ours], ends).max()) / self.length


def _farthest(bone: undula.Bone) -> Floats:
    """Return the centre of the ball that lies farthest off a bone, if it has any. There its twist shows."""
    off = np.linalg.norm(np.cross(bone.balls[:, :3] - bone.head, bone.tail - bone.head), axis=1)
    return bone.balls[np.argsort(off)[-1:], :3]
