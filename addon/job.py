# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole job: a creature's objects become a problem, and its solution becomes the bake."""

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

import undula
from undula import polyline

from . import baking, curves
from .errors import SceneError
from .settings import Creature

BEND_PER_STIFFNESS = 1e-4
FEWEST_POINTS, MOST_POINTS = 25, 64  # when the choice is ours
NO_MOVE = 1e-4  # body lengths: an empty cannot be put on the centre exactly
UP = {"AUTO": None, "XY": (0, 0, 1), "XZ": (0, -1, 0), "YZ": (1, 0, 0)}


def solve(creature: Creature) -> undula.Motion:
    """Solve a creature's problem, bake it to `creature.baked` and return the motion.

    Raises SceneError or NotSolvedError, and then the scene and the last bake are as they were.
    """
    check(creature)
    problem = make_problem(creature)
    try:
        motion = undula.solve(problem)
    except undula.InputError as error:
        raise _blame(creature, error) from None
    if creature.kind == "GAIT":
        motion = _head_first(motion)
    baking.bake(creature, motion)
    return motion


def check(creature: Creature) -> None:
    """Raise SceneError for the faults that show without reading a curve."""
    _check_inputs(creature)
    baking.check(creature)


def make_problem(creature: Creature) -> undula.Problem:
    """Read a creature's objects, as they are in the current frame, into a problem that knows nothing of Blender."""
    _check_inputs(creature)
    try:
        poses = _poses(creature)
        options: dict[str, Any] = {"model": _model(creature), "up": UP[creature.plane], "steps": creature.steps or None}
        if creature.kind == "REACH":
            return undula.Reach(poses[0], poses[1], **options)
        return _displacement(creature, poses[0], options)
    except undula.InputError as error:
        raise _blame(creature, error) from None


def _poses(creature: Creature) -> list[NDArray[np.float64]]:
    """Return the start and, for a reach, the target, with the same number of points."""
    scene: Any = creature.id_data
    drawn = [(creature.start, creature.swap_start)]
    if creature.kind == "REACH":
        drawn.append((creature.target, creature.swap_target))
    lines = [curves.read_curve(obj, scene=scene)[:: -1 if swap else 1] for obj, swap in drawn]
    count = creature.point_count or undula.enough_points(*lines, least=FEWEST_POINTS, most=MOST_POINTS)
    # Too few points would cut the corners and shorten the body. Better that they leave the curve a little.
    too_few = undula.enough_points(*lines, least=count, most=count + 1) > count
    poses = []
    for line, (obj, _) in zip(lines, drawn, strict=True):
        try:
            poses.append(undula.resample_pose(line, count, keep_length=too_few))
        except undula.InputError as error:
            raise SceneError(error.cause, obj) from None
    return poses


def _displacement(creature: Creature, start: NDArray[np.float64], options: dict[str, Any]) -> undula.Problem:
    scene: Any = creature.id_data
    matrix = curves.read_matrix(creature.goal, scene)
    if not np.isfinite(np.array(matrix)).all():
        raise SceneError("has a transform that is not a number", creature.goal)
    kind = undula.Gait if creature.kind == "GAIT" else undula.Maneuver
    move = np.array(matrix.translation) - polyline.centre(start)
    if np.linalg.norm(move) < NO_MOVE * polyline.length(start):
        move[:] = 0
    # Only the empty's rotation about the plane's normal is a turn, so ask which plane the solver will take.
    up = kind(start, move, **options).normal
    w, *axis = matrix.to_quaternion()[:]
    return kind(start, move, math.degrees(2 * math.atan2(np.dot(axis, up), w)), **options)


def _model(creature: Creature) -> undula.Model:
    return undula.Model(
        anisotropy=1 / creature.grip,
        bend=BEND_PER_STIFFNESS * creature.stiffness,
        strain=creature.stretch_resistance,
        rigid=not creature.stretchy,
    )


def _head_first(gait: undula.Motion) -> undula.Motion:
    """Call the leading end the head. A gait's heading is free and our body is uniform, so either end costs the same."""
    forward = np.vdot(np.diff(gait.points[:, 1:], axis=0), -np.diff(gait.points[1:], axis=1))
    return dataclasses.replace(gait, points=gait.points[:, ::-1]) if forward < 0 else gait


def _check_inputs(creature: Creature) -> None:
    scene: Any = creature.id_data
    second = (creature.target, "a Target curve") if creature.kind == "REACH" else (creature.goal, "a Goal empty")
    for obj, what in ((creature.start, "a Start curve"), second):
        if obj is None:
            raise SceneError(f"Pick {what}")
        curves.require_in_scene(obj, scene)
        if obj == creature.baked:
            raise SceneError("is the bake, which solving replaces. Pick a duplicate of it", obj)
    if creature.point_count in (1, 2):
        raise SceneError("Points must be 3 or more, so that the body can bend, or 0 for automatic")
    if creature.steps == 1:
        raise SceneError("Steps must be 2 or more, or 0 for automatic")


def _blame(creature: Creature, error: undula.InputError) -> SceneError:
    """Restate the library's complaint about a key as one about the object or setting behind it."""
    obj = {"start": creature.start, "target": creature.target, "move": creature.goal}.get(error.key)
    return SceneError(error.cause, obj) if obj else SceneError(f"{error.key.capitalize()}: {error.cause}")
