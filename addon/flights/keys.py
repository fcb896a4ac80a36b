# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the keys of fixed jumps live: in a copy of the user's action, or in a strip for what the NLA plays.

The copy's ledger lists `flights` and has no claims, so to any other bake it is the user's animation.
"""

import dataclasses
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from undula.animation.flights import splices

from ..armature import coverage
from ..blender import fcurves, ledger, revisions, stage
from ..blender.keyframes import MOST_FRAMES
from ..blender.ledger import Ledger
from ..blender.wiring import helpers_following
from ..errors import SceneError
from . import curves

Floats = NDArray[np.float64]
Flight = tuple[NDArray[np.int_], dict[str, Floats]]  # frames, and by data path a row for each
TRACK = "Undula Jump"
MARGIN = 12  # frames to either side of the shot, for an edit's handles


def ranges(obj: Any) -> list[tuple[int, int]]:
    """Return the take-off and the landing of each jump that is fixed."""
    found = [(round(strip.frame_start), round(strip.frame_end)) for _, strip in _strips(obj)]
    return sorted({*found, *((first, last) for first, last in _ledger_of(obj).flights)})


def is_covered(obj: Any) -> bool:
    """Whether a bake was laid over a fixed jump, which then cannot be taken out."""
    book = ledger.playing(obj)
    return not book.flights and any(each.flights for each in ledger.beneath(book))


def covers_bake(creature: Any) -> bool:
    """Whether a jump was fixed over the creature's bake, which then can be neither cleared nor replaced."""
    if not creature.rig.armature:
        return False
    top = ledger.playing(creature.rig.armature)
    under = (each for book in (top, *ledger.beneath(top)) if book.flights for each in ledger.beneath(book))
    return any(claim.owner == coverage.identity(creature) for each in under for claim in each.claims)


def is_baked(obj: Any, first: int, last: int) -> bool:
    """Whether a swim or a fall plays in these frames, in place of the user's keys."""
    top = ledger.playing(obj)
    claims = (claim for book in (top, *ledger.beneath(top)) for claim in book.claims)
    return any(_overlap((claim.first, claim.last), (first, last)) for claim in claims)


@contextmanager
def unfixed(obj: Any, first: int, last: int) -> Iterator[Any]:
    """Lend a copy of a rig that plays what the user keyed in these frames."""
    with stage.double(obj) as copy, helpers_following(obj, copy), ExitStack() as stack:
        for _, strip in _strips(copy):
            strip.mute |= _overlap((strip.frame_start, strip.frame_end), (first, last))
        old = _ledger_of(obj)
        if any(_overlap(each, (first, last)) for each in old.flights) and (edits := _edits(old)) is not None:
            stack.callback(bpy.data.actions.remove, _reopen(copy, old, edits).action)
        yield copy


def lay(obj: Any, scene: Any, flight: Flight) -> list[str]:
    """Key a flight in place of those that it overlaps, and return warnings."""
    (frames, channels), animation = flight, obj.animation_data_create()
    span, old = (int(frames[0]), int(frames[-1])), _ledger_of(obj)
    active = fcurves.by_path(fcurves.played_by(animation))
    played = {path for strip in fcurves.strips(animation) for path in fcurves.by_path(fcurves.played_by(strip))}
    above = {path: each for path, each in channels.items() if path in played and path not in active}
    own = {path: each for path, each in channels.items() if path not in above}
    if own and (animation.action_blend_type != "REPLACE" or animation.action_influence < 1):
        cause = "blends its action with what is beneath it, so keys there would not play as they are"
        raise SceneError(f"{cause}. In the NLA editor, push the action down", obj)
    warnings = _remove_strips(obj, span)
    if (edits := _edits(old)) is None:  # what the user made of our keys is now theirs
        old, edits = Ledger(own=old.action, own_slot=old.slot), {}
    flights = [_stored(old, *each) for each in old.flights if not _overlap(each, span)] + [(frames, own)] * bool(own)
    if flights or old.action:
        warnings += _replace(obj, scene, old, edits, flights)
    if above:
        _add_strip(obj, frames, above)
    return warnings


def clear(obj: Any, scene: Any) -> list[str]:
    """Give the rig its own curves back, with the keys that were set beside the jumps since. Return warnings."""
    old, warnings = _ledger_of(obj), _remove_strips(obj, (-np.inf, np.inf))
    return warnings + (_replace(obj, scene, old, _edits(old) or {}, []) if old.action else [])


def _ledger_of(obj: Any) -> Ledger:
    book = ledger.playing(obj)
    return Ledger(own=book.action, own_slot=book.slot) if book.action and not book.flights else book


def _overlap(one: Any, other: Any) -> bool:
    return bool(one[0] < other[1] and other[0] < one[1])


def _edits(old: Ledger) -> dict[tuple[str, int], curves.Keys] | None:
    """Return the curves of ours that the user has edited, without the flights. None if those cannot be taken out."""
    found, now, own = {}, old.curves(), old.own_curves()
    for path in old.edited(old.written):
        before = {each.array_index: each for each in own.get(path, ())}
        if path not in now or not all(map(curves.is_plain, [*now[path], *before.values()])):
            return None
        for fcurve in now[path]:
            keys, index = curves.read(fcurve), fcurve.array_index
            spans = [each for each in old.flights if _has_flight(keys, *each)]
            theirs = curves.read(before[index]) if index in before else keys[:0]
            if not spans or (merged := curves.unspliced(keys, theirs, spans)) is None:
                return None
            found[path, index] = merged
    return found


def _has_flight(keys: curves.Keys, first: int, last: int) -> bool:
    times = keys["co"][keys["type"] == curves.GENERATED, 0]
    return bool(((first < times) & (times < last)).any())


def _reopen(obj: Any, old: Ledger, edits: dict[tuple[str, int], curves.Keys]) -> Ledger:
    """Give the rig a copy of its action, without any flight."""
    book = revisions.reopen(obj, old, old.written)
    for (path, index), keys in edits.items():
        fcurve = _curve(obj, path, index)
        curves.write(fcurve, keys, holds=False)
        if not len(keys):
            fcurves.played_by(obj.animation_data).fcurves.remove(fcurve)
    return dataclasses.replace(book, flights=[])


def _stored(old: Ledger, first: int, last: int) -> Flight:
    frames, channels = np.arange(first, last + 1), {}
    times = np.r_[first + curves.INSTANT, frames[1:-1], last - curves.INSTANT]  # within any leap
    for path, each in old.curves().items():
        if path in old.written and _has_flight(curves.read(each[0]), first, last):
            each = sorted(each, key=lambda fcurve: fcurve.array_index)
            exact, inner = (np.array([[c.evaluate(t) for c in each] for t in at.tolist()]) for at in (frames, times))
            has_key = np.isin(times.astype(np.float32), curves.read(each[0])["co"][:, 0])
            channels[path] = np.where(has_key[:, None], inner, exact)
    return frames, channels


def _replace(obj: Any, scene: Any, old: Ledger, edits: Any, flights: list[Flight]) -> list[str]:
    book, paths = _reopen(obj, old, edits), list(dict.fromkeys(path for _, each in flights for path in each))
    if not flights:
        revisions.close(obj, book)
        return revisions.retire(old, old.written)
    if edits or old.edited(paths):  # so that they are there when the flights are taken out again
        book.action.name = book.own.name if book.own else f"{obj.name}Action"
        book = revisions.reopen(obj, Ledger(own=book.action, own_slot=book.slot), ())
    revisions.remember(obj, book, paths)
    for flight in flights:
        for path, values in flight[1].items():
            _splice(obj, scene, path, flight[0], values)
    book.flights = sorted([int(frames[0]), int(frames[-1])] for frames, _ in flights)
    revisions.seal(book, paths)
    warnings = revisions.retire(old, old.written)
    revisions.entitle(book.action, f"{book.own.name if book.own else obj.name} Fixed")
    return warnings


def _splice(obj: Any, scene: Any, path: str, frames: NDArray[np.int_], values: Floats) -> None:
    own = [_plain(obj, scene, path, index, frames) for index in range(values.shape[1])]
    held = np.array(obj.path_resolve(path))
    ends = np.array([[each.evaluate(frame) for each in own] for frame in frames[[0, -1]].tolist()])
    ends, leaps = np.where([each.is_empty for each in own], held, ends), [False, False]
    if not path.endswith("location"):
        values = splices.continued(values, ends, obj.path_resolve(path.rpartition(".")[0]).rotation_mode)
        leaps = splices.leaps(values, ends)
    for fcurve, column, value in zip(own, values.T, held, strict=True):
        keys = curves.generated(frames[:1], value[None]) if fcurve.is_empty else curves.read(fcurve)
        curves.write(fcurve, curves.spliced(keys, frames, column, leaps))


def _plain(obj: Any, scene: Any, path: str, index: int, frames: NDArray[np.int_]) -> Any:
    """Return a channel's curve, which is sampled over the shot if it cannot be cut."""
    if curves.is_plain(fcurve := _curve(obj, path, index)):
        return fcurve
    ends, most = [scene.frame_start, scene.frame_end, *np.round(fcurve.range())], MOST_FRAMES // 2
    first, last = np.clip(
        [min(*ends, frames[0]) - MARGIN, max(*ends, frames[-1]) + MARGIN], frames[0] - most, frames[-1] + most
    )
    keys = curves.read(fcurve)[:0] if fcurve.mute else curves.sampled(fcurve, first, last)
    fcurves.played_by(obj.animation_data).fcurves.remove(fcurve)
    curves.write(fcurve := _curve(obj, path, index), keys)
    return fcurve


def _curve(obj: Any, path: str, index: int) -> Any:
    holder = fcurves.played_by(obj.animation_data)
    if (fcurve := holder.fcurves.find(path, index=index)) is None:
        fcurve, name = holder.fcurves.new(path, index=index), obj.path_resolve(path.rpartition(".")[0]).name
        fcurve.group = holder.groups.get(name) or holder.groups.new(name)
    return fcurve


def _strips(obj: Any) -> list[tuple[Any, Any]]:
    tracks = obj.animation_data.nla_tracks if obj.animation_data else ()
    strips = [(track, strip) for track in tracks for strip in track.strips if strip.name.startswith(TRACK)]
    return [(track, strip) for track, strip in strips if strip.action and ledger.LEDGER in strip.action]


def _add_strip(obj: Any, frames: NDArray[np.int_], channels: dict[str, Floats]) -> None:
    with stage.double(obj) as copy:
        copy.animation_data_clear()
        fcurves.begin(copy)
        for path, values in channels.items():
            for index, column in enumerate(values.T):
                curves.write(_curve(copy, path, index), curves.generated(frames, column))
        book = Ledger(copy.animation_data.action, slot=fcurves.slot_of(copy.animation_data))
        revisions.seal(book, channels)
        revisions.entitle(book.action, f"{obj.name} Jump")
    track = obj.animation_data.nla_tracks.new()
    strip = track.strips.new(TRACK, int(frames[0]), book.action)
    track.name = strip.name = TRACK
    strip.extrapolation = "NOTHING"
    if fcurves.HAS_SLOTS:
        strip.action_slot = book.action.slots[0]


def _remove_strips(obj: Any, span: Any) -> list[str]:
    warnings: list[str] = []
    for track, strip in _strips(obj):
        if _overlap((strip.frame_start, strip.frame_end), span):
            book = ledger.read(strip.action)
            track.strips.remove(strip)
            if not track.strips:
                obj.animation_data.nla_tracks.remove(track)
            warnings += revisions.retire(book) if book else []
    return warnings
