"""How often the default search finds what one with ten times the starts does."""

import math
import sys
from typing import NamedTuple

import undula

from .clock import timed
from .problems import random_problem
from .report import duration, figure, table

EFFORTS = (1, 10)
NEAR = 0.01


class Outcome(NamedTuple):
    energy: float  # its limit for ever more steps, since two searches may pick different steps; infinite if unsolved
    seconds: float
    message: str


def run(count: int) -> str:
    outcomes = []
    for seed in range(count):
        outcomes.append([_solve(random_problem(seed), effort) for effort in EFFORTS])
        print(f"search: {seed + 1} of {count}", file=sys.stderr)
    return tables(outcomes)


def tables(outcomes: list[list[Outcome]]) -> str:
    """`outcomes` has a row for each seed, and in it an outcome for each effort."""
    count, totals, misses = len(outcomes), [], []
    for column, effort in enumerate(EFFORTS):
        solved = sum(math.isfinite(row[column].energy) for row in outcomes)
        near = sum(_excess(row, column) <= NEAR for row in outcomes)
        mean = duration(sum(row[column].seconds for row in outcomes) / count)
        totals.append([effort, f"{solved} of {count}", f"{near} ({100 * near / count:.1f} %)", mean])
    for seed, row in enumerate(outcomes):
        if (excess := _excess(row, 0)) > NEAR:
            problem, dearer = random_problem(seed), f"{figure(100 * excess)} %" if math.isfinite(excess) else "–"
            energies = [f"{each.energy:.5g}" if math.isfinite(each.energy) else "not solved" for each in row]
            misses.append([seed, problem.kind, len(problem.start), *energies, dearer, row[0].message or "–"])
    parts = [table(["Effort", "Solved", "Within 1 % of the better", "Mean time"], totals)]
    if misses:
        header = ["Seed", "Kind", "Points", *(f"Effort {effort}" for effort in EFFORTS), "Dearer by", "Message"]
        parts.append(table(header, misses))
    return "\n\n".join(parts)


def _solve(problem: undula.Problem, effort: float) -> Outcome:
    seconds, motion = timed(lambda: undula.solve(problem, effort=effort))
    energy = motion.energy / (1 + (motion.energy_error or 0)) if motion.solved else math.inf
    return Outcome(energy, seconds, motion.message)


def _excess(row: list[Outcome], column: int) -> float:
    energy = row[column].energy
    return energy / min(each.energy for each in row) - 1 if math.isfinite(energy) else math.inf
