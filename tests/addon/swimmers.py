"""Rigs with fins and a skin, and creatures that swim with all their bones."""

from pathlib import Path

import addon
import bmesh
import bpy
import numpy as np
from mathutils import Matrix
from rigging import armature
from scenery import draw, link

MODELS = Path(__file__).resolve().parents[3] / "shared" / "data" / "models"
BONES = [
    ("root", (0, 0, -1), (0, 0.3, -1), None, False),
    ("body", (0, -0.5, 0), (0, 0.4, 0), "root", False),
    ("tail", (0, 0.4, 0), (0, 0.8, 0), "body", True),
    ("tip", (0, 0.8, 0), (0, 1.2, 0), "tail", True),
    ("jaw", (0, -0.5, -0.03), (0, -0.6, -0.03), "body", False),
    *(
        bone
        for side, x in (("L", 1), ("R", -1))
        for bone in (
            (f"wing.{side}", (0.2 * x, 0, 0), (0.6 * x, 0, 0), "body", False),
            (f"hand.{side}", (0.6 * x, 0, 0), (1.0 * x, 0, 0), f"wing.{side}", True),
        )
    ),
]


def add_skin(obj, name, balls, names):
    """Ellipsoids, each (centre, radii), whose vertices follow the nearest of the named bones."""
    shape = bmesh.new()
    for centre, radii in balls:
        bmesh.ops.create_icosphere(shape, subdivisions=3, radius=1, matrix=Matrix.LocRotScale(centre, None, radii))
    skin = link(name, bpy.data.meshes.new(name))
    shape.to_mesh(skin.data)
    shape.free()
    points = np.array([vertex.co for vertex in skin.data.vertices])
    along = np.linspace(0.1, 0.9, 9)
    lines = [
        [obj.data.bones[each].head_local.lerp(obj.data.bones[each].tail_local, t) for t in along] for each in names
    ]
    nearest = np.linalg.norm(points[:, None, None] - np.array(lines), axis=-1).min(axis=2).round(5).argmin(axis=1)
    for index, each in enumerate(names):
        skin.vertex_groups.new(name=each).add(np.flatnonzero(nearest == index).tolist(), 1, "REPLACE")
    skin.parent = obj
    skin.modifiers.new("Armature", "ARMATURE").object = obj
    return skin


def winged(bones=BONES):
    """A flat body, 1.8 long from y = -0.6 to 1.2, that faces -Y. Its wings are a mesh of their own."""
    obj = armature(bones)
    add_skin(obj, "Trunk", [((0, 0.3, 0), (0.2, 0.9, 0.08))], ["body", "tail", "tip", "jaw"])
    wings = [((0.55 * x, 0, 0), (0.45, 0.3, 0.02)) for x in (1, -1)]
    add_skin(obj, "Wings", wings, ["body", "wing.L", "hand.L", "wing.R", "hand.R"])
    return obj


def imported(name):
    bpy.ops.import_scene.gltf(filepath=str(MODELS / f"{name}.glb"), loglevel=50)
    return next(obj for obj in bpy.data.objects if obj.type == "ARMATURE")


def swimmer(obj=None, **settings):
    obj, creature = obj or winged(), addon.add_creature("Swimmer")
    creature.rig.armature, creature.moves = obj, "SKELETON"
    creature.path = draw(np.linspace((0, 1.2, 0), (0, -2, 0), 9), name="Path")
    for name, value in {"frame_end": 40, **settings}.items():
        setattr(creature, name, value)
    return creature


def turn_and_dive(length):
    """A path of five lengths that sets off along -Y, turns by a right angle, and drops by most of a length."""
    share = np.linspace(0, 1, 41)
    heading = np.pi / 2 * np.clip(2 * share - 0.6, 0, 1)
    slope = -0.35 * np.sin(np.pi * np.clip(1.5 * share - 0.4, 0, 1))
    steps = np.c_[np.sin(heading), -np.cos(heading), slope]
    return 5 * length / 40 * np.cumsum(steps / np.linalg.norm(steps, axis=1, keepdims=True), axis=0)


def skin_points(obj):
    """The vertices of the meshes that the armature deforms, as Blender shows them now."""
    graph, found = bpy.context.evaluated_depsgraph_get(), []
    for mesh in sorted(bpy.data.objects, key=lambda each: each.name):
        if any(each.type == "ARMATURE" and each.object == obj for each in mesh.modifiers):
            shown = mesh.evaluated_get(graph)
            found += [shown.matrix_world @ vertex.co for vertex in shown.data.vertices]
    return np.array(found)
