# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole skeleton in the air. It takes off in the start frame, and lands in the end frame."""

import json
from typing import Any

from bpy.props import EnumProperty, StringProperty

from ..blender import revisions
from ..blender.callbacks import redraw
from .properties import static, switch
from .skeleton import is_whole, new_armature

MEDIA = (
    ("WATER", "In Water", "The body pushes itself along", 0),
    ("AIR", "In the Air", "The body has nothing to push on: it jumps, falls or floats", 1),
)
FLIGHTS = (
    ("FALL", "Fall or Float", "Invent the movement that turns the body from one pose to another, with no spin", 0),
    ("JUMP", "Fix a Jump", "Correct the arc and the rotation of a jump, flip or fall that you have keyed", 1),
)
SPINS = (
    ("FREE", "Free", "The take-off gives the spin that lands the body as keyed, and the limbs stay as they are", 0),
    ("NONE", "None", "The body takes off with no spin, so its limbs must make the turn, as a cat's do", 1),
)
# By path. A flight is a reach that begins and ends on the shot.
IN_AIR = {"kind": "REACH", "rig.match_shot": True, "neutral_pose": "", "neutral": 0.4}


def is_in_air(creature: Any) -> bool:
    return is_whole(creature) and bool(creature.medium == "AIR")


def is_jump(creature: Any) -> bool:
    """Whether the creature's task is to fix a jump that is keyed."""
    return is_in_air(creature) and bool(creature.flight == "JUMP")


def _switch(creature: Any, context: Any) -> None:
    """Each medium keeps its own values in the settings that a flight dictates."""
    was, others = json.loads(creature.other_medium) if creature.other_medium else ("WATER", IN_AIR)
    if was != creature.medium:
        if creature.medium == "AIR" and not is_whole(creature):
            creature.moves = "SKELETON"
        creature.other_medium = json.dumps([creature.medium, {path: creature.path_resolve(path) for path in IN_AIR}])
        for path, value in others.items():
            revisions.assign(creature, path, value)
    new_armature(creature.rig, context)


class AirSettings:
    medium: static(EnumProperty, "Medium", "What a whole skeleton moves in", items=MEDIA, update=_switch)
    other_medium: StringProperty(
        name="Other Medium", description="What a change of Medium brings back", options={"HIDDEN"}
    )
    flight: static(EnumProperty, "Flight", "What Undula does in the air", items=FLIGHTS, update=redraw)
    spin: static(EnumProperty, "Spin", "Where a jump's turn comes from", items=SPINS, update=redraw)
    use_gravity: switch("Gravity", "Fall by the scene's gravity. Without it, the body floats", default=True)
