# SPDX-License-Identifier: GPL-3.0-or-later
"""The poses of a request. A posed copy of the armature shows one, and the armature itself its own animation."""

from typing import Any, NamedTuple

import numpy as np

import undula
from undula.animation.bones import transforms
from undula.animation.rigging import poses

from ..armature import rig_pose, shot
from ..blender import evaluation, surfaces
from ..errors import SceneError
from ..settings.request import key_poses_of
from . import neutral
from .rigged import Rigged

NOTICED = np.radians(5)  # by which a joint gives way to its range
RESIZED = 0.02


class Given(NamedTuple):
    skeleton: undula.Skeleton  # with room for the poses
    start: undula.Pose | None
    via: list[undula.Pose]
    target: undula.Pose | None
    notes: list[str]


def read(creature: Any, rigged: Rigged, *, has_start: bool) -> Given:
    """Return a request's poses. Ranges that we chose make room for them, and they give way to the others."""
    obj, target = rigged.obj, creature.target if creature.kind == "REACH" else None
    keys = [(key.pose, key.frame) for key in key_poses_of(creature)]
    first = [(creature.start or obj, creature.frame_start if creature.rig.match_shot else None)] * has_start
    has_end = rig_pose.ends_on_shot(creature) or bool(target and target.type != "EMPTY")
    sources = [*first, *keys, *[(target or obj, creature.frame_end)] * has_end]
    notes = []
    if abs((growth := transforms.size(_moves(rigged, shot.now(creature))[0])) - 1) > RESIZED:
        notes.append(
            f'"{obj.name}" was posed at {growth:.3g} times its neutral size. To keep that, take it as neutral.'
        )
    if not sources:
        return Given(rigged.skeleton, None, [], None, notes)
    asked = [pose_of(rigged, _samples(creature, rigged, *each)) for each in sources]
    soft = [index for index, row in enumerate(creature.bones) if index and row.source in ("GUESS", "CLIPS")]
    skeleton, found = poses.widened(rigged.skeleton, asked, soft), []
    for pose, (source, _) in zip(asked, sources, strict=True):
        held, misses = poses.within(skeleton, pose)
        found.append(held)
        if misses.max() > NOTICED:
            name, degrees = rigged.deform[misses.argmax()], np.degrees(misses.max())
            notes.append(f'"{source.name}" has "{name}" {degrees:.0f}° beyond its range, so that pose gave way.')
    via = found[has_start : has_start + len(keys)]
    return Given(skeleton, found[0] if has_start else None, via, found[-1] if has_end else None, notes)


def of_flight(creature: Any, rigged: Rigged) -> tuple[Any, Any, list[shot.Samples]]:
    """Return the times of a flight's poses, what takes each bone from the neutral pose to each, and the rig in each."""
    first, last = creature.frame_start, creature.frame_end
    keys = [(key.pose, key.frame) for key in creature.key_poses if key.pose and first < key.frame < last]
    sources = [(creature.start or rigged.obj, first), *keys, (creature.target or rigged.obj, last)]
    times = (np.array([frame for _, frame in sources]) - first) / (last - first)
    shown = [_samples(creature, rigged, *each) for each in sources]
    return times, np.array([_moves(rigged, each) for each in shown]), shown


def pose_of(rigged: Rigged, samples: shot.Samples, row: int = 0) -> undula.Pose:
    """Return the skeleton's pose in one row of some samples. Its joints may be beyond their ranges."""
    return poses.pose_of(rigged.skeleton, _moves(rigged, samples, row))


def nose(creature: Any, rigged: Rigged, key: Any) -> Any:
    """Return where a key pose has its nose."""
    return poses.nose(rigged.skeleton, pose_of(rigged, _samples(creature, rigged, key.pose, key.frame)))


def add_copy(creature: Any, name: str) -> Any:
    """Add a copy of the rig as it is shown, without its keys and in a wire skin, for the user to place and pose."""
    obj, scene = creature.rig.armature, creature.id_data
    copy = obj.copy()
    copy.name, copy.hide_render, copy.hide_viewport = f"{creature.name} {name}", True, False
    if animation := copy.animation_data:
        animation.action = None
        for track in animation.nla_tracks[:]:
            animation.nla_tracks.remove(track)
    for mesh in (each for each in surfaces.meshes(obj, scene) if surfaces.is_deformed(each, obj)):
        skin = mesh.copy()
        skin.animation_data_clear()
        skin.name, skin.display_type, skin.hide_render, skin.hide_select = f"{copy.name} Skin", "WIRE", True, True
        kind = "ARMATURE" if mesh.parent_type == "ARMATURE" else "OBJECT"
        skin.parent, skin.parent_type = copy, kind
        skin.matrix_parent_inverse = surfaces.rest_matrix(mesh, obj) @ mesh.matrix_basis.inverted_safe()
        for modifier in skin.modifiers:
            if modifier.type == "ARMATURE" and modifier.object == obj:
                modifier.object = copy
        scene.collection.objects.link(skin)
    scene.collection.objects.link(copy)
    return copy


def _moves(rigged: Rigged, samples: shot.Samples, row: int = 0) -> Any:
    now = samples.world[row % len(samples.world)] @ np.array([samples.pose[name][row] for name in rigged.deform])
    return now @ transforms.inverse(rigged.neutral)


def _samples(creature: Any, rigged: Rigged, source: Any, frame: int | None) -> shot.Samples:
    if source == rigged.obj:
        samples = shot.now(creature) if frame is None else shot.over(creature, [frame])
    else:
        evaluation.require_in_scene(source, creature.id_data)
        if source.mode == "EDIT":
            raise SceneError("is in Edit Mode. Leave it, so that its pose can be read", source)
        with evaluation.stand_in(source, creature.id_data) as copy:
            samples = shot.still(copy, creature.id_data)
        if lacking := [name for name in rigged.deform if name not in samples.pose]:
            raise SceneError(f'has no bone "{lacking[0]}", so it is no copy of "{rigged.obj.name}"', source)
    neutral.check_pose(source, samples, rigged.deform)
    if np.linalg.det(_moves(rigged, samples)[0]) < 0:
        raise SceneError("is mirrored, and no body can turn into its mirror image. Clear its scale", source)
    return samples
