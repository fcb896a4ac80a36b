"""The wave that a style asks for, from the resistive forces on an endless body whose edges' angle is a sine.

Under a load there is no such formula, and one cycle of the wave is lifted.
"""

import cmath
import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Complexes, Floats
from ...task import Material, Style
from ..body.base import Body
from ..body.planar import PlanarBody, as_complex, as_pairs

_AMPLITUDES = np.linspace(0.05, 1.3, 126)
_COSINES = np.cos(np.outer(_AMPLITUDES, np.sin(np.linspace(0, math.pi, 12, endpoint=False))))
_SHORTENING, _ALIGNMENT = _COSINES.mean(axis=1), (_COSINES**2).mean(axis=1)

NECK = 0.25  # how far behind a steady head the wave reaches its size
LOADED_AMPLITUDE, LOADED_STEPS = 1.0, 32


class Wave(NamedTuple):
    angles: Complexes  # of the edges: their amplitudes in radians, and their phases
    stride: float
    dissipation: float  # at one cycle in a unit of time
    across: float  # the mean squared sine of the edges' angles to the course
    drift: float = 0.0  # radians from where the body faces to where it goes, to the left


def wave_of(body: Body, style: Style) -> Wave:
    """With the style's amplitude or beats, or else the cheapest per distance."""
    return _wave_of(body.material, style, body.shares.tobytes())


def drift_of(body: Body, style: Style) -> float:
    return wave_of(body, style).drift if body.material.load else 0.0


def trailing(body: Body, style: Style, poses: Floats) -> Floats:
    """The direction against that in which the wave takes each pose."""
    if not body.material.load:
        return body.tailward(poses)
    return as_pairs(as_complex(body.tailward(poses)) * cmath.exp(1j * drift_of(body, style)))


def cycle_of(shares: Floats, material: Material, angles: Complexes, steps: int) -> tuple[complex, float]:
    """The travel and dissipation of one cycle of a wave, on a rigid, planar body that faces along the real axis."""
    body = PlanarBody(np.outer(np.append(0, shares.cumsum()), [1, 0]), replace(material, rigid=shares > 0))
    shapes = np.zeros((steps + 1, body.size))
    shapes[:, body.angles] = np.outer(np.exp(-1j * np.linspace(0, math.tau, steps + 1)), angles).imag
    motion = body.native.lifted(shapes)[0]
    travel = -complex(*motion[-1, body.centre]) * cmath.exp(-1j * body.heading(motion[1:]).mean())
    return travel, 2 * body.rates(motion).energy


def steadied(places: Floats, steady_head: float) -> Floats:
    """The share of its amplitude that the wave keeps there."""
    return 1 - steady_head * (1 - places / NECK).clip(0) ** 2


@lru_cache(maxsize=16)
def _wave_of(material: Material, style: Style, lengths: bytes) -> Wave:
    material, shares, waves = material.in_plane_of(style.stroke), np.frombuffer(lengths), style.waves or 1.0
    places, drag = shares.cumsum() - shares / 2, float(material.drag @ shares)
    sizes = (style.amplitude.at(places) if style.amplitude else 1) * steadied(places, style.steady_head) + 1e-3
    size = math.sqrt(sizes**2 @ shares)

    anisotropy = min(float(material.drag * material.anisotropy @ shares) / drag, 0.95)
    slipping = anisotropy / (anisotropy * _ALIGNMENT + 1 - _ALIGNMENT)
    strides = _SHORTENING * (1 - slipping).clip(1e-9) / waves
    inner = material.bend.mean() * (math.tau * waves) ** 4 * _AMPLITUDES**2 / 2
    rates = (drag * anisotropy * (1 - slipping * _SHORTENING**2) + inner) / waves**2
    if style.amplitude:
        amplitude = size
    elif material.load:
        amplitude = LOADED_AMPLITUDE
    elif style.beats:
        rising = slice(strides.argmax() + 1)
        amplitude = float(np.interp(1 / style.beats, strides[rising], _AMPLITUDES[rising]))
    else:
        amplitude = float(_AMPLITUDES[(rates / strides**2).argmin()])
    stride, rate, across = (float(np.interp(amplitude, _AMPLITUDES, each)) for each in (strides, rates, 1 - _ALIGNMENT))
    angles, drift = amplitude / size * sizes * np.exp(1j * math.tau * waves * places), 0.0
    if material.load:
        travel, rate = cycle_of(shares, material, angles, LOADED_STEPS)
        stride, drift = cmath.polar(travel)
    return Wave(angles, 1 / style.beats if style.beats else max(stride, 0.02), rate, across, drift)
