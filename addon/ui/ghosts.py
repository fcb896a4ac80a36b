# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the preview in the viewport: a few poses that grow firmer with time, and the head's track."""

from typing import Any

import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from numpy.typing import NDArray

from ..solving import preview

GHOST = (0.25, 0.75, 1.0)
TRACK = (1.0, 0.35, 0.75, 1.0)

_handlers: list[Any] = []


def _draw() -> None:
    context: Any = bpy.context
    drawn = preview.ghosts()
    if drawn is None or not context.space_data.overlay.show_overlays:
        return
    for ghost, opacity in zip(drawn.ghosts, np.linspace(0.25, 0.6, len(drawn.ghosts)), strict=True):
        if drawn.motion.skeleton:
            draw_lines(ghost, 3, (*GHOST, 1.5 * opacity))
        else:
            _fill(gpu.shader.from_builtin("UNIFORM_COLOR"), "TRI_STRIP", ghost, (*GHOST, opacity))
    draw_lines(drawn.track, 2, TRACK)


def draw_lines(points: NDArray[np.float64], width: float, colour: tuple[float, ...]) -> None:
    """Draw one line through points, or sticks (sticks, 2, 3)."""
    context: Any = bpy.context
    shader: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    shader.uniform_float("viewportSize", (context.region.width, context.region.height))
    shader.uniform_float("lineWidth", width * context.preferences.system.ui_scale)
    _fill(shader, "LINE_STRIP" if points.ndim == 2 else "LINES", points, colour)


def _fill(shader: Any, kind: Any, points: NDArray[np.float64], colour: tuple[float, ...]) -> None:
    gpu.state.blend_set("ALPHA")
    shader.uniform_float("color", colour)
    batch_for_shader(shader, kind, {"pos": points.reshape(-1, 3).tolist()}).draw(shader)
    gpu.state.blend_set("NONE")


def register() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
