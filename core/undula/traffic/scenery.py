"""How far points are from an obstacle of any kind, in the scene."""

from functools import cached_property

import numpy as np

from ..geometry import polyline, quaternions, sections
from ..geometry.arrays import Floats, Ints, dots
from ..limits import Disc, Obstacle
from ..meshes import Mesh
from ..moving import Moving
from ..stopping import pieces
from ..task import Barrier

FEW_BALLS = 16  # of more, those out of reach are first left out
RIGID = 1e-5  # of its size: a stretch that changes less is rounding, such as Blender's


class Scenery:
    """`view` is a projection under which discs and walls are seen, since in a plane they are endlessly tall."""

    def __init__(self, obstacle: Obstacle, view: Floats | None = None) -> None:
        self.obstacle, self._view = obstacle, np.eye(3) if view is None else view

    def nearest(self, points: Floats, time: float, reach: float) -> tuple[Floats, Floats]:
        """The gap from each of the points (P, 3), and the unit vector along which it grows. Gaps end at `reach`.

        A gap is negative within a radius. A surface has no inside.
        """
        obstacle, radii = self.obstacle, np.zeros(1)
        if isinstance(obstacle, Mesh):
            offsets = _offsets(self._rigid, points, reach)
        elif not isinstance(obstacle, Moving):
            line = obstacle.centre[None] if isinstance(obstacle, Disc) else obstacle.outline
            offsets, radii = polyline.offsets(points @ self._view, line @ self._view), radii + obstacle.radius
        elif obstacle.triangles is None:
            offsets, radii = _from_balls(points, obstacle._at(time), obstacle._radii, reach)
        elif self._rigid:
            _, rotation, shift = obstacle._frame(time)
            offsets = _offsets(self._rigid, (points - shift) @ rotation, reach) @ rotation.T
        else:
            vertices = obstacle._at(time)
            first, second, third = _sides(vertices, points, reach).take(obstacle.triangles).T
            near = sections.corners_of(vertices, obstacle.triangles[first & second & third == 0])
            offsets = _offsets(Barrier(near, 0) if len(near) else None, points, reach)
        return np.minimum(np.sqrt(dots(offsets, offsets)) - radii, reach), quaternions.unit(offsets)

    @cached_property
    def _rigid(self) -> Barrier | None:
        """A surface that keeps its shape, in its own axes."""
        obstacle = self.obstacle
        if isinstance(obstacle, Mesh):
            return Barrier(sections.corners_of(obstacle.vertices, obstacle.triangles), 0)
        if not isinstance(obstacle, Moving) or obstacle.transforms is None or obstacle.triangles is None:
            return None
        stretches = obstacle._parts[0]
        if np.ptp(stretches, axis=0).max() > RIGID * np.abs(stretches).max():
            return None
        return Barrier(sections.corners_of(obstacle.points @ stretches[0].T, obstacle.triangles), 0)


def _offsets(barrier: Barrier | None, points: Floats, reach: float) -> Floats:
    offsets = np.full(points.shape, float(reach))
    if barrier:
        for piece in pieces(len(points), 30):
            offsets[piece] = barrier.surface.offsets(np.ascontiguousarray(points[piece]), reach)
    return offsets


def _sides(places: Floats, points: Floats, reach: float) -> Ints:
    """For each place, a bit for each side of the box round the points that it is further than `reach` beyond."""
    low, high = points.min(axis=0, initial=np.inf) - reach, points.max(axis=0, initial=-np.inf) + reach
    result: Ints = np.hstack([places < low, places > high]) @ 2 ** np.arange(6)
    return result


def _from_balls(points: Floats, centres: Floats, radii: Floats, reach: float) -> tuple[Floats, Floats]:
    """To each point from the centre of the ball whose skin is nearest, and that ball's radius."""
    if len(centres) > FEW_BALLS:
        is_near = _sides(centres, points, reach + radii.max()) == 0
        is_near[0] = True
        centres, radii = centres[is_near], radii[is_near]
    which, arms, others = np.zeros(len(points), int), points - centres[0], centres - centres[0]
    for piece in pieces(len(points), len(centres)) if len(centres) > 1 else ():
        squares = dots(arms[piece], arms[piece])[:, None] - 2 * arms[piece] @ others.T + dots(others, others)
        which[piece] = (np.sqrt(np.abs(squares)) - radii).argmin(axis=1)
    return points - centres[which], radii[which]
