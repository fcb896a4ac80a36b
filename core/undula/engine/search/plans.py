"""Where a search begins: which starts it makes, and on how coarse a sketch."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...task import CREEP, MOST_SOLVED_POINTS
from ..descent.attempt import CLOSE, ROUGH, Aim, Guess
from ..descent.control import Control
from ..program.cycles import usual_cycles
from ..program.program import Program
from ..starts import open_starts

STARTS, TREE_STARTS, DRY_STARTS = 32, 6, 6  # in a batch
FEW_CYCLES = 4  # below this, starts are cheap


@dataclass(frozen=True)
class Level:
    edges: int
    steps_per_cycle: int
    aim: Aim
    kept: int  # for the next level; twice as many of a rugged search
    until: float  # the progress at its end
    creep: float = CREEP  # under dry friction


LEVELS = (Level(9, 12, ROUGH, 8, 0.6), Level(13, 20, CLOSE, 4, 0.8))
TURNING_LEVELS = (Level(12, 14, ROUGH, 10, 0.6), Level(17, 22, CLOSE, 4, 0.8))  # tight coils need more edges
# Where edges stick, Newton's method takes tiny steps. So friction sets in gradually at first, and is then sharpened.
DRY_LEVELS = (
    Level(9, 10, Aim(2e-3, 25, 1.0), 2, 0.4, creep=0.3),
    Level(13, 14, Aim(1e-3, 30, 1.0), 1, 0.6, creep=0.12),
    Level(MOST_SOLVED_POINTS, 16, Aim(1e-3, 30, 0.6), 1, 0.7, creep=0.05),
)
TREE_LEVEL = Level(0, 12, Aim(3e-4, 40, 1.0), 2, 0.7)
SOLID_TREE_LEVEL = Level(0, 18, Aim(2e-3, 25, 1.0, "between steps"), 2, 0.7)  # or a quick limb jumps through another


@dataclass(frozen=True)
class Plan:
    """Where a search begins, and how it goes on."""

    cycles: float
    guesses: Callable[[Program], Sequence[Guess]]
    levels: tuple[Level, ...]
    batches: int = 1  # that the guesses are tried in
    breeds: bool = True

    def is_rugged(self, tried: int) -> bool:
        """Whether minima are many: it turns sharply, or it took more starts than usual."""
        return tried > (STARTS if self.cycles < FEW_CYCLES else 2 * STARTS) + 1 or self.levels is TURNING_LEVELS


def open_plan(outline: Program, control: Control) -> Plan:
    """Turning on the spot has the most minima, and is also the cheapest to search."""
    cycles = usual_cycles(outline)
    if outline.body.material.tree:  # its own strokes are few and good, and its bones do not merge
        count = math.ceil(TREE_STARTS * control.effort)
        level = SOLID_TREE_LEVEL if outline.task.bounds.solid else TREE_LEVEL
        return Plan(cycles, lambda program: open_starts.guesses(program, count), (level,), breeds=False)
    if outline.body.material.friction:
        count = math.ceil(DRY_STARTS * control.effort)
        return Plan(cycles, lambda program: open_starts.guesses(program, count), DRY_LEVELS, breeds=False)
    batches = 4 if cycles < FEW_CYCLES else 2
    count = math.ceil(batches * STARTS * control.effort)
    turns_sharply = abs(math.remainder(outline.turn, math.tau)) > max(math.pi / 2 + 0.01, 2 * outline.distance)
    levels = TURNING_LEVELS if turns_sharply else LEVELS
    return Plan(cycles, lambda program: open_starts.guesses(program, count), levels, batches)
