# SPDX-License-Identifier: GPL-3.0-or-later
"""Read a wiggle frame by frame, and key the travel that it causes.

Points that slide along the line count as stretching only if the creature is Stretchy. Tilt, bone roll and simulations
are not read, and objects that only Geometry Nodes name are left behind.

The wiggle is read with its shape keys, hooks, drivers, IK and NLA strips. A quick one is read up to eight times a
frame, until the travel's estimated error is under 0.5 %. Of the body's settings, only Grip, Shape, Stretchy, Flatness,
Space and Plane count. If the body and its controls have a parent, such as a boat, the body crawls relative to that.
Of a whole skeleton, every bone that holds skin counts, whatever its role and its range.
"""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

import undula
from undula.animation.bones import transforms
from undula.animation.travel import FEEBLE, NOWHERE, Carriage, carry, carry_skeleton, distance, stride
from undula.geometry import polyline

from ..armature import shot, skeleton
from ..armature.rig_pose import check_pose, may_leave_plane
from ..baking import playback
from ..blender import ledger, revisions
from ..blender.evaluation import frame_kept, go_to, read_matrix, require_in_scene
from ..blender.keyframes import MOST_FRAMES
from ..errors import NotSolvedError, SceneError
from ..reading import curves, models
from ..reading.messages import reworded
from ..settings import UP, Creature, is_in_air, is_whole
from ..skeletons.reading import scan
from ..skeletons.rigged import Rigged
from . import carrier, dependencies

Floats = NDArray[np.float64]
STRAY = 0.01  # body lengths
TRIALS = 5  # frames
VERDICT = "This cycle gets"
FOR_A_CHAIN = "Let the wave run from head to tail, or give the creature a route and press Solve."
FOR_A_SKELETON = (
    "Most hand-made cycles are like that. Press Back on the Spot, give the creature a route and press Solve. "
    "As the Own Cycle, your action then plays on the bones that do not swim."
)


def bake_travel(creature: Creature) -> undula.Motion:
    """Key the travel that the animation of the creature's armature, or else its start curve, causes.

    The keys go on a parent, in the scene's frame range and in place of the last ones.
    """
    check(creature)
    scene: Any = creature.id_data
    obj, span = wiggler(creature), np.arange(scene.frame_start, scene.frame_end + 1)
    if old := carrier.of(obj):
        revisions.check(old)
    rigged = scan(creature) if is_whole(creature) else None
    with frame_kept(scene):
        go_to(scene, scene.frame_start)
        ground, riders = dependencies.common_parent(dependencies.connected(obj, scene), scene, old)
        for each in riders:
            _require_movable(each)
        offsets = {each: carrier.offset(each, old) for each in riders}
        level = np.array(read_matrix(ground, scene) if ground else Matrix(), np.float64)
        with _on_trial(offsets, old, ground, scene) as stand:
            carriage = _carriage(creature, rigged, span, stand, level)

        if old and old.parent != ground:
            carrier.unload(old)
        length, places = polyline.length(carriage.spine) / transforms.size(level), carriage.seated(level)
        empty = old or carrier.add(obj, scene, 0.15 * length)
        back, warnings = carrier.key(empty, ground, span, places)
        measure = partial(playback.of_object, empty, scene, span, places, length)
        warnings += playback.verify(empty, ledger.playing(empty), measure)
        for each, offset in offsets.items():
            carrier.set_parent(each, empty, back @ offset)
    names = ", ".join(each.name for each in riders[:4]) + (" and more" if len(riders) > 4 else "")
    note = f'The body travels {distance(carriage.motion):.2f} of its lengths. "{empty.name}" carries {names}.'
    verdict = _verdict(carriage.motion)
    creature.warnings = "\n".join(warnings + verdict)
    return dataclasses.replace(carriage.motion, notes=(*carriage.motion.notes, *verdict, note))


def _verdict(motion: undula.Motion) -> list[str]:
    if (gain := stride(motion)) >= (FEEBLE if motion.skeleton else NOWHERE):  # a worm in water is slow by nature
        return []
    where, advice = (
        "nowhere" if gain < NOWHERE else "almost nowhere",
        FOR_A_SKELETON if motion.skeleton else FOR_A_CHAIN,
    )
    return [f"{VERDICT} {where}: {gain:.2f} body lengths a beat, where a fish makes about 0.6. {advice}"]


def clear_travel(creature: Creature) -> None:
    """Put the wiggle back on the spot."""
    if empty := carrier.of(wiggler(creature)):
        for each in (empty, *empty.children):
            _require_movable(each)
        revisions.check(empty)
        creature.warnings = "\n".join(carrier.remove(empty))


def wiggler(creature: Creature) -> Any:
    return creature.rig.armature or creature.start


def check(creature: Creature) -> None:
    """Raise SceneError for the faults that show without reading a frame."""
    scene: Any = creature.id_data
    if is_in_air(creature):
        raise SceneError("No wiggle pushes a body along in the air. Choose In Water, or Fix a Jump")
    if is_whole(creature):
        skeleton.require(creature)
    if wiggler(creature) is None:
        raise SceneError("Pick your animated curve as Start, or your armature under Creature")
    require_in_scene(wiggler(creature), scene)
    if creature.rig.armature:
        skeleton.check(creature)
    count = scene.frame_end - scene.frame_start + 1
    if not 2 <= count <= MOST_FRAMES:
        raise SceneError(f"The scene's frame range must have from 2 to {MOST_FRAMES} frames, and has {count}")
    if wiggler(creature).mode == "EDIT":
        raise SceneError("is in Edit Mode, where its animation does not play. Leave it", wiggler(creature))


def _require_movable(obj: Any) -> None:
    if obj.library or (obj.override_library and obj.override_library.is_system_override):
        raise SceneError("is linked, so it cannot be moved. Make an editable library override of it", obj)


@contextmanager
def _on_trial(offsets: dict[Any, Matrix], old: Any, ground: Any, scene: Any) -> Iterator[Any]:
    """Lend an empty that holds the riders with no travel, neither the last bake's nor the ground's."""
    stand = bpy.data.objects.new("Stand", None)
    try:
        scene.collection.objects.link(stand)
        with carrier.parents_kept({*offsets, *(old.children if old else ())}):
            if old and old.parent != ground:
                carrier.unload(old)
            for each, offset in offsets.items():
                carrier.set_parent(each, stand, offset)
            yield stand
    finally:
        bpy.data.objects.remove(stand)


def _carriage(creature: Creature, rigged: Rigged | None, span: NDArray[np.int_], stand: Any, level: Floats) -> Carriage:
    obj, up = wiggler(creature), UP[creature.plane]
    read = partial(_read_bones, creature, rigged) if rigged else partial(_read, creature)
    stand.matrix_basis = Matrix(level.tolist())
    in_space = None if creature.space == "AUTO" and may_leave_plane(creature) else creature.space == "SPACE"
    try:
        if rigged:
            carriage = carry_skeleton(read, span.astype(float), rigged.skeleton)
        else:
            model, medium = models.read(creature), models.medium(creature)
            carriage = carry(read, span.astype(float), model, up and np.array(up), in_space, medium)
    except undula.InputError as error:
        if error.key == "medium":
            raise SceneError("wiggles in space, where nothing can sidewind. Untick Sidewind", obj) from None
        raise SceneError(f"{reworded(error.cause)} (frames {span[0]} to {span[-1]})", obj) from None
    if not carriage.motion.solved:
        raise NotSolvedError(carriage.motion)
    # Only a trial shows whether the wiggle depends on where the body is.
    for row in np.unique(np.linspace(0, len(span) - 1, TRIALS + 1).round().astype(int))[1:]:
        stand.matrix_basis = Matrix((carriage.moves[row] @ level).tolist())
        if carriage.strays(row, read(span[[row]])[0]) > STRAY:
            cause = "does not keep its wiggle when it is moved: a constraint, driver or modifier ties it to the world"
            raise SceneError(f"{cause}. Set that to local space, or bake it to keys", obj)
    return carriage


def _read_bones(creature: Creature, rigged: Rigged, times: NDArray[Any]) -> list[Floats]:
    """Return what takes each bone from its neutral pose, at each of these times."""
    samples = shot.over(creature, times.tolist(), as_played=True)
    placed = samples.world[:, None] @ np.stack([samples.pose[name] for name in rigged.deform], axis=1)
    if not np.isfinite(placed).all():
        raise SceneError("has a transform or a pose that is not a number", rigged.obj)
    if not transforms.size(placed[0, 0]) > 0:
        raise SceneError(f'has no size in frame {times[0]:g}, where "{rigged.deform[0]}" is scaled to 0', rigged.obj)
    return list(placed @ transforms.inverse(rigged.neutral))


def _read(creature: Creature, times: NDArray[Any]) -> list[Floats]:
    """Return the centre line, head first, at each of these times."""
    scene: Any = creature.id_data
    if creature.rig.armature:
        bones, samples = skeleton.read(creature), shot.over(creature, times.tolist(), as_played=True)
        rest = transforms.inverse(
            np.array([bones.obj.data.bones[name].matrix_local for name in bones.spine], np.float64)
        )
        moves = samples.world[:, None] @ np.stack([samples.pose[name] for name in bones.spine], axis=1) @ rest
        lines = [transforms.deformed(bones.joints, each) for each in moves]
        for line in lines:
            check_pose(bones.obj, line)
        return lines
    lines = []
    for time in times.tolist():
        go_to(scene, time)
        try:
            lines.append(curves.read_curve(creature.start, scene=scene)[:: -1 if creature.swap_start else 1])
        except SceneError as error:
            error.args = (f"{error} (frame {time:g})",)
            raise
    return lines
