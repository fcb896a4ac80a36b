"""One run of Newton's method from one guess."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._native import Cost, Newton, Outcome
from ...geometry.arrays import Floats
from ..program.constraints import LEAST_LIKENESS, BestFit
from ..program.contacts import is_folded
from ..program.penalties import Check, Penalties, is_knotted
from ..program.program import Program
from .control import Control
from .solution import TOLERANCE, is_sound, residuals_of

Guess = Floats | Callable[[], Floats]  # the latter is made only when it is tried

MOST_RESTORING = 60
DEEPEST_FALL = 0.6  # in a maneuver's likeness, from which it is still lifted to the floor
WILD_STRETCH = 4.0  # times an edge's length, either way
WORK_BETWEEN_CHECKS = 1_000_000  # steps × size², some tens of milliseconds
FLAT_VALLEY = 1e-6  # the tolerance to settle for where a body in space, or spheres that touch, roll on for a trifle
STICKY = 1e-4  # likewise under dry friction, where each edge that begins to stick gains a trifle
WARM_DAMPING = 0.1
NEARLY_HORIZONTAL = 0.3  # a violation that the first descending step mends
HURRIED = 8  # iterations in a round, once stopping


@dataclass(frozen=True)
class Aim:
    """Stop when a step promises less than `tolerance` of the energy, or after `most` iterations.

    Limits are kept with this `margin`, and must pass the `check`. If `tame`, a motion that
    stretches or shrinks wildly, or folds until its spheres meet, is given up. If `untangled`, so is a guess that ties a
    knot as it is made horizontal.
    """

    tolerance: float
    most: int
    margin: float
    check: Check = "roughly"
    tame: bool = False
    untangled: bool = False
    tether: float = 1.0  # times the usual hold that keeps a motion on its side of obstacles

    def tolerance_for(self, program: Program) -> float:
        return max(self.tolerance, STICKY) if program.body.material.friction else self.tolerance

    @property
    def same(self) -> float:
        """The share of the cost within which two results count as one."""
        return max(4 * self.tolerance, 1e-4)


ROUGH, CLOSE = Aim(1e-4, 60, 1.0), Aim(1e-6, 40, 0.6)
EXACT, PATIENT = Aim(1e-10, 40, 0.3, "between steps"), Aim(1e-10, 500, 0.3, "between steps")


@dataclass(frozen=True, eq=False)
class Attempt:
    program: Program
    motion: Floats
    multipliers: Floats
    energy: float
    style_cost: float
    passed: dict[str, float]  # the limits that do not hold, with their excess
    valid: bool  # meets every constraint and limit
    converged: bool
    iterations: int
    time_error: float | None = None  # once it has been estimated

    @property
    def step_multipliers(self) -> Floats:
        """Those of horizontality, a row for each step."""
        steps = self.program.steps
        return self.multipliers[: steps * self.program.body.wrench_size].reshape(steps, -1)

    @property
    def cost(self) -> float:
        """What the search ranks by."""
        return self.energy + self.style_cost if self.valid else math.inf


def newton_for(program: Program, guess: Floats, poll: Callable[[], None] | None = None) -> Newton:
    return Newton(program.body.native, guess, program.slots, list(program.constraints), poll)


def attempt(program: Program, guess: Guess, aim: Aim, control: Control, multipliers: Floats | None = None) -> Attempt:
    """`multipliers` are those of a like motion at as many steps.

    Once `control` is stopping, this only makes the guess valid.
    """
    guess = guess() if callable(guess) else guess
    fit = next((each for each in program.constraints if isinstance(each, BestFit)), None)
    if fit is None:
        return _descend(program, guess, aim, control, multipliers)

    # The floor on a maneuver's likeness is an inequality: an equation while it holds the motion back, and else nothing.
    on_floor, spent = abs(fit.likeness(guess[-1])) < 3 * LEAST_LIKENESS, 0
    for _ in range(3 if program.body.material.rigid.all() else 6):
        now = replace(program, constraints=(fit.floored(guess[-1]),)) if on_floor else program
        found = _descend(now, guess, aim, control, multipliers)
        spent, guess, program = spent + found.iterations, found.motion, replace(program, task=found.program.task)
        fell_through = -DEEPEST_FALL < fit.likeness(guess[-1]) <= LEAST_LIKENESS / 2
        if not (fell_through or (on_floor and found.converged and found.multipliers[-1] > 0)):
            break
        on_floor = fell_through
    return replace(found, program=program, iterations=spent)


def measured(program: Program, motion: Floats, penalties: Penalties) -> Attempt:
    """A motion as it is, with no descent."""
    passed = {limit.name: excess for limit, excess in penalties.passed(motion).items()} | penalties.broken(motion)
    holds = all(error <= TOLERANCE for error in residuals_of(program.body, motion, program).values())
    valid = holds and not passed and is_sound(program, motion)
    energy, style_cost = program.body.rates(motion).energy, penalties.style_cost(motion)
    return Attempt(program, motion, np.zeros(0), energy, style_cost, passed, valid, False, 0)


def _is_wild(program: Program, motion: Floats) -> bool:
    if program.body.material.spheres and is_folded(program, motion):
        return True
    if not len(program.body.elastic):
        return False
    given = np.abs([program.last, *(pose for _, pose in program.keys)])[:, program.body.stretches].max()
    return bool(np.abs(motion[:, program.body.stretches]).max() > given + math.log(WILD_STRETCH))


def _descend(program: Program, guess: Floats, aim: Aim, control: Control, multipliers: Floats | None) -> Attempt:
    newton, penalties = (
        newton_for(program, guess, control.poll_for(program.work)),
        Penalties(program, aim.margin, aim.check),
    )
    chunk = min(max(1, WORK_BETWEEN_CHECKS // (program.steps * program.body.size**2)), 10)

    def is_usable(motion: Floats) -> bool:
        return is_sound(program, motion) and not (aim.tame and _is_wild(program, motion))

    def is_over() -> bool:
        return control.stopping() or not is_usable(newton.coordinates)

    def run(method: Callable[[int], Outcome], most: int, stopping: Callable[[], bool] = lambda: False) -> bool:
        outcome = Outcome.unfinished
        while outcome is Outcome.unfinished and most > 0 and not stopping():
            outcome, most = method(min(chunk, most)), most - chunk
        return outcome is Outcome.done

    if multipliers is not None:
        newton.start_from(np.r_[multipliers, newton.multipliers][: len(newton.multipliers)], WARM_DAMPING)
    is_near = multipliers is not None and newton.violation < NEARLY_HORIZONTAL
    if not is_near and newton.violation > TOLERANCE and (costs := penalties.costs(guess)):
        newton.set_costs(costs, aim.tether * penalties.tether)
    converged = False

    def descend(costs: list[Cost], number: int) -> tuple[Floats, bool]:
        nonlocal converged
        tolerance = max(aim.tolerance_for(program), penalties.tolerance)
        if costs:
            newton.set_costs(costs, aim.tether * penalties.tether)
        if is_near and not number:  # what a step that also restores promises is no sign of convergence
            before = newton.violation
            newton.descend(1, 0)
            if newton.violation > max(before / 2, TOLERANCE):  # it failed, and from there a descent goes astray
                run(newton.restore, MOST_RESTORING)
        if number and control.stopping():
            run(lambda most: newton.descend(most, tolerance), HURRIED)
        else:
            converged = run(lambda most: newton.descend(most, tolerance), aim.most, is_over)
            may_roll = program.body.material.spatial or program.body.material.spheres
            if may_roll and tolerance < FLAT_VALLEY and not converged:
                converged = run(lambda most: newton.descend(most, FLAT_VALLEY), HURRIED, is_over)
        newton.polish()
        return newton.coordinates, True

    passed = {}
    if is_near or run(newton.restore, MOST_RESTORING):
        if aim.untangled:
            passed = {each: by for each, by in penalties.passed(newton.coordinates).items() if each.name == "radius"}
        if not is_knotted(passed):
            passed = penalties.enforce(newton.coordinates, descend)
    motion = newton.coordinates
    excesses = {limit.name: excess for limit, excess in passed.items()} | penalties.broken(motion)
    valid = newton.violation <= TOLERANCE and is_usable(motion) and not excesses
    energy = (
        program.body.rates(motion).energy if penalties.tolerance or program.body.material.spheres else newton.energy
    )
    return Attempt(
        penalties.program,
        motion,
        newton.multipliers,
        energy,
        penalties.style_cost(motion),
        excesses,
        valid,
        valid and converged,
        newton.iterations,
    )
