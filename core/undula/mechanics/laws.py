"""What each medium does to a body in a step of unit time. These are the laws of native/media/, term by term."""

from typing import NamedTuple

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats, dots
from ..media import Friction, Load
from ..media.loops import swings_of
from ..task import CREEP, Material
from .steps import Pair, Steps, angles_between, cross, sizes

# As in native/media/contact.cpp.
REST, SHARPEST, ROUNDING, GRAZING, STRAIGHT, UNSTEADY = 1e-24, 0.01, 0.05, 0.001, 0.07, 0.6


class Push(NamedTuple):
    """A row for each edge, or for each sphere."""

    force: Floats
    moment: Floats  # about its middle
    power: Floats  # that the body spends against them
    spread: Floats  # how much more than half of the force acts on an edge's rear end


def _spin(material: Material) -> float:
    """The weight of an edge's own turning and stretching, beside the move of its midpoint."""
    return 1 / 12 if material.scheme == "segment" else 0.0


def in_drag(steps: Steps, material: Material) -> Push:
    def resisted(moves: Floats) -> Pair:
        """By the edges as they lie before the step, and after it."""
        results = []
        for side, (along, lengths) in enumerate(zip(steps.tangents, steps.lengths, strict=True)):
            result = moves + ((material.anisotropy - 1) * dots(along, moves))[..., None] * along
            if steps.normals and material.spatial:
                back = steps.normals[side]
                result += ((material.spatial.vertical_drag - 1) * dots(back, moves))[..., None] * back
            results.append(-(material.drag * lengths)[..., None] * result)
        return Pair(*results)

    moves, swings = steps.middles.change, steps.edges.change
    sliding, swinging = resisted(moves), resisted(_spin(material) * swings)
    force, spread = sliding.mean, swinging.mean
    # Each pose's drag has its lever in the other pose.
    moment = cross(steps.edges.mean, spread) - (cross(moves, sliding.change) + cross(swings, swinging.change)) / 4
    power = -dots(force, moves) - dots(spread, swings)
    if material.spatial:
        before, after = steps.frames
        roll = 2 * quaternions.product(quaternions.inverse(before), after)[..., 1]
        rolling = material.drag * material.spatial.roll_drag * steps.lengths.mean * roll
        axis = quaternions.product(before, np.array([0.0, 1, 0, 0]), quaternions.inverse(after))[..., 1:]
        moment, power = moment - rolling[..., None] * axis, power + rolling * roll
    return Push(force, moment, power, spread)


def _loads(steps: Steps, rest: Floats, load: Load | None) -> Floats:
    """What each edge carries, with a mean of 1."""
    if not load:
        return np.ones(len(rest))
    shares, tangents = rest / rest.sum(), steps.tangents.before
    angles = steps.sweeps / 2
    angles[..., 1:] += angles_between(tangents[..., :-1, :], tangents[..., 1:, :]).cumsum(axis=-1)
    (swings, wave), size = swings_of(angles, shares), abs(load.amplitude)
    depth = max(size - load.offset, 0)
    level = load.offset - load.amplitude * swings / np.hypot(wave, STRAIGHT)
    level += depth / (1 + (wave / UNSTEADY) ** 4)
    knee = max(SHARPEST * size, ROUNDING * depth)
    carried = knee * np.logaddexp(0, level / knee) + GRAZING * size
    result: Floats = carried / (carried @ shares)[..., None]
    return result


def on_floor(steps: Steps, material: Material, rest: Floats, friction: Friction | None, load: Load | None) -> Push:
    """Dry friction, or else drag, at two Gauss points of each edge."""
    forward, backward, sideways = material.anisotropy, material.anisotropy, 1.0
    if friction:
        forward, backward, sideways = np.array(friction.forward), np.array(friction.backward), friction.sideways
    moves, along, spin = steps.middles.change, steps.along, _spin(material)
    across = along[..., ::-1] * [-1, 1]
    slow = CREEP**2 * ((dots(moves, moves) + spin * (rest * steps.sweeps) ** 2 + REST) @ rest / rest.sum())[..., None]
    levers = np.sqrt(spin) * np.array([-1.0, 1]).reshape(2, *[1] * steps.sweeps.ndim)
    u, v = (dots(moves, axis) + levers * dots(steps.edges.change, axis) for axis in (along, across))
    pull = (backward + forward) / 2 * u + (backward - forward) / 2 * u**2 / np.sqrt(u**2 + slow)
    size = material.drag * _loads(steps, rest, load)
    size = size * (rest / np.sqrt(u**2 + v**2 + slow) if friction else steps.lengths.mean)
    pull, push = size * pull, size * sideways * v

    def summed(weights: Floats | float) -> Floats:
        result: Floats = (weights * pull).mean(axis=0)[..., None] * along
        return -result - (weights * push).mean(axis=0)[..., None] * across

    spread = summed(levers)
    return Push(summed(1.0), cross(steps.edges.mean, spread), (pull * u + push * v).mean(axis=0), spread)


def on_spheres(steps: Steps, radius: float, viscosity: float) -> Push:
    moves = steps.points.change
    columns = moves.reshape(*moves.shape[:-2], -1, 1)
    force = -viscosity * np.linalg.solve(mobility(steps.points.mean, radius), columns).reshape(moves.shape)
    return Push(force, 0 * force[..., :1], -dots(force, moves), 0 * force)


def mobility(points: Floats, radius: float) -> Floats:
    """That of Rotne, Prager and Yamakawa, at a viscosity of 1: (..., 2N, 2N)."""
    gaps = (points[..., :, None, :] - points[..., None, :, :]) / radius
    apart = sizes(gaps)
    far, is_far = np.maximum(apart, 2), apart >= 2
    even = np.where(is_far, 3 / (4 * far) + 1 / (2 * far**3), 1 - 9 * apart / 32)
    radial = np.where(is_far, 3 / (4 * far) - 3 / (2 * far**3), 3 * apart / 32) / np.maximum(apart, 1e-100) ** 2
    blocks = even[..., None, None] * np.eye(2) + (radial[..., None] * gaps)[..., None] * gaps[..., None, :]
    count = 2 * points.shape[-2]
    result: Floats = blocks.swapaxes(-2, -3).reshape(*points.shape[:-2], count, count) / (6 * np.pi * radius)
    return result
