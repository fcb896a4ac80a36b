"""Rotations as quaternions (w, x, y, z) along the last axis. Unlike SciPy's, they keep the sign that counts turns."""

import numpy as np

from .. import _native
from .arrays import Floats

ONE = np.array([1.0, 0, 0, 0])

_SIGNS = np.array([[1, -1, -1, -1], [1, 1, -1, 1], [1, 1, 1, -1], [1, -1, 1, 1]])
_PARTS = np.arange(4)[:, None] ^ np.arange(4)


def product(*factors: Floats) -> Floats:
    result = factors[0]
    for factor in factors[1:]:
        result = np.einsum("...ij,...j->...i", result[..., _PARTS] * _SIGNS, factor)
    return result


def inverse(rotations: Floats) -> Floats:
    return rotations * np.array([1.0, -1, -1, -1])


def unit(vectors: Floats) -> Floats:
    """Of any size. Zero stays zero."""
    return _native.units(vectors)


def exp(turns: Floats) -> Floats:
    """From rotation vectors."""
    angles = np.linalg.norm(turns, axis=-1, keepdims=True)
    return np.concatenate([np.cos(angles / 2), np.sinc(angles / (2 * np.pi)) * turns / 2], axis=-1)


def log(rotations: Floats) -> Floats:
    """To rotation vectors, of up to a whole turn."""
    parts = rotations[..., 1:]
    result: Floats = 2 * np.arctan2(np.linalg.norm(parts, axis=-1, keepdims=True), rotations[..., :1]) * unit(parts)
    return result


def axis(rotations: Floats, number: int) -> Floats:
    """Where the x, y or z axis is turned to. The quaternions may have any length."""
    w, a, b, c = rotations[..., 0], *(rotations[..., 1 + (number + later) % 3] for later in range(3))
    along, across = w * w + a * a, b * b + c * c
    parts, square = (along - across, 2 * (a * b + w * c), 2 * (a * c - w * b)), along + across
    return np.stack([parts[(own - number) % 3] / square for own in range(3)], axis=-1)


def of_axes(axes: Floats) -> Floats:
    """The rotations that turn x, y and z to these three rows."""
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(axes, (-2, -1), (0, 1))
    rows = [
        (1 + a + e + i, f - h, g - c, b - d),
        (f - h, 1 + a - e - i, b + d, c + g),
        (g - c, b + d, 1 - a + e - i, f + h),
        (b - d, c + g, f + h, 1 - a - e + i),
    ]
    multiples = np.moveaxis(np.array(rows), (0, 1), (-2, -1))  # each row is one; the largest is the most exact
    best = np.einsum("...ii->...i", multiples).argmax(axis=-1)
    return unit(np.take_along_axis(multiples, best[..., None, None], axis=-2)[..., 0, :])


def matrices(rotations: Floats) -> Floats:
    return np.stack([axis(rotations, number) for number in range(3)], axis=-1)


def nearest(transforms: Floats) -> Floats:
    """The rotations that are nearest to some matrices, which may shift, scale or mirror."""
    left, _, right = np.linalg.svd(transforms[..., :3, :3])
    pure = left @ right
    return shorter(of_axes(pure.swapaxes(-1, -2) * np.sign(np.linalg.det(pure))[..., None, None]))


def shorter(rotations: Floats) -> Floats:
    """Each with the sign that makes it at most half a turn."""
    return np.where(rotations[..., :1] < 0, -rotations, rotations)


def applied(rotations: Floats, vectors: Floats) -> Floats:
    twice = 2 * np.cross(rotations[..., 1:], vectors)
    result: Floats = vectors + rotations[..., :1] * twice + np.cross(rotations[..., 1:], twice)
    return result


def between(first: Floats, second: Floats) -> Floats:
    """The least rotation from one direction to another. Between opposite ones it is about z, or as near as can be."""
    first, second = np.broadcast_arrays(unit(first), unit(second))
    cosines = (first * second).sum(axis=-1, keepdims=True)
    spare = np.where(np.abs(first[..., 2:]) < 0.99, [0, 0, 1], [0, 1, 0])
    spare = spare - (spare * first).sum(axis=-1, keepdims=True) * first
    is_opposite = cosines < 1e-12 - 1
    axes = np.where(is_opposite, spare, np.cross(first, second))
    return unit(np.concatenate([np.where(is_opposite, 0, 1 + cosines), axes], axis=-1))


def about_x(angles: Floats) -> Floats:
    return exp(angles[..., None] * np.array([1.0, 0, 0]))


def aligned(rows: Floats) -> Floats:
    """Each with the sign that is nearer to the one before it."""
    flips = np.where(np.einsum("...i,...i", rows[1:], rows[:-1])[..., None] < 0, -1, 1).cumprod(axis=0)
    return np.concatenate([rows[:1], flips * rows[1:]])


def chained(rotations: Floats) -> Floats:
    """The products of the first one, the first two, and so on, along the last axis but one."""
    result, span = rotations.copy(), 1
    while span < result.shape[-2]:
        result[..., span:, :] = product(result[..., :-span, :], result[..., span:, :])
        span *= 2
    return result


def carried_along(tangents: Floats) -> Floats:
    """For each of a row of tangents, the rotation from the first to it that never twists."""
    steps = np.concatenate([ONE[None], between(tangents[1:], tangents[:-1])])
    return inverse(chained(steps))
