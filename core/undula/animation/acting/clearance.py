"""Keep what is acted out of the ground and the obstacles, of which only the solver knew."""

from collections.abc import Sequence

import numpy as np

from ...geometry import edge_frames, plane, polyline, quaternions, sections
from ...geometry.arrays import Bools, Floats, Ints
from ...meshes import Mesh
from ...skeleton import Skeleton
from ...task import Barrier
from ...terrain.height_field import HeightField
from ..bones import transforms
from ..skeletons.poses import BonePoses
from .poses import AnyPoses, Poses

SECTORS, LINKS = 12, 32  # round the body, and along it
TOUCH = 0.002  # body lengths
ROUNDS = 24


def above(ground: Mesh, up: Floats, poses: Poses, solved: Poses, thickest: float) -> Poses:
    """With edges pitched up, from the tail on, until no point is nearer to the ground than it was in `solved`."""
    is_moved = (poses.points != solved.points).any(axis=-1)
    if not is_moved.any():
        return poses
    rows, up = is_moved.any(axis=1), plane.unit(up)
    origin, to_local = solved.points[0, 0], plane.axes(up).T / solved.length
    field = HeightField(sections.corners_of((ground.vertices - origin) @ to_local, ground.triangles), thickest)

    def heights(points: Floats) -> Floats:
        """Square to the slope, in scene units."""
        local = (points - origin) @ to_local
        over = local[..., 2] - field.centres(local[..., :2], 0.0)[..., 2]
        result: Floats = over * field.normals(local[..., :2])[..., 2] * solved.length
        return result

    count = int(np.flatnonzero(is_moved.any(axis=0)).max()) + 1
    least, points = heights(solved.points[rows, :count]), poses.points[rows]
    if (heights(points[:, :count]) >= least).all():
        return poses
    turns = np.tile(quaternions.ONE, (*poses.normals.shape[:2], 1))
    edges = -np.diff(points, axis=1)
    for index in reversed(range(count)):
        edge, size = edges[:, index], np.linalg.norm(edges[:, index], axis=1, keepdims=True)
        level, pitch = quaternions.unit(edge - np.outer(edge @ up, up)), np.arcsin((edge @ up / size[:, 0]).clip(-1, 1))
        for _ in range(5):
            depth = np.maximum(least[:, index] - heights(points[:, index + 1] + edge), 0)
            pitch = np.minimum(pitch + depth / size[:, 0], np.pi / 2)
            edge = size * (np.cos(pitch)[:, None] * level + np.outer(np.sin(pitch), up))
        points[:, index], turns[rows, index] = points[:, index + 1] + edge, quaternions.between(edges[:, index], edge)
    return poses.turned(turns)


class Hull:
    """Spokes from the spine to the outermost points of the body, fins too, in body lengths."""

    def __init__(self, places: Floats, spokes: Floats) -> None:
        """Each spoke has a place on the spine, and is in the frame there."""
        # The spine is made of spokes too, or a body that goes straight through a wall would pass.
        self._places = np.r_[places, np.arange(LINKS) / LINKS]
        self._spokes = np.r_[spokes, np.tile(plane.X / LINKS, (LINKS, 1))]

    @classmethod
    def of_tube(cls, radii: Floats) -> "Hull":
        angles = np.linspace(0, 2 * np.pi, SECTORS, endpoint=False)
        ring = np.column_stack([0 * angles, np.cos(angles), np.sin(angles)])
        return cls(np.linspace(0, 1, len(radii)).repeat(SECTORS), (radii[:, None, None] * ring).reshape(-1, 3))

    @classmethod
    def of_skin(cls, joints: Floats, up: Floats, points: Floats) -> "Hull":
        """From a spine at rest, with its back towards `up`, and points of what it carries."""
        places = np.linspace(0, 1, LINKS + 1)
        spine = polyline.sample(joints, places)
        nearest = ((spine**2).sum(axis=1) - 2 * points @ spine.T).argmin(axis=1)
        frames = edge_frames.frames(joints, edge_frames.untwisted(joints, up))[_edges_at(joints, places[nearest])]
        spokes = quaternions.applied(quaternions.inverse(frames), points - spine[nearest]) / polyline.length(joints)
        sectors = np.round(np.arctan2(spokes[:, 2], spokes[:, 1]) * SECTORS / (2 * np.pi)) % SECTORS
        order = np.argsort(-np.linalg.norm(spokes, axis=1))
        longest = order[np.unique((nearest * SECTORS + sectors)[order], return_index=True)[1]]
        return cls(places[nearest[longest]], spokes[longest])

    def depths(self, poses: Poses, barrier: Barrier) -> Floats:
        """For each frame, how much of a spoke lies beyond the barrier's surface at most, in body lengths."""
        length, edges = poses.length, _edges_at(poses.points[0], self._places)
        sizes, found = length * np.linalg.norm(self._spokes, axis=1), np.zeros(len(poses.points))
        reach = sizes.max() + polyline.edge_lengths(poses.points[0]).max()
        gaps = barrier.distances(transforms.midpoints(poses.points).reshape(-1, 3), reach).reshape(len(found), -1)
        rows, near = np.nonzero(gaps[:, edges] < sizes + reach - sizes.max())
        if not len(rows):
            return found
        known, edge = polyline.places(poses.points[0]), edges[near]
        part = ((self._places[near] - known[edge]) / np.diff(known)[edge])[:, None]
        roots = (1 - part) * poses.points[rows, edge] + part * poses.points[rows, edge + 1]
        outward = quaternions.unit(quaternions.applied(poses.frames[rows, edge], self._spokes[near]))
        gone = np.zeros(len(rows))
        for _ in range(ROUNDS):  # each spoke is walked by as much as is surely free
            gap = barrier.distances(roots + gone[:, None] * outward, reach)
            is_hit: Bools = gap < TOUCH * length
            np.maximum.at(found, rows[is_hit], (sizes[near] - gone)[is_hit] / length)
            gone += gap
            busy = ~is_hit & (gone < sizes[near])
            rows, near, roots, outward, gone = (each[busy] for each in (rows, near, roots, outward, gone))
        return found


class Balls:
    """A skeleton's hull."""

    def __init__(self, skeleton: Skeleton) -> None:
        self._owners = np.array([index for index, bone in enumerate(skeleton.bones) for _ in bone.balls], int)
        self._balls = np.concatenate([bone.balls for bone in skeleton.bones])

    def depths(self, poses: BonePoses, barrier: Barrier) -> Floats:
        """For each frame, how far a ball reaches through the barrier's surface at most, in body lengths."""
        centres, radii = transforms.apply(poses.moves[:, self._owners], self._balls[:, :3]), self._balls[:, 3]
        gaps = barrier.distances(centres.reshape(-1, 3), radii.max()).reshape(len(centres), -1)
        result: Floats = (radii - gaps).max(axis=1, initial=0) / poses.length
        return result


def is_near(mesh: Mesh, poses: AnyPoses) -> bool:
    """Whether any frame's centre is within a body length of the mesh's bounds."""
    centres = poses.centres
    gaps = centres - centres.clip(mesh.vertices.min(axis=0), mesh.vertices.max(axis=0))
    return bool(np.linalg.norm(gaps, axis=1).min() < poses.length)


def barrier_of(meshes: Sequence[Mesh]) -> Barrier:
    return Barrier(np.concatenate([sections.corners_of(each.vertices, each.triangles) for each in meshes]), 0.0)


def _edges_at(pose: Floats, places: Floats) -> Ints:
    return np.searchsorted(polyline.places(pose)[1:-1], places)
