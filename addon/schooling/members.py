# SPDX-License-Identifier: GPL-3.0-or-later
"""The objects of a school: a copy of the model's armature for each member, with the meshes as its children."""

import hashlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np

from ..armature import coverage, shot
from ..blender import fcurves, layers, ledger, revisions, surfaces, wiring
from ..blender.evaluation import layer_of
from ..blender.surfaces import MODEL
from ..errors import SceneError

PART = "undula_part"  # a custom property of a member's meshes, which tells them from what the user hung on it
SHOWN = ("MESH", "CURVES")
PLACING = ("location", "rotation_", "scale", "delta_", "hide_")  # of the model, which its members must not follow


def of(creature: Any) -> list[Any]:
    """Return the armatures of the members, in order. Those that were taken out or deleted are none."""
    return list(by_place(creature).values())


def by_place(creature: Any, *, is_out: bool = False) -> dict[int, Any]:
    present = set(creature.id_data.objects)
    rows = enumerate(creature.school.members)
    return {place: row.armature for place, row in rows if row.is_out == is_out and row.armature in present}


def check(creature: Any) -> None:
    """Raise SceneError if the members cannot be replaced now."""
    for member in of(creature):
        revisions.check(member)
        if member.mode == "EDIT":
            raise SceneError("is in Edit Mode. Leave it, so that the bones can be posed", member)


def arrange(creature: Any, places: Collection[int], around: shot.Samples) -> tuple[dict[int, Any], list[str]]:
    """Give the school a member in just these places, and return those and warnings.

    A member stays the same object, with all that the user has tied to it, until the model is changed.
    """
    school, rig = creature.school, creature.rig.armature
    parts, has_offsets = _parts(creature), _uses_offsets(creature, around)
    model = _described(rig, parts, has_offsets)
    out, present = by_place(creature, is_out=True), by_place(creature)
    family = _families(present.values())
    found = {
        place: obj
        for place, obj in present.items()
        if place in places and school.model == model and obj.data == rig.data and len(family[obj]) == len(parts)
    }
    if missing := [place for place in places if place not in found]:
        collection = _collection(creature)
        with _pattern(creature, has_offsets) as pattern:
            for place in missing:
                found[place] = _copy(pattern, rig, parts, collection)
    if renewed := {present[place]: found[place] for place in missing if place in present}:
        _hand_over(renewed)
    deleted = {row.armature for row in school.members if row.armature and not row.is_out} - set(present.values())
    school.members.clear()
    for place in range(max([*found, *out]) + 1):
        row = school.members.add()
        row.armature, row.is_out = found.get(place) or out.get(place), place in out
    warnings = dismiss([*(obj for place, obj in present.items() if found.get(place) != obj), *deleted])
    for place in missing:
        found[place].name = f"{creature.name} {place + 1:03}"
    _name_parts([found[place] for place in missing])
    school.model = model
    return found, warnings


def dismiss(members: list[Any]) -> list[str]:
    """Delete members, but for the actions that the user had a hand in. Return what they must be told."""
    if not members:
        return []
    doomed = {*members, *(part for parts in _families(members).values() for part in parts)}
    for obj in bpy.data.objects:
        if obj.parent in doomed and obj not in doomed:
            obj.parent, obj.matrix_world = None, obj.matrix_world.copy()
    books = {obj: ledger.playing(obj) for obj in doomed}
    warnings = []
    for obj, book in books.items():
        if book.action:  # which is retired below, with the others
            layers.player(obj.animation_data).action = None
        warnings += revisions.abandon(obj, ledger.Ledger(own=book.own))
    bpy.data.batch_remove(doomed)
    return warnings + revisions.retire_all({book.action: (book, None) for book in books.values()}.values())


def hide_model(creature: Any) -> None:
    """It would lie in the shot as one more member. A rig that another creature plays too stays."""
    rig, layer = creature.rig.armature, layer_of(creature.id_data)
    shown: list[Any] = [rig, *_parts(creature)] if all(each.school.enabled for each in coverage.sharers(rig)) else []
    show_model(creature, but=shown)
    for obj in (each for each in shown if not each.library):
        creature.school.hidden.add().object = obj
        if MODEL in obj:
            continue
        is_listed = obj.name in layer.objects
        obj[MODEL] = [obj.hide_render, is_listed and obj.hide_get(view_layer=layer)]
        obj.hide_render = True
        if is_listed:
            obj.hide_set(True, view_layer=layer)


def show_model(creature: Any, but: Collection[Any] = ()) -> None:
    """Undo `hide_model`, even if the creature has another rig by now."""
    layer, rows = layer_of(creature.id_data), creature.school.hidden
    hidden: list[Any] = [row.object for row in rows]
    for obj in (each for each in hidden if each and each not in but and MODEL in each):
        obj.hide_render, was_hidden = map(bool, obj.pop(MODEL))
        if obj.name in layer.objects:
            obj.hide_set(was_hidden, view_layer=layer)
    rows.clear()


def release(member: Any, rig: Any) -> list[Any]:
    """Make a member a rig like any other, with the controls of the model's `rig`. Return it and its meshes."""
    parts = _families([member])[member]
    for part in parts:
        del part[PART]
    for bone in rig.pose.bones if rig and rig.data == member.data else ():
        own = member.pose.bones[bone.name]
        own.custom_shape = own.custom_shape or bone.custom_shape
        for each in bone.constraints:
            if each.name.startswith(wiring.OFFSET) and each.name not in own.constraints:
                copy = own.constraints.copy(each)
                copy.target, copy.space_object = member, each.space_object and member
    return [member, *parts]


def _parts(creature: Any) -> list[Any]:
    """Return what shows the body, and the cages, curves and targets on the rig by way of which that moves."""
    rig, scene = creature.rig.armature, creature.id_data
    skins, present = surfaces.meshes(rig, scene), set(scene.objects)
    carried = [obj for obj in rig.children_recursive if obj in present]
    shown = [*skins, *(obj for obj in carried if obj.type in SHOWN and not surfaces.is_unrendered(obj))]
    return list(dict.fromkeys([*shown, *wiring.go_betweens(rig, shown)]))


def _families(members: Collection[Any]) -> dict[Any, list[Any]]:
    """Return each member's meshes. `Object.children` would look at the whole file for each."""
    found: dict[Any, list[Any]] = {obj: [] for obj in members}
    for obj in bpy.data.objects:
        if obj.parent in found and obj.get(PART):
            found[obj.parent].append(obj)
    return found


def _uses_offsets(creature: Any, around: shot.Samples) -> bool:
    """Whether a generated rig's controls are posed or keyed. Idle ones would take most of the playback's time."""
    bones, keyed = creature.rig.armature.pose.bones, coverage.ledger_of(creature).own_curves().keys()
    controls = {each.subtarget for bone in bones for each in bone.constraints if each.name.startswith(wiring.OFFSET)}
    return any(
        not np.allclose(around.basis[name], np.eye(4), atol=1e-6) or keyed & set(shot.channel_paths(bones[name]))
        for name in controls & around.basis.keys()
    )


def _described(rig: Any, parts: list[Any], has_offsets: bool) -> str:
    """Return a short text that changes with whatever of the model a member holds a copy of."""

    def plain(holder: Any) -> list[Any]:
        values = (getattr(holder, each.identifier) for each in holder.bl_rna.properties if not each.is_readonly)
        return [getattr(value, "name", None) or _rounded(value) for value in values]

    bones = [(bone.name, bone.rotation_mode, list(map(plain, bone.constraints))) for bone in rig.pose.bones]
    meshes = [
        (
            obj.data and obj.data.name,
            surfaces.is_unrendered(obj),
            surfaces.holder(obj, rig),
            _rounded(surfaces.rest_matrix(obj, rig)),
            [(slot.link, slot.link == "OBJECT" and slot.name) for slot in obj.material_slots],
            list(map(plain, obj.modifiers)),
        )
        for obj in parts
    ]
    return hashlib.blake2b(repr((bones, meshes, has_offsets)).encode(), digest_size=8).hexdigest()


def _rounded(value: Any) -> Any:
    if isinstance(value, str | int | None):
        return value
    try:
        return (np.array(value, float).round(4) + 0).tolist()
    except (TypeError, ValueError):  # a set of flags, or settings within settings
        return sorted(value) if isinstance(value, set) else None


def _collection(creature: Any) -> Any:
    school, root = creature.school, creature.id_data.collection
    if school.collection is None:
        school.collection = bpy.data.collections.new(f"{creature.name} School")
    if school.collection not in root.children_recursive:
        root.children.link(school.collection)
    return school.collection


@contextmanager
def _pattern(creature: Any, has_offsets: bool) -> Iterator[Any]:
    """Lend the model's armature, free of whatever places it, and playing the user's action without any bake."""
    book, pattern = coverage.ledger_of(creature), creature.rig.armature.copy()
    try:
        layers.peel(pattern)
        _free(pattern)
        pattern.parent = None
        for path, value in book.values.items():
            revisions.assign(pattern, path, value)
        if animation := pattern.animation_data:
            for track in list(animation.nla_tracks):
                animation.nla_tracks.remove(track)
            fcurves.assign(pattern, book.own, book.own_slot)
        for bone in () if has_offsets else pattern.pose.bones:
            for each in [each for each in bone.constraints if each.name.startswith(wiring.OFFSET)]:
                bone.constraints.remove(each)
            if wiring.MADE in bone.bone and not bone.bone.use_deform:
                bone.custom_shape = None
        yield pattern
    finally:
        bpy.data.objects.remove(pattern)


def _free(copy: Any) -> None:
    copy.constraints.clear()
    copy.pop(MODEL, None)
    copy.hide_render = copy.hide_viewport = False
    copy.delta_location, copy.delta_rotation_euler = (0, 0, 0), (0, 0, 0)
    copy.delta_rotation_quaternion, copy.delta_scale = (1, 0, 0, 0), (1, 1, 1)
    drivers = copy.animation_data.drivers if copy.animation_data else ()
    for each in [each for each in drivers if each.data_path.startswith(PLACING)]:
        drivers.remove(each)  # type: ignore[union-attr]


def _copy(pattern: Any, rig: Any, parts: list[Any], collection: Any) -> Any:
    member = pattern.copy()
    collection.objects.link(member)
    copies = {source: source.copy() for source in parts}
    for source, part in copies.items():
        holder = surfaces.holder(source, rig)
        part.animation_data_clear()
        _free(part)
        part.hide_render = surfaces.is_unrendered(source) and not all(map(surfaces.is_unrendered, parts))
        part[PART] = source.name
        part.parent = member
        part.parent_type = "BONE" if holder else "ARMATURE" if source.parent_type == "ARMATURE" else "OBJECT"
        part.parent_bone = holder or ""
        part.matrix_parent_inverse.identity()
        part.matrix_basis = np.eye(4)
        # Unlike the object's own channels, this matrix can hold any shear.
        part.matrix_parent_inverse = surfaces.rest_matrix(part, member).inverted() @ surfaces.rest_matrix(source, rig)
        for modifier in part.modifiers:
            wiring.repoint(modifier, copies | {rig: member})
        collection.objects.link(part)
    for each in (each for bone in member.pose.bones for each in bone.constraints):
        wiring.repoint(each, copies)
    return member


def _name_parts(members: list[Any]) -> None:
    for member, parts in _families(members).items():
        for part in parts:
            part.name = f"{member.name} {'Body' if len(parts) == 1 else part[PART]}"


def _hand_over(renewed: dict[Any, Any]) -> None:
    """Give each new member the action of the old one, and the cameras and props that the user tied to that."""
    family = _families([*renewed, *renewed.values()])
    heirs = dict(renewed)
    for old, new in renewed.items():
        if (player := layers.player(old.animation_data)) and player.action:
            fcurves.assign(new, player.action, fcurves.slot_of(player))
            player.action = None
        parts = {part[PART]: part for part in family[new]}
        heirs |= {part: parts.get(part[PART], new) for part in family[old]}
    for obj in bpy.data.objects:
        for holder in () if obj in heirs else (obj, *obj.constraints, *obj.modifiers):
            wiring.repoint(holder, heirs)
