"""Few keys for many bodies: each channel gets only as many as straight lines between them need."""

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats, Ints, dots

STRIDES = (2, 3, 4, 6, 8, 12, 16, 32)  # frames from key to key


def rows(frames: int, stride: int) -> Ints:
    """Every so-manyth frame, and the last."""
    return np.r_[0 : frames - 1 : stride, frames - 1]


def strides(table: Floats, tolerances: Floats) -> Ints:
    """For each column, a stride that stays within its tolerance, or 0 if its first value alone does."""
    found, open_, frames = np.ones(table.shape[1], int), np.arange(table.shape[1]), np.arange(len(table))
    for stride in STRIDES:
        keys, columns = rows(len(table), stride), table[:, open_]
        before = np.minimum(frames // stride, len(keys) - 2)
        shares = ((frames - keys[before]) / np.diff(keys)[before])[:, None]
        lines = (1 - shares) * columns[keys[before]] + shares * columns[keys[before + 1]]
        open_ = open_[np.abs(lines - columns).max(axis=0) <= tolerances[open_]]
        found[open_] = stride
    return np.where(np.abs(table - table[0]).max(axis=0) <= tolerances, 0, found)


def split(matrices: Floats) -> tuple[Floats, Floats, Floats]:
    """The locations, quaternions and scales of (bones, frames, 4, 4).

    A bone that stays within a quarter turn gets w = 1 throughout, which is the same rotation with one curve fewer.
    """
    axes = matrices[..., :3, :3].swapaxes(-1, -2)
    scales = np.sqrt(dots(axes, axes))
    turns = quaternions.shorter(quaternions.of_axes(axes / scales[..., None]))
    turns, is_small = quaternions.aligned(turns.swapaxes(0, 1)).swapaxes(0, 1), turns[..., 0].min(axis=1) > 0.5**0.5
    turns[is_small] /= turns[is_small, :, :1]
    return matrices[..., :3, 3], turns, scales
