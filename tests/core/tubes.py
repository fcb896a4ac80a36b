"""Meshes whose centre line and thickness are known."""

import numpy as np

ALONG = np.linspace(0, 1, 200)
TAPER = 0.03 * (1 - 0.7 * ALONG)


def bent(angles):
    """A line of length 1 in the XY plane, whose edges have these directions."""
    points = np.r_[0, np.exp(1j * angles[1:]).cumsum()] / (len(angles) - 1)
    return np.c_[points.real, points.imag, 0 * angles]


def tube(line, radii, sides=12):
    """Vertices, triangles and each vertex's place, for an open tube round a line that is never upright."""
    tangents = np.gradient(line, axis=0)
    side = np.cross(tangents, [0, 0, 1])
    side, up = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in (side, np.cross(side, tangents)))
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    rings = np.cos(angles) * side[:, None] + np.sin(angles) * up[:, None]
    vertices = line[:, None] + np.reshape(radii, (-1, 1, 1)) * rings
    a = np.arange(len(line) * sides).reshape(-1, sides)
    b = np.roll(a, -1, axis=1)
    triangles = np.r_[np.stack([a[:-1], a[1:], b[1:]], -1), np.stack([a[:-1], b[1:], b[:-1]], -1)].reshape(-1, 3)
    return vertices.reshape(-1, 3), triangles, np.repeat(np.linspace(0, 1, len(line)), sides)


def ball(centre, radius):
    polar = np.linspace(0, np.pi, 9)
    return tube(centre + np.outer(np.cos(polar), [radius, 0, 0]), radius * np.sin(polar), 8)


def joined(*parts):
    starts = np.cumsum([0, *(len(part[0]) for part in parts)])
    return np.concatenate([p[0] for p in parts]), np.concatenate(
        [p[1] + s for p, s in zip(parts, starts, strict=False)]
    )
