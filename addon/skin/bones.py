# SPDX-License-Identifier: GPL-3.0-or-later
"""The rig that is generated for a body, and meshes that follow it.

Two plain chains lead out from a root at mid-body, and take the bake. Each of their bones carries a double, which holds
the skin and adds the offset controls. So no control bears on a bone that is keyed, and a bake need not know of them.
"""

import re
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

from undula.animation.skins import skinning
from undula.animation.skins.layout import Layout
from undula.geometry import polyline

from ..baking.actions import take_off
from ..baking.keyed_curves import unit_for
from ..blender import revisions, wiring
from ..blender.evaluation import layer_of
from ..blender.wiring import DOUBLE, MADE
from ..errors import SceneError
from ..settings import Creature
from ..settings.creature import warn
from . import offsets

MOST_BONES = 200
MARK = "undula_chain"  # a custom property of the armatures made here, which a new binding may replace
PLAIN_BONE = re.compile(r"Root|Spine\d*\.[12]?\d\d")  # Blender numbers a bone that the user adds from .001
JAW = "Jaw"

Floats = NDArray[np.float64]


def check(bones: int | None) -> None:
    if bones is not None and not 2 <= bones <= MOST_BONES:
        raise SceneError(f"A chain has from 2 to {MOST_BONES} bones, not {bones}")
    if bpy.context.mode != "OBJECT":
        raise SceneError("Switch to Object Mode first")


def add_chain(
    creature: Creature,
    line: Floats,
    layout: Layout,
    skin: Floats,
    places: Floats,
    *,
    stem: str = "Spine",
    jaw: Floats | None = None,
) -> Any:
    """Add an armature along a line in world space, head first, and make it the creature's rig.

    The controls are drawn round the points of the `skin`, which have these `places`. `jaw` is the hinge and the chin.
    """
    joints = polyline.sample(line, layout.ends)
    length, centre = polyline.length(joints), polyline.centre(joints)
    scale = unit_for(length)
    local, hinge = (joints - centre) / scale, None if jaw is None else (jaw - centre) / scale
    names = [f"{stem}.{number:02}" for number in range(1, len(joints))]
    rig = add_armature(creature, centre, scale, lambda bones: _add_bones(bones, names, local, layout, hinge))
    rig.data[MARK] = True
    offsets.wire(rig, names, layout)
    offsets.draw(rig, names, layout.girths(line, skin, places) / scale, rig.pose.bones.get(JAW))
    adopt(creature, rig, names[0], names[-1], "Root")
    return rig


def add_armature(creature: Creature, place: Floats, scale: float, add_bones: Callable[[Any], None]) -> Any:
    """`add_bones` fills its edit bones."""
    scene: Any = creature.id_data
    name = f"{creature.name} Rig"
    rig: Any = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    rig.matrix_world = Matrix.LocRotScale(place.tolist(), None, (scale, scale, scale))
    rig.data.display_type = "STICK"
    scene.collection.objects.link(rig)
    view_layer = layer_of(scene)
    active, view_layer.objects.active = view_layer.objects.active, rig
    with bpy.context.temp_override(scene=scene, view_layer=view_layer, active_object=rig, object=rig):
        bpy.ops.object.mode_set(mode="EDIT")
        add_bones(rig.data.edit_bones)
        bpy.ops.object.mode_set(mode="OBJECT")
    rig.select_set(False, view_layer=view_layer)
    view_layer.objects.active = active
    return rig


def adopt(creature: Creature, rig: Any, head: str = "", tail: str = "", root: str = "") -> None:
    settings = creature.rig
    settings.armature = rig
    settings.head_bone, settings.tail_bone, settings.root_bone = head, tail, root
    warn(creature, take_off(creature))  # which was of another rig


def _add_bones(bones: Any, names: list[str], joints: Floats, layout: Layout, jaw: Floats | None) -> None:
    root = bones.new("Root")
    root.tail, root.use_deform = (0, polyline.length(joints) / 8, 0), False
    backs = skinning.backs(joints)
    for outwards in (range(layout.middle - 1, -1, -1), range(layout.middle, layout.count)):
        parent = root
        for index in outwards:
            bone = bones.new(names[index])
            bone.head, bone.tail = joints[index : index + 2][:: outwards.step]
            bone.align_roll(backs[index].tolist())
            bone.parent, bone.use_connect, bone.use_deform = parent, parent != root, False
            parent = bone

    def add(name: str, parent: Any, *, deforms: bool) -> Any:
        bone = bones.new(name)
        bone.head, bone.tail, bone.roll = parent.head, parent.tail, parent.roll
        bone.parent, bone.use_deform, bone[MADE] = parent, deforms, name
        return bone

    doubles = [add(DOUBLE + name, bones[name], deforms=True) for name in names]
    for name, (seat, _) in layout.controls().items():
        add(name, bones[names[seat]], deforms=False)
    add(offsets.HEAD, bones[names[0]], deforms=False)
    if jaw is not None:
        bone = add(JAW, doubles[0], deforms=True)
        bone.head, bone.tail = jaw
        bone.align_roll((-backs[0]).tolist())  # so that a positive turn about X opens it


def attach(obj: Any, world: Matrix, rig: Any, places: NDArray[np.float64], *, smooth: bool = True) -> None:
    """Weight a mesh by its vertices' places along the chain, and parent it to the rig at `world`."""
    names = sorted(wiring.doubles(rig), key=lambda name: int(name.rpartition(".")[2]))
    groups = [obj.vertex_groups.new(name=name) for name in names]
    for members, shares in skinning.weights(places, len(groups), smooth=smooth):
        indices = members.tolist()
        for bone, share in shares.items():
            groups[bone].add(indices, share, "REPLACE")
    obj.modifiers.new("Armature", "ARMATURE").object = rig
    obj.parent, obj.parent_type = rig, "OBJECT"
    obj.matrix_parent_inverse = rig.matrix_world.inverted() @ world @ obj.matrix_basis.inverted_safe()


def attach_jaw(obj: Any, shares: Floats) -> None:
    """Give the jaw its share of each vertex, at the cost of the other bones."""
    if shares.any():
        obj.vertex_groups.new(name=JAW)
    for index in np.flatnonzero(shares).tolist():
        for each in obj.data.vertices[index].groups:
            each.weight *= 1 - shares[index]
        obj.vertex_groups[JAW].add([index], shares[index], "REPLACE")


def detach(obj: Any, world: Matrix) -> list[Any]:
    """Undo `attach`, and return the rigs that the mesh had. The weights of bones that the user added stay."""
    rigs = []
    for modifier in [modifier for modifier in obj.modifiers if is_ours(modifier)]:
        rigs.append(rig := modifier.object)
        obj.modifiers.remove(modifier)
        for bone in rig.data.bones:
            if bone.use_deform and _is_made(bone) and (group := obj.vertex_groups.get(bone.name)):
                obj.vertex_groups.remove(group)
        if obj.parent == rig:
            obj.parent, obj.matrix_world = None, world
    return rigs


def retire(rig: Any) -> list[str]:
    """Remove a rig that its meshes have left, unless the user has built on it. Return what they must be told."""
    added = [f'the bone "{bone.name}"' for bone in rig.data.bones if not _is_made(bone)]
    added += [f'the constraint "{each.name}"' for bone in rig.pose.bones for each in wiring.user_constraints(bone)]
    if added := [*dict.fromkeys([*added, *wiring.ties(rig)])]:
        named = ", ".join(added[:4]) + (" and more" if len(added) > 4 else "")
        return [f'The earlier rig "{rig.name}" no longer moves this body. It is kept for {named}.']
    notes = revisions.abandon(rig)
    bpy.data.batch_remove([rig, rig.data] if rig.data.users == 1 else [rig])
    return notes


def _is_made(bone: Any) -> bool:
    """Whether a bone was generated. The user may have added a Jaw, or a copy that has another bone's mark."""
    return bool(PLAIN_BONE.fullmatch(bone.name) or bone.get(MADE) == bone.name)


def is_ours(modifier: Any) -> bool:
    return bool(modifier.type == "ARMATURE" and modifier.object and MARK in modifier.object.data)
