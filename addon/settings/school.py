# SPDX-License-Identifier: GPL-3.0-or-later
"""`Creature.school`."""

import bpy
from bpy.props import BoolProperty, CollectionProperty, IntProperty, PointerProperty, StringProperty

from undula.schools.school import FARTHEST, USUAL_DISTANCE

from ..blender.callbacks import could_be_ground
from .properties import number, picker, static, switch


class Member(bpy.types.PropertyGroup):
    armature: PointerProperty(name="Armature", description="The rig that has this place", type=bpy.types.Object)
    is_out: switch("Taken Out", "The rig is a creature of its own now, and its place in the school stays empty")


class Hidden(bpy.types.PropertyGroup):
    object: PointerProperty(name="Object", description="A part of the model", type=bpy.types.Object)


class SchoolSettings(bpy.types.PropertyGroup):
    """Many copies of a creature, which share its body, its route and its frames."""

    enabled: switch("School", "Solve this creature as a school. Make School ticks this")
    # It has no upper limit of its own, so that too many are refused with the reason, and not quietly cut down.
    count: static(IntProperty, "Count", "How many members the school has", default=30, min=1, soft_max=300)
    spacing: number(
        "Spacing",
        "How far each member likes to be from its nearest neighbour, in body lengths",
        default=0.8,
        min=0.2,
        max=20,
        soft_max=3,
    )
    variety: number(
        "Variety", "How much the members differ in size and pace", subtype="FACTOR", default=0.5, min=0, max=1
    )
    seed: static(IntProperty, "Seed", "Another number gives another school. The same one gives the same", min=0)
    volume: picker("Volume", "A closed mesh to roam in, in place of the route. Optional", could_be_ground)
    distance: number(
        "Distance",
        "How far the school roams in its volume, in body lengths",
        default=USUAL_DISTANCE,
        min=1,
        max=FARTHEST,
        soft_max=50,
        step=100,
        precision=1,
    )
    predators: static(
        PointerProperty,
        "Predators",
        "A collection of animated objects or baked creatures, which the members flee",
        type=bpy.types.Collection,
    )

    collection: PointerProperty(name="Collection", description="What holds the members", type=bpy.types.Collection)
    members: static(CollectionProperty, "Members", "A row for each place in the school", type=Member)
    hidden: CollectionProperty(name="Hidden", description="What the school hides", type=Hidden, options={"HIDDEN"})
    action: PointerProperty(name="Action", description="The model's own, which the members play", type=bpy.types.Action)
    gave_way: BoolProperty(name="Gave Way", description="Whether it avoids all other creatures", options={"HIDDEN"})
    model: StringProperty(name="Model", description="What the members were copied from", options={"HIDDEN"})
