# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's objects and settings become a problem."""

import dataclasses
import math
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

import undula
from undula import polyline
from undula.bones import lines as bone_lines

from . import baking, body, curves, evaluation, obstacles, pacing, presets
from .blame import blame
from .errors import SceneError
from .settings import Creature
from .spine import stance
from .spine.stance import UP

MOST_POINTS = 64  # when the choice is ours
POINTS_PER_WAVE = 10
NO_MOVE = 1e-4  # body lengths: an empty cannot be put on the centre exactly

Pose = NDArray[np.float64]


def make_problem(creature: Creature, *, joints: str | None = None) -> undula.Problem:
    """Read a creature's objects, as they are in the current frame, into a problem that knows nothing of Blender.

    `joints` stands in for the rig's setting of that name.
    """
    check(creature)
    try:
        first = stance.start(creature) if creature.rig.armature else None
        poses = _poses(creature, first, joints)
        model = body.model(creature)
        if first:
            model = stance.suited(model, len(poses[0]))
        limits = body.limits(creature, model)
        options = {"model": model, "limits": limits, "up": UP[creature.plane], "steps": creature.steps or None}
        options["timing"] = None if creature.kind == "CHASE" else pacing.timing(creature)
        make = {"REACH": _reach, "FOLLOW": _follow, "CHASE": _follow}.get(creature.kind, _displacement)
        problem = make(creature, poses, options)
        if first and creature.start is None and problem.up is None:
            # A target a little above the rig would tilt the best-fitting plane, and so roll the body.
            with suppress(undula.InputError):
                problem = dataclasses.replace(problem, up=first.up)
        if creature.obstacles is None:
            return problem
        walls = obstacles.read_walls(creature, polyline.centre(problem.start), problem.normal)
        return dataclasses.replace(problem, limits=dataclasses.replace(limits, obstacles=walls))
    except undula.InputError as error:
        raise blame(creature, error) from None


def check(creature: Creature) -> None:
    """Raise SceneError for the faults that show without reading a curve."""
    scene: Any = creature.id_data
    is_optional = creature.rig.armature or creature.kind in ("FOLLOW", "CHASE")
    needed = [(creature.start, "a Start curve")] if creature.start or not is_optional else []
    if creature.kind == "REACH":
        needed += [] if stance.ends_on_shot(creature) else [(creature.target, "a Target curve or empty")]
        needed += [(key.pose, f"a curve for key pose {place}") for place, key in enumerate(creature.key_poses, 1)]
    else:
        others = {"FOLLOW": (creature.path, "a Path curve"), "CHASE": (creature.prey, "an animated object as Prey")}
        needed.append(others.get(creature.kind, (creature.goal, "a Goal empty")))
    for obj, what in needed:
        if obj is None:
            raise SceneError(f"Pick {what}")
        evaluation.require_in_scene(obj, scene)
        if obj == creature.baked:
            raise SceneError("is the bake, which solving replaces. Pick a duplicate of it", obj)
    if creature.point_count in (1, 2):
        raise SceneError("Points must be 3 or more, so that the body can bend, or 0 for automatic")
    if creature.steps == 1:
        raise SceneError("Steps must be 2 or more, or 0 for automatic")
    baking.check(creature)


def fewest_points(creature: Creature) -> int:
    for_waves = 1 + math.ceil(POINTS_PER_WAVE * creature.waves)
    return max(presets.FEWEST_POINTS, presets.named(creature.preset).points, for_waves)


def _poses(creature: Creature, first: stance.Stance | None, joints: str | None) -> list[Pose]:
    """Return those that there are of the start, the key poses and the target, with the same number of points."""
    scene: Any = creature.id_data
    drawn = [(creature.start, creature.swap_start)] if creature.start else []
    if creature.kind == "REACH":
        drawn += [(key.pose, key.swap) for key in creature.key_poses]
        if creature.target and creature.target.type != "EMPTY":
            drawn.append((creature.target, creature.swap_target))
    lines = [curves.read_curve(obj, scene=scene)[:: -1 if swap else 1] for obj, swap in drawn]
    least = fewest_points(creature)
    if first:
        return _rig_poses(
            creature, first, lines, stance.edge_counts(creature, first, creature.point_count or least, joints)
        )
    count = creature.point_count or undula.enough_points(*lines, least=least, most=max(least, MOST_POINTS))
    # Too few points would cut the corners and shorten the body. Better that they leave the curve a little.
    too_few = undula.enough_points(*lines, least=count, most=count + 1) > count
    poses = []
    for line, (obj, _) in zip(lines, drawn, strict=True):
        try:
            poses.append(undula.resample_pose(line, count, keep_length=too_few))
        except undula.InputError as error:
            raise SceneError(error.cause, obj) from None
    return poses


def _rig_poses(creature: Creature, first: stance.Stance, lines: list[Pose], counts: list[int]) -> list[Pose]:
    """Return the poses for the rig's body: its own where no curve is given."""
    start = first.body(counts)
    poses = [bone_lines.spaced_like(line, start, polyline.length(line)) for line in lines]
    if creature.start:
        poses[0] = bone_lines.spaced_like(lines[0], start, polyline.length(start))
    else:
        poses.insert(0, start)
    if stance.ends_on_shot(creature):
        poses.append(stance.end(creature, first).body(counts))
    return poses


def _reach(creature: Creature, poses: list[Pose], options: dict[str, Any]) -> undula.Problem:
    scene: Any = creature.id_data
    start, via = poses[0], poses[1 : 1 + len(creature.key_poses)]
    for index, pose in enumerate(via):
        try:  # one at a time, to learn which is at fault
            undula.Reach(start, pose, **options)
        except undula.InputError as error:
            raise undula.InputError("via", error.cause, index) if error.key == "target" else error from None
    times: Any = pacing.key_times(creature)
    options = options | {"via": via, "times": times if via and None not in times else None}
    if creature.target and creature.target.type == "EMPTY":
        return undula.Reach(start, head=np.array(evaluation.read_matrix(creature.target, scene).translation), **options)
    return undula.Reach(start, poses[-1], **options)


def _follow(creature: Creature, poses: list[Pose], options: dict[str, Any]) -> undula.Problem:
    scene: Any = creature.id_data
    if poses:
        length, options = polyline.length(poses[0]), options | {"start": poses[0]}
    else:
        length = creature.length
        options = options | {"length": length, "points": creature.point_count or fewest_points(creature)}
    width = creature.width / 100 * length
    if creature.kind == "FOLLOW":
        path = curves.read_curve(creature.path, scene=scene, as_path=True)
        return undula.Follow(path[:: -1 if creature.swap_path else 1], width, **options)
    track = evaluation.read_track(creature.prey, scene, pacing.frames(creature))
    if polyline.length(track) < NO_MOVE * length:
        cause = f"does not move in frames {creature.frame_start} to {creature.frame_end}. Animate it, or use Reach"
        raise SceneError(cause, creature.prey)
    return undula.Follow(track, width, times=np.linspace(0, 1, len(track)).tolist(), **options)


def _displacement(creature: Creature, poses: list[Pose], options: dict[str, Any]) -> undula.Problem:
    scene: Any = creature.id_data
    start, matrix = poses[0], evaluation.read_matrix(creature.goal, scene)
    kind = undula.Gait if creature.kind == "GAIT" else undula.Maneuver
    move = np.array(matrix.translation) - polyline.centre(start)
    if np.linalg.norm(move) < NO_MOVE * polyline.length(start):
        move[:] = 0
    # Only the empty's rotation about the plane's normal is a turn, so ask which plane the solver will take.
    up = kind(start, move, **options).normal
    w, *axis = matrix.to_quaternion()[:]
    return kind(start, move, math.degrees(2 * math.atan2(np.dot(axis, up), w)), **options)
