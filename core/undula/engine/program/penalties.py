"""The penalty method: the costs of a program's limits and style, stiffened where a limit is passed."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Literal

import numpy as np

from ... import _native
from ...geometry.arrays import Floats
from ..body.resampling import with_steps
from .inequalities import THINNEST, Avoidance, Corridor, Limit, SpheresApart, limits_of
from .own_terms import Augmented
from .program import Program
from .style import styles_of

WEIGHT = 5.0  # the share of the energy that is paid for one unit of excess, all over the body and all the time
STYLED = 1.3  # what a motion with waves usually costs, over its energy
EVADED = 100.0  # the excess that stands for a limit which was got round
DIRECTED_TOLERANCE = 1e-5  # contacts come and go, so the last digits would take long, and margins blur them anyway
TREE_TOLERANCE = 5e-5  # likewise for a skeleton, which leans on its ranges all the time
MOST_ROUNDS = 7
STIFFENING, NUDGE, NEAR_MISS = 5.0, 1.3, 0.1  # times a weight in each round, or only, after a first miss by so little
NEAR = 0.3  # of a limit's unit; poses that keep farther off than this, and than a step, need no check between them
ALLOWED = 0.02  # of a limit's unit; what a pose that cannot move may be off by
ROUGHLY_ALLOWED = 0.5

Check = Literal["roughly", "at steps", "between steps"]  # how a limit must hold


class Penalties:
    """A limit begins to cost `margin` of its units before it is reached. All but the scene stays as in `like`."""

    def __init__(self, program: Program, margin: float, check: Check, like: "Penalties | None" = None) -> None:
        self._program, self._check, self._like = program, check, like
        self._fresh = limits_of(program, only_scene=bool(like))
        kept = [each for each in like._limits if not isinstance(each, Avoidance | Corridor)] if like else []
        self._limits: list[Limit] = kept + self._fresh
        self._settings = {limit: [WEIGHT * limit.firmness, margin] for limit in self._limits}
        self._styles: list[_native.Cost] = like._styles if like else []
        self.tether = max((limit.tether for limit in self._limits), default=0)
        self._own = program.task.terms and Augmented(program, program.task.terms, roughly=check == "roughly")

    @property
    def tolerance(self) -> float:
        """The least that is worth descending to."""
        style = self._program.task.style
        limits = [each for each in self._limits if not isinstance(each, SpheresApart)]  # which most strokes never meet
        is_directed = limits or self._program.keys or style.is_rhythmic or style.steady_head or style.upright
        if self._program.body.material.tree:
            return TREE_TOLERANCE
        return max(DIRECTED_TOLERANCE if is_directed else 0, self._own.tolerance if self._own else 0)

    @property
    def program(self) -> Program:
        """With what a descent has learnt of a user's constraints."""
        return self._own.warmed if self._own else self._program

    def costs(self, motion: Floats) -> list[_native.Cost]:
        """Fitted to this motion, and in proportion to its energy."""
        style = self._program.task.style
        is_fitted = self._styles and style.is_rhythmic and not (self._program.keys or (style.waves and style.beats))
        if not (self._like or is_fitted):
            self._styles = styles_of(self._program, motion)
        costs, scale = list(self._styles), self._like._scale if self._like else 0
        if self._limits and not scale:  # not by its style's cost, which is high in a guess and low in an answer
            scale = (STYLED if style.is_rhythmic else 1) * self._program.body.rates(motion).energy / self._program.steps
            if self._program.task.wish is not None:  # which counts for far more than the energy
                scale += self.style_cost(motion) / self._program.steps
        self._scale: float = scale
        for limit in self._refitted(motion):
            weight, margin = self._settings[limit]
            costs.append(limit.cost(_native.Penalty(weight * scale / limit.unit / limit.count, margin * limit.unit)))
        return costs

    def style_cost(self, motion: Floats) -> float:
        self._styles = self._styles or styles_of(self._program, motion)
        own = self._own.cost(motion) if self._own else 0
        return own + sum(cost.evaluate(self._program.body.native, motion)[0] for cost in self._styles)

    def broken(self, motion: Floats) -> dict[str, float]:
        """The user's own constraints that do not hold, by name, with their excess in units."""
        return self._own.broken(motion) if self._own else {}

    def passed(self, motion: Floats) -> dict[Limit, float]:
        """The limits that do not hold, with their excess in units."""
        body, excesses = self._program.body, {}
        if self._check == "between steps" and self._limits:
            widest = float(np.linalg.norm(np.diff(body.positions(motion), axis=0), axis=-1).max())
            fine = cache(lambda: with_steps(motion, self._program.steps * min(math.ceil(widest / THINNEST) + 1, 16)))
        for limit in self._refitted(motion):
            is_fine = self._check == "between steps" and limit.of_poses
            near = max(widest, NEAR * limit.unit) if is_fine else 1e-9
            excess = limit.cost(_native.Penalty(0, near)).evaluate(body.native, motion)[1]
            if is_fine and excess > -near:
                limit.refit(fine())
                excess = limit.cost(_native.Penalty(0, 1e-9), fine()).evaluate(body.native, fine())[1]
            excesses[limit] = EVADED if limit.is_evaded() else excess / limit.unit
        allowed = ROUGHLY_ALLOWED if self._check == "roughly" else ALLOWED
        return {limit: excess for limit, excess in excesses.items() if excess > allowed}

    def enforce(
        self, motion: Floats, descend: Callable[[list[_native.Cost], int], tuple[Floats, bool]]
    ) -> dict[Limit, float]:
        """Descend in rounds, with ever stiffer penalties, for as long as that helps. Returns the limits still passed.

        `descend` takes the costs and the round's number. It gives its motion, and whether another round may follow.
        """
        worst = math.inf
        for number in range(MOST_ROUNDS):
            run = partial(self._own.enforce, descend, motion) if self._own else descend
            motion, may_go_on = run(self.costs(motion), number)
            passed = self.passed(motion)
            before, worst = worst, max(passed.values(), default=0)
            if not (passed and may_go_on) or is_knotted(passed) or worst > max(1, 0.7 * before):
                break
            for limit, excess in passed.items():
                is_near_miss = not number and self._check == "at steps" and excess < NEAR_MISS
                self._stiffen(limit, NUDGE if is_near_miss else STIFFENING)
        return passed

    def _refitted(self, motion: Floats) -> list[Limit]:
        for limit in self._fresh:
            limit.refit(motion)
        return self._limits

    def _stiffen(self, limit: Limit, factor: float) -> None:
        """Harder, and once that has not been enough, sooner too."""
        penalty = self._settings[limit]
        penalty[1] *= 1.3 if penalty[0] > 10 * WEIGHT * limit.firmness else 1
        penalty[0] *= factor


def is_knotted(passed: dict[Limit, float]) -> bool:
    """Whether something has crossed, which no stiffer penalty undoes."""
    return any(excess == EVADED or (limit.can_knot and excess > 1.1) for limit, excess in passed.items())
