# SPDX-License-Identifier: GPL-3.0-or-later
"""The scenery: meshes to go round, which may move, and one to crawl on."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation import sweeps
from undula.geometry import polyline

from ..blender import surfaces
from ..blender.evaluation import layer_of, stand_in, to_world, vertices
from ..errors import SceneError
from ..settings import Creature
from ..traffic import bodies, recording
from ..traffic.animated import may_move

FACELESS = ("ARMATURE", "CAMERA", "LATTICE", "LIGHT")

Obstacle = undula.Wall | undula.Mesh | undula.Moving


def read_obstacles(creature: Creature, problem: undula.Problem, frames: Sequence[int] | None) -> list[Obstacle]:
    """Return what is in the way in these frames, each named after its object. With no frames, only what is still.

    In a plane, a still mesh gives the walls in which it cuts that.
    """
    scene: Any = creature.id_data
    found = _read(members(creature), scene, frames) if frames else read_still(creature)
    if problem.skeleton or problem.space == "3d" or problem.ground:
        return list(found)
    point, normal = polyline.centre(problem.start), problem.normal
    meshes = [each for each in found if isinstance(each, undula.Mesh)]
    walls = [
        wall for each in meshes for wall in undula.cut_mesh(each.vertices, each.triangles, point, normal, each.name)
    ]
    return [*walls, *(each for each in found if isinstance(each, undula.Moving))]


def read_still(creature: Creature) -> list[undula.Mesh]:
    """Return the obstacles that nothing can move. That takes no change of frame."""
    objects = members(creature)
    movers = set(may_move(objects))
    return _meshes([obj for obj in objects if obj not in movers], creature.id_data)


def read_moving(objects: Iterable[Any], scene: Any, frames: Iterable[int]) -> list[undula.Moving]:
    """Return the objects' surfaces over evenly spaced frames, whether they move or not. A creature is balls."""
    return [sweeps.as_moving(each) for each in _read(list(objects), scene, [int(frame) for frame in frames])]


def members(creature: Creature) -> list[Any]:
    """Return the objects in Obstacles that are no part of the creature or its request."""
    if not creature.obstacles:
        return []
    own = {creature.baked, creature.start, creature.target, creature.path, creature.prey, creature.ground}
    own.update(key.pose for key in creature.key_poses)
    for obj in filter(None, (creature.rig.armature, creature.baked, creature.kind == "CHASE" and creature.prey)):
        own.update(obj.children_recursive)
    if creature.rig.armature:
        own.update([creature.rig.armature], surfaces.meshes(creature.rig.armature, creature.id_data))
    own.update(
        child for obj in list(own) if obj and obj.type == "ARMATURE" for child in obj.children
    )  # of posed copies
    return [obj for obj in creature.obstacles.all_objects if obj not in own]


def _read(objects: list[Any], scene: Any, frames: Sequence[int]) -> list[undula.Mesh | undula.Moving]:
    movers = dict.fromkeys(may_move(objects))
    found: list[undula.Mesh | undula.Moving] = [*_meshes([obj for obj in objects if obj not in movers], scene)]
    owners = bodies.by_object(scene) if movers else {}
    for body in dict.fromkeys(owners[obj] for obj in movers if obj in owners):
        parts = [] if body in movers else [obj for obj in movers if owners.get(obj) == body]
        found += filter(None, [bodies.read(body, scene, frames, parts)])
    if others := [obj for obj in movers if obj not in owners and obj.type not in FACELESS]:
        found += recording.surfaces(others, scene, frames)
    return found


def read_ground(creature: Creature) -> undula.Mesh:
    return read_whole(creature.ground, creature.id_data, "Ground")


def read_whole(obj: Any, scene: Any, role: str) -> undula.Mesh:
    """Return an object with its modifiers and instances, as one mesh."""
    parts = _meshes([obj], scene)
    if not parts:
        raise SceneError(f"has no faces, so it cannot be the {role}", obj)
    firsts = np.cumsum([0, *(len(part.vertices) for part in parts[:-1])])
    triangles = np.concatenate([part.triangles + first for part, first in zip(parts, firsts, strict=True)])
    try:
        return undula.Mesh(np.concatenate([part.vertices for part in parts]), triangles, obj.name)
    except undula.InputError as error:
        raise SceneError(error.cause, obj) from None


def _meshes(objects: list[Any], scene: Any) -> list[undula.Mesh]:
    """Return the surfaces of some objects, and of what they instance."""
    layer = layer_of(scene)
    layer.update()
    found = []
    with ExitStack() as stack:
        # Stand-ins for real scenery are often hidden, and Blender lists only what it shows.
        owners = {
            obj if obj.visible_get(view_layer=layer) else stack.enter_context(stand_in(obj, scene)): obj
            for obj in objects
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
