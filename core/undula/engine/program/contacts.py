"""Which of a skeleton's balls must keep apart."""

from functools import lru_cache

import numpy as np

from ...geometry.arrays import Floats
from ...task import Tree

ROOM = 0.025  # body lengths by which any two balls may come nearer than they are at rest
JOINED = 2.0  # times their radii; two balls so near across a joint stand for skin that bends with it


@lru_cache(maxsize=4)
def pairs_of(tree: Tree) -> Floats:
    """Rows of two balls and their least distance. Those that the ranges keep apart are left out."""
    centres, radii, owners = tree.balls[:, :3], tree.balls[:, 3], tree.owners
    first, second = np.nonzero(owners[:, None] < owners)
    apart, touching = np.linalg.norm(centres[first] - centres[second], axis=1), radii[first] + radii[second]

    carries = np.eye(len(tree.parents), dtype=bool)  # [bone, joint]
    for bone, parent in enumerate(tree.parents[1:], 1):
        carries[bone] |= carries[parent]
    widest = np.minimum(tree.cones, np.linalg.norm(np.abs(tree.ranges).max(axis=2), axis=1)).clip(max=np.pi)
    sweeps = carries[owners] * 2 * np.sin(widest / 2) * np.linalg.norm(centres[:, None] - tree.heads, axis=2)
    own = sweeps @ ~carries[owners].T  # how far one ball can move, as another sees it

    is_joined = (tree.parents[owners[second]] == owners[first]) & (apart < JOINED * touching)
    kept = (apart > touching) & ~is_joined & (apart - own[first, second] - own[second, first] < touching + ROOM)
    return np.column_stack([first, second, np.minimum(touching, apart - ROOM)])[kept & (apart > ROOM)]
