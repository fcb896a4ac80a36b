# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's objects and settings become a problem."""

import dataclasses
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

import undula
from undula.animation import entering, giving_way, planarity, sidewinding
from undula.animation.rigging.poses import move_to
from undula.geometry import paths, polyline

from ..armature import rig_pose, skeleton
from ..blender import evaluation, keyframes
from ..errors import SceneError
from ..settings import UP, Creature, check_numbers, is_in_air, is_whole, sidewinds
from ..settings.request import key_poses_of
from ..skeletons import flights, refusals
from ..skeletons import poses as skeleton_poses
from ..skeletons.reading import read_skeleton
from . import acting, curves, fins, kept, lifts, models, obstacles, poses, thickness, timeline
from .messages import scene_error, source
from .poses import Pose

NO_MOVE = 1e-4  # body lengths: an empty cannot be put on the centre exactly

Maker = Callable[[dict[str, Any]], undula.Problem]  # from a problem's options, with no more reading of the scene
Others = Callable[[list[int]], list[undula.Moving]]  # the other creatures in some frames


def make_problem(creature: Creature, *, joints: str | None = None) -> undula.Problem:
    """Read a creature's objects, as they are in the current frame, into a problem that knows nothing of Blender.

    `joints` stands in for the rig's setting of that name.
    """
    return read(creature, joints)[0]


def read(
    creature: Creature,
    joints: str | None = None,
    ground: undula.Mesh | None = None,
    *,
    is_still: bool = False,
    others: Others | None = None,
) -> tuple[undula.Problem, list[str]]:
    """Return the problem, and notes on why it is in space or what the plane leaves out.

    `ground` is an earlier reading of the creature's, if that is known to be unchanged. A reading that `is_still` leaves
    out the obstacles that may move. The `others` come last among the obstacles.
    """
    check(creature)
    try:
        if is_whole(creature):
            problem, notes = _of_skeleton(creature)
            if not is_in_air(creature):
                problem = _among_obstacles(kept.onward(creature), problem, is_still, others)
            return problem, notes
        first = rig_pose.start(creature) if creature.rig.armature else None
        if first and creature.rig.match_shot and creature.kind != "GAIT":
            timeline.shot_frames(creature, len(first.lengths))  # refuse too long a shot now, and not after the solve
        creature = kept.onward(creature)
        _check_kept_side(creature)
        given = lifts.laid_down(creature, poses.read(creature, first, joints))
        model = models.read(creature)
        if first:
            model = rig_pose.suited(model, len(given[0].points))
        limits = models.read_limits(creature, model)
        options = {"model": model, "limits": limits, "up": UP[creature.plane]}
        options["timing"] = None if creature.kind == "CHASE" else timeline.timing(creature)
        make = {"REACH": _reach, "FOLLOW": _follow, "CHASE": _follow}.get(creature.kind, _displacement)(creature, given)
        # A target a little above a rig would tilt the best-fitting plane, and so roll the body.
        own_up = first.up if first and creature.start is None and options["up"] is None else None
        if isinstance(creature, kept.Onward):
            own_up = creature.kept.up if options["up"] is None and creature.kept.normals is None else None
        if creature.ground:
            problem = make(options | {"ground": ground or obstacles.read_ground(creature)})
            tilted = [pose.source for pose in given if pose.lean > planarity.LEAN and pose.source.type == "CURVE"]
            notes = [f'The tilt of "{obj.name}" is left out: the belly lies on the ground.' for obj in tilted]
        else:
            problem, notes = _in_plane_or_space(creature, make, options, given, own_up)
        check_bake(creature, len(problem.start))
        problem = _among_obstacles(
            creature, dataclasses.replace(problem, steps=creature.steps or None), is_still, others
        )
        problem, remarks = thickness.from_skin(creature, first, problem) if first else (problem, [])
        problem, tight = fins.cleared(creature, first, problem) if first else (problem, [])
        is_free = isinstance(problem, undula.Follow) and _has_no_pose(creature, first, given)
        is_near = is_free and isinstance(problem, undula.Follow) and (first is None or entering.is_near_path(problem))
        if sidewinds(creature):
            problem = _to_side(creature, problem, may_enter=is_near)
        if is_free and isinstance(problem, undula.Follow):
            problem = entering.winding(entering.on_path(problem) if is_near else problem)
        return problem, notes + remarks + tight + models.notes(creature, problem)
    except undula.InputError as error:
        raise scene_error(creature, error) from None


def _check_kept_side(creature: Creature) -> None:
    """A motion has one medium, and the kept frames become a part of it."""
    if isinstance(creature, kept.Onward):
        before = sidewinding.side_in(creature.kept.medium)
        if before != sidewinding.side_in(models.medium(creature, before or 1)):
            raise SceneError(
                f"The kept frames were solved with another Sidewind or Side. Set that back, or {kept.UNTICK}"
            )


def _to_side(creature: Creature, problem: undula.Problem, *, may_enter: bool) -> undula.Problem:
    """Return the problem with a sidewinder's load. After kept frames, Auto keeps to their side."""
    if isinstance(creature, kept.Onward):
        side = sidewinding.side_in(creature.kept.medium)
    elif isinstance(problem, undula.Follow) and (may_enter or problem.closed):
        side = sidewinding.side_along(problem)
    else:
        side = sidewinding.side_of(problem)
    return dataclasses.replace(problem, medium=models.medium(creature, side))


def _among_obstacles(
    creature: Creature, problem: undula.Problem, is_still: bool, others: Others | None
) -> undula.Problem:
    """Return the problem with its obstacles. Among those that move, its time spans just the frames of the bake."""
    if not (creature.obstacles or others):
        return problem
    assert problem.limits is not None
    loop = timeline.will_come_round(creature, problem)
    frames = timeline.frames(creature, loop=loop).tolist()
    found = obstacles.read_obstacles(creature, problem, None if is_still else frames)
    found += others(frames) if others else []
    problem = dataclasses.replace(problem, limits=dataclasses.replace(problem.limits, obstacles=found))
    if loop and giving_way.movers_of(problem):
        return dataclasses.replace(problem, timing=timeline.timing(creature, loop=True))
    return problem


def _of_skeleton(creature: Creature) -> tuple[undula.Problem, list[str]]:
    scene: Any = creature.id_data
    rigged = read_skeleton(creature)
    check_bake(creature, len(rigged.deform))
    if creature.rig.match_shot and creature.kind != "GAIT":
        timeline.shot_frames(creature, len(rigged.deform))
    model = models.read(creature)
    limits, steps = models.read_limits(creature, model), creature.steps or None
    if is_in_air(creature):
        return flights.fall(
            creature, rigged, model=model, limits=limits, steps=steps, times=timeline.key_times(creature) or None
        )
    creature = kept.onward(creature)
    is_route, is_onward = creature.kind in ("FOLLOW", "CHASE"), isinstance(creature, kept.Onward)
    is_free = is_route and creature.enter_winding and not (creature.start or creature.rig.match_shot)
    skeleton, start, via, target, notes = skeleton_poses.read(creature, rigged, has_start=not (is_free or is_onward))
    start = creature.pose_for(skeleton) if isinstance(creature, kept.Onward) else start
    options: dict[str, Any] = {"skeleton": skeleton, "start": start, "model": model, "limits": limits}
    options["steps"] = steps
    options["timing"] = None if creature.kind == "CHASE" else timeline.timing(creature)
    times: Any = timeline.key_times(creature)
    times = times if via and None not in times else None
    if is_route:
        route = _route(creature, skeleton.length, None)
        return undula.Follow(**route, via=via, via_times=times, **options), notes
    if creature.kind == "REACH":
        head = None if target else np.array(evaluation.read_matrix(creature.target, scene).translation)
        return undula.Reach(target=target, head=head, via=via, times=times, **options), notes
    if creature.goal:
        assert start is not None
        matrix = _goal(creature)
        rotation = np.array(matrix.to_quaternion(), np.float64)
        move = move_to(skeleton, start, np.array(matrix.translation), rotation)
        options["move"] = move * (np.linalg.norm(move) >= NO_MOVE * skeleton.length)
        options["turn"], options["axis"] = planarity.turn_of(rotation, None)
    return (undula.Gait if creature.kind == "GAIT" else undula.Maneuver)(**options), notes


def _has_no_pose(creature: Creature, first: rig_pose.RigPose | None, given: list[Pose]) -> bool:
    """Whether the first pose is ours to choose."""
    if first is None:
        return len(given) == len(key_poses_of(creature))
    is_held = len(given) > 1 and np.array_equal(given[0].points, given[1].points)
    is_asked = creature.start or creature.rig.match_shot or is_held or not creature.enter_winding
    return not is_asked and entering.lies_at_rest(first.posed, first.rest)


def check(creature: Creature) -> None:
    """Raise SceneError for the faults that show without reading a curve."""
    scene: Any = creature.id_data
    kept.check(creature)
    if is_whole(creature):
        _check_skeleton(creature)
    check_sidewinder(creature)
    is_optional = creature.rig.armature or creature.kind in ("FOLLOW", "CHASE") or kept.last_frame(creature) is not None
    needed = [(creature.start, "a Start curve")] if creature.start or not is_optional else []
    shape = "posed copy" if is_whole(creature) else "curve"
    if creature.kind == "REACH":
        needed += [] if rig_pose.ends_on_shot(creature) else [(creature.target, f"a Target {shape} or empty")]
    elif creature.goal or not (creature.kind == "GAIT" and is_whole(creature)):  # which may choose its own stride
        others = {"FOLLOW": (creature.path, "a Path curve"), "CHASE": (creature.prey, "an animated object as Prey")}
        needed.append(others.get(creature.kind, (creature.goal, "a Goal empty")))
    needed += [(key.pose, f"a {shape} for key pose {place}") for place, key in enumerate(key_poses_of(creature), 1)]
    if creature.ground:
        if creature.space != "AUTO":
            raise SceneError(
                "is the Ground, which the body must follow. Set Space to Auto, or clear it", creature.ground
            )
        needed.append((creature.ground, "a Ground"))
    for obj, what in needed:
        if obj is None:
            raise SceneError(f"Pick {what}")
        evaluation.require_in_scene(obj, scene)
        if obj == creature.baked:
            raise SceneError("is the bake, which solving replaces. Pick a duplicate of it", obj)
    if creature.point_count in (1, 2) and not is_whole(creature):
        raise SceneError("Points must be 3 or more, so that the body can bend, or 0 for automatic")
    if creature.steps == 1:
        raise SceneError("Steps must be 2 or more, or 0 for automatic")
    check_bake(creature)


def check_sidewinder(creature: Creature) -> None:
    if sidewinds(creature) and creature.space == "SPACE":
        raise SceneError("A sidewinder needs a floor. Set Space to Auto, or untick Sidewind")
    if sidewinds(creature) and creature.stroke == "VERTICAL":
        raise SceneError("A sidewinder bends sideways. Set Stroke to Auto, or untick Sidewind")


def _check_skeleton(creature: Creature) -> None:
    refusals.check(creature)
    if is_in_air(creature):
        flights.check(creature)
    if creature.ground:
        raise SceneError(
            "is the Ground, but a whole skeleton only swims. Clear it, or choose One Chain", creature.ground
        )
    target = creature.target if creature.kind == "REACH" and getattr(creature.target, "type", "") != "EMPTY" else None
    for obj in (creature.start, target, *(key.pose for key in key_poses_of(creature))):
        if obj and obj.type != "ARMATURE":
            raise SceneError("cannot show a pose of a whole skeleton. Clear it, and add a posed copy of the rig", obj)


def _in_plane_or_space(
    creature: Creature, make: Maker, options: dict[str, Any], given: list[Pose], own_up: Any
) -> tuple[undula.Problem, list[str]]:
    has_start = len(given) > len(key_poses_of(creature))
    spatial = make(options | {"space": "3d", "start_normals": given[0].normals if has_start else None})
    if creature.space == "SPACE":
        return spatial, []
    if rig_pose.may_leave_plane(creature) and (reason := _why_space(creature, spatial, given, own_up)):
        if sidewinds(creature):
            raise SceneError(f"A sidewinder needs a floor, but {reason}. Level that, or pick a Ground")
        return spatial, [f"The motion is in space, since {reason}."]
    problem = make(options)
    if own_up is not None:
        with suppress(undula.InputError):
            problem = dataclasses.replace(problem, up=own_up)
    is_upright = (
        creature.belly_down and creature.upright and rig_pose.may_leave_plane(creature) and not sidewinds(creature)
    )
    if is_upright and isinstance(problem, undula.Follow) and planarity.lies_on_side(problem.path, problem.normal):
        return spatial, ["The motion is in space, since the body would lie on its side in the path's plane."]
    return problem, _left_out(creature, spatial, given, problem.normal)


def _why_space(creature: Creature, problem: undula.Problem, given: list[Pose], up: Any) -> str | None:
    if problem.model.stroke == "vertical":
        return "the body beats up and down"
    for pose in given:
        if pose.lean > planarity.LEAN and not pose.is_laid_down:
            return f'"{pose.source.name}" is {"posed out of its plane" if pose.source.type == "ARMATURE" else "tilted"}'
    key = planarity.departure(problem, up)
    if key is None:
        return None
    obj = source(creature, key)
    subject = f'"{obj.name}"' if obj else "a key pose"
    return f"{subject} {'turns the body out of' if key == 'axis' else 'leaves'} the plane"


def _left_out(creature: Creature, spatial: undula.Problem, given: list[Pose], normal: Any) -> list[str]:
    leans = [(pose.source, pose.lean) for pose in given]
    if isinstance(spatial, undula.Gait | undula.Maneuver):
        leans.append((creature.goal, planarity.tipping(spatial, normal)))
    return [
        f'"{obj.name}" is tilted by up to {math.degrees(lean):.3g}°, which a motion in a plane leaves out.'
        for obj, lean in leans
        if lean > planarity.LEVEL
    ]


def _reach(creature: Creature, given: list[Pose]) -> Maker:
    scene: Any = creature.id_data
    start, via = given[0].points, given[1 : 1 + len(creature.key_poses)]
    times: Any = timeline.key_times(creature)
    to_point = creature.target and creature.target.type == "EMPTY"
    end: dict[str, Any] = {"via": [pose.points for pose in via], "times": times if via and None not in times else None}
    if to_point:
        end["head"] = np.array(evaluation.read_matrix(creature.target, scene).translation)
    else:
        end["target"] = given[-1].points
    rolls: dict[str, Any] = {"via_normals": [pose.normals for pose in via]}
    rolls["target_normals"] = None if to_point else given[-1].normals

    def make(options: dict[str, Any]) -> undula.Problem:
        for index, pose in enumerate(via):
            try:  # one at a time, to learn which is at fault
                undula.Reach(start, pose.points, **options)
            except undula.InputError as error:
                raise undula.InputError("via", error.cause, index) if error.key == "target" else error from None
        return undula.Reach(start, **end, **options, **(rolls if "space" in options else {}))

    return make


def _follow(creature: Creature, given: list[Pose]) -> Maker:
    own: dict[str, Any]
    via = given[len(given) - len(key_poses_of(creature)) :]
    if has_start := len(given) > len(via):
        length, own = polyline.length(given[0].points), {"start": given[0].points}
    else:
        length, points = creature.length, len(via[0].points) if via else creature.point_count
        own = {"length": length, "points": points or poses.fewest_points(creature)}
    times = timeline.key_times(creature)
    own |= {"via": [pose.points for pose in via], "via_times": times if via and None not in times else None}
    own |= _route(creature, length, via[0].points if via else None)
    if is_sideways := sidewinds(creature) and not has_start:  # it gets its side later, and needs no path to lie along
        edges = own.pop("points") - 1
        own["start"] = paths.pose_behind(own["path"], np.full(edges, own.pop("length") / edges))

    def make(options: dict[str, Any]) -> undula.Problem:
        rolls: dict[str, Any] = {"via_normals": [pose.normals for pose in via]} if "space" in options else {}
        problem = undula.Follow(**own, **options, **rolls)
        # It winds once plane and obstacles are known.
        return problem if has_start or is_sideways else entering.on_path(problem)

    return make


def _route(creature: Creature, length: float, key: Any) -> dict[str, Any]:
    """Return what `Follow` takes of the path or the prey. `key` is the points of the first key pose, if any."""
    scene: Any = creature.id_data
    own: dict[str, Any] = {"width": creature.width / 100 * length}
    if creature.kind == "FOLLOW":
        path = curves.read_curve(creature.path, scene=scene, as_path=True)[:: -1 if creature.swap_path else 1]
        if isinstance(creature, kept.Onward):
            path, own["closed"] = creature.path_ahead(path, key), False
    else:
        path = evaluation.read_track(creature.prey, scene, timeline.frames(creature))
        if polyline.length(path) < NO_MOVE * length:
            cause = f"does not move in frames {creature.frame_start} to {creature.frame_end}. Animate it, or use Reach"
            if creature.prey.type == "ARMATURE":
                cause += ". To chase its bones, pick an Empty that is a child of one"
            raise SceneError(cause, creature.prey)
        own["times"] = np.linspace(0, 1, len(path)).tolist()
    return own | {"path": path}


def _goal(creature: Creature) -> Any:
    scene: Any = creature.id_data
    matrix = evaluation.read_matrix(creature.goal, scene)
    if not np.linalg.det(np.array(matrix, np.float64)) > 0:
        raise SceneError("is mirrored or flattened, so its rotation is not clear. Clear its scale", creature.goal)
    return matrix


def _displacement(creature: Creature, given: list[Pose]) -> Maker:
    start, matrix = given[0].points, _goal(creature)
    kind = undula.Gait if creature.kind == "GAIT" else undula.Maneuver
    move = np.array(matrix.translation) - polyline.centre(start)
    if np.linalg.norm(move) < NO_MOVE * polyline.length(start):
        move[:] = 0

    def make(options: dict[str, Any]) -> undula.Problem:
        # In a plane only the empty's rotation about the normal is a turn, so ask which plane the solver will take.
        normal = None if "space" in options else kind(start, move, **options).normal
        turn, axis = planarity.turn_of(np.array(matrix.to_quaternion(), np.float64), normal)
        return kind(start, move, turn, axis=axis, **options)

    return make


def check_bake(creature: Creature, points: int = 1, *, acts: bool = True) -> None:
    """Raise SceneError if a motion could not be baked, so that nobody waits for a solve to learn of it."""
    check_numbers(creature)
    count = creature.frame_end - creature.frame_start + 1
    if count < 2:
        raise SceneError("The end frame must come after the start frame")
    keyframes.check_size("The range", count, points)
    if acts and not isinstance(creature, kept.Onward):  # acting spans the kept frames too
        acting.check(creature)
    if creature.rig.armature:
        skeleton.check(creature)
    elif creature.baked and creature.baked.mode == "EDIT":
        raise SceneError("is in Edit Mode. Leave it, so that the bake can be replaced", creature.baked)
