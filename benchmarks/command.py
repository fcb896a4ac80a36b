"""The command line: which sections to run, each printed as Markdown."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import undula

from . import baking, binding, directed, hardware, iteration, problems, search, sizes, solves
from .clock import timed
from .peers import section as peers
from .report import duration

SECTIONS: dict[str, Callable[[argparse.Namespace], str]] = {
    "peers": lambda options: peers.run(options.problems),
    "iteration": lambda _: iteration.against_lapack(),
    "growth": lambda _: iteration.growth(),
    "space": lambda _: iteration.in_space(),
    "threads": lambda _: solves.threads(),
    "warm": lambda _: solves.warm(),
    "scale": lambda _: solves.scale(),
    "sizes": lambda _: sizes.run(),
    "directed": lambda _: directed.run(),
    "binding": lambda _: binding.run(),
    "baking": lambda _: baking.run(),
    "search": lambda options: search.run(options.count),
}
USUAL = [name for name in SECTIONS if name != "search"]


def main() -> None:
    options = _parse()
    print(f"## hardware\n\n{hardware.describe()}", flush=True)
    for name in options.sections or USUAL:
        seconds, text = timed(partial(SECTIONS[name], options))
        print(f"\n## {name}\n\n{text}", flush=True)
        print(f"{name} took {duration(seconds)}", file=sys.stderr)


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Measure the solver. Prints Markdown.")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(USUAL)} (the default), or search")
    parser.add_argument("--cases", type=Path, metavar="DIR", help="problem files to add to the cases of peers")
    parser.add_argument("--count", type=int, default=200, help="the number of problems in search (default: 200)")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    if options.count < 1:
        parser.error("--count must be at least 1")
    if options.cases and not any(options.cases.glob("*.json")):
        parser.error(f"{options.cases} holds no problem file (*.json)")
    try:
        options.problems = problems.cases(options.cases)
    except (undula.InputError, OSError) as error:
        parser.error(str(error))
    return options
