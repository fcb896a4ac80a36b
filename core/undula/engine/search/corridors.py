"""Where a path turns back within its own width, a body could skip the turn. A narrower corridor stops that."""

from dataclasses import replace

import numpy as np

from ...geometry import polyline
from ...task import FollowTask
from ..descent.attempt import Attempt
from ..program.penalties import EVADED

ROOMY = 0.15  # a corridor in which a wave fits
MOST_NARROWINGS, NARROWER = 5, 0.65
PARTING = 0.03  # body lengths between a corridor and the middle of the gap to another stretch of its path
SPACING, TURNING_BACK = 0.05, range(12, 36, 2)  # body lengths between points, and the points in which a path turns back


def cuts_short(found: Attempt) -> bool:
    """Whether it skips part of its path. In a wide corridor, that can show as straying from it."""
    task, excess = found.program.task, found.passed.get("width", 0)
    is_wide = isinstance(task, FollowTask) and task.width > ROOMY and not task.material.tree  # which turns too widely
    return excess == EVADED or (excess > 0 and is_wide)


def narrowed(task: FollowTask) -> FollowTask:
    """With a corridor that no longer runs into itself where the path turns back."""
    points = polyline.sample(task.path, np.linspace(0, 1, 2 + int(polyline.length(task.path) / SPACING)))
    gap = min(np.linalg.norm(points[lag:] - points[:-lag], axis=1).min(initial=1) for lag in TURNING_BACK)
    return replace(task, width=min(NARROWER * task.width, max(gap / 2 - PARTING, task.width / 4)))
