# SPDX-License-Identifier: GPL-3.0-or-later
"""Make one member an ordinary creature, to be directed by hand."""

from typing import Any

import bpy
import numpy as np

from undula.animation.bones import transforms
from undula.animation.members import course

from .. import duplicating
from ..armature import shot
from ..blender import ledger, stage
from ..errors import SceneError
from ..reading import timeline
from ..schooling import members
from ..settings import Creature


def take_out(creature: Creature, member: bpy.types.Object) -> Creature:
    """Make a member, given by its armature or its mesh, a creature of its own, and return that.

    It keeps its keys, as its own animation. It is set to follow a new path along the way that it took, from the pose
    that it has in its start frame. Its place in the school stays empty for as long as its rig is in the scene.
    As with `add_creature`, look the other creatures up again.
    """
    scene: Any = creature.id_data
    place, rig = find(creature, member)
    members.check(creature)
    path = _path(creature, rig)
    for obj in (*members.release(rig, creature.rig.armature), path):
        if not set(obj.users_collection) - {creature.school.collection}:
            scene.collection.objects.link(obj)
        if creature.school.collection in obj.users_collection:
            creature.school.collection.objects.unlink(obj)
    if action := ledger.playing(rig).action:
        for name in ledger.PROPERTIES:
            action.pop(name, None)
    creature.school.members[place].is_out = True

    new = duplicating.add_like(creature, {creature.rig.armature: rig}, rig.name)
    new.property_unset("school")
    new.kind, new.path, new.swap_path, new.start, new.rig.match_shot = "FOLLOW", path, False, None, True
    new.key_poses.clear()
    return new


def find(creature: Creature, obj: Any) -> tuple[int, Any]:
    """Return the place and the armature of the member that an object is, or is a part of. Raises SceneError."""
    if not isinstance(obj, bpy.types.Object):
        raise SceneError("Select one member of the school")
    for place, row in enumerate(creature.school.members):
        if row.armature and row.armature in (obj, obj.parent) and not row.is_out:
            if creature.rig.armature is None or row.armature.data != creature.rig.armature.data:
                raise SceneError("The creature has another rig than its members. Solve the school again")
            if creature.id_data in row.armature.users_scene:
                return place, row.armature
    raise SceneError(f'is no member of the school "{creature.name}"', obj)


def _path(creature: Creature, rig: Any) -> Any:
    """Return a curve along the way that a member's keys take it."""
    with stage.double(rig) as copy:
        played = shot.played(copy, creature.id_data, timeline.frames(creature).tolist())
    bones = [bone for bone in rig.data.bones if bone.use_deform] or rig.data.bones
    heads = transforms.apply(played.world[:, None], np.stack([played.pose[each.name][:, :3, 3] for each in bones], 1))
    curve = bpy.data.curves.new(f"{rig.name} Path", "CURVE")
    curve.dimensions, way = "3D", course(heads)
    points = curve.splines.new("BEZIER").bezier_points
    points.add(len(way) - 1)
    for point, place in zip(points, way.tolist(), strict=True):
        point.co, point.handle_left_type, point.handle_right_type = place, "AUTO", "AUTO"
    return bpy.data.objects.new(curve.name, curve)
