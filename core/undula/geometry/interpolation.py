"""Poses between the steps of a motion, and values between the edges of a body."""

from functools import lru_cache

import numpy as np

from . import edge_frames, plane, polyline, quaternions
from .arrays import Floats
from .edge_angles import EdgeAngles
from .periodic import Cycle


def interpolate(points: Floats, up: Floats, times: Floats, *, periodic: bool) -> Floats:
    """The poses at `times` in [0, 1], on a cubic through `points` (K + 1, N, 3) with a continuous velocity."""
    origin, axes = points[0, 0], plane.axes(up)
    chain = EdgeAngles.of((points - origin) @ axes.T)
    chain = chain._replace(headings=np.unwrap(chain.headings, axis=0))
    slopes = EdgeAngles(*map(_slopes, chain))
    if periodic:
        _close_seam(chain, slopes)

    places = times * (len(points) - 1)
    blended = EdgeAngles(*(_hermite(values, rates, places) for values, rates in zip(chain, slopes, strict=True)))
    return _exact_on_steps(blended.points() @ axes + origin, points, places)


def interpolate_in_space(points: Floats, normals: Floats, times: Floats, *, periodic: bool) -> tuple[Floats, Floats]:
    """Likewise, with the normals. Frames are blended as quaternions, so no direction is special."""
    around, rolls, places = points - points[0, 0], normals, times * (len(points) - 1)
    if periodic:  # a pose more at each end gives the slopes that the ends have when the cycle repeats
        cycle = Cycle.of(around, rolls)
        around = np.concatenate([cycle.points(around[-2:-1], -1), around, cycle.points(around[1:2], 1)])
        rolls = np.concatenate([cycle.vectors(rolls[-2:-1], -1), rolls, cycle.vectors(rolls[1:2], 1)])
    parts = (
        edge_frames.frames(around, rolls).reshape(len(around), -1),
        polyline.edge_lengths(around),
        polyline.centre(around),
    )
    frames, lengths, centres = (cubic(values, places + periodic) for values in parts)
    frames = frames.reshape(len(times), normals.shape[1], 4)
    poses = polyline.join(lengths[..., None] * quaternions.axis(frames, 0), centres) + points[0, 0]
    return _exact_on_steps(poses, points, places), quaternions.axis(frames, 2)


def cubic(rows: Floats, places: Floats) -> Floats:
    """Between the rows, which are at the places 0, 1, 2 and so on."""
    return _hermite(rows, _slopes(rows), places)


def _slopes(values: Floats) -> Floats:
    result: Floats = np.gradient(values, axis=0, edge_order=2 if len(values) > 2 else 1)
    return result


def _exact_on_steps(poses: Floats, points: Floats, places: Floats) -> Floats:
    nearest = np.rint(places).astype(int)
    on_step = np.abs(places - nearest) < 1e-11
    poses[on_step] = points[nearest[on_step]]
    return poses


def _close_seam(chain: EdgeAngles, slopes: EdgeAngles) -> None:
    """Give both ends the slope that they have when the cycle repeats."""
    for values, rates in zip(chain[:3], slopes[:3], strict=True):
        rates[0] = rates[-1] = (values[1] - values[0] + values[-1] - values[-2]) / 2
    # The next cycle is this one turned, and so is its centre's velocity.
    turn = (chain.headings[-1] - chain.headings[0])[chain.lengths[0].argmax()]
    rotation = np.array([[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    first, last = np.diff(chain.centre, axis=0)[[0, -1]]
    slopes.centre[0] = (first + rotation.T @ last) / 2
    slopes.centre[-1] = rotation @ slopes.centre[0]


def _hermite(values: Floats, slopes: Floats, places: Floats) -> Floats:
    step = np.minimum(places.astype(int), len(values) - 2)
    t = (places - step)[:, None]
    change = values[step + 1] - values[step]
    bulge = (1 - t) * (slopes[step] - change) - t * (slopes[step + 1] - change)
    result: Floats = values[step] + t * change + t * (1 - t) * bulge
    return result


@lru_cache(maxsize=8)
def spline_matrix(sources: tuple[float, ...], targets: tuple[float, ...]) -> Floats:
    """The matrix of the natural cubic spline, which goes on straight beyond its ends."""
    known, wanted = np.array(sources), np.array(targets)
    if len(known) < 2:
        return np.ones((1, len(wanted)))

    gaps, values = np.diff(known), np.eye(len(known))
    chords = np.diff(values, axis=0) / gaps[:, None]
    # The second derivatives, by a tridiagonal sweep: the last digits of `linalg.solve` depend on the BLAS's threads.
    bends, diagonal = np.pad(6 * np.diff(chords, axis=0), ((1, 1), (0, 0))), np.pad(2 * (gaps[1:] + gaps[:-1]), 1)
    for i in range(2, len(gaps)):
        share = gaps[i - 1] / diagonal[i - 1]
        diagonal[i] -= share * gaps[i - 1]
        bends[i] -= share * bends[i - 1]
    for i in range(len(gaps) - 1, 0, -1):
        bends[i] = (bends[i] - gaps[i] * bends[i + 1]) / diagonal[i]

    piece = (np.searchsorted(known, wanted) - 1).clip(0, len(gaps) - 1)
    along = ((wanted - known[piece]) / gaps[piece])[:, None]
    inside = along.clip(0, 1)
    bulges = (inside**3 - inside) * bends[piece + 1] + ((1 - inside) ** 3 - (1 - inside)) * bends[piece]
    bulges += (along - inside) * (bends[piece] - bends[piece + 1])  # its slope at an end, where one bend is zero
    result: Floats = values[piece] + gaps[piece, None] * (along * chords[piece] + gaps[piece, None] * bulges / 6)
    return result.T
