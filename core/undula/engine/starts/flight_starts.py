"""Guesses in the air: the wanted shapes as they would fly, with strokes that make up the turn that they lack."""

import math
from itertools import pairwise

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Floats, smooth_step
from ...geometry.quaternions import applied, inverse, product
from ..body.tree import TreeBody
from ..program.cycles import MOST_STROKES_IN_AIR
from ..program.flight_style import wanted_joints
from ..program.program import Program
from ..program.small_strokes import small_strokes

STROKES = 3  # that are tried, the best most often
FADING = 0.4  # cycles in which a stroke sets in or dies out
LONG_WAY = 2.4  # radians; a greater turn is also tried the other way round


def flown(program: Program, body: TreeBody, joints: Floats) -> Floats:
    """The motion that these shapes make by themselves, from the first pose's place."""
    shapes = body.assembled(np.zeros(3), body.heading(program.first), joints)
    shapes[:, body.centre] = program.first[body.centre]
    return body.native.lifted(shapes)[0]


def misses(program: Program, body: TreeBody, motion: Floats) -> Floats:
    """For each leg, the least turn that it lacks, in the axes of the pose that it ends in."""
    given = body.heading(np.array([program.first, *(pose for _, pose in program.keys), program.last]))
    found = body.heading(motion[program.held])
    lacking = product(inverse(found[1:]), found[:-1], inverse(given[:-1]), given[1:])
    return quaternions.log(quaternions.shorter(lacking))


def in_the_air(program: Program, body: TreeBody, choice: Floats, number: int) -> Floats:
    """For one point of the unit cube. The first guess has the best stroke, and the second has none."""
    way, rank, pace, phase = choice[:4] if number else (0, 0, 0.5, 0)
    joints, small = wanted_joints(program, body), small_strokes(body.tree, None)
    wanted = misses(program, body, flown(program, body, joints))
    if program.periodic:
        wanted = applied(inverse(body.heading(program.first)), program.turn * program.axis)[None]
    for leg, (begin, end) in enumerate(pairwise(program.held) if number != 1 else ()):
        if (angle := float(np.linalg.norm(wanted[leg]))) > LONG_WAY and way > 0.6 and not program.periodic:
            wanted[leg] *= 1 - math.tau / angle
        cycles = small.cycles(np.zeros(3), wanted[leg], STROKES)
        cycle, times = cycles[int(rank**2 * len(cycles))], np.linspace(0, 1, end - begin + 1)
        needed = float(wanted[leg] @ wanted[leg] / max(wanted[leg] @ cycle.turn, 1e-12))
        beats = min(max(needed * (0.3 + 0.6 * pace), 1), MOST_STROKES_IN_AIR, (end - begin) / 6)
        beats = max(1, round(beats)) if program.periodic else beats + FADING
        fade = 1 if program.periodic else smooth_step(np.minimum(times, 1 - times) * beats / FADING)[:, None, None]
        stroke = cycle.at(float(phase) + beats * times)[:, 2:] - cycle.shapes[:, 2:].mean(axis=0)
        joints[begin : end + 1] += fade * min(1.2, math.sqrt(needed / beats)) * stroke
    return landed(program, body, flown(program, body, joints))


def landed(program: Program, body: TreeBody, motion: Floats) -> Floats:
    """With the turn that each leg still lacks shared among its steps."""
    given = np.array([*(pose for _, pose in program.keys), program.last])
    if program.periodic:
        given = body.rotated(motion[:1], body.rotation(program.first, program.last))
    steps = np.arange(len(motion))
    for (begin, end), pose in zip(pairwise(program.held), given, strict=True):
        lacking = body.rotation(motion[end], pose)
        turns = np.outer(((steps - begin) / (end - begin)).clip(0, 1), quaternions.log(quaternions.shorter(lacking)))
        motion = body.rotated(motion, quaternions.exp(turns))
    return program.pinned(motion)
