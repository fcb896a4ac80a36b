"""What is asked of a school."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY

from ..checking import checks
from ..checking.fields import Checked, record
from ..errors import InputError
from ..meshes import Mesh
from ..moving import Moving
from ..problem import Follow, Problem, Reach

MOST_MEMBERS = 1000
MOST_PREDATORS = 100
FARTHEST = 200  # body lengths
USUAL_DISTANCE, USUAL_CYCLES = 10.0, 15
MOST_BYTES = 2e9  # of all the motions
STEPS = 24  # in a cycle


@record
class School:
    """`count` creatures like the one of `trip`, which keep loosely together.

    The `trip` is a `Follow` or a `Reach`. It gives the body, the obstacles, the timing and the route of the school's
    middle. With a closed `volume`, the school roams in that for a `distance` in body lengths, and the trip has no say
    in the route. In space a school is a cloud, and in a plane or on a ground it is a sheet.

    Members flee the `predators`. `spacing` is the wanted distance to the nearest neighbour, in body lengths. `variety`
    (0 to 1) makes them differ in size and pace, in a way that the `seed` chooses.
    """

    trip: Checked[Problem, Problem] = Checked(checks.instance_of(Problem))  # type: ignore[type-abstract]
    count: Checked[int, int] = Checked(checks.whole(1, 10**9))
    _: KW_ONLY
    volume: Checked[Mesh | None, Mesh | None] = Checked(checks.optional(checks.instance_of(Mesh)), default=None)
    distance: Checked[float | None, float | None] = Checked(checks.optional(checks.between(1, FARTHEST)), default=None)
    predators: Checked[Sequence[Moving], tuple[Moving, ...]] = Checked(
        checks.list_of(checks.instance_of(Moving), "predator", indexed=True, most=MOST_PREDATORS), default=()
    )
    spacing: Checked[float, float] = Checked(checks.between(0.2, 20), default=0.8)
    variety: Checked[float, float] = Checked(checks.between(0, 1), default=0.5)
    seed: Checked[int, int] = Checked(checks.whole(0, 2**31 - 1), default=0)

    def __post_init__(self) -> None:
        if self.trip._air:
            raise InputError("trip", "is in air, where a body keeps to its parabola and cannot join a school")
        if self.trip.medium:
            raise InputError("trip", "has a medium of its own, and a school moves only in its model's drag")
        if self.trip.terms:
            raise InputError("trip", "has terms, which a school cannot keep, since its members are not solved whole")
        if self.volume is None and not isinstance(self.trip, Follow | Reach):
            raise InputError("trip", f"is a {self.trip.kind}, which has no route; give a follow, a reach or a volume")
        if self.volume is None and self.distance is not None:
            raise InputError("distance", "is only for a volume; a route has its own length")
        if self.count > MOST_MEMBERS:
            raise InputError("count", f"is {self.count:,}; the most is {MOST_MEMBERS:,}. {_need(self, USUAL_CYCLES)}")


def check_work(school: School, cycles: float) -> None:
    """For members that beat so many times."""
    if (need := _bytes(school, cycles)) > MOST_BYTES:
        cause = f"is {school.count:,}, and for this route the most is {int(school.count * MOST_BYTES / need):,}"
        raise InputError("count", f"{cause}. {_need(school, cycles)}")


def _bytes(school: School, cycles: float) -> float:
    trip = school.trip
    return school.count * cycles * STEPS * 8 * (7 * len(trip.skeleton.bones) if trip.skeleton else 6 * len(trip.start))


def _need(school: School, cycles: float) -> str:
    poses = school.count * cycles * STEPS
    return f"At {cycles:.0f} beats each, they would need {poses:,.0f} poses and {_bytes(school, cycles) / 1e9:,.1f} GB"
