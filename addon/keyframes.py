# SPDX-License-Identifier: GPL-3.0-or-later
"""Write keyframes in bulk, to slotted actions and to the older kind."""

from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

LINEAR = 1  # foreach_set takes an enum's number


def write(block: Any, frames: NDArray[np.int_], channels: Mapping[str, NDArray[np.float64]]) -> None:
    """Give a data block a new action. Each channel maps a data path to one vector for each frame."""
    fcurves = _new_action(block)
    keys = np.empty((len(frames), 2), np.float32)
    keys[:, 0] = frames
    interpolation = np.full(len(frames), LINEAR, np.int32)
    for path, values in channels.items():
        for index, column in enumerate(values.T):
            keys[:, 1] = column
            fcurve = fcurves.new(path, index=index)
            fcurve.keyframe_points.add(len(frames))
            fcurve.keyframe_points.foreach_set("co", keys.ravel())
            fcurve.keyframe_points.foreach_set("interpolation", interpolation)
            fcurve.update()


def _new_action(block: Any) -> Any:
    action: Any = bpy.data.actions.new(block.name)
    animation = block.animation_data_create()
    animation.action = action
    if bpy.app.version < (4, 4, 0):
        return action.fcurves
    animation.action_slot = slot = action.slots.new(block.id_type, block.name)
    return action.layers.new("Layer").strips.new(type="KEYFRAME").channelbag(slot, ensure=True).fcurves
