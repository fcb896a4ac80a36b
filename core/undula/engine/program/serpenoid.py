"""The wave that a style asks for, from the resistive forces on an endless body whose edges' angle is a sine."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Complexes, Floats
from ...task import Material, Style
from ..body.base import Body

_AMPLITUDES = np.linspace(0.05, 1.3, 126)
_COSINES = np.cos(np.outer(_AMPLITUDES, np.sin(np.linspace(0, math.pi, 12, endpoint=False))))
_SHORTENING, _ALIGNMENT = _COSINES.mean(axis=1), (_COSINES**2).mean(axis=1)

NECK = 0.25  # how far behind a steady head the wave reaches its size


class Wave(NamedTuple):
    angles: Complexes  # of the edges: their amplitudes in radians, and their phases
    stride: float
    dissipation: float  # at one cycle in a unit of time
    across: float  # the mean squared sine of the edges' angles to the course


def wave_of(body: Body, style: Style) -> Wave:
    """With the style's amplitude or beats, or else the cheapest per distance."""
    return _wave_of(body.material, style, body.shares.tobytes())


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
    elif style.beats:
        rising = slice(strides.argmax() + 1)
        amplitude = float(np.interp(1 / style.beats, strides[rising], _AMPLITUDES[rising]))
    else:
        amplitude = float(_AMPLITUDES[(rates / strides**2).argmin()])
    stride = 1 / style.beats if style.beats else max(float(np.interp(amplitude, _AMPLITUDES, strides)), 0.02)
    rate, across = (float(np.interp(amplitude, _AMPLITUDES, each)) for each in (rates, 1 - _ALIGNMENT))
    return Wave(amplitude / size * sizes * np.exp(1j * math.tau * waves * places), stride, rate, across)
