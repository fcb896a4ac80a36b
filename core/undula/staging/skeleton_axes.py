"""The map between a skeleton in the scene and its tree as the solvers see it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..geometry import plane, quaternions
from ..geometry.arrays import Floats, Ints
from ..limits import Limits
from ..media import Air
from ..model import Model
from ..skeleton import Pose, Skeleton, kinematics, resistance
from ..skeleton.layout import Layout
from ..task import Bounds, Material, Tree
from .local_axes import Placement

BONE_LENGTHS = (0.02, 10)  # body lengths; a tail may lie anywhere, since the skin does not depend on it
THIN, MOST_THIN_BALLS = 0.015, 32  # the radius of the balls that stand for a bone that has none, and their number
ROUNDING = 1e-6  # of a pose that is given back as it came
# For each axis that a joint alone turns about, the own axes that have it as their second.
_HINGED = np.array([[[0, 0, 1], [1, 0, 0], [0, 1, 0]], np.eye(3), [[1, 0, 0], [0, 0, 1], [0, -1, 0]]])


@dataclass(frozen=True, eq=False)
class SkeletonAxes(Placement):
    """The origin is at the start's root, and x runs backwards from it, as far as that is level."""

    skeleton: Skeleton
    layout: Layout
    air: Air | None = None

    @classmethod
    def of(
        cls, skeleton: Skeleton, start: Pose, up: Floats, layout: Layout | None = None, air: Air | None = None
    ) -> "SkeletonAxes":
        layout = layout or skeleton._layout
        layout = layout.in_air if air else layout
        behind, _, top = quaternions.applied(quaternions.unit(start.rotations[0]), layout.body_axes)
        axes = plane.axes(up, plane.across(up, behind, top))
        return cls(start.position, axes, layout.length, np.zeros(3), True, skeleton, layout, air)

    @cached_property
    def _turns(self) -> tuple[Floats, Floats]:
        """From the scene's axes to the local ones, and from the tree's to the scene's."""
        return quaternions.inverse(quaternions.of_axes(self.axes)), quaternions.of_axes(self.layout.body_axes)

    @cached_property
    def _greatest_drag(self) -> float:
        return float(np.linalg.eigvalsh(self.layout.drag[:, :3, :3].sum(axis=0))[-1])

    @property
    def energy(self) -> float:
        return self._greatest_drag * self.scale**2

    @property
    def momentum(self) -> Floats:
        """The given spin, as a task holds it."""
        return self.axes @ self.air._given_spin * (self.air.seconds / self.energy) if self.air else np.zeros(3)

    def spin_to_scene(self, momentum: Floats | None) -> Floats | None:
        if self.air and self.air._has_free_spin and momentum is not None:
            return momentum @ self.axes * (self.energy / self.air.seconds)
        return self.air._given_spin if self.air else None

    def local_centres(self, poses: Floats) -> Floats:
        """The centres of mass of a task's poses."""
        return resistance.centre_of_mass(self.tree.drag, poses[..., :3], poses[..., 3:])

    def locked(self, pose: Floats) -> Floats:
        """The inertia of a task's pose about its centre of mass."""
        turns = np.array([np.kron(np.eye(2), turn) for turn in quaternions.matrices(pose[:, 3:])])
        tensors = turns @ self.tree.drag @ turns.swapaxes(1, 2)
        result: Floats = resistance.about(tensors, pose[:, :3] - self.local_centres(pose)).sum(axis=0)[3:, 3:]
        return result

    def poses_to_local(self, positions: Floats, rotations: Floats, *, limited: bool = False) -> Floats:
        """Poses as a task holds them, with their joints on their axes and, if `limited`, within their ranges.

        The root's quaternion keeps its sign from one pose to the next.
        """
        layout, (inwards, outwards) = self.layout, self._turns
        rotations = quaternions.unit(rotations)
        angles = kinematics.joints(layout, rotations)
        angles = kinematics.allowed(layout, angles) if limited else angles * layout.turning
        rotations = kinematics.rotations_of(layout, rotations[:, 0], angles)
        heads = self.vector_to_local(kinematics.heads(layout, positions - self.head, rotations)[:, layout.moving])
        local = quaternions.product(inwards, rotations[:, layout.moving], outwards)
        roots = local[:, 0] * np.sign(local[np.arange(len(local)), 0, np.abs(local[:, 0]).argmax(axis=1)])[:, None]
        signs = np.sign((quaternions.aligned(roots) * local[:, 0]).sum(axis=1))
        return np.concatenate([heads, signs[:, None, None] * local], axis=-1)

    def sequence_to_local(self, positions: Floats, rotations: Floats) -> Floats:
        """Likewise, for poses that follow each other closely, so that no quaternion flips."""
        poses = self.poses_to_local(positions, rotations)
        poses[..., 3:] = quaternions.aligned(poses[..., 3:])
        return poses

    def poses_to_scene(
        self, poses: Floats, first: Pose | None, last: Pose | None, travel: Floats | None = None
    ) -> dict[str, Any]:
        """A motion's fields. Its ends are the given ones to the last digit, if only rounding parts them.

        In air, its centre of mass goes as far as `travel`.
        """
        if self.air and travel is not None:
            arc, centres = self.air._arc(travel, np.linspace(0, 1, len(poses))), self.local_centres(poses)
            poses = poses + np.pad(self.vector_to_local(arc) + centres[0] - centres, ((0, 0), (0, 4)))[:, None]
        inwards, outwards = map(quaternions.inverse, self._turns)
        positions = poses[:, 0, :3] @ (self.scale * self.axes) + self.head
        rotations = quaternions.product(inwards, quaternions.unit(poses[..., 3:]), outwards)[:, self._owners]
        for end, exact in ((-1, last), (0, first)):
            if exact is None or np.abs(positions[end] - exact.position).max() > ROUNDING * self.scale:
                continue
            signs = np.sign((rotations[end] * exact.rotations).sum(axis=1, keepdims=True))
            if np.abs(signs * rotations[end] - exact.rotations).max() <= ROUNDING:
                alike = (poses == poses[end]).all(axis=(1, 2))  # so that standing still stays exactly still
                rotations *= signs
                positions[alike], rotations[alike] = exact.position, exact.rotations
        return {"skeleton": self.skeleton, "positions": positions, "rotations": quaternions.aligned(rotations)}

    def line(self, pose: Floats) -> Floats:
        nose = pose[0, :3] + quaternions.applied(pose[0, 3:], self.tree.nose)
        return np.array([nose, nose + quaternions.axis(pose[0, 3:], 0)])

    def material(self, model: Model) -> Material:
        return replace(Material.of_tree(self.tree), momentum=self.momentum)

    def bounds(self, model: Model, limits: Limits) -> Bounds:
        return Bounds(head_first=limits.head_first, solid=limits.solid, barriers=self.barriers(limits))

    @cached_property
    def _owners(self) -> Ints:
        """For each bone of the skeleton, the tree's that it is part of."""
        return np.searchsorted(self.layout.moving, self.layout.carriers)

    def _at_rest(self, points: Floats) -> Floats:
        result: Floats = (points - self.layout.heads[0]) @ self.layout.body_axes.T / self.scale
        return result

    @cached_property
    def tree(self) -> Tree:
        layout, moving = self.layout, self.layout.moving
        bones, free = [self.skeleton.bones[index] for index in moving], layout.free[moving]
        axes, ranges, bend = layout.axes[moving] @ layout.body_axes.T, layout.ranges[moving], layout.bend[moving]
        hinged = free.sum(axis=1) == 1
        for bone, axis in zip(*np.nonzero(free & hinged[:, None]), strict=True):
            axes[bone], bend[bone] = _HINGED[axis] @ axes[bone], bend[bone, axis]
            ranges[bone] = [(-np.inf, np.inf), ranges[bone, axis].copy(), (-np.inf, np.inf)]
        axes[0], ranges[0] = np.eye(3), (-np.inf, np.inf)  # the root stands for the body as a whole
        change = np.kron(np.diag([self.scale, 1]), layout.body_axes)
        places = {int(index): place for place, index in enumerate(moving)}
        balls, owners = self._balls()
        return Tree(
            parents=np.append(-1, self._owners[layout.parents[moving[1:]]]),
            heads=self._at_rest(layout.heads[moving]),
            lengths=(np.linalg.norm(layout.tails - layout.heads, axis=1)[moving] / self.scale).clip(*BONE_LENGTHS),
            frames=quaternions.of_axes(axes),
            hinged=hinged,
            bend=bend / self.energy,
            cones=np.append(np.inf, layout.cones[moving[1:]]),
            ranges=ranges,
            drag=change @ layout.merged_drag @ change.T / self.energy,
            mirrors=np.array([-1 if bone.mirror is None else places.get(bone.mirror, -1) for bone in bones]),
            steers=np.array([bone.steers for bone in bones]),
            balls=balls,
            owners=owners,
            nose=self._at_rest(layout.nose),
            in_air=bool(self.air),
        )

    def _balls(self) -> tuple[Floats, Ints]:
        """And the bone of each. A bone that has none gets thin ones along it."""
        groups = []
        for carrier in self.layout.moving:
            carried = np.flatnonzero(self.layout.carriers == carrier)
            members = [self.skeleton.bones[index] for index in carried]
            balls = np.concatenate([bone.balls for bone in members])
            if not len(balls):
                skinned = [self.skeleton.bones[index] for index in carried if self.layout.drag[index].any()] or members[
                    :1
                ]
                centres = np.concatenate([self._along(bone.head, bone.tail) for bone in skinned])
                centres = centres[np.unique(np.linspace(0, len(centres) - 1, MOST_THIN_BALLS).round().astype(int))]
                balls = np.column_stack([centres, np.full(len(centres), THIN * self.scale)])
            groups.append(np.column_stack([self._at_rest(balls[:, :3]), balls[:, 3] / self.scale]))
        return np.concatenate(groups), np.repeat(np.arange(len(groups)), list(map(len, groups)))

    def _along(self, head: Floats, tail: Floats) -> Floats:
        count = int(min(1.001 + float(np.linalg.norm(tail - head)) / (2 * THIN * self.scale), MOST_THIN_BALLS))
        return head + np.outer((np.arange(count) + 0.5) / count, tail - head)
