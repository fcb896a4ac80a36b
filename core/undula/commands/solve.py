"""`undula solve`."""

import argparse
from pathlib import Path

from ..checking import checks
from ..errors import InputError
from ..io.files import load_motion, load_problem, save_motion
from ..motion import most_frames
from ..solving import SOLVERS, solve
from .reporting import NOT_SOLVED, SOLVED, Commands, give_up, progress_bar, refuse, say, say_losses, why_unwritable


def register(commands: Commands) -> None:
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


def _solve(options: argparse.Namespace) -> int:
    source, output = options.problem, options.output
    reading = source
    try:
        problem = load_problem(reading)
        guess = load_motion(reading) if (reading := options.guess) else None
    except InputError as error:
        return refuse(reading, str(error))
    except OSError as error:
        return refuse(reading, f"cannot be read: {error.strerror}")
    if cause := why_unwritable(output, source, "problem"):  # found before the solve, which may take long
        return refuse(output, f"cannot be written: {cause}")

    settings = {name: getattr(options, name) for name in ("solver", "effort", "threads", "time_limit")}
    try:
        points = len(problem.skeleton.bones) + 1 if problem.skeleton else len(problem.start)
        checks.optional(checks.whole(2, most_frames(points)))("frames", options.frames)
        with progress_bar() as progress:
            motion = solve(problem, guess=guess, progress=progress, **settings)
    except InputError as error:
        if error.key in (*settings, "frames"):
            return refuse("--" + error.key.replace("_", "-"), error.cause)
        if error.key == "guess":
            return refuse(options.guess, str(error)) if options.guess else refuse("--guess", error.cause)
        return refuse(source, str(error))
    except MemoryError:
        return give_up(source, output, "Out of memory. Use fewer points or steps.")
    for note in motion.notes:
        say(f"note: {note}")
    if motion.status == "failed":
        return give_up(source, output, motion.message)

    try:
        save_motion(motion, output, frames=options.frames)
    except InputError as error:
        return refuse(output, f"cannot be written: {error}")
    except MemoryError:
        return give_up(source, output, "Out of memory. Use fewer frames.")
    except OSError as error:
        return refuse(output, f"cannot be written: {error.strerror}")
    say_losses(motion, output)
    off = "" if motion.energy_error is None else f" (about {motion.energy_error:.1%} from its limit)"
    say(f"{motion.status}: energy {motion.energy:.6g} in {motion.steps} steps{off}, written to {output}")
    return SOLVED if motion.solved else NOT_SOLVED
