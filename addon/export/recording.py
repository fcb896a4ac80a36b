# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample a creature as the scene plays it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, fields
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from undula.animation.bones import transforms
from undula.animation.puppets import matrices

from ..blender import keyframes
from ..blender.evaluation import go_to, vertices
from ..errors import SceneError
from . import playback
from .formats import Format
from .geometry import hair, surfaces

Floats = NDArray[np.float64]
CHECKS = 9  # the frames of each clip in which the copy is compared with the scene


@dataclass(frozen=True)
class Clip:
    name: str
    first: int
    last: int
    strip: Any = None  # played alone, in place of the shot
    usd_name: str | None = None  # of its SkelAnimation, if Blender is not to choose

    def frames(self, per_frame: int) -> Floats:
        return self.first + np.arange((self.last - self.first) * per_frame + 1, dtype=np.float64) / per_frame


@dataclass(frozen=True)
class Recording:
    """Each array has a row for each sample, clip after clip. All but `rows` are by object."""

    rows: list[slice]  # of each clip
    worlds: dict[Any, Floats]
    poses: dict[Any, Floats]  # of an armature's bones in its own space, in the order of `pose.bones`
    shapes: dict[Any, Floats]  # the values of a mesh's shape keys
    checks: dict[Any, dict[int, Floats]]  # a surface's vertices in its own space, in some rows
    meshes: dict[Any, list[Any]]  # the whole surface, if that was asked for
    hair: dict[Any, dict[str, list[Any]]]  # the curves that an object is or grows, by name, if the format holds them
    blinking: set[Any]  # the objects that are hidden in some samples only
    changing: dict[Any, list[str]]  # the custom properties, of an object or its data, whose values change

    @property
    def rig(self) -> Any:
        return next(iter(self.worlds))

    def of(self, objects: list[Any]) -> "Recording":
        """Return the share of these objects, the first of which is a rig."""
        tables = {each.name: table for each in fields(self) if isinstance(table := getattr(self, each.name), dict)}
        own = {name: {obj: table[obj] for obj in objects if obj in table} for name, table in tables.items()}
        return Recording(self.rows, blinking=self.blinking.intersection(objects), **own)


def record(objects: list[Any], clips: list[Clip], kind: Format, scratch: ExitStack) -> Recording:
    """Play the clips. The first object is a rig. Meshes and hair last until `scratch` ends."""
    rig, scene, per_frame = objects[0], bpy.context.scene, kind.per_frame
    assert scene is not None
    worlds, poses, shapes, meshes = (defaultdict[Any, list[Any]](list) for _ in range(4))
    checks: dict[Any, dict[int, Floats]] = defaultdict(dict)
    hidden: dict[Any, set[tuple[bool, bool]]] = defaultdict(set)
    strands: dict[Any, dict[str, list[Any]]] = {obj: defaultdict(list) for obj in objects}
    properties: dict[Any, dict[tuple[Any, str], set[Any]]] = {obj: defaultdict(set) for obj in objects}
    rows = []
    for clip in clips:
        keyframes.check_size(f'"{clip.name}"', clip.last - clip.first + 1)
        frames, start = clip.frames(per_frame), len(worlds[rig])
        checked = per_frame * np.linspace(0, clip.last - clip.first, CHECKS).round()
        rows.append(slice(start, start + len(frames)))
        with playback.alone(rig, clip.strip) if clip.strip else nullcontext():
            for index, frame in enumerate(frames.tolist()):
                go_to(scene, frame)
                graph = bpy.context.evaluated_depsgraph_get()
                for obj in objects:
                    seen = obj.evaluated_get(graph)
                    worlds[obj].append(np.array(seen.matrix_world))
                    hidden[obj].add((seen.hide_viewport, seen.hide_render))
                    for key, value in _custom_numbers(obj, graph):
                        properties[obj][key].add(value)
                    for name, curves in hair.snapshots(seen, scratch).items() if kind.holds_curves else ():
                        strands[obj][name].append(curves)
                    if obj.type == "ARMATURE":
                        poses[obj].append(_bone_matrices(seen))
                    if obj.type == "MESH" and obj.data.shape_keys:
                        shapes[obj].append(_shape_values(seen, obj.data.shape_keys.evaluated_get(graph)))
                    if obj.type in surfaces.KINDS and kind.is_cache:
                        meshes[obj].append(surfaces.snapshot(obj, scratch))
                    if obj.type in surfaces.KINDS and index in checked:
                        checks[obj][start + index] = shown(seen)
    placed = {obj: _stacked(obj, each) for obj, each in worlds.items()}
    if clips[0].strip:  # a clip is not carried off by whatever moves the rig in the shot
        still = placed[rig][matrices.fullest(placed[rig])] @ transforms.inverse(placed[rig])
        placed = {obj: still @ each for obj, each in placed.items()}
    posed = {obj: _stacked(obj, each) for obj, each in poses.items()}
    checks = {obj: each for obj, each in checks.items() if any(map(len, each.values()))}
    kept = {obj: each for obj, each in meshes.items() if obj in checks}
    shaped = {obj: np.array(each) for obj, each in shapes.items()}
    grown = {obj: found for obj, each in strands.items() if (found := _with_strands(each))}
    blinking = {obj for obj in objects if len(hidden[obj]) > 1}
    changing = {
        obj: [name for (_, name), values in each.items() if len(values) > 1] for obj, each in properties.items()
    }
    return Recording(rows, placed, posed, shaped, checks, kept, grown, blinking, changing)


def shown(seen: Any) -> Floats:
    """Return an evaluated object's vertices in its own space."""
    mesh = seen.to_mesh()
    points = vertices(mesh) if mesh and (mesh.polygons or seen.type == "MESH") else np.empty((0, 3))
    seen.to_mesh_clear()
    return points


def _with_strands(samples: dict[str, list[Any]]) -> dict[str, list[Any]]:
    return {name: each for name, each in samples.items() if any(curves.points for curves in each)}


def _custom_numbers(obj: Any, graph: Any) -> Iterator[tuple[tuple[Any, str], Any]]:
    """Yield the custom properties that keys or drivers could change, each by its owner and name."""
    for block in (each for each in (obj, obj.data) if each and each.animation_data):
        for name, value in block.evaluated_get(graph).items():
            if isinstance(value, int | float) or hasattr(value, "to_list"):
                yield (block, name), tuple(np.ravel(value))


def _bone_matrices(seen: Any) -> NDArray[np.float32]:
    values = np.empty(16 * len(seen.pose.bones), np.float32)
    seen.pose.bones.foreach_get("matrix", values)
    return values.reshape(-1, 4, 4).transpose(0, 2, 1)


def _shape_values(seen: Any, keys: Any) -> list[float]:
    if seen.show_only_shape_key:
        return [float(index == seen.active_shape_key_index) for index in range(len(keys.key_blocks))]
    return [0.0 if block.mute else block.value for block in keys.key_blocks]


def _stacked(obj: Any, samples: list[Any]) -> Floats:
    values = np.array(samples, np.float64)
    if not np.isfinite(values).all():
        raise SceneError("has a transform that is not a number", obj)
    return matrices.invertible(values)
