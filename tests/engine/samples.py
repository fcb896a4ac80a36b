"""Small bodies and motions with nothing special about them."""

import numpy as np

from undula.engine.body import body_of
from undula.engine.body.planar import as_pairs
from undula.geometry import edge_frames
from undula.task import Friction, Load, Material, Spatial, Spheres

BODIES = [(scheme, rigid) for scheme in ("segment", "paper") for rigid in ("all", "none", "some")]
SKETCHES = [("sketch", "all"), ("sketch", "some"), ("sketch in space", "some")]
IN_SPACE = [("segment in space", "all"), ("segment in space", "some"), ("paper in space", "none")]
MEDIA = [("segment with friction", "none"), ("segment with load", "all"), ("paper with friction and load", "some")]
MEDIA += [("segment with spheres", "some"), ("paper with overlapping spheres", "all")]


def pose(angles, lengths=None, centre=0):
    """(N, 2), one unit long."""
    lengths = np.ones(len(angles)) if lengths is None else np.asarray(lengths)
    lengths = lengths / lengths.sum()
    points = np.r_[0, (lengths * np.exp(1j * np.asarray(angles))).cumsum()]
    return as_pairs(points - lengths @ (points[1:] + points[:-1]) / 2 + centre)


def material(edges, anisotropy=0.1, bend=1e-4, rigid=True, scheme="segment"):
    ones = np.ones(edges)
    return Material(anisotropy * ones, ones, 5 * ones, np.full(edges, rigid), bend * ones[1:], scheme)


def uneven(scheme, rigid, edges=5):
    """A start pose and a material in which every value differs."""
    random = np.random.default_rng(1)
    flags = {"all": np.ones(edges, bool), "none": np.zeros(edges, bool), "some": np.arange(edges) % 3 == 1}[rigid]
    values = [random.uniform(*limits, edges) for limits in ((0.1, 0.9), (0.5, 2), (1, 5))]
    start = pose(random.normal(0, 0.5, edges), random.uniform(1, 2, edges))
    kept = ("segment", 0.4, 0.3) if "sketch" in scheme else (scheme.split()[0],)
    bend, spatial = random.uniform(0.01, 0.05, edges - 1), None
    if "space" in scheme:
        drags = random.uniform(0.5, 2, edges), random.uniform(0.01, 0.05, edges)
        spatial = Spatial(*drags, *random.uniform(0.01, 0.05, (2, edges - 1)))
        start = edge_frames.framed(np.pad(start, ((0, 0), (0, 1))), np.tile([0.0, 0, 1], (edges, 1)))
    spheres = Spheres(0.17 if "overlapping" in scheme else 0.04, 0.3)
    medium = {"friction": Friction(0.7, 1.1, 1.6), "load": Load(0.8, 0.3), "spheres": spheres}
    medium = {name: value for name, value in medium.items() if name in scheme}
    return start, Material(*values, flags, bend, *kept, spatial=spatial, **medium)


def wobble(scheme, rigid, steps=3):
    start, made_of = uneven(scheme, rigid)
    body = body_of(start, made_of)
    moves = np.random.default_rng(2).normal(0, 0.2, (steps + 1, body.size))
    return body, body.moved(np.tile(body.coordinates(start), (steps + 1, 1)), moves)


def differences(function, values, step=1e-6):
    """Central differences, with the variables along the last axis."""
    nudges = step * np.eye(values.size).reshape(-1, *values.shape)
    return np.stack([(function(values + nudge) - function(values - nudge)) / (2 * step) for nudge in nudges], axis=-1)


def by_moves(body, function, poses):
    """Central differences by the moves of one pose or many."""
    rows = np.atleast_2d(poses)
    return differences(
        lambda moves: function(body.moved(rows, moves).reshape(poses.shape)), np.zeros((len(rows), body.size))
    )


def second_by_moves(body, gradient, poses):
    """The Hessian. Turns in space do not commute, which adds only a skew part to the gradient's differences."""
    found = by_moves(body, gradient, poses)
    return (found + found.T) / 2


def joined(blocks, size):
    """Per-step gradients (K, 2n), Jacobians (K, rows, 2n) or Hessians (K, 2n, 2n) as those of the whole motion."""
    steps, total = len(blocks), (len(blocks) + 1) * size
    square = blocks.shape[1:] == (2 * size, 2 * size)
    result = np.zeros((total,) if blocks.ndim == 2 else (total if square else blocks.shape[1] * steps, total))
    for k, block in enumerate(blocks):
        span = slice(k * size, (k + 2) * size)
        result[
            (span,) if blocks.ndim == 2 else (span if square else slice(len(block) * k, len(block) * (k + 1)), span)
        ] += block
    return result
