"""A pose of a skeleton."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..checking import checks
from ..checking.display import Array
from ..checking.fields import Checked, record
from ..errors import InputError
from ..geometry.arrays import Floats
from .bones import MOST_BONES

UNIT = 1e-3  # how far from 1 a quaternion's length may be; one written with four digits is nearer


def _rotations(key: str, value: Any) -> Floats:
    rows = checks.table(key, value, 4, "quaternions [w, x, y, z]", most=MOST_BONES)
    lengths = np.linalg.norm(rows, axis=1)
    if (is_bad := np.abs(lengths - 1) > UNIT).any():
        bad = is_bad.argmax()
        raise InputError(key, f"must be quaternions of length 1, but number {bad + 1} has {lengths[bad]:.4g}")
    return rows


@record
class Pose:
    """The `position` of the root's head, and for each bone a quaternion (w, x, y, z): in the world, and from rest."""

    position: Checked[Array, Floats] = Checked(checks.vector)
    rotations: Checked[Array, Floats] = Checked(_rotations)
