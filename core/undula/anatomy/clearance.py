"""Cutting a limb's ranges back to where its skin meets the trunk. Balls are too coarse to see that near a joint."""

from typing import NamedTuple

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats, Ints, dots
from .body_plan import BodyPlan
from .parts import Part
from .samples import Samples
from .skin import Skin

TOUCHING = 0.003  # in lengths
DISC = 0.6  # the radius of the skin that a sample stands for, in spacings
CREASE = 0.016  # skin that is nearer than this to the trunk at rest folds with the joint
FOLD = 0.025  # as does skin that has moved by less than this when it touches
BLENDED = 0.05  # the trunk's skin gives way where a limb holds this much of it
FAR = 0.12  # skin that is farther from the trunk is left to the balls
SHARES = np.linspace(0.2, 1, 9)  # of the limits, that are tried. The first is left in any case
# Towards which limits a limb is turned. A fin feathers and sweeps as it flaps, so those are held meanwhile.
WAYS = np.array([(1, 0, 0), (0, 0, 1), (0.4, 1, 0.4), (0.4, 1, -0.4), (-0.4, 1, 0.4), (-0.4, 1, -0.4)])
MOST_POINTS = 60  # of a limb


class _Trunk(NamedTuple):
    """Its skin, as small discs."""

    points: Floats
    normals: Floats
    radius: float


def cleared(
    limits: dict[int, Floats],
    skin: Skin,
    plan: BodyPlan,
    parts: dict[int, Part],
    samples: Samples,
    limbs: list[list[int]],
) -> dict[int, Floats]:
    """All the joints of a limb are turned together, and those that bring skin to the trunk give up the same share."""
    points, heads = ((each - plan.centre) / plan.length for each in (samples.points, skin.heads))
    is_firm, result = samples.on_trunk > 1 - BLENDED, dict(limits)
    trunk = _Trunk(points[is_firm], samples.normals[is_firm], DISC * np.sqrt(skin.area / len(points)) / plan.length)
    ways = np.r_[WAYS, -WAYS]
    steps = ways[:, None] * np.where(np.abs(ways[:, None]) == 1, SHARES[:, None], 1)
    for limb in limbs:
        own = np.flatnonzero(np.isin(samples.holders, limb))
        gaps = _distances(points[own], trunk, FAR)
        is_beyond = (points[own] - heads[limb[0]]) @ parts[limb[0]].axes[0] > 0  # the rest is sunk in the trunk
        own = own[is_beyond & (gaps > CREASE) & (gaps < FAR)]
        own = own[:: len(own) // MOST_POINTS + 1]
        carried = {bone: np.isin(samples.holders[own], _branch(skin.parents, bone)) for bone in limb}
        posed = np.tile(points[own], (len(ways), len(SHARES), 1, 1))
        for bone in reversed(limb):  # from the tip inwards, so that each turns about its axes at rest
            angles = np.abs(steps) * np.where(steps < 0, *limits[bone].T)
            turns = quaternions.exp(np.radians(angles @ parts[bone].axes))[:, :, None]
            matrices = quaternions.applied(turns, np.eye(3))
            posed[:, :, carried[bone]] = heads[bone] + (posed[:, :, carried[bone]] - heads[bone]) @ matrices
        gaps = np.array([_distances(each[1:].reshape(-1, 3), trunk, TOUCHING) for each in posed])
        touches = gaps.reshape(len(ways), len(SHARES) - 1, len(own)) < TOUCHING
        touches &= np.linalg.norm(posed[:, 1:] - points[own], axis=-1) > FOLD
        for bone in limb:
            firsts = np.c_[touches[..., carried[bone]].any(axis=2), np.ones(len(ways), bool)].argmax(axis=1)
            shares = np.ones((3, 2))
            np.minimum.at(shares, (np.abs(ways).argmax(axis=1), (ways.sum(axis=1) > 0).astype(int)), SHARES[firsts])
            result[bone] = shares * limits[bone]
    return result


def _branch(parents: Ints, top: int) -> list[int]:
    bones = [top]
    for bone in range(top + 1, len(parents)):
        if parents[bone] in bones:
            bones.append(bone)
    return bones


def _distances(points: Floats, trunk: _Trunk, most: float) -> Floats:
    """One above `most` may come out larger still."""
    low, high = points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)
    near = ((trunk.points > low - most - trunk.radius) & (trunk.points < high + most + trunk.radius)).all(axis=1)
    if not near.any():
        return np.full(len(points), np.inf)
    others = trunk.points[near]
    rows, columns = np.c_[points, np.ones(len(points))], np.c_[-2 * others, (others**2).sum(axis=1)]
    nearest = (rows.astype(np.float32) @ columns.astype(np.float32).T).argmin(axis=1)
    arms = points - others[nearest]
    heights = dots(arms, trunk.normals[near][nearest])
    return np.hypot(heights, (np.sqrt(np.abs(dots(arms, arms) - heights**2)) - trunk.radius).clip(0))
