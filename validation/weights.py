"""The weights of the authors' program, as a model of ours."""

from typing import NamedTuple

import undula

from .shapes import Floats, edge_lengths


class Weights(NamedTuple):
    """By their names. The defaults are those of their scripts for Fig. 5."""

    energy_weight: float = 10
    b_weight: float = -0.95
    bending_weight: float = 0.01
    membrane_weight: float = 1

    def model(self, pose: Floats) -> undula.Model:
        """Theirs are in scene units, and their membrane term does not weigh an edge by its length."""
        edges = edge_lengths(pose)
        length = float(edges.sum())
        return undula.Model(
            scheme="paper",
            drag=self.energy_weight * length**3,
            anisotropy=1 + self.b_weight,
            bend=self.bending_weight / length,
            strain=2 * self.membrane_weight * length / edges,
        )

    def __str__(self) -> str:
        return ", ".join(f"`{name}` {value:g}".replace(" -", " −") for name, value in self._asdict().items())
