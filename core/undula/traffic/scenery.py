"""How far points are from an obstacle of any kind, in the scene."""

import numpy as np

from ..geometry import polyline, quaternions, sections
from ..geometry.arrays import Floats
from ..limits import Disc, Wall
from ..meshes import Mesh
from ..moving import Moving
from ..task import Barrier


class Scenery:
    """`view` is a projection under which discs and walls are seen, since in a plane they are endlessly tall."""

    def __init__(self, obstacle: Disc | Wall | Mesh | Moving, view: Floats | None = None) -> None:
        self.obstacle, self._view = obstacle, np.eye(3) if view is None else view
        if isinstance(obstacle, Mesh):
            self._barrier = Barrier(sections.corners_of(obstacle.vertices, obstacle.triangles), 0)

    def nearest(self, points: Floats, time: float, reach: float) -> tuple[Floats, Floats]:
        """The gap from each of the points (P, 3), and the unit vector along which it grows. Gaps end at `reach`."""
        obstacle, radii = self.obstacle, np.zeros(1)
        if isinstance(obstacle, Mesh):
            offsets = self._barrier.surface.offsets(np.ascontiguousarray(points), reach)
        elif not isinstance(obstacle, Moving):
            line = obstacle.centre[None] if isinstance(obstacle, Disc) else obstacle.outline
            offsets, radii = polyline.offsets(points @ self._view, line @ self._view), radii + obstacle.radius
        elif obstacle.triangles is not None:
            barrier = Barrier(sections.corners_of(obstacle._at(time), obstacle.triangles), 0)
            offsets = barrier.surface.offsets(np.ascontiguousarray(points), reach)
        else:
            arms = points[:, None] - obstacle._at(time)
            radii = np.broadcast_to(obstacle.radius, arms.shape[1])
            which = (np.linalg.norm(arms, axis=-1) - radii).argmin(axis=1)
            offsets, radii = arms[np.arange(len(points)), which], radii[which]
        return np.minimum(np.linalg.norm(offsets, axis=1) - radii, reach), quaternions.unit(offsets)
