"""Which of a skeleton's balls, or of a chain's spheres, must keep apart."""

from functools import lru_cache

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Bools, Floats
from ...task import Tree
from ..body.planar import as_complex
from .program import Program

ROOM = 0.025  # body lengths by which any two balls may come nearer than they are at rest
JOINED = 2.0  # times their radii; two balls so near across a joint stand for skin that bends with it
CLOSE = 0.2  # of their width; two spheres with less between them are about to meet


@lru_cache(maxsize=4)
def pairs_of(tree: Tree) -> Floats:
    """Rows of two balls and their least distance. Those that the ranges keep apart are left out."""
    centres, radii, owners = tree.balls[:, :3], tree.balls[:, 3], tree.owners
    first, second = np.nonzero(owners[:, None] < owners)
    apart, touching = np.linalg.norm(centres[first] - centres[second], axis=1), radii[first] + radii[second]

    carries = _carries(tree)
    widest = np.minimum(tree.cones, np.linalg.norm(np.abs(tree.ranges).max(axis=2), axis=1)).clip(max=np.pi)
    sweeps = carries[owners] * 2 * np.sin(widest / 2) * np.linalg.norm(centres[:, None] - tree.heads, axis=2)
    own = sweeps @ ~carries[owners].T  # how far one ball can move, as another sees it

    is_joined = (tree.parents[owners[second]] == owners[first]) & (apart < JOINED * touching)
    kept = (apart > touching) & ~is_joined & (apart - own[first, second] - own[second, first] < touching + ROOM)
    return np.column_stack([first, second, np.minimum(touching, apart - ROOM)])[kept & (apart > ROOM)]


def spheres_of(program: Program) -> Floats:
    """The same rows for spheres. Those that overlap in a given pose may go on doing so, and so may a tube of them."""
    body, spheres = program.body, program.body.material.spheres
    assert spheres
    width, (first, second) = 2 * spheres.radius, np.triu_indices(body.edges + 1, 1)
    given = body.positions(np.array([program.first, program.last, *(pose for _, pose in program.keys)]))
    is_clear = np.linalg.norm(given[:, first] - given[:, second], axis=-1).min(axis=0) > (1 - 1e-6) * width
    places, is_next = np.r_[0, body.rest.cumsum()], second == first + 1
    is_tube = (body.rest[first] < (1 - 1e-6) * width) & (places[second] - places[first] < JOINED * width)
    kept = is_clear & ~is_tube & ~(is_next & body.material.rigid[first])
    return np.column_stack([first, second, np.full(len(first), width)])[kept]


def is_folded(program: Program, motion: Floats) -> bool:
    """Whether two spheres that are no neighbours are about to meet. A knot of them swims well, but in endless ways."""
    pairs, points = spheres_of(program), as_complex(program.body.positions(motion))
    pairs = pairs[pairs[:, 1] > pairs[:, 0] + 1]
    first, second = pairs[:, :2].astype(int).T
    return bool((np.abs(points[:, first] - points[:, second]) < (1 + CLOSE) * pairs[:, 2]).any())


def clashing(tree: Tree, poses: Floats) -> Bools:
    """For each joint, whether it lies between two balls that meet in any of these poses."""
    owned, pairs = poses[:, tree.owners], pairs_of(tree)
    centres = owned[..., :3] + quaternions.applied(owned[..., 3:], tree.balls[:, :3] - tree.heads[tree.owners])
    ends = pairs[:, :2].astype(int).T
    meet = (np.linalg.norm(centres[:, ends[0]] - centres[:, ends[1]], axis=-1) < pairs[:, 2]).any(axis=0)
    first, second = _carries(tree)[tree.owners[ends[:, meet]]]
    result: Bools = (first ^ second).any(axis=0)[1:]
    return result


def _carries(tree: Tree) -> Bools:
    """[bone, other]: whether the other's joint moves the bone."""
    result = np.eye(len(tree.parents), dtype=bool)
    for bone, parent in enumerate(tree.parents[1:], 1):
        result[bone] |= result[parent]
    return result
