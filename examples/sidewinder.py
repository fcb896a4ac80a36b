# SPDX-License-Identifier: GPL-3.0-or-later
"""A sidewinder crosses sand, and leaves a mark wherever its baked bones touch.

python examples/sidewinder.py [FOLDER] [--no-film]
"""

from typing import Any

import bpy
import numpy as np
import studio
from studio import addon

LENGTH, FRAMES = 3.0, 144
PATH = [(-4.2, -0.8, 0), (0, -1, 0), (4.2, -0.6, 0)]
TOUCHING = 0.001  # body lengths over the floor
MARK = 0.055  # the radius of what half a bone leaves


def spine_of(rig: Any, scene: Any, frame: int) -> Any:
    scene.frame_set(frame)
    bones = [bone for bone in rig.pose.bones if bone.name.startswith("DEF-")]
    return np.array([rig.matrix_world @ bone.head.lerp(bone.tail, share) for bone in bones for share in (0.25, 0.75)])


def add_tracks(rig: Any, scene: Any, floor: float) -> None:
    """Discs in the order in which they are left, so that a Build modifier shows them in time."""
    poses = np.array([spine_of(rig, scene, frame) for frame in range(1, FRAMES + 1)])
    ring = MARK * np.array([(np.cos(angle), np.sin(angle)) for angle in np.arange(10) * np.pi / 5])
    discs, most = [], (poses[..., 2] < TOUCHING * LENGTH).sum(axis=1).max()
    for pose in poses:
        touching = pose[pose[:, 2] < TOUCHING * LENGTH, :2]
        discs.append(np.resize(touching, (most, 2))[:, None] + ring)  # as many in each frame
    flat = np.reshape(discs, (-1, 2))
    mesh: Any = bpy.data.meshes.new("Tracks")
    faces = np.arange(len(flat)).reshape(-1, len(ring))
    mesh.from_pydata(np.column_stack([flat, np.full(len(flat), floor + 0.002)]).tolist(), [], faces.tolist())
    tracks = studio.link("Tracks", mesh)
    studio.paint(tracks, (0.62, 0.36, 0.16))
    build = tracks.modifiers.new("Build", "BUILD")
    build.frame_start, build.frame_duration = 0, FRAMES


def build(scene: Any) -> Any:
    scene.frame_end = FRAMES
    snake = addon.add_creature("Sidewinder")
    snake.preset, snake.kind, snake.side = "SIDEWINDER", "FOLLOW", "LEFT"
    snake.length, snake.path = LENGTH, studio.add_path(PATH)
    addon.solve(snake)
    addon.skin.add_body(snake)
    floor = -snake.thickness / 200 * LENGTH
    bpy.ops.mesh.primitive_plane_add(size=60, location=(0, 0, floor))
    studio.paint(bpy.context.object, (1, 0.72, 0.4))
    add_tracks(snake.rig.armature, scene, floor)
    studio.film(scene, (5.2, -2.7, 2.2), (1.3, -0.25, -0.1), 44, (0.3, 0.4, 0.5))
    scene.display.shading.show_shadows, scene.display.light_direction = True, (0.2, 0.9, 0.3)
    scene.display.shading.shadow_intensity, scene.view_settings.exposure = 0.6, 1.25
    scene.frame_set(110)
    return snake


if __name__ == "__main__":
    studio.main("sidewinder", build)
