# SPDX-License-Identifier: GPL-3.0-or-later
"""Keyframes in bulk, in slotted actions and in the older kind."""

import re
from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

LINEAR = 1  # foreach_set takes an enum's number


def write(
    block: Any, frames: NDArray[np.int_], channels: Mapping[str, NDArray[np.float64]], *, loop: bool = False
) -> None:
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
            if loop:
                fcurve.modifiers.new("CYCLES")
            fcurve.update()


def read(owner: Any, name: str, frames: NDArray[np.int_]) -> list[float] | None:
    """Return a property's keyed value in each frame, or None if it has no keys."""
    path = owner.path_from_id(name)
    for fcurve in _fcurves(owner.id_data):
        if fcurve.data_path == path and not fcurve.mute and not fcurve.is_empty:
            return [fcurve.evaluate(frame) for frame in frames.tolist()]
    return None


def forget_item(block: Any, collection: str, index: int) -> None:
    """Prepare for an item's removal. Keys find their item by its index, so they would pass to the next one."""
    fcurves = _fcurves(block)
    for fcurve in list(fcurves):
        if found := re.fullmatch(rf"{re.escape(collection)}\[(\d+)\](.*)", fcurve.data_path):
            if int(found[1]) == index:
                fcurves.remove(fcurve)
            elif int(found[1]) > index:
                fcurve.data_path = f"{collection}[{int(found[1]) - 1}]{found[2]}"


def _fcurves(block: Any) -> Any:
    animation = block.animation_data
    if not (animation and animation.action):
        return ()
    if bpy.app.version < (4, 4, 0):
        return animation.action.fcurves
    strips = (strip for layer in animation.action.layers for strip in layer.strips if animation.action_slot)
    return next((bag.fcurves for strip in strips if (bag := strip.channelbag(animation.action_slot))), ())


def _new_action(block: Any) -> Any:
    action: Any = bpy.data.actions.new(block.name)
    animation = block.animation_data_create()
    animation.action = action
    if bpy.app.version < (4, 4, 0):
        return action.fcurves
    animation.action_slot = slot = action.slots.new(block.id_type, block.name)
    return action.layers.new("Layer").strips.new(type="KEYFRAME").channelbag(slot, ensure=True).fcurves
