# SPDX-License-Identifier: GPL-3.0-or-later
"""Keep the bake as a take, and make a take the bake again."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from undula.animation.variation import out_of_step

from .. import baking
from ..armature import coverage
from ..baking import curve_shapes, last_bake, results
from ..blender import fcurves, ledger, revisions
from ..blender.ledger import Ledger
from ..errors import SceneError
from ..reading import kept
from ..settings import Creature, packing
from ..settings.creature import warn
from ..solving import preview


def keep_take(creature: Creature, name: str = "") -> Any:
    """Add a copy of the bake to `creature.takes`, and return that row."""
    check_keep(creature)
    names = (f"Take {number}" for number in range(1, len(creature.takes) + 2))
    name = name or next(each for each in names if each not in creature.takes)
    action = last_bake.action_of(creature).copy()
    action.name, action.use_fake_user = f"{creature.name} {name}", True
    return last_bake.add_take(creature, name, action, last_bake.described(creature))


def switch_take(creature: Creature, take: int | str) -> None:
    """Make a take the bake, with its motion and its frames. It is given by its index or its name.

    The bake that this replaces becomes a take, unless it is one. Polish and the keys of other bones stay.
    """
    index = _index(creature, take)
    row = creature.takes[index]
    motion, model = packing.unpack(row.solution)
    how = packing.unpack_record(row.baked_as)
    is_new = last_bake.action_of(creature) and creature.solution and not _is_listed(creature)
    before, keeps, count = (
        {"moves": creature.moves, "medium": creature.medium} | kept.settings_of(creature),
        creature.keep,
        len(creature.takes),
    )
    if is_new and not _is_edited(creature):  # an edited one lists itself
        keep_take(creature)
    try:
        _set(
            creature,
            {"moves": "SKELETON" if motion.skeleton else "CHAIN", "medium": "AIR" if motion._air else "WATER"},
        )
        _set(creature, how.settings | {"keep": False})
        with last_bake.replacing(creature):
            baking.bake(creature, out_of_step(motion, how.phase), model=model, acts=False)  # its own is in its keys
            warn(creature, _put_keys(creature, creature.takes[index]))
    except SceneError:
        _set(creature, before)
        if len(creature.takes) > count:
            remove_take(creature, count)
        raise
    finally:
        creature.keep = keeps
    row = creature.takes[index]
    creature.solution, creature.baked_as, creature.take_index = row.solution, row.baked_as, index
    solved = packing.unpack(how.solved)[0] if how.solved else motion
    results.record(creature, solved, model)
    results.keep_choice(creature, None)
    preview.follow(creature, solved)


def remove_take(creature: Creature, take: int | str) -> None:
    """Delete a take, and its action unless something else uses that."""
    index = _index(creature, take)
    action = creature.takes[index].action
    creature.takes.remove(index)
    creature.take_index = max(0, min(creature.take_index, len(creature.takes) - 1))
    if action and not action.library and action.users == action.use_fake_user:
        bpy.data.actions.remove(action)


def check_keep(creature: Creature) -> None:
    if not (last_bake.action_of(creature) and creature.is_property_set("solution")):
        raise SceneError("Solve first")


def _index(creature: Creature, take: int | str) -> int:
    index = creature.takes.find(take) if isinstance(take, str) else take
    if not 0 <= index < len(creature.takes):
        raise SceneError(f'There is no take {take!r}: "{creature.name}" has {len(creature.takes)}, counted from 0')
    return int(index)


def _set(creature: Creature, values: dict[str, Any]) -> None:
    for path, value in values.items():
        revisions.assign(creature, path, value)


def _own_paths(creature: Creature, book: Ledger | None) -> set[str]:
    if not book or not creature.rig.armature:
        return set(book.written if book else ())
    return {path for each in book.claims if each.owner == coverage.identity(creature) for path in each.paths}


def _marks(creature: Creature, action: Any) -> dict[str, str]:
    book = ledger.read(action)
    curves = book.curves() if book else {}
    return {path: fcurves.fingerprint(curves.get(path, ())) for path in _own_paths(creature, book)}


def _is_edited(creature: Creature) -> bool:
    book = ledger.read(last_bake.action_of(creature))
    return bool(book and book.edited(_own_paths(creature, book)))


def _is_listed(creature: Creature) -> bool:
    solution, marks = creature.solution, _marks(creature, last_bake.action_of(creature))
    return any(each.solution == solution and _marks(creature, each.action) == marks for each in creature.takes)


def _put_keys(creature: Creature, take: Any) -> list[str]:
    """Replace the keys of a fresh bake by the take's own, which have its edits and its acting. Return warnings."""
    block = last_bake.block_of(creature)
    book, old = ledger.playing(block), ledger.read(take.action)
    paths, theirs = _own_paths(creature, book), _own_paths(creature, old)
    others = [each for each in book.claims if each.owner != coverage.identity(creature)]
    if take.action and not theirs:  # from before there were ledgers. It was placed as its motion has just been
        old = Ledger(take.action, slot=old.slot if old else None, claims=book.claims)
        theirs = paths if (paths & book.curves().keys()) <= old.curves().keys() else set()
        take = kept.StandIn(take, place=last_bake.described(creature).get("place"))
    if creature.rig.armature:
        fits = paths == theirs and all(paths.isdisjoint(each.paths) for each in others)
    else:
        fits = bool(old and theirs and not old.claims and any(take.place))
    if not (old and fits):
        cause = f'The keys of "{take.name}" do not fit the creature as it is now, so its motion was baked anew'
        return [f"{cause}. Retime adds the acting."]
    revisions.erase(book, paths | theirs)
    curves, holder = old.curves(), fcurves.bag(book.action, book.slot)
    for path in sorted(theirs):
        for fcurve in curves.get(path, ()):
            fcurves.copy(fcurve, holder, path)
    if creature.rig.armature:
        book.claims = others + [each for each in old.claims if each.owner == coverage.identity(creature)]
    else:
        for path in paths - theirs:  # a tilt
            revisions.assign(block, path, 0.0)
            del book.written[path]
        block.twist_mode = "MINIMUM" if any(path.endswith(".tilt") for path in theirs) else "Z_UP"
        creature.baked.matrix_basis = Matrix(np.reshape(take.place, (4, 4)).tolist())
        curve_shapes.record(creature.baked)
    revisions.seal(book, theirs)
    return []
