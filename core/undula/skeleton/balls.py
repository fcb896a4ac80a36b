"""Where a skeleton's balls are in its poses."""

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats
from . import kinematics
from .tree import Skeleton

THIN = 0.015  # body lengths: the radius of a bone that has no balls


def placed(skeleton: Skeleton, positions: Floats, rotations: Floats) -> tuple[Floats, Floats]:
    """The centres (T, B, 3) and the radii (B,). A bone that moves and carries no balls gets thin ones along it."""
    layout, groups = skeleton._layout, [bone.balls for bone in skeleton.bones]
    has_balls = np.bincount(layout.carriers, list(map(len, groups)), len(groups)) > 0
    for index in np.flatnonzero(~has_balls[layout.carriers]):
        if layout.carriers[index] == index or layout.drag[index].any():
            head, tail, radius = layout.heads[index], layout.tails[index], THIN * layout.length
            count = int(min(2 + float(np.linalg.norm(tail - head)) / (2 * radius), 1 / THIN))
            groups[index] = np.column_stack([np.linspace(head, tail, count), np.full(count, radius)])
    rows, owners = np.concatenate(groups), np.repeat(np.arange(len(groups)), list(map(len, groups)))
    arms = quaternions.applied(rotations[:, owners], rows[:, :3] - layout.heads[owners])
    return kinematics.heads(layout, positions, rotations)[:, owners] + arms, rows[:, 3]
