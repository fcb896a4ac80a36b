"""`undula export`."""

import argparse
from pathlib import Path

from ..errors import InputError
from ..io.exports import UNITS, is_export
from ..io.files import load_motion, save_motion
from .reporting import SOLVED, Commands, refuse, say, say_losses, why_unwritable


def register(commands: Commands) -> None:
    command = commands.add_parser(
        "export", help="write a motion as CSV or WCON", description="Write a motion as CSV or WCON."
    )
    command.add_argument("motion", type=Path, metavar="MOTION.json", help="the motion to export")
    command.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="a .csv or a .wcon")
    command.add_argument("--frames", type=int, metavar="N", help="write N poses by the motion's timing, not its steps")
    command.add_argument("--seconds", type=float, help="how long the motion lasts (default: a flight's own, or 1)")
    command.add_argument("--unit", choices=UNITS, help="the motion's unit of length (default: mm in WCON, none in CSV)")
    command.set_defaults(run=_export)


def _export(options: argparse.Namespace) -> int:
    source, output = options.motion, options.output
    if not is_export(output):
        return refuse(output, "must end in .csv or .wcon")
    try:
        motion = load_motion(source)
    except InputError as error:
        return refuse(source, str(error))
    except OSError as error:
        return refuse(source, f"cannot be read: {error.strerror}")
    if cause := why_unwritable(output, source, "motion"):
        return refuse(output, f"cannot be written: {cause}")
    try:
        save_motion(motion, output, frames=options.frames, seconds=options.seconds, unit=options.unit)
    except InputError as error:
        return refuse(source, str(error)) if error.key == "motion" else refuse(f"--{error.key}", error.cause)
    except MemoryError:
        return refuse(output, "cannot be written: out of memory; use fewer frames")
    except OSError as error:
        return refuse(output, f"cannot be written: {error.strerror}")
    say_losses(motion, output)
    say(f"written to {output}")
    return SOLVED
