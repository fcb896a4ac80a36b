"""A skeleton's guesses: one of its own strokes, beaten along a course."""

import math

import numpy as np

from ..._native import FIXED
from ...geometry import quaternions
from ...geometry.arrays import Floats, smooth_step
from ...geometry.plane import X
from ...geometry.quaternions import applied, inverse, product
from ...task import Cycle
from ..body.tree import TreeBody
from ..program.cycles import SETTING_OFF, net_turns, usual_cycles
from ..program.program import Program
from ..program.small_strokes import ARM, small_strokes
from ..program.tree_style import phasors
from .route_frames import bearings_along
from .routes import Route
from .strokes import Course, headings_of

STROKES = 3  # that are tried, the best most often
FADING = 0.5  # cycles in which a stroke sets in or dies out
PHASED = 0.3  # of the stroke; a pose with less of it has no phase to keep


def in_the_open(program: Program, body: TreeBody, choice: Floats, number: int) -> Floats:
    """Straight for the goal, for one point of the unit cube. The first guess is the most likely one."""
    way, rank, pace, phase, detour, facing = choice[:6] if number else (0, 0, 0.5, 0, 0.5, 0.5)
    style, usual, turn = program.task.style, usual_cycles(program), net_turns(program)[0]
    direction = 1 if way < 0.75 or program.task.bounds.head_first or style.is_rhythmic else -1
    leaving = smooth_step(np.linspace(1, 1 - max(2, usual / (0.5 + 2 * detour)), program.steps + 1))
    aside = min(1.0, program.distance * 2 * detour)
    headings = headings_of(program, body, Course(direction, turn, leaving, aside, facing))

    middle = inverse(headings[len(headings) // 2])
    travel, turned = applied(middle, program.travel), applied(middle, turn * program.axis)
    cycles = small_strokes(body.tree, style.symmetry).cycles(travel, turned, STROKES)
    cycle = cycles[int(rank**2 * len(cycles))]
    if style.cycle and number % 2 == 0 and -travel[0] > ARM * abs(turn):
        cycle = style.cycle
    wanted, made = np.append(travel, ARM * turned), np.append(cycle.travel, ARM * cycle.turn)
    needed = min(float(wanted @ wanted / max(wanted @ made, 1e-12)), 1.2 * usual + 1)
    beats = needed * (0.6 + 0.8 * pace)
    beats = max(1, round(beats)) if program.periodic else max(beats + SETTING_OFF, 1)
    first, last = body.middle(np.array([program.first, program.last]))
    middles, size = np.linspace(first, last, len(headings)), min(1.2, math.sqrt(needed / beats))
    return _beaten(program, body, cycle, middles, headings, np.linspace(0, beats, len(headings)) + phase, size)


def along(program: Program, body: TreeBody, route: Route, choice: Floats) -> Floats:
    cycle, (phase, pace) = program.task.style.cycle, choice[:2]
    assert cycle
    total, places = route.cycles(program), route.places - 0.5
    beats = total * (1 + 0.2 * pace)
    beats = max(1, round(beats)) if program.periodic else beats + SETTING_OFF
    own = np.interp(np.linspace(0, total, program.steps + 1), route.beats(program), places)
    if program.keys:  # each is met at its own step
        ahead = np.array([pose[body.centre] for _, pose in program.keys])
        apart = np.linalg.norm(route.points - ahead[:, None], axis=-1)
        met = route.places[(apart + (np.abs(route.places - own[program.held[1:-1], None]) > 1)).argmin(axis=1)]
        own = np.interp(np.arange(len(own)), program.held, np.maximum.accumulate([own[0], *met, own[-1]]))
    tangents = np.gradient(route.points, axis=0) * (-1 if route.head_first else 1)
    course = quaternions.unit(bearings_along(program, tangents, route.places, own[:, None])[:, 0])
    middles = np.stack([np.interp(own, route.places, part) for part in route.points.T], axis=-1)
    clock = np.interp(own, places, route.beats(program)) + np.linspace(phase, phase + beats - total, len(own))
    headings = product(course, quaternions.between(cycle.travel, -X))
    return _beaten(program, body, cycle, middles, headings, clock, 1.0)


def _beaten(
    program: Program, body: TreeBody, cycle: Cycle, middles: Floats, headings: Floats, clock: Floats, size: float
) -> Floats:
    """The stroke at the `clock`'s phases. It fades out at a fixed pose, or meets it in stride."""
    steps, mean = np.arange(len(clock)), cycle.shapes.mean(axis=0)
    per_cycle = program.steps / max(clock[-1] - clock[0], 1)
    held, given = program.held, np.array([program.first, *(pose for _, pose in program.keys), program.last])
    is_fixed = (program.slots[held, : body.centre.start] == FIXED).all(axis=1)
    held, joints = held[is_fixed], body.joints(given)[is_fixed]
    nearness = 1 - smooth_step(np.abs(steps[:, None] - held) / (FADING * per_cycle))
    nearness /= nearness.sum(axis=1, keepdims=True).clip(1)

    found = phasors(cycle, joints, small_strokes(body.tree, program.task.style.symmetry).spans)
    if (is_phased := np.abs(found) > PHASED).any():
        lags = (np.angle(found) / math.tau - clock[held])[is_phased]
        clock = clock + np.interp(steps, held[is_phased], np.unwrap(lags, period=1))
    shapes = mean + (size + nearness @ (is_phased * np.abs(found).clip(max=1) - size))[:, None, None] * (
        cycle.at(clock) - mean
    )
    shapes[:, 2:] += np.tensordot(nearness, joints - shapes[held, 2:], 1)
    turned = product(headings, quaternions.exp(shapes[:, 1]))
    noses = middles + applied(headings, shapes[:, 0]) - applied(turned, X / 2)
    return program.pinned(body.assembled(noses, turned, shapes[:, 2:] * body.is_free), max(1.0, 2 * per_cycle))
