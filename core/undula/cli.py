"""The `undula` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__, checks
from .errors import InputError
from .files import load_motion, load_problem, save_motion
from .motion import MOST_FRAMES
from .progress_bar import progress_bar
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
        "A motion is written when it is solved, or when it is physical but was stopped by the time limit.",
    )
    command.add_argument("problem", type=Path, metavar="PROBLEM.json", help="the problem to solve")
    command.add_argument("-o", "--output", type=Path, required=True, metavar="MOTION.json", help="the file to write")
    command.add_argument("--solver", choices=SOLVERS, default=SOLVERS[0], help="default: %(default)s")
    command.add_argument("--guess", type=Path, metavar="MOTION.json", help="start from this motion, with no search")
    command.add_argument("--effort", type=float, default=1, help="multiplies the search's starts (default: 1)")
    command.add_argument("--threads", type=int, help="default: one for each processor")
    command.add_argument("--time-limit", type=float, metavar="SECONDS", help="then write the best motion so far")
    command.add_argument("--frames", type=int, metavar="N", help="also write N poses, by the problem's timing")
    command.set_defaults(run=_solve)
    return parser


def _solve(options: argparse.Namespace) -> int:
    source, output = options.problem, options.output
    reading = source
    try:
        problem = load_problem(reading)
        guess = load_motion(reading) if (reading := options.guess) else None
    except InputError as error:
        return _refuse(reading, str(error))
    except OSError as error:
        return _refuse(reading, f"cannot be read: {error.strerror}")
    if cause := _why_unwritable(output, source):  # found before the solve, which may take long
        return _refuse(output, f"cannot be written: {cause}")

    settings = {name: getattr(options, name) for name in ("solver", "effort", "threads", "time_limit")}
    try:
        checks.optional(checks.whole(2, MOST_FRAMES))("frames", options.frames)
        with progress_bar() as progress:
            motion = solve(problem, guess=guess, progress=progress, **settings)
    except InputError as error:
        if error.key in (*settings, "frames"):
            return _refuse("--" + error.key.replace("_", "-"), error.cause)
        return _refuse(options.guess if error.key == "guess" else source, str(error))
    except MemoryError:
        return _give_up(source, output, "Out of memory. Use fewer points or steps.")
    for note in motion.notes:
        _say(f"note: {note}")
    if motion.status == "failed":
        return _give_up(source, output, motion.message)

    try:
        save_motion(motion, output, frames=options.frames)
    except MemoryError:
        return _give_up(source, output, "Out of memory. Use fewer frames.")
    except OSError as error:
        return _refuse(output, f"cannot be written: {error.strerror}")
    off = "" if motion.energy_error is None else f" (about {motion.energy_error:.1%} from its limit)"
    _say(f"{motion.status}: energy {motion.energy:.6g} in {motion.steps} steps{off}, written to {output}")
    return SOLVED if motion.solved else NOT_SOLVED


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


def _refuse(culprit: Path | str, cause: str) -> int:
    _say(f"{culprit}: {cause}")
    return BAD_INPUT


def _give_up(source: Path, output: Path, advice: str) -> int:
    _say(f"{source}: not solved: {advice}")
    _say(f"{output} was left as it was, from an earlier run" if output.is_file() else "nothing was written")
    return NOT_SOLVED


def _say(message: str) -> None:
    """One line on standard error, which leaves standard output free for a motion."""
    print("undula:", " ".join(message.splitlines()), file=sys.stderr)
