"""The `undula` command."""

import argparse
from collections.abc import Sequence

from . import __version__
from .commands import export, lift, plot, solve
from .commands.reporting import BAD_INPUT, INTERRUPTED, say


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    options = _parser().parse_args(arguments)
    try:
        code: int = options.run(options)
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    except MemoryError:
        say("out of memory: the input is too large for this machine")
        return BAD_INPUT
    return code


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="undula", description="Least-dissipation locomotion of slender bodies and skeletons."
    )
    parser.add_argument("--version", action="version", version=f"undula {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    solve.register(commands)
    lift.register(commands)
    plot.register(commands)
    export.register(commands)
    return parser
