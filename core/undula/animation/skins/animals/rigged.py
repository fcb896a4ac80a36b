"""What the generated animals are made of."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....geometry.arrays import Floats, Ints
from .. import shells
from ..shells import Shell, Tissue

Bones = list[tuple[str, int | None, Floats, Floats]]
LEVELS = 256  # of a weight, since Blender takes one weight at a time


@dataclass(frozen=True, eq=False)
class Animal:
    """Its `bones`, `vertices`, `triangles` and `weights` are what `Skeleton.from_skin` takes."""

    bones: Bones
    shell: Shell
    weights: Floats

    @property
    def vertices(self) -> Floats:
        return self.shell.vertices

    @property
    def triangles(self) -> Ints:
        return np.array([(face[0], *pair) for face in self.shell.faces for pair in pairwise(face[1:])])


def chained(chains: list[tuple[str | None, list[str], Floats]]) -> Bones:
    """Each chain is the bone that it hangs on, the names of its own bones, and their joints."""
    bones: Bones = []
    for above, names, joints in chains:
        parent = None if above is None else [bone[0] for bone in bones].index(above)
        for name, (head, tail) in zip(names, pairwise(joints), strict=True):
            bones.append((name, parent, head, tail))
            parent = len(bones) - 1
    return bones


def rounded(weights: Floats) -> Floats:
    """To few levels, with each row's sum kept."""
    result: Floats = np.diff(np.round(LEVELS * weights.cumsum(axis=1)), prepend=0) / LEVELS
    return result


def rod(line: Floats, widths: Floats, heights: Floats, tissue: Tissue, sides: int = 10) -> Shell:
    """Ellipses round a line that runs towards the rear."""
    around = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    rings = np.stack(
        [np.outer(widths, np.sin(around)), np.zeros((len(line), sides)), -np.outer(heights, np.cos(around))], axis=-1
    )
    return shells.closed(line[:, None] + rings, line[:, 1:2], tissue)


def bead(centre: tuple[float, float, float], radii: tuple[float, float, float], tissue: Tissue) -> Shell:
    """An ellipsoid."""
    angles = np.linspace(0, np.pi, 7)
    line = np.array(centre) - np.outer(np.cos(angles), [0, radii[1], 0])
    return rod(line, radii[0] * np.sin(angles), radii[2] * np.sin(angles), tissue, 8)
