# SPDX-License-Identifier: GPL-3.0-or-later
"""Replace a range of frames in a curve. Outside of it the curve keeps its keys and its shape."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from undula.animation.flights import splices

from ..blender.fcurves import KEY, SHAPE
from ..blender.keyframes import BEZIER, CONSTANT, FREE, LINEAR

Floats = NDArray[np.float64]
Keys = NDArray[Any]  # with a field for each thing that a key holds
FIELDS = np.dtype([(name, kind, (size,)) if size > 1 else (name, kind) for name, size, kind in (*KEY, *SHAPE)])
GENERATED = bpy.types.Keyframe.bl_rna.properties["type"].enum_items["GENERATED"].value  # type: ignore[attr-defined]
HANDLES = ("handle_left", "handle_right")
INSTANT = 0.02  # frames: Blender takes keys that are closer than half of this for one
FINE = 8  # keys in a frame, for a curve that must be sampled


def read(fcurve: Any) -> Keys:
    keys = np.zeros(len(fcurve.keyframe_points), FIELDS)
    for name, size, kind in (*KEY, *SHAPE):
        values = np.empty(size * len(keys), kind)
        fcurve.keyframe_points.foreach_get(name, values)
        keys[name] = values.reshape(keys[name].shape)
    return keys


def write(fcurve: Any, keys: Keys, *, holds: bool = True) -> None:
    """Give a curve just these keys. If it `holds` their shape, automatic handles that would move become free."""
    points, keys = fcurve.keyframe_points, keys.copy()
    points.clear()
    points.add(len(keys))
    is_curved = (keys["interpolation"] == BEZIER) & holds
    while True:
        for name, *_ in (*KEY, *SHAPE):
            points.foreach_set(name, keys[name].ravel())
        fcurve.update()
        now, moved = read(fcurve), np.zeros(len(keys), bool)
        for name, is_used in zip(HANDLES, (np.roll(is_curved, 1), is_curved), strict=True):
            moved |= is_used & ~np.isclose(now[name], keys[name], rtol=1e-6, atol=1e-7).all(axis=1)
        if not (moved := moved & ((keys["handle_left_type"] != FREE) | (keys["handle_right_type"] != FREE))).any():
            return
        keys["handle_left_type"][moved] = keys["handle_right_type"][moved] = FREE


def is_plain(fcurve: Any) -> bool:
    """Whether a curve is no more than its keys, and can be cut between any two."""
    is_more = fcurve.mute or fcurve.sampled_points or fcurve.extrapolation != "CONSTANT" or len(fcurve.modifiers)
    return not is_more and read(fcurve)["interpolation"].max(initial=0) <= BEZIER


def sampled(fcurve: Any, first: int, last: int) -> Keys:
    """Return keys that play as a curve does in these frames, with its modifiers and its easing."""
    times = np.arange(FINE * first, FINE * last + 1) / FINE
    return generated(times, np.array([fcurve.evaluate(time) for time in times.tolist()]))


def generated(times: NDArray[Any], values: Floats) -> Keys:
    keys = np.zeros(len(times), FIELDS)
    keys["co"] = keys["handle_left"] = keys["handle_right"] = np.column_stack([times, values])
    keys["interpolation"], keys["type"] = LINEAR, GENERATED
    return keys


def spliced(keys: Keys, frames: NDArray[np.int_], values: Floats, leaps: Sequence[bool]) -> Keys:
    """Return the keys with new ones between the first and the last frame, where the values may have to leap."""
    keys, new = _cut(_cut(keys, frames[0]), frames[-1]), generated(frames, values)
    before, after = keys[keys["co"][:, 0] <= frames[0]], keys[keys["co"][:, 0] >= frames[-1]]
    before["interpolation"][-1] = CONSTANT if leaps[0] else LINEAR
    new["co"][[0, -1], 0] += INSTANT, -INSTANT
    new["interpolation"][-1] = CONSTANT
    return np.concatenate([before, new[[leaps[0], *[True] * (len(new) - 2), leaps[1]]], after])


def unspliced(keys: Keys, own: Keys, ranges: Sequence[Sequence[int]]) -> Keys | None:
    """Return an edited curve's keys with the user's `own` in these ranges, or None if it was edited there too."""

    def inside(table: Keys) -> Any:
        return np.any([(first < table["co"][:, 0]) & (table["co"][:, 0] < last) for first, last in ranges], axis=0)

    is_ours, times = keys["type"] == GENERATED, keys["co"][:, 0]
    frames = np.concatenate([np.arange(first + 1, last) for first, last in ranges])
    is_end = is_ours & np.isin(times, ranges)
    if (inside(keys) != (is_ours & ~is_end)).any() or not np.isin(frames, times).all():
        return None
    kept, known = keys[~is_ours], {tuple(key["co"]): key for key in own}
    for row, key in enumerate(kept):  # a key that was cut beside, or set free, gets its handles back
        is_touched = key["co"][0] in np.ravel(ranges) or key["handle_left_type"] == key["handle_right_type"] == FREE
        kept[row] = known.get(tuple(key["co"]), key) if is_touched else key
    found = np.concatenate([kept, own[inside(own)]])
    return found[np.argsort(found["co"][:, 0])]


def _cut(keys: Keys, time: int) -> Keys:
    """Return the same curve with a key at this time."""
    keys, row = keys.copy(), int(np.searchsorted(keys["co"][:, 0], time))
    if time in keys["co"][:, 0]:
        return keys
    new = generated(np.array([time]), keys["co"][max(row - 1, 0), 1:])
    if row == len(keys):
        keys["interpolation"][-1] = CONSTANT
    elif row:
        left, right = keys[row - 1], keys[row]
        new["interpolation"] = left["interpolation"]
        if left["interpolation"] == LINEAR:
            new["co"][0, 1] = np.interp(time, *keys["co"].T)
        elif left["interpolation"] == BEZIER:
            parts = splices.cut(np.array([left["co"], left["handle_right"], right["handle_left"], right["co"]]), time)
            left["handle_right"], new["handle_left"], _, new["handle_right"], right["handle_left"] = parts[1:-1]
            new["co"][0, 1] = parts[3, 1]
    return np.concatenate([keys[:row], new, keys[row:]])
