# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw takes in the viewport: each one's body in the current frame, and the track of its head."""

from contextlib import suppress
from typing import Any, NamedTuple

import blf
import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from numpy.typing import NDArray

from undula.animation import bodies

from .. import settings
from ..errors import SceneError
from ..reading import kept
from ..settings import packing
from ..ui.ghosts import draw_lines

COLOURS = ((1.0, 0.55, 0.1), (0.3, 0.9, 0.9), (0.75, 0.5, 1.0), (1.0, 0.95, 0.3), (1.0, 0.4, 0.45))
FONT = 0

_handlers: list[Any] = []


class Ghost(NamedTuple):
    name: str
    colour: tuple[float, float, float]
    body: NDArray[np.float64]  # a line from the head, or (sticks, 2, 3) for a skeleton
    track: NDArray[np.float64]


def shown(scene: Any) -> list[Ghost]:
    """Return the ghosts of the active creature's takes in the current frame."""
    creature: Any = settings.of(scene).active
    found = []
    for index, take in enumerate(creature.takes if creature else ()):
        with suppress(SceneError):
            if take.show and take.baked_as != creature.baked_as:  # it would only hide the bake
                how = packing.unpack_record(take.baked_as)
                played = kept.frames_of(take.solution, how)
                step = np.clip(scene.frame_current - how.first, 0, played.steps)
                body = bodies.sticks(played, step) if played.skeleton else played.points[step]
                found.append(Ghost(take.name, COLOURS[index % len(COLOURS)], body, played.points[:, 0]))
    return found


def _visible() -> list[Ghost]:
    context: Any = bpy.context
    return shown(context.scene) if context.space_data.overlay.show_overlays else []


def _draw_lines() -> None:
    for ghost in _visible():
        draw_lines(ghost.track, 1.5, (*ghost.colour, 0.6))
        draw_lines(ghost.body, 7 if ghost.body.ndim == 2 else 4, (*ghost.colour, 0.85))


def _draw_names() -> None:
    context: Any = bpy.context
    for ghost in _visible():
        if spot := location_3d_to_region_2d(context.region, context.region_data, ghost.body.ravel()[:3].tolist()):
            blf.size(FONT, 13 * context.preferences.system.ui_scale)
            blf.color(FONT, *ghost.colour, 1)
            blf.position(FONT, spot.x + 8, spot.y + 8, 0)
            blf.draw(FONT, ghost.name)


def register() -> None:
    for draw, stage in ((_draw_lines, "POST_VIEW"), (_draw_names, "POST_PIXEL")):
        _handlers.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
