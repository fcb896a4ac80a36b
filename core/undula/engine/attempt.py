"""One run of Newton's method from one guess."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .._native import Newton, Outcome
from ..arrays import Floats
from .control import Control
from .program import Program
from .solution import TOLERANCE, is_sound

MOST_RESTORING = 60
WORK_BETWEEN_CHECKS = 1_000_000  # steps × size², some tens of milliseconds


@dataclass(frozen=True)
class Aim:
    """Stop when a step promises less than `tolerance` of the energy, or after `most` iterations."""

    tolerance: float
    most: int


ROUGH, CLOSE, EXACT = Aim(1e-4, 60), Aim(1e-6, 40), Aim(1e-10, 40)
PATIENT = Aim(EXACT.tolerance, 500)


@dataclass(frozen=True, eq=False)
class Attempt:
    program: Program
    motion: Floats
    multipliers: Floats
    energy: float
    valid: bool  # meets every constraint
    converged: bool
    iterations: int

    @property
    def cost(self) -> float:
        """What the search ranks by."""
        return self.energy if self.valid else math.inf


def newton_for(program: Program, guess: Floats) -> Newton:
    return Newton(program.body.native, guess, program.slots, True, list(program.constraints))


def attempt(program: Program, guess: Floats, aim: Aim, control: Control) -> Attempt:
    """Once `control` is stopping, this only makes the guess valid."""
    newton = newton_for(program, guess)
    chunk = max(1, WORK_BETWEEN_CHECKS // (program.steps * program.body.size**2))

    def run(method: Callable[[int], Outcome], most: int, stopping: Callable[[], bool]) -> bool:
        outcome = Outcome.unfinished
        while outcome is Outcome.unfinished and most > 0 and not stopping():
            outcome, most = method(min(chunk, most)), most - chunk
        return outcome is Outcome.done

    converged = False
    if run(newton.restore, MOST_RESTORING, lambda: False):
        converged = run(lambda most: newton.descend(most, aim.tolerance), aim.most, control.stopping)
        newton.polish()
    motion = newton.coordinates
    valid = newton.violation <= TOLERANCE and is_sound(program, motion)
    return Attempt(program, motion, newton.multipliers, newton.energy, valid, valid and converged, newton.iterations)
