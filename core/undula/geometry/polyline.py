"""Measures of polylines, in the plane or in space. Points run along the last axis but one."""

import numpy as np

from .. import _native
from ..stopping import pieces
from .arrays import Bools, Floats, dots, interpolated

DOUBLED = 1e-6  # points nearer than this share of the length count as one


def edge_lengths(points: Floats) -> Floats:
    return _native.edge_lengths(points)


def length(points: Floats) -> float:
    return float(edge_lengths(points).sum())


def centre(points: Floats) -> Floats:
    """The length-weighted centre."""
    return _native.centres(points)


def mapped(points: Floats, matrix: Floats, shifts: Floats | None = None) -> Floats:
    """`points @ matrix`, plus one shift or one for each polyline. NumPy takes several times as long."""
    return _native.mapped(points, matrix, np.zeros(matrix.shape[1]) if shifts is None else shifts)


def places(points: Floats) -> Floats:
    """How far along the polyline each point is, from 0 to 1."""
    along = np.concatenate([[0.0], edge_lengths(points).cumsum()])
    result: Floats = along / along[-1]
    return result


def middles(values: Floats) -> Floats:
    """For each edge, the mean of the values at its two points."""
    return (values[1:] + values[:-1]) / 2


def sample(points: Floats, at: Floats) -> Floats:
    """The points at the given places."""
    return interpolated(at, places(points), points)


def distinct(points: Floats) -> Bools:
    """Which points remain when each run of doubled points is merged into its first."""
    lengths = edge_lengths(points)
    return np.concatenate([[True], lengths > DOUBLED * lengths.sum()])


def join(edges: Floats, middle: Floats) -> Floats:
    """The polyline with these edge vectors whose centre is at `middle`."""
    points = np.concatenate([np.zeros_like(edges[..., :1, :]), edges.cumsum(axis=-2)], axis=-2)
    points += (middle - centre(points))[..., None, :]
    return points


def with_lengths(points: Floats, lengths: Floats) -> Floats:
    """One polyline or many with other edge lengths, but the same edge directions and centres."""
    return join(np.diff(points, axis=-2) * (lengths / edge_lengths(points))[..., None], centre(points))


def tensions(own: Floats, shared: Floats, errors: Floats) -> Floats:
    """The pull in each edge that lengthens it by its error. Edges run along the first axis.

    A unit pull lengthens its `own` edge by so much, and shortens a neighbour by what they have `shared`.
    """
    own, pulls = own.copy(), errors.copy()
    for edge, link in enumerate(shared):
        share = link / own[edge]
        own[edge + 1] -= share * link
        pulls[edge + 1] += share * pulls[edge]
    pulls, shared = pulls / own, shared / own[:-1]
    for edge in reversed(range(len(shared))):
        pulls[edge] += shared[edge] * pulls[edge + 1]
    return pulls


def distances(points: Floats, line: Floats) -> Floats:
    """From each point to the nearest part of a polyline, which may be one point."""
    result: Floats = np.linalg.norm(offsets(points, line), axis=1)
    return result


def offsets(points: Floats, line: Floats) -> Floats:
    """To each point from the nearest part of a polyline."""
    begins, vectors = (line[:-1], np.diff(line, axis=0)) if len(line) > 1 else (line, 0 * line)
    squares, result = np.maximum(dots(vectors, vectors), 1e-300), np.empty(points.shape)
    for piece in pieces(len(points), line.size):
        arms = points[piece, None] - begins
        gaps = arms - (dots(arms, vectors) / squares).clip(0, 1)[..., None] * vectors
        result[piece] = gaps[np.arange(len(gaps)), dots(gaps, gaps).argmin(axis=1)]
    return result


def self_distance(points: Floats) -> float:
    """The least distance between two points that are less than half as far apart as they are along the polyline."""
    points = points[:: 1 + len(points) // 200]
    along, apart = places(points) * length(points), np.linalg.norm(points - points[:, None], axis=-1)
    return float(apart[2 * apart < along - along[:, None]].min(initial=np.inf))


def curvatures(points: Floats) -> Floats:
    """At each joint, in radians per length."""
    lengths = edge_lengths(points)
    angles = 2 * np.arcsin((edge_lengths(np.diff(points, axis=0) / lengths[:, None]) / 2).clip(max=1))
    return angles / middles(lengths)


def simplified(points: Floats, tolerance: float) -> Floats:
    """Without the points that it can lose and stay within `tolerance` (Douglas and Peucker)."""
    kept, spans = [0, len(points) - 1], [(0, len(points) - 1)]
    while spans:
        begin, end = spans.pop()
        apart = distances(points[begin : end + 1], points[[begin, end]])
        if apart.max() > tolerance:
            kept.append(middle := begin + int(apart.argmax()))
            spans += [(begin, middle), (middle, end)]
    return points[sorted(kept)]


def encloses(outline: Floats, point: Floats) -> bool:
    """Whether a closed outline in the plane goes round the point."""
    arms = (outline - point) @ np.array([1, 1j])
    return bool(abs(np.angle(arms[1:] * arms[:-1].conj()).sum()) > np.pi)


def subdivided(points: Floats, parts: int) -> Floats:
    """Each edge in so many parts. This serves for values at the points too."""
    at = np.linspace(0, len(points) - 1, parts * (len(points) - 1) + 1)
    return np.apply_along_axis(lambda values: np.interp(at, np.arange(len(points)), values), 0, points)


def blurred(values: Floats, reach: int) -> Floats:
    """A running mean over `reach` rows on either side, which keeps the ends."""
    reach = min(reach, len(values) - 1)
    window = np.hanning(2 * reach + 3)[1:-1]
    padded = np.concatenate(
        [2 * values[:1] - values[reach:0:-1], values, 2 * values[-1:] - values[-2 : -reach - 2 : -1]]
    )
    columns = [np.convolve(column, window / window.sum(), "valid") for column in padded.reshape(len(padded), -1).T]
    return np.array(columns).T.reshape(values.shape)
