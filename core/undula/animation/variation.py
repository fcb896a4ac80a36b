"""What keeps the members of a crowd from moving as one.

At an amount of 1, waves and swing change by up to 1.3 times, and stiffness by up to 2. Phase starts a gait or a loop
further along its cycle. Other motions keep their ends, and gain that lead by the middle of the trip; above 0.5, they
lag by the rest.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.arrays import Floats
from ..motion import Dissipation, Motion
from ..timing import Timing
from . import bodies
from .beats import count_cycles

GOLDEN = (5**0.5 - 1) / 2  # steps of this size spread any number of phases evenly
ROOM = 0.5  # body lengths between a creature and its copy
MOST_HURRY = 0.6  # of the usual speed


@dataclass(frozen=True)
class Character:
    """A phase from 0 to 1, and factors for the style."""

    phase: float
    waves: float
    amplitude: float
    bend: float


def characters(count: int, amount: float, seed: int) -> list[Character]:
    """At an `amount` of 1, the waves and the amplitude vary by up to 1.3 times either way, and the bend by 2."""
    random = np.random.default_rng(seed)
    phases = (random.random() + GOLDEN * np.arange(count)) % 1
    factors = np.array([1.3, 1.3, 2]) ** (amount * random.uniform(-1, 1, (count, 3)))
    return [Character(*row) for row in np.column_stack([phases, factors]).tolist()]


def beside(body: Floats, way: Floats, up: Floats, length: float) -> Floats:
    """A level shift across a way that leaves room between a body and its copy. `length` stands in for no body."""
    way = way if len(way) > 1 and np.ptp(way, axis=0).any() else body
    chords = way - way[:1]
    ahead = chords[np.linalg.norm(chords, axis=1).argmax()] if len(way) else np.zeros(3)
    across = next(each for each in np.cross(up, [ahead, *np.eye(3)]) if each.any())
    across = across / np.linalg.norm(across)
    size = float(np.linalg.norm(np.ptp(body, axis=0))) if len(body) else 0
    if not size:
        return length * across
    shift: Floats = (np.ptp(body @ across) + ROOM * size) * across
    return shift


def rolled(cycle: Motion, first: int) -> Motion:
    """The cycle from one of its steps on."""
    rates = (np.roll(part, -first) for part in (cycle.dissipation.inner, cycle.dissipation.outer))
    poses = bodies.part(cycle.repeat(2), slice(first, first + cycle.steps + 1))
    return replace(cycle, **poses, dissipation=Dissipation(*rates))


def out_of_step(motion: Motion, phase: float) -> Motion:
    """The same way of moving, `phase` cycles ahead.

    A gait or a loop begins that much further along. Any other motion has ends to keep, so it gains the lead by
    mid-trip and gives it up again. From a half on, it falls behind by the rest of the cycle instead.
    """
    if not phase % 1:
        return motion
    cycles = max(count_cycles(motion), 1)
    if motion.periodic:
        return rolled(motion, round(phase % 1 * motion.steps / cycles))
    timing = motion.timing or Timing()
    given = np.atleast_1d(timing.speed)
    times = np.linspace(0, 1, max(len(given), 65))
    hurry = np.clip(np.pi * ((phase + 0.5) % 1 - 0.5) / cycles, -MOST_HURRY, MOST_HURRY)
    speeds = np.interp(times, np.linspace(0, 1, len(given)), given) * (1 + hurry * np.cos(np.pi * times))
    return replace(motion, timing=replace(timing, speed=speeds))
