"""A gait's cycle over and over."""

import numpy as np

from . import plane
from .arrays import Floats


def repeated(points: Floats, up: Floats, count: int) -> Floats:
    """Each cycle is the one before, moved by the rigid motion that takes the first pose to the last."""
    origin, axes = points[0, 0], plane.axes(plane.unit(up))
    local = (points - origin) @ axes.T
    flat, heights = local[..., 0] + 1j * local[..., 1], local[..., 2]
    turn = np.angle(np.vdot(np.diff(flat[0]), np.diff(flat[-1])))
    turns = np.exp(1j * turn * np.arange(count))
    heads = flat[-1, 0] * (turns.cumsum() - turns)
    cycles = heads[:, None, None] + turns[:, None, None] * flat[1:]
    rises = heights[1:] + heights[-1, 0] * np.arange(count)[:, None, None]
    later = np.stack([cycles.real, cycles.imag, rises], axis=-1).reshape(-1, *points.shape[1:]) @ axes + origin
    return np.concatenate([points, later[len(points) - 1 :]])
