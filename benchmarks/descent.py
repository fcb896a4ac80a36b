"""The cost of a Newton iteration. Each measurement has a process of its own, for its memory and its kernels."""

import json
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import undula

from .clock import ENOUGH, MOST_REPEATS, spent
from .internals import KERNELS, NEWTON_TOLERANCE, Start

MOST_ITERATIONS = 12


class Descent(NamedTuple):
    """`seconds`, `factorisations` and `projections` are means for one iteration."""

    seconds: float
    factorisations: float
    projections: float
    megabytes: float
    block: int  # a pose's move and a step's multipliers
    kernels: str


def measure(problem: undula.Problem, *, portable: bool = False) -> Descent:
    command = [sys.executable, "-m", __name__]
    environment = {**os.environ, "UNDULA_PORTABLE": "1"} if portable else None
    output = subprocess.check_output(
        command, input=pickle.dumps(problem), cwd=Path(__file__).parents[1], env=environment
    )
    return Descent(*json.loads(output))


def _measure_here(problem: undula.Problem) -> Descent:
    start = Start.of(problem)
    resident = _megabytes("VmRSS")
    runs = [_descend(start)]
    megabytes = _megabytes("VmHWM") - resident
    while len(runs) < MOST_REPEATS and sum(run[0] for run in runs) * MOST_ITERATIONS < 4 * ENOUGH:
        runs.append(_descend(start))
    return Descent(*min(runs), megabytes, start.program.body.size + start.program.body.wrench_size, KERNELS)


def _descend(start: Start) -> tuple[float, float, float]:
    newton = start.restored()
    iterations, factorisations, projections = newton.iterations, newton.factorisations, newton.projections
    seconds, _ = spent(lambda: newton.descend(MOST_ITERATIONS, NEWTON_TOLERANCE))
    count = newton.iterations - iterations
    return seconds / count, (newton.factorisations - factorisations) / count, (newton.projections - projections) / count


def _megabytes(key: str) -> float:
    found = re.search(rf"{key}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    assert found
    return int(found[1]) * 1024 / 1e6


if __name__ == "__main__":
    print(json.dumps(_measure_here(pickle.load(sys.stdin.buffer))))
