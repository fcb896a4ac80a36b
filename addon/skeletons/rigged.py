# SPDX-License-Identifier: GPL-3.0-or-later
"""What ties a `Skeleton` to the armature that it was read from."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..armature import shot


@dataclass(frozen=True)
class Rigged:
    """A rig in its neutral pose, which is the skeleton's rest. The lists have an entry for each bone of the skeleton.

    A motion that turns bone b by R and takes its head from h to p gives any pose bone that goes with b the world
    matrix T(p) R T(-h) `world_of(name)`, wherever the armature object stands by then.
    """

    obj: Any
    skeleton: Any  # in world units, where the rig stood when its neutral pose was taken
    deform: list[str]  # the pose bones that hold the skin. They name the skeleton's bones
    keyed: list[str]  # those to key: the same, or on a rig with controls the one that turns each. These may repeat
    roles: list[str]  # as in the rows. A bone that neither SWIMS nor STEERS is fixed in the skeleton, but for its root
    root: str | None  # the pose bone that is to carry the travel, if there is one above all of the skeleton
    samples: shot.Samples  # one row: every pose bone in the neutral pose, and the object's matrix then

    def world_of(self, name: str) -> NDArray[np.float64]:
        """Return any pose bone's world matrix in the neutral pose."""
        return self.samples.world[0] @ self.samples.pose[name][0]

    @property
    def neutral(self) -> NDArray[np.float64]:
        """The deform bones' world matrices in the neutral pose, (bones, 4, 4). They may hold an even scale."""
        return np.array([self.world_of(name) for name in self.deform])
