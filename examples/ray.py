# SPDX-License-Identifier: GPL-3.0-or-later
"""A manta ray flaps along a path that turns and dives. Its stroke is found from its skin and its rig alone.

python examples/ray.py [FOLDER] [--no-film] [--model RIGGED.glb]

With no model, the ray that Add Ray makes swims.
"""

from pathlib import Path
from typing import Any

import bpy
import numpy as np
import studio
from shark import load
from studio import addon

LENGTH, FRAMES, FLOOR = 3.0, 240, -1.6
# In body lengths.
PATH = [(0, 0.5), (0, -0.5), (0, -1.6), (0.4, -2.6), (1.4, -3.1, -0.1), (2.6, -3.1, -0.5), (4, -3, -0.9)]


def add_set(scene: Any, length: float) -> None:
    """Add Path and Camera, for a creature of this length."""
    scene.frame_end = FRAMES
    bpy.ops.mesh.primitive_plane_add(size=200 * length, location=(0, 0, FLOOR * length))
    studio.paint(bpy.context.object, (0.14, 0.34, 0.42))
    studio.add_path([np.multiply((*point, 0)[:3], length) for point in PATH])
    eye, aim = np.multiply([(1.6, -5.2, 1.9), (0.4, -2.6, 0)], length)
    studio.film(scene, eye, aim, 70, (0.03, 0.12, 0.2))
    scene.camera.data.clip_end = 200 * length


def build(scene: Any, model: Path | None = None) -> Any:
    ray = addon.add_creature("Ray")
    ray.rig.armature, ray.length = load(model) if model else (None, LENGTH)
    add_set(scene, ray.length)
    ray.kind, ray.path, ray.frame_end = "FOLLOW", scene.objects["Path"], FRAMES
    if not model:
        addon.skin.add_ray(ray)
    ray.moves = "SKELETON"
    addon.solve(ray)
    pan = scene.camera.constraints.new("TRACK_TO")
    pan.target, pan.subtarget = ray.rig.armature, ray.bones[0].name
    scene.frame_set(100)
    return ray


if __name__ == "__main__":
    studio.main("ray", build, model="a rigged glTF file, in place of the generated ray")
