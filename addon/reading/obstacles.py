# SPDX-License-Identifier: GPL-3.0-or-later
"""The scenery: meshes to go round, and one to crawl on."""

from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

import undula
from undula.geometry import polyline

from ..blender import surfaces
from ..blender.evaluation import layer_of, stand_in, to_world, vertices
from ..errors import SceneError
from ..settings import Creature


def read_obstacles(creature: Creature, problem: undula.Problem) -> list[undula.Wall] | list[undula.Mesh]:
    """Return the meshes, or in a plane the walls in which they cut it. Each is named after its object."""
    found = read_meshes(creature)
    if problem.space == "3d" or problem.ground:
        return found
    point, normal = polyline.centre(problem.start), problem.normal
    return [wall for each in found for wall in undula.cut_mesh(each.vertices, each.triangles, point, normal, each.name)]


def read_meshes(creature: Creature) -> list[undula.Mesh]:
    """Return the obstacles that are no part of the creature or its request."""
    own = {creature.baked, creature.start, creature.target, creature.path, creature.prey, creature.ground}
    own.update(key.pose for key in creature.key_poses)
    if creature.rig.armature:
        own.update(creature.rig.armature.children_recursive, surfaces.meshes(creature.rig.armature, creature.id_data))
    own.update(
        child for obj in list(own) if obj and obj.type == "ARMATURE" for child in obj.children
    )  # of posed copies
    return _meshes([obj for obj in creature.obstacles.all_objects if obj not in own], creature.id_data)


def read_ground(creature: Creature) -> undula.Mesh:
    """Return the ground with its modifiers and instances, as one mesh."""
    parts = _meshes([creature.ground], creature.id_data)
    if not parts:
        raise SceneError("has no faces, so it cannot be the Ground", creature.ground)
    firsts = np.cumsum([0, *(len(part.vertices) for part in parts[:-1])])
    triangles = np.concatenate([part.triangles + first for part, first in zip(parts, firsts, strict=True)])
    try:
        return undula.Mesh(np.concatenate([part.vertices for part in parts]), triangles, creature.ground.name)
    except undula.InputError as error:
        raise SceneError(error.cause, creature.ground) from None


def _meshes(members: list[Any], scene: Any) -> list[undula.Mesh]:
    """Return the surfaces of some objects, and of what they instance."""
    layer = layer_of(scene)
    layer.update()
    found = []
    with ExitStack() as stack:
        # Stand-ins for real scenery are often hidden, and Blender lists only what it shows.
        owners = {
            obj if obj.visible_get(view_layer=layer) else stack.enter_context(stand_in(obj, scene)): obj
            for obj in members
        }
        layer.update()
        for instance in layer.depsgraph.object_instances:
            owner = owners.get((instance.parent if instance.is_instance else instance.object).original)
            if owner and instance.object.type == "MESH" and instance.show_self:
                corners, triangles = _surface(instance)
                if len(triangles):
                    try:
                        found.append(undula.Mesh(corners, triangles, owner.name))
                    except undula.InputError as error:
                        raise SceneError(error.cause, owner) from None
    return found


def _surface(instance: Any) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    mesh = instance.object.to_mesh()
    mesh.calc_loop_triangles()
    triangles = np.empty(3 * len(mesh.loop_triangles), np.int32)
    mesh.loop_triangles.foreach_get("vertices", triangles)
    corners = to_world(vertices(mesh), instance.matrix_world)
    instance.object.to_mesh_clear()
    return corners, triangles
