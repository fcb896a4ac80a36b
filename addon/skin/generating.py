# SPDX-License-Identifier: GPL-3.0-or-later
"""A skinned body for a creature that has no model.

The snakes and the nematode have a flat belly, one greatest radius below the bones.
"""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from undula.animation.skins import figure, looks
from undula.animation.skins.animals import cat, ray
from undula.animation.skins.animals.rigged import Animal
from undula.animation.skins.layout import Layout
from undula.animation.skins.shells import Shell, Tissue
from undula.geometry import polyline, tube

from ..baking import keyed_curves
from ..errors import SceneError
from ..reading import curves, kept, models, problems, timeline
from ..settings import Creature, packing, presets
from ..solving import pipeline
from . import bones as chains
from . import materials

FEWEST_BONES = 32  # of a body that is meant to look smooth
THINNEST = 0.002  # in body lengths: the radius of a body whose Thickness is 0


def add_body(creature: Creature, *, bones: int | None = None) -> bpy.types.Object:
    """Make a skinned body from the creature's preset, length and thickness, and return the mesh object.

    Its armature becomes the creature's rig. A motion that is baked as a curve moves to it, and the curve is hidden.
    """
    scene: Any = creature.id_data
    chains.check(bones)
    check(creature)
    curve = keyed_curves.last_bake(creature)
    motion, model = packing.unpack(creature.solution) if curve else (None, models.read(creature))
    pose = motion.points[0] if motion else _first_pose(creature)
    length = polyline.length(pose)
    points = (
        len(pose) if motion else creature.point_count or max(presets.named(creature.preset).points, FEWEST_BONES + 1)
    )
    count = bones or max(points - 1, 2)
    if motion:
        problems.check_bake(creature, max(points, count))
        kept.check_frames(creature, motion)
        timeline.retimed(creature, motion)  # a timing that cannot be baked must not leave a body behind

    preset = creature.preset.lower()
    body = figure.make_figure(np.maximum(np.atleast_1d(model.thickness or 0.0), THINNEST), looks.look_of(preset))
    shell, layout, jaw = body.shell, Layout(count, body.skull), None if body.jaw is None else length * body.jaw
    rig = chains.add_chain(creature, length * figure.LINE, layout, length * shell.vertices, shell.places, jaw=jaw)
    rig.matrix_world = Matrix.Translation(polyline.centre(pose).tolist()) @ rig.matrix_world
    obj: Any = bpy.data.objects.new(f"{creature.name} Body", _mesh(f"{creature.name} Body", shell, preset))
    obj.data.transform(Matrix.Scale(length / rig.scale.x, 4))
    scene.collection.objects.link(obj)
    chains.attach(obj, rig.matrix_world, rig, layout.evened(shell.places), smooth=count > tube.MOST_LINKS)
    chains.attach_jaw(obj, shell.jaw)
    obj.matrix_parent_inverse = Matrix.Identity(4)
    _turn_along(rig, pose)
    if motion and curve:
        pipeline.bake_result(creature, creature.result_index)
    return obj


def add_ray(creature: Creature) -> bpy.types.Object:
    """Make a rigged ray of the creature's length, and return the mesh object. The creature moves its whole skeleton."""
    return _add_animal(creature, ray.ray, "ray")


def add_cat(creature: Creature) -> bpy.types.Object:
    """As `add_ray`, but a cat, which moves in the air."""
    obj = _add_animal(creature, cat.cat, "cat")
    creature.medium = "AIR"
    return obj


def _add_animal(creature: Creature, make: Callable[[float], Animal], look: str) -> bpy.types.Object:
    scene: Any = creature.id_data
    chains.check(None)
    check(creature)
    pose = _first_pose(creature)
    scale = keyed_curves.unit_for(creature.length)
    body = make(creature.length / scale)

    def add_bones(bones: Any) -> None:
        for name, parent, head, tail in body.bones:
            bone = bones.new(name)
            bone.head, bone.tail, bone.parent = head, tail, None if parent is None else bones[parent]
            bone.align_roll((0, 0, 1) if abs(bone.vector.z) < 0.7 * bone.length else (0, 1, 0))

    rig = chains.add_armature(creature, polyline.centre(pose), scale, add_bones)
    _turn_along(rig, pose)
    obj: Any = bpy.data.objects.new(f"{creature.name} Body", _mesh(f"{creature.name} Body", body.shell, look))
    scene.collection.objects.link(obj)
    for (name, *_), weights in zip(body.bones, body.weights.T, strict=True):
        group = obj.vertex_groups.new(name=name)
        for weight in np.unique(weights[weights > 0]).tolist():
            group.add(np.flatnonzero(weights == weight).tolist(), weight, "REPLACE")
    obj.modifiers.new("Armature", "ARMATURE").object = obj.parent = rig
    creature.moves = "SKELETON"
    chains.adopt(creature, rig)
    return obj


def check(creature: Creature) -> None:
    """Raise SceneError if the creature has a body already."""
    rig = creature.rig.armature
    if rig and creature.id_data in rig.users_scene:
        raise SceneError("is this creature's rig already. Clear the Armature to make another body", rig)


def _first_pose(creature: Creature) -> NDArray[np.float64]:
    """Return the start curve, or else a straight body at the path's beginning or the 3D cursor."""
    scene: Any = creature.id_data
    if creature.start:
        return curves.read_curve(creature.start, scene=scene)[:: -1 if creature.swap_start else 1]
    if creature.kind == "FOLLOW" and creature.path:
        path = curves.read_curve(creature.path, scene=scene, as_path=True)[:: -1 if creature.swap_path else 1]
        ahead = polyline.sample(path, np.array([min(creature.length / polyline.length(path), 0.5)]))
        return polyline.with_lengths(np.r_[ahead, path[:1]], np.array([creature.length]))
    return creature.length * figure.LINE + np.array(scene.cursor.location)


def _turn_along(rig: Any, pose: NDArray[np.float64]) -> None:
    """Turn the rig about Z until it points as the pose does. The bones stay as game engines expect, facing -Y."""
    x, y, _ = pose[-1] - pose[0]
    rig.rotation_euler.z = np.arctan2(-x, y)


def _mesh(name: str, shape: Shell, preset: str) -> Any:
    mesh: Any = bpy.data.meshes.new(name)
    mesh.from_pydata(shape.vertices.tolist(), [], shape.faces)
    mesh.uv_layers.new(name="UVMap").data.foreach_set("uv", shape.uvs.astype(np.float32).ravel())
    tissues, slots = np.unique(shape.materials, return_inverse=True)
    for tissue in tissues.tolist():
        mesh.materials.append(materials.for_preset(preset, Tissue(tissue)))
    mesh.polygons.foreach_set("material_index", slots.astype(np.int32))
    mesh.polygons.foreach_set("use_smooth", shape.materials != Tissue.MOUTH)  # which leaves the lips sharp
    return mesh
