# SPDX-License-Identifier: GPL-3.0-or-later
"""Write one file, from a clean copy of what plays."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..blender.evaluation import go_to
from ..blender.unkeyed import scene_kept
from ..errors import SceneError
from . import building, engines, losses, members, playback, puppets, recording
from .building import Track
from .engines import Engine
from .formats import Format
from .geometry import surfaces, weights
from .geometry.surfaces import Surface
from .puppets import Puppet
from .recording import Clip, Floats, Recording
from .stage import Stage, staged

MOST_CACHED = 5_000_000  # vertices of a school, over all frames. Each takes about 150 bytes of memory


@dataclass(frozen=True)
class Choices:
    format: Format
    engine: Engine | None
    all_bones: bool


def write(creature: Any, rigs: list[Any], clips: list[Clip], path: Path, choices: Choices) -> list[str]:
    """Write the creature's rig, or those of its school. Return what the user should know of the file."""
    scene, kind, engine = creature.id_data, choices.format, choices.engine
    groups = members.of_each(rigs, scene)
    objects = list(dict.fromkeys(obj for group in groups for obj in group))
    vertices = sum(len(obj.data.vertices) for obj in objects if obj.type == "MESH")
    if len(rigs) > 1 and vertices * (clips[0].last - clips[0].first) > MOST_CACHED:
        kind = replace(kind, is_cache=False)  # the exporter then samples skins, as it writes
    metres = scene.unit_settings.scale_length if scene.unit_settings.system != "NONE" else 1.0
    unit = (engine.fbx_unit if engine else metres) if kind.name == "FBX" else 1.0
    with scene_kept(scene), ExitStack() as scratch:
        with playback.watching(objects, scene), playback.hair_in_full(objects if kind.holds_curves else []):
            recordings = list(map(recording.record(objects, clips, kind, scratch).of, groups))
            frames, made = np.concatenate([clip.frames(kind.per_frame) for clip in clips]), []
            rests: dict[Any, Surface] = {}
            for played in recordings:
                _require_motion(played)
                rests |= _rests(played, frames, scratch)
                made.append(puppets.in_unit(_puppet(creature, played, rests, choices), metres / unit))
        cast = list(zip(puppets.bound_alike(made) if len(made) > 1 else made, recordings, strict=True))
        notes = [note for played in recordings for note in losses.omissions(played, rests)]
        tracks = _tracks(clips, recordings[0], kind.per_frame)
        # Once on the stage, the user's objects and scene go by other names.
        names = {block: block.name for obj in objects for block in (obj, obj.data) if block}
        with staged(scene.name, names) as stage:
            stage.scene.render.fps, stage.scene.render.fps_base = scene.render.fps, scene.render.fps_base
            stage.scene.unit_settings.scale_length = unit
            stage.scene.frame_end, stage.scene.frame_start = int(tracks[-1].frames[-1]), int(tracks[0].frames[0])
            notes += _build(stage, cast, rests, tracks, choices, metres / unit)
            go_to(stage.scene, stage.scene.frame_start)
            takes, z_up = bool(engine or clips[0].strip), bool(engine and engine.fbx_z_up)
            return notes + kind.write(path, takes=takes, z_up=z_up, rigs=len(rigs))


def _puppet(creature: Any, played: Recording, rests: dict[Any, Surface], choices: Choices) -> Puppet:
    puppet = puppets.make(played.rig, played, rests)
    if engine := choices.engine:
        puppet = engines.rooted(puppet, creature, played.rows, engine, choices.format.name)
    if not choices.all_bones:
        puppet = engines.trimmed(puppet, played.rig, next(iter(puppet.tree)) if engine else creature.rig.root_bone)
    return puppet


def _rests(played: Recording, frames: Floats, scratch: ExitStack) -> dict[Any, Surface]:
    """Return the surfaces that are to be skinned, each from the first frame in which it has the most vertices."""
    rig, scene, found = played.rig, bpy.context.scene, {}
    assert scene is not None
    for obj in (each for each in played.checks if each not in played.meshes):
        counts = {row: len(points) for row, points in played.checks[obj].items()}
        if (frame := frames[max(counts, key=counts.__getitem__)]) != scene.frame_current_final:
            go_to(scene, frame)
        found[obj] = surfaces.at_rest(obj, weights.armature_of(obj, rig), scratch)
    return found


def _build(
    stage: Stage,
    cast: list[tuple[Puppet, Recording]],
    rests: dict[Any, Surface],
    tracks: list[Track],
    choices: Choices,
    factor: float,
) -> list[str]:
    """Return a note for each skin that strays from what played."""
    built, kind = [_add(stage, *each, rests, tracks, choices, factor) for each in cast], choices.format
    gaps = losses.gaps({source: copy for copies, _ in built for source, copy in copies.items()}, cast, tracks)
    return [
        losses.note(
            stage.names[part.source], kind.name, gap, losses.suspects(part, played.rig, kind.most_weights, shear)
        )
        for (puppet, played), (_, shear) in zip(cast, built, strict=True)
        for part in puppet.parts
        if (gap := gaps.get(part.source))
    ]


def _add(
    stage: Stage,
    puppet: Puppet,
    played: Recording,
    rests: dict[Any, Surface],
    tracks: list[Track],
    choices: Choices,
    factor: float,
) -> tuple[dict[Any, Any], float]:
    """Return the copy of each skinned object, and the most shear that the bones leave out."""
    rig, kind, copies = played.rig, choices.format, {}
    name = choices.engine.armature if choices.engine else None
    armature, shear = building.add_armature(stage, puppet, tracks, rig, name)
    if kind.name == "USD" and tracks[0].usd_name:
        building.name_for_usd(stage, armature, tracks[0].usd_name)
    for source, meshes in played.meshes.items():
        building.add_cache(stage, armature, puppet, source, played.worlds[source], meshes)
    for part in puppet.parts:
        surface = rests.get(part.source)
        if surface is None:
            building.add_prop(stage, armature, puppet, part, factor, kind.holds_curves)
            continue
        copies[part.source] = copy = building.add_skin(stage, armature, puppet, part, surface, kind.most_weights)
        if surface.shapes:
            building.key_shapes(stage, copy, played.shapes[part.source][:, list(surface.shapes)], tracks)
    for source in sorted(played.hair, key=lambda each: each.type != "CURVES"):  # an object has first call on its name
        for title, curves in played.hair[source].items():
            building.add_cache(stage, armature, puppet, source, played.worlds[source], curves, title)
    return copies, shear


def _tracks(clips: list[Clip], played: Recording, per_frame: int) -> list[Track]:
    """Lay the clips one after another. The first keeps its frames, but a scene's range cannot begin before 0."""
    tracks, start = [], max(clips[0].first, 0)
    for clip, rows in zip(clips, played.rows, strict=True):
        tracks.append(Track(clip.name, rows, clip.frames(per_frame) - clip.first + start, clip.usd_name))
        start += clip.last - clip.first + 2
    return tracks


def _require_motion(played: Recording) -> None:
    """Refuse a still, unless keys ask for one."""
    rig = played.rig
    samples = (*played.worlds.values(), *played.poses.values(), *played.shapes.values())
    is_keyed = playback.keyed_span(rig, None) or playback.game_clips(rig)
    if not (is_keyed or any(np.ptp(each, axis=0).max() > 1e-6 for each in samples)):
        raise SceneError("does not move in the scene's frames. Solve first", rig)
