# SPDX-License-Identifier: GPL-3.0-or-later
"""Keyframes in bulk, in slotted actions and in the older kind."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from undula.animation import joining

from ..errors import SceneError
from . import fcurves

CONSTANT, LINEAR, BEZIER, FREE = 0, 1, 2, 0  # foreach_set takes an enum's number
STILL = 1e-9  # a channel that changes by less needs keys only at its ends
MOST_FRAMES = 20_000
MOST_KEYED = 500_000  # frames × points or bones, which is 300 MB of keys


def check_size(subject: str, frames: int, points: int = 1) -> None:
    """Raise SceneError if so many keys would exhaust the memory."""
    if frames > (most := min(MOST_FRAMES, MOST_KEYED // points)):
        bake = "a bake" if most == MOST_FRAMES else f"a bake of {points} points or bones"
        raise SceneError(f"{subject} has {frames} frames, and {bake} holds at most {most}")


def write(
    block: Any,
    frames: NDArray[Any],
    channels: Mapping[str, NDArray[np.float64]],
    *,
    loop: bool = False,
    holds: ArrayLike = (),
) -> None:
    """Key a data block, in a new action if it has none. Each channel maps a data path to one vector for each frame.

    The keys whose indices are in `holds` keep their value until the next.
    """
    holder = fcurves.played_by(block.animation_data) or fcurves.begin(block)
    keys = np.empty((len(frames), 2), np.float32)
    keys[:, 0] = frames
    interpolation = np.full(len(frames), LINEAR, np.int32)
    interpolation[np.array(holds, int)] = CONSTANT
    for path, values in channels.items():
        for index, column in enumerate(values.T):
            keys[:, 1] = column
            fcurve = holder.fcurves.new(path, index=index)
            fcurve.keyframe_points.add(len(frames))
            fcurve.keyframe_points.foreach_set("co", keys.ravel())
            fcurve.keyframe_points.foreach_set("interpolation", interpolation)
            if loop:
                fcurve.modifiers.new("CYCLES")
            fcurve.update()


def add(
    block: Any,
    path: str,
    frames: NDArray[np.int_],
    values: NDArray[np.float64],
    slopes: NDArray[np.float64] | None,
    repeat: str | None,
    *,
    group: str,
) -> None:
    """Key one vector for each frame in the block's action: linear, or cubic with these slopes."""
    holder = fcurves.played_by(block.animation_data)
    gaps = np.diff(frames) / 3
    for index, column in enumerate(values.T):
        count = len(frames) if np.ptp(column) > STILL else min(len(frames), 2)
        rows = np.linspace(0, len(frames) - 1, count).round().astype(int)
        keys = np.column_stack([frames, column])[rows]
        fcurve = holder.fcurves.new(path, index=index)
        fcurve.group = holder.groups.get(group) or holder.groups.new(group)
        points = fcurve.keyframe_points
        points.add(count)
        points.foreach_set("co", keys.astype(np.float32).ravel())
        points.foreach_set("interpolation", np.full(count, LINEAR if slopes is None else BEZIER, np.int32))
        if slopes is not None:
            for side, reach in (("left", -np.r_[gaps[0], gaps]), ("right", np.r_[gaps, gaps[-1]])):
                handles = keys + np.column_stack([reach, reach * slopes[:, index]])[rows]
                points.foreach_set(f"handle_{side}_type", np.full(count, FREE, np.int32))
                points.foreach_set(f"handle_{side}", handles.astype(np.float32).ravel())
        if repeat:
            cycles = fcurve.modifiers.new("CYCLES")
            cycles.mode_before = cycles.mode_after = repeat
        fcurve.update()


def held(
    curves: Mapping[str, list[Any]], frames: NDArray[np.int_], channels: Mapping[str, NDArray[np.float64]], last: int
) -> dict[str, NDArray[np.float64]]:
    """Return the channels that have these curves, with the curves' values up to a frame and a smooth join after it."""
    found, kept = {}, frames[frames <= last].tolist()
    for path in (path for path in channels if path in curves):
        old = channels[path][: len(kept)].copy()
        for fcurve in (each for each in curves[path] if not (each.mute or each.is_empty)):
            old[:, fcurve.array_index] = [fcurve.evaluate(frame) for frame in kept]
        sign = -1 if path.endswith("quaternion") and old[-1] @ channels[path][len(kept) - 1] < 0 else 1
        found[path] = joining.held(old, sign * channels[path])
    return found


def read(owner: Any, name: str, frames: NDArray[np.int_]) -> list[float] | None:
    """Return a property's keyed value in each frame, or None if it has no keys."""
    path = owner.path_from_id(name)
    for fcurve in _fcurves(owner.id_data):
        if fcurve.data_path == path and not fcurve.mute and not fcurve.is_empty:
            return [fcurve.evaluate(frame) for frame in frames.tolist()]
    return None


def is_animated_otherwise(owner: Any, name: str) -> bool:
    """Whether a driver or an NLA strip sets a property, which `read` does not see."""
    animation, path = owner.id_data.animation_data, owner.path_from_id(name)
    bags = (fcurves.played_by(each) for each in fcurves.strips(animation))
    curves = [*(animation.drivers if animation else ()), *(each for bag in bags if bag for each in bag.fcurves)]
    return any(each.data_path == path and not each.mute for each in curves)


def move(owner: Any, name: str, to: Callable[[float], float]) -> None:
    """Move a property's keys in time, to whole frames unless two would then meet. `to` must be increasing."""
    path = owner.path_from_id(name)
    if not any(each.data_path == path for each in _fcurves(owner.id_data)):
        return
    _own_action(owner.id_data)
    for fcurve in (each for each in _fcurves(owner.id_data) if each.data_path == path):
        keys = fcurve.keyframe_points
        is_whole = all(key.co.x % 1 == 0 for key in keys) and len({round(to(key.co.x)) for key in keys}) == len(keys)
        for key in keys:
            rounding = is_whole * (round(to(key.co.x)) - to(key.co.x))
            for point in (key.co, key.handle_left, key.handle_right):
                point.x = to(point.x) + rounding
        fcurve.update()


def forget_item(block: Any, collection: str, index: int) -> Any:
    """Prepare for an item's removal. Keys and drivers find their item by its index, so they would pass to the next.

    If the item has keys, return a copy of the action as it was.
    """
    animation = block.animation_data
    _own_action(block)
    before = None
    if any(each.data_path.startswith(f"{collection}[{index}]") for each in _fcurves(block)):
        before = animation.action.copy()
    for curves in (_fcurves(block), animation.drivers) if animation else ():
        for fcurve in list(curves):
            found = re.fullmatch(rf"{re.escape(collection)}\[(\d+)\](.*)", fcurve.data_path)
            if found and int(found[1]) == index:
                curves.remove(fcurve)
            elif found and int(found[1]) > index:
                fcurve.data_path = f"{collection}[{int(found[1]) - 1}]{found[2]}"
    return before


def copy_item(block: Any, collection: str, source: int, target: int) -> None:
    """Give one item of a collection copies of another's keys."""
    old, new = f"{collection}[{source}]", f"{collection}[{target}]"
    if any(each.data_path.startswith(old) for each in _fcurves(block)):
        _own_action(block)
        for fcurve in [each for each in _fcurves(block) if each.data_path.startswith(old)]:
            fcurves.copy(fcurve, fcurves.played_by(block.animation_data), new + fcurve.data_path.removeprefix(old))


def _own_action(block: Any) -> None:
    """Give the block a copy of an action that it shares, so that the other users keep theirs as it is."""
    animation = block.animation_data
    if animation and animation.action and animation.action.users - animation.action.use_fake_user > 1:
        fcurves.assign(block, animation.action.copy(), fcurves.slot_of(animation))


def _fcurves(block: Any) -> Any:
    return holder.fcurves if (holder := fcurves.played_by(block.animation_data)) else ()
