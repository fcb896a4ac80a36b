"""What the commands share: exit codes, messages, and the check of an output file."""

import argparse
import os
import sys
from pathlib import Path
from typing import TypeAlias

from ..checks import printable
from ..exporting import losses
from ..motion import Motion

SOLVED, NOT_SOLVED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def why_unwritable(output: Path, source: Path, kind: str) -> str | None:
    """`kind` is what the source holds, such as "problem"."""
    if output == Path("-"):
        return "for standard output, give /dev/stdout"
    try:
        if output.is_dir():
            return "it is a folder"
        if not output.parent.is_dir():
            return f"there is no folder {output.parent}"
        if output.is_file() and output.samefile(source):
            return f"it is the {kind} file"
    except OSError as error:
        return error.strerror
    return None if os.access(output if output.exists() else output.parent, os.W_OK) else "permission denied"


def refuse(culprit: Path | str, cause: str) -> int:
    say(f"{culprit}: {cause}")
    return BAD_INPUT


def give_up(source: Path, output: Path, advice: str) -> int:
    say(f"{source}: not solved: {advice}")
    say(f"{output} was left as it was, from an earlier run" if output.is_file() else "nothing was written")
    return NOT_SOLVED


def say_losses(motion: Motion, output: Path) -> None:
    for loss in losses(motion, output):
        say(f"note: {loss}")


def say(message: str) -> None:
    """One line on standard error, which leaves standard output free for a motion."""
    print("undula:", printable(message), file=sys.stderr)
