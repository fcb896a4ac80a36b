"""The lift: place each shape so that the step to it is horizontal."""

import numpy as np

from ..arrays import Floats
from .body import Body, as_complex
from .constraints import Horizontality

MOST_ITERATIONS = 40
WIDEST_TURN = 0.5  # radians, in one iteration


def lifted(body: Body, shapes: Floats) -> tuple[Floats, int]:
    """The motion, and the iterations it took. The first pose stays.

    A step's balance depends only on how its later pose sits relative to the earlier one. So Newton's method runs on
    all steps at once, and their rigid motions are chained.
    """
    horizontality, start = Horizontality(body), as_complex(shapes[0, body.centre])
    turns, shifts = _closest_turns(body, shapes), np.zeros(len(shapes) - 1, dtype=complex)
    iterations, change = 0, np.inf
    while True:
        headings = body.heading(shapes[0]) + np.r_[0, turns.cumsum()]
        frames = np.exp(1j * headings[:-1])
        motion = body.placed(shapes, headings, start + np.r_[0, (frames * shifts).cumsum()])
        if iterations == MOST_ITERATIONS or change < 1e-13:
            return motion, iterations
        later = horizontality.jacobian(motion)[..., body.size :]
        jacobians = np.concatenate([later[..., body.angles].sum(axis=-1, keepdims=True), later[..., body.centre]], -1)
        # A lone edge of the `paper` scheme spins freely, which makes the matrix singular.
        moves = -(np.linalg.pinv(jacobians) @ horizontality.residual(motion)[..., None])[..., 0]
        moves /= np.maximum(1, np.abs(moves[:, :1]) / WIDEST_TURN)
        turns, shifts = turns + moves[:, 0], shifts + as_complex(moves[:, 1:]) / frames
        iterations, change = iterations + 1, np.abs(moves).max()


def _closest_turns(body: Body, shapes: Floats) -> Floats:
    arms = body.points(body.placed(shapes, 0.0, np.zeros(len(shapes), dtype=complex)))
    return np.angle((arms[:-1] * arms[1:].conj()) @ np.convolve(body.rest, [1, 1]))
