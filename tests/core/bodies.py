"""Poses, placements and settings that the library's tests share."""

from typing import NamedTuple

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None)


def from_headings(headings, lengths=None):
    """A level pose, head at the origin, whose edges run back along -x when their headings are zero."""
    headings = np.asarray(headings, dtype=float)
    lengths = np.full(len(headings), 1 / len(headings)) if lengths is None else np.asarray(lengths)
    edges = -lengths[:, None] * np.column_stack([np.cos(headings), np.sin(headings), 0 * headings])
    return np.vstack([np.zeros(3), edges.cumsum(axis=0)])


def wave(count=9, amplitude=0.6, phase=0.0):
    """One wave on a body of length 1."""
    along = (np.arange(count - 1) + 0.5) / (count - 1)
    return from_headings(amplitude * np.sin(2 * np.pi * along - phase))


def straight(count=9):
    return wave(count, amplitude=0)


def shifted(pose, x=0.0, y=0.0, z=0.0):
    return pose + np.array([x, y, z])


def edge_lengths(poses):
    return np.linalg.norm(np.diff(poses, axis=-2), axis=-1)


def centre(pose):
    return np.average((pose[1:] + pose[:-1]) / 2, weights=edge_lengths(pose), axis=0)


def rotation(axis, degrees):
    return Rotation.from_rotvec(np.multiply(axis, degrees / np.linalg.norm(axis)), degrees=True).as_matrix()


class Similarity(NamedTuple):
    matrix: np.ndarray
    scale: float
    shift: np.ndarray

    def vector(self, vector):
        return self.scale * np.asarray(vector) @ self.matrix.T

    def __call__(self, points):
        return self.vector(points) + self.shift

    def undo(self, points):
        return (points - self.shift) @ self.matrix / self.scale

    @property
    def up(self):
        return self.matrix[:, 2]


@st.composite
def similarities(draw):
    """Any turn, a body from 50 µm to 100 m long, and up to 100 lengths from the origin."""
    angles = [draw(st.floats(-180, 180)) for _ in range(3)]
    scale = 10 ** draw(st.floats(-4.3, 2))
    shift = scale * np.array([draw(st.floats(-100, 100)) for _ in range(3)])
    return Similarity(Rotation.from_euler("xyz", angles, degrees=True).as_matrix(), scale, shift)
