# SPDX-License-Identifier: GPL-3.0-or-later
"""Which keys of an action are ours. The ledger is stored in the action, so it is copied, saved and undone with it."""

import dataclasses
import json
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from . import fcurves, layers

# Our custom properties of an action. TITLE is the name that we gave it, and CLIP marks what the next game set replaces.
LEDGER, OWN, TITLE, CLIP = PROPERTIES = "undula_ledger", "undula_own", "undula_title", "undula_clip"
UNKNOWN = "?"  # the fingerprint of a channel that was written before there were ledgers


@dataclass(frozen=True)
class Claim:
    """Some channels in a range of frames, and whose motion they play there."""

    owner: str
    first: int
    last: int
    paths: list[str]


@dataclass
class Ledger:
    action: Any = None  # the bake, if there is one
    own: Any = None  # the user's action, of which the bake is a copy
    slot: int | None = None
    own_slot: int | None = None
    written: dict[str, str] = field(default_factory=dict)  # by data path, the fingerprints of our channels
    copied: dict[str, str] = field(default_factory=dict)  # and of those that came from `own`
    values: dict[str, Any] = field(default_factory=dict)  # what the properties held before we set or keyed them
    claims: list[Claim] = field(default_factory=list)
    renames: list[tuple[str, str]] = field(default_factory=list)  # which Blender did not make in `own`
    own_frames: list[float] = field(default_factory=list)  # the ends of the user's animation within our channels
    marks: list[str] = field(default_factory=list)  # what came from `own` beside its curves
    flights: list[list[int]] = field(default_factory=list)  # the take-off and the landing of each fixed jump

    @property
    def settings(self) -> set[str]:
        """The paths of what we set so that the action plays."""
        return self.values.keys() - self.written.keys()

    def curves(self) -> dict[str, list[Any]]:
        return fcurves.by_path(fcurves.bag(self.action, self.slot))

    def own_curves(self) -> dict[str, list[Any]]:
        curves = fcurves.by_path(fcurves.bag(self.own, self.own_slot))
        return {_renamed(path, self.renames): each for path, each in curves.items()}

    def edited(self, paths: Collection[str] | None = None) -> list[str]:
        """Return the paths, of these or of all, in which the user has set, changed or deleted keys."""
        curves, known = self.curves(), self.copied | self.written
        return [
            path
            for path in (dict.fromkeys([*known, *curves]) if self.action else ())
            if (paths is None or path in paths) and fcurves.fingerprint(curves.get(path, ())) != known.get(path, "")
        ]

    def is_marked(self) -> bool:
        """Whether the user has added to the bake what is no key, such as a marker."""
        ours = (f"property {name}" for name in PROPERTIES)
        return bool(fcurves.marks(self.action).difference(ours, self.marks, fcurves.marks(self.own)))


def read(action: Any) -> Ledger | None:
    if not (action and LEDGER in action):
        return None
    try:
        stored = json.loads(action[LEDGER])
        stored["claims"] = [Claim(**each) for each in stored["claims"]]
        if not action.get(OWN):  # once that is deleted, the copies are all that the user has of its keys
            stored["copied"] = {}
        return _follow_renames(Ledger(action, action.get(OWN), **stored))
    except (ValueError, KeyError, TypeError):
        return None  # so all its keys count as the user's


def playing(block: Any) -> Ledger:
    """Return the ledger of the action beneath any polish. If that is the user's, it is the `own` of an empty ledger."""
    animation = layers.player(block.animation_data)
    if not (animation and animation.action):
        return Ledger()
    found, slot = read(animation.action), fcurves.slot_of(animation)
    if found and (slot is None or found.slot in (None, slot)):
        return found
    return Ledger(own=animation.action, own_slot=slot)


def beneath(book: Ledger) -> list[Ledger]:
    """Return the bakes and fixed jumps that this one took for the user's action, from the top down."""
    found = [book]
    while (under := read(found[-1].own)) and all(under.action != each.action for each in found):
        found.append(under)
    return found[1:]


def inherited(book: Ledger, paths: Collection[str]) -> Ledger:
    """Take the `own` of an empty ledger for a bake from before there were ledgers, which keyed these paths."""
    if book.action or not (keyed := book.own_curves().keys() & paths):
        return book
    return Ledger(book.own, slot=book.own_slot, written=dict.fromkeys(sorted(keyed), UNKNOWN))


def _follow_renames(book: Ledger) -> Ledger:
    """Blender changes the paths of the curves when a bone is renamed. They are known again by their keys."""
    curves, known = book.curves(), book.copied | book.written
    missing = [path for path, mark in known.items() if mark and path not in curves]
    strangers = {path: fcurves.fingerprint(each) for path, each in curves.items() if missing and path not in known}
    renames: dict[str, str] = {}
    for path in missing:
        owner, _, name = path.rpartition(".")
        same = (new for new, mark in strangers.items() if mark == known[path] and new.rpartition(".")[2] == name)
        if owner and (new := next(same, None)):
            del strangers[new]
            renames.setdefault(f"{owner}.", new.removesuffix(name))
    if pairs := sorted(renames.items(), key=lambda pair: -len(pair[0])):
        for name in ("written", "copied", "values"):
            setattr(book, name, {_renamed(path, pairs): each for path, each in getattr(book, name).items()})
        book.claims = [dataclasses.replace(c, paths=[_renamed(path, pairs) for path in c.paths]) for c in book.claims]
        book.renames = [*book.renames, *pairs]
    return book


def _renamed(path: str, renames: list[tuple[str, str]]) -> str:
    for old, new in renames:
        if path.startswith(old):
            path = new + path.removeprefix(old)
    return path
