"""Tensors of drag or inertia, which are 6 × 6 on a point's velocity and then the angular velocity."""

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats


def carriers(arms: Floats) -> Floats:
    """The matrices from a twist about one point to the same twist about points so far from it."""
    result = np.zeros((*arms.shape[:-1], 6, 6)) + np.eye(6)
    result[..., :3, 3:] = np.cross(arms[..., None, :], np.eye(3))
    return result


def about(tensors: Floats, arms: Floats) -> Floats:
    """The same drags about another point, from which their own are so far."""
    carry = carriers(arms)
    result: Floats = carry.swapaxes(-1, -2) @ tensors @ carry
    return result


def centre(tensor: Floats) -> Floats:
    """The point about which turning meets the least drag, from the tensor's own."""
    shift, coupling = tensor[:3, :3], tensor[:3, 3:]
    skew = (coupling - coupling.T)[[1, 2, 0], [2, 0, 1]]
    result: Floats = np.linalg.lstsq(np.trace(shift) * np.eye(3) - shift, skew, rcond=1e-9)[0]
    return result


def centre_of_mass(inertias: Floats, heads: Floats, rotations: Floats) -> Floats:
    """Of bones with these inertias about their heads, for one pose or many."""
    moments = quaternions.applied(rotations, inertias[:, [1, 2, 0], [5, 3, 4]])
    result: Floats = (inertias[:, 0, 0] @ heads + moments.sum(axis=-2)) / inertias[:, 0, 0].sum()
    return result
