# SPDX-License-Identifier: GPL-3.0-or-later
"""The clips of a game set, which are stashed in the NLA."""

from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

import undula

from ..blender import fcurves, ledger, revisions
from ..blender.ledger import CLIP, TITLE, Ledger
from ..settings.creature import warn
from . import bodies, playback, sheets
from .actions import write

NAME_BYTES = 59  # which leaves Blender room for ".001"
STASHED = {  # the settings of a strip as we make it
    "frame_start": 1,
    "scale": 1,
    "repeat": 1,
    "blend_in": 0,
    "blend_out": 0,
    "blend_type": "REPLACE",
    "extrapolation": "HOLD",
    "use_reverse": False,
    "use_animated_influence": False,
    "use_animated_time": False,
}


def add_clip(creature: Any, first: bodies.First, motion: undula.Motion, span: NDArray[np.int_], title: str) -> Any:
    """Stash a cycle in a muted NLA track, in place of our last one of that name, and return its action."""
    body = bodies.of(creature, first, bodies.coasted(creature, motion))
    obj, name = body.obj, _clip_name(creature.name, title)
    sheet = sheets.make_clip(creature, body, span)
    copy = obj.copy()  # so that the rig goes on playing what it was
    try:
        book = revisions.reopen(copy, Ledger(), ())
        write(copy, book, sheet)
        revisions.seal(book, sheet.keyed)
    finally:
        bpy.data.objects.remove(copy)
    action, tracks = book.action, obj.animation_data_create().nla_tracks
    warn(creature, _make_way(obj.animation_data, name))
    revisions.entitle(action, name)
    action[CLIP] = name
    for slot in getattr(action, "slots", ()):
        slot.name_display = obj.name
    track = tracks.new()
    track.name, track.mute = name, True
    track.strips.new(name, int(span[0]), action)
    warn(creature, playback.tell(f'The clip "{name}"', obj, playback.of_rig(creature, body, sheet, action)))
    return action


def _make_way(animation: Any, name: str) -> list[str]:
    """Retire the last clip of this name. If the rig still uses it, it stays, but leaves the game set."""
    tracks = animation.nla_tracks
    uses = [(None, animation.action), *((track, each.action) for track in tracks for each in track.strips)]
    uses = [(track, action) for track, action in uses if action and action.get(CLIP) == name]
    stashes = [track for track, _ in uses if track and track.name == name and len(track.strips) == 1]
    in_use = dict.fromkeys(action for track, action in uses if track not in stashes and not action.library)
    earlier = [action for action in in_use if action.name == action.get(TITLE, name)]  # else the user has named it
    for action in earlier:
        action.name = f"{name} Earlier"
    warnings = [each for track in stashes for each in _retire_clip(tracks, track)]
    for action in earlier:
        if action.pop(CLIP, None):
            warnings.append(f'The rig still uses the last "{name}", which is kept as "{action.name}".')
    return warnings


def _retire_clip(tracks: Any, track: Any) -> list[str]:
    strip, name = track.strips[0], track.name
    action = strip.action
    old = ledger.read(action) or ledger.inherited(Ledger(own=action), fcurves.by_path(fcurves.played_by(strip)))
    if _is_edited(track, strip):
        track.name = f"{name} Edited"
        action.pop(CLIP)
        action.name = track.name
        return [f'You changed the strip of "{name}", so its NLA track is kept as "{track.name}".']
    tracks.remove(track)
    if not action.users:
        action.pop(CLIP)
    return revisions.retire(old)


def _is_edited(track: Any, strip: Any) -> bool:
    """Whether the user has made something that only the NLA can hold."""
    return bool(
        not track.mute
        or strip.modifiers
        or any(not each.is_empty for each in strip.fcurves)
        or any(getattr(strip, name) != value for name, value in STASHED.items())
        or (strip.action_frame_start, strip.action_frame_end) != strip.action.frame_range[:]
    )


def _clip_name(name: str, title: str) -> str:
    """Blender would cut a long name at its end, which is what tells the clips apart."""
    return f"{name.encode()[: NAME_BYTES - len(title) - 1].decode(errors='ignore')} {title}".lstrip()
