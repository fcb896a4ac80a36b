# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the copy against the scene, and say what the format could not hold."""

from typing import Any

import bpy
import numpy as np

from undula.animation.bones import transforms

from ..blender.evaluation import go_to
from .building import Track
from .geometry import hair
from .geometry.surfaces import Surface
from .geometry.weights import armature_of, skinning
from .puppets import Part, Puppet
from .recording import Recording, shown

NOTICED = 1e-3  # of the creature's size
NO_SURFACES = {"CURVES", "GPENCIL", "GREASEPENCIL", "META", "POINTCLOUD", "VOLUME"}


def omissions(recording: Recording, rests: dict[Any, Surface]) -> list[str]:
    """Return a note for each object that shows something which the copy lacks, and which no gap would reveal."""
    notes, graph = [], bpy.context.evaluated_depsgraph_get()
    parents = {each.parent.original for each in graph.object_instances if each.parent}
    solid = {*rests, *recording.meshes}
    for obj in recording.worlds:
        keys = obj.data.shape_keys.key_blocks if obj in rests and obj in recording.shapes else []
        lost = [each.name for index, each in enumerate(keys) if index and index not in rests[obj].shapes]
        materials = [slot.material for slot in obj.material_slots if slot.material]
        animations = [block.animation_data for each in materials for block in (each, each.node_tree) if block]
        written = hair.systems(obj) if obj in recording.hair else []
        properties = [name for name in recording.changing[obj] if not _is_switch(obj, name)]
        found = {
            "the shape, which is not a mesh,": obj.type in NO_SURFACES and obj not in recording.hair,
            "the line, which has modifiers but no surface,": obj.type == "CURVE" and obj.modifiers and obj not in solid,
            "the hair or particles": any(
                each.type == "PARTICLE_SYSTEM" and each.show_viewport and each not in written for each in obj.modifiers
            ),
            "the instances": obj.instance_type in ("VERTS", "FACES")
            or (obj.library and obj.type == "MESH" and obj in parents),
            "the changes in visibility": obj in recording.blinking,
            "the keys on the materials": any(each and each.action for each in animations),
        } | {f'the shape key "{name}"': True for name in lost}
        found |= {f'the keys on the property "{name}"': True for name in properties}
        if named := [what for what, is_used in found.items() if is_used]:
            notes.append(f'The file lacks {" and ".join(named)} of "{obj.name}".')
    return notes


def _is_switch(obj: Any, name: str) -> bool:
    """Return whether a custom property drives its own armature, so that its effect is in the motion."""
    drivers = obj.animation_data.drivers if obj.type == "ARMATURE" and obj.animation_data else ()
    targets = [target for each in drivers for variable in each.driver.variables for target in variable.targets]
    path = f'["{bpy.utils.escape_identifier(name)}"]'
    return any(each.id in (obj, obj.data) and each.data_path.startswith(path) for each in targets)


def gaps(copies: dict[Any, Any], cast: list[tuple[Puppet, Recording]], tracks: list[Track]) -> dict[Any, float]:
    """Return how far each object's copy strays, as a share of its creature's size, if that is enough to notice."""
    scene: Any = bpy.context.scene
    frames = np.concatenate([track.frames for track in tracks])
    cast = [(puppet, played) for puppet, played in cast if played.checks.keys() & copies.keys()]
    worst, sizes = dict.fromkeys(copies, 0.0), dict.fromkeys(copies, 0.0)
    for row in next((rows for _, played in cast for rows in played.checks.values()), {}):
        go_to(scene, frames[row])
        graph = bpy.context.evaluated_depsgraph_get()
        for puppet, played in cast:
            whole = {}
            for source in (each for each in played.checks if each in copies):
                seen = copies[source].evaluated_get(graph)
                whole[source] = found = transforms.apply(np.array(seen.matrix_world), shown(seen))
                wanted = transforms.apply(
                    puppet.placement[row] @ played.worlds[source][row], played.checks[source][row]
                )
                gap = np.linalg.norm(found - wanted, axis=1).max(initial=0) if found.shape == wanted.shape else np.inf
                worst[source] = max(worst[source], gap)
            size = float(np.linalg.norm(np.ptp(np.concatenate([*whole.values()]), axis=0)))
            sizes |= {source: max(sizes[source], size) for source in whole}
    return {source: gap / sizes[source] for source, gap in worst.items() if gap > NOTICED * sizes[source]}


def note(name: str, format_name: str, gap: float, causes: list[str]) -> str:
    amount = f"is up to {100 * gap:.2g} % of the creature's size" if gap < 1 else "is far"
    if np.isinf(gap):
        amount = "has other vertices, and so differs"
    cause = f" It cannot hold {' or '.join(causes)}." if causes else ""
    remedy = (
        "Take a member out to export its exact surface." if format_name == "Alembic" else "Alembic holds any surface."
    )
    return f'In {format_name}, "{name}" {amount} from what plays.{cause} {remedy}'


def suspects(part: Part, rig: Any, most_weights: int | None, shear: float) -> list[str]:
    """Return what the object uses that no skin in a file can do."""
    obj, armature = part.source, armature_of(part.source, rig)
    modifiers = [each for each in obj.modifiers if each.show_viewport]
    skins = skinning(obj, armature)
    later = modifiers[modifiers.index(skins[0]) + 1 :] if skins else modifiers if armature else []
    keys = getattr(obj.data, "shape_keys", None)
    bones = armature.data.bones if armature else ()
    found = {
        "bendy bones": any(bone.use_deform and bone.bbone_segments > 1 for bone in bones),
        "Preserve Volume": any(each.use_deform_preserve_volume for each in skins),
        "a mask on the Armature modifier": any(each.vertex_group for each in skins),
        "the shear that uneven scale gives a bone": shear > NOTICED,
        f"more than {most_weights} weights on a vertex": most_weights and max(map(len, part.weights)) > most_weights,
        "absolute shape keys": keys and not keys.use_relative,
    } | {f'the modifier "{each.name}" after the armature': True for each in later}
    named = [cause for cause, is_used in found.items() if is_used]
    return named or [f'what the modifier "{each.name}" changes over time' for each in modifiers if each not in skins]
