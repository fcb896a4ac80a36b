# SPDX-License-Identifier: GPL-3.0-or-later
"""How a creature acts over its solved motion. A change needs only a new bake."""

from typing import Any

import bpy
from bpy.props import CollectionProperty, FloatProperty

from ..blender.callbacks import could_be_chased
from .properties import frame, number, picker, static, switch

# A swimmer banks, and turns its head without rearing. By preset: its Bank and its Max Turn.
SWIMMERS = {"EEL": (0.5, 70), "FISH": (0.7, 30), "SHARK": (1.0, 30), "WHALE": (0.8, 20)}


class Glide(bpy.types.PropertyGroup):
    frame_start: frame("From", "The frame in which the beat begins to die away")
    frame_end: frame("To", "The frame after which the beat picks up again")


class ActingSettings:
    look_at: picker("Look At", "The object whose origin the head lifts and turns to. It may move", could_be_chased)
    look: FloatProperty(
        name="Look",
        description="Keyframe this to look up and away again. At 0 the body is as it was solved",
        subtype="FACTOR",
        default=1,
        min=0,
        max=1,
    )
    look_height: number(
        "Height",
        "How high the head rises, as a percentage of the body's length. It gets to 55 % of Neck at most",
        subtype="PERCENTAGE",
        default=20,
        min=0,
        max=40,
        precision=0,
    )
    look_neck: number(
        "Neck",
        "The front part that lifts and turns, as a percentage of the body's length. The rest stays as it is",
        subtype="PERCENTAGE",
        default=38,
        min=10,
        max=70,
        precision=0,
    )
    look_limit: number(
        "Max Turn",
        "How many degrees the head may turn from straight ahead",
        default=180,
        min=0,
        max=180,
        step=100,
        precision=0,
    )
    bank: number(
        "Bank",
        "How far a swimmer rolls into turns: at 1, up to 40° in a tight, fast one. Not on a ground",
        min=0,
        max=2,
    )
    loop_height: number(
        "Loops",
        "How high a sidewinder lifts its loops, as a percentage of its length",
        subtype="PERCENTAGE",
        default=4.5,
        min=0,
        max=10,
        precision=1,
    )
    use_tilt: switch("Path Tilt", "Roll as the path is tilted (Ctrl T in Edit Mode). Not on a ground")
    glides: static(CollectionProperty, "Glides", "The frames in which the body coasts without beating", type=Glide)


def fill(creature: Any) -> None:
    """Set the acting that suits the creature's preset."""
    creature.use_tilt = swims = creature.preset in SWIMMERS
    creature.bank, creature.look_limit = SWIMMERS.get(creature.preset, (0, 180))
    creature.look_height = 0 if swims else creature.bl_rna.properties["look_height"].default
