"""Obstacles that stand on the ground, in their places on the unrolled ground."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..geometry import polyline, sections
from ..geometry.arrays import Floats, Ints
from ..limits import Disc, Obstacle, Wall
from ..meshes import Mesh
from ..moving import Moving

SPACING = 0.05  # body lengths between the points of a line that is to bend with the ground
MOST_PIECES = 20_000
CORNERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]  # of a triangle's quarters; 3 to 5 halve its sides


def divided(line: Floats, spacing: float) -> tuple[Floats, Ints]:
    """The line with no edge longer than `spacing`, and where its own points are in that."""
    lengths = polyline.edge_lengths(line)
    parts = np.ceil(lengths / max(spacing, lengths.sum() / MOST_PIECES)).clip(1).astype(int)
    own = np.concatenate([[0], parts.cumsum()])
    return np.stack([np.interp(np.arange(own[-1] + 1), own, column) for column in line.T], axis=-1), own


def unrolled(obstacle: Obstacle, to_plane: Callable[[Floats], Floats], scale: float) -> Obstacle:
    """The obstacle on the unrolled ground.

    `to_plane` gives points of the scene their place there, and their height over the body's centre line.
    """
    if isinstance(obstacle, Moving):
        if obstacle._moves:  # it is avoided in the scene
            return obstacle
        if obstacle.triangles is None:
            return Moving(to_plane(obstacle._at(0))[None], obstacle.radius, name=obstacle.name)
        obstacle = Mesh(obstacle._at(0), obstacle.triangles, obstacle.name)
    if isinstance(obstacle, Disc):
        return replace(obstacle, centre=to_plane(obstacle.centre[None])[0, :2])
    if isinstance(obstacle, Wall):
        outline = to_plane(divided(obstacle.outline, SPACING * scale)[0])[:, :2]
        if polyline.length(outline) < 1e-9 * scale:  # upright
            return Disc(outline[0], obstacle.radius, obstacle.name)
        return replace(obstacle, outline=polyline.simplified(outline, 1e-4 * scale))
    corners = sections.corners_of(obstacle.vertices, obstacle.triangles)
    while 4 * len(corners) <= MOST_PIECES and np.ptp(corners, axis=1).max() > 2 * SPACING * scale:
        halves = (corners + np.roll(corners, -1, axis=1)) / 2
        corners = np.concatenate([corners, halves], axis=1)[:, CORNERS].reshape(-1, 3, 3)
    vertices, numbers = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    return Mesh(to_plane(vertices), numbers.reshape(-1, 3), obstacle.name)
