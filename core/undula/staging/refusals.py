"""Requests that no motion can meet are refused with their cause, before any search."""

import numpy as np

from ..errors import InputError
from ..geometry import polyline, quaternions, sections
from ..geometry.arrays import Floats
from ..geometry.edge_frames import positions
from ..stopping import pieces
from ..task import Bounds, FollowTask, GaitTask, ManeuverTask, ReachTask, Task, TripTask

PARTS = 6  # of each edge, where a pose is tested
LEEWAY = 1e-3  # of a limit
APART = 0.03  # body lengths; balls that rest nearer than this, and twice their radii, stand for one stretch of skin


def refuse_impossible(task: Task, obstacle_names: list[str], via_indices: list[int], bone_names: list[str]) -> None:
    """`via_indices` are the places of the task's key poses in the list that the user gave."""
    fixed = _fixed_poses(task, via_indices)
    for key, index, pose in fixed:
        if not task.material.tree:
            _check_shape(task.bounds, key, index, positions(pose))
        elif task.bounds.solid and len(pose) > 1:
            _check_bones(task, key, index, pose, bone_names)
    _check_obstacles(task, fixed, obstacle_names)
    if isinstance(task, FollowTask) and task.width < task.bounds.radius.values.max():
        share = task.width / task.bounds.radius.values.max()
        raise InputError("width", f"is only {share:.0%} of the body's radius: the corridor is narrower than the body")
    _check_grip(task)


def _fixed_poses(task: Task, via_indices: list[int]) -> list[tuple[str, int | None, Floats]]:
    """With the key and the index that they were given under. A place for the head is a pose of one point."""
    is_moving_gait = isinstance(task, GaitTask) and (task.move.any() or task.turn)
    if is_moving_gait or (isinstance(task, FollowTask) and task.closed):
        return []
    poses: list[tuple[str, int | None, Floats]] = [("start", None, task.start)]
    if isinstance(task, TripTask):
        poses += [("via", index, pose) for index, pose in zip(via_indices, task.via, strict=True)]
    if isinstance(task, ReachTask):
        poses.append(("target" if len(task.target) > 1 else "head", None, task.target))
    return [*poses, ("path", None, task.path[-1:])] if isinstance(task, FollowTask) else poses


def _check_shape(bounds: Bounds, key: str, index: int | None, pose: Floats) -> None:
    if len(pose) < 3:
        return
    which, places = "" if index is None else f"pose {index + 1} ", polyline.places(pose)
    if bounds.max_curvature:
        curvatures = polyline.curvatures(pose)
        most = np.full(len(curvatures), bounds.max_curvature)
        if curvatures[worst := (curvatures / most).argmax()] > (1 + LEEWAY) * most[worst]:
            where = f"{places[1 + worst]:.0%} of the way from its head"
            cause = f"has a curvature of {curvatures[worst]:.3g} at {where}, but max_curvature is {most[worst]:g}"
            raise InputError(key, f"{which}{cause}; round the bend, or raise the limit", index)
    # Parts touch only if they are under half as far apart as they are along the body, so the body must turn far enough.
    edges, chord = np.diff(pose, axis=0), pose[-1] - pose[0]
    if bounds.solid and not (edges @ chord > polyline.edge_lengths(pose) * np.linalg.norm(chord) / 2).all():
        parts = max(1, 200 // len(pose))
        points, along = polyline.subdivided(pose, parts), polyline.subdivided(places, parts)
        radii = (radius := np.maximum(bounds.radius.at(along), 0.002)) + radius[:, None]
        touching = (np.linalg.norm(points - points[:, None], axis=-1) < (1 - LEEWAY) * radii) & (
            along - along[:, None] > 2 * radii
        )
        if touching.any():
            first, second = along[np.argwhere(touching)[0]]
            raise InputError(
                key, f"{which}overlaps itself, at {first:.0%} and {second:.0%} of the way from its head", index
            )


def _check_bones(task: Task, key: str, index: int | None, pose: Floats, names: list[str]) -> None:
    tree = task.material.tree
    assert tree
    (centres, radii), rest = _balls(task, pose), tree.balls[:, :3]
    for piece in pieces(len(centres), centres.size):
        touching = radii[piece, None] + radii
        overlap = np.linalg.norm(centres[piece, None] - centres, axis=-1) < (1 - LEEWAY) * touching
        overlap &= np.linalg.norm(rest[piece, None] - rest, axis=-1) > 2 * touching + APART
        if overlap.any():
            first, second = np.argwhere(overlap)[0]
            which = "" if index is None else f"pose {index + 1} "
            bones = f"{names[tree.owners[piece][first]]} and {names[tree.owners[second]]}"
            raise InputError(key, f"{which}overlaps itself, at {bones}", index)


def _balls(task: Task, pose: Floats) -> tuple[Floats, Floats]:
    """The centres and the radii that stand for a pose against obstacles."""
    if (tree := task.material.tree) and len(pose) > 1:
        bones, arms = pose[tree.owners], tree.balls[:, :3] - tree.heads[tree.owners]
        return bones[:, :3] + quaternions.applied(bones[:, 3:], arms), tree.balls[:, 3]
    points = polyline.subdivided(positions(pose), PARTS)
    return points, task.bounds.clearance.at(polyline.places(points) if len(points) > 1 else np.zeros(1))


def _check_obstacles(task: Task, fixed: list[tuple[str, int | None, Floats]], names: list[str]) -> None:
    if not task.bounds.barriers:
        return
    words = {"via": "key pose {}", "head": "the head's goal", "path": "the path's end"}
    called = [words.get(key, f"the {key}").format((index or 0) + 1) for key, index, _ in fixed]
    balls = [_balls(task, pose) for _, _, pose in fixed]
    for barrier in task.bounds.barriers:
        number = barrier.number
        for name, (points, radius) in zip(called, balls, strict=True):
            far = barrier.radius + 3 * max(1.0, polyline.length(points))
            if barrier.distances(points[:1], far)[0] > far:
                continue
            if (barrier.distances(points, far) < (1 - LEEWAY) * (barrier.radius + np.maximum(radius, 0.003))).any():
                raise InputError("limits.obstacles", f"{names[number]} overlaps {name}", number)
        is_outline = barrier.points.shape[1] == 2 and len(barrier.points) > 3
        if barrier.is_mesh or (is_outline and (barrier.points[0] == barrier.points[-1]).all()):
            encloses = sections.encloses if barrier.is_mesh else polyline.encloses
            inside = [encloses(barrier.points, points[0]) for points, _ in balls]
            if any(inside) and not all(inside):
                within, outside = called[inside.index(True)], called[inside.index(False)]
                raise InputError("limits.obstacles", f"{names[number]} encloses {within} but not {outside}", number)


def _check_grip(task: Task) -> None:
    """Without anisotropy, the centre of a rigid body's drag cannot move."""
    material = task.material
    if not (material.rigid.all() and (material.anisotropy == 1).all()):
        return
    if material.load or material.friction or material.spheres:
        return
    if material.spatial and (material.spatial.vertical_drag != 1).any():
        return
    weights = material.drag * polyline.edge_lengths(positions(task.start))

    def centre(pose: Floats) -> Floats:
        result: Floats = np.average(positions(pose[1:] + pose[:-1]), axis=0, weights=weights) / 2
        return result

    leeway = 1e-6 if np.ptp(material.drag) == 0 else 0.5  # how far the shape alone can shift the body
    travels = True
    if isinstance(task, GaitTask | ManeuverTask):
        travels = float(np.linalg.norm(task.move)) > (1e-6 if isinstance(task, GaitTask) and not task.turn else leeway)
    elif isinstance(task, ReachTask):
        gaps = [
            (centre(pose) - centre(task.start), 1e-6) if len(pose) > 1 else (pose[0], 0.5)
            for pose in (*task.via, task.target)
        ]
        travels = any(np.linalg.norm(gap) > most for gap, most in gaps)
    if travels:
        raise InputError(
            "model.anisotropy", "is 1, so a rigid body has no grip and cannot travel; lower it, or let the body stretch"
        )
