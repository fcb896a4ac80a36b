# SPDX-License-Identifier: GPL-3.0-or-later
"""What a rig tells of how far its bones turn: by its limits, or else by its own clips."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from undula.animation.bones import transforms
from undula.animation.rigging import poses
from undula.geometry import quaternions

from ..armature import coverage, shot
from ..blender import fcurves, layers
from . import neutral

Floats = NDArray[np.float64]
Pairs = tuple[tuple[float, float], ...]
MOST_CLIPS = 40
OPEN = (-np.inf, np.inf)


class Limit(NamedTuple):
    source: str  # as a row has it
    bone: str  # about whose own X, Y and Z it is
    pairs: Pairs  # radians from the rest pose


def limit_of(obj: Any, names: list[str], unbaked: dict[str, Any]) -> Limit | None:
    """Return the limit of the first of these bones that has any. `unbaked` has the values that a bake has replaced."""

    def own(holder: Any, name: str) -> Any:
        return unbaked.get(holder.path_from_id(name), getattr(holder, name))

    for bone in (obj.pose.bones[name] for name in names):
        for each in reversed(bone.constraints):
            is_limit = each.type == "LIMIT_ROTATION" and each.owner_space == "LOCAL"
            if is_limit and own(each, "enabled") and own(each, "influence"):
                pairs = tuple(_pair(each, f"use_limit_{a}", f"min_{a}", f"max_{a}") for a in "xyz")
                if set(pairs) != {OPEN}:
                    return Limit("LIMIT", bone.name, pairs)
        pairs = tuple(
            (0.0, 0.0)
            if getattr(bone, f"lock_ik_{a}")
            else _pair(bone, f"use_ik_limit_{a}", f"ik_min_{a}", f"ik_max_{a}")
            for a in "xyz"
        )
        if set(pairs) != {OPEN}:
            return Limit("IK", bone.name, pairs)
    return None


def from_neutral(limit: Limit, samples: shot.Samples) -> tuple[Floats, Floats]:
    """Return a limit's axes in the world, and its degrees from the neutral pose."""
    pairs = np.array(limit.pairs)
    posed = np.array(Matrix(samples.basis[limit.bone][0].tolist()).to_euler())
    spans = pairs - np.clip(posed, pairs[:, 0], pairs[:, 1])[:, None]
    return poses.axes_of(samples.world[0] @ samples.pose[limit.bone][0]), np.degrees(spans)


def clips_of(creature: Any) -> list[tuple[Any, int | None]]:
    """Return the animator's own actions for this rig, each with its slot: those it holds, and spare ones that fit."""
    obj, book = creature.rig.armature, coverage.ledger_of(creature)
    found = {book.own: book.own_slot}
    for track in obj.animation_data.nla_tracks[: layers.base_index(obj.animation_data)] if obj.animation_data else ():
        found |= {strip.action: fcurves.slot_of(strip) for strip in track.strips}
    bones = {bone.path_from_id() for bone in obj.pose.bones}
    for action in bpy.data.actions:
        if action not in found and action.users <= action.use_fake_user + (action == creature.rig.cycle):
            keyed = {path.rpartition(".")[0] for path in _bone_curves(action, None)}
            found |= {action: None} if keyed <= bones else {}
    older = {each.rig.action for each in coverage.sharers(obj)}  # a bake from before there were ledgers
    clips = [each for each in found.items() if each[0] and each[0] not in older and not shot.is_ours(each[0])]
    return [each for each in clips if np.ptp(each[0].frame_range) and _bone_curves(*each)][:MOST_CLIPS]


def fingerprint(clips: list[tuple[Any, int | None]]) -> list[Any]:
    """Return what changes when the clips do. It is quick, since the preview asks at every drag."""
    found = []
    for curve in (each for clip in clips for own in _bone_curves(*clip).values() for each in own):
        keys = np.empty(2 * len(curve.keyframe_points), np.float32)
        curve.keyframe_points.foreach_get("co", keys)
        found.append((curve.data_path, curve.mute, hash(keys.tobytes())))
    return found


def played(creature: Any, clips: list[Any], samples: shot.Samples, names: list[str]) -> Floats | None:
    """Return how the clips turn these bones from the neutral pose, as quaternions in the world: (frames, bones, 4)."""
    world, rows = samples.world[0], []
    undone = transforms.inverse(world @ np.concatenate([samples.pose[name] for name in names]))
    for action, slot in clips:
        first, last = action.frame_range
        pose = shot.of_clip(creature, action, np.linspace(first, last, neutral.FRAMES).tolist(), samples, slot).pose
        moves = world @ np.stack([pose[name] for name in names], axis=1) @ undone
        turns = quaternions.nearest(moves) if np.isfinite(moves).all() else None
        if turns is not None and poses.is_bending(turns):
            rows.append(turns)
    return np.concatenate(rows) if rows else None


def _bone_curves(action: Any, slot: int | None) -> dict[str, list[Any]]:
    curves = fcurves.by_path(fcurves.bag(action, slot))
    return {path: each for path, each in curves.items() if path.startswith("pose.bones") and not path.endswith("]")}


def _pair(holder: Any, switch: str, least: str, most: str) -> tuple[float, float]:
    ends = getattr(holder, least), getattr(holder, most)
    return (min(ends), max(ends)) if getattr(holder, switch) else OPEN
