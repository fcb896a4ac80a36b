# SPDX-License-Identifier: GPL-3.0-or-later
"""Replace our keys, and lose none of the user's.

A bake never changes an action. It calls `reopen`, which makes a copy, then `erase`, writes its keys, and calls `seal`.
Last, `retire` deletes the old action, or keeps it as a take if the user had a hand in what was replaced.
"""

import dataclasses
import json
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

import bpy
import numpy as np

from ..errors import SceneError
from . import fcurves
from .ledger import LEDGER, OWN, PROPERTIES, TITLE, UNKNOWN, Ledger, playing

MODES = {"rotation_quaternion": "QUATERNION", "rotation_axis_angle": "AXIS_ANGLE", "rotation_euler": "XYZ"}


def check(block: Any) -> None:
    if block.animation_data and block.animation_data.use_tweak_mode:
        raise SceneError(f'"{block.name}" has a strip that is being tweaked. Press Tab in the NLA editor')


def reopen(block: Any, old: Ledger, paths: Collection[str]) -> Ledger:
    """Give the block a copy of the old action, in which these paths are as they were before any bake."""
    holder = fcurves.begin(block, *((old.action, old.slot) if old.action else (old.own, old.own_slot)))
    animation, curves, own = block.animation_data, fcurves.by_path(holder), old.own_curves()
    for name in PROPERTIES:
        animation.action.pop(name, None)
    if not old.action:
        animation.action.use_frame_range = False
        old = dataclasses.replace(old, marks=sorted(fcurves.marks(animation.action)))
    written = {path: each for path, each in old.written.items() if path not in paths}
    copied = {path: fcurves.fingerprint(each) for path, each in own.items()}
    # What the user has changed in their own action since comes along too, unless they changed it in the bake as well.
    changed = {path for path in {*copied, *old.copied} - set(written) if copied.get(path) != old.copied.get(path)}
    for path in sorted({*paths, *changed.difference(old.edited(changed))}) if old.action else ():
        for fcurve in curves.get(path, ()):
            holder.fcurves.remove(fcurve)
        for fcurve in own.get(path, ()):
            fcurves.copy(fcurve, holder, path)
    for path in old.values.keys() & paths:
        assign(block, path, old.values[path])
    values = {path: each for path, each in old.values.items() if path not in paths}
    slot = fcurves.slot_of(animation)
    return dataclasses.replace(old, action=animation.action, slot=slot, written=written, copied=copied, values=values)


def erase(book: Ledger, paths: Collection[str]) -> None:
    """Make way for our keys in a reopened action."""
    holder = fcurves.bag(book.action, book.slot)
    for fcurve in [each for each in holder.fcurves if each.data_path in paths]:
        holder.fcurves.remove(fcurve)


def remember(block: Any, book: Ledger, paths: Collection[str]) -> None:
    """Note what some properties hold, which `reopen` gives back."""
    book.values = {path: np.array(block.path_resolve(path)).tolist() for path in paths} | book.values


def seal(book: Ledger, paths: Collection[str] = ()) -> None:
    """Record these channels as ours, just as they are now."""
    curves = book.curves()
    book.written |= {path: fcurves.fingerprint(curves.get(path, ())) for path in paths}
    stored = {name: value for name, value in vars(book).items() if name not in ("action", "own")}
    book.action[LEDGER] = json.dumps(stored, default=vars)
    if book.own:
        book.action[OWN] = book.own
        protect(book.own)  # so that it outlives the bake


def entitle(action: Any, name: str) -> None:
    """Name a bake. If the user gives it another name, they mean to keep it."""
    action.name = name
    action[TITLE] = action.name


def _is_renamed(action: Any) -> bool:
    # Blender numbers a copy, and an action that is appended.
    return len({re.sub(r"\.\d+$", "", name) for name in (action.name, action.get(TITLE, action.name))}) > 1


def close(block: Any, book: Ledger) -> None:
    """Give the block its own action back in place of a reopened one, unless the user has added to that."""
    book.written = {}
    if book.edited() or book.is_marked() or (book.own and book.renames):
        book.action.name = book.own.name if book.own else f"{block.name}Action"
    else:
        fcurves.assign(block, book.own, book.own_slot)
        bpy.data.actions.remove(book.action)


def retire(old: Ledger, paths: Collection[str] | None = None) -> list[str]:
    """Delete an action in which these paths, or all, were replaced, unless keys of the user's would go with it.

    Return what the user must be told.
    """
    action = old.action
    if not action or action.library:
        return []
    edited = old.edited(paths)
    is_shared = sum(bool(each.fcurves) for each in fcurves.bags(action)) > 1
    if not (edited or (is_shared and not action.users)):
        if action.users:
            return []
        if _is_renamed(action) or (paths is None and old.is_marked()):  # else its marks are in the reopened one
            return [f'You named or marked the last bake, so it is kept as the action "{keep(action)}".']
        bpy.data.actions.remove(action)
        return []
    if all(old.written.get(path) == UNKNOWN for path in edited) and edited:
        return [f'Nothing records whether the last bake was edited, so it is kept as the action "{keep(action)}".']
    where = f" on {_summary(edited)}" if edited else ""
    return [f'The last bake has keys that you set or changed{where}, so it is kept as the action "{keep(action)}".']


def retire_all(olds: Iterable[tuple[Ledger, Collection[str] | None]]) -> list[str]:
    """`retire` for many. To delete an action takes a look at the whole file, so the untouched ones go at once."""
    warnings, untouched = [], set()
    for old, paths in olds:
        is_spare = (action := old.action) and not (action.users or action.library or _is_renamed(action))
        if is_spare and len(fcurves.bags(action)) == 1 and not (old.edited(paths) or old.is_marked()):
            untouched.add(action)
        else:
            warnings += retire(old, paths)
    bpy.data.batch_remove(untouched)
    return warnings


def keep(action: Any) -> str:
    """Make an action a kept take, which Blender saves though nothing plays it. Return its name."""
    if not (action.users or _is_renamed(action)):
        stem = action.name.encode()[:50].decode(errors="ignore")  # Blender would cut the number off
        names = (f"{stem} Take {number}" for number in range(1, len(bpy.data.actions) + 2))
        action.name = next(name for name in names if name not in bpy.data.actions)
    protect(action)
    return str(action.name)


def protect(action: Any) -> None:
    if action and not action.library:
        action.use_fake_user = True


def abandon(block: Any, book: Ledger | None = None) -> list[str]:
    """Prepare for a block's removal, after which nothing may use its actions. Return what the user must be told."""
    if not (animation := block.animation_data):
        return []
    book = book or playing(block)
    actions = [book.own, *(strip.action for track in animation.nla_tracks for strip in track.strips)]
    block.animation_data_clear()
    notes = retire(book)
    unused = [action for action in dict.fromkeys(actions) if action and not action.users]
    for action in unused:
        protect(action)
    return notes + [f'The action "{action.name}" is kept, though nothing plays it now.' for action in unused]


def assign(block: Any, path: str, value: Any) -> None:
    owner, _, name = path.rpartition(".")
    with suppress(ValueError, AttributeError):  # the bone or the track is gone, or is a library's
        target = block.path_resolve(owner) if owner else block
        mode = target.rotation_mode if name in MODES else None
        if mode and MODES[name] != (mode if mode in MODES.values() else "XYZ"):
            # The user has chosen another Rotation Mode since, to which Blender converts.
            target.rotation_mode = MODES[name]
            setattr(target, name, value)
            target.rotation_mode = mode
        else:
            setattr(target, name, value)


def _summary(paths: list[str]) -> str:
    """Name the bones or the points that the paths lead to, or else the properties."""
    owners = (
        (path, re.match(r'pose\.bones\[(".*?(?<!\\)")\]|splines\[0\]\.bezier_points\[(\d+)\]', path)) for path in paths
    )
    names = list(dict.fromkeys((found[1] or f"point {found[2]}") if found else path for path, found in owners))
    return ", ".join(names[:2]) + (" and more" if len(names) > 2 else "")
