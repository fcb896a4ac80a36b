# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's body as it plays, with its acting and its polish, as balls. Those cost far less than its mesh."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import undula
from undula.animation import sweeps

from .. import settings
from ..blender import stage, surfaces
from . import recording

ALONG_BONE = np.linspace(0, 1, 8)[:, None]


def of_creature(creature: Any) -> Any:
    """Return the object that a creature's keys move, if it is in the scene: its rig, or its baked curve."""
    obj = creature.rig.armature or creature.baked
    return obj if obj and creature.id_data in obj.users_scene else None


def by_object(scene: Any) -> dict[Any, Any]:
    """Return the rigs, skins and baked curves of the scene's creatures, each with its rig or curve.

    Rigs that share a creature's bones count too, as the members of a school do.
    """
    found = {obj: obj for obj in map(of_creature, settings.of(scene).creatures) if obj}
    bones = {obj.data for obj in found if obj.type == "ARMATURE"}
    found |= {obj: obj for obj in scene.objects if obj.type == "ARMATURE" and obj.data in bones}
    for obj in (each for each in scene.objects if each.type == "MESH"):
        if (rig := obj.find_armature()) in found:
            found[obj] = rig
    return found


def shown(body: Any, scene: Any) -> list[Any]:
    """Return the objects that show a rig or a baked curve."""
    return surfaces.meshes(body, scene) if body.type == "ARMATURE" else [body]


def read(body: Any, scene: Any, frames: Sequence[int], parts: Sequence[Any] = ()) -> undula.Moving | None:
    """Return balls round a rig's skin, or some `parts` of it, or round a baked curve. None if it has no surface."""
    named = parts[0] if parts else body
    if parts := parts or shown(body, scene):
        points = _on_skin(parts, scene, frames)
    else:
        points = _on_bones(body, scene, frames)
    return sweeps.covered(points, named.name) if points.size else None


def _on_skin(objects: Sequence[Any], scene: Any, frames: Sequence[int]) -> Any:
    probes: dict[tuple[int, ...], tuple[Any, sweeps.Probes, list[Any]]] = {}
    with recording.playing(objects, scene, frames) as played:
        for row, parts in enumerate(played):
            for part in parts:
                vertices = part.vertices()
                recording.check_finite(part.owner, frames[row], vertices, part.matrix)
                if not row:
                    probes[part.key] = part.owner, sweeps.Probes(vertices, surfaces.triangles_of(part.mesh)), []
                if part.key not in probes or len(vertices) != probes[part.key][1].size:
                    raise recording.remade(part.owner, frames[row])
                _, spots, rows = probes[part.key]
                rows.append(spots.on(vertices, part.matrix))
            for owner, _, rows in probes.values():
                if len(rows) <= row:
                    raise recording.remade(owner, frames[row])
    return np.concatenate([np.empty((len(frames), 0, 3)), *(rows for *_, rows in probes.values())], axis=1)


def _on_bones(rig: Any, scene: Any, frames: Sequence[int]) -> Any:
    rows = []
    with stage.watching([rig], scene, frames) as ((played,), graphs):
        for frame, graph in zip(frames, graphs, strict=True):
            posed = played.evaluated_get(graph)
            bones = (bone for bone in posed.pose.bones if bone.bone.use_deform)
            ends = np.array([[posed.matrix_world @ end for end in (bone.head, bone.tail)] for bone in bones])
            recording.check_finite(rig, frame, ends)
            rows.append(ends.reshape(-1, 2, 1, 3))
    heads, tails = np.moveaxis(np.array(rows), 2, 0)
    return (heads + ALONG_BONE * (tails - heads)).reshape(len(frames), -1, 3)
