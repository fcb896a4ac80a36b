# SPDX-License-Identifier: GPL-3.0-or-later
"""The rows of a creature's lists."""

import bpy
from bpy.props import IntProperty, StringProperty

from ..blender.callbacks import could_be_chased, could_show_body
from .properties import frame, number, picker, static, swap, switch


class KeyPose(bpy.types.PropertyGroup):
    pose: picker(
        "Pose", "A curve, or a posed copy of a whole skeleton, that shows the body on its way", could_show_body
    )
    swap: swap()
    use_frame: switch("At Frame", "Pass this pose at a given frame, instead of when that takes the least effort")
    frame: frame("Frame", "The frame in which the body has this pose")


class Pause(bpy.types.PropertyGroup):
    frame_start: frame("From", "The frame in which the body comes to rest")
    frame_end: frame("To", "The frame after which the body moves on")


class Mark(bpy.types.PropertyGroup):
    target: picker(
        "At", "The mark lies where the head passes this object. Without one, it is at a frame", could_be_chased
    )
    use_frame: switch("At Frame", "Be at the object in a given frame, instead of whenever the speeds have it")
    frame: frame("Frame", "The frame in which the head gets here")
    hold: static(IntProperty, "Stop", "How many frames the body stays here", min=0, soft_max=200)
    use_speed: switch("Change Speed", "Go on from here at another speed")
    speed: number(
        "Speed",
        "The speed from here on, where that at the start is 1. The trip always fills the frame range",
        default=1,
        min=0.01,
        max=100,
        soft_min=0.1,
        soft_max=5,
    )


class Swing(bpy.types.PropertyGroup):
    degrees: number(
        "Swing",
        "The wave's amplitude here: how many degrees the body swings to either side of its way",
        default=45,
        min=0,
        max=80,
        step=100,
        precision=0,
    )


class Result(bpy.types.PropertyGroup):
    cost: number("Cost", "The energy that the motion dissipates, for a body of length 1 in a time of 1")
    style_cost: number("Style Cost", "What the motion costs on top of that, for straying from the style")
    cycles: number("Cycles", "How many times the body beats")
    in_space: switch("In Space", "Whether the motion leaves a plane")
    slip: number("Slip", "On a ground: the largest share of the drag that is left unbalanced. Otherwise -1", default=-1)
    trip: StringProperty(name="Trip", description="How far the body goes, and for which request", options={"HIDDEN"})
    rates: StringProperty(name="Rates", description="The inner and outer dissipation in each step", options={"HIDDEN"})
    solution: StringProperty(name="Solution", description="The motion, packed for baking", options={"HIDDEN"})


CLASSES = (KeyPose, Pause, Mark, Swing, Result)
