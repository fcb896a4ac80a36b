"""The result of a solve or a lift."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Floats
from .errors import InputError
from .interpolation import interpolate

MOST_FRAMES = 1_048_576

Status = Literal["solved", "failed"]


class Residuals(Mapping[str, float]):
    """A read-only dictionary that, unlike a mapping proxy, can be sent to another process."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = {name: float(value) for name, value in values.items()}

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


@dataclass(frozen=True, eq=False)
class Dissipation:
    """Rates, one per step: `inner` in the body and `outer` in the medium."""

    inner: Floats
    outer: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "inner", checks.read_only(self.inner))
        object.__setattr__(self, "outer", checks.read_only(self.outer))

    @property
    def total(self) -> Floats:
        return self.inner + self.outer


@dataclass(frozen=True, eq=False, kw_only=True)
class Motion:
    """`points` is (steps + 1, N, 3) in scene units, over the time [0, 1].

    `energy` is half the mean of `dissipation.total`, in body lengths. `notes` tell what was fitted or assumed.
    A failed motion holds the solver's last attempt, which is not physical, and its `message` says what to try.
    """

    status: Status
    message: str = ""
    notes: tuple[str, ...] = ()
    energy: float
    residuals: Mapping[str, float] = field(default_factory=dict)
    iterations: int = 0
    periodic: bool = False
    up: Floats = field(repr=False)
    dissipation: Dissipation = field(repr=False)
    points: Floats = field(repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", checks.read_only(self.points))
        object.__setattr__(self, "up", checks.read_only(self.up))
        object.__setattr__(self, "notes", tuple(self.notes))
        object.__setattr__(self, "residuals", Residuals(self.residuals))

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @property
    def steps(self) -> int:
        return len(self.points) - 1

    def resample(self, frames: int) -> Floats:
        """(frames, N, 3): poses evenly spaced in time, from the first pose to the last."""
        return self.at(np.linspace(0, 1, checks.whole(2, MOST_FRAMES)("frames", frames)))

    def at(self, times: ArrayLike) -> Floats:
        """The poses at times in [0, 1]: (N, 3) for one time, (T, N, 3) for several."""
        try:
            wanted = np.asarray(times, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError("times", f"must be numbers, not {checks.shown(times)}") from None
        outside = ~(np.abs(wanted - 0.5) <= 0.5 + 1e-9)
        if outside.any():
            raise InputError("times", f"must be from 0 to 1, not {wanted[outside][0]:g}")
        up = self.up / np.linalg.norm(self.up)
        poses = interpolate(self.points, up, wanted.ravel().clip(0, 1), periodic=self.periodic)
        return poses.reshape(wanted.shape + self.points.shape[1:])
