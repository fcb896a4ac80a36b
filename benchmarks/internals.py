"""All that the benchmarks take from inside the engine."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np

import undula
from undula._native import KERNELS, Newton
from undula.engine.descent.attempt import MOST_RESTORING, PATIENT, attempt, newton_for
from undula.engine.descent.control import Control
from undula.engine.descent.solution import is_sound, residuals_of
from undula.engine.program.program import Program, program_of
from undula.engine.reference import trust_constr
from undula.engine.starts import open_starts
from undula.geometry.arrays import Floats
from undula.staging.to_task import stage_problem
from undula.task import Task

from .clock import timed

__all__ = ["KERNELS", "NEWTON_TOLERANCE", "Answer", "Start", "share_in_newton"]

NEWTON_TOLERANCE = PATIENT.tolerance


@dataclass(frozen=True, eq=False)
class Answer:
    """Where a solver ended, in the engine's coordinates, and whether it claims to have converged."""

    motion: Floats
    converged: bool
    iterations: int


@dataclass(frozen=True, eq=False)
class Start:
    """A problem at a fixed number of steps, and the first guess that the search makes for it."""

    task: Task
    program: Program
    guess: Floats

    @classmethod
    def of(cls, problem: undula.Problem) -> "Start":
        task, _ = stage_problem(problem)
        program = program_of(task, problem.steps or undula.solve(problem).steps)
        return cls(task, program, open_starts.guesses(program, 1)[0]())

    def by_newton(self) -> Answer:
        found = attempt(self.program, self.guess, PATIENT, Control())
        return Answer(found.motion, found.converged, found.iterations)

    def by_trust_constr(self, tolerance: float, seconds: float) -> Answer:
        deadline = time.perf_counter() + seconds
        control = Control(should_stop=lambda: time.perf_counter() > deadline)
        return Answer(*trust_constr.minimise(self.program, self.guess, tolerance, control))

    def restored(self) -> Newton:
        """Newton's method, ready to descend."""
        newton = newton_for(self.program, self.guess)
        newton.restore(MOST_RESTORING)
        return newton

    def poses(self, motion: Floats) -> Floats:
        return self.program.body.poses(motion)

    def coordinates(self, poses: Floats) -> Floats:
        return self.program.body.coordinates(poses)

    def measure(self, motion: Floats) -> tuple[float, Floats]:
        """The energy, and each step's net force and torque."""
        rates = self.program.body.rates(motion)
        return rates.energy, rates.wrenches

    def violation(self, motion: Floats) -> float:
        """The largest residual, or infinity for a motion that the engine rejects outright."""
        if not (np.isfinite(motion).all() and is_sound(self.program, motion)):
            return np.inf
        # In vertex coordinates a joint may wind right round, and still end on the points that were asked for.
        program, unwound = self.program, motion.copy()
        windings = (motion[-1] - motion[0] - program.last + program.first)[program.body.angles] / math.tau
        unwound[-1, program.body.angles] -= math.tau * windings.round()
        return max(residuals_of(program.body, unwound, program).values())


def share_in_newton(work: Callable[[], object]) -> float:
    """The share of a solve on one thread that is spent in the native loop, where the GIL is released."""
    spent = []

    def clocked(method: Callable[..., object]) -> Callable[..., object]:
        def run(*arguments: object) -> object:
            seconds, result = timed(lambda: method(*arguments))
            spent.append(seconds)
            return result

        return run

    methods = {name: clocked(getattr(Newton, name)) for name in ("restore", "descend", "polish")}
    with patch("undula.engine.descent.attempt.Newton", type("Clocked", (Newton,), methods)):
        whole, _ = timed(work)
    return sum(spent) / whole
