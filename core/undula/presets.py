"""Creatures that look right untouched. Each is a `Model` that brings its own limits.

The manual gives the source of each figure.
"""

from typing import NamedTuple

from .limits import Limits
from .media import Drag, Load
from .model import Preset

__all__ = [
    "ALL",
    "EEL",
    "FISH",
    "NEMATODE",
    "PURCELL",
    "SAND_SWIMMER",
    "SHARK",
    "SIDEWINDER",
    "SNAKE",
    "SPERM",
    "SWIMMER",
    "WHALE",
]


def _body(largest: float, *shares: float) -> tuple[float, ...]:
    return tuple(round(largest * share, 6) for share in shares)


def _alive(max_curvature: float) -> Limits:
    return Limits(head_first=True, solid=True, max_curvature=max_curvature)


# Saved scenes look up a preset's `points` and the outline of its `thickness`, so neither may change.
_SERPENT = (
    0.45, 1, 0.85, 0.68, 0.74, 0.82, 0.9, 0.95, 0.99, 1, 1, 0.99, 0.96, 0.92, 0.86, 0.78, 0.68, 0.56, 0.43, 0.27, 0.08,
)  # fmt: skip

SNAKE = Preset(
    anisotropy=0.025, bend=2e-5, rigid=True, waves=2, amplitude=(44, 50, 50, 48), steady_head=0.07,
    thickness=_body(0.018, *_SERPENT), limits=_alive(24), points=33,
    vertical_bend=1e-4, twist=4e-4, upright=1,
)  # fmt: skip
SAND_SWIMMER = Preset(
    anisotropy=0.28, bend=2e-5, rigid=True, waves=3.5, amplitude=55,
    thickness=_body(0.012, *_SERPENT), limits=_alive(34), points=41,
    vertical_bend=1e-4, twist=4e-4, upright=1,
)  # fmt: skip
SIDEWINDER = Preset(
    anisotropy=0.5, bend=2e-5, rigid=True, waves=2, amplitude=80, medium=Drag(load=Load(1, -0.8)),
    thickness=_body(0.018, *_SERPENT), limits=Limits(solid=True, max_curvature=28), points=33,
)  # fmt: skip
EEL = Preset(
    anisotropy=0.01, bend=5e-5, rigid=True, waves=1.75, amplitude=(8, 15, 26, 44), steady_head=0.1,
    thickness=_body(0.023, 0.4, 1, 0.84, 0.87, 0.86, 0.81, 0.75, 0.67, 0.56, 0.44, 0.1), limits=_alive(16), points=25,
    vertical_bend=2e-4, twist=1e-3, vertical_drag=0.8, upright=1,
)  # fmt: skip
FISH = Preset(
    anisotropy=0.005, bend=5e-5, rigid=True, waves=1.25, amplitude=(6, 9, 14, 24, 40), steady_head=0.3,
    thickness=_body(0.06, 0.2, 0.7, 0.93, 1, 0.97, 0.86, 0.7, 0.5, 0.3, 0.2, 0.15), limits=_alive(12), points=25,
    vertical_bend=2e-4, twist=1e-3, vertical_drag=0.6, upright=1,
)  # fmt: skip
SHARK = Preset(
    anisotropy=0.005, bend=5e-5, rigid=True, waves=1.2, amplitude=(5, 7, 12, 22, 38), steady_head=0.25,
    thickness=_body(0.07, 0.12, 0.66, 0.92, 1, 0.96, 0.82, 0.62, 0.4, 0.24, 0.18, 0.12), limits=_alive(10), points=25,
    vertical_bend=2e-4, twist=1e-3, vertical_drag=0.8, upright=1,
)  # fmt: skip
WHALE = Preset(
    anisotropy=0.005, bend=1e-4, rigid=True, waves=1.15, amplitude=(4, 6, 11, 21, 38), steady_head=0.25,
    thickness=_body(0.085, 0.25, 0.72, 0.93, 1, 0.98, 0.87, 0.68, 0.46, 0.27, 0.18, 0.15), limits=_alive(10), points=25,
    vertical_bend=5e-5, twist=1e-3, upright=1, stroke="vertical",
)  # fmt: skip
NEMATODE = Preset(
    anisotropy=0.05, bend=5e-5, rigid=True, waves=1.5, amplitude=42,
    thickness=_body(0.032, 0.35, 0.72, 0.9, 0.98, 1, 1, 1, 0.94, 0.8, 0.5, 0.06), limits=_alive(15), points=25,
    vertical_bend=2e-4, twist=1e-3,
)  # fmt: skip
SPERM = Preset(
    anisotropy=0.55, bend=2e-5, rigid=True, waves=1.5, amplitude=(0, 24, 38, 44, 48, 50, 50, 50, 50),
    thickness=_body(0.036, 0.3, 0.95, 1, 0.6, 0.2, *[0.18] * 4, *[0.13] * 10, *[0.1] * 10, *[0.07] * 4),
    limits=_alive(16), points=33,
)  # fmt: skip
PURCELL = Preset(
    anisotropy=0.5, bend=1e-3, rigid=True, thickness=0.02, limits=Limits(solid=True, max_curvature=5), points=4,
)  # fmt: skip
# The look of any skeleton. It is not among `ALL`, which are chains, and its points are not read.
SWIMMER = Preset(
    symmetry="either", neutral=0.5, upright=0.5, steady_head=0.5, limits=Limits(head_first=True, solid=True), points=3,
)  # fmt: skip

ALL = {
    "snake": SNAKE,
    "sand_swimmer": SAND_SWIMMER,
    "eel": EEL,
    "nematode": NEMATODE,
    "sperm": SPERM,
    "purcell": PURCELL,
    "fish": FISH,
    "shark": SHARK,
    "whale": WHALE,
    "sidewinder": SIDEWINDER,
}


class Tempo(NamedTuple):
    """The beats a second of an animal up to `size` metres long. A longer one beats as much more slowly."""

    slowest: float
    fastest: float
    size: float = float("inf")

    def at(self, metres: float) -> tuple[float, float]:
        share = self.size / metres if metres > self.size else 1.0
        return share * self.slowest, share * self.fastest


# Worms and cells are shown magnified, so their size in a scene says nothing. Purcell's swimmer is no animal.
TEMPOS = {
    "snake": Tempo(0.2, 4, 1.5),
    "sand_swimmer": Tempo(0.3, 5, 1),
    "sidewinder": Tempo(0.2, 4, 1.5),
    "eel": Tempo(0.7, 10, 0.5),
    "nematode": Tempo(0.2, 3),
    "sperm": Tempo(0.5, 30),
    "fish": Tempo(1, 20, 0.5),
    "shark": Tempo(1, 16, 0.5),
    "whale": Tempo(2, 20, 0.5),
}
