"""From a problem in the scene to a task for the solvers.

A path's corridor is narrowed where the path turns back within its own width, so that the turn is not skipped.
A closed path takes only the body's length from the start pose.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..checking.checks import shown
from ..errors import InputError
from ..geometry import edge_frames, paths, plane, polyline, quaternions
from ..geometry.arrays import Floats, picked
from ..geometry.edge_angles import lay_flat
from ..geometry.plane import Plane, find_plane
from ..limits import Limits, names_of
from ..media import Air, Medium
from ..model import Model, stroke_notes, waves_of
from ..problem import AnyPose, Displacement, Follow, Gait, Maneuver, Problem, Reach, Trip, plane_of
from ..skeleton import Pose, Skeleton, kinematics
from ..skeleton.refusals import LEEWAY
from ..skeleton.tree import called
from ..task import FollowTask, GaitTask, ManeuverTask, Material, Profile, ReachTask, Style, Task, TripTask
from ..timing import check_time_to_move
from . import on_path
from .flights import check_spin, stage_flight
from .in_media import material_in
from .local_axes import LocalAxes, Placement
from .own_terms import stage_terms
from .refusals import refuse_impossible
from .skeleton_axes import SkeletonAxes
from .target_fit import SLIGHT, fit_target
from .to_scene import SceneMap

ROUNDING = 1e-9  # body lengths
AHEAD = np.array([-1.0, 0, 0])  # local x runs from head to tail
STILL = 1e-7  # radians: a joint that turns less in a lift is fixed
STRAIGHT_ON_CURVE = 0.3  # body lengths that the straight line of a skeleton may be off a path, with its nose on it


class _Key(NamedTuple):
    """A pose that the motion must take."""

    line: Floats  # local
    laid: Floats  # as a task holds it
    exact: AnyPose  # in the scene, if it needed no change


def stage_problem(problem: Problem) -> tuple[Task, SceneMap]:
    """Raises `InputError` for a request that no motion can meet."""
    if not isinstance(problem, Reach | Gait | Maneuver | Follow):
        raise InputError("problem", f"must be a Reach, a Gait, a Maneuver or a Follow, not {shown(problem)}")
    model, limits = problem.model, problem.limits or Limits()
    local_axes: LocalAxes | SkeletonAxes
    if problem.skeleton:
        local_axes = SkeletonAxes.of(problem.skeleton, problem.start, problem.normal, air=problem._air)
        notes = list[str]()
        start, laid, _ = _skeleton_keys(local_axes, [problem.start])[0]
        if model.symmetry and (local_axes.tree.mirrors < 0).all():
            notes.append("Symmetry was left out: no bone that moves has a mirror.")
    else:
        local_axes, notes = _place(problem.start, plane_of(problem), spatial=problem.space == "3d")
        start = local_axes.to_local(problem.start[local_axes.kept])
        laid = _laid(local_axes, start, problem.start, problem.start_normals, "start_normals")
    if problem.space == "2d":
        notes += stroke_notes(model.stroke, local_axes.up)
    task = Task(
        start=laid,
        material=material_in(problem.medium, model, local_axes),
        steps=problem.steps,
        bounds=local_axes.bounds(model, limits),
        style=_style(model, local_axes),
    )
    scene_map = SceneMap(local_axes, notes, start[None], problem.start, timing=problem.timing, medium=problem.medium)
    if isinstance(problem, Reach):
        task, scene_map = _stage_reach(problem, task, scene_map)
    elif isinstance(problem, Follow):
        task, scene_map = _stage_follow(problem, task, scene_map)
    else:
        task, scene_map = _stage_displacement(problem, task, scene_map)
    if problem._air:
        task, scene_map = stage_flight(problem, problem._air, task, scene_map)
    if problem.terms:
        task = replace(task, terms=stage_terms(problem, task, scene_map))
    names = names_of(limits.obstacles)
    passed = len(task.via) if isinstance(task, TripTask) else 0
    bones = [called(skeleton.bones, bone) for bone in skeleton._layout.moving] if (skeleton := problem.skeleton) else []
    refuse_impossible(task, names, [scene_map.stops.index(stop + 1) for stop in range(passed)], bones)
    return task, scene_map


def stage_shapes(
    shapes: Floats, model: Model, up: Floats | None, normals: Floats | None, medium: Medium | None
) -> tuple[Floats, Material, SceneMap]:
    """For a lift: in the plane or, with `normals`, in space. Where the later ones were in the scene does not matter."""
    distinct = picked(shapes, polyline.distinct(shapes[0]).nonzero()[0])
    centred = polyline.mapped(distinct, np.eye(3), -polyline.centre(distinct))
    if normals is None:
        found = find_plane({"shapes": centred.reshape(-1, 3)}, polyline.length(shapes[0]), up)
    else:
        found = Plane(plane.Z if up is None else plane.unit(up), ())
    local_axes, notes = _place(shapes[0], found, spatial=normals is not None)
    local = local_axes.vector_to_local(centred)
    flat = for_solvers("shapes", local_axes, local, normals)
    material = material_in(medium, model, local_axes)
    lengths = polyline.edge_lengths(local)
    if (np.abs(lengths - lengths[0]) @ material.rigid).max() >= SLIGHT:
        notes.append("Rigid edges change length in the given shapes, and were held at their lengths in the first.")
    return flat, material, SceneMap(local_axes, notes, local, first=shapes[0], medium=medium)


def stage_poses(
    skeleton: Skeleton, poses: Sequence[Pose], up: Floats | None, air: Air | None
) -> tuple[Floats, Material, SceneMap]:
    """For a skeleton's lift, which takes the joints as the poses have them, whatever their kinds and ranges."""
    layout, rotations = skeleton._layout, quaternions.unit(np.array([pose.rotations for pose in poses]))
    angles = kinematics.joints(layout, rotations)
    layout = layout.loosened(np.abs(angles * ~layout.turning).max(axis=(0, 2)) > STILL)
    if len(layout.moving) < 2:
        raise InputError("shapes", "never turn a joint, and the skeleton has none that moves")
    gaps = np.abs(angles - kinematics.allowed(skeleton._layout, angles)).max(axis=(0, 2))
    notes = [f"The poses turn {called(skeleton.bones, int(gaps.argmax()))} further than its joint allows."]
    local_axes = SkeletonAxes.of(skeleton, poses[0], plane.Z if up is None else plane.unit(up), layout, air)
    local = local_axes.sequence_to_local(np.tile(poses[0].position, (len(poses), 1)), rotations)
    scene_map = SceneMap(local_axes, notes * int(gaps.max() > LEEWAY), local_axes.line(local[0])[None], poses[0])
    if air:
        check_spin(local_axes, local[0])
        ends = kinematics.centre_of_mass(layout, np.array([poses[0].position, poses[-1].position]), rotations[[0, -1]])
        scene_map = replace(scene_map, travel=ends[1] - ends[0])
    return local, local_axes.material(Model()), scene_map


def stage_gaits(
    gaits: list[Floats], model: Model, up: Floats, medium: Medium | None
) -> tuple[list[Floats], Material, SceneMap]:
    """Gaits in the plane of the first."""
    first = gaits[0][0]
    local_axes, notes = _place(first, find_plane({"gaits": first - first[0]}, polyline.length(first), up))
    material, flat = material_in(medium, model, local_axes), []
    for place, gait in enumerate(gaits, 1):
        if gait.shape[1] != len(first):
            raise InputError("gaits", f"gait {place} has {gait.shape[1]} points, but the first has {len(first)}")
        local = local_axes.to_local(gait[:, local_axes.kept])
        if np.ptp(local[..., 2]) > 1e-6:
            raise InputError("gaits", f"gait {place} is not flat in a plane parallel to the first one's")
        flat.append(for_solvers("gaits", local_axes, local, None))
        lengths = polyline.edge_lengths(np.stack([flat[0][0], flat[-1][0]]))
        if np.abs(lengths[1] - lengths[0]) @ material.rigid > 1e-6:
            raise InputError("gaits", f"gait {place} has other edge lengths than the first, and the body is rigid")
    return (
        flat,
        material,
        SceneMap(local_axes, notes, local_axes.to_local(gaits[0][:1, local_axes.kept]), first, medium=medium),
    )


def for_solvers(key: str, local_axes: LocalAxes, local: Floats, normals: Floats | None) -> Floats:
    """A sequence of local poses as a task holds them, provided that none of their edges has collapsed.

    In space, `normals` are in the scene.
    """
    is_long = polyline.edge_lengths(local) > ROUNDING
    if not is_long.all():
        raise InputError(key, f"pose {is_long.all(axis=1).argmin() + 1} has doubled points where the start has none")
    if not local_axes.spatial:
        return lay_flat(local)
    assert normals is not None
    return edge_frames.framed(local, edge_frames.across(key, local, local_axes.normals_to_local(normals)))


def _laid(local_axes: LocalAxes, local: Floats, given: Floats, normals: Floats | None, key: str) -> Floats:
    """A local pose as a task holds it. It runs along the pose that was `given`, which the `normals` belong to."""
    if not local_axes.spatial:
        return lay_flat(local)
    if normals is not None:
        normals = normals @ local_axes.axes.T
    return edge_frames.framed(local, edge_frames.normals_for(key, local, given, normals, plane.Z))


def _style(model: Model, local_axes: Placement) -> Style:
    return Style(
        waves=None if isinstance(local_axes, SkeletonAxes) else waves_of(model),
        amplitude=Profile.even(tuple(np.radians(np.atleast_1d(model.amplitude)))) if model.amplitude else None,
        beats=model.beats,
        steady_head=model.steady_head,
        variety=model.variety,
        seed=model.seed,
        upright=model.upright * local_axes.spatial,
        stroke=model.stroke,
        symmetry=model.symmetry,
        neutral=model.neutral,
    )


def _skeleton_keys(local_axes: SkeletonAxes, poses: Sequence[Pose]) -> list[_Key]:
    positions, rotations = np.array([pose.position for pose in poses]), np.array([pose.rotations for pose in poses])
    local = local_axes.poses_to_local(positions, rotations, limited=True)
    return [_Key(local_axes.line(laid), laid, pose) for laid, pose in zip(local, poses, strict=True)]


def _chain_key(pose: Floats, normals: Floats | None, key: str, called: str, task: Task, scene_map: SceneMap) -> _Key:
    local_axes, kept = scene_map.local_axes, polyline.distinct(pose)
    assert isinstance(local_axes, LocalAxes)
    drawn = local_axes.to_local(pose[kept])
    local, notes = fit_target(drawn, scene_map.relief[0], task.material.rigid, key, called)
    scene_map.notes.extend(notes)
    exact = None
    if local.shape == drawn.shape and np.abs(local - drawn).max() <= ROUNDING:
        local, exact = (
            drawn,
            pose if np.array_equal(kept, local_axes.kept) else pose[kept][local_axes.kept.cumsum() - 1],
        )
    return _Key(local, _laid(local_axes, local, pose, normals, f"{key}_normals"), exact)


def _keys(problem: Trip, task: Task, scene_map: SceneMap) -> list[_Key]:
    """The key poses, and then the target if there is one."""
    ends = [problem] if isinstance(problem, Reach) and problem.target is not None else []
    if isinstance(scene_map.local_axes, SkeletonAxes):
        return _skeleton_keys(scene_map.local_axes, [problem.start, *problem.via, *(end.target for end in ends)])[1:]
    given = enumerate(zip(problem.via, problem.via_normals or [None] * len(problem.via), strict=True), 1)
    keys = [_chain_key(*each, "via", f"Key pose {place}", task, scene_map) for place, each in given]
    return keys + [_chain_key(end.target, end.target_normals, "target", "The target", task, scene_map) for end in ends]


def _stage_reach(problem: Reach, task: Task, scene_map: SceneMap) -> tuple[Task, SceneMap]:
    local_axes, start, keys = scene_map.local_axes, scene_map.relief[0], _keys(problem, task, scene_map)
    via, laid = [key.line for key in keys[: len(problem.via)]], [key.laid for key in keys[: len(problem.via)]]
    if problem.target is None:
        assert problem.head is not None
        head = local_axes.to_local(problem.head[None])
        before = via[-1] if via else start
        target, last, relief = head[:, : local_axes.dimensions], None, before + head - before[0]
    else:
        relief, target, last = keys[-1]
    poses = np.stack([start, *via, relief])
    # A pose that is given twice in a row is held: the solver passes it once, and both keys share that step.
    is_new = np.abs(np.diff(poses, axis=0)).max(axis=(1, 2)) > ROUNDING
    if local_axes.spatial:  # another roll makes another pose
        framed = [task.start, *laid, target][: None if len(target) > 1 else -1]
        is_new[: len(framed) - 1] = np.abs(np.diff(framed, axis=0)).max(axis=(1, 2)) > ROUNDING
    if via and problem.target is None and not is_new[-1]:  # the last key already has its head there
        target = laid[-1]
    stops = is_new.cumsum()
    if problem.timing and problem.times:
        check_time_to_move(problem.timing, problem.times, [0, *stops])
    passed = poses[1:][is_new][:-1]
    scene_map = replace(
        scene_map,
        relief=np.stack([start, *passed, relief]),
        last=last,
        times=problem.times,
        stops=tuple(stops[:-1].tolist()),
    )
    return ReachTask(**vars(task), target=target, via=tuple(compress(laid, is_new))[: len(passed)]), scene_map


def _stage_follow(problem: Follow, task: Task, scene_map: SceneMap) -> tuple[Task, SceneMap]:
    drawn, closed = scene_map.local_axes.to_local(problem._line()), bool(problem.closed)
    path, width = drawn[:, : scene_map.local_axes.dimensions], problem.width / scene_map.local_axes.scale
    if polyline.length(path) < ROUNDING:
        raise InputError("path", "has no length beside the body's; is it in the same unit, and in the plane of motion?")
    places, head = polyline.places(path) * polyline.length(path), 1.0
    if not closed:
        path, head, first = paths.entered(path, scene_map.local_axes.line(task.start), width, _room(task, width))
        places += first
        if polyline.length(path) < head + 0.01:
            raise InputError("path", "ends where the start's head already is")
    simple = polyline.simplified(path, 0.002 * min(width, 1.0))
    shrink = polyline.length(simple) / polyline.length(path)
    if (
        not scene_map.local_axes.spatial
        and max(np.abs(drawn[:, 2]).max(), np.abs(scene_map.relief[..., 2]).max()) > ROUNDING
    ):
        scene_map = replace(
            scene_map, relief=paths.relief_along(places, drawn[:, 2], scene_map.relief[0], head, closed=closed)
        )
    scene_map = replace(
        scene_map,
        first=None if closed else scene_map.first,
        periodic=closed,
        times=problem.times,
        places=shrink * places,
    )
    task = FollowTask(**vars(task), path=simple, width=0.998 * width, closed=closed, first_place=shrink * head)
    return _through_key_poses(problem, task, scene_map) if problem.via else (task, scene_map)


def _room(task: Task, width: float) -> float:
    """How far from a path the rest of a pose may be, for it to lie on the path."""
    if task.material.load:  # it may lie across the path
        return 1 + width
    return max(width, STRAIGHT_ON_CURVE) if task.material.tree else width


def _through_key_poses(problem: Follow, task: FollowTask, scene_map: SceneMap) -> tuple[Task, SceneMap]:
    keys = _keys(problem, task, scene_map)
    via, laid = [key.line for key in keys], [key.laid for key in keys]
    lines = list(map(scene_map.local_axes.line, laid))
    places = on_path.key_places(task.path, task.width, _room(task, task.width), task.first_place, lines)
    is_new = np.abs(np.diff([task.start, *laid], axis=0)).max(axis=(1, 2)) > ROUNDING  # the others are held
    stops = is_new.cumsum().tolist()
    if problem.timing and problem.via_times:
        check_time_to_move(problem.timing, problem.via_times, [0, *stops, len(via) + 1])
    times = on_path.key_times(places[is_new], task.first_place, polyline.length(task.path))
    relief = np.stack([scene_map.relief[0], *compress(via, is_new), scene_map.relief[-1]])
    return (
        replace(task, via=tuple(compress(laid, is_new)), via_times=times),
        replace(scene_map, relief=relief, times=problem.via_times, places=None, stops=tuple(stops)),
    )


def _stage_displacement(problem: Displacement, task: Task, scene_map: SceneMap) -> tuple[Task, SceneMap]:
    ahead = plane.unit(scene_map.relief[0, 0] - scene_map.relief[0, -1]) if scene_map.local_axes.spatial else AHEAD
    move = ahead if problem.move is None else scene_map.local_axes.vector_to_local(problem.move)
    given: dict[str, Any] = {
        **vars(task),
        "move": move[: scene_map.local_axes.dimensions],
        "turn": math.radians(problem.turn),
    }
    if problem.axis is not None:
        given["axis"] = scene_map.local_axes.axes @ plane.unit(problem.axis)
    scene_map = replace(scene_map, relief=np.stack([scene_map.relief[0], scene_map.relief[0] + move]))
    if isinstance(problem, Gait):
        if problem.pin == "constant":  # the lengths are unknowns, though they never change
            given["material"] = replace(task.material, rigid=np.zeros_like(task.material.rigid))
        if problem.pin != "edges" and (task.material.friction or task.material.load):
            scene_map.notes.append("Each edge keeps the share of the weight that it has in start, whatever its length.")
        task = GaitTask(**given, pin=problem.pin, open_stride=problem.move is None and not problem._air)
        return task, replace(scene_map, first=None, periodic=True)
    if abs(problem.turn) > 180:
        same = math.remainder(problem.turn, 360)
        scene_map.notes.append(
            f"A maneuver's turn says only where it ends, so {problem.turn:g}° is taken as {same:g}°."
        )
    return ManeuverTask(**given), scene_map


def _place(start: Floats, found: Plane, *, spatial: bool = False) -> tuple[LocalAxes, list[str]]:
    local_axes, notes = LocalAxes.of(start, found.normal, spatial=spatial), list(found.notes)
    if doubles := np.count_nonzero(~local_axes.kept):
        notes.append(f"Doubled points were merged: the body was solved with {len(start) - doubles} points.")
    return local_axes, notes
