"""Guesses in the air: the wanted shapes as they would fly, with strokes that make up the turn that they lack."""

import math
from itertools import pairwise

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats, smooth_step
from ...geometry.quaternions import applied, inverse, product
from ...task import Cycle
from ..body.resampling import with_steps
from ..body.tree import TreeBody
from ..program.cycles import MOST_STROKES_IN_AIR
from ..program.flight_style import wanted_joints
from ..program.program import Program
from ..program.small_strokes import small_strokes

STROKES = 3  # that are tried, the best most often
FADING = 0.4  # cycles in which a stroke sets in or dies out
OTHER_WAY = 1.5 * math.pi  # radians between two net turns, beyond which they are not the same way round
LONG_WAY = 2.4  # radians; a greater turn is also tried the other way round


def flown(program: Program, body: TreeBody, joints: Floats) -> Floats:
    """The motion that these shapes make by themselves, from the first pose's place."""
    shapes = body.assembled(np.zeros(3), body.heading(program.first), joints)
    shapes[:, body.centre] = program.first[body.centre]
    return body.native.lifted(shapes)[0]


def wished(program: Program, body: TreeBody) -> Floats | None:
    return None if program.task.wish is None else with_steps(body.coordinates(program.task.wish), program.steps)


def net_turn(body: TreeBody, motion: Floats) -> Floats:
    """The sum of the root's turns in each step, which counts whole turns too."""
    headings = body.heading(motion)
    result: Floats = quaternions.log(product(headings[1:], inverse(headings[:-1]))).sum(axis=0)
    return result


def misses(program: Program, body: TreeBody, motion: Floats) -> Floats:
    """For each leg, the turn that it lacks, in the axes of the pose that it ends in.

    That is the least one, unless a wish goes round another way.
    """
    given = body.heading(np.array([program.first, *(pose for _, pose in program.keys), program.last]))
    found = body.heading(motion[program.held])
    least = quaternions.log(
        quaternions.shorter(product(inverse(found[1:]), found[:-1], inverse(given[:-1]), given[1:]))
    )
    if program.keys or (wish := wished(program, body)) is None:
        return least
    whole = applied(inverse(found[1:]), net_turn(body, wish) - net_turn(body, motion))
    return whole if np.linalg.norm(whole - least) > OTHER_WAY else least


def strokes_needed(cycle: Cycle, turn: Floats) -> float:
    return float(turn @ turn) / max(float(turn @ cycle.turn), 1e-12)


def in_the_air(program: Program, body: TreeBody, choice: Floats, number: int) -> Floats:
    """For one point of the unit cube. The first guess has the best stroke."""
    way, rank, pace, phase = choice[:4] if number else (0, 0, 0.5, 0)
    joints, small = wanted_joints(program, body), small_strokes(body.tree, None)
    wanted = misses(program, body, flown(program, body, joints))
    is_open = not program.periodic and program.task.wish is None  # which way round to go
    if program.periodic:
        wanted = applied(inverse(body.heading(program.first)), program.turn * program.axis)[None]
    for leg, (begin, end) in enumerate(pairwise(program.held)):
        if (angle := float(np.linalg.norm(wanted[leg]))) > LONG_WAY and way > 0.6 and is_open:
            wanted[leg] *= 1 - math.tau / angle
        cycles = small.cycles(np.zeros(3), wanted[leg], STROKES, solid=program.task.bounds.solid)
        cycle, times = cycles[int(rank**2 * len(cycles))], np.linspace(0, 1, end - begin + 1)
        needed = strokes_needed(cycle, wanted[leg])
        beats = min(max(needed * (0.3 + 0.6 * pace), 1), MOST_STROKES_IN_AIR, (end - begin) / 6)
        beats = max(1, round(beats)) if program.periodic else beats + FADING
        fade = 1 if program.periodic else smooth_step(np.minimum(times, 1 - times) * beats / FADING)[:, None, None]
        stroke = cycle.at(float(phase) + beats * times)[:, 2:] - cycle.shapes[:, 2:].mean(axis=0)
        joints[begin : end + 1] += fade * min(1.2, math.sqrt(needed / beats)) * stroke
    return landed(program, body, flown(program, body, joints))


def landed(program: Program, body: TreeBody, motion: Floats) -> Floats:
    """With the turn that each leg still lacks shared among its steps."""
    steps, lacking = np.arange(len(motion)), misses(program, body, motion)
    if program.periodic:
        lacking = applied(inverse(body.heading(motion[-1:])), program.turn * program.axis - net_turn(body, motion))
    for (begin, end), turn in zip(pairwise(program.held), lacking, strict=True):
        shares = ((steps - begin) / (end - begin)).clip(0, 1)
        motion = body.rotated(motion, quaternions.exp(np.outer(shares, applied(body.heading(motion[end]), turn))))
    return program.pinned(motion)
