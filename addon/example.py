# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature that is ready to solve."""

import math
from typing import Any

import bpy
from mathutils import Vector

from .settings import KINDS, Creature, add_creature

# Control points, head first, of two poses of equal length.
START = ((1.7, 0.0), (0.85, 0.42), (0.0, 0.0), (-0.85, -0.42), (-1.7, 0.0))
TARGET = tuple((x, -y) for x, y in START)
OFFSET = Vector((-2.5, -3.5, 0))  # from the 3D cursor, clear of the default cube
FRAMES = 120


def add_example(kind: str = "REACH", *, scene: bpy.types.Scene | None = None) -> Creature:
    """Add a snake's poses near the 3D cursor, in a collection of their own, and a creature that uses them."""
    kinds = [item[0] for item in KINDS]
    if kind not in kinds:
        raise ValueError(f"kind must be one of {', '.join(kinds)}, not {kind!r}")
    scene = scene or bpy.context.scene
    assert scene is not None
    creature = add_creature("Snake", scene=scene)
    creature.kind = kind
    creature.frame_end = creature.frame_start + FRAMES - 1
    collection = bpy.data.collections.new(f"{creature.name} Poses")
    scene.collection.children.link(collection)

    def place(role: str, data: Any, x: float, y: float, turn: float) -> bpy.types.Object:
        obj = bpy.data.objects.new(f"{creature.name} {role}", data)
        obj.location = scene.cursor.location + OFFSET + Vector((x, y, 0))
        obj.rotation_euler.z = math.radians(turn)
        collection.objects.link(obj)
        return obj

    creature.start = place("Start", _bezier(f"{creature.name} Start", START), 0, 0, 0)
    if kind == "REACH":
        creature.target = place("Target", _bezier(f"{creature.name} Target", TARGET), 4.6, 0.9, 25)
    else:
        creature.goal = place("Goal", None, *((1.8, 0, 0) if kind == "GAIT" else (2.4, 1.0, 40)))
        creature.goal.empty_display_type = "ARROWS"
        creature.goal.empty_display_size = 0.5
    return creature


def _bezier(name: str, points: tuple[tuple[float, float], ...]) -> bpy.types.Curve:
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions = "3D"
    spline = curve.splines.new("BEZIER")
    spline.bezier_points.add(len(points) - 1)
    for point, (x, y) in zip(spline.bezier_points, points, strict=True):
        point.co = (x, y, 0)
        point.handle_left_type = point.handle_right_type = "AUTO"
    return curve
