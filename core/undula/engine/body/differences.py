"""Derivatives of a function of one step, by finite differences, for all of a motion's steps at once.

The variables are a move of both poses, and then a move of the earlier one alone. Differences by each pose's own move
would be ruled by the velocities, and lose the slopes by the position to cancellation.
"""

from collections.abc import Callable

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...stopping import pieces
from .base import Body

# From poses before and after some steps, and the steps' numbers, to a row for each.
OfSteps = Callable[[Floats, Floats, Ints], Floats]

NUDGE = 1e-5  # radians or body lengths
PACE = 5.0  # how many times as much a velocity is nudged
WORK = 12  # numbers for each edge of a step; pieces of that size stay in the cache


class Differences:
    """`values` are (steps, columns), and the `jacobian` (steps, 2 · size, columns) is by the moves of the two poses."""

    def __init__(self, body: Body, function: OfSteps, motion: Floats) -> None:
        self._body, self._function, self._motion = body, function, motion
        steps, eye = np.arange(len(motion) - 1), np.eye(body.size)
        earlier = NUDGE * min(1, PACE / len(steps))
        self._nudges = np.block([[NUDGE * eye, NUDGE * eye], [earlier * eye, 0 * eye]])
        self._inverse = np.linalg.inv(self._nudges)
        found = self._at(steps, np.vstack([np.zeros(2 * body.size), self._nudges, -self._nudges]))
        self.values = found[:, 0]
        self._ahead, self._behind = np.split(found[:, 1:] - found[:, :1], 2, axis=1)
        self.jacobian: Floats = self._inverse @ (self._ahead - self._behind) / 2
        self.slopes: Floats = np.abs(self._ahead).max(axis=(0, 1)) / NUDGE  # of each column, the steepest

    def hessians(self, steps: Ints, weights: Floats) -> Floats:
        """Of these steps' values times their `weights`, in the manner of the `jacobian`."""
        ahead, behind = ((each[steps] @ weights[..., None])[..., 0] for each in (self._ahead, self._behind))
        read = np.flatnonzero(ahead.any(axis=0) | behind.any(axis=0))  # most functions read only one pose
        rows, columns = (read[each] for each in np.triu_indices(len(read), 1))
        result = (ahead + behind)[..., None] * np.eye(len(self._nudges))
        if len(rows):
            both = self._at(steps, self._nudges[rows] + self._nudges[columns], weights)[..., 0]
            mixed = both - ahead[:, rows] - ahead[:, columns]
            result[:, rows, columns] = result[:, columns, rows] = mixed
        by_moves: Floats = self._inverse @ result @ self._inverse.T
        return by_moves

    def _at(self, steps: Ints, nudges: Floats, weights: Floats | None = None) -> Floats:
        """(steps, nudges, columns). With `weights`, one column: the weighted sum of the values' changes."""
        body, parts = self._body, []
        for piece in pieces(len(steps) * len(nudges), WORK * body.edges):
            which, nudge = np.divmod(np.arange(*piece.indices(len(steps) * len(nudges))), len(nudges))
            before, after = (
                body.poses(body.moved(self._motion[steps[which] + side], np.ascontiguousarray(moves[nudge])))
                for side, moves in enumerate(np.split(nudges, 2, axis=1))
            )
            values = self._function(before, after, steps[which])
            if weights is not None:
                values = np.einsum("kc,kc->k", values - self.values[steps[which]], weights[which])
            parts.append(values)
        return np.concatenate(parts).reshape(len(steps), len(nudges), -1)
