"""Measurements of level frames, in body lengths, that share no code with the library."""

import numpy as np
from bodies import edge_lengths
from scipy.signal import hilbert
from scipy.spatial import cKDTree

SLACK = 0.02  # of a radius or a limit on curvature


def flat(points):
    points = np.asarray(points, dtype=float)
    return points[..., 0] + 1j * points[..., 1]


def frames_of(motion):
    """Nearly all of them fall between the steps."""
    return motion.resample(3 * motion.steps + 2)


def densely(points, parts=4):
    """Complex points, with more between them along the last axis."""
    between = points[..., :-1, None] + np.diff(points)[..., None] * np.arange(parts) / parts
    return np.concatenate([between.reshape(*points.shape[:-1], -1), points[..., -1:]], axis=-1)


def distances(points, line):
    """From complex points to a polyline, or to one point."""
    line = flat(np.atleast_2d(line))
    if len(line) == 1:
        return np.abs(points - line[0])
    arms, edges = points[..., None] - line[:-1], np.diff(line)
    return np.abs(arms - (arms / edges).real.clip(0, 1) * edges).min(axis=-1)


def advances(frames):
    """How far the body slides towards its head, from each frame to the next."""
    points = flat(frames)
    edges, moves = np.diff(points), np.diff(points[:, 1:] + points[:, :-1], axis=0) / 2
    return -(moves * np.conj(edges[1:] + edges[:-1]) / 2).real.sum(axis=1)


def curvatures(frames):
    edges = np.diff(flat(frames))
    return np.angle(edges[:, 1:] / edges[:, :-1]) * 2 / (abs(edges[:, 1:]) + abs(edges[:, :-1]))


def radii_along(radius, count):
    values = np.atleast_1d(radius)
    return np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(values)), values)


def self_clearance(frames, radius):
    """The least distance of two parts that are over four radii apart along the body, over the sum of their radii."""
    points = densely(flat(frames))
    radii, places = radii_along(radius, points.shape[1]), np.linspace(0, 1, points.shape[1])
    first, second = np.nonzero(places - places[:, None] > 2 * (radii + radii[:, None]) + 1e-9)
    return min((abs(pose[first] - pose[second]) / (radii[first] + radii[second])).min() for pose in points)


def clearance(frames, obstacle, radius):
    """The least distance from the obstacle's surface to the centre line, over the body's radius there."""
    points = densely(flat(frames))
    line = obstacle.outline if hasattr(obstacle, "outline") else obstacle.centre
    return ((distances(points, line) - obstacle.radius) / radii_along(radius, points.shape[1])).min()


def farthest_unvisited(frames, path):
    """How far the head stays from the point of the path that it comes least near to."""
    heads, wanted = flat(frames[:, 0]), densely(flat(path), 20)
    return cKDTree(np.c_[heads.real, heads.imag]).query(np.c_[wanted.real, wanted.imag])[0].max()


def waves_of(frames):
    """The waves that run from head to tail, by the phase of the leading complex mode of the curvature's change."""
    mode = np.linalg.svd(hilbert(np.diff(curvatures(frames), axis=0), axis=0), full_matrices=False)[2][0]
    places = np.arange(1, frames.shape[1] - 1) / (frames.shape[1] - 1)
    return -np.polyfit(places, np.unwrap(np.angle(mode)), 1)[0] / (2 * np.pi)


def swings(frames):
    """Each edge's amplitude in degrees, were it to swing as a sine."""
    angles = np.unwrap(np.angle(np.diff(flat(frames))), axis=0)
    return np.degrees(np.sqrt(2) * angles.std(axis=0))


def assert_within_limits(motion, problem):
    limits, frames = problem.limits, frames_of(motion) / edge_lengths(problem.start).sum()
    radius = problem.model.thickness if limits.radius is None else limits.radius
    if limits.head_first:
        slides = advances(motion.points)
        assert slides.min() > -0.01 * slides.mean()
        come = advances(frames).cumsum()
        assert (np.maximum.accumulate(come) - come).max() < 1e-3
    if limits.max_curvature:
        assert abs(curvatures(frames)).max() < (1 + SLACK) * limits.max_curvature
    if limits.solid or limits.radius:
        assert self_clearance(frames, radius) > 1 - SLACK
    for obstacle in limits.obstacles:
        assert clearance(frames, obstacle, radius) > 1 - SLACK
