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


def check_poses(key: str, positions: Floats, rotations: Floats) -> None:
    """That each pose of a motion would do as a `Pose`."""
    with np.errstate(all="ignore"):
        is_good = (np.abs(np.linalg.norm(rotations, axis=2) - 1) <= UNIT).all(axis=1)
    is_good &= (np.abs(positions) <= checks.LARGEST).all(axis=1)
    if not is_good.all():
        raise InputError(key, f"pose {is_good.argmin() + 1} needs a finite position, and quaternions of length 1")


def or_points(check: checks.Check[Floats]) -> checks.Check[Pose | Floats]:
    """A check of a skeleton's pose, as it is or as a file has it. All else is a chain's, and goes to `check`."""
    return lambda key, value: pose(key, value) if isinstance(value, Pose | dict) else check(key, value)


def pose(key: str, value: Any) -> Pose:
    if isinstance(value, Pose):
        return value
    if not isinstance(value, dict) or value.keys() != {"position", "rotations"}:
        raise InputError(key, f"must be a pose with just a 'position' and 'rotations', not {checks.shown(value)}")
    try:
        return Pose(**value)
    except InputError as error:
        raise InputError(key, f"has bad {error}" if error.key == "rotations" else f"has a bad {error}") from None
