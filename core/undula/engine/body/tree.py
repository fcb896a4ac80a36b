"""A skeleton: a body in space whose edges are bones, and branch.

The root's edge is the body's own axis. It runs back from the nose for one length, so that `head`, `heading` and
`tailward` mean what they do for a chain. A hinged bone's quaternion is its turn from rest, and not from the scene.
"""

from functools import cached_property

import numpy as np

from ... import _native
from ...geometry import quaternions
from ...geometry.arrays import Floats, Ints
from ...geometry.plane import X
from ...geometry.quaternions import applied, inverse, product
from ...task import Material, Tree
from .spatial import SpatialBody

SHORTEST = 0.02  # body lengths that a bone counts for, in the centre
SPINE = 0.12  # how far from the axis a bone may begin, and still carry part of the centre line
TINY = 1e-6  # a change from which a derivative is taken


class TreeBody(SpatialBody):
    """`joints` are rotation vectors (..., joints, 3) from rest, each about its bone's own axes."""

    native: _native.SpatialBody

    def __init__(self, material: Material, tree: Tree) -> None:
        self.tree, self.parents = tree, tree.parents[1:]
        self.heads, self.rests = np.vstack([tree.nose, tree.heads[1:]]), np.vstack([quaternions.ONE, tree.frames[1:]])
        self._lay_out(material, np.append(1, tree.lengths[1:].clip(SHORTEST)))
        self.bearing, self.is_loose = np.eye(self.edges)[0], np.append(True, ~tree.hinged[1:])
        self.locked = np.flatnonzero(np.outer([True, False, True], ~self.is_loose))
        self._in_parents = product(inverse(self.rests[self.parents]), self.rests[1:])

        attached = self._from_midpoints(self.parents, self.heads[1:]) + X / 2
        linkage = _native.Linkage(self.parents.tolist(), attached, self._in_parents, tree.hinged[1:].tolist())
        # Natively, a joint's weight is taken over its dual length.
        twist, vertical, sideways = (tree.bend[1:].T * (self.rest[1:] + self.rest[self.parents]) / 2).tolist()
        zeros, rigid = [0.0] * self.edges, [True] * self.edges
        made_of = _native.Material(self.rest.tolist(), zeros, rigid, sideways, _native.Scheme.segment)
        tensors = self._own_tensors()
        medium = _native.air(tensors, material.momentum) if tree.in_air else _native.tensor_drag(tensors)
        self.native = _native.SpatialBody(made_of, _native.SpatialMaterial(twist, vertical), medium, linkage)

    def assembled(self, noses: Floats, headings: Floats, joints: Floats) -> Floats:
        """The coordinates of poses, from the root's place and turn."""
        turns = quaternions.exp(joints)
        within, frames = product(self._in_parents, turns), np.empty((len(joints), self.edges, 4))
        frames[:, 0] = headings
        for joint, parent in enumerate(self.parents):
            frames[:, joint + 1] = product(frames[:, parent], within[:, joint])
        frames[:, ~self.is_loose] = turns[:, ~self.is_loose[1:]]
        result = self.with_frames(np.zeros((len(joints), self.size + self.edges)), frames)
        result[:, self.centre] = noses - self.head(result)
        return result

    def coordinates(self, poses: Floats) -> Floats:
        rows = poses.reshape(-1, self.edges, 7)
        frames = product(rows[..., 3:], self.rests)
        turns = product(inverse(product(frames[:, self.parents], self._in_parents)), frames[:, 1:])
        joints = quaternions.log(quaternions.shorter(turns)) * self.is_free
        headings = quaternions.aligned(frames[:, 0]) * np.copysign(1, frames[0, 0, 0])
        noses = rows[:, 0, :3] + applied(headings, self.tree.nose - self.tree.heads[0])
        return self.assembled(noses, headings, joints).reshape(*poses.shape[:-2], -1)

    def poses(self, coordinates: Floats) -> Floats:
        result = self.native.placed(np.ascontiguousarray(coordinates))
        result[..., 3:] = product(result[..., 3:], inverse(self.rests))
        result[..., 0, :3] += applied(result[..., 0, 3:], self.tree.heads[0] - self.tree.nose)
        return result

    def joints(self, coordinates: Floats) -> Floats:
        return self.native.joints(np.ascontiguousarray(coordinates))

    def bends(self, coordinates: Floats) -> Floats:
        return self.joints(coordinates).swapaxes(-1, -2)

    def swings(self, motion: Floats) -> Floats:
        """(steps, axes, joints): the change of the joints."""
        return np.diff(self.bends(motion), axis=0)

    def head(self, coordinates: Floats) -> Floats:
        return self.native.placed(np.ascontiguousarray(coordinates))[..., 0, :3].copy()

    def middle(self, coordinates: Floats) -> Floats:
        """The point on the body's axis that is half a length behind the nose."""
        return self.head(coordinates) + self.tailward(coordinates) / 2

    def centre_line(self, pose: Floats) -> Floats:
        return self.head(pose) + np.outer(np.linspace(0, 1, 9), self.tailward(pose))

    def advances(self, motion: Floats) -> Floats:
        backward, middles = self.tailward(motion), self.middle(motion)
        result: Floats = -np.einsum("kd,kd->k", np.diff(middles, axis=0), backward[1:] + backward[:-1]) / 2
        return result

    def displaced(self, pose: Floats, turn: Floats, move: Floats) -> Floats:
        """About the origin, where the root's head begins."""
        return super().displaced(pose, turn, move + applied(quaternions.exp(turn), pose[self.centre]))

    @cached_property
    def is_free(self) -> Floats:
        """(joints, 3): 1 for each axis that a joint can turn about."""
        result: Floats = np.where(self.is_loose[1:, None], 1.0, [0.0, 1, 0])
        return result

    @cached_property
    def neutral(self) -> Floats:
        return self.assembled(np.zeros(3), quaternions.ONE, np.zeros((1, self.edges - 1, 3)))[0].copy()

    @cached_property
    def basis(self) -> Floats:
        """(2 + joints, 3, size): moves at rest that shift the body, turn it about its middle, and turn each joint."""
        changes = TINY * np.eye(3 * self.edges + 3).reshape(-1, self.edges + 1, 3)
        headings = quaternions.exp(changes[:, 1])
        noses = changes[:, 0] + X / 2 - applied(headings, X / 2)
        changed = self.assembled(noses, headings, changes[:, 2:] * self.is_free)
        return self.difference(np.tile(self.neutral, (len(changed), 1)), changed).reshape(-1, 3, self.size) / TINY

    def balls(self) -> Floats:
        """As samples."""
        return self._samples(self.tree.owners, self.tree.balls[:, :3], self.tree.balls[:, 3])

    def spine(self) -> Floats:
        """Samples of the centre line: the nose, and the axis beside each bone in the middle."""
        tree = self.tree
        behind = tree.heads - tree.nose
        is_single = (tree.mirrors < 0) | (tree.mirrors == np.arange(self.edges))
        is_near = np.linalg.norm(behind[:, 1:], axis=1) < SPINE
        bones = np.append(0, np.flatnonzero(is_single & is_near))
        places = np.append(0, behind[bones[1:], 0])
        return self._samples(bones, tree.nose + np.outer(places, X), 0 * places)

    def _samples(self, bones: Ints, points: Floats, radii: Floats) -> Floats:
        offsets = self._from_midpoints(bones, points)
        return np.column_stack([bones, offsets[:, 0], points[:, 0] - self.tree.nose[0], radii, offsets[:, 1:]])

    def _from_midpoints(self, bones: Ints, points: Floats) -> Floats:
        """In each bone's own axes and lengths."""
        return applied(inverse(self.rests[bones]), points - self.heads[bones]) / self.rest[bones, None] - X / 2

    def _own_tensors(self) -> Floats:
        """The drags about the edges' midpoints, in their own axes."""
        axes = quaternions.matrices(self.rests)
        arms = self.heads + self.rest[:, None] / 2 * axes[..., 0] - self.tree.heads
        to_heads = np.block([[axes, np.cross(arms[:, :, None], axes, axis=1)], [0 * axes, axes]])
        result: Floats = to_heads.swapaxes(1, 2) @ self.tree.drag @ to_heads
        return (result + result.swapaxes(1, 2)) / 2
