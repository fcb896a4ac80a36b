"""The media that resist a body, and so drain its energy."""

from __future__ import annotations

from dataclasses import KW_ONLY
from typing import Any, ClassVar

from ..checking.checks import between, one_or_many, optional, record_of
from ..checking.display import Array
from ..checking.fields import Checked, equal_record
from ..errors import InputError

LEAST_CONTACT = 0.9  # of a wave's amplitude: what swings further must touch the floor
SIDEWAYS = 1.3  # radians


@equal_record
class Load:
    """How a body on a floor shares out its weight, so that parts of it lift.

    An edge carries max(0, `offset` − `amplitude` · swing), scaled to a mean of 1. Its swing is its angle from the
    body's mean one, as a share of the wave's amplitude, so the load is a quarter of a wave from the bend. With a
    positive amplitude, a wave that runs to the tail takes the body to its left. At an offset of 0, half the body
    lifts, and below that more.
    """

    amplitude: Checked[float, float] = Checked(between(-100, 100), key="medium.load.amplitude")
    offset: Checked[float, float] = Checked(between(-100, 100), default=1.0, key="medium.load.offset")

    def __post_init__(self) -> None:
        if self.offset <= -LEAST_CONTACT * abs(self.amplitude):
            least = -LEAST_CONTACT * abs(self.amplitude) + 0
            raise InputError(
                "medium.load.offset", f"lifts the whole body; with this amplitude it must be over {least:g}"
            )

    @property
    def _drift(self) -> float:
        """Roughly how far to the left of its heading a wave takes the body, in radians."""
        return SIDEWAYS * self.amplitude / max(abs(self.amplitude), self.offset)


def _load(key: str, value: Any) -> Load | None:
    """A number is an amplitude."""
    load = record_of(Load)(key, value) if isinstance(value, Load | dict) else Load(value)
    return load if load.amplitude else None


_coefficient = between(1e-4, 1e4)


@equal_record
class Drag:
    """Resistance in proportion to speed. `anisotropy` and `drag`, if they are given, take the place of the model's."""

    kind: ClassVar[str] = "drag"

    anisotropy: Checked[float | Array | None, float | tuple[float, ...] | None] = Checked(
        optional(one_or_many(between(0, 1, open_below=True))), default=None, key="medium.anisotropy"
    )
    drag: Checked[float | Array | None, float | tuple[float, ...] | None] = Checked(
        optional(one_or_many(between(0, open_below=True))), default=None, key="medium.drag"
    )
    _: KW_ONLY
    load: Checked[Load | float | None, Load | None] = Checked(optional(_load), default=None, key="medium.load")


@equal_record
class Friction:
    """Dry friction, with a coefficient for an edge that slides `forward`, one for `backward`, and one for `sideways`.

    The body weighs 1. The model's `drag` shares that out among the edges, and its `anisotropy` does not count.
    """

    kind: ClassVar[str] = "friction"

    forward: Checked[float, float] = Checked(_coefficient, key="medium.forward")
    backward: Checked[float, float] = Checked(_coefficient, key="medium.backward")
    sideways: Checked[float, float] = Checked(_coefficient, key="medium.sideways")
    _: KW_ONLY
    load: Checked[Load | float | None, Load | None] = Checked(optional(_load), default=None, key="medium.load")


@equal_record
class Spheres:
    """A sphere of this `radius`, in scene units, on every point. They feel each other's flow; the edges feel none."""

    kind: ClassVar[str] = "spheres"

    radius: Checked[float, float] = Checked(between(0, open_below=True), key="medium.radius")
