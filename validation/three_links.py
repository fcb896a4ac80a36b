"""Purcell's swimmer: its shapes, guesses for its strokes, and the farthest that one stroke goes."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

import undula

from .runs import WATER, UnsolvedError, follow, lift_along_x, spread
from .shapes import Floats, edge_lengths, from_angles, joint_angles, travel

RATIO = 0.747  # Tam and Hosoi's middle link, over one arm
FINEST_RAISE = 1e-6
MOST_SPREAD = 0.25


def swimmer(joints: ArrayLike, ratio: float = RATIO) -> Floats:
    front, rear = np.moveaxis(np.asarray(joints, dtype=float), -1, 0)
    return from_angles(np.stack([-front, np.zeros_like(front), rear], axis=-1), [1, ratio, 1])


def circle(ratio: float = RATIO) -> undula.Motion:
    """A guess: the joint angles go round a circle of one radian."""
    phases = np.pi / 4 + np.linspace(0, 2 * np.pi, 49)
    return lift_along_x(swimmer(np.c_[np.cos(phases), np.sin(phases)], ratio), WATER)


def stroke(
    guess: undula.Motion, distance: float | None, steps: int, model: undula.Model = WATER, *, free_links: bool = False
) -> undula.Motion:
    """The cheapest on the guess's branch, with its first pose's links. Without a distance, the most efficient."""
    start, move = from_angles(np.zeros(3), edge_lengths(guess.points[0])), None if distance is None else (distance, 0)
    return follow(undula.Gait(start, move, pin="constant" if free_links else "edges", model=model, steps=steps), guess)


def branch(ratio: float, steps: int) -> list[undula.Motion]:
    """Centred strokes that go ever farther, until the branch ends.

    Beyond its end, a solve may still gain a little from the error of one huge step. Its uneven rate gives it away.
    """
    strokes, further = [stroke(circle(ratio), 0.03, steps)], 0.005
    while further > FINEST_RAISE:
        with suppress(UnsolvedError):
            found = stroke(strokes[-1], travel(strokes[-1].points) + further, steps)
            if spread(found) < MOST_SPREAD and np.abs(loop_centre(found)).max() < 0.1:
                strokes.append(found)
                continue
        further /= 2
    return strokes


def link_ratio(motion: undula.Motion) -> float:
    front, middle, rear = edge_lengths(motion.points[0])
    return float(2 * middle / (front + rear))


def loop_centre(motion: undula.Motion) -> Floats:
    return joint_angles(motion.points[:-1]).mean(axis=0)


def peak_angle(motion: undula.Motion) -> float:
    return float(np.abs(joint_angles(motion.points)).max())


def cycles(motion: undula.Motion) -> int:
    """How often the joint angles go round their mean."""
    front, rear = (joint_angles(motion.points) - loop_centre(motion)).T
    bearing = np.unwrap(np.arctan2(rear, front))
    return abs(round((bearing[-1] - bearing[0]) / (2 * np.pi)))
