"""Balls that stand for the skin in contact."""

from itertools import product

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats
from .body_plan import BodyPlan
from .samples import Samples, evenly

MOST_BALLS = 136
CANDIDATES = (40, 250)  # the fewest and the most for one part
PROUD = 0.007  # in lengths: how far a ball stands out of its skin
CLOSE = 0.006  # and how near to a ball all the skin must be for no more to be added
_COMPASS = np.array([way for way in product((-1, 0, 1), repeat=3) if any(way)])


def balls_of(samples: Samples, plan: BodyPlan) -> dict[int, Floats]:
    """Rows (x, y, z, radius) for each part that has skin.

    Each ball lies inside the skin, and goes where that is farthest from the balls so far. So a round trunk gets a few
    large ones, and a flat fin many small ones.
    """
    points, normals, holders, _ = samples
    points = (points - plan.centre) / plan.length
    along = points @ plan.forward
    ends = np.array([[*plan.forward, along.max()], [*-plan.forward, -along.min()]])
    covers = {bone: _Cover(points[holders == bone], normals[holders == bone], ends) for bone in set(holders.tolist())}
    for _ in range(MOST_BALLS - len(covers)):
        worst = max(covers.values(), key=lambda cover: cover.widest)
        if worst.widest < CLOSE:
            break
        worst.add()
    return {bone: plan.length * cover.balls[cover.chosen] + [*plan.centre, 0] for bone, cover in covers.items()}


class _Cover:
    """The balls that one part might have, and those chosen so far."""

    def __init__(self, points: Floats, normals: Floats, ends: Floats) -> None:
        """`ends` are the planes at the nose and the rear, as (normal, offset). They close a skin that is open."""
        count = int(np.clip(len(points) // 2, *CANDIDATES))
        # The points come in order along the body, so near ones span its cross-section.
        starts, steps = evenly(count).T
        numbers = np.c_[starts, starts + steps**3 * 0.5] * len(points)
        chords = points[numbers.astype(int) % len(points)]
        rim = points[(points @ _COMPASS.T).argmax(axis=0)]
        middle = points.mean(axis=0, keepdims=True)
        centres = np.concatenate(
            [
                chords.mean(axis=1),
                rim + PROUD * quaternions.unit(middle - rim),
                0.9 * chords[::3, 0] + 0.1 * chords[::3, 1],
                middle,
            ]
        )
        squares = (centres**2).sum(axis=1)[:, None] - 2 * centres @ points.T + (points**2).sum(axis=1)
        distances = np.sqrt(np.abs(squares, dtype=np.float32))
        nearest, radii = distances.argmin(axis=1), distances.min(axis=1)
        radii = np.minimum(radii, (ends[:, 3] - centres @ ends[:, :3].T).min(axis=1))
        outward = normals * np.copysign(1, np.vdot(points - centres[-1], normals))
        is_inside = ((centres - points[nearest]) * outward[nearest]).sum(axis=1) < PROUD / 2
        is_inside[radii.argmin()] = True
        self.balls = np.c_[centres, radii + PROUD][is_inside]
        self.clearances = (distances - (radii + PROUD)[:, None])[is_inside].clip(0)
        # Skin that no candidate comes near, such as a spike, must not draw all the balls.
        self.floor = self.clearances.min(axis=0)
        self.chosen = [int(self.clearances.sum(axis=1).argmin())]
        self.gaps = self.clearances[self.chosen[0]]
        self.widest = float((self.gaps - self.floor).max())

    def add(self) -> None:
        bare = (self.gaps - self.floor).argmax()
        near = np.flatnonzero(self.clearances[:, bare] <= self.floor[bare] + 0.4 * self.widest)
        best = near[(np.minimum(self.clearances[near], self.gaps) ** 2).sum(axis=1).argmin()]
        self.chosen.append(int(best))
        self.gaps = np.minimum(self.gaps, self.clearances[best])
        self.widest = float((self.gaps - self.floor).max())
