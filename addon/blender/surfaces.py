# SPDX-License-Identifier: GPL-3.0-or-later
"""The meshes that an armature moves, as points on their surfaces at rest. A mesh is read again only once it changes."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from undula.animation.skins import girth

from .evaluation import evaluate, stand_in, vertices

POINTS = 20_000  # on one mesh
MODEL = "undula_model"  # a custom property of an object that is hidden only because a school is copied from it
WATCHED = 200  # vertices whose weights stand for all in a fingerprint
# These follow the pose, the scenery or the time, so they are no part of the form at rest.
MOVERS = {
    *("ARMATURE", "HOOK", "MESH_DEFORM", "SURFACE_DEFORM", "CORRECTIVE_SMOOTH", "SHRINKWRAP", "WARP", "WAVE"),
    *("CLOTH", "SOFT_BODY", "COLLISION", "PARTICLE_SYSTEM", "DYNAMIC_PAINT", "FLUID", "MESH_CACHE"),
}


@dataclass(frozen=True, eq=False)
class Surface:
    """Points of a mesh in its own space, spread evenly and in no order."""

    points: NDArray[np.float64]
    groups: NDArray[np.int64]  # for each point, which of the `names` weighs most, or -1
    names: list[str]
    area: float


Reading = TypeVar("Reading")
_read: dict[Any, tuple[Any, Any]] = {}


def meshes(armature: Any, scene: Any) -> list[Any]:
    """Return those that the armature deforms or that hang on its bones, but for cages and proxies."""
    found = [obj for obj in scene.objects if obj.type == "MESH" and is_deformed(obj, armature)]
    found += [obj for obj in armature.children_recursive if obj.type == "MESH" and holder(obj, armature)]
    found = [obj for obj in dict.fromkeys(found) if scene in obj.users_scene]
    return [obj for obj in found if not is_unrendered(obj)] or found


def is_unrendered(obj: Any) -> bool:
    """Whether the user has kept an object out of renders."""
    return bool(obj[MODEL][0] if MODEL in obj else obj.hide_render)


def holder(obj: Any, armature: Any) -> str | None:
    """Return the bone that carries a whole object, if one does."""
    if obj is None or is_deformed(obj, armature):
        return None
    if obj.parent != armature:
        return holder(obj.parent, armature)
    return obj.parent_bone if obj.parent_type == "BONE" and obj.parent_bone in armature.data.bones else None


def rest_matrix(obj: Any, armature: Any) -> Matrix:
    """Return the matrix from an object's space to the armature's, at rest. It is right for hidden children too."""
    if obj == armature:
        return Matrix()
    if obj.parent is None or obj.constraints or obj.parent_type.startswith("VERTEX"):
        return armature.matrix_world.inverted_safe() @ obj.matrix_world
    above = rest_matrix(obj.parent, armature)
    if obj.parent_type == "BONE" and (bone := obj.parent.data.bones.get(obj.parent_bone)):
        above @= Matrix() if bone.use_relative_parent else bone.matrix_local @ Matrix.Translation((0, bone.length, 0))
    return above @ obj.matrix_parent_inverse @ obj.matrix_basis


def surface(obj: Any, armature: Any, scene: Any) -> Surface:
    """Return the mesh with its modifiers and shape keys. While that is unchanged, so is the object returned."""
    bones = {bone.name for bone in armature.data.bones if bone.use_deform}
    return remembered(obj, _sample, bones, scene.name)


def remembered(obj: Any, read: Callable[..., Reading], *arguments: Any) -> Reading:
    """Return `read(obj, *arguments)`, which is called again only once the mesh or the arguments have changed.

    They are kept, so they must be plain values and not Blender's data.
    """
    key, state = (obj.session_uid, read), (_fingerprint(obj), arguments)
    if key not in _read or _read[key][0] != state:
        forget_gone(_read)
        _read[key] = state, read(obj, *arguments)
    return _read[key][1]


def forget() -> None:
    """Have every mesh read again. A fingerprint may miss a change to a few weights."""
    _read.clear()


def forget_gone(known: dict[Any, Any]) -> None:
    """Drop the entries of objects that were deleted, or closed with their file. A key begins with a `session_uid`."""
    present = {obj.session_uid for obj in bpy.data.objects}
    for key in [key for key in known if key[0] not in present]:
        del known[key]


def _fingerprint(obj: Any) -> Any:
    """Return what changes when a mesh's form at rest does. It takes a few milliseconds on the largest."""
    if obj.mode == "EDIT":
        obj.update_from_editmode()
    mesh = obj.data
    shapes = [key for key in getattr(mesh.shape_keys, "key_blocks", ()) if key.value and not key.mute]
    watched = (mesh.vertices[index] for index in range(0, len(mesh.vertices), 1 + len(mesh.vertices) // WATCHED))
    return (
        _checksum(mesh.vertices),
        len(mesh.polygons),
        [(key.value, _checksum(key.points)) for key in shapes],
        [_settings(modifier) for modifier in _shapers(obj)],
        obj.vertex_groups.keys(),
        [[(each.group, each.weight) for each in vertex.groups] for vertex in watched],
    )


def is_deformed(obj: Any, armature: Any) -> bool:
    by_modifier = any(each.type == "ARMATURE" and each.object == armature for each in obj.modifiers)
    return by_modifier or (obj.parent == armature and obj.parent_type == "ARMATURE")


def _shapers(obj: Any) -> list[Any]:
    return [each for each in obj.modifiers if each.show_viewport and each.type not in MOVERS]


def _checksum(rows: Any, name: str = "co") -> int:
    values = np.empty(3 * len(rows), np.float32)
    rows.foreach_get(name, values)
    return zlib.crc32(values.data)


def _settings(modifier: Any) -> list[Any]:
    def plain(each: Any) -> Any:
        value = getattr(modifier, each.identifier)
        if isinstance(value, bpy.types.Object):  # such as a lattice, or the centre of a mirror
            place = np.array(modifier.id_data.matrix_world.inverted_safe() @ value.matrix_world).round(3)
            form = isinstance(value.data, bpy.types.Lattice) and _checksum(value.data.points, "co_deform")
            return value.session_uid, place.tolist(), form
        if each.type == "POINTER":
            return getattr(value, "session_uid", None)
        return np.array(value).tolist() if getattr(each, "is_array", False) else value

    return [plain(each) for each in modifier.bl_rna.properties if not each.is_readonly]


def _sample(obj: Any, bones: set[str], scene_name: str) -> Surface:
    names = obj.vertex_groups.keys()
    deforming = {index for index, name in enumerate(names) if name in bones}

    def heaviest(vertex: Any) -> int:
        weights = [(each.weight, each.group) for each in vertex.groups if each.weight and each.group in deforming]
        return max(weights)[1] if weights else -1

    with at_rest(obj, scene_name) as mesh:
        points, corners, area = girth.scattered(vertices(mesh), triangles_of(mesh), POINTS)
        distinct, which = np.unique(corners, return_inverse=True)
        groups = np.array([heaviest(mesh.vertices[index]) for index in distinct.tolist()], np.int64)
    return Surface(points, groups[which], names, area)


def triangles_of(mesh: Any) -> NDArray[np.int64]:
    corners = np.empty(3 * len(mesh.loop_triangles), np.int32)
    mesh.loop_triangles.foreach_get("vertices", corners)
    return corners.reshape(-1, 3).astype(np.int64)


@contextmanager
def at_rest(obj: Any, scene_name: str) -> Iterator[Any]:
    """Lend an object's mesh with its shape keys, and the modifiers that give it its form."""
    if not (_shapers(obj) or obj.data.shape_keys or obj.mode == "EDIT"):
        yield obj.data  # copying a large mesh is slow
        return
    scene = next(each for each in obj.users_scene if each.name == scene_name)
    with stand_in(obj, scene) as copy:
        for modifier in [each for each in copy.modifiers if each.type in MOVERS]:
            copy.modifiers.remove(modifier)
        if copy.parent and copy.parent_type == "ARMATURE":
            copy.parent_type = "OBJECT"
        yield evaluate(copy, scene).data
