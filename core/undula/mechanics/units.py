"""From the model's units to SI."""

import math
from typing import Any, NamedTuple

from ..checking import checks
from ..errors import InputError

_SIZE = checks.between(1e-30, 1e30)
_FIELDS = {
    "time": "period times durations",
    "length": "length places joint_places points centres",
    "speed": "speed velocity stretch_rate",
    "rate": "joint_rate",
    "force": "force tension",
    "torque": "moment torque",
    "power": "power mean_power outer_power inner_power",
}
# L is the body's length, T the motion's time, c the drag for which the model has 1, and mg likewise the weight.
_NAMES = {
    "SI": ("s", "m", "m/s", "rad/s", "N", "N·m", "W"),
    "drag": ("T", "L", "L/T", "rad/T", "cL²/T", "cL³/T", "cL³/T²"),
    "friction": ("T", "L", "L/T", "rad/T", "mg", "mgL", "mgL/T"),
    "scene": ("T", "scene units", "scene units/T", "rad/T", *["scene units"] * 3),
}
_TAKES = {
    "drag": ("viscosity", "drag"),
    "friction": ("weight",),
    "spheres": ("viscosity",),
    "skeleton": ("drag",),
}
_CALLED = {"drag": "drag", "friction": "dry friction", "spheres": "a chain of spheres", "skeleton": "a skeleton"}


class Scale(NamedTuple):
    """What a length, the whole time and a force of 1 come to."""

    length: float
    period: float
    force: float
    units: dict[str, str]
    notes: tuple[str, ...] = ()


class Resistance(NamedTuple):
    """A body in its medium, in the units of its dissipation."""

    kind: str  # a key of _TAKES
    length: float
    strength: float  # the mean sideways drag on a unit of length, the weight, or the viscosity
    towing: float  # the force that moves it straight ahead at unit speed
    radius: float = 0.0  # in body lengths

    def scale(self, **given: Any) -> Scale:
        """`given` has the keywords of `Motion.forces`."""
        given = {key: _SIZE(key, value) for key, value in given.items() if value is not None}
        if not given:
            return Scale(1.0, 1.0, 1.0, _units(self.kind if self.kind in _NAMES else "scene"))
        key, notes = self._strength_in(given), list[str]()
        length, period, strength = given["length"] / self.length, given["period"], given[key]
        if key == "viscosity" and self.kind == "drag":
            strength *= 4 * math.pi / (0.5 - math.log(self.radius))
            notes.append(
                f"The sideways drag is {strength:.4g} Pa·s: that of a slender body whose radius is "
                f"{self.radius:.3g} of its length."
            )
        force = strength / self.strength * (1 if self.kind == "friction" else length**2 / period)
        return Scale(length, period, force, _units("SI"), tuple(notes))

    def _strength_in(self, given: dict[str, float]) -> str:
        takes = _TAKES[self.kind]
        wanted = f"SI units need length, period and {' or '.join(takes)}"
        strengths = [key for key in given if key not in ("length", "period")]
        for key in strengths:
            if key not in takes:
                raise InputError(key, f"does not suit {_CALLED[self.kind]}; {wanted}")
        if len(strengths) > 1:
            raise InputError(strengths[1], f"cannot be given with {strengths[0]}, which sets it")
        for key in ("length", "period", *(strengths or takes)):
            if key not in given:
                raise InputError(key, f"is missing; {wanted}")
        return strengths[0]


def _units(system: str) -> dict[str, str]:
    pairs = zip(_FIELDS.values(), _NAMES[system], strict=True)
    return {key: name for keys, name in pairs for key in keys.split()}
