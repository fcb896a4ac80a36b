# SPDX-License-Identifier: GPL-3.0-or-later
"""From a creature to files that move.

Actions, NLA strips, constraints, drivers and parents all count. A file is written whole or not at all.
"""

import os
import warnings
from pathlib import Path
from typing import Any

import bpy

from .. import skin
from ..baking import keyed_curves
from ..blender import layers
from ..errors import SceneError
from ..schooling import members as school
from ..schooling.outcome import shortened
from ..settings import Creature, packing
from . import copying, formats, members, playback
from .drafts import drafts_of
from .engines import ENGINES, Engine
from .recording import Clip


def write(
    creature: Creature,
    path: str | os.PathLike[str],
    *,
    clips: bool = False,
    engine: str | None = None,
    all_bones: bool | None = None,
) -> list[Path]:
    """Write the creature as it plays, in the format that the suffix names, and return the files.

    A school's members go in one file, with one animation.
    With `clips`, write its game set instead. `engine` is "UNREAL", "UNITY" or "GODOT", and places and names things
    as that expects. Bones that deform and carry nothing are left out for an engine or a school, unless `all_bones`.
    A creature that is baked as a curve is given a body first. What the format cannot hold is a UserWarning.
    Raises SceneError, and then no file has changed.
    """
    files, notes = write_with_notes(creature, path, clips=clips, engine=engine, all_bones=all_bones)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return files


def write_with_notes(
    creature: Creature, path: str | os.PathLike[str], *, clips: bool, engine: str | None, all_bones: bool | None
) -> tuple[list[Path], list[str]]:
    file = Path(bpy.path.abspath(os.fspath(path))).absolute()
    kind = formats.format_of(file)
    if engine not in (None, "NONE", *ENGINES):
        raise SceneError(f"The engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    target = ENGINES.get(engine or "")
    check(creature, clips=clips)
    is_school = creature.school.enabled and not clips
    if is_school and target:
        raise SceneError("An Engine places one creature with root motion. Export a school with none, or its Game Set")
    choices = copying.Choices(kind, target, not (target or is_school) if all_bones is None else all_bones)
    strips, files = playback.game_clips(creature.rig.armature) if clips else {}, [file]
    if clips and not kind.holds_clips:
        files = [file.with_stem(f"{file.stem}_{bpy.path.clean_name(action.name)}") for action in strips]
    with drafts_of(files) as drafts:
        if not (creature.rig.armature or is_school):
            skin.add_body(creature)
        rigs = _rigs(creature, clips)
        found = [_game_clip(strip, target) for strip in strips.values()] or [_shot(creature, rigs, target)]
        lots = [found] if len(files) == 1 else [[each] for each in found]
        notes = [copying.write(creature, rigs, lot, draft, choices) for lot, draft in zip(lots, drafts, strict=True)]
    notes += [] if clips or is_school else [_cut_short(creature)]
    said = list(dict.fromkeys(note for each in notes for note in each))
    return files, shortened(said) if is_school else said


def check(creature: Creature, *, clips: bool = False) -> None:
    """Raise SceneError if the file would be a still, or empty."""
    scene: Any = creature.id_data
    rig = next(iter(_rigs(creature, clips)), None)
    if scene != bpy.context.scene:
        raise SceneError(f'Switch to the scene "{scene.name}" first: Blender exports only the current one')
    if bpy.context.mode not in ("OBJECT", "POSE"):
        raise SceneError("Switch to Object Mode first")
    if clips and not playback.game_clips(rig):
        raise SceneError("Make a game set first")
    if creature.school.enabled and not rig:
        raise SceneError("The school has no members. Solve first")
    moves = playback.keyed_span(rig, None) or playback.may_move(rig) if rig else keyed_curves.last_bake(creature)
    if not (clips or moves):
        raise SceneError("Solve first")
    if rig and scene not in rig.users_scene:
        raise SceneError("was deleted, or is not in this scene", rig)
    if rig and not any(obj.type == "MESH" for obj in members.of(rig, scene)):
        raise SceneError("moves no mesh, so there would be nothing to see. Skin one to it", rig)


def _rigs(creature: Creature, clips: bool) -> list[Any]:
    """A school's game set is its model's."""
    return school.of(creature) if creature.school.enabled and not clips else [creature.rig.armature]


def _shot(creature: Creature, rigs: list[Any], engine: Engine | None) -> Clip:
    scene: Any = creature.id_data
    first, last = scene.frame_start, scene.frame_end
    if ends := [end for rig in rigs for end in playback.keyed_span(rig, creature.rig.action) or ()]:
        first, last = (
            round(pick(ends) * scene.render.frame_map_new / scene.render.frame_map_old) for pick in (min, max)
        )
    if len(rigs) > 1:
        return Clip(scene.name, first, last)
    if not engine:
        action = (player := layers.player(rigs[0].animation_data)) and player.action
        return Clip(scene.name, first, last, usd_name=action and action.name)
    loops = bool(creature.solution) and packing.unpack(creature.solution)[0].periodic
    name = _named(creature.name, engine.loop_suffix if loops else "")
    return Clip(name, first, last, usd_name=name)


def _cut_short(creature: Creature) -> list[str]:
    """Tell of a manual range that leaves out part of the bake. It outlives a Retime, so it is easily forgotten."""
    bake, animation = creature.rig.action, layers.player(creature.rig.armature.animation_data)
    if not (bake and bake.use_frame_range and animation and animation.action == bake):
        return []
    (first, last), keyed = bake.frame_range, bake.curve_frame_range
    if first <= keyed[0] and keyed[1] <= last:
        return []
    return [f'The Manual Frame Range of "{bake.name}" leaves out its keys outside frames {first:g} to {last:g}.']


def _game_clip(strip: Any, engine: Engine | None) -> Clip:
    first, last = strip.action.frame_range
    name = _named(strip.action.name, engine.loop_suffix if engine else "")
    return Clip(name, round(first), round(last), strip, name if engine else None)


def _named(name: str, suffix: str) -> str:
    """Blender would cut a long name at its end, which is what tells clips apart and makes them loop."""
    return (name + suffix).encode()[-63:].decode(errors="ignore")
