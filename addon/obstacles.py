# SPDX-License-Identifier: GPL-3.0-or-later
"""The meshes of a collection become walls, where they cut the body's plane."""

from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

import undula

from .errors import SceneError
from .evaluation import layer_of, stand_in, to_world, vertices
from .settings import Creature


def read_walls(creature: Creature, point: NDArray[np.float64], normal: NDArray[np.float64]) -> list[undula.Wall]:
    """Return the walls, each named after the collection's object that is its mesh or that instances it."""
    scene: Any = creature.id_data
    layer = layer_of(scene)
    layer.update()
    own = {creature.baked, creature.start, creature.target, creature.path, creature.prey}
    own.update(key.pose for key in creature.key_poses)
    members = [obj for obj in creature.obstacles.all_objects if obj not in own]
    walls = []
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
                        walls += undula.cut_mesh(corners, triangles, point, normal, name=owner.name)
                    except undula.InputError as error:
                        raise SceneError(error.cause, owner) from None
    return walls


def _surface(instance: Any) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    mesh = instance.object.to_mesh()
    mesh.calc_loop_triangles()
    triangles = np.empty(3 * len(mesh.loop_triangles), np.int32)
    mesh.loop_triangles.foreach_get("vertices", triangles)
    corners = to_world(vertices(mesh), instance.matrix_world)
    instance.object.to_mesh_clear()
    return corners, triangles
