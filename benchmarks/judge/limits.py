"""By what share a motion passes each of its limits, between the steps too. Zero or less where the limit holds."""

from collections.abc import Callable

import numpy as np

import undula

from . import lines
from .case import Case
from .lines import Floats
from .poses import Poses

Radii = Callable[[Floats], Floats]  # at places from 0 to 1

LEAST_RADIUS = 0.02  # an overlap is a share of this, or of the body's mean radius if that is more
BATCH = 64  # poses


def excesses(case: Case) -> dict[str, float]:
    limits, frames, found = case.limits, case.frames, {}
    size = max(LEAST_RADIUS, float(case.radii(case.places).mean()))
    if limits.head_first:
        slides = advances(case.poses.points)
        found["head_first"] = float(-slides.min() / max(np.abs(slides).mean(), 1e-9))
    if limits.max_curvature:
        bends = np.hypot(*frames.joints()[..., 1:].T).T / frames.spans() if case.in_space else curvatures(frames)
        found["max_curvature"] = float((np.abs(bends) / limits.max_curvature).max() - 1)
    if limits.solid or limits.radius is not None:
        found["self-contact"] = -self_gap(frames.points, case.radii) / size
    for number, obstacle in enumerate(limits.obstacles, 1):
        if isinstance(obstacle, undula.Mesh | undula.Moving):
            raise NotImplementedError("the judge does not measure meshes or moving obstacles")
        line = case.laid(obstacle.centre[None] if isinstance(obstacle, undula.Disc) else obstacle.outline)
        found[f"obstacle {number}"] = (obstacle.radius / case.scale - gap(frames.points, line, case.radii)) / size
    return found


def advances(points: Floats) -> Floats:
    """How far the body slides towards its head, from each pose to the next."""
    return -lines.dot(np.diff(lines.middles(points), axis=0), lines.means(lines.edges(points))).sum(axis=1)


def curvatures(poses: Poses) -> Floats:
    """Sideways, and signed."""
    return poses.bends() / poses.spans()


def self_gap(points: Floats, radii: Radii) -> float:
    """The least gap between two parts of the body's surface that are over four radii apart along it."""
    samples, places = _samples(points)
    reaches = radii(places) + radii(places)[:, None]
    first, second = np.nonzero(places - places[:, None] > 2 * reaches + 1e-9)
    least = np.inf
    for batch in np.array_split(samples, 1 + len(samples) // BATCH):
        batch = batch - batch[:, :1]
        squares, products = lines.dot(batch, batch), (batch @ batch.swapaxes(1, 2))
        nearest = (squares[:, None] + squares[..., None] - 2 * products).min(axis=0).clip(0)
        least = (np.sqrt(nearest) - reaches)[first, second].min(initial=least)
    return float(least)


def gap(points: Floats, line: Floats, radii: Radii) -> float:
    """The least gap between the body's surface and a line. A line that passes between two samples is touched."""
    samples, places = _samples(points, 8)
    away, spacings = lines.distances(samples, line), lines.lengths(samples)
    through = away[:, 1:] + away[:, :-1] <= spacings * (1 + 1e-9)
    return float((np.where(np.pad(through, ((0, 0), (0, 1))), 0, away) - radii(places)).min())


def _samples(points: Floats, parts: int = 4) -> tuple[Floats, Floats]:
    samples = lines.densely(points, parts)
    along = lines.arc(samples[0])
    return samples, along / along[-1]
