"""The one error that bad input raises, and the silencing of other libraries' warnings."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast


class InputError(ValueError):
    """Input that cannot be used. `key` names the argument at fault, such as "start" or "model.bend".

    Where one key pose or one obstacle is at fault, `index` is its place in that list, from 0. Where an obstacle that
    moves is in the way, `time` tells when, from 0 to 1.
    """

    def __init__(self, key: str, cause: str, index: int | None = None, *, time: float | None = None) -> None:
        super().__init__(key, cause, index)
        self.index = index
        self.time = time
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}"


@contextmanager
def ignoring(message: str) -> Iterator[None]:
    """Hide the warnings that begin so. On several threads, `catch_warnings` would put back each other's filters."""
    filters, entry = cast("list[object]", warnings.filters), ("ignore", re.compile(message), Warning, None, 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        if entry in filters:  # unless the program has reset them
            filters.remove(entry)
