"""The model in space, recomputed from points and normals alone."""

from itertools import pairwise

import numpy as np
from bodies import centre, edge_lengths
from scipy.spatial.transform import Rotation


def frames(points, normals):
    tangents = np.diff(points, axis=-2) / edge_lengths(points)[..., None]
    return np.stack([tangents, np.cross(normals, tangents), normals], axis=-1)


def outer(before, after, model):
    """One step's dissipation in the medium. Each pose is its points and its normals."""
    nodes, weights = np.polynomial.legendre.leggauss(2)
    moves = after[0] - before[0]
    total = 0
    for pose in (before, after):
        for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
            local = np.einsum("ei,eia->ea", (1 - node) * moves[:-1] + node * moves[1:], frames(*pose))
            total += weight / 2 * edge_lengths(pose[0]) @ (local**2 @ [model.anisotropy, 1, model.vertical_drag])
    turns = Rotation.from_matrix(frames(*before).swapaxes(1, 2) @ frames(*after))
    lengths = (edge_lengths(before[0]) + edge_lengths(after[0])) / 2
    return total + lengths @ (model.roll_drag * (2 * turns.as_quat()[:, 0]) ** 2)


def imbalance(motion, model):
    """The largest of the six slopes of `outer` by a rigid motion of the later pose, over the size of its forces."""
    scale = edge_lengths(motion.points[0]).sum()
    poses = [
        ((points - motion.points[0, 0]) / scale, normals)
        for points, normals in zip(motion.points, motion.normals, strict=True)
    ]
    slopes = []
    for before, (points, normals) in pairwise(poses):
        middle = centre(points)

        def moved(by, before=before, points=points, normals=normals, middle=middle):
            turn = Rotation.from_rotvec(by[3:]).as_matrix()
            return outer(before, ((points - middle) @ turn.T + middle + by[:3], normals @ turn.T), model)

        slopes += [(8 * (moved(h) - moved(-h)) - moved(2 * h) + moved(-2 * h)) / 12e-3 for h in 1e-3 * np.eye(6)]
    forces = np.linalg.norm(np.diff(motion.points, axis=0), axis=-1).mean() / scale * model.anisotropy
    return np.abs(slopes).max() / forces


def fit(first, last):
    """The rotation and the shift of the centre that take a pose's points and normals nearest to another's."""
    halves = np.convolve(edge_lengths(last[0]), [0.5, 0.5])
    arms = [pose[0] - np.average(pose[0], weights=halves, axis=0) for pose in (first, last)]
    weights = np.r_[halves, 0.01 * edge_lengths(first[0])]
    turn = Rotation.align_vectors(np.r_[arms[1], last[1]], np.r_[arms[0], first[1]], weights)[0]
    return turn, centre(last[0]) - turn.apply(np.average(first[0], weights=halves, axis=0) - centre(first[0]))


def sharpest_roll(motion):
    """Radians, from one step to the next."""
    sides = frames(motion.points, motion.normals)[..., 1]
    return np.abs(np.arctan2((motion.normals[1:] * sides[:-1]).sum(-1), (sides[1:] * sides[:-1]).sum(-1))).max()
