"""Guesses to start from: a turn towards the goal and a travelling wave, faded out at fixed ends."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from .._native import FIXED
from ..arrays import Floats
from . import serpenoid
from .program import Program

TURNING_RADIUS = 0.2  # body lengths
COILING_EDGES = 8  # a body of fewer cannot coil, and turns a little with each cycle


def usual_stride(program: Program) -> float:
    """Roughly how far one cheap cycle carries the body: a fit to solved gaits of slender bodies."""
    body, style = program.body, program.task.style
    if style.waves:
        return serpenoid.wave_of(program).stride
    weights = body.material.drag * body.rest
    anisotropy = float(weights @ body.material.anisotropy / weights.sum())
    return max(0.9 * (1 - math.sqrt(anisotropy)) ** 1.2, 0.02) * min(1.0, body.edges / 6)


def usual_cycles(program: Program) -> float:
    travel, turn = program.travel, abs(_turns(program)[0])
    if not (program.task.bounds.head_first or program.task.style.waves):
        return abs(travel) / usual_stride(program) + turn / math.pi * _clumsiness(program)
    # Such a body turns by going round, and cannot back up to a goal that lies aside or behind.
    if program.task.bounds.head_first and not program.periodic:
        ends = program.body.heading(np.array([program.first, program.last]))
        turn = max(turn, float(np.abs(np.angle(-travel / np.exp(1j * ends))).sum()) * min(1.0, 4 * abs(travel)))
    return (abs(travel) + TURNING_RADIUS * turn) / usual_stride(program)


def blend(program: Program) -> Floats:
    """From the first pose to the last, the shorter way round."""
    last = program.last.copy()
    last[program.body.angles] += _turns(program)[0] - program.turn
    return np.linspace(program.first, last, program.steps + 1)


def spread(dimensions: int) -> Iterator[Floats]:
    """An endless sequence that fills the unit cube evenly, however early it is cut off (Roberts's)."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    point, stride = np.full(dimensions, 0.5), ratio ** -np.arange(1.0, dimensions + 1)
    while True:
        yield (point := (point + stride) % 1)


DIMENSIONS = 11


def guesses(program: Program, count: int) -> list[Callable[[], Floats]]:
    """So many waves, and the plain blend, which is right where little more than the shape changes."""
    waves = [partial(wave, program, choice) for choice in islice(spread(DIMENSIONS), count)]
    return [*waves[:1], lambda: program.pinned(blend(program)), *waves[1:]]


def wave(program: Program, choice: Floats) -> Floats:
    """The guess for one point of the unit cube."""
    body, travel, style = program.body, program.travel, program.task.style
    way, winding, pace, phase, size, wavelength, curl, detour, facing, zigzag, extra = choice
    direction = 1 if way < 0.5 or program.task.bounds.head_first or style.waves else -1  # head first or tail first
    times = np.linspace(0, 1, program.steps + 1)
    usual = usual_cycles(program)
    cycles = usual * (0.7 + 0.4 * pace) + 0.1 + 0.9 * extra
    if style.waves:
        cycles = max(usual, 0.5) + 0.5 * program.periodic
    if program.periodic:
        cycles = max(1, round(cycles - 0.5) + (extra > 0.8 and not style.waves))

    turns = _turns(program)
    turn = turns[-1] if winding < _share_of_long_way(turns) else turns[0]
    course = np.angle(-direction * travel)  # the edges point to the tail
    first = course - turn / 2 + (facing - 0.5) * abs(turn) if program.periodic else float(body.heading(program.first))
    middle = first + turn / 2
    aside = math.remainder(course - middle, math.tau) * min(1.0, abs(travel) * (0.5 + 3 * detour))

    ramp = min(0.5, (0.4 + 0.6 * detour) * _clumsiness(program) / cycles)
    leaving = smooth_step(np.linspace(1, 1 - 1 / ramp, len(times)))
    arriving = leaving[::-1]
    headings = middle + aside + leaving * (first - middle - aside) + arriving * (first + turn - middle - aside)

    amplitude = (0.5 + 0.7 * size) * min(1.0, 0.1 + 2 * math.sqrt(usual + _shape_change(program)))
    waves = style.waves or min(0.6 + 0.7 * wavelength, body.edges / 3.5)
    angles = amplitude * np.sin(math.tau * (waves * body.places - direction * cycles * times[:, None] + phase))
    if style.waves:
        angles *= serpenoid.wave_of(program).amplitude * serpenoid.envelope(program) / 0.85
    # Some cheap strokes are made in a coil or a zigzag, far from the straight shape.
    coil = 8 * (body.places - 0.5) if zigzag < 0.7 else 2 * np.cos(math.tau * body.places)
    angles += amplitude * (2 * curl - 1) ** 3 * coil / max(1.0, usual)
    if body.edges < COILING_EDGES:  # it steers by keeping a bend
        bends = (8 * np.gradient(headings, times) / cycles).clip(-2.4, 2.4)
        angles -= direction * np.outer(bends, body.places - 0.5)

    result = np.linspace(program.first, program.last, len(times))
    shapes = np.zeros_like(result[:, :-2])
    shapes[:, body.angles] = angles
    for end, pose, fade in ((0, program.first, leaving), (-1, program.last, arriving)):
        if program.slots[end, 0] == FIXED:
            shapes += fade[:, None] * (body.placed(pose, 0, np.zeros((), complex))[:-2] - shapes)
    result[:, :-2] = shapes
    result[:, body.angles] += (headings - body.heading(result))[:, None]
    return program.pinned(result)


def _clumsiness(program: Program) -> float:
    """The cycles that half a turn takes."""
    return max(1.0, COILING_EDGES / program.body.edges) ** 2.4


def _turns(program: Program) -> list[float]:
    """The net turns worth trying, the shorter first."""
    turn = program.turn
    if program.turn_is_literal:
        return [turn]
    shorter = turn if abs(turn) <= math.pi * (1 + 1e-9) else math.remainder(turn, math.tau)
    return [shorter, shorter - math.copysign(math.tau, shorter)]


def _share_of_long_way(turns: list[float]) -> float:
    return 0.5 * (turns[0] / math.pi) ** 2


def _shape_change(program: Program) -> float:
    change = (program.last - program.first)[program.body.angles]
    return float(np.abs(change - change @ program.body.shares) @ program.body.shares)


def smooth_step(values: Floats) -> Floats:
    clipped = values.clip(0, 1)
    result: Floats = clipped * clipped * (3 - 2 * clipped)
    return result
