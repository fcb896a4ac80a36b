"""What a layout needs of a problem in CasADi's symbols."""

from abc import ABC, abstractmethod
from typing import Any

import casadi

from undula.geometry.arrays import Floats

from ..internals import Start

Symbols = Any  # CasADi has no types to check


class Model(ABC):
    """A problem's energy and equations in one set of coordinates. `guess` is the start, with a row for each pose."""

    name: str

    def __init__(self, start: Start) -> None:
        """A subclass calls this last."""
        self.start, self.task, self.steps = start, start.task, len(start.guess) - 1
        self.guess = self.from_engine(start.guess)

    @abstractmethod
    def from_engine(self, motion: Floats) -> Floats: ...

    @abstractmethod
    def to_engine(self, unknowns: Floats) -> Floats: ...

    @abstractmethod
    def step(self, before: Symbols, after: Symbols) -> tuple[Symbols, Symbols]:
        """A step's part of the energy, and its net force and torque, as rates."""

    @abstractmethod
    def rigidity(self, unknowns: Symbols) -> Symbols:
        """Zero if the unknowns are a pose of the body."""

    @abstractmethod
    def pins(self, first: Symbols) -> Symbols:
        """Zero if a gait's first pose is where it must be."""

    @abstractmethod
    def closure(self, first: Symbols, last: Symbols) -> Symbols:
        """Zero if a gait's last pose is its first, moved."""

    def limits(self, unknowns: Symbols) -> Symbols:
        """From -1 to 1 if a pose keeps its limits."""
        return casadi.SX(0, 1)

    def fit(self, last: Symbols) -> Symbols:
        """Zero if a maneuver's last pose is where it must be."""
        raise NotImplementedError(f"there is no maneuver in {self.name}")
