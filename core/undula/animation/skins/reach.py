"""How far a swimmer's fins stand out towards its obstacles. The solver's body is round, and a fish is not."""

import numpy as np

from ...geometry import plane, polyline, sections
from ...geometry.arrays import Floats
from ...limits import Wall
from ...meshes import Mesh
from ...moving import Moving
from ...problem import Follow, Problem
from ...task import Barrier
from .girth import PLACES, SLICES, STOUTEST

MARGIN = 0.01  # body lengths: the solver keeps its limits only nearly, and bones do not lie just on its body
LEAN = np.radians(25)  # that a body in space may be off upright
NEAR = 0.6  # body lengths from the path
SWAY = 0.08  # body lengths that a swimmer needs for its beat
SAMPLES = 200


def steepest(problem: Problem) -> float:
    """The greatest angle above or below the flanks at which the body can meet an obstacle, in radians."""
    if problem.limits and any(isinstance(each, Moving) for each in problem.limits.obstacles):
        return np.pi / 2  # it may come from any side, even at a body in a plane
    if problem.space != "3d":
        return 0.0
    if not isinstance(problem, Follow):
        return np.pi / 2
    length, up = polyline.length(problem.start), plane.Z if problem.up is None else plane.unit(np.array(problem.up))
    way = np.r_[problem.start, polyline.sample(problem.path, np.linspace(0, 1, SAMPLES))]
    # Beside a pillar the distance does not change with the height, and under an arch it changes as fast.
    heights = np.linspace(-1, 1, 9) * NEAR * length / 2
    gaps = _gaps(problem, (way + heights[:, None, None] * up).reshape(-1, 3)).reshape(len(heights), -1)
    return float(np.arcsin(min(np.abs(np.diff(gaps, axis=0)).max() / (heights[1] - heights[0]), 1)) + LEAN)


def leeway(problem: Follow, fins: Floats, radii: Floats) -> float:
    """The width of corridor in which the fins can give way to obstacles. A wider one would let the body cut corners."""
    length = polyline.length(problem.start)
    gap = _gaps(problem, polyline.sample(problem.path, np.linspace(0, 1, SAMPLES))).min()
    needed = length * (fins.max() + radii.max() + SWAY) - gap
    return float(np.clip(needed, problem.width, problem.width + length * (fins - radii).max()))


def towards(joints: Floats, up: Floats, points: Floats, steepest: float) -> Floats:
    """How far a body's points stand out from its spine, in body lengths, in any direction that is no steeper."""
    joints, points = ((each - joints[0]) / polyline.length(joints) for each in (joints, points))
    spine, found = polyline.sample(joints, PLACES), np.zeros(SLICES)
    nearest = ((spine**2).sum(axis=1) - 2 * points @ spine.T).argmin(axis=1)
    arms = points - spine[nearest]
    beyond = np.arctan2(np.abs(arms @ up), np.linalg.norm(np.cross(arms, up), axis=1)) - steepest
    np.maximum.at(found, nearest, np.linalg.norm(arms, axis=1) * np.cos(beyond.clip(0)))
    # The solver samples the body more coarsely than this, and must not step over a fin.
    widened = np.lib.stride_tricks.sliding_window_view(np.pad(found, 1), 3).max(axis=1)
    result: Floats = np.minimum(widened + MARGIN, STOUTEST)
    return result


def _gaps(problem: Problem, points: Floats) -> Floats:
    """How far points are from the nearest mesh or wall, if that is near."""
    far = NEAR * polyline.length(problem.start)
    found = np.full(len(points), far)
    for each in problem.limits.obstacles if problem.limits else ():
        if isinstance(each, Mesh | Wall):
            corners = each.vertices if isinstance(each, Mesh) else each.outline
            is_near = np.linalg.norm(points - points.clip(corners.min(axis=0), corners.max(axis=0)), axis=1) < far
            if is_near.any():
                barrier = Barrier(
                    sections.corners_of(corners, each.triangles) if isinstance(each, Mesh) else corners, 0
                )
                found[is_near] = np.minimum(found[is_near], barrier.distances(points[is_near], far))
    return found
