# SPDX-License-Identifier: GPL-3.0-or-later
"""A bevelled curve with keyed points: the bake of a creature that has no rig.

A curve that is baked in space is rotated so that the head stays clear of its local Z, where Blender's twist would flip.
"""

import re
from functools import partial
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Vector
from numpy.typing import NDArray

import undula
from undula.animation.bodies import is_loop
from undula.animation.bones import transforms
from undula.geometry import polyline, rolls, tube

from ..blender import keyframes, ledger, revisions, stage
from ..blender.ledger import Ledger
from ..reading import kept, timeline
from ..settings import Creature
from . import curve_shapes, earlier, playback

SKIN = (0.16, 0.42, 0.1, 1.0)
POINT = re.compile(r"splines\[0\]\.bezier_points\[\d+\]\.(co|handle_left|handle_right|tilt)")

Floats = NDArray[np.float64]


def bake(creature: Creature, motion: undula.Motion, model: undula.Model) -> list[str]:
    """Key a motion on a curve as thick as the model, which becomes `creature.baked`. Return warnings."""
    scene: Any = creature.id_data
    loop = is_loop(motion)
    frames = timeline.frames(creature, loop=loop)
    times = motion.frame_times(len(frames))
    points, tilts = motion.at(times), None
    matrix, local = placed(points, motion.up if motion.normals is None else rolls.pole(points))
    obj: Any = last_bake(creature)
    if obj:
        old, old_curve, warnings = ledger_of(obj.data, creature), obj.data, curve_shapes.moves(obj)
        _empty(obj)
    else:
        old, old_curve, warnings = Ledger(), None, _forget(creature)
        obj = creature.baked = _new_object(creature)
    last = kept.last_frame(creature) if old.action and curve_shapes.PLACE in obj.data else None
    if last is not None:  # the keys that stay are in the object's space
        obj.matrix_basis = matrix = Matrix(np.reshape(obj.data[curve_shapes.PLACE], (4, 4)).tolist())
        local = transforms.apply(transforms.inverse(np.array(matrix, np.float64)), points)
    else:
        if obj.parent:
            obj.matrix_parent_inverse = obj.parent.matrix_world.inverted_safe()
        obj.matrix_world = matrix
    worlds = np.array(matrix, np.float64)[None]
    if not stage.is_alone(obj):  # the points make up for whatever moves the object
        moved = stage.worlds(obj, scene, frames.tolist())
        if (np.abs(np.linalg.det(moved)) > 0).all():
            worlds, local = moved, transforms.apply(transforms.inverse(moved)[:, None], points)
    if motion.normals is not None or (last is not None and old_curve.twist_mode != "Z_UP"):
        backs = transforms.turned(transforms.inverse(worlds)[:, None], motion.normals_at(times))
        tilts = rolls.tilts(local, backs / np.linalg.norm(backs, axis=-1, keepdims=True))

    curve, radii = obj.data, model.radii(polyline.places(local[0])) * polyline.length(local[0])
    book = revisions.reopen(curve, old, old.written)
    channels = _shape(curve, local, radii, tilts)
    if last is not None:
        channels |= keyframes.held(old.curves(), frames, channels, last)
        local = np.stack([values for path, values in channels.items() if path.endswith(".co")], axis=1)
        points = transforms.apply(worlds[:, None], local)
    revisions.erase(book, channels)
    keyframes.write(curve, frames, channels, loop=loop)
    revisions.seal(book, channels)
    curve_shapes.record(obj)
    warnings += curve_shapes.retire(old_curve, curve, obj.name) if old_curve else []
    warnings += revisions.retire(old, {*old.written, *channels})
    curve.name = obj.name
    revisions.entitle(book.action, obj.name)
    return warnings + playback.verify(
        curve, book, partial(playback.of_curve, obj, scene, frames, local, points, loop=loop)
    )


def ledger_of(curve: Any, creature: Creature) -> Ledger:
    """Return the ledger of the creature's curve."""
    book = ledger.playing(curve)
    if book.action or not book.own:
        return book
    book = ledger.inherited(book, [path for path in book.own_curves() if POINT.fullmatch(path)])
    if motion := earlier.last_motion(creature, book):
        frames = timeline.frames(creature, loop=is_loop(motion))
        times = motion.frame_times(len(frames))
        points = motion.at(times)
        matrix, local = placed(points, motion.up if motion.normals is None else rolls.pole(points))
        turn = np.array(matrix.to_3x3().normalized())
        tilts = None if motion.normals is None else rolls.tilts(local, motion.normals_at(times) @ turn)
        earlier.recognise(book, frames, _channels(local, tilts), loop=is_loop(motion))
    return book


def last_bake(creature: Creature) -> bpy.types.Object | None:
    """Return the object that the next bake replaces: not one that was deleted, converted or linked."""
    obj = creature.baked
    return obj if obj and obj.type == "CURVE" and not obj.library and creature.id_data in obj.users_scene else None


def unit_for(length: float) -> float:
    """Return the scale that an object needs so that its keys and bones, in single precision, have a usual size."""
    return 1.0 if 0.1 <= length <= 1000 else float(10 ** np.floor(np.log10(length)))


def placed(poses: NDArray[np.float64], up: NDArray[np.float64]) -> tuple[Matrix, NDArray[np.float64]]:
    """Return a transform and the poses in it. Keys are single precision, so it has the place and any extreme size."""
    scale = unit_for(polyline.length(poses[0]))
    rotation = Vector((0, 0, 1)).rotation_difference(up.tolist())
    matrix = Matrix.LocRotScale(polyline.centre(poses[0]).tolist(), rotation, (scale, scale, scale))
    return matrix, (poses - np.array(matrix.translation)) @ np.linalg.inv(np.array(matrix.to_3x3())).T


def keyed_curve(
    name: str,
    frames: NDArray[Any],
    points: NDArray[np.float64],
    radii: NDArray[np.float64],
    tilts: NDArray[np.float64] | None = None,
    **keying: Any,
) -> bpy.types.Curve:
    """Return a tube through the poses, with keys if there are several. `keying` is for `keyframes.write`."""
    curve = _new_tube(name)
    channels = _shape(curve, points, radii, tilts)
    if len(frames) > 1:
        keyframes.write(curve, frames, channels, **keying)
    return curve


def _new_tube(name: str) -> Any:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.bevel_resolution = 6
    curve.use_fill_caps = True
    return curve


def _shape(curve: Any, points: Floats, radii: Floats, tilts: Floats | None) -> dict[str, Floats]:
    """Give a curve that has no spline the first pose, and return the channels of all."""
    curve.dimensions = "3D"
    # In a plane the object's Z is the normal, so the belly stays down. Z-Up would flip wherever a body points along Z.
    curve.twist_mode = "Z_UP" if tilts is None else "MINIMUM"
    curve.bevel_depth = radii.max()
    spline = curve.splines.new("BEZIER")
    spline.resolution_u = 6
    spline.radius_interpolation = "CARDINAL"
    spline.bezier_points.add(points.shape[1] - 1)
    sizes = radii / radii.max() if radii.any() else np.ones_like(radii)
    for point, size in zip(spline.bezier_points, sizes, strict=True):
        point.radius = size
        point.handle_left_type = point.handle_right_type = "FREE"
    channels = _channels(points, tilts)
    for path, values in channels.items():
        revisions.assign(curve, path, values[0].squeeze().tolist())
    return channels


def _channels(points: Floats, tilts: Floats | None) -> dict[str, Floats]:
    # Blender does not recompute automatic handles during playback, so they are free and have keys too.
    left, right = tube.handles(points)
    parts = {"co": points, "handle_left": left, "handle_right": right}
    parts |= {} if tilts is None else {"tilt": tilts[..., None]}
    return {
        f"splines[0].bezier_points[{index}].{name}": values[:, index]
        for index in range(points.shape[1])
        for name, values in parts.items()
    }


def _new_object(creature: Creature) -> Any:
    obj: Any = bpy.data.objects.new(creature.name, _new_tube(creature.name))
    obj.data.materials.append(default_material())
    scene: Any = creature.id_data
    scene.collection.objects.link(obj)
    return obj


def _empty(obj: Any) -> None:
    """Give the last bake's object an empty copy of its curve, so that all its dressing and its followers survive."""
    revisions.check(obj.data)
    obj.data = obj.data.copy()  # a duplicate of the bake may share the old one
    if obj.data.shape_keys:
        obj.shape_key_clear()
    obj.data.splines.clear()


def _forget(creature: Creature) -> list[str]:
    """Free a deleted bake, which only our pointer kept alive."""
    obj, creature.baked = creature.baked, None
    if not (obj and obj.type == "CURVE" and not obj.users):
        return []
    curve, warnings = obj.data, revisions.abandon(obj)
    bpy.data.objects.remove(obj)
    if not curve.users:
        warnings += revisions.abandon(curve, ledger_of(curve, creature))
        bpy.data.curves.remove(curve)
    return warnings


def default_material() -> bpy.types.Material:
    material: Any = bpy.data.materials.get("Undula Skin")
    if material is None:
        material = bpy.data.materials.new("Undula Skin")
        material.diffuse_color = SKIN
        if material.node_tree:  # from Blender 5.0 on, renders read only the nodes
            for node in material.node_tree.nodes:
                if node.type == "BSDF_PRINCIPLED":
                    node.inputs["Base Color"].default_value = SKIN
    return material
