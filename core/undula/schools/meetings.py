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
    clock = np.linspace(0, 1, FINER * steps)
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
    radii, met = [body._radii for body in bodies], []
    middles = np.stack([body.points.mean(axis=1) for body in bodies], axis=1)
    extent = max(
        float(np.linalg.norm(body.points - body.points.mean(axis=1)[:, None], axis=-1).max()) for body in bodies
    )
    reach = extent + max(float(each.max()) for each in radii)
    for step, time in enumerate(bodies[0]._times.tolist()):
        for thing in world.near(world.to_local(middles[step]), time, reach / world.length):
            near = np.flatnonzero(thing.scenery.nearest(middles[step], time, 2 * reach)[0] < reach)
            if len(near):
                gaps = thing.scenery.nearest(np.concatenate([bodies[each].points[step] for each in near]), time, reach)[
                    0
                ]
                parts = np.split(gaps, np.cumsum([len(radii[each]) for each in near[:-1]]))
                depths = [float((radii[each] - part).max()) for each, part in zip(near, parts, strict=True)]
                met += [
                    Meeting(int(each), thing.name, time, by) for each, by in zip(near, depths, strict=True) if by > 0
                ]
    return met
