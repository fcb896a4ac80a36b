"""Random poses, paths and grounds, as an animator might draw them. A body is one unit long."""

from __future__ import annotations  # earlier builds have no `undula.Preset`

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

import undula

from ..judge import lines
from ..judge.limits import self_gap
from ..judge.lines import Floats

SHAPES = ("straight", "S", "curled", "coiled")
PATHS = ("corner", "hairpin", "wiggly", "noisy", "loop")
GROUNDS = ("dunes", "hill", "rough")
ROOM = 0.015  # that a pose leaves between its own parts
MOST_TRIES = 1000
SHARPEST = 0.85  # of the preset's limit on curvature


def towards(heading: float, pitch: float = 0) -> Floats:
    return np.array([np.cos(heading) * np.cos(pitch), np.sin(heading) * np.cos(pitch), np.sin(pitch)])


def either_way(random: Generator, least: float, most: float) -> float:
    return float(random.choice([-1, 1]) * random.uniform(least, most))


def straight(count: int) -> Floats:
    """With its head at the origin, facing +x."""
    return np.linspace([0.0, 0, 0], [-1, 0, 0], count)


def pose(random: Generator, preset: undula.Preset, shape: str, *, head_inside: bool = False) -> Floats:
    """One that the preset can take, with its head at the origin. A coil's head is outside, unless asked otherwise."""
    places, limit = np.linspace(0, 1, preset.points)[1:-1], SHARPEST * np.min(preset.limits.max_curvature or np.inf)
    curvatures: dict[str, Callable[[], Floats]] = {
        "straight": lambda: 0 * places,
        "S": lambda: random.uniform(3, 9) * np.sin(2 * np.pi * (random.uniform(0.9, 1.6) * places + random.random())),
        "curled": lambda: random.uniform(2, 4.8) + random.uniform(-2, 2) * (places - 0.5),
        "coiled": lambda: random.uniform(7, 10) + random.uniform(6, 14) * (places - 0.5) * (-1 if head_inside else 1),
    }
    radii = partial(lines.profile, np.add(preset.thickness or 0.0, ROOM / 2))
    for _ in range(MOST_TRIES):
        bends = curvatures[shape]() * random.choice([-1, 1])
        headings = np.r_[0, bends.cumsum()] / (preset.points - 1)
        points = -_walk(headings - headings.mean() * (shape == "S"), 1)
        if np.abs(bends).max() < limit and self_gap(points[None], radii) > 0:
            return points
    raise ValueError(f"this preset cannot be {shape}")


def placed(points: Floats, head: Floats, heading: float, pitch: float = 0) -> Floats:
    """A pose that faces +x from the origin, moved."""
    ahead, left = towards(heading, pitch), towards(heading + np.pi / 2)
    return head + points @ np.array([ahead, left, np.cross(ahead, left)])


def path(random: Generator, shape: str) -> Floats:
    """From the origin, at first roughly along +x."""
    if shape == "corner":
        corners = [either_way(random, 0.7, 2.0) for _ in range(random.integers(1, 3))]
        legs = [random.uniform(0.7, 1.2) * towards(heading) for heading in np.cumsum(corners)]
        return np.cumsum([np.zeros(3), random.uniform(1.2, 1.6) * towards(0), *legs], axis=0)
    if shape == "hairpin":
        before, bend, after = random.uniform(1.1, 1.5), np.pi * random.uniform(0.18, 0.35), random.uniform(0.6, 1.2)
        along = np.linspace(0, before + bend + after, 80)
        return _walk(either_way(random, 2.9, np.pi) * ((along - before) / bend).clip(0, 1), along[-1])
    if shape == "loop":
        turns = np.linspace(0, 2 * np.pi, 61)
        return np.c_[
            random.uniform(0.5, 0.9) * np.sin(turns), either_way(random, 0.4, 0.7) * (1 - np.cos(turns)), 0 * turns
        ]
    along = np.linspace(0, random.uniform(2.2, 3.6), 120)
    size, period = (random.uniform(0.5, 1), random.uniform(0.9, 1.8)) if shape == "wiggly" else (0.4, 2.5)
    points = _walk(size * np.sin(2 * np.pi * (along / period + random.random())), along[-1])
    return points + (shape == "noisy") * random.normal(0, random.uniform(0.003, 0.012), points.shape) * [1, 1, 0]


def helix(random: Generator) -> Floats:
    radius, length = random.uniform(0.5, 0.9), random.uniform(1.8, 2.8)
    along = np.linspace(0, length, 60)
    return np.c_[
        radius * np.sin(along / radius), radius * (1 - np.cos(along / radius)), either_way(random, 0.1, 0.35) * along
    ]


def ground(random: Generator, shape: str, reach: float = 5, count: int = 81) -> undula.Mesh:
    """A square around the origin."""
    flat = np.stack(np.meshgrid(*2 * [np.linspace(-reach, reach, count)], indexing="ij"), axis=-1).reshape(-1, 2)

    def ripple(height: float, wavelength: float) -> Floats:
        across = flat @ towards(random.uniform(0, np.pi))[:2]
        return height * np.sin(2 * np.pi * (across / wavelength + random.random()))

    if shape == "dunes":
        heights = ripple(random.uniform(0.06, 0.16), random.uniform(2, 3.5))
    elif shape == "hill":
        squares = ((flat - random.uniform([0.3, -0.6], [1.5, 0.6])) ** 2).sum(axis=1)
        heights = either_way(random, 0.15, 0.4) * np.exp(-squares / random.uniform(0.9, 1.4) ** 2)
    else:
        heights = np.sum([ripple(0.012, random.uniform(0.8, 1.8)) for _ in range(5)], axis=0)
    a = np.arange(count**2).reshape(count, count)[:-1, :-1].ravel()
    return undula.Mesh(np.c_[flat, heights], np.r_[np.c_[a, a + count, a + count + 1], np.c_[a, a + count + 1, a + 1]])


def _walk(headings: Floats, length: float) -> Floats:
    edges = np.c_[np.cos(headings), np.sin(headings), 0 * headings] * length / len(headings)
    return np.r_[np.zeros((1, 3)), edges.cumsum(axis=0)]
