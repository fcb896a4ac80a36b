# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's settings. They are saved in the .blend, so identifiers and enum numbers never change."""

from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import CollectionProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty
from numpy.typing import ArrayLike

from . import keyframes, presets, rows
from .callbacks import could_be_chased, could_be_goal, could_be_ground, could_be_pose, could_be_target, redraw
from .properties import frame, number, picker, static, swap, switch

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


class Creature(bpy.types.PropertyGroup):
    """One body, what it is asked to do, and its last bake. `add_creature` fills it from the snake preset."""

    preset: static(
        EnumProperty, "Preset", "Fills the body, the style and the limits", items=presets.ITEMS, update=presets.fill
    )
    kind: static(EnumProperty, "Motion", "What the creature is asked to do", items=KINDS, update=redraw)
    start: picker(
        "Start", "The curve that shows the body in the first frame. Optional to follow or chase", could_be_pose
    )
    target: picker("Target", "The curve of the last pose, or an empty for the head to get to", could_be_target)
    goal: picker(
        "Goal",
        "An empty. The body's centre travels to it, and the body turns as far as the empty is rotated",
        could_be_goal,
    )
    path: picker("Path", "The curve to travel along, from its first point", could_be_pose)
    prey: picker("Prey", "The animated object whose origin the head keeps up with", could_be_chased)
    ground: picker("Ground", "A mesh to crawl on, belly to the surface. Optional", could_be_ground)
    space: static(EnumProperty, "Space", "Whether the body may leave a plane", items=SPACES)
    swap_start: swap()
    swap_target: swap()
    swap_path: swap()
    key_poses: static(CollectionProperty, "Key Poses", "The poses to pass on the way, in order", type=rows.KeyPose)
    length: number(
        "Length", "The body's length, when it has no start curve", subtype="DISTANCE", default=2, min=1e-6, soft_max=20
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

    grip: number(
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
    stiffness: number(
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
    vertical_stiffness: number(
        "Up and Down",
        "In space: the effort of bending up and down, as a multiple of that of bending sideways. "
        "High for a fish, and low for a leech",
        default=1,
        min=0.001,
        max=1e4,
        soft_min=0.1,
        soft_max=50,
        step=10,
    )
    twist_stiffness: number(
        "Twist",
        "In space: the effort of twisting, as a multiple of that of bending sideways",
        default=1,
        min=0.001,
        max=1e4,
        soft_min=0.1,
        soft_max=50,
        step=10,
    )
    flatness: number(
        "Flatness",
        "In space: the drag up and down, over the drag sideways. 1 is round, more is flat like a leech, "
        "and less is tall like an eel",
        default=1,
        min=0.01,
        max=100,
        soft_min=0.2,
        soft_max=5,
    )
    stretchy: switch("Stretchy", "Let the body lengthen and shorten like a worm: its edges are not rigid")
    stretch_resistance: number(
        "Resistance",
        "The effort of stretching: the weight of strain dissipation",
        default=5,
        min=0.001,
        max=1e5,
        soft_min=0.1,
        soft_max=100,
    )
    thickness: number(
        "Thickness",
        "The body's greatest diameter, as a percentage of its length. Contact and the baked bevel both use it",
        subtype="PERCENTAGE",
        default=3.6,
        min=0,
        max=50,
        soft_max=15,
        precision=1,
    )
    shape: static(
        EnumProperty, "Shape", "How the thickness runs from head to tail. Thick parts drag more", items=presets.SHAPES
    )

    waves: number(
        "Waves", "How many waves the body shows at once. 0 leaves it to the physics", min=0, max=10, soft_max=5, step=50
    )
    swings: static(CollectionProperty, "Swing", "The wave's amplitude, evenly from head to tail", type=rows.Swing)
    beats: number(
        "Beats",
        "How many times the body beats while it travels its own length. 0 leaves it to the physics",
        min=0,
        max=50,
        soft_max=10,
        step=50,
    )
    steady_head: number("Steady Head", "How much the head is kept from swaying", subtype="FACTOR", min=0, max=1)
    upright: number("Upright", "In space: how much the belly is kept down", subtype="FACTOR", default=1, min=0, max=1)

    head_first: switch("Head First", "The body never slides backwards along itself", default=True)
    solid: switch("No Self-Contact", "The body, at its thickness, never passes through itself", default=True)
    limit_curvature: switch("Limit Curvature", "Keep the body from bending too tightly", default=True)
    max_curvature: number(
        "Curvature",
        "The tightest bend, in radians per body length. At 6.3 the whole body can just close a ring",
        default=24,
        min=0.1,
        max=1000,
        soft_min=4,
        soft_max=60,
        step=100,
        precision=1,
    )
    obstacles: static(
        PointerProperty,
        "Obstacles",
        "A collection of meshes to go round. In a plane, they count where they cut it",
        type=bpy.types.Collection,
    )

    frame_start: frame("Start Frame", "The frame of the first pose")
    frame_end: frame("End Frame", "The frame of the last pose. A loop comes round in the frame after it", 120)
    ease_in: static(IntProperty, "Ease In", "How many frames the body takes to get going", min=0, soft_max=100)
    ease_out: static(IntProperty, "Ease Out", "How many frames the body takes to stop", min=0, soft_max=100)
    pauses: static(CollectionProperty, "Pauses", "The frames in which the body is still", type=rows.Pause)
    speed: FloatProperty(
        name="Speed",
        description="Keyframe this to hurry and to dawdle. It is relative: the trip always fills the frame range",
        default=1,
        min=0,
        soft_max=5,
    )
    phase: number(
        "Phase",
        "Beat this share of a cycle ahead, so that a crowd is out of step. A gait or a loop begins further along",
        subtype="FACTOR",
        min=0,
        max=1,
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

    if TYPE_CHECKING:
        rig: Any  # `register` adds it

    baked: PointerProperty(
        name="Baked", description="The animated curve that the next solve replaces", type=bpy.types.Object
    )
    notes: StringProperty(name="Notes", description="What the solver remarked on the last bake, one note a line")
    solution: StringProperty(name="Solution", description="The last motion, packed for retiming", options={"HIDDEN"})
    results: static(CollectionProperty, "Results", "The last solve's best motion and the others", type=rows.Result)
    result_index: static(IntProperty, "Motion", "Which of the results is baked", min=0)
    ticket: StringProperty(name="Ticket", description="What a running solve knows the creature by", options={"HIDDEN"})

    @property
    def amplitude(self) -> tuple[float, ...]:
        """`swings` as plain degrees, for scripts. Assign one value, several, or none to leave it to the physics."""
        return tuple(swing.degrees for swing in self.swings)

    @amplitude.setter
    def amplitude(self, degrees: ArrayLike) -> None:
        self.swings.clear()
        for value in np.atleast_1d(degrees):
            self.swings.add().degrees = value


class SceneSettings(bpy.types.PropertyGroup):
    """`Scene.undula`."""

    creatures: CollectionProperty(type=Creature)
    active_index: static(IntProperty, "Active Creature", "The creature that the panel shows", min=0, update=redraw)
    preview: switch("Live Preview", "Show rough ghost poses and the head's track, which follow as you drag and edit")

    @property
    def active(self) -> Creature | None:
        """The creature that the panel shows, if there is one."""
        return self.creatures[self.active_index] if self.active_index < len(self.creatures) else None


def of(scene: Any) -> SceneSettings:
    """Return `scene.undula`, which a type checker cannot know of."""
    return scene.undula


def add_creature(name: str = "Creature", *, scene: bpy.types.Scene | None = None) -> Creature:
    """Add a snake with the scene's frame range, and make it the active one.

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
    presets.fill(creature)
    creature.frame_start, creature.frame_end = scene.frame_start, scene.frame_end
    settings.active_index = len(settings.creatures) - 1
    return creature


def remove_creature(creature: Creature) -> None:
    """Forget a creature's settings. Its curves and its bake stay in the scene."""
    settings = of(creature.id_data)
    index = list(settings.creatures).index(creature)
    keyframes.forget_item(creature.id_data, "undula.creatures", index)
    settings.creatures.remove(index)
    settings.active_index = max(0, min(settings.active_index, len(settings.creatures) - 1))


_CLASSES = (*rows.CLASSES, Creature, SceneSettings)


def register() -> None:
    from .rig.settings import RigSettings  # late, since the rig package imports this module

    bpy.utils.register_class(RigSettings)
    Creature.__annotations__["rig"] = static(PointerProperty, "Rig", "The armature to drive, if any", type=RigSettings)
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Scene.undula = PointerProperty(type=SceneSettings)  # type: ignore[attr-defined,func-returns-value]


def unregister() -> None:
    from .rig.settings import RigSettings

    del bpy.types.Scene.undula  # type: ignore[attr-defined]
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
    bpy.utils.unregister_class(RigSettings)
