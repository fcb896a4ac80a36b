# SPDX-License-Identifier: GPL-3.0-or-later
"""What a chain plays around a creature's range: kept frames, another creature's bake, its own animation, or nothing."""

import dataclasses
import json
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import bpy

from .. import settings
from ..blender import fcurves, layers, ledger
from ..blender.ledger import Claim, Ledger
from . import leftovers


@dataclass(frozen=True)
class Coverage:
    book: Ledger
    paths: set[str]  # the channels that a new bake reopens
    claims: list[Claim]  # all that outlive it
    neighbours: list[Claim]  # those of them that are in its channels
    pushed: set[str]  # the channels of older bakes in the NLA
    own: tuple[float, float] | None  # the ends of the user's animation of the chain
    start: float
    end: float
    joins: tuple[bool, bool]  # whether the bake begins and ends on what plays there

    def is_claimed(self, frame: float) -> bool:
        return any(each.first <= frame <= each.last for each in self.neighbours)

    def rests(self, frame: int) -> bool:
        """Whether the chain only holds a pose in this frame."""
        if self.start <= frame <= self.end or self.is_claimed(frame) or self.joins[frame > self.end]:
            return False
        return not self._is_own(frame)

    def source(self, frame: float) -> float | None:
        """Return the frame of the present bake that lies beneath the new one here, or None for the rig's own."""
        if self.is_claimed(frame):
            return frame
        before, after = self._between(frame)
        if self._is_own(frame):
            return None
        if self.joins[1] and frame > (self.start + self.end) / 2:
            return after if after < math.inf else frame if before >= self.end else None
        return before if before > -math.inf else frame if after <= self.start else None

    def _between(self, frame: float) -> tuple[float, float]:
        before = max((each.last for each in self.neighbours if each.last < frame), default=-math.inf)
        return before, min((each.first for each in self.neighbours if each.first > frame), default=math.inf)

    def _is_own(self, frame: float) -> bool:
        """Whether the user has animation in the gap between bakes that holds this frame, or is nearest to it."""
        before, after = self._between(frame)
        if frame <= (self.start + self.end) / 2:
            after = min(after, self.start)
        else:
            before = max(before, self.end)
        return bool(self.own and after - before > 1 and self.own[0] < after and self.own[1] > before)


def read(creature: Any, paths: Collection[str] = (), *, joins: tuple[bool, bool] | None = None) -> Coverage:
    """Return what surrounds a bake of these channels, and of those of the creature's last one."""
    start, end, book = creature.frame_start, creature.frame_end, ledger_of(creature)
    if joins is None:
        matches = creature.rig.match_shot and creature.kind != "GAIT"
        is_copy = settings.is_in_air(creature) and creature.start is not None  # a flight cannot fade into that
        joins = matches and not is_copy, matches and creature.kind == "REACH" and creature.target is None
    mine = [each for each in book.claims if is_mine(creature, each, paths)]
    opened = {*paths, *(path for each in mine for path in each.paths)}
    pushed = {
        path
        for _, older in _strips(creature)
        for each in (older.claims if older else ())
        if is_mine(creature, each, opened)
        for path in each.paths
    }
    opened |= pushed

    # A frame in which the bake joins what plays there is not the bake's.
    claims, before, after = [], start - (not joins[0]), end + (not joins[1])
    for each in book.claims:
        if each in mine:
            each = dataclasses.replace(each, owner=identity(creature))
            sides = (False, False) if settings.is_in_air(creature) else joins  # no part of a flight holds by itself
            sides = (sides[0] and each.first < start, sides[1] and each.last > end)
        else:
            claims.append(dataclasses.replace(each, paths=[path for path in each.paths if path not in paths]))
            each, sides = dataclasses.replace(each, paths=[path for path in each.paths if path in paths]), (True, True)
        claims += [dataclasses.replace(each, last=min(each.last, before))] if sides[0] else []
        claims += [dataclasses.replace(each, first=max(each.first, after))] if sides[1] else []
    return _coverage(creature, book, opened, claims, pushed, (start, end), joins)


def without(creature: Any) -> Coverage:
    """Return what is left when the creature's bake is cleared."""
    book = ledger_of(creature)
    opened = {path for each in book.claims if each.owner == identity(creature) for path in each.paths}
    claims = [each for each in book.claims if each.owner != identity(creature)]
    return _coverage(creature, book, opened, claims, set(), (math.inf, math.inf), (False, False))


def _coverage(
    creature: Any,
    book: Ledger,
    paths: set[str],
    claims: list[Claim],
    pushed: set[str],
    span: tuple[float, float],
    joins: tuple[bool, bool],
) -> Coverage:
    claims = [each for each in claims if each.paths and each.first <= each.last]
    neighbours = [each for each in claims if not paths.isdisjoint(each.paths)]
    return Coverage(book, paths, claims, neighbours, pushed, _own_frames(creature, book, paths), *span, joins)


def identity(creature: Any) -> str:
    return str(creature.uid or creature.path_from_id())


def sharers(obj: Any) -> list[Any]:
    """Return the creatures of an armature, in any scene."""
    return [each for scene in bpy.data.scenes for each in settings.of(scene).creatures if each.rig.armature == obj]


def is_mine(creature: Any, claim: Claim, paths: Collection[str]) -> bool:
    """Whether a claim is the creature's, or in its channels and left by a creature that is gone."""
    if claim.owner == identity(creature):
        return True
    is_left = all(identity(each) != claim.owner for each in sharers(creature.rig.armature))
    return is_left and any(path in paths for path in claim.paths)


def ledger_of(creature: Any) -> Ledger:
    """Return the ledger of what the creature's armature plays."""
    obj = creature.rig.armature
    book = ledger.playing(obj)
    if book.claims:
        return book
    if book.action:  # a game clip, which the user chose to play
        book = Ledger(own=book.action, own_slot=book.slot)
    if older := older_ledger(book.own, sharers(obj), book.own_slot):
        return older
    aside = ledger.read(creature.rig.action) or older_ledger(creature.rig.action, [creature])
    return dataclasses.replace(book, values=leftovers.covered(obj, aside, book, creature.id_data)) if aside else book


def older_ledger(action: Any, creatures: list[Any], slot: int | None = None) -> Ledger | None:
    """Make up the ledger of a bake from before there were any, from what its creatures stored."""
    book, curves, own = Ledger(action, slot=slot), fcurves.by_path(fcurves.bag(action, slot)), action
    waiting = [each for each in creatures if each.rig.pose]
    # The bake of a second creature was a copy of the first one's.
    while own and (creature := next((each for each in waiting if each.rig.action == own), None)):
        waiting.remove(creature)
        values, own = json.loads(creature.rig.pose), creature.rig.shot
        paths = [path for path in values if path not in book.values]
        ends = [frame for path in paths for each in curves.get(path, ()) for frame in each.range()] or [1, 0]
        book.claims.append(Claim(identity(creature), math.floor(min(ends)), math.ceil(max(ends)), paths))
        book.values |= values
    if not book.claims:
        return None
    book.own, book.written = own, {path: ledger.UNKNOWN if path in curves else "" for path in book.values}
    book.copied = {path: fcurves.fingerprint(each) for path, each in book.own_curves().items()}
    return book


def _strips(creature: Any) -> Iterator[tuple[Any, Ledger | None]]:
    for strip in layers.lower_strips(creature.rig.armature.animation_data):
        book = ledger.read(strip.action) or older_ledger(strip.action, [creature])
        yield strip, book if book and book.claims else None  # a game clip plays as the user's animation does


def _own_frames(creature: Any, book: Ledger, paths: set[str]) -> tuple[float, float] | None:
    def extent(curves: dict[str, list[Any]], but: Collection[str] = ()) -> list[float]:
        chosen = (path for path in curves if path in paths and path not in but)
        return list(fcurves.extent(fcurve for path in chosen for fcurve in curves[path]) or ())

    ends = extent(book.own_curves())
    for strip, older in _strips(creature):
        # The bake of another creature plays on, as the user's animation does.
        theirs = {
            path
            for each in (older.claims if older else ())
            if not is_mine(creature, each, paths)
            for path in each.paths
        }
        if extent(fcurves.by_path(fcurves.played_by(strip)), older.written.keys() - theirs if older else ()):
            ends += strip.frame_start, strip.frame_end
        elif older and not paths.isdisjoint(older.written):
            ends += [strip.frame_start + (frame - strip.action_frame_start) * strip.scale for frame in older.own_frames]
    return (min(ends), max(ends)) if ends else None
