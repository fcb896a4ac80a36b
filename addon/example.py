# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature that is ready to solve, and the Add Example button."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty
from mathutils import Euler, Matrix, Vector

import bmesh  # isort: skip  (the bpy module provides it, so that comes first)

from undula.animation.bones import lines

from .armature import rig_pose
from .baking import bone_matrices
from .reading.problems import make_problem
from .settings import KINDS, Creature, add_creature
from .skin import add_body
from .ui.operators import AddOperator, select_only

# Head first: each control point, and the way to the handle after it. A pose with other waves than the preset's would
# have to slip to get into those.
POSES = {
    "SNAKE": (
        (1.48, 0, -0.11, 0.13),
        *((1.11 - 0.74 * crest, 0.235 * (-1) ** crest, -0.26, 0) for crest in range(4)),
        (-1.48, 0, -0.11, 0.13),
    ),
    "SIDEWINDER": (
        (1.02, 0, -0.03, 0.17),
        *((0.765 - 0.51 * crest, 0.335 * (-1) ** crest, -0.28, 0) for crest in range(4)),
        (-1.02, 0, -0.03, 0.17),
    ),
    "SHARK": ((1.65, 0, -0.2, 0.03), (0.75, 0.08, -0.55, 0), (-0.75, -0.08, -0.55, 0), (-1.65, 0, -0.2, 0.03)),
}
PATH = ((-2, 0, 1, 0), (2.5, 0, 1.3, 0), (6, 1.8, 1.1, 0.3), (8, 2, 0.5, 0))
POST = (3.4, -0.3, 0.3, 0.6)  # x, y, radius and height, at the edge of the path
# A shark turns round a pillar and dives. Its points have a depth too, and the way down to the handle.
DIVE = (
    (-3, 0, 2, 0, 0, 0),
    (4, 0, 1.7, 0, 0, 0),
    (7, -3, 0, -1.7, -0.4, -0.25),
    (4, -6, -1.7, 0, -1.2, -0.25),
    (0, -6, -1.3, 0, -1.5, 0),
)
PILLAR = (4, -3, 0.9, 3.6)
OFFSET = Vector((-2.75, -3.5, 0))  # from the 3D cursor, clear of the default cube
FRAMES = 120
FLIGHT = ((0, 1.5, 0), (60, 4.5, 0.2), (FRAMES - 1, 7, 1.5))  # the prey's keys: frame, x and y
LENGTH = 3.6
ANIMALS = (
    ("SNAKE", "Snake", "A snake on flat ground", 0),
    ("SHARK", "Shark", "A shark in open water", 1),
    ("SIDEWINDER", "Sidewinder", "A snake that goes sideways", 2),
)
SIDEWAYS = 73  # degrees by which a sidewinder's poses are turned from the way that it goes
SHARK_FRAMES = 192
LINE_COLOUR = (1.0, 0.55, 0.08, 1.0)
LIGHT = 0.55
VIEW = Euler((math.radians(40), 0, 0))
MARGIN = 1.25  # round the example in the view, with room for the heads' labels


def add_example(kind: str = "REACH", *, scene: bpy.types.Scene | None = None, preset: str = "SNAKE") -> Creature:
    """Add poses or a path near the 3D cursor, in a collection of their own, and an animal that uses them."""
    for name, value, items in (("kind", kind, KINDS), ("preset", preset, ANIMALS)):
        if value not in (keys := [item[0] for item in items]):
            raise ValueError(f"{name} must be one of {', '.join(keys)}, not {value!r}")
    scene = scene or bpy.context.scene
    assert scene is not None
    creature = add_creature(preset.title(), scene=scene)
    creature.preset, creature.kind, is_shark = preset, kind, preset == "SHARK"
    creature.frame_end = creature.frame_start + (SHARK_FRAMES if is_shark and kind == "FOLLOW" else FRAMES) - 1
    aside = SIDEWAYS * creature.sidewind
    collection = bpy.data.collections.new(f"{creature.name} Poses")
    scene.collection.children.link(collection)

    def place(role: str, data: Any, x: float, y: float, turn: float) -> bpy.types.Object:
        obj = bpy.data.objects.new(f"{creature.name} {role}", data)
        obj.location = scene.cursor.location + OFFSET + Vector((x, y, 0))
        obj.rotation_euler.z = math.radians(turn)
        obj.hide_render = True
        collection.objects.link(obj)
        return obj

    if kind == "FOLLOW":
        creature.path = place("Path", _bezier(f"{creature.name} Path", DIVE if is_shark else PATH), 0, 0, 0)
        creature.length = LENGTH
        creature.obstacles = bpy.data.collections.new(f"{creature.name} Obstacles")
        collection.children.link(creature.obstacles)
        role, (x, y, radius, height) = ("Pillar", PILLAR) if is_shark else ("Post", POST)
        post = place(role, _cylinder(f"{creature.name} {role}", radius, height), x, y, 0)
        post.hide_render = False
        collection.objects.unlink(post)
        creature.obstacles.objects.link(post)
        return creature

    creature.start = place("Start", _bezier(f"{creature.name} Start", POSES[preset]), 0, 0, -aside)
    if aside and kind == "CHASE":  # with its head where the prey sets off
        creature.start.location += Vector((1.2, 1, 0))
    if kind == "CHASE":
        creature.prey = prey = place("Prey", None, 0, 0, 0)
        prey.empty_display_type, prey.empty_display_size = "SPHERE", 0.2
        origin = prey.location.copy()
        for frame, x, y in FLIGHT:
            prey.location = origin + Vector((x, y, 0))
            prey.keyframe_insert("location", frame=creature.frame_start + frame)
        prey.location = origin + Vector((*FLIGHT[0][1:], 0))
    elif kind == "REACH":
        creature.target = place("Target", _bezier(f"{creature.name} Target", POSES[preset]), 5.35, 0.6, 12 - aside)
    else:
        creature.goal = place("Goal", None, *((1.85 if aside else 1.4, 0, 0) if kind == "GAIT" else (3.6, 0.9, 25)))
        creature.goal.empty_display_type = "ARROWS"
        creature.goal.empty_display_size = 0.5
    return creature


def _cylinder(name: str, radius: float, height: float) -> bpy.types.Mesh:
    mesh, shape = bpy.data.meshes.new(name), bmesh.new()
    bmesh.ops.create_cone(shape, cap_ends=True, segments=24, radius1=radius, radius2=radius, depth=height)
    shape.to_mesh(mesh)
    shape.free()
    return mesh


def _bezier(name: str, points: tuple[tuple[float, ...], ...]) -> bpy.types.Curve:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    curve.bevel_depth = 0.018  # a bare curve is black on dark grey
    material = bpy.data.materials.get("Undula Example Line") or bpy.data.materials.new("Undula Example Line")
    material.diffuse_color = LINE_COLOUR
    curve.materials.append(material)
    spline = curve.splines.new("BEZIER")
    spline.bezier_points.add(len(points) - 1)
    for point, (x, y, dx, dy, *down) in zip(spline.bezier_points, points, strict=True):
        z, dz = down or (0, 0)
        place, way = Vector((x, y, z)), Vector((dx, dy, dz))
        point.co, point.handle_left, point.handle_right = place, place - way, place + way
        point.handle_left_type = point.handle_right_type = "ALIGNED"
    return curve


def _lay_on_start(creature: Creature) -> None:
    """Pose a new rig as the bake's first frame will. It has no keys yet."""
    pose, rig = rig_pose.start(creature), creature.rig.armature
    joints = lines.fitted(make_problem(creature).start[None], pose.lengths, stretch=False)
    moves = bone_matrices.deformations(pose, joints, pose.up, stretch=False)
    wanted = {
        name: moves[:, index] @ (pose.rest_to_world @ np.array(rig.data.bones[name].matrix_local))
        for name, index in pose.skeleton.segments.items()
    }
    for name, (basis,) in bone_matrices.bases(rig, wanted, pose.samples).items():
        rig.pose.bones[name].matrix_basis = Matrix(basis.tolist())


def _lighten(body: Any) -> None:
    """A true skin is as dark as the viewport's background. This colour is the viewport's own, and is not rendered."""
    skin = body.data.materials[0]
    colour = np.array(skin.diffuse_color[:3])
    skin.diffuse_color[:3] = colour * max(LIGHT / colour.max(), 1)


def _show(area: Any, objects: list[Any], more: list[Vector]) -> None:
    """Look down on objects and points, in the part of a 3D view that the toolbar and the sidebar leave free."""
    space, widths = area.spaces.active, {region.type: region.width for region in area.regions}
    view, turn = space.region_3d, VIEW.to_quaternion()
    corners = [obj.matrix_world @ Vector(corner) for obj in objects for corner in obj.bound_box]
    seen = np.array([turn.inverted() @ point for point in (*corners, *more)])
    middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
    free = np.array([max(area.width - widths["UI"] - widths["TOOLS"], area.width / 4), area.height])
    focus = space.lens / 72 * max(area.width, area.height)  # in pixels: the viewport's sensor is 72 mm across
    offsets = seen - middle
    view.view_distance = (2 * MARGIN * focus * np.abs(offsets[:, :2]) / free + offsets[:, 2:]).max()
    middle[0] += (widths["UI"] - widths["TOOLS"]) / 2 * view.view_distance / focus
    view.view_perspective, view.view_rotation, view.view_location = "PERSP", turn, turn @ Vector(middle)


class UNDULA_OT_add_example(AddOperator):
    bl_idname = "undula.add_example"
    bl_label = "Add Example"
    bl_description = "Add a creature near the 3D cursor, posed and ready to solve, and turn the view to it"

    preset: EnumProperty(name="Animal", description="The creature to add", items=ANIMALS, options={"SKIP_SAVE"})
    kind: EnumProperty(name="Motion", description="What the creature is asked to do", items=KINDS)
    body: BoolProperty(name="Body", description="Give it a skinned body and a rig, and not a bare curve", default=True)

    def execute(self, context: Any) -> set[Any]:
        scene, before = context.scene, set(context.scene.objects)
        is_fresh = (scene.frame_start, scene.frame_end) == (1, 250) and not bpy.data.actions
        creature = add_example(self.kind, scene=scene, preset=self.preset)
        if is_fresh:  # let playback loop over the example. Never retime somebody's shot
            scene.frame_end = creature.frame_end
        if self.body:
            _lighten(add_body(creature))
            if creature.start:
                _lay_on_start(creature)
        context.view_layer.update()
        # What is to be dragged first.
        handle = creature.target or creature.goal or creature.path or creature.prey
        select_only(context, handle)
        if context.area and context.area.type == "VIEW_3D":
            flight = [handle.location + Vector((x - FLIGHT[0][1], y, 0)) for _, x, y in FLIGHT if creature.prey]
            _show(context.area, [obj for obj in scene.objects if obj not in before], flight)
        return {"FINISHED"}


class UNDULA_MT_examples(bpy.types.Menu):
    bl_label = "Examples"
    bl_description = "Add a creature that is ready to solve"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        for kind, name, *_ in KINDS:
            layout.operator("undula.add_example", text=f"Snake: {name}").kind = kind
        layout.separator()
        button = layout.operator("undula.add_example", text="Shark: Round a Pillar")
        button.preset, button.kind = "SHARK", "FOLLOW"
        button = layout.operator("undula.add_example", text="Sidewinder: Follow")
        button.preset, button.kind = "SIDEWINDER", "FOLLOW"


CLASSES = (UNDULA_OT_add_example, UNDULA_MT_examples)
