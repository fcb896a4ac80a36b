# SPDX-License-Identifier: GPL-3.0-or-later
"""Duplicate Creature: the same request, on poses and a rig of its own, beside the first."""

from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from undula.animation import variation

from . import settings
from .armature import coverage, shot
from .blender import fcurves, keyframes, layers, ledger, revisions, surfaces, wiring
from .blender.evaluation import layer_of, read_matrix, to_world, vertices
from .errors import SceneError
from .reading.curves import read_curve
from .settings import UP, Creature
from .travel import carrier
from .ui.operators import AddOperator, allowed, select_object_at_fault, select_only

PLACES = ("start", "target", "goal", "path")
# What a solve leaves, by the group of settings that holds it.
RESULTS = {
    "": "baked notes warnings solution choice results result_index ticket uid baked_as takes take_index keep",
    "rig": "action shot pose",
    "school": "members collection model hidden action gave_way",
}
HELPERS = ("EMPTY", "CURVE", "LATTICE")  # what bones follow is a part of the rig if it is one of these


def duplicate_creature(creature: Creature, offset: Any = None) -> Creature:
    """Add a creature with the same settings, make it the active one, and return it. It has no bake until it is solved.

    Its poses, goal, path and rig are copies, moved by `offset` or else to the first free place beside the original.
    Meshes, obstacles, the ground and the prey are shared. As with `add_creature`, look the others up again.
    """
    scene: Any = creature.id_data
    originals = _own_objects(creature)
    for obj in originals:
        revisions.check(obj)
        if obj.mode == "EDIT":
            raise SceneError("is in Edit Mode. Leave it, so that it can be copied", obj)
    layer_of(scene).update()
    shift = _beside(creature) if offset is None else _checked(offset)
    copies = {obj: _copy(obj, scene) for obj in originals}
    if (rig := creature.rig.armature) in copies:
        _without_bake(creature, copies[rig])
        if rig.parent and carrier.SEAT in rig.parent:  # whose keys are a bake too
            carrier.set_parent(copies[rig], rig.parent.parent, carrier.offset(rig, rig.parent))
    for copy in copies.values():
        _rewire(copy, copies)
    for copy in (each for each in copies.values() if each.parent not in copies.values()):
        _move(copy, shift)
    layer_of(scene).update()
    return add_like(creature, copies, _stem(creature.name))


def add_like(creature: Creature, copies: dict[Any, Any], name: str) -> Creature:
    """Add a creature with the same settings, in which these copies take the place of their originals."""
    scene: Any = creature.id_data
    creatures = settings.of(scene).creatures
    index = list(creatures).index(creature)
    new = settings.add_creature(name, scene=scene)
    _copy_settings(creatures[index], new, copies)
    keyframes.copy_item(scene, "undula.creatures", index, len(creatures) - 1)
    return new


def _stem(name: str) -> str:
    stem, _, number = name.rpartition(".")
    return stem if stem and number.isdigit() else name


def _checked(offset: Any) -> Vector:
    try:
        values = np.array(offset, float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.shape != (3,) or not np.isfinite(values).all():
        raise ValueError(f"offset must be three finite numbers, not {offset!r}")
    return Vector(values.tolist())


def _own_objects(creature: Creature) -> list[Any]:
    """Return the objects that state the request, with all that belongs to the rigs among them."""
    scene = creature.id_data
    found = [*(getattr(creature, name) for name in PLACES), *(key.pose for key in creature.key_poses)]
    found = [obj for obj in (*found, creature.rig.armature) if obj]
    for rig in [obj for obj in found if obj.type == "ARMATURE"]:
        found += [obj for obj in rig.children_recursive if obj.type not in ("CAMERA", "LIGHT")]
        found += surfaces.meshes(rig, scene) + [obj for obj in wiring.helpers(rig) if obj.type in HELPERS]
    shared = (
        creature.prey,
        creature.look_at,
        creature.ground,
        creature.baked != creature.rig.armature and creature.baked,
    )
    return [obj for obj in dict.fromkeys(found) if scene in obj.users_scene and obj not in shared]


def _beside(creature: Creature) -> Vector:
    """Return a shift across the creature's way, to where no other begins."""
    scene: Any = creature.id_data
    rig = _present(creature, creature.rig.armature)
    body = [*(surfaces.meshes(rig, scene) or [rig])] if rig else []
    start = _corners(creature, [creature.start]) if _present(creature, creature.start) else _corners(creature, body)
    route = {"REACH": creature.target, "FOLLOW": creature.path, "CHASE": creature.prey}.get(
        creature.kind, creature.goal
    )
    if creature.kind == "FOLLOW" and _present(creature, route):
        way = read_curve(route, scene=scene, as_path=True)[:: -1 if creature.swap_path else 1]
    else:
        way = np.array([each.mean(axis=0) for each in (start, _corners(creature, [route])) if len(each)])
    step = Vector(variation.beside(start, way, np.array(UP[creature.plane] or (0, 0, 1)), creature.length).tolist())
    own, taken = _place(creature), [_place(each) for each in settings.of(scene).creatures]
    shift = step.copy()
    while own and any(each and (own + shift - each).length < step.length / 2 for each in taken):
        shift += step
    return shift


def _present(creature: Creature, obj: Any) -> Any:
    return obj if obj and creature.id_data in obj.users_scene else None


def _place(creature: Creature) -> Vector | None:
    scene: Any = creature.id_data
    choices = (creature.start, creature.kind == "FOLLOW" and creature.path, creature.rig.armature, creature.goal)
    obj = next((each for each in choices if _present(creature, each)), None)
    return read_matrix(obj, scene).translation if obj else None


def _corners(creature: Creature, objects: list[Any]) -> Any:
    """Return points that span the objects. Those of a skin are at rest, since a bake may have carried it away."""
    scene: Any = creature.id_data
    found = [np.empty((0, 3))]
    for obj in (each for each in objects if _present(creature, each)):
        if obj.type == "ARMATURE":
            local: Any = [end[:] for bone in obj.data.bones for end in (bone.head_local, bone.tail_local)]
        elif obj.type == "CURVE":
            found.append(read_curve(obj, scene=scene))
            continue
        else:
            local = vertices(obj.data) if obj.type == "MESH" else [(0, 0, 0)]
        found.append(to_world(np.reshape(local, (-1, 3)), read_matrix(obj, scene)))
    return np.concatenate(found)


def _copy(obj: Any, scene: Any) -> Any:
    copy, layer = obj.copy(), layer_of(scene)
    # A pose is there to be edited, and what is keyed or driven would follow the original.
    blocks = (obj.data, getattr(obj.data, "shape_keys", None))
    is_skin = obj.type == "MESH" and obj.data.polygons
    if obj.data and (not (is_skin or obj.type == "ARMATURE") or any(each and each.animation_data for each in blocks)):
        copy.data = obj.data.copy()
    ours = [each for each in scene.collection.children_recursive if not (each.library or each.override_library)]
    for collection in [each for each in obj.users_collection if each in ours] or [scene.collection]:
        collection.objects.link(copy)
    is_hidden = obj.name in layer.objects and obj.hide_get(view_layer=layer)
    if surfaces.MODEL in copy:  # hidden only for its school
        copy.hide_render, is_hidden = map(bool, copy.pop(surfaces.MODEL))
    if is_hidden:
        layer.update()
        copy.hide_set(True, view_layer=layer)
    return copy


def _without_bake(creature: Creature, rig: Any) -> None:
    """Give the rig's copy the pose and the animation that the user made, without bakes, game clips and polish."""
    book = coverage.ledger_of(creature)
    layers.peel(rig)
    for each in (book, *ledger.beneath(book)):  # down through fixed jumps
        for path, value in each.values.items():
            revisions.assign(rig, path, value)
        own, slot = each.own, each.own_slot
    if animation := rig.animation_data:
        fcurves.assign(rig, None if own and shot.is_ours(own) else own, slot)
        base = layers.base_index(creature.rig.armature.animation_data)
        for index, track in reversed(list(enumerate(animation.nla_tracks))):
            is_polish = base is not None and index >= base
            if is_polish or any(each.action and shot.is_ours(each.action) for each in track.strips):
                animation.nla_tracks.remove(track)


def _rewire(copy: Any, copies: dict[Any, Any]) -> None:
    """Have a copy follow the other copies, and play actions of its own."""
    bones = copy.pose.bones if copy.pose else ()
    constraints = [*copy.constraints, *(each for bone in bones for each in bone.constraints)]
    targets = [target for each in constraints for target in getattr(each, "targets", ())]
    for holder in (copy, *copy.modifiers, *constraints, *targets):
        wiring.repoint(holder, copies)
    blocks = copies | {obj.data: each.data for obj, each in copies.items() if obj.data}
    for block in (copy, copy.data, getattr(copy.data, "shape_keys", None)):
        if animation := block and block.animation_data:
            for user in (animation, *(strip for track in animation.nla_tracks for strip in track.strips)):
                _own_action(user)
            for variable in (each for fcurve in animation.drivers for each in fcurve.driver.variables):
                for target in (each for each in variable.targets if each.id in blocks):
                    target.id = blocks[target.id]


def _own_action(user: Any) -> None:
    if user.action:
        slot, user.action = fcurves.slot_of(user), user.action.copy()
        user.action.use_fake_user = False
        if slot is not None:
            user.action_slot = next((each for each in user.action.slots if each.handle == slot), None)


def _move(obj: Any, shift: Vector) -> None:
    if obj.parent:
        above = obj.matrix_world @ obj.matrix_basis.inverted_safe()
        shift = above.to_3x3().inverted_safe() @ shift
    if "location" in fcurves.animated(obj.animation_data):
        obj.delta_location += shift
    else:
        obj.location += shift


def _copy_settings(old: Creature, new: Creature, copies: dict[Any, Any]) -> None:
    """Copy what Blender stores. Setting each property would fill in presets, and guess and scan the bones again."""
    name, stored = new.name, _stored(new)
    for key in list(stored.keys()):
        del stored[key]
    for key, value in _stored(old).items():
        stored[key] = value
    new.name = name
    for group, names in RESULTS.items():
        for each in names.split():
            (getattr(new, group) if group else new).property_unset(each)
    pointers = [*((new, each) for each in PLACES), (new.rig, "armature")]
    pointers += [*((key, "pose") for key in new.key_poses), *((mark, "target") for mark in new.marks)]
    for owner, key in pointers:
        if (obj := getattr(owner, key)) in copies:
            _stored(owner)[key] = copies[obj]


def _stored(group: Any) -> Any:
    return (
        group.bl_system_properties_get(do_create=True) if bpy.app.version >= (5, 0, 0) else group.id_properties_ensure()
    )


class UNDULA_OT_duplicate_creature(AddOperator):
    bl_idname = "undula.duplicate_creature"
    bl_label = "Duplicate Creature"
    bl_description = "Add a creature like this one beside it, with its own copies of the poses, the path and the rig"

    @classmethod
    def poll(cls, context: Any) -> bool:
        is_there = settings.of(context.scene).active is not None
        return super().poll(context) and allowed(cls, None if is_there else "There is no creature to duplicate")

    def execute(self, context: Any) -> set[Any]:
        original: Any = settings.of(context.scene).active
        try:
            creature = duplicate_creature(original)
        except SceneError as error:
            select_object_at_fault(context, error)
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        select_only(context, creature.start or creature.path or creature.rig.armature)
        for obj in _own_objects(creature):  # so that one drag moves it all
            if obj.name in context.view_layer.objects:
                obj.select_set(True)
        self.report({"INFO"}, f'Added "{creature.name}". Move it, and solve')
        return {"FINISHED"}


CLASSES = (UNDULA_OT_duplicate_creature,)
