# SPDX-License-Identifier: GPL-3.0-or-later
"""What a creature is asked to do, where, and how finely it is solved."""

from typing import Any

import bpy
from bpy.props import CollectionProperty, EnumProperty, IntProperty, PointerProperty

from ..blender.callbacks import (
    could_be_chased,
    could_be_goal,
    could_be_ground,
    could_be_pose,
    could_be_target,
    could_show_body,
    redraw,
)
from . import rows
from .properties import number, picker, static, swap, switch

KINDS = (
    ("REACH", "Reach", "Go from the start pose to a target pose, or get the head to an empty", 0),
    ("FOLLOW", "Follow", "Travel the length of a curve. A closed curve gives a seamless loop", 3),
    ("CHASE", "Chase", "Keep the head with an animated object, on that object's timing", 4),
    ("GAIT", "Gait", "One stride to a goal that ends in the shape it began in. The solver chooses the shapes", 1),
    ("MANEUVER", "Maneuver", "Go from the start pose to a goal, and arrive in whatever shape is cheapest", 2),
)
SPACES = (
    ("AUTO", "Auto", "In a plane if the poses and the path lie in one and are not tilted, or else in space", 0),
    ("PLANE", "In a Plane", "The body bends only sideways. This is many times as quick to solve", 1),
    ("SPACE", "In Space", "The body may also bend up and down, twist and roll", 2),
)
PLANES = (
    ("AUTO", "From Curves", "The plane that the poses are drawn in", 0),
    ("XY", "Top (XY)", "Move parallel to the ground", 1),
    ("XZ", "Front (XZ)", "Move in the plane of the front view", 2),
    ("YZ", "Side (YZ)", "Move in the plane of the side view", 3),
)
UP = {"AUTO": None, "XY": (0, 0, 1), "XZ": (0, -1, 0), "YZ": (1, 0, 0)}  # each plane's normal


def key_poses_of(creature: Any) -> list[Any]:
    """Return the key poses that the creature's kind of motion passes."""
    is_used = creature.kind == "REACH" or (creature.kind == "FOLLOW" and creature.poses_on_path)
    return list(creature.key_poses) if is_used else []


class RequestSettings:
    kind: static(EnumProperty, "Motion", "What the creature is asked to do", items=KINDS, update=redraw)
    start: picker(
        "Start",
        "The curve, or the posed copy of a whole skeleton, that shows the body in the first frame. "
        "Optional to follow or chase",
        could_show_body,
    )
    target: picker("Target", "The last pose, or an empty for the head to get to", could_be_target)
    goal: picker(
        "Goal",
        "An empty. The body's centre travels to it, and the body turns as far as the empty is rotated",
        could_be_goal,
    )
    path: picker("Path", "The curve to travel along, from its first point", could_be_pose)
    prey: picker("Prey", "The animated object whose origin the head keeps up with", could_be_chased)
    ground: picker("Ground", "A mesh to crawl on, belly to the surface. Optional", could_be_ground)
    space: static(EnumProperty, "Space", "Whether the body may leave a plane", items=SPACES)
    belly_down: switch(
        "Belly Down", "On Auto, leave the path's plane if the body would lie on its side there, as in the front view"
    )
    enter_winding: switch(
        "Enter Winding",
        "A rig that lies at rest begins in its wave, and on the path if it is near. A posed rig begins in its pose",
    )
    swap_start: swap()
    swap_target: swap()
    swap_path: swap()
    key_poses: static(CollectionProperty, "Key Poses", "The poses to pass on the way, in order", type=rows.KeyPose)
    poses_on_path: switch("Key Poses on a Path", "Follow passes the key poses too, and not only Reach")
    length: number(
        "Length",
        "The body's length, when it has no start curve",
        subtype="DISTANCE",
        default=2,
        min=1e-6,
        max=1e9,
        soft_max=20,
    )
    width: number(
        "Leeway",
        "How far the body's centre line may stray to either side of the path, as a percentage of its length",
        subtype="PERCENTAGE",
        default=20,
        min=0.1,
        max=1000,
        soft_min=5,
        soft_max=100,
        precision=0,
    )
    obstacles: static(
        PointerProperty,
        "Obstacles",
        "A collection of meshes to go round. In a plane, they count where they cut it",
        type=bpy.types.Collection,
    )

    point_count: static(
        IntProperty,
        "Points",
        "The number of points along the body. More follow tight bends better, and take longer to solve. "
        "0 chooses by the preset, the waves and how tightly the poses bend",
        default=0,
        min=0,
        max=200,
        soft_max=64,
    )
    steps: static(
        IntProperty,
        "Steps",
        "The number of time steps that the solver takes, whatever the number of frames. 0 lets it choose",
        default=0,
        min=0,
        max=2000,
        soft_max=400,
    )
    plane: static(EnumProperty, "Plane", "The plane that the body moves in", items=PLANES)
