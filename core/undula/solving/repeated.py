"""The solves among still obstacles that one solve is made of. Among obstacles that move, it takes several."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from ..motion import Motion
from ..problem import Problem
from ..stopping import AbandonedError
from .handover import staged

if TYPE_CHECKING:
    from ..engine import Control

Solver = Literal["newton", "trust-constr"]

# Work is counted by how often a solve asks whether to stop, so that the outcome does not hang on the clock.
BRIEF, BRIEFEST = 4, 40  # times the work so far, and the least


@dataclass
class Solves:
    solver: Solver
    guess: Motion | None
    control: Control
    _work: int = 0

    def within(self, control: Control, problem: Problem) -> Motion:
        from ..engine import solve_task

        task, guess, to_motion = staged(problem, self.guess)
        motion = to_motion(solve_task(task, self.solver, guess, control), control.notes)
        motion._schedule()  # only the way that was found tells whether marks contradict each other
        return motion

    def fully(self, problem: Problem, begin: float, end: float, most: float = float("inf")) -> Motion:
        """From one share of the whole work to another. Raises `AbandonedError` if it takes more than the `most`."""
        whole, asked = self.control, list[None]()

        def should_stop() -> bool:
            asked.append(None)  # which threads cannot miscount
            return whole.stopping() or len(asked) > most

        def report(done: float) -> None:
            whole.done = begin + done * (end - begin)
            whole.tell()

        control = replace(whole, should_stop=should_stop, report=report, notes=[], done=0.0)
        motion = self.within(control, problem)
        whole.iterations, self._work = control.iterations, self._work + len(asked)
        if len(asked) > most:
            raise AbandonedError
        return motion

    def briefly(self, problem: Problem, begin: float, end: float) -> Motion:
        return self.fully(problem, begin, end, max(BRIEF * self._work, BRIEFEST))
