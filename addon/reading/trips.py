# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's trip in three numbers, for the sidebar.

To read a problem adds objects for a moment, which is slow and is not allowed while Blender draws. This looks only at
control points and keys, so it knows nothing of modifiers, obstacles or a ground.
"""

import json
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation import bodies, pace
from undula.geometry import polyline

from ..armature import shot
from ..blender import evaluation, fcurves
from ..errors import SceneError
from ..settings import Creature, is_whole, sidewinds
from ..settings.request import key_poses_of
from . import curves, kept, models

SAME = 1e-3  # the share by which two estimates of one request may differ
PREY_SAMPLES = 32
USUAL_BEATS = 1.6  # of a whole skeleton, in a body length

Floats = NDArray[np.float64]


class Line(NamedTuple):
    points: Floats  # in the world, from the head
    length: float


def record(creature: Creature, motion: undula.Motion) -> str:
    """Return a motion's trip as text, with what `read` needs to tell whether the request is still the same."""
    first = polyline.sample(bodies.spines(motion, 0), np.linspace(0, 1, 9))
    measured = pace.measured(motion)
    start = Line(first, measured.length)
    estimated, since = _estimate(creature, start), kept.record(creature).join
    return json.dumps({"measured": measured, "start": first.tolist(), "estimated": estimated, "since": since})


def read(creature: Creature) -> tuple[pace.Trip | None, bool]:
    """Return the trip if it can be told, and whether it was measured: it is, until the request changes.

    Frames that are kept are no part of it.
    """
    rows = creature.results
    if not (creature.result_index < len(rows) and (text := rows[creature.result_index].trip)):
        return _estimate(creature, None), False
    stored = json.loads(text)
    measured, then = pace.Trip(*stored["measured"]), stored["estimated"]
    now = _estimate(creature, Line(np.array(stored["start"]), measured.length))
    is_same = np.allclose(now, then, rtol=SAME, atol=0) if now and then else not (now or then)
    if is_same and stored["since"] == kept.last_frame(creature):
        return measured, True
    if now and is_whole(creature) and not creature.beats:  # only a solve tells its own stride
        return now._replace(beats=now.beats * measured.beats / then[2]) if then and then[2] else None, False
    return now, False


def _estimate(creature: Creature, solved_start: Line | None) -> pace.Trip | None:
    try:
        onward = kept.onward(creature)
        pose = None if onward is creature else bodies.spines(onward.kept, -1)
        start = _start(creature, solved_start) if pose is None else Line(pose, polyline.length(pose))
        length = start.length if start else creature.length
        enters = (
            (is_whole(creature) or sidewinds(creature))
            and creature.kind == "FOLLOW"
            and creature.enter_winding
            and pose is None
        )
        distance = _distance(
            onward, None if enters and not (creature.start or creature.rig.match_shot) else start, length
        )
        if distance is None or not np.isfinite(distance + length):
            return None
        if is_whole(creature):
            trip = pace.Trip(length, distance, distance / length * (creature.beats or USUAL_BEATS))
        else:
            trip = pace.estimated(length, distance, models.of_settings(creature), models.medium(creature))
    except (_UnreadableError, SceneError, undula.InputError):  # Solve names the cause
        return None
    return trip._replace(beats=1) if creature.kind == "GAIT" else trip


class _UnreadableError(Exception):
    pass


def _start(creature: Creature, solved: Line | None) -> Line | None:
    if is_whole(creature):
        if not (solved or (creature.rig.armature and creature.body_line)):
            raise _UnreadableError
        return solved or _in_world(creature.rig.armature, np.array(json.loads(creature.body_line)))
    drawn = _line(creature.start, swap=creature.swap_start) if creature.start else None
    if creature.rig.armature is None:
        return drawn
    # A rig that plays a bake is no longer where it starts.
    own = solved if solved and shot.is_baked(creature.rig) else _spine(creature.rig)
    return Line(drawn.points, own.length) if drawn else own


def _distance(creature: Creature, start: Line | None, length: float) -> float | None:
    if creature.kind == "CHASE":
        return _flight(creature)
    if creature.kind == "FOLLOW":
        path = _line(creature.path, swap=creature.swap_path)
        if (path.points[0] == path.points[-1]).all():
            return path.length
        if start:
            return path.length * pace.left_of(path.points, start.points[0])
        return path.length if sidewinds(creature) else max(path.length - length, 0)
    end = creature.target if creature.kind == "REACH" else creature.goal
    if start is None or end is None:
        return None
    keys = key_poses_of(creature)
    lines = [start, *(_line(key.pose, swap=key.swap) for key in keys)]
    if end.type != "EMPTY":
        return polyline.length(np.array([polyline.centre(line.points) for line in (*lines, _line(end))]))
    places = [line.points[0] if creature.kind == "REACH" else polyline.centre(line.points) for line in lines]
    return polyline.length(np.array([*places, end.matrix_world.translation]))


def _flight(creature: Creature) -> float | None:
    """Return how far the prey's own keys take it."""
    prey = creature.prey
    holder = prey and not (prey.parent or prey.constraints) and fcurves.played_by(prey.animation_data)
    keyed = [each for each in holder.fcurves if each.data_path == "location"] if holder else []
    frames, track = np.linspace(creature.frame_start, creature.frame_end, PREY_SAMPLES), np.zeros((PREY_SAMPLES, 3))
    for each in keyed:
        track[:, each.array_index] = [each.evaluate(frame) for frame in frames]
    return polyline.length(track) or None


def _line(obj: Any, *, swap: bool = False) -> Line:
    shortening = 1.0
    if obj and obj.type == "CURVE" and len(obj.data.splines) == 1:
        spline = obj.data.splines[0]
        points = _along(spline)
        if spline.type == "NURBS" and (around := polyline.length(points)):  # it cuts the corners of its control points
            shortening = spline.calc_length() / around
    elif obj and obj.type == "MESH" and (order := curves.chain(obj.data, may_loop=True)):
        points = evaluation.vertices(obj.data)[order]
    elif obj and obj.type == "ARMATURE" and obj.pose and obj.pose.bones:  # a posed copy of a whole skeleton
        points = np.mean([(bone.head, bone.tail) for bone in obj.pose.bones], axis=0)
    else:
        raise _UnreadableError
    return _in_world(obj, points[:: -1 if swap else 1], shortening)


def _along(spline: Any) -> Floats:
    def values(name: str, width: int) -> Floats:
        flat = np.empty(len(points) * width, np.float32)
        points.foreach_get(name, flat)
        rows = flat.reshape(-1, width)[:, :3].astype(np.float64)
        return np.vstack([rows, rows[:1]]) if spline.use_cyclic_u else rows

    points = spline.bezier_points or spline.points
    if len(points) < 2:
        raise _UnreadableError
    if spline.type != "BEZIER":
        return values("co", 4)
    knots, lefts, rights = (values(name, 3) for name in ("co", "handle_left", "handle_right"))
    return pace.bezier(np.stack([knots[:-1], rights[:-1], lefts[1:], knots[1:]], axis=1))


def _spine(rig: Any) -> Line:
    """Return the line of the bones from head to tail if they are a chain, or else the straight one."""
    obj = rig.armature
    head, tail = (obj.pose.bones.get(name) if obj.pose else None for name in (rig.head_bone, rig.tail_bone))
    if not (head and tail):
        raise _UnreadableError
    front, rear = [head, *head.parent_recursive], [tail, *tail.parent_recursive]
    between = [*(bone for bone in front[1:] if bone not in rear), *(bone for bone in rear[:0:-1] if bone not in front)]
    middles = (
        [bone.center for bone in between] if 2 * sum(bone.bone.use_connect for bone in between) > len(between) else []
    )
    inner = [head.center, *middles, tail.center]
    nose, tip = (
        max(bone.head, bone.tail, key=lambda end, near=near: (end - near).length)  # type: ignore[misc]
        for bone, near in ((head, inner[1]), (tail, inner[-2]))
    )
    return _in_world(obj, np.array([nose, *inner, tip], np.float64))


def _in_world(obj: Any, local: Floats, shortening: float = 1) -> Line:
    points = evaluation.to_world(local, obj.matrix_world)
    if not 0 < (length := shortening * polyline.length(points)) < np.inf:
        raise _UnreadableError
    return Line(points, length)
