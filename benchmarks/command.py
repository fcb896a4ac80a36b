"""The command line: which sections to run, each printed as Markdown.

`make bench ARGS="peers --cases DIR"` runs one section, with further problem files.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

import undula

from . import hardware, problems
from .clock import timed
from .presets import batch
from .presets.requests import FIRST_REPORTED
from .report import duration

Section = Callable[[argparse.Namespace], str]


def _module(name: str) -> ModuleType:
    """Loaded only when its section runs, so that those which use no internals also run on an earlier release."""
    return import_module(f".{name}", __package__)


USUAL: dict[str, Section] = {
    "peers": lambda options: _module("peers.section").run(options.problems),
    "iteration": lambda _: _module("iteration").against_lapack(),
    "growth": lambda _: _module("iteration").growth(),
    "space": lambda _: _module("iteration").in_space(),
    "threads": lambda _: _module("solves").threads(),
    "warm": lambda _: _module("solves").warm(),
    "scale": lambda _: _module("solves").scale(),
    "sizes": lambda _: _module("sizes").run(),
    "long": lambda options: _module("presets.long_trips").run(options.lengths),
    "skeleton": lambda options: _module("skeletons").run(options.only),
    "media": lambda _: _module("media").run(),
    "lift": lambda _: _module("presets.lifts").run(),
    "strides": lambda _: _module("presets.strides").run(),
    "overrun": lambda _: _module("presets.overrun").run(),
    "drag": lambda options: _module("presets.drags").run(options.only),
    "binding": lambda _: _module("blender.binding").run(),
    "baking": lambda _: _module("blender.baking").run(),
}
ON_REQUEST: dict[str, Section] = {
    "school": lambda options: _module("blender.schools").run(options.release),
    "search": lambda options: _module("search").run(options.count),
    "presets": lambda options: _module("presets.solving").run(options.batch, options.time_limit, options.save),
    "again": lambda options: _module("presets.solving").again(options.batch, options.time_limit),
    "compare": lambda options: _module("presets.comparing").run(options.batch, options.motions),
    "sheets": lambda options: _module("presets.sheets").run(options.batch, options.motions, options.save),
}
SECTIONS = USUAL | ON_REQUEST


def main(arguments: list[str] | None = None) -> None:
    options = _parse(arguments)
    print(f"## hardware\n\n{hardware.describe()}", flush=True)
    for name in options.sections or USUAL:
        seconds, text = timed(partial(SECTIONS[name], options))
        print(f"\n## {name}\n\n{text}", flush=True)
        print(f"{name} took {duration(seconds)}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Measure the solver. Prints Markdown.")
    names = f"{', '.join(USUAL)} (the default), or {', '.join(ON_REQUEST)}"
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=names)
    parser.add_argument("--cases", type=Path, metavar="DIR", help="problem files to add to the cases of peers")
    parser.add_argument("--count", type=int, default=200, help="the number of seeds (default: 200)")
    parser.add_argument("--lengths", type=float, nargs="+", default=[20, 200], help="of long (default: 20 200)")
    parser.add_argument("--release", type=Path, metavar="DIR", help="an earlier addon/ and undula/, for school")
    add = parser.add_argument_group("presets, again, compare and sheets").add_argument
    add("--first", type=int, default=FIRST_REPORTED, metavar="SEED", help="tune below this default: %(default)s")
    add("--requests", type=Path, metavar="DIR", help="problem files, in place of seeds")
    add(
        "--only",
        nargs="+",
        default=[""],
        metavar="WORD",
        help="requests, rows of drag or parts of skeleton, with one in their name",
    )
    add("--time-limit", type=float, default=60, metavar="SECONDS", help="of each solve (default: 60)")
    add("--motions", type=Path, nargs="+", default=[], metavar="DIR", help="saved motions, the old ones first")
    add("--save", type=Path, metavar="DIR", help="for the sheets, or for problems/ and motions/ of presets")
    return parser


def _parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")
    if options.count < 1 or options.first < 0:
        parser.error("--count must be at least 1, and --first at least 0")
    for folder in filter(None, [options.cases, options.requests, *options.motions]):
        if not any(folder.glob("*.json")):
            parser.error(f"{folder} holds no file *.json")
    if options.release and not all((options.release / name).is_dir() for name in ("addon", "undula")):
        parser.error(f"{options.release} must hold the packages addon and undula")
    if {"compare", "sheets"} & {*options.sections} and not options.motions:
        parser.error("compare and sheets need --motions")
    if "sheets" in options.sections and not options.save:
        parser.error("sheets needs --save")
    seeds = range(options.first, options.first + options.count)
    options.batch = batch.chosen(options.requests or seeds, options.only)
    if not options.batch and {"presets", "again", "compare", "sheets"} & {*options.sections}:
        parser.error("--only leaves no request")
    try:
        options.problems = problems.cases(options.cases)
    except (undula.InputError, OSError) as error:
        parser.error(str(error))
    return options
