# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a rig beneath a creature's bake: as the animator left it, with the frames that are kept."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from ..blender import fcurves, keyframes, layers, ledger, revisions, stage
from ..blender.evaluation import evaluate, layer_of
from ..blender.wiring import helpers_following
from . import coverage
from .coverage import Coverage

ROTATIONS = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}

Row = tuple[NDArray[np.float32], list[float]]  # the matrices of one frame, and other values


@dataclass(frozen=True)
class Samples:
    """Matrices with a row for each frame, or one row for all."""

    world: NDArray[np.float64]
    pose: dict[str, NDArray[np.float64]]  # in the armature's space
    basis: dict[str, NDArray[np.float64]]  # what the channels hold
    values: dict[str, NDArray[np.float64]] = field(default_factory=dict)  # other properties, by data path


def is_baked(rig: Any) -> bool:
    """Whether the armature is playing a bake of this rig's creature."""
    creature = rig.id_data.path_resolve(rig.path_from_id().rpartition(".")[0])
    claims = coverage.ledger_of(creature).claims if rig.armature else []
    return any(each.owner == coverage.identity(creature) for each in claims)


def has_leftovers(creature: Any) -> bool:
    """Whether the armature is as an unlinked bake left it."""
    if not (obj := creature.rig.armature) or obj.type != "ARMATURE":
        return False
    book = coverage.ledger_of(creature)
    is_pushed = any(each.action == creature.rig.action for each in fcurves.strips(obj.animation_data))
    return bool(book.values and not (book.action or is_pushed))


def now(creature: Any) -> Samples:
    """Return the present pose beneath every bake, with edits that are not keyed."""
    with copy_of(creature) as copy:
        return still(copy, creature.id_data)


def still(copy: Any, scene: Any) -> Samples:
    """Return the pose that a copy in the scene holds. It loses its animation."""
    copy.animation_data_clear()
    return _gather(copy, [_read(evaluate(copy, scene))])


def is_ours(action: Any) -> bool:
    """Whether an action is a bake, a game clip or polish."""
    return any(name in action for name in (*ledger.PROPERTIES, layers.BENEATH))


@contextmanager
def copy_of(creature: Any) -> Iterator[Any]:
    """Lend a copy of the armature in the scene. It has its pose from before any bake, and no keys."""
    obj, scene = creature.rig.armature, creature.id_data
    layer_of(scene).update()
    with stage.double(obj) as copy, helpers_following(obj, copy):
        scene.collection.objects.link(copy)
        for path, value in coverage.ledger_of(creature).values.items():
            revisions.assign(copy, path, value)
        if animation := copy.animation_data:
            animation.use_tweak_mode, animation.use_nla, animation.action = False, False, None
        yield copy


def over(creature: Any, frames: Sequence[float], *, as_played: bool = False) -> Samples:
    """Return what lies beneath the creature's bake, or else what the rig plays."""
    if not as_played:
        return beneath(creature, coverage.read(creature), frames)
    obj = creature.rig.armature
    with stage.double(obj) as copy:
        return played(copy, creature.id_data, frames)


def played(copy: Any, scene: Any, frames: Sequence[float]) -> Samples:
    """Return what a copy of a rig plays. It must be in no scene."""
    return _gather(copy, _play(copy, scene, frames))


def of_clip(
    creature: Any, action: Any, frames: Sequence[float], under: Samples | None = None, slot: int | None = None
) -> Samples:
    """Return what the rig would play with nothing but this action, over its present pose or the one `under`."""
    obj = creature.rig.armature
    with stage.double(obj) as copy, helpers_following(obj, copy):
        for name, basis in under.basis.items() if under else ():
            copy.pose.bones[name].matrix_basis = Matrix(basis[0].tolist())
        fcurves.assign(copy, action, getattr(fcurves.bag(action, slot), "slot_handle", None))
        animation = copy.animation_data
        animation.use_nla = False
        for name, value in fcurves.PLAIN.items():
            setattr(animation, name, value)
        return _gather(obj, _play(copy, creature.id_data, frames))


def beneath(creature: Any, cover: Coverage, frames: Sequence[float], paths: Sequence[str] = ()) -> Samples:
    """Return what lies beneath a bake, with the values of some more properties."""
    obj, scene = creature.rig.armature, creature.id_data
    rows: dict[float, Row] = {}
    layer_of(scene).update()
    sources = {frame: cover.source(frame) for frame in sorted(frames)}
    own = [frame for frame, source in sources.items() if source is None]
    kept = {frame: source for frame, source in sources.items() if source is not None}
    for chosen, replayed in ((own, {}), (list(kept), kept)):
        if chosen:
            with _uncovered(obj, cover, replayed) as copy:
                rows |= dict(zip(chosen, _play(copy, scene, chosen, paths), strict=True))
    return _gather(obj, [rows[frame] for frame in frames], paths)


@contextmanager
def _uncovered(obj: Any, cover: Coverage, sources: dict[float, float]) -> Iterator[Any]:
    """Lend a copy without the bake. In each frame that has a source, it plays what the bakes that stay do there."""
    with stage.double(obj) as copy, helpers_following(obj, copy), ExitStack() as stack:
        if (old := cover.book).action:
            claimed = {path for each in cover.neighbours for path in each.paths if sources}
            paths = {path for path in claimed & cover.paths if exists(obj, path)}
            values = {path: np.array(copy.path_resolve(path), float) for path in paths}  # `obj` may hold polish
            book = revisions.reopen(copy, old, cover.paths if sources else cover.paths | old.settings)
            stack.callback(bpy.data.actions.remove, book.action)
            revisions.erase(book, paths)
            curves, channels = old.curves(), {}
            for path in paths:
                channels[path] = np.tile(values[path], (len(sources), 1))
                for fcurve in curves.get(path, ()):
                    channels[path][:, fcurve.array_index] = [fcurve.evaluate(frame) for frame in sources.values()]
            keyframes.write(copy, np.array(list(sources)), channels)
        yield copy


def exists(obj: Any, path: str) -> bool:
    try:
        obj.path_resolve(path)
    except ValueError:
        return False
    return True


def _play(copy: Any, scene: Any, frames: Sequence[float], paths: Sequence[str] = ()) -> list[Row]:
    with stage.playing(copy, scene, frames) as graphs:
        return [_read(copy.evaluated_get(graph), paths) for graph in graphs]


def _read(evaluated: Any, paths: Sequence[str] = ()) -> Row:
    bones = evaluated.pose.bones
    values = np.empty((2, 16 * len(bones)), np.float32)
    bones.foreach_get("matrix", values[0])
    bones.foreach_get("matrix_basis", values[1])
    matrices = np.concatenate([[np.array(evaluated.matrix_world)], values.reshape(-1, 4, 4).transpose(0, 2, 1)])
    return matrices, [evaluated.path_resolve(path) for path in paths]


def _gather(obj: Any, rows: list[Row], paths: Sequence[str] = ()) -> Samples:
    world, *columns = np.array([matrices for matrices, _ in rows], np.float64).swapaxes(0, 1)
    names = obj.pose.bones.keys()
    pose, basis = (dict(zip(names, part, strict=True)) for part in (columns[: len(names)], columns[len(names) :]))
    return Samples(world, pose, basis, dict(zip(paths, np.array([each for _, each in rows], float).T, strict=True)))


def channel_paths(bone: Any) -> list[str]:
    rotation = ROTATIONS.get(bone.rotation_mode, "rotation_euler")
    return [bone.path_from_id(name) for name in ("location", rotation, "scale")]
