"""A flight as an animator has keyed it, and the problem of which it is the wish."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...geometry import plane, quaternions
from ...geometry.arrays import Bools, Floats, Ints
from ...media import Air
from ...problem import Reach
from ...skeleton import Pose, Skeleton, kinematics
from ...skeleton.bones import MOST_MOVING_BONES
from ..bones import transforms
from ..rigging import poses
from . import whirls

STILL, OFF_GROUND = 1e-3, 0.01  # body lengths
HELD = 1.0  # seconds: a pose at either end that is held for longer is no part of a flight
STIFF = 0.3  # mass × length², which is several times a body's inertia
SLIGHT = 1e-4  # of the body's inertia: a joint that shifts less of it may as well be fixed


@dataclass(frozen=True, eq=False)
class Keyed:
    """`moves` is (frames, bones, 4, 4): what takes each bone from rest to its place, from take-off to landing.

    Unlike a skeleton's, these bones may slide and stretch.
    """

    skeleton: Skeleton
    moves: Floats
    air: Air

    @cached_property
    def shares(self) -> Floats:
        masses = np.array([bone.mass or 0.0 for bone in self.skeleton.bones])
        if not masses.any():
            raise InputError("skeleton", "has no mass, so it has no centre to fly with")
        return masses / float(masses.sum())

    @cached_property
    def own_centres(self) -> Floats:
        """Of each bone at rest."""
        return np.array([(b.head + b.tail) / 2 if b.centre is None else b.centre for b in self.skeleton.bones])

    @property
    def centres(self) -> Floats:
        result: Floats = self.shares @ transforms.apply(self.moves, self.own_centres)
        return result

    @cached_property
    def below(self) -> Bools:
        """Row b marks the bone b, and all that it carries."""
        found = np.eye(len(self.shares), dtype=bool)
        for index in range(len(found) - 1, 0, -1):
            found[self.skeleton._layout.parents[index]] |= found[index]
        return found

    @property
    def hips(self) -> int:
        """The last bone that carries all the mass. Those above it may stay on the floor."""
        return int(np.flatnonzero(self.below[:, self.shares > 0].all(axis=1))[-1])

    @property
    def up(self) -> Floats | None:
        gravity = self.air.gravity
        return None if gravity is None or not gravity.any() else -plane.unit(gravity)

    def sticks(self, rows: Ints) -> Floats:
        """(rows, sticks, 2, 3): the bones that have mass, each to its children or else to its tail."""
        layout, is_shown = self.skeleton._layout, self.below[self.hips] & self.below[:, self.shares > 0].any(axis=1)
        heads, tails = (transforms.apply(self.moves[rows], each) for each in (layout.heads, layout.tails))
        is_tip = is_shown & (self.below[:, is_shown].sum(axis=1) == 1)
        is_shown[self.hips] = False
        links, tips = np.stack([heads[:, layout.parents], heads], axis=2), np.stack([heads, tails], axis=2)
        return np.concatenate([links[:, is_shown], tips[:, is_tip]], axis=1)

    def check(self) -> None:
        """Raise InputError if this is no flight."""
        ends, length = self.sticks(np.arange(len(self.moves))).reshape(len(self.moves), -1, 3), self.skeleton.length
        if np.ptp(ends, axis=0).max() < STILL * length:
            raise InputError("wish", "does not move")
        if self.up is not None:
            lowest = (ends @ self.up).min(axis=1)
            if lowest.max() - lowest[[0, -1]].min() < OFF_GROUND * length:
                raise InputError("wish", "never leaves the ground")
            moved = (np.abs(each - each[0]).max(axis=(1, 2)) >= STILL * length / 2 for each in (ends, ends[::-1]))
            if (held := max(each.argmax() - 1 for each in moved) / (len(ends) - 1) * self.air.seconds) > HELD:
                raise InputError("wish", f"stands still for {held:.1f} of the {self.air.seconds:.1f} seconds")

    def problem(self) -> tuple[Reach, Ints]:
        """Also the place of each bone in its skeleton. No range and no contact stands against the keyed poses."""
        layout, is_body = self.skeleton._layout, self.below[self.hips]
        moves = self.moves[:, np.where(is_body, np.arange(len(is_body)), self.hips)]
        rotations, weights = quaternions.nearest(moves), self._weights(moves)
        bones = [replace(bone, balls=(), mirror=None) for bone in self.skeleton.bones]
        if self.air._has_free_spin:  # the joints then only play, so all that bear on the momentum count
            bones[1:] = [replace(bone, joint="ball", axis=None, range=None, limits=None) for bone in bones[1:]]
            joints = np.argsort(-weights)[: max((weights > SLIGHT).sum(), 1)].tolist()
        else:
            joints = sorted(layout.moving[1:].tolist(), key=lambda index: -weights[index])
        whirling = [index for index in whirls.whirls(rotations, layout.parents) if bones[index].joint == "ball"]
        counts = np.cumsum(1 + whirls.LINKS * np.isin(joints, whirling))
        joints = joints[: np.searchsorted(counts, MOST_MOVING_BONES)]
        # What is locked plays as keyed, but is the last to be changed.
        unit = self.skeleton.length**2 * sum(bone.mass or 0 for bone in bones)
        bends = np.where(layout.free, np.maximum(layout.bend, SLIGHT * unit), STIFF * unit)
        for index, bone in enumerate(bones[1:], 1):
            if index not in joints:
                bones[index] = replace(bone, joint="fixed")
            elif bone.joint == "ball":
                bones[index] = replace(bone, axes=layout.axes[index], bend=bends[index])
        bones, rotations, places = whirls.linked(bones, rotations, [index for index in whirling if index in joints])

        skeleton = replace(self.skeleton, bones=bones)
        heads, carriers = transforms.apply(moves[:, 0], layout.heads[0]), skeleton._layout.carriers
        asked = [Pose(head, row[carriers]) for head, row in zip(heads, rotations, strict=True)]
        skeleton = poses.widened(skeleton, asked, skeleton._layout.moving[1:].tolist())
        wish = [poses.within(skeleton, each)[0] for each in asked]
        return Reach(wish[0], wish[-1], skeleton=skeleton, medium=self.air, wish=wish), places

    def _weights(self, moves: Floats) -> Floats:
        """The share of the body's inertia that each joint carries, times the most that it is bent."""
        layout = self.skeleton._layout
        arms = ((self.own_centres[None] - layout.heads[:, None]) ** 2).sum(axis=2)
        inertias = (self.below * (arms + ((layout.tails - layout.heads) ** 2).sum(axis=1) / 12)) @ self.shares
        bends = np.linalg.norm(kinematics.joints(layout, quaternions.nearest(moves)), axis=2).max(axis=0)
        weights: Floats = inertias / inertias[self.hips] * (bends + SLIGHT) * self.below[self.hips]
        weights[self.hips] = -1
        return weights
