# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's looks, lifts, glides and banks, as the library's `Acting`. They are read for each bake."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation import entering
from undula.animation.acting.banks import Tilt
from undula.animation.acting.clearance import Balls, Hull
from undula.animation.acting.glides import SHORTEST
from undula.animation.acting.layer import Acting
from undula.animation.acting.looks import Look
from undula.animation.bones import transforms
from undula.media import load_of

from ..armature.rig_pose import RigPose
from ..blender import evaluation, keyframes, stage
from ..blender.units import fps_of
from ..errors import SceneError
from ..settings import Creature, is_in_air
from ..skeletons.rigged import Rigged
from . import curves, lifts, obstacles, thickness, tilt, timeline

RADII = 33


def check(creature: Creature) -> None:
    """Raise SceneError for the faults that show without reading an object."""
    if is_in_air(creature):
        return
    scene: Any = creature.id_data
    if target := creature.look_at:
        evaluation.require_in_scene(target, scene)
        if target in (creature.baked, creature.rig.armature):
            raise SceneError("is the creature itself. Pick another object to look at", target)
    for glide in creature.glides:
        if not creature.frame_start <= glide.frame_start <= glide.frame_end - SHORTEST <= creature.frame_end - SHORTEST:
            raise SceneError(
                f"The glide from frame {glide.frame_start} to {glide.frame_end} must last {SHORTEST} frames or more, "
                f"within frames {creature.frame_start} to {creature.frame_end}"
            )


def read(
    creature: Creature, rig: RigPose | Rigged | None, motion: undula.Motion, model: undula.Model
) -> tuple[Acting | None, list[str]]:
    """Return None if no acting is asked for, and notes on what is left out."""
    if motion._air:  # any of it would break the momentum
        return None, []
    scene: Any = creature.id_data
    first, is_chain = rig if isinstance(rig, RigPose) else None, not motion.skeleton
    loop_height = creature.loop_height / 100 if load_of(motion.medium) else 0
    swims, has_lifts, looks = (
        not (creature.ground or load_of(motion.medium)),
        is_chain and lifts.holds_a_pose(motion),
        is_chain and creature.look_at,
    )
    notes = ["Glides are left out on a ground, where the body would skate."] * (bool(creature.glides) and not swims)
    notes += ["Look At is left out, since it needs a chain's neck."] * (bool(creature.look_at) and not is_chain)
    glides = [
        (each.frame_start - creature.frame_start, each.frame_end - creature.frame_start) for each in creature.glides
    ]
    rolls = _tilt(creature) if swims and creature.use_tilt and creature.kind == "FOLLOW" and creature.path else None
    if not (looks or has_lifts or loop_height or rolls or (swims and (glides or creature.bank))):
        return None, notes
    frames = timeline.frames(creature, loop=timeline.comes_round(creature, motion))
    radii = model.radii(np.linspace(0, 1, RADII))
    acting = Acting(
        frames=len(frames),
        fps=fps_of(scene),
        first_frame=creature.frame_start,
        glides=glides * swims,
        is_end_free=creature.kind != "REACH" or bool(creature.target and creature.target.type == "EMPTY"),
        lies=_lies(creature, first),
        loop_height=loop_height,
        bank=creature.bank * swims,
        tilt=rolls,
        look=_look(creature, first, frames) if looks else None,
        thickest=float(radii.max()),
    )
    if has_lifts and all(key.pose for key in creature.key_poses):
        try:
            acting = dataclasses.replace(acting, lifts=lifts.read(creature, first, motion))
        except SceneError as error:  # a solved motion can be retimed without its curves
            notes.append(f"No lift of a key pose is acted: {error}.")
    if creature.ground and (acting.look or acting.lifts):
        evaluation.require_in_scene(creature.ground, scene)
        acting = dataclasses.replace(acting, ground=obstacles.read_ground(creature))
    if creature.obstacles:
        hull = _hull(creature, first, motion, radii)
        acting = dataclasses.replace(acting, obstacles=obstacles.read_still(creature), hull=hull)
    return acting, notes


def _lies(creature: Creature, first: RigPose | None) -> tuple[bool, bool]:
    """Whether a sidewinder begins at rest or in a pose that was given, and whether it ends so."""
    is_posed = first and (creature.rig.match_shot or not entering.lies_at_rest(first.posed, first.rest))
    eases = creature.kind != "CHASE"
    return (
        bool(creature.start or is_posed or (eases and creature.ease_in)),
        bool(creature.kind == "REACH" or (eases and creature.ease_out)),
    )


def _look(creature: Creature, first: RigPose | None, frames: NDArray[np.int_]) -> Look:
    scene: Any = creature.id_data
    obj = creature.look_at
    strengths = np.broadcast_to(keyframes.read(creature, "look", frames) or creature.look, frames.shape)
    if not np.isfinite(strengths).all():
        raise SceneError(f'A key on Look of "{creature.name}" is not a number')
    if stage.is_alone(obj):
        targets = np.tile(evaluation.read_matrix(obj, scene).translation[:], (len(frames), 1))
    else:
        targets = stage.worlds(obj, scene, frames.tolist())[:, :3, 3]
    if not np.isfinite(targets).all():
        raise SceneError("has a transform that is not a number", obj)
    return Look(
        targets.astype(np.float64),
        strengths.clip(0, 1),  # a curve can overshoot its keys
        height=creature.look_height / 100,
        neck=creature.look_neck / 100,
        skull=first.lengths[0] / first.lengths.sum() if first else 0.0,
        limit=np.radians(creature.look_limit),
    )


def _hull(
    creature: Creature, first: RigPose | None, motion: undula.Motion, radii: NDArray[np.float64]
) -> Hull | Balls | None:
    if motion.skeleton:
        return Balls(motion.skeleton) if any(len(bone.balls) for bone in motion.skeleton.bones) else None
    if first is None:
        return Hull.of_tube(radii)
    skin = transforms.apply(first.rest_to_world, thickness.own_points(creature, first))
    return Hull.of_skin(first.rest, first.up, skin)


def _tilt(creature: Creature) -> Tilt | None:
    scene: Any = creature.id_data
    if scene not in creature.path.users_scene:
        return None
    rolls = tilt.read_rolls(creature.path, scene, swap=creature.swap_path)
    if rolls is None:
        return None
    path = curves.read_curve(creature.path, scene=scene, as_path=True)[:: -1 if creature.swap_path else 1]
    return Tilt(path, rolls)
