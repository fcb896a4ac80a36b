"""The edges' angles or frames of a body that slides along a route, with its wave on top."""

import math

import numpy as np

from ..._native import FIXED
from ...geometry import quaternions
from ...geometry.arrays import Complexes, Floats, smooth_step
from ...geometry.quaternions import inverse, product
from ..body.base import Body
from ..body.planar import as_complex
from ..body.spatial import SpatialBody
from ..program.program import Program
from .strokes import polarised

RIGHTING = 0.25  # body lengths in which an upright body rolls back to level


def bearings_along(program: Program, tangents: Floats, known: Floats, places: Floats) -> Floats:
    """The angle, or in space the frame, of a route at `places`, which has a row for each pose.

    The route has `tangents` at the `known` places.
    """
    body = program.body
    if not isinstance(body, SpatialBody):
        angles: Floats = np.interp(places, known, np.unwrap(np.angle(as_complex(tangents))))
        return angles
    frames = _frames(program, body, tangents, known, places[[0, -1]].mean(axis=1))
    return np.stack([np.interp(places, known, part) for part in frames.T], axis=-1)


def steered(body: Body, bearings: Floats, gain: float, most: float) -> Floats:
    """Those of each edge, from one for each pose. The body bends by `gain` times its turn in a step, up to `most`."""
    ahead = 0.5 - body.places
    if not isinstance(body, SpatialBody):
        return bearings + most * np.tanh(gain / most * np.gradient(bearings, axis=0)) * ahead
    turns = 2 * product(inverse(bearings), np.gradient(bearings, axis=0))[..., 1:] * [0, 1, 1]
    return product(bearings, quaternions.exp(most * np.tanh(gain / most * turns) * ahead[:, None]))


def with_wave(program: Program, bearings: Floats, wave: Complexes, kind: Floats) -> Floats:
    """The turns in the poses' coordinates."""
    if not isinstance(program.body, SpatialBody):
        return bearings + wave.imag
    frames = product(quaternions.unit(bearings), quaternions.exp(polarised(program, wave, kind)))
    return frames.swapaxes(1, 2).reshape(len(wave), -1)


def _frames(program: Program, body: SpatialBody, tangents: Floats, known: Floats, ends: Floats) -> Floats:
    """With the first pose's roll and, where that is given, the last one's. They twist no more than they must."""
    begin, end = np.searchsorted(known, ends).clip(max=len(known) - 1)
    frames = product(quaternions.carried_along(tangents), quaternions.between(np.array([1.0, 0, 0]), tangents[0]))
    rolls = np.full(len(frames), _roll(frames[begin], body.heading(program.first)))
    if program.task.style.upright:
        leans = quaternions.axis(frames, 2)[:, 2] - 1j * quaternions.axis(frames, 1)[:, 2]
        rate = (known[1] - known[0]) / RIGHTING
        for i in range(begin + 1, len(rolls)):  # level either way up, so that a loop needs no flip
            rolls[i] = rolls[i - 1] + rate * ((leans[i] * np.exp(-1j * rolls[i - 1])) ** 2).imag / 2
    if (program.periodic or program.slots[-1, 0] == FIXED) and end > begin:
        last = body.heading(program.last)
        if program.periodic:
            first = product(frames[begin], quaternions.about_x(rolls[begin]))
            last = product(body.rotation(program.first, program.last), first)
        missing = math.remainder(_roll(frames[end], last) - rolls[end], math.tau)
        rolls += missing * smooth_step((np.arange(len(rolls)) - begin) / (end - begin))
    return product(frames, quaternions.about_x(rolls))


def _roll(frame: Floats, wanted: Floats) -> float:
    """About the frame's tangent, to come nearest to the wanted one."""
    w, x, *_ = product(inverse(frame), wanted)
    return 2 * math.atan2(x, w)
