"""The tables of the races."""

import statistics
from collections.abc import Callable, Iterator

import undula

from ..internals import Start
from ..report import duration, figure, table
from .race import PEERS, Race, Run, best, race


def run(cases: dict[str, undula.Problem]) -> str:
    """The cases are all chains, or all skeletons."""
    races, rows = [], []
    for name, problem in cases.items():
        start = Start.of(problem)
        races.append(race(start))
        rows.append([name, f"{len(start.task.start)} × {len(start.guess) - 1}", *_cells(races[-1])])
    size = "Bones × steps" if start.task.material.tree else "Points × steps"
    header = ["Case", size, "Newton", *map(", ".join, races[0].peers), "trust-constr", "Ratio"]
    return "\n\n".join(
        [
            table(["Against", "Newton is faster by", "Least", "Most", "Cases", "Of them capped"], summary(races)),
            "Each run's time, iterations and energy. ↑ is a dearer minimum than Newton's, and ↓ a cheaper one.",
            table(header, rows),
        ]
    )


def summary(races: list[Race]) -> Iterator[list[str]]:
    """Geometric means, over the cases in which neither side failed."""

    def of(solver: str) -> Callable[[Race], list[Run]]:
        return lambda each: [run for (name, _), run in each.peers.items() if name == solver]

    def agreeing(each: Race) -> list[Run]:
        return [run for run in each.peers.values() if run.agrees_with(each.newton)]

    def without_evaluation(each: Race) -> list[Run]:
        return [Run(run.status, run.seconds - run.evaluating) for run in each.peers.values() if run.status == "solved"]

    rivals: dict[str, Callable[[Race], list[Run]]] = {
        "The faster of IPOPT and Fatrop": lambda each: list(each.peers.values()),
        "The same, counting only runs to Newton's minimum": agreeing,
        "The same, to any minimum, if CasADi's functions took no time": without_evaluation,
        **{peer.name: of(peer.name) for peer in PEERS},
        "trust-constr": lambda each: [each.trust] if each.trust else [],
    }
    for name, runs_of in rivals.items():
        pairs = [
            (each.newton, rival) for each in races if each.newton.status == "solved" and (rival := best(runs_of(each)))
        ]
        ratios = [rival.seconds / newton.seconds for newton, rival in pairs]
        figures = [figure(pick(ratios)) if ratios else "–" for pick in (statistics.geometric_mean, min, max)]
        capped = sum(rival.status == "capped" for _, rival in pairs)
        yield [name, *figures, f"{len(pairs)} of {len(races)}", str(capped)]


def _cells(found: Race) -> list[str]:
    newton, rival, ratio = found.newton, best(list(found.peers.values())), "–"
    if rival and newton.status == "solved":
        ratio = "> " * (rival.status == "capped") + figure(rival.seconds / newton.seconds)
    runs = [newton, *found.peers.values(), found.trust]
    return [*(_cell(run, newton) if run else "not run" for run in runs), ratio]


def _cell(run: Run, newton: Run) -> str:
    if run.status == "capped":
        return f"> {duration(run.seconds)}"
    if run.status == "failed":
        return f"failed, {run.iterations}" if run.seconds else "crashed"
    differs = newton.status == "solved" and not run.agrees_with(newton)
    mark = (" ↑" if run.energy > newton.energy else " ↓") * differs
    return f"{duration(run.seconds)}, {run.iterations}, {run.energy:.5g}{mark}"
