"""Markdown for the results."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from benchmarks.report import duration, table

__all__ = ["Check", "Claim", "checks", "duration", "listed", "met", "percent", "rises", "span", "table"]

TOLERANCE = 0.01


class Claim(NamedTuple):
    """A statement, whether the figures bear it out, and which figures. No verdict reaches the page in another way."""

    statement: str
    holds: bool
    evidence: str = ""

    def __str__(self) -> str:
        verdict = f"Holds: {self.statement}." if self.holds else f"**Does not hold:** {self.statement}."
        return f"{verdict} {self.evidence}".strip()


class Check(NamedTuple):
    """One of our figures beside a fixed one from elsewhere."""

    name: str
    reference: float
    ours: float

    @property
    def error(self) -> float:
        return self.ours / self.reference - 1


def checks(rows: Sequence[Check], source: str = "Reference†") -> str:
    cells = [[row.name, f"{row.ours:#.5g}", f"{row.reference:g}", percent(row.error, "+.2f")] for row in rows]
    return table(["Figure", "Ours", source, "Difference"], cells)


def met(rows: Sequence[Check], evidence: str = "") -> Claim:
    holds = all(abs(row.error) <= TOLERANCE for row in rows)
    return Claim(f"the reference is met to {percent(TOLERANCE, '.0f')}", holds, evidence)


def percent(share: float, form: str = ".1f") -> str:
    """A share that rounds to nothing has no minus sign."""
    return f"{100 * share:{form.replace('.', 'z.')}} %".replace("-", "−")


def listed(items: Iterable[str]) -> str:
    *others, last = list(items) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def rises(values: Sequence[float]) -> bool:
    return bool((np.diff(values) > 0).all())


def span(values: Iterable[float], form: str = ".2f") -> str:
    ordered = sorted(values)
    return f"{ordered[0]:{form}} to {ordered[-1]:{form}}"
