"""Guesses to start from: a turn towards the goal and a travelling wave, faded out at fixed ends."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from ...geometry.arrays import Floats, smooth_step
from ..body.coarsening import hardly_stretches
from ..body.planar import PlanarBody
from ..body.spatial import SpatialBody
from ..body.tree import TreeBody
from ..program import serpenoid
from ..program.cycles import cycles_per_half_turn, net_turns, usual_cycles
from ..program.flight_style import wanted_joints
from ..program.program import Program
from . import strokes
from .flight_starts import flown, in_the_air, landed
from .tree_starts import in_the_open


def blend(program: Program) -> Floats:
    """From the first pose to the last, the shorter way round."""
    body, times = program.body, np.linspace(0, 1, program.steps + 1)
    last = (
        program.last
        if abs(program.turn - net_turns(program)[0]) < 1
        else body.wound_like(program.last, program.last, program.first)
    )
    moves = np.outer(times, body.difference(program.first[None], last[None]))
    return body.moved(np.tile(program.first, (len(times), 1)), moves)


def spread(dimensions: int) -> Iterator[Floats]:
    """An endless sequence that fills the unit cube evenly, however early it is cut off (Roberts's)."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    point, stride = np.full(dimensions, 0.5), ratio ** -np.arange(1.0, dimensions + 1)
    while True:
        yield (point := (point + stride) % 1)


DIMENSIONS = 11  # and two more in space


def guesses(program: Program, count: int) -> list[Callable[[], Floats]]:
    """So many waves, and the plain blend, which is right where little more than the shape changes."""
    body, choices = program.body, islice(spread(DIMENSIONS + program.body.axes - 1), count)
    waves = [
        partial(in_the_air if body.tree.in_air else in_the_open, program, body, choice, number)
        if isinstance(body, TreeBody)
        else partial(wave, program, choice)
        for number, choice in enumerate(choices)
    ]
    if isinstance(body, TreeBody) and body.tree.in_air:
        return [
            *waves[:1],
            lambda: landed(program, body, flown(program, body, wanted_joints(program, body))),
            *waves[1:],
        ]
    return [*waves[:1], lambda: program.pinned(blend(program)), *waves[1:]]


def wave(program: Program, choice: Floats) -> Floats:
    """The guess for one point of the unit cube."""
    body, style = program.body, program.task.style
    way, winding, pace, phase, size, wavelength, curl, detour, facing, zigzag, extra = choice[:DIMENSIONS]
    direction = 1 if way < 0.5 or program.task.bounds.head_first or style.waves else -1  # head first or tail first
    times = np.linspace(0, 1, program.steps + 1)
    usual = usual_cycles(program)
    cycles = usual * (0.7 + 0.4 * pace) + 0.1 + 0.9 * extra
    if style.waves:
        cycles = max(usual, 0.5) + 0.5 * program.periodic
    if program.periodic:
        cycles = max(1, round(cycles - 0.5) + (extra > 0.8 and not style.waves))

    turns = net_turns(program)
    turn = turns[-1] if winding < _share_of_long_way(turns) else turns[0]
    ramp = min(0.5, (0.4 + 0.6 * detour) * cycles_per_half_turn(program) / cycles)
    leaving = smooth_step(np.linspace(1, 1 - 1 / ramp, len(times)))
    aside = min(1.0, program.distance * (0.5 + 3 * detour))

    amplitude = (0.5 + 0.7 * size) * min(1.0, 0.1 + 2 * math.sqrt(usual + _shape_change(program)))
    waves = style.waves or min(0.6 + 0.7 * wavelength, body.edges / 3.5)
    angles = amplitude * np.exp(1j * math.tau * (waves * body.places - direction * cycles * times[:, None] + phase))
    if style.waves:
        angles *= abs(serpenoid.wave_of(body, style).angles) / 0.85
    # Some cheap strokes are made in a coil or a zigzag, far from the straight shape.
    coil = 8 * (body.places - 0.5) if zigzag < 0.7 else 2 * np.cos(math.tau * body.places)
    coil *= amplitude * (2 * curl - 1) ** 3 / max(1.0, usual)

    course = strokes.Course(direction, turn, leaving, aside, facing)
    pumping = _pumping(program, detour)
    stroke = strokes.Stroke(angles * (pumping < 1), coil * (pumping < 1), cycles, course, choice[DIMENSIONS:])
    if isinstance(body, SpatialBody):
        return program.pinned(strokes.in_space(program, body, stroke))
    assert isinstance(body, PlanarBody)
    motion = strokes.in_plane(program, body, stroke)
    if pumping:  # such a wave runs the way that the body goes, and is a few spheres long
        turns = np.arange(body.edges) / (2.5 + 2 * wavelength) + direction * cycles * times[:, None] + phase
        motion[:, body.stretches] += pumping * (0.15 + 0.3 * size) * np.sin(math.tau * turns)[:, body.elastic]
    return program.pinned(motion)


def _pumping(program: Program, choice: float) -> float:
    """Spheres also swim by a wave of stretch. This is its share in a guess, which at 1 does not bend."""
    material = program.body.material
    if not material.spheres or hardly_stretches(program.body):
        return 0.0
    is_stiff = material.bend.min(initial=np.inf) > material.drag.max()
    return 1.0 if choice < (0.8 if is_stiff else 0.4) else 0.5 * (choice < 0.7)


def _share_of_long_way(turns: list[float]) -> float:
    return 0.5 * (turns[0] / math.pi) ** 2


def _shape_change(program: Program) -> float:
    body = program.body
    change = np.pad(body.bends(program.last) - body.bends(program.first), ((0, 0), (1, 0))).cumsum(axis=1)
    return float(np.linalg.norm(change - (change @ body.shares)[:, None], axis=0) @ body.shares)
