"""`undula plot`."""

import argparse
from pathlib import Path

from ..errors import InputError
from ..io.documents import write_whole
from ..io.files import load_motion
from .reporting import SOLVED, Commands, refuse, say, why_unwritable

KINDS = ("png", "svg", "pdf")


def register(commands: Commands) -> None:
    summary = "draw a motion's poses, curvature, dissipation and loop in joint space"
    command = commands.add_parser("plot", help=summary, description=f"{summary.capitalize()}. It needs matplotlib.")
    command.add_argument("motion", type=Path, metavar="MOTION.json", help="the motion to draw")
    command.add_argument("-o", "--output", type=Path, metavar="FILE", help="a .png, .svg or .pdf (default: MOTION.png)")
    command.set_defaults(run=_plot)


def _plot(options: argparse.Namespace) -> int:
    source = options.motion
    try:
        from ..plots import motions
    except ImportError as error:
        return refuse("plot", f"needs matplotlib ({error}); install it with: python -m pip install matplotlib")
    try:
        motion = load_motion(source)
        output = options.output or source.with_suffix(".png")
        if (kind := output.suffix.lower()[1:]) not in KINDS:
            return refuse(output, "must end in .png, .svg or .pdf")
        if cause := why_unwritable(output, source, "motion"):
            return refuse(output, f"cannot be written: {cause}")
        picture = motions.figure(motion, source.name).picture(kind)
    except InputError as error:
        return refuse(source, str(error))
    except OSError as error:
        return refuse(source, f"cannot be read: {error.strerror}")
    try:
        write_whole(output, picture)
    except OSError as error:
        return refuse(output, f"cannot be written: {error.strerror}")
    say(f"written to {output}")
    return SOLVED
