"""The wave of a guess, laid onto a body in the plane or in space. The body turns towards its goal as it beats."""

import math
from typing import NamedTuple

import numpy as np

from ..._native import FIXED
from ...geometry import quaternions
from ...geometry.arrays import Complexes, Floats
from ...geometry.plane import X, Y, Z
from ...geometry.quaternions import exp, inverse, log, product
from ..body.planar import PlanarBody, as_complex
from ..body.spatial import SpatialBody
from ..program.cycles import COILING_EDGES
from ..program.program import Program
from ..program.serpenoid import drift_of

NUDGE = 0.03  # of a flat wave, across its plane, so that it does not rest on a saddle


class Course(NamedTuple):
    direction: int  # 1 for head first
    turn: float  # from the first pose to the last, with its winding
    leaving: Floats  # how much of the first pose is left in each
    aside: float  # how far the body turns to its course
    facing: float  # from 0 to 1: when in a gait's cycle it faces its course


class Stroke(NamedTuple):
    wave: Complexes  # for each pose and edge. The angle is the imaginary part; a helix has the real part too.
    coil: Floats  # added to each edge's angle
    cycles: float
    course: Course
    kind: Floats  # in space, two numbers from 0 to 1 that pick the kind of wave and its plane


def in_plane(program: Program, body: PlanarBody, stroke: Stroke) -> Floats:
    direction, turn, leaving, aside, facing = stroke.course
    arriving = leaving[::-1]
    course = float(np.angle(-direction * as_complex(program.travel)))  # the edges point to the tail
    course -= drift_of(body, program.task.style)
    first = float(body.heading(program.first))
    if program.periodic:
        first = course - turn / 2 + (facing - 0.5) * abs(turn)
    middle = first + turn / 2
    aside = math.remainder(course - middle, math.tau) * aside
    headings = middle + aside + leaving * (first - middle - aside) + arriving * (first + turn - middle - aside)

    result = np.linspace(program.first, program.last, len(leaving))
    shapes = np.zeros_like(result)
    shapes[:, body.angles] = stroke.wave.imag + stroke.coil
    if body.edges < COILING_EDGES:
        bends = (8 * program.steps * np.gradient(headings) / stroke.cycles).clip(-2.4, 2.4)
        shapes[:, body.angles] -= direction * np.outer(bends, body.places - 0.5)
    for pose, fade in _fixed_ends(program, leaving):
        shapes += fade[:, None] * (body.displaced(pose, -body.heading(pose) * Z, np.zeros(2)) - shapes)
    result[:, :-2] = shapes[:, :-2]
    result[:, body.angles] += (headings - body.heading(result))[:, None]
    return result


def in_space(program: Program, body: SpatialBody, stroke: Stroke) -> Floats:
    joints = np.diff(polarised(program, stroke.wave + 1j * stroke.coil, stroke.kind), axis=1)
    for pose, fade in _fixed_ends(program, stroke.course.leaving):
        joints += fade[:, None, None] * (body.bends(pose).T - joints)
    frames = quaternions.chained(exp(np.pad(joints, ((0, 0), (1, 0), (0, 0)))))
    result = body.with_frames(np.linspace(program.first, program.last, len(frames)), frames)
    return body.rotated(result, product(headings_of(program, body, stroke.course), inverse(body.heading(result))))


def polarised(program: Program, wave: Complexes, kind: Floats) -> Floats:
    """Rotation vectors in the edges' frames: a flat wave, a helix, or one that changes its hand in the middle."""
    (form, tilt), body = kind, program.body
    main, roundness = body.material.stroke_axis(program.task.style.stroke)
    if program.task.style.waves:
        roundness = 0
    elif program.task.style.upright:
        roundness *= 0.3
    across = np.full(body.edges, math.copysign(NUDGE if form < 0.5 else max(0.8 * roundness, NUDGE), tilt - 0.5))
    across *= not program.task.style.waves  # a style charges dearly even for a nudge
    if form > 0.8:
        across *= np.tanh(8 * (body.places - 0.5))
    # A flat wave bends one way in all, and a body that bends alike both ways may take any.
    angles = (wave.imag + 1j * across * wave.real) * np.exp(1j * math.pi * (tilt - 0.5) * roundness**2 * (form > 0.25))
    return angles.real[..., None] * np.eye(3)[main] + angles.imag[..., None] * np.eye(3)[3 - main]


def _fixed_ends(program: Program, leaving: Floats) -> list[tuple[Floats, Floats]]:
    ends = ((0, program.first, leaving), (-1, program.last, leaving[::-1]))
    return [(pose, fade) for end, pose, fade in ends if program.slots[end, 0] == FIXED]


def headings_of(program: Program, body: SpatialBody, way: Course) -> Floats:
    course, first = -way.direction * program.travel, body.heading(program.first)
    if program.periodic:
        turns = np.outer(np.linspace(0, 1, program.steps + 1) - way.facing, way.turn * program.axis)
        return product(exp(turns), first, _towards(first, course, 1))
    last = product(exp(way.turn * program.axis), first)
    middle = product(exp(way.turn / 2 * program.axis), first)
    middle = product(middle, _towards(middle, course, way.aside))
    ends = log(product(inverse(middle), np.array([first, last])))
    return product(middle, exp(np.column_stack([way.leaving, way.leaving[::-1]]) @ ends))


def _towards(frame: Floats, direction: Floats, share: float) -> Floats:
    """That share of the turn of a frame's tangent to a direction: sideways first, and then up or down."""
    x, y, z = (quaternions.applied(inverse(frame), direction) @ axis for axis in (X, Y, Z))
    return product(exp(share * math.atan2(y, x) * Z), exp(-share * math.atan2(z, math.hypot(x, y)) * Y))
