"""Where the members' real bodies touch each other, or a thing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..limits import Limits
from ..motion import Motion
from ..moving import Moving
from ..traffic.bodies import balls
from ..traffic.contacts import contacts
from .surroundings import Surroundings

FINER = 3  # times the steps of the plan, since a tail beats several times in a body length
LEAP, MOST_TIMES = 0.06, 2000  # body lengths that a thing may move between two times, unless those are too many
MOST_BALLS = 1_000_000  # at a time, over all members and times


class Meeting(NamedTuple):
    member: int
    other: str
    time: float
    depth: float  # in scene units


def meetings(
    motions: list[Motion], limits: Limits | None, world: Surroundings, steps: int, tell: Callable[[float], None]
) -> list[Meeting]:
    """The deepest of each member with each other one, and with each thing."""
    found = [member for member, motion in enumerate(motions) if motion.solved]
    if not found:
        return []
    farthest = max((thing.travel for thing in world.things), default=0) / world.length
    clock = np.linspace(0, 1, max(FINER * steps, min(round(farthest / LEAP), MOST_TIMES)))
    own = [motions[member].frame_times(len(clock)) for member in found]
    most = max(2, MOST_BALLS // (len(found) * len(balls(motions[found[0]], clock[:1], limits)[1])))
    met = list[Meeting]()
    for begin in range(0, len(clock) - 1, most):
        part, bodies = slice(begin, begin + most + 1), []
        for member, times in zip(found, own, strict=True):
            tell(0)
            bodies.append(Moving(*balls(motions[member], times[part], limits), times=clock[part]))
        for first, second, time, depth in contacts(bodies):
            pairs = (found[first], found[second]), (found[second], found[first])
            met += [Meeting(one, f"member {other + 1}", time, depth) for one, other in pairs]
        met += [each._replace(member=found[each.member]) for each in _with_things(bodies, world)]
    return sorted({each[:2]: each for each in sorted(met, key=lambda each: each.depth)}.values())


def _with_things(bodies: list[Moving], world: Surroundings) -> list[Meeting]:
    points, radii = np.hstack([body.points for body in bodies]), np.hstack([body._radii for body in bodies])
    owners = np.arange(len(bodies)).repeat([len(body._radii) for body in bodies])
    times, met = bodies[0]._times.repeat(len(radii)), []
    for thing, rows, gaps, _ in world.within(points.reshape(-1, 3), times, 1.01 * radii.max() / world.length):
        depths = radii[rows % len(radii)] - gaps * world.length
        for row, depth in zip(rows[depths > 0].tolist(), depths[depths > 0].tolist(), strict=True):
            met.append(Meeting(int(owners[row % len(radii)]), thing.name, float(times[row]), depth))
    return met
