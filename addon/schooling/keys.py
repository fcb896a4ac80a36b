# SPDX-License-Identifier: GPL-3.0-or-later
"""Key the members. The model is read once, all channels are worked out first, and only then is the scene changed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

import undula
from undula.animation import joining
from undula.animation.bones import channels, thinning, transforms
from undula.animation.members import at_model_size

from ..armature import coverage, posing, shot
from ..baking import bodies
from ..blender import fcurves, keyframes, layers, ledger, revisions
from ..blender.wiring import Wiring
from . import members, request

LEAST_ERROR = 0.2  # percent of the body's length: a school has too many bones to key each in every frame
AT_ONCE = 4000  # poses, which spreads the cost of trying out a rig's controls over several members


class Channel(NamedTuple):
    bone: str
    path: str
    first: NDArray[np.float64]  # the values in the first frame
    keys: dict[int, NDArray[np.float32]]  # rows of a frame and a value, for each index that changes


class Sheet(NamedTuple):
    size: float
    channels: list[Channel]


def worked_out(creature: Any, trip: undula.Problem, motions: dict[int, undula.Motion]) -> Iterator[dict[int, Sheet]]:
    """Yield the sheets of a few members at a time, by their places. That changes nothing in the scene."""
    body = read_body(creature, trip, next(iter(motions.values())))
    frames = request.frames(creature, trip)
    count, step, places = len(frames), 1 + AT_ONCE // len(frames), list(motions)
    for group in (places[start : start + step] for start in range(0, len(places), step)):
        sized, sizes = zip(*(at_model_size(motions[place], trip) for place in group), strict=True)
        coasted = (bodies.coasted(creature, motion) for motion in sized)
        moved = [body.playing(joining.sampled(motion, motion.frame_times(count))) for motion in coasted]
        wanted = [each.targets(count, is_cycle=False, in_place=False, is_clip=False) for each in moved]
        joined = {name: np.concatenate([each[name] for each in wanted]) for name in wanted[0]}
        bases, found = posing.bases(body.obj, joined, body.samples), {}
        for index, (place, each) in enumerate(zip(group, moved, strict=True)):
            own = {name: rows[index * count : (index + 1) * count] for name, rows in bases.items()}
            found[place] = Sheet(sizes[index], _channels(creature, body, own | each.laid(count), frames))
        yield found


def read_body(creature: Any, trip: undula.Problem, motion: undula.Motion) -> bodies.Body:
    return bodies.of(creature, bodies.first_pose(creature), at_model_size(motion, trip)[0])


def write(creature: Any, body: bodies.Body, sheets: dict[int, Sheet]) -> list[str]:
    """Give the school a member for each sheet, in place of those that it had, and empty `sheets`. Return warnings."""
    keyed = list(dict.fromkeys(each.bone for each in next(iter(sheets.values())).channels))
    fixed, basis = _held(creature, body, keyed), body.samples.basis
    poses = np.array([basis[bone.name][0].T for bone in body.obj.pose.bones], np.float32).ravel()
    found, warnings = members.arrange(creature, sheets.keys(), body.samples)
    replaced, own = [], coverage.ledger_of(creature)
    for place, member in found.items():
        sheet = sheets.pop(place)
        with layers.lifted(lambda member=member: member):  # type: ignore[misc]
            old, paths = ledger.playing(member), [*fixed, *(each.path for each in sheet.channels)]
            # It follows a change of the model's own action, unless the user gave it another.
            base = replace(old, own=own.own, own_slot=own.own_slot) if old.own == creature.school.action else old
            book = revisions.reopen(member, base, {*paths, *old.written})
            revisions.erase(book, set(paths))
            member.matrix_basis = Matrix.Scale(sheet.size, 4) @ Matrix(body.samples.world[0].tolist())
            member.pose.bones.foreach_set("matrix_basis", poses)
            for path in (path for path in fixed if path.endswith(".influence")):
                revisions.assign(member, path, 0)
            _write(member, sheet)
            keyed_paths = [each.path for each in sheet.channels if each.keys]
            revisions.seal(book, [*keyed_paths, *book.copied.keys() & paths])
        replaced.append((member, book.action, old, {*paths, *old.written}))
    warnings += revisions.retire_all([(old, paths) for _, _, old, paths in replaced])
    for member, action, _, _ in replaced:
        revisions.entitle(action, member.name)
    creature.school.action = own.own
    return warnings


def _held(creature: Any, body: bodies.Body, keyed: list[str]) -> list[str]:
    """Return the paths that must not play the model's own action, since they would carry a member off its motion."""
    rig, own = body.obj, coverage.ledger_of(creature).own_curves()
    wiring = Wiring(rig)
    above = [path for name in wiring.upstream(keyed) for path in shot.channel_paths(wiring.bones[name])]
    found = [path for path in own if path in above or path.startswith(members.PLACING)]
    placed = [name for name in keyed if name not in body.cycled]
    return found + [each.path_from_id("influence") for each in posing.constraints(rig, placed, wiring)]


def _channels(creature: Any, body: bodies.Body, bases: posing.Matrices, frames: NDArray[np.int_]) -> list[Channel]:
    error = max(creature.rig.tolerance, LEAST_ERROR) / 100
    length = body.length / transforms.size(body.samples.world[0])
    # The errors of the bones in a row add up, though seldom all one way.
    turn = error / np.sqrt(len(bases))
    parts: list[Any] = []
    for name, location, rotation, scale in zip(bases, *thinning.split(np.array([*bases.values()])), strict=True):
        bone = body.obj.pose.bones[name]
        if not (is_quaternion := bone.rotation_mode == "QUATERNION"):
            rotation = channels.split(bases[name], bone.rotation_mode)[1]
        tables = location * (not bone.bone.use_connect), rotation, scale
        tolerances = turn * length, turn / (1 + is_quaternion), turn
        parts += zip([name] * 3, shot.channel_paths(bone), tables, tolerances, strict=True)
    allowed = np.concatenate([np.full(table.shape[1], each) for _, _, table, each in parts])
    strides = iter(thinning.strides(np.hstack([table for _, _, table, _ in parts]), allowed).tolist())
    rows = {stride: thinning.rows(len(frames), stride) for stride in (1, *thinning.STRIDES)}
    found = []
    for name, path, table, _ in parts:
        keys = {}
        for index, column in enumerate(table.T):
            if stride := next(strides):
                keys[index] = np.array([frames, column], np.float32).T[rows[stride]]
        found.append(Channel(name, path, table[0].copy(), keys))
    return found


def _write(member: Any, sheet: Sheet) -> None:
    holder, bones = fcurves.played_by(member.animation_data), member.pose.bones
    for bone, path, first, keys in sheet.channels:
        setattr(bones[bone], path.rpartition(".")[2], first)
        group = keys and (holder.groups.get(bone) or holder.groups.new(bone))
        for index, rows in keys.items():
            fcurve = holder.fcurves.new(path, index=index)
            fcurve.group = group
            fcurve.keyframe_points.add(len(rows))
            fcurve.keyframe_points.foreach_set("co", rows.ravel())
            fcurve.keyframe_points.foreach_set("interpolation", np.full(len(rows), keyframes.LINEAR, np.int32))
            fcurve.update()
