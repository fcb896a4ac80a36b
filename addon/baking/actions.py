# SPDX-License-Identifier: GPL-3.0-or-later
"""Put sheets into a rig's action, beside the user's keys and those of its other creatures."""

import uuid
from functools import partial
from typing import Any

import numpy as np

import undula

from ..armature import coverage
from ..armature.coverage import Coverage
from ..blender import keyframes, ledger, revisions
from ..blender.ledger import Claim, Ledger
from ..reading import timeline
from ..settings.creature import warn
from . import bodies, earlier, joins, last_bake, playback, sheets
from .sheets import Sheet

TURNS = "This cycle turns, so it does not repeat beyond its frames. With Cycles set to In Place it does."
SHARES = "This cycle does not repeat beyond its frames, since another creature keys the same bones."
HIDES = "This bake hides the older one in the NLA. With Match Shot, the earlier frames of that play on."


def bake(creature: Any, first: bodies.First, motion: undula.Motion) -> tuple[list[str], list[str]]:
    """Key the rig in a copy of its action, in place of the creature's last bake. Return notes and warnings."""
    scene = creature.id_data
    body = bodies.of(creature, first, motion)
    obj, span = body.obj, timeline.frames(creature, loop=timeline.comes_round(creature, motion))
    _identify(obj)
    sheet, cover, paths = sheets.make(creature, body, span)
    earlier.recognise_rig(creature, cover.book)
    others = joins.Others(creature, cover, paths)

    ends = [span[0] + cover.joins[0], span[-1] - cover.joins[1]]
    ends += [scene.frame_start, scene.frame_end] if sheet.repeats else []
    claim = Claim(creature.uid, int(min(ends)), int(max(ends)), paths)
    book, warnings = _replace(creature, cover, sheet, [*cover.claims, claim])
    revisions.entitle(book.action, creature.name)
    warnings += playback.verify(obj, book, partial(playback.of_rig, creature, body, sheet))
    warnings += joins.jumps(creature, body, sheet, cover) + joins.skipped(sheet, cover) + others.harmed()
    notes = [SHARES if cover.neighbours else TURNS] if motion.periodic and not sheet.repeats else []
    notes += [HIDES] if cover.pushed and not cover.joins[0] else []
    return body.notes() + notes, warnings


def clear_bake(creature: Any) -> None:
    """Give the rig its own action and pose back, with any keys that were added since. An edited bake is kept."""
    warnings = take_off(creature)
    creature.notes = creature.warnings = ""  # which were about that bake
    warn(creature, warnings)


def take_off(creature: Any) -> list[str]:
    """Take the creature's bake off its rig, and return warnings. Polish stays."""
    with last_bake.replacing(creature):
        return _take_off(creature)


def _take_off(creature: Any) -> list[str]:
    obj = creature.rig.armature
    if obj:
        revisions.check(obj)
        _identify(obj)
    if obj and (cover := coverage.without(creature)).paths:
        earlier.recognise_rig(creature, cover.book)
        sheet = sheets.remainder(creature, cover) if cover.neighbours else Sheet(np.zeros(0, int), {}, {})
        return _replace(creature, cover, sheet, cover.claims)[1]
    for path, value in cover.book.values.items() if obj and not cover.book.action else ():
        revisions.assign(obj, path, value)
    return _let_go(creature)


def _identify(obj: Any) -> None:
    for each in coverage.sharers(obj):
        if not (each.uid or each.id_data.library):
            each.uid = uuid.uuid4().hex


def _replace(creature: Any, cover: Coverage, sheet: Sheet, claims: list[Claim]) -> tuple[Ledger, list[str]]:
    """Give the armature a new action that has these claims, and tell its creatures. Return its ledger, and warnings."""
    obj, old = creature.rig.armature, cover.book
    replaced = {*cover.paths, *sheet.paths}
    book = revisions.reopen(obj, old, replaced if claims else {*replaced, *old.written, *old.settings})
    write(obj, book, sheet)
    if claims:
        own = np.clip(cover.own, sheet.frames[0], sheet.frames[-1]).tolist() if cover.own and sheet.keyed else []
        book.claims, book.own_frames = claims, own
        revisions.seal(book, sheet.paths)
    else:
        revisions.close(obj, book)

    sharers, warnings = coverage.sharers(obj), []
    for each in sharers:
        is_playing = any(claim.owner == each.uid for claim in claims)
        if (is_playing or each == creature or each.rig.action == old.action) and not each.id_data.library:
            warnings += _let_go(each) if each.rig.action != old.action else []
            each.rig.action, each.rig.shot = (book.action, book.own) if is_playing else (None, None)
            each.rig.pose = ""
    # A creature that was removed left its bake to the user.
    owners = {each.uid for each in sharers}
    is_left = any(each.owner not in owners and not replaced.isdisjoint(each.paths) for each in old.claims)
    if is_left and not (old.action.users or old.edited(replaced)):
        warnings.append(f'The bake of a creature that is gone is kept as the action "{revisions.keep(old.action)}".')
    return book, warnings + revisions.retire(old, replaced)


def _let_go(creature: Any) -> list[str]:
    """Retire a bake that the creature's armature no longer plays."""
    rig = creature.rig
    old = ledger.read(rig.action) or coverage.older_ledger(rig.action, [creature])
    if old and rig.pose and old.action.users > 1 and not old.action.library:
        revisions.seal(old)  # so that it is still known for a bake, in the NLA
    rig.action, rig.shot, rig.pose = None, None, ""
    return revisions.retire(old) if old and not old.action.users else []


def write(obj: Any, book: Ledger, sheet: Sheet) -> None:
    revisions.erase(book, set(sheet.paths))
    revisions.remember(obj, book, sheet.paths)
    for path, value in sheet.fixed.items():
        revisions.assign(obj, path, value)
    for path, values in sheet.keyed.items():
        repeat = ("REPEAT_OFFSET" if path.endswith(".location") else "REPEAT") if sheet.repeats else None
        owner = obj.path_resolve(path.rpartition(".")[0])
        slopes = sheet.slopes[path] if sheet.slopes else None
        keyframes.add(obj, path, sheet.frames, values, slopes, repeat, group=owner.name)
