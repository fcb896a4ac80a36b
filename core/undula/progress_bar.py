"""A progress bar for the command."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar() -> Iterator[Callable[[float], None] | None]:
    """Drawn on standard error and wiped at the end. None unless that is a terminal, so that logs stay clean."""
    if not sys.stderr.isatty():
        yield None
        return
    width = max(1, min(40, _columns() - 20))

    def draw(done: float) -> None:
        print(f"\rsolving [{'#' * round(width * done):-<{width}}] {done:4.0%}", end="", file=sys.stderr, flush=True)

    draw(0)
    try:
        yield draw
    finally:
        print("\r" + " " * (width + 15), end="\r", file=sys.stderr, flush=True)


def _columns() -> int:
    """Of standard error: `shutil` asks standard output, which may be a file."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
