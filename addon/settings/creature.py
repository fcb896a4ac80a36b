# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature: its settings, and what its last solve left."""

import bpy
import numpy as np
from bpy.props import CollectionProperty, IntProperty, PointerProperty, StringProperty

from ..errors import SceneError
from . import rows
from .acting import ActingSettings
from .air import AirSettings
from .body import BodySettings
from .properties import static
from .request import RequestSettings
from .revising import RevisingSettings
from .rig import RigSettings
from .school import SchoolSettings
from .skeleton import RANGES, SkeletonSettings, is_whole
from .timing import TimingSettings


class Creature(
    RequestSettings,
    BodySettings,
    SkeletonSettings,
    AirSettings,
    TimingSettings,
    ActingSettings,
    RevisingSettings,
    bpy.types.PropertyGroup,
):
    """One body, what it is asked to do, and its last bake. `add_creature` fills it from the snake preset."""

    rig: static(PointerProperty, "Rig", "The armature to drive, if any", type=RigSettings)
    school: static(PointerProperty, "School", "The copies that travel in its place, if any", type=SchoolSettings)

    baked: PointerProperty(
        name="Baked", description="The animated curve that the next solve replaces", type=bpy.types.Object
    )
    notes: StringProperty(name="Notes", description="What the solver remarked on the last bake, one note a line")
    solution: StringProperty(name="Solution", description="The last motion, packed for retiming", options={"HIDDEN"})
    choice: StringProperty(
        name="Choice", description="The motion that Solve refines, packed. Empty for the cheapest", options={"HIDDEN"}
    )
    results: static(CollectionProperty, "Results", "The last solve's motion and its alternatives", type=rows.Result)
    result_index: static(IntProperty, "Motion", "Which of the results is baked", min=0)
    ticket: StringProperty(name="Ticket", description="What a running solve knows the creature by", options={"HIDDEN"})
    uid: StringProperty(name="Identity", description="What its keys know the creature by", options={"HIDDEN"})
    warnings: StringProperty(
        name="Warnings", description="The notes that tell of a kept take or of a bake that is off", options={"HIDDEN"}
    )


def warn(creature: Creature, warnings: list[str]) -> None:
    """Add notes that a button reports too, since they must not be missed."""
    for name in ("notes", "warnings"):
        setattr(creature, name, "\n".join(dict.fromkeys([*getattr(creature, name).splitlines(), *warnings])))


def check_numbers(creature: Creature) -> None:
    """Raise SceneError for NaN, which a script or a typed expression can set: it passes a property's limits."""
    for owner in (creature, creature.rig, *creature.swings, *creature.marks):
        for each in owner.bl_rna.properties:
            if each.type == "FLOAT" and np.isnan(getattr(owner, each.identifier)).any():
                raise SceneError(f'{each.name} of "{creature.name}" is not a number. Type one')
    for row in creature.bones if is_whole(creature) else ():
        for name in ("stiffness", "drag", "mass", *RANGES):
            if np.isnan(getattr(row, name)).any():
                raise SceneError(f'{row.bl_rna.properties[name].name} of "{row.name}" is not a number. Type one')
