"""Small bodies and motions with nothing special about them."""

import numpy as np

from undula.engine.body import Body, as_pairs
from undula.task import Material

BODIES = [(scheme, rigid) for scheme in ("segment", "paper") for rigid in ("all", "none", "some")]
SKETCHES = [("sketch", "all"), ("sketch", "some")]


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
    kept = ("segment", 0.4, 0.3) if scheme == "sketch" else (scheme,)
    return start, Material(*values, flags, random.uniform(0.01, 0.05, edges - 1), *kept)


def wobble(scheme, rigid, steps=3):
    start, made_of = uneven(scheme, rigid)
    body = Body(start, made_of)
    return body, body.coordinates(start) + np.random.default_rng(2).normal(0, 0.2, (steps + 1, body.size))


def differences(function, values, step=1e-6):
    """Central differences, with the variables along the last axis."""
    nudges = step * np.eye(values.size).reshape(-1, *values.shape)
    return np.stack([(function(values + nudge) - function(values - nudge)) / (2 * step) for nudge in nudges], axis=-1)


def joined(blocks, size):
    """Per-step gradients (K, 2n), Jacobians (K, 3, 2n) or Hessians (K, 2n, 2n) as those of the whole motion."""
    steps, total = len(blocks), (len(blocks) + 1) * size
    square = blocks.shape[1:] == (2 * size, 2 * size)
    result = np.zeros((total,) if blocks.ndim == 2 else (total if square else 3 * steps, total))
    for k, block in enumerate(blocks):
        span = slice(k * size, (k + 2) * size)
        result[(span,) if blocks.ndim == 2 else (span if square else slice(3 * k, 3 * k + 3), span)] += block
    return result
