# SPDX-License-Identifier: GPL-3.0-or-later
"""Play the scene itself, and put back the frame and the edits that were not keyed yet."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import bpy

from . import fcurves
from .evaluation import frame_kept


@contextmanager
def scene_kept(scene: Any) -> Iterator[None]:
    with ExitStack() as stack:
        for obj in scene.objects:
            for block in filter(None, (obj, getattr(obj.data, "shape_keys", None))):
                stack.enter_context(values_kept(block))
        with frame_kept(scene):
            yield


@contextmanager
def values_kept(block: Any, *actions: Any) -> Iterator[None]:
    """Restore what playing overwrites: changes that are not keyed yet, and values that only these actions key."""
    if animation := block.animation_data:
        strips = [each for track in animation.nla_tracks for each in track.strips]
        actions = (*actions, animation.action, *(each.action for each in strips))
    before = {}
    bags = [bag for action in set(actions) if action for bag in fcurves.bags(action)]
    for path in {path for bag in bags for path in fcurves.by_path(bag)}:
        with suppress(ValueError):  # an action may key what this block lacks
            before[path] = _value(block, path)
    try:
        yield
    finally:
        for path, value in before.items():
            if _value(block, path) != value:
                _assign(block, path, value)


def _value(block: Any, path: str) -> Any:
    value = block.path_resolve(path)
    return tuple(value) if hasattr(value, "__len__") and not isinstance(value, str) else value


def _assign(block: Any, path: str, value: Any) -> None:
    if path.endswith('"]'):  # a custom property
        owner, _, key = path[:-2].rpartition('["')
        (block.path_resolve(owner) if owner else block)[bpy.utils.unescape_identifier(key)] = value
    else:
        owner, _, name = path.rpartition(".")
        setattr(block.path_resolve(owner) if owner else block, name, value)
