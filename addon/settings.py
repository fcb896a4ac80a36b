# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's settings. They are saved in the .blend, so identifiers and enum numbers never change."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from .callbacks import could_be_goal, could_be_pose, redraw

KINDS = (
    ("REACH", "Reach", "Go from the start pose to a target pose", 0),
    ("GAIT", "Gait", "One stride to a goal that ends in the shape it began in. The solver chooses the shapes", 1),
    ("MANEUVER", "Maneuver", "Go from the start pose to a goal, and arrive in whatever shape is cheapest", 2),
)
PLANES = (
    ("AUTO", "From Curves", "The plane that the poses are drawn in", 0),
    ("XY", "Top (XY)", "Move parallel to the ground", 1),
    ("XZ", "Front (XZ)", "Move in the plane of the front view", 2),
    ("YZ", "Side (YZ)", "Move in the plane of the side view", 3),
)
FRAME_LIMIT = 1_048_574  # Blender's own, either side of zero


def _static(make: Any, name: str, description: str, **options: Any) -> Any:
    """A property that cannot be keyed: a solve reads it once, so a key would only mislead."""
    return make(name=name, description=description, options=set(), **options)


class Creature(bpy.types.PropertyGroup):
    """One body, what it is asked to do, and its last bake."""

    kind: _static(EnumProperty, "Motion", "The kind of problem", items=KINDS, update=redraw)
    start: PointerProperty(
        name="Start",
        description="The curve that shows the body in the first frame",
        type=bpy.types.Object,
        poll=could_be_pose,
        update=redraw,
    )
    target: PointerProperty(
        name="Target",
        description="The curve that shows the body in the last frame",
        type=bpy.types.Object,
        poll=could_be_pose,
        update=redraw,
    )
    goal: PointerProperty(
        name="Goal",
        description="An empty. The body's centre travels to it, and the body turns as far as the empty is rotated",
        type=bpy.types.Object,
        poll=could_be_goal,
    )
    swap_start: _static(
        BoolProperty, "Swap Head", "Put the head at the other end. The curve is not changed", update=redraw
    )
    swap_target: _static(
        BoolProperty, "Swap Head", "Put the head at the other end. The curve is not changed", update=redraw
    )

    grip: _static(
        FloatProperty,
        "Grip",
        "How much harder it is to slide sideways than forwards: normal over tangential drag, or 1 / anisotropy. "
        "About 2 in water, and 10 or more for a snake that holds its track",
        default=10,
        min=1,
        max=1000,
        soft_min=1.5,
        soft_max=50,
        step=50,
        precision=1,
    )
    stiffness: _static(
        FloatProperty,
        "Stiffness",
        "The effort of bending: the weight of bending dissipation, in units of 0.0001. "
        "A stiffer body makes wider, calmer waves",
        default=1,
        min=0.001,
        max=1e5,
        soft_min=0.1,
        soft_max=100,
        step=10,
    )
    stretchy: _static(
        BoolProperty, "Stretchy", "Let the body lengthen and shorten like a worm: its edges are not rigid"
    )
    stretch_resistance: _static(
        FloatProperty,
        "Resistance",
        "The effort of stretching: the weight of strain dissipation",
        default=5,
        min=0.001,
        max=1e5,
        soft_min=0.1,
        soft_max=100,
    )
    thickness: _static(
        FloatProperty,
        "Thickness",
        "The baked body's greatest diameter, as a percentage of its length. It does not change the motion",
        subtype="PERCENTAGE",
        default=4.5,
        min=0,
        max=50,
        soft_max=15,
        precision=1,
    )

    frame_start: _static(
        IntProperty, "Start Frame", "The frame of the first pose", default=1, min=-FRAME_LIMIT, max=FRAME_LIMIT
    )
    frame_end: _static(
        IntProperty, "End Frame", "The frame of the last pose", default=120, min=-FRAME_LIMIT, max=FRAME_LIMIT
    )

    point_count: _static(
        IntProperty,
        "Points",
        "The number of points along the body. More follow tight bends better, and take longer to solve. "
        "0 chooses from 25 to 64, by how tightly the poses bend",
        default=0,
        min=0,
        max=200,
        soft_max=64,
    )
    steps: _static(
        IntProperty,
        "Steps",
        "The number of time steps that the solver takes, whatever the number of frames. 0 lets it choose",
        default=0,
        min=0,
        max=2000,
        soft_max=400,
    )
    plane: _static(EnumProperty, "Plane", "The plane that the body moves in", items=PLANES)

    baked: PointerProperty(
        name="Baked", description="The animated curve that the next solve replaces", type=bpy.types.Object
    )
    notes: StringProperty(name="Notes", description="What the solver remarked on the last bake, one note a line")


class SceneSettings(bpy.types.PropertyGroup):
    """`Scene.undula`."""

    creatures: CollectionProperty(type=Creature)
    active_index: _static(IntProperty, "Active Creature", "The creature that the panel shows", min=0, update=redraw)

    @property
    def active(self) -> Creature | None:
        """The creature that the panel shows, if there is one."""
        return self.creatures[self.active_index] if self.active_index < len(self.creatures) else None


def of(scene: Any) -> SceneSettings:
    """Return `scene.undula`, which a type checker cannot know of."""
    return scene.undula


def add_creature(name: str = "Creature", *, scene: bpy.types.Scene | None = None) -> Creature:
    """Add a creature with default settings and the scene's frame range, and make it the active one.

    As with any Blender collection, adding or removing one invalidates references to the others: look those up
    again in `scene.undula.creatures`.
    """
    scene = scene or bpy.context.scene
    assert scene is not None
    settings = of(scene)
    free_name, number = name, 0
    while free_name in settings.creatures:
        number += 1
        free_name = f"{name}.{number:03}"
    creature = settings.creatures.add()
    creature.name = free_name
    creature.frame_start, creature.frame_end = scene.frame_start, scene.frame_end
    settings.active_index = len(settings.creatures) - 1
    return creature


def remove_creature(creature: Creature) -> None:
    """Forget a creature's settings. Its curves and its bake stay in the scene."""
    settings = of(creature.id_data)
    settings.creatures.remove(list(settings.creatures).index(creature))
    settings.active_index = max(0, min(settings.active_index, len(settings.creatures) - 1))


def register() -> None:
    bpy.utils.register_class(Creature)
    bpy.utils.register_class(SceneSettings)
    bpy.types.Scene.undula = PointerProperty(type=SceneSettings)  # type: ignore[attr-defined,func-returns-value]


def unregister() -> None:
    del bpy.types.Scene.undula  # type: ignore[attr-defined]
    bpy.utils.unregister_class(SceneSettings)
    bpy.utils.unregister_class(Creature)
