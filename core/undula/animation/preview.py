"""Motions that come fast enough to follow a drag, and the shapes that show them."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from ..geometry import polyline
from ..geometry.arrays import Floats, Ints
from ..media import load_of
from ..motion import Motion
from ..problem import Problem
from ..solving import Flag, draft
from . import bodies

THINNEST = 0.008  # radius in body lengths, so that a ghost shows
SAME = 1e-4  # body lengths, or a share of a setting
MOST_GHOSTS, GHOST_SPACING = 12, 0.75
STICKS_SPACING = 1.25  # body lengths: skeletons that overlap look like one long spine


@dataclass(frozen=True, eq=False)
class Sketch:
    """`ghosts` is (poses, pairs, 2, 3): in a few poses, a chain's two flanks or the ends of a skeleton's sticks.

    `track` is the line that the head takes.
    """

    motion: Motion
    ghosts: Floats
    track: Floats
    draft: Any = None  # the engine's own state, from which the next sketch goes on

    @property
    def is_rough(self) -> bool:
        """Whether it has followed a drag, and so is only nearly horizontal."""
        return "horizontality" not in self.motion.residuals


def sketch(problem: Problem, guess: Sketch | None = None, *, cancel: Flag | None = None) -> Sketch:
    """A valid motion near `guess`, or a rough one if no more than a drag lies between. Check `motion.solved`."""
    guess = guess if guess and is_same_load(guess.motion, problem) else None
    motion, kept = draft(problem, (guess.draft or _usable(guess.motion, problem)) if guess else None, cancel)
    route = bodies.spines(motion, slice(None, None, 1 + motion.steps // 50)).mean(axis=1)
    spacing = STICKS_SPACING if motion.skeleton else GHOST_SPACING
    count = min(MOST_GHOSTS, 2 + int(polyline.length(route) / problem._length / spacing))
    steps = np.linspace(0, motion.steps, count).round().astype(int)
    ghosts = bodies.sticks(motion, steps) if motion.skeleton else _flanks(problem, motion, steps)
    return Sketch(motion, ghosts, motion.points[:, 0], kept)


def _flanks(problem: Problem, motion: Motion, steps: Ints) -> Floats:
    poses = motion.points[steps]
    backs = np.broadcast_to(motion.up, poses[:, 1:].shape) if motion.normals is None else motion.normals[steps]
    backs = np.pad(backs, ((0, 0), (1, 1), (0, 0)), mode="edge")
    radii = np.maximum(problem.model.radii(polyline.places(poses[0])), THINNEST) * polyline.length(poses[0])
    across = np.cross(backs[:, 1:] + backs[:, :-1], np.gradient(poses, axis=1))
    across *= radii[:, None] / np.linalg.norm(across, axis=-1, keepdims=True)
    return np.stack([poses - across, poses + across], axis=2)


def is_same_request(one: Problem, other: Problem) -> bool:
    """Whether two problems differ only in their timing, and by what single precision leaves of a scene."""
    return _is_same(one, other, SAME * one._length)


def is_same_load(one: Motion | Problem, other: Motion | Problem) -> bool:
    """A body that rests on other parts of itself moves in quite another way."""
    return _is_same(load_of(one.medium), load_of(other.medium), 0)


def _is_same(one: Any, other: Any, near: float) -> bool:
    if one is other or type(one) is not type(other):
        return one is other
    if is_dataclass(one):
        names = (each.name for each in fields(one) if each.name != "timing")
        return all(_is_same(getattr(one, name), getattr(other, name), near) for name in names)
    if isinstance(one, tuple):
        return len(one) == len(other) and all(_is_same(*pair, near) for pair in zip(one, other, strict=True))
    if isinstance(one, np.ndarray):
        return one.shape == other.shape and np.allclose(one, other, rtol=0, atol=near)
    return bool(np.isclose(one, other, rtol=SAME, atol=0) if isinstance(one, float) else one == other)


def _usable(motion: Motion, problem: Problem) -> Motion | None:
    if motion.skeleton or problem.skeleton:
        return motion if motion.solved and bodies.is_same_rest(motion.skeleton, problem.skeleton) else None
    is_flat = problem.space == "2d" and problem.ground is None
    may_stand_on_end = is_flat and motion.normals is not None  # and then has no flat shape
    return motion if motion.solved and motion.points.shape[1] == len(problem.start) and not may_stand_on_end else None
