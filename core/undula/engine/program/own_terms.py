"""A user's costs and constraints as one native cost, by the method of multipliers.

Unlike a limit's penalty, that needs no margin, holds equations too, and ends on the constrained optimum itself.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ... import _native
from ...geometry.arrays import Floats, Ints
from ...task import Holding, OwnConstraint, OwnTerms
from ..body.differences import Differences
from ..body.resampling import with_steps
from .program import Program

TOLERANCE = 1e-5  # of a constraint's unit, which is the range of its values
ROUGHLY = 1000.0  # times that, while motions are only compared
NEAR = 300.0  # tolerances, from which on a round descends finely
COARSE, FINE, FINEST = 1e-4, 1e-6, 1e-8  # of the cost; held at the steps, a constraint leaves ripples that small
FLAT, FLAT_UNIT = 1e-4, 0.03  # of its steepest slope: a range that tells nothing, and the unit that is then taken
LEAST_ENERGY = 1e-3  # of the body's whole drag; what a motion that stands still is weighed as
FIRST_STIFFNESS, STIFFENING = 300.0, 5.0  # in energies, for a miss of one unit everywhere
BRISK, STALLED = 0.2, 0.8  # of the last round's error; more stiffens the penalty, and more still is no progress
MOST_ROUNDS, MOST_STALLS = 30, 2
STALE_MOVE = 0.1  # a step's Hessian is kept until its move since, times the iterations since, is so large,
STALE_WEIGHTS = 0.3  # or its weights change by this share


class Augmented:
    """A row of values v costs weights · v + stiffness/2 · distance(v + multipliers / stiffness, bounds)², over time."""

    def __init__(self, program: Program, terms: OwnTerms, *, roughly: bool = False) -> None:
        self._leeway = ROUGHLY if roughly else 1.0
        self.tolerance = FINEST  # to which the next round is worth descending
        self._program, self._terms, columns = program, terms, len(terms.weights)
        self._least, self._most = np.full(columns, -np.inf), np.full(columns, np.inf)
        for each in terms.constraints:
            self._least[each.columns], self._most[each.columns] = each.least, each.most
        self._stiffness, self._multipliers = np.ones(columns), np.zeros((program.steps, columns))
        self._units: dict[OwnConstraint, float] = {}
        if terms.holding:
            self._units, self._stiffness = terms.holding.units, terms.holding.stiffness / STIFFENING
            self._multipliers = with_steps(terms.holding.multipliers, program.steps - 1)
        self._differenced: tuple[Floats, Differences] | None = None
        self._linearisations = 0
        self._hessians = np.zeros((program.steps, 2 * program.body.size, 2 * program.body.size))
        self._hessians_at = (
            np.full((program.steps, len(program.first)), np.inf),
            0 * self._multipliers,
            np.full(program.steps, -1),
        )

    @property
    def warmed(self) -> Program:
        """The program, with what has been learnt."""
        terms = replace(self._terms, holding=Holding(self._units, self._stiffness, self._multipliers))
        return replace(self._program, task=replace(self._program.task, terms=terms)) if self._units else self._program

    def cost(self, motion: Floats) -> float:
        """That of the user's costs alone."""
        return float(self._values(motion).mean(axis=0) @ self._terms.weights)

    def misses(self, motion: Floats) -> dict[OwnConstraint, float]:
        """How far each constraint is off at the worst, in its function's unit."""
        beyond = np.abs(self._beyond(self._values(motion)))
        return {each: float(beyond[:, each.columns].max()) for each in self._terms.constraints}

    def broken(self, motion: Floats) -> dict[str, float]:
        """The constraints that do not hold, with their misses in units."""
        self._weigh(motion)
        misses = self.misses(motion).items()
        return {each.name: miss / self._units[each] for each, miss in misses if not miss <= self._tolerance(each)}

    def enforce(
        self,
        descend: Callable[[list[_native.Cost], int], tuple[Floats, bool]],
        motion: Floats,
        costs: list[_native.Cost],
        number: int,
    ) -> tuple[Floats, bool]:
        """Calls `descend` with these costs and its own, until the constraints hold or no longer get nearer."""
        self._weigh(motion)
        errors, stalls = dict.fromkeys(self._terms.constraints, math.inf), 0
        is_near = not errors
        for count in range(MOST_ROUNDS):
            self.tolerance = COARSE if not is_near else FINE if errors else FINEST
            own = self._program.body.native.supplied(self._value, self._derivatives)
            motion, may_go_on = descend([*costs, own], number + count)
            multipliers = self._pulls(self._values(motion))
            changes = np.abs(multipliers - self._multipliers) / self._stiffness  # misses, or room left where it pulls
            before, errors = errors, {each: changes[:, each.columns].max() / self._tolerance(each) for each in errors}
            self._multipliers, worst = multipliers, max(errors.values(), default=0)
            is_stiff = (self._stiffness * changes**2).mean(axis=0).sum() > self._program.body.rates(motion).energy
            stalls = stalls + 1 if is_stiff and worst > max(1, STALLED * max(before.values(), default=0)) else 0
            if (worst <= 1 and (is_near or self._leeway > 1)) or stalls >= MOST_STALLS or not may_go_on:
                break
            is_near = is_near or worst * self._leeway < NEAR
            for each, error in errors.items():
                if error > max(1, BRISK * before[each]):
                    self._stiffness[each.columns] *= STIFFENING
        return motion, may_go_on

    def _tolerance(self, constraint: OwnConstraint) -> float:
        usual = TOLERANCE * self._units[constraint]
        return max(constraint.tolerance or usual, (self._leeway - 1) * usual)

    def _weigh(self, motion: Floats) -> None:
        """Takes the constraints' units from the first motion that is seen."""
        if self._units or not self._terms.constraints:
            return
        body, found = self._program.body, self._differences(motion)
        energy = max(body.rates(motion).energy, LEAST_ENERGY * float(body.material.drag @ body.rest))
        sizes = np.max([np.ptp(found.values, axis=0), np.abs(self._beyond(found.values)).max(axis=0)], axis=0)
        for each in self._terms.constraints:
            size, slope = float(sizes[each.columns].max()), float(found.slopes[each.columns].max())
            unit = size if size > FLAT * slope else FLAT_UNIT * slope or 1.0
            self._units[each], self._stiffness[each.columns] = unit, FIRST_STIFFNESS * energy / unit**2 / len(each.most)

    def _function(self, before: Floats, after: Floats, steps: Ints, *, finite: bool = True) -> Floats:
        count = self._program.steps
        return self._terms.values(before, after, (steps + 1) / count, 1 / count, finite)

    def _values(self, motion: Floats) -> Floats:
        poses = self._program.body.poses(motion)
        return self._function(poses[:-1], poses[1:], np.arange(len(poses) - 1), finite=False)

    def _differences(self, motion: Floats) -> Differences:
        if not (self._differenced and np.array_equal(self._differenced[0], motion)):
            self._differenced = motion, Differences(self._program.body, self._function, motion)
            self._linearisations += 1
        return self._differenced[1]

    def _beyond(self, values: Floats) -> Floats:
        return values - values.clip(self._least, self._most)

    def _pulls(self, values: Floats) -> Floats:
        """The penalty's slopes, which are the next multipliers."""
        return self._stiffness * self._beyond(values + self._multipliers / self._stiffness)

    def _value(self, motion: Floats) -> float:
        """Where a function is not finite, neither is this, and the solver steps back."""
        values = self._values(motion)
        if not np.isfinite(values).all():
            return math.inf
        return float(
            (values * self._terms.weights + self._pulls(values) ** 2 / (2 * self._stiffness)).sum() / len(values)
        )

    def _derivatives(self, motion: Floats) -> tuple[Floats, Floats]:
        found = self._differences(motion)
        pulls, jacobian = self._pulls(found.values), found.jacobian
        weights = self._terms.weights + pulls
        stiffness = self._stiffness * ((pulls != 0) | (self._least == self._most))
        # Most constraints do without their own curvature. It comes in once the descent has taken as long as it takes.
        is_slow = self._linearisations > self._program.body.size / 2
        hessians = (jacobian * stiffness[:, None]) @ jacobian.swapaxes(1, 2)
        hessians += self._curving(found, motion, self._terms.weights + is_slow * pulls)
        return jacobian @ weights[..., None] / len(weights), hessians / len(weights)

    def _curving(self, found: Differences, motion: Floats, weights: Floats) -> Floats:
        """The functions' own second derivatives. They take far longer than the first, and may lag."""
        poses, known, dates = self._hessians_at
        has_moved = np.abs(motion[1:] - poses).max(axis=1) * (self._linearisations - dates) > STALE_MOVE
        changes = np.linalg.norm((weights - known) * found.slopes, axis=1)
        is_stale = has_moved | (changes > STALE_WEIGHTS * np.linalg.norm(weights * found.slopes, axis=1).max())
        poses[is_stale], known[is_stale], self._hessians[is_stale] = motion[1:][is_stale], weights[is_stale], 0
        dates[is_stale] = self._linearisations
        if len(steps := np.flatnonzero(is_stale & weights.any(axis=1))):
            self._hessians[steps] = found.hessians(steps, weights[steps])
        return self._hessians
