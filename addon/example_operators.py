# SPDX-License-Identifier: GPL-3.0-or-later
"""The Add Example button."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty

from . import settings
from .example import FRAMES, add_example
from .operators import AddsToScene
from .skin import add_body


class UNDULA_OT_add_example(AddsToScene):
    bl_idname = "undula.add_example"
    bl_label = "Add Example"
    bl_description = "Add a snake near the 3D cursor, posed and ready to solve"

    kind: EnumProperty(name="Motion", description="What the snake is asked to do", items=settings.KINDS)
    body: BoolProperty(name="Body", description="Give it a skinned body and a rig, and not a bare curve", default=True)

    def execute(self, context: Any) -> set[Any]:
        scene = context.scene
        # In a fresh file, let playback loop over the example. Never retime somebody's shot.
        if (scene.frame_start, scene.frame_end) == (1, 250) and not bpy.data.actions:
            scene.frame_end = FRAMES
        creature = add_example(self.kind, scene=scene)
        if self.body:
            add_body(creature)
        return {"FINISHED"}


CLASSES = (UNDULA_OT_add_example,)
