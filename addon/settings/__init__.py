# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a scene's creatures, as Blender properties.

They are saved in the .blend, so identifiers and enum numbers never change. A new setting goes in three places:

    Setting                    Declare in    Show in                 Read in
    Style                      body.py       sidebar/steps.py        reading/models.py
    Physics, Limits            body.py       sidebar/advanced.py     reading/models.py
    Timing                     timing.py     sidebar/steps.py        reading/timeline.py
    Route                      request.py    sidebar/steps.py        reading/problems.py
    Solver                     request.py    sidebar/advanced.py     reading/problems.py
    Acting                     acting.py     ui/acting.py            reading/acting.py
    Revise                     revising.py   revising/interface.py   reading/kept.py
    Of a whole skeleton        skeleton.py   sidebar/bones.py        skeletons/
    In the air                 air.py        sidebar/air.py          skeletons/flights.py
    Of a rig                   rig.py        rig/interface.py        armature/ or baking/
    Of a school                school.py     schools/interface.py    schooling/request.py

If a preset has a value for it, set that in `presets.fill` too.
"""

from typing import Any

import bpy
from bpy.props import CollectionProperty, IntProperty, PointerProperty

from ..blender import keyframes, revisions
from ..blender.callbacks import listen, redraw, unlisten
from . import acting, presets, revising, rows
from .air import is_in_air, is_jump
from .creature import Creature, check_numbers
from .properties import FRAME_LIMIT, static, switch
from .request import KINDS, UP
from .rig import RigSettings
from .school import Hidden, Member, SchoolSettings
from .skeleton import BoneRow, is_whole, sidewinds

__all__ = [
    "FRAME_LIMIT",
    "KINDS",
    "UP",
    "Creature",
    "add_creature",
    "check_numbers",
    "is_in_air",
    "is_jump",
    "is_whole",
    "of",
    "remove_creature",
    "sidewinds",
]


class SceneSettings(bpy.types.PropertyGroup):
    """`Scene.undula`."""

    creatures: CollectionProperty(type=Creature)
    active_index: static(IntProperty, "Active Creature", "The creature that the panel shows", min=0, update=redraw)
    preview: switch(
        "Live Preview",
        "Show rough ghost poses and the head's track, which follow as you drag and edit. "
        "After a bake they step aside until you change the request",
    )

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
    creature.enter_winding = creature.poses_on_path = True
    creature.frame_start, creature.frame_end = scene.frame_start, scene.frame_end
    settings.active_index = len(settings.creatures) - 1
    return creature


def remove_creature(creature: Creature) -> None:
    """Forget a creature's settings. Its curves and its bake stay in the scene, and keys on its Speed in an action."""
    settings = of(creature.id_data)
    index = list(settings.creatures).index(creature)
    if before := keyframes.forget_item(creature.id_data, "undula.creatures", index):
        before.name, before.use_fake_user = f"{creature.name} Speed", True
    action = creature.rig.action
    settings.creatures.remove(index)
    if action and not action.users:  # the rig plays another
        revisions.keep(action)
    settings.active_index = max(0, min(settings.active_index, len(settings.creatures) - 1))


CLASSES = (
    *rows.CLASSES,
    acting.Glide,
    revising.Take,
    RigSettings,
    Member,
    Hidden,
    SchoolSettings,
    BoneRow,
    Creature,
    SceneSettings,
)


def _drop_old_copies(*_: Any) -> None:
    """Blender 5 keeps a 4.x file's settings twice, and the unused copy would keep each replaced bake alive."""
    for scene in bpy.data.scenes if bpy.app.version >= (5, 0, 0) else ():
        if not scene.library:
            scene.pop("undula", None)


def register() -> None:
    listen(["load_post"], _drop_old_copies)
    bpy.types.Scene.undula = PointerProperty(type=SceneSettings)  # type: ignore[attr-defined,func-returns-value]


def unregister() -> None:
    unlisten(["load_post"], _drop_old_copies)
    del bpy.types.Scene.undula  # type: ignore[attr-defined]
