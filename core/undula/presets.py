"""Creatures that look right untouched. Each is a `Model` that brings its own limits.

The manual gives the source of each figure.
"""

from .limits import Limits
from .model import Preset

__all__ = ["ALL", "EEL", "NEMATODE", "PURCELL", "SAND_SWIMMER", "SNAKE", "SPERM"]


def _body(largest: float, *shares: float) -> tuple[float, ...]:
    return tuple(round(largest * share, 6) for share in shares)


def _alive(max_curvature: float) -> Limits:
    return Limits(head_first=True, solid=True, max_curvature=max_curvature)


_SERPENT = (
    0.45, 1, 0.85, 0.68, 0.74, 0.82, 0.9, 0.95, 0.99, 1, 1, 0.99, 0.96, 0.92, 0.86, 0.78, 0.68, 0.56, 0.43, 0.27, 0.08,
)  # fmt: skip

SNAKE = Preset(
    anisotropy=0.1, bend=2e-5, rigid=True, waves=2, amplitude=(42, 50, 50, 48), steady_head=0.2,
    thickness=_body(0.018, *_SERPENT), limits=_alive(24), points=33,
    vertical_bend=1e-4, twist=4e-4, upright=1,
)  # fmt: skip
SAND_SWIMMER = Preset(
    anisotropy=0.28, bend=2e-5, rigid=True, waves=3.5, amplitude=55,
    thickness=_body(0.012, *_SERPENT), limits=_alive(34), points=41,
    vertical_bend=1e-4, twist=4e-4, upright=1,
)  # fmt: skip
EEL = Preset(
    anisotropy=0.35, bend=5e-5, rigid=True, waves=1.5, amplitude=(16, 28, 40, 52), steady_head=0.3,
    thickness=_body(0.023, 0.4, 1, 0.84, 0.87, 0.86, 0.81, 0.75, 0.67, 0.56, 0.44, 0.1), limits=_alive(16), points=25,
    vertical_bend=2e-4, twist=1e-3, vertical_drag=0.8, upright=1,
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

ALL = {
    "snake": SNAKE,
    "sand_swimmer": SAND_SWIMMER,
    "eel": EEL,
    "nematode": NEMATODE,
    "sperm": SPERM,
    "purcell": PURCELL,
}
