"""What a motion takes: forces, torques and power."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..checking.display import readable
from ..checking.fields import stays_read_only
from ..geometry.arrays import Floats


@stays_read_only
@readable
@dataclass(frozen=True, eq=False, kw_only=True)
class Forces:
    """The result of `Motion.forces`. Its arrays have a row for each step, and `units` names each field's unit.

    The body's parts are its edges, its spheres or its bones. The medium's `force` on each acts at its `centres`, which
    move with `velocity`, and its `moment` is about those. The part loses `outer_power` to the medium, and
    `inner_power` in itself. `places` and `joint_places` are distances from the head, and `points` the mean poses.

    `torque` is what each joint gives against both losses, and `tension` is how hard each edge pulls its ends together.
    So Σ torque · joint_rate − Σ tension · stretch_rate is Σ power. In a plane, torques, rates and moments are
    anticlockwise about `up`. In space, a joint's are about its own axes: twist, up and down, and sideways.

    `efficiency` is Lighthill's: the power that would tow the straight body at the mean `speed`, over the mean
    outer power.
    """

    length: float
    period: float
    speed: float
    mean_power: float
    efficiency: float
    notes: tuple[str, ...] = ()
    units: dict[str, str] = field(repr=False)
    up: Floats = field(repr=False)
    times: Floats = field(repr=False)
    durations: Floats = field(repr=False)
    places: Floats = field(repr=False)
    joint_places: Floats = field(repr=False)
    points: Floats = field(repr=False)
    centres: Floats = field(repr=False)
    force: Floats
    moment: Floats = field(repr=False)
    velocity: Floats = field(repr=False)
    outer_power: Floats = field(repr=False)
    inner_power: Floats = field(repr=False)
    torque: Floats
    joint_rate: Floats = field(repr=False)
    tension: Floats = field(repr=False)
    stretch_rate: Floats = field(repr=False)

    @property
    def power(self) -> Floats:
        return self.outer_power + self.inner_power

    def plot(self) -> Any:
        """A matplotlib figure of the forces, torques, tensions and power."""
        from ..plots import forces

        return forces.figure(self)
