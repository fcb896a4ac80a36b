"""Markdown for the results."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from benchmarks.report import duration, table

__all__ = ["Check", "checks", "duration", "listed", "percent", "table", "trend"]


class Check(NamedTuple):
    """One of our figures beside one that was recomputed without this library."""

    name: str
    recomputed: float
    ours: float
    recalled: str = "–"

    @property
    def error(self) -> float:
        return self.ours / self.recomputed - 1


def checks(rows: Sequence[Check]) -> str:
    cells = [
        [row.name, f"{row.ours:#.5g}", f"{row.recomputed:g}", percent(row.error, "+.2f"), row.recalled] for row in rows
    ]
    return table(["Figure", "Ours", "Recomputed", "Difference", "Recalled"], cells)


def percent(share: float, form: str = ".1f") -> str:
    """A share that rounds to nothing has no minus sign."""
    return f"{100 * share:{form.replace('.', 'z.')}} %".replace("-", "−")


def listed(items: Iterable[str]) -> str:
    *others, last = list(items) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def trend(values: Sequence[float]) -> str:
    changes = np.diff(values)
    return "rises steadily" if (changes > 0).all() else "falls steadily" if (changes < 0).all() else "goes unevenly"
