# SPDX-License-Identifier: GPL-3.0-or-later
"""A creature's body, style and limits: all that a preset fills."""

from typing import Any

import numpy as np
from bpy.props import CollectionProperty, EnumProperty, IntProperty
from numpy.typing import ArrayLike

from . import presets, rows
from .properties import number, static, switch


def _keep_by_hand(creature: Any, context: Any) -> None:
    creature.measure_skin = False


class BodySettings:
    preset: static(
        EnumProperty, "Preset", "Fills the body, the style and the limits", items=presets.ITEMS, update=presets.fill
    )
    grip: number(
        "Grip",
        "How much harder it is to slide sideways than forwards: normal over tangential drag, or 1 / anisotropy. "
        "About 2 for a cell, 40 for a snake that holds its track, and 200 for the stride of a fish",
        default=10,
        min=1,
        max=1000,
        soft_min=1.5,
        soft_max=250,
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
        update=_keep_by_hand,
    )
    shape: static(
        EnumProperty,
        "Shape",
        "How the thickness runs from head to tail. Thick parts drag more",
        items=presets.SHAPES,
        update=_keep_by_hand,
    )
    # Every preset ticks it. It is off by default for the files that were saved without it.
    measure_skin: switch(
        "From Skin",
        "Measure the thickness and the shape from the armature's meshes, if it has any. Setting either unticks this",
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
    variety: number(
        "Variety", "How much the waves of one trip differ in size and length", subtype="FACTOR", min=0, max=1
    )
    seed: static(IntProperty, "Seed", "Chooses how the waves differ. The same seed gives the same motion", min=0)
    stroke: static(EnumProperty, "Stroke", "In space: which way the body beats", items=presets.STROKES)
    sidewind: switch(
        "Sidewind", "Rest on one side of each wave and lift the other, which takes the body sideways. Not in space"
    )
    side: static(EnumProperty, "Side", "Which way a sidewinder goes", items=presets.SIDES)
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

    @property
    def amplitude(self) -> tuple[float, ...]:
        """`swings` as plain degrees, for scripts. Assign one value, several, or none to leave it to the physics."""
        return tuple(swing.degrees for swing in self.swings)

    @amplitude.setter
    def amplitude(self, degrees: ArrayLike) -> None:
        self.swings.clear()
        for value in np.atleast_1d(degrees):
            self.swings.add().degrees = value
