"""Every solver on one start. The engine measures each answer afresh, whatever the solver claims."""

from dataclasses import dataclass
from typing import Literal

from ..clock import ENOUGH, fastest, spent
from ..internals import Answer, Start
from .capping import within
from .chains import Angles, Vertices
from .model import Model
from .skeletons import Bones, Joints
from .solvers import FATROP, IPOPT, TOLERANCE, Peer, Solver

PEERS = IPOPT, FATROP
CHAINS, SKELETONS = (Angles, Vertices), (Joints, Bones)
CAP = 6.0  # seconds of processor time for one solve
LEAST_CAP = 0.5
TRUST_CAP, TRUST_MOST_UNKNOWNS = 5.0, 500
FEASIBLE = 1e-4  # loose, since the engine's residuals are relative and the peers' absolute
SAME = 1e-4  # of the energy


@dataclass(frozen=True)
class Run:
    """A capped run would have taken longer than `seconds`. `evaluating` is the part spent in CasADi's functions."""

    status: Literal["solved", "capped", "failed"]
    seconds: float
    energy: float = 0.0
    iterations: int = 0
    evaluating: float = 0.0

    def agrees_with(self, other: "Run") -> bool:
        return self.status == other.status == "solved" and abs(self.energy - other.energy) <= SAME * other.energy


@dataclass(frozen=True)
class Race:
    newton: Run
    peers: dict[tuple[str, str], Run]  # by solver and coordinates
    trust: Run | None


def race(start: Start) -> Race:
    newton, runs = _judged(start, *fastest(start.by_newton, measure=spent)), {}
    for peer in PEERS:
        cap = CAP
        for model in SKELETONS if start.task.material.tree else CHAINS:
            run = runs[peer.name, model.name] = _by_peer(peer, model(start), cap)
            if run.agrees_with(newton):  # a slower run of this solver could not count
                cap = min(cap, max(1.5 * run.seconds, LEAST_CAP))
    return Race(newton, runs, _by_trust_constr(start) if start.guess.size <= TRUST_MOST_UNKNOWNS else None)


def best(runs: list[Run]) -> Run | None:
    """The fastest, to whichever minimum. A capped run counts as if it had ended there, which favours the peers."""
    return min((run for run in runs if run.status != "failed"), key=lambda run: run.seconds, default=None)


def _by_peer(peer: Peer, model: Model, cap: float) -> Run:
    solver = Solver(peer, model)
    try:
        seconds, (unknowns, statistics) = within(cap, lambda: spent(solver.solve))
    except TimeoutError:
        return Run("capped", cap)
    except EOFError:
        return Run("failed", 0.0)
    if seconds < ENOUGH:
        seconds, (unknowns, statistics) = fastest(solver.solve, measure=spent)
    evaluating = sum(value for name, value in statistics.items() if name.startswith("t_proc_nlp_"))
    return _judged(model.start, seconds, solver.answer(unknowns, statistics), evaluating)


def _by_trust_constr(start: Start) -> Run:
    seconds, answer = fastest(lambda: start.by_trust_constr(TOLERANCE, TRUST_CAP))
    return Run("capped", TRUST_CAP) if seconds > TRUST_CAP else _judged(start, seconds, answer)


def _judged(start: Start, seconds: float, answer: Answer, evaluating: float = 0.0) -> Run:
    if not (answer.converged and start.violation(answer.motion) <= FEASIBLE):
        return Run("failed", seconds, iterations=answer.iterations)
    return Run("solved", seconds, start.measure(answer.motion)[0], answer.iterations, evaluating)
