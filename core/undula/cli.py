"""The `undula` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .errors import InputError
from .files import load_problem, save_motion
from .solving import SOLVERS, solve

SOLVED, NOT_SOLVED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    options = _parser().parse_args(arguments)
    try:
        code: int = options.run(options)
    except KeyboardInterrupt:
        _say("interrupted")
        return INTERRUPTED
    return code


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="undula", description="Least-dissipation locomotion of slender bodies.")
    parser.add_argument("--version", action="version", version=f"undula {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    command = commands.add_parser(
        "solve",
        help="solve a problem file and write the motion",
        description="Solve a problem file and write the motion.",
        epilog="Exits with 0 when solved, 1 when the problem is valid but was not solved, and 2 on bad input. "
        "Only a solved motion is written.",
    )
    command.add_argument("problem", type=Path, metavar="PROBLEM.json", help="the problem to solve")
    command.add_argument("-o", "--output", type=Path, required=True, metavar="MOTION.json", help="the file to write")
    command.add_argument("--solver", choices=SOLVERS, default=SOLVERS[0], help="default: %(default)s")
    command.set_defaults(run=_solve)
    return parser


def _solve(options: argparse.Namespace) -> int:
    source, output = options.problem, options.output
    try:
        problem = load_problem(source)
    except InputError as error:
        return _refuse(source, str(error))
    except OSError as error:
        return _refuse(source, f"cannot be read: {error.strerror}")
    if cause := _why_unwritable(output, source):  # found before the solve, which may take long
        return _refuse(output, f"cannot be written: {cause}")

    try:
        motion = solve(problem, solver=options.solver)
    except InputError as error:
        return _refuse(source, str(error))
    except MemoryError:
        return _give_up(source, output, "Out of memory. Use fewer points or steps.")
    for note in motion.notes:
        _say(f"note: {note}")
    if not motion.solved:
        return _give_up(source, output, motion.message)

    try:
        save_motion(motion, output)
    except OSError as error:
        return _refuse(output, f"cannot be written: {error.strerror}")
    _say(f"solved: energy {motion.energy:.6g} in {motion.steps} steps, written to {output}")
    return SOLVED


def _why_unwritable(output: Path, source: Path) -> str | None:
    try:
        if output.is_dir():
            return "it is a folder"
        if not output.parent.is_dir():
            return f"there is no folder {output.parent}"
        if output.is_file() and output.samefile(source):
            return "it is the problem file"
    except OSError as error:
        return error.strerror
    return None if os.access(output if output.exists() else output.parent, os.W_OK) else "permission denied"


def _refuse(path: Path, cause: str) -> int:
    _say(f"{path}: {cause}")
    return BAD_INPUT


def _give_up(source: Path, output: Path, advice: str) -> int:
    _say(f"{source}: not solved: {advice}")
    _say(f"{output} was left as it was, from an earlier run" if output.is_file() else "nothing was written")
    return NOT_SOLVED


def _say(message: str) -> None:
    """One line on standard error, which leaves standard output free for a motion."""
    print("undula:", " ".join(message.splitlines()), file=sys.stderr)
