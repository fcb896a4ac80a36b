"""Join new values to an animator's curves, which must play on unchanged before and after them."""

import numpy as np

from ...geometry.arrays import Floats

LEAP = 0.05  # a channel that is farther off its curve holds the same rotation in other numbers


def cut(points: Floats, time: float) -> Floats:
    """Split a Bézier segment of a curve, (4, 2), at a time. Return the seven points of its two parts."""
    points = points.astype(float)
    # As in Blender, a handle that reaches past the other key is shortened.
    for key, handle in ((0, 1), (3, 2)):
        if (reach := abs(points[handle, 0] - points[key, 0])) > (span := points[3, 0] - points[0, 0]):
            points[handle] = points[key] + (points[handle] - points[key]) * span / reach
    (a, b, c, d), low, high = points[:, 0].tolist(), 0.0, 1.0
    for _ in range(50):
        share, rest = (low + high) / 2, 1 - (low + high) / 2
        is_early = rest**3 * a + 3 * share * rest * (rest * b + share * c) + share**3 * d < time
        low, high = (share, high) if is_early else (low, share)
    levels = [points]
    for _ in range(3):
        levels.append(levels[-1][:-1] + share * np.diff(levels[-1], axis=0))
    return np.array([*(level[0] for level in levels), *(level[-1] for level in levels[2::-1])])


def continued(values: Floats, ends: Floats, mode: str) -> Floats:
    """The same rotations, in numbers that go on from the first of a channel's two `ends`."""
    if mode == "QUATERNION":
        sizes = np.linspace(np.linalg.norm(ends[0]), np.linalg.norm(ends[1]), len(values))
        result: Floats = values * np.copysign(sizes, values[0] @ ends[0])[:, None]
        return result
    if mode == "AXIS_ANGLE":
        options, turning = [values, -values], np.array([1, 0, 0, 0])
    else:
        options, turning = [values, np.pi + values * [-1 if axis == mode[1] else 1 for axis in "XYZ"]], np.ones(3, int)
    options = [each + turning * 2 * np.pi * np.round((ends[0] - each[0]) / (2 * np.pi)) for each in options]
    return min(options, key=lambda each: float(np.abs(each[0] - ends[0]).max()))


def leaps(values: Floats, ends: Floats) -> list[bool]:
    """For each end, whether the values must leap to meet it."""
    return [bool(each) for each in np.abs(values[[0, -1]] - ends).max(axis=1) > LEAP]
