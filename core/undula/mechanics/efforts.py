"""What a body's joints must do against its medium and itself."""

from typing import NamedTuple

import numpy as np

from ..geometry import quaternions
from ..geometry.arrays import Floats, dots
from .steps import Pair, sizes

MOST_MISMATCH = 2.0  # a factor; only steps that are not horizontal reach it


class Efforts(NamedTuple):
    """Of a batch of steps. A part is an edge, a sphere or a bone. The fields are those of `Forces`."""

    force: Floats
    moment: Floats
    velocity: Floats
    outer_power: Floats
    inner_power: Floats
    torque: Floats
    joint_rate: Floats
    tension: Floats
    stretch_rate: Floats

    def scaled(self, *, force: Floats | float, pace: Floats | float, length: float = 1.0) -> "Efforts":
        """With forces, rates and lengths so many times as large. The first two may have a value for each step."""
        moment, speed = force * length, pace * length
        factors = (force, moment, speed, moment * pace, moment * pace, moment, pace, force, speed)
        return Efforts(*((values.T * np.transpose(factor)).T for values, factor in zip(self, factors, strict=True)))


def matching(power: Floats, work: Floats) -> Floats:
    """The factor on the torques of a step's mean pose with which their `work` is the medium's `power`.

    It is 1 but for the square of the step, which is the scheme's own error.
    """
    ratios = np.divide(power, work, out=np.ones_like(power), where=work > 0)
    result: Floats = ratios.clip(1 / MOST_MISMATCH, MOST_MISMATCH)
    return result


class BallJoints:
    """From rotation vectors. Torques and rates are about the axes that lie halfway between a joint's two sides."""

    def __init__(self, angles: Pair, weights: Floats) -> None:
        mean, change = angles.mean, angles.change
        self.halfway = quaternions.exp(mean / 2)
        axis, shrink = quaternions.unit(mean), np.sinc(sizes(mean) / (2 * np.pi))[..., None]

        def scaled_across(vectors: Floats, factor: Floats) -> Floats:
            return factor * vectors + (1 - factor) * dots(vectors, axis)[..., None] * axis

        self.rate = scaled_across(change, shrink)
        self.inner_torque = scaled_across(weights * change, 1 / shrink)
