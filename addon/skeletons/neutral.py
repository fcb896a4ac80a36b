# SPDX-License-Identifier: GPL-3.0-or-later
"""The pose that a skeleton rests in. It is stored, since the rig's own changes with the frame and with each bake."""

import base64
import json
import zlib
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from undula.animation.bones import transforms
from undula.animation.rigging import poses
from undula.animation.skeletons import falls

from ..armature import coverage, shot
from ..blender import evaluation, fcurves, layers
from ..errors import SceneError
from ..settings import is_in_air

Floats = NDArray[np.float64]
FRAMES = 24  # that stand for a clip
NO_SIZE = "is scaled to zero, so it has no body to swim with. Give it a scale"


class Stored(NamedTuple):
    names: list[str]
    world: Floats
    rest: Floats  # by which a bone is known under a new name, and an edit of the armature is noticed
    basis: Floats
    pose: Floats


def take(creature: Any) -> None:
    """Store the pose that the rig has now, beneath any bake."""
    _store(creature, shot.now(creature))


def read(creature: Any) -> shot.Samples:
    """Return the neutral pose, where the rig stood when that was taken, but at the size that it has now."""
    obj = creature.rig.armature
    if (stored := stored_in(creature)) is None:
        _store(creature, *(_standing(creature) if is_in_air(creature) else (_first(creature), None)))
    elif stored.names != obj.pose.bones.keys() or not np.array_equal(stored.rest, _rests(obj)):
        new = renamed(creature)
        bases = {new.get(name, name): basis for name, basis in zip(stored.names, stored.basis, strict=True)}
        _store(creature, _posed(creature, bases), stored.world)
    stored = _unpacked(creature.neutral_pose)
    world, now = stored.world, np.array(evaluation.read_matrix(obj, creature.id_data), np.float64)
    check_scale(obj, now)
    if np.linalg.det(now) * np.linalg.det(world) < 0:  # it was mirrored since
        world = now
    elif abs((growth := transforms.size(now) / transforms.size(world)) - 1) > 1e-4:
        world = world @ np.diag([growth, growth, growth, 1])
    pose, basis = (dict(zip(stored.names, each[:, None], strict=True)) for each in (stored.pose, stored.basis))
    return shot.Samples(world[None], pose, basis)


def stored_in(creature: Any) -> Stored | None:
    try:
        return _unpacked(creature.neutral_pose)
    except (ValueError, KeyError, TypeError, zlib.error):
        return None


def renamed(creature: Any) -> dict[str, str]:
    """Return the new names of the bones that have another since the pose was stored, and are in the same place."""
    obj, stored, found = creature.rig.armature, stored_in(creature), {}
    if stored:
        known = set(stored.names)
        strangers = {bone.name: np.array(bone.matrix_local) for bone in obj.data.bones if bone.name not in known}
        for name, rest in zip(stored.names, stored.rest, strict=True) if strangers else ():
            same = (new for new, matrix in strangers.items() if np.allclose(matrix, rest, rtol=1e-4, atol=1e-4))
            if name not in obj.data.bones and (new := next(same, None)):
                found[name] = new
                del strangers[new]
    return found


def check_scale(obj: Any, world: Floats) -> None:
    if not np.isfinite(world).all():
        raise SceneError("has a transform that is not a number", obj)
    if not transforms.size(world) > 0:
        raise SceneError(NO_SIZE, obj)
    if not transforms.is_even(world):
        raise SceneError("is not scaled evenly, so its bones would shear as they turn. Apply its scale", obj)


def check_pose(obj: Any, samples: shot.Samples, names: list[str]) -> None:
    """Raise SceneError unless these bones have a place and a size."""
    check_scale(obj, samples.world[0])
    for name in names:
        if not np.isfinite(samples.pose[name]).all():
            raise SceneError(f'has a bone, "{name}", whose pose is not a number', obj)
        if not transforms.size(samples.pose[name][0]) > 0:
            raise SceneError(f'has a bone, "{name}", that is scaled to zero. Give it a scale in Pose Mode', obj)


def _first(creature: Any) -> shot.Samples:
    """Return the pose that the rig shows. One frame of a clip, which an import plays, would be lopsided."""
    obj, now = creature.rig.armature, shot.now(creature)
    check_pose(obj, now, [bone.name for bone in obj.data.bones if bone.use_deform])
    own = coverage.ledger_of(creature).own
    strips = [each for each in layers.lower_strips(obj.animation_data) if not shot.is_ours(each.action)]
    ends = [*own.frame_range] if own and fcurves.bag(own, None) else []
    ends = ends or [frame for each in strips for frame in (each.frame_start, each.frame_end)]
    if not ends:
        return now
    played = shot.over(creature, np.linspace(min(ends), max(ends), FRAMES, endpoint=False).tolist())
    bases = np.stack([*played.basis.values()], axis=1), np.concatenate([*now.basis.values()])
    if not all(np.isfinite(each).all() for each in bases):
        return now
    return _posed(creature, dict(zip(now.basis, poses.middle(*bases), strict=True)))


def _standing(creature: Any) -> tuple[shot.Samples, Floats]:
    """Return the rest pose at the bones' present sizes, and a matrix that stands it upright.

    A rig that is to fly may be shown tucked or upside down, which would tell wrongly which way its knees bend.
    """
    obj, now = creature.rig.armature, shot.now(creature)
    check_pose(obj, now, [bone.name for bone in obj.data.bones if bone.use_deform])
    bases = {name: np.diag([*np.linalg.norm(each[0, :3, :3], axis=0), 1]) for name, each in now.basis.items()}
    return _posed(creature, bases), falls.upright(now.world[0])


def _posed(creature: Any, bases: dict[str, Floats]) -> shot.Samples:
    with shot.copy_of(creature) as copy:
        for bone in copy.pose.bones:
            if bone.name in bases:
                bone.matrix_basis = Matrix(bases[bone.name].tolist())
        return shot.still(copy, creature.id_data)


def _rests(obj: Any) -> Floats:
    return np.array([bone.bone.matrix_local for bone in obj.pose.bones], np.float64)


def _store(creature: Any, samples: shot.Samples, world: Floats | None = None) -> None:
    obj = creature.rig.armature
    check_pose(obj, samples, [bone.name for bone in obj.data.bones if bone.use_deform])
    world = samples.world[0] if world is None else world
    matrices = np.concatenate([[world], _rests(obj), *samples.basis.values(), *samples.pose.values()])
    packed = base64.b64encode(zlib.compress(matrices.astype("<f4").tobytes())).decode()
    new = renamed(creature)
    creature.neutral_pose = json.dumps({"armature": obj.name, "names": list(samples.pose), "matrices": packed})
    for row in creature.bones if new else ():  # now or never, since the old names are forgotten
        row.fill(name=new.get(row.name, row.name), partner=new.get(row.partner, row.partner))


@lru_cache(maxsize=16)
def _unpacked(text: str) -> Stored:
    document = json.loads(text)
    values = np.frombuffer(zlib.decompress(base64.b64decode(document["matrices"])), "<f4").astype(np.float64)
    rest, basis, pose = values[16:].reshape(3, len(document["names"]), 4, 4)
    return Stored(document["names"], values[:16].reshape(4, 4), rest, basis, pose)
