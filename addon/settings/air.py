# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole skeleton in the air. It takes off in the start frame, and lands in the end frame."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty

from ..blender.callbacks import redraw
from .skeleton import is_whole

MEDIA = (
    ("WATER", "In Water", "The body pushes itself along", 0),
    ("AIR", "In the Air", "The body has nothing to push on: it jumps, falls or floats", 1),
)
FLIGHTS = (
    ("FALL", "Fall or Float", "Invent the movement that turns the body from one pose to another, with no spin", 0),
    ("JUMP", "Fix a Jump", "Correct the arc and the rotation of a jump, flip or fall that you have keyed", 1),
)


def is_in_air(creature: Any) -> bool:
    return is_whole(creature) and bool(creature.medium == "AIR")


def is_jump(creature: Any) -> bool:
    """Whether the creature's task is to fix a jump that is keyed."""
    return is_in_air(creature) and bool(creature.flight == "JUMP")


class AirSettings:
    medium: EnumProperty(
        name="Medium", description="What a whole skeleton moves in", options={"HIDDEN"}, items=MEDIA, update=redraw
    )
    flight: EnumProperty(
        name="Flight", description="What Undula does in the air", options={"HIDDEN"}, items=FLIGHTS, update=redraw
    )
    use_gravity: BoolProperty(
        name="Gravity",
        options={"HIDDEN"},
        description="Fall by the scene's gravity. Without it, the body floats",
        default=True,
    )
