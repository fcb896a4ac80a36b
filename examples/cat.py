# SPDX-License-Identifier: GPL-3.0-or-later
"""One cat drops from upside down and lands on its feet. Another's roughly keyed jump onto a box is fixed.

python examples/cat.py [FOLDER] [--no-film]
"""

from typing import Any

import bpy
import numpy as np
import studio
from studio import addon

LENGTH, FPS, FRAMES = 0.8, 60, 130
DROP, HEIGHT = (15, 48), 1.9  # the frames of the release and the landing, and the first height of the paws
LEAP, BOX = (78, 108), 0.5
# Degrees about X, for both sides.
CROUCHED = {"Arm": 30, "Forearm": -60, "Thigh": -22, "Shin": 30, "Foot": -25, "Neck": 10}
STRETCHED = {"Arm": -35, "Forearm": -40, "Thigh": 40, "Shin": -35, "Foot": 25}
REACHING = {"Arm": -25, "Thigh": -30, "Shin": 25, "Tail.1": 25}
SUNK = 0.028  # how far a crouch lowers the body


def add_cat(name: str, flight: str, frames: tuple[int, int]) -> Any:
    cat = addon.add_creature(name)
    cat.length = LENGTH
    addon.skin.add_cat(cat)
    cat.flight, (cat.frame_start, cat.frame_end) = flight, frames
    return cat


def key(cat: Any, frame: int, place: Any, turn: Any = (0, 0, 0), pose: dict[str, int] | None = None) -> None:
    rig = cat.rig.armature
    rig.location, rig.rotation_euler = place, np.radians(turn)
    rig.keyframe_insert("location", frame=frame)
    rig.keyframe_insert("rotation_euler", frame=frame)
    for bone in rig.pose.bones:
        half = np.radians((pose or {}).get(bone.name.removesuffix(".L").removesuffix(".R"), 0)) / 2
        bone.rotation_quaternion = np.cos(half), *np.sin(half) * np.array(bone.bone.matrix_local)[0, :3]
        bone.keyframe_insert("rotation_quaternion", frame=frame)


def key_landing(cat: Any, frame: int, place: Any) -> None:
    key(cat, frame, place)
    key(cat, frame + 4, np.subtract(place, (0, 0, SUNK)), pose=CROUCHED)
    key(cat, frame + 18, place)


def fall() -> Any:
    """Only the two ends are keyed, and Undula invents the turn."""
    cat = add_cat("Cat", "FALL", DROP)
    key(cat, DROP[0], (0, 0, HEIGHT), (0, 180, 0))
    key_landing(cat, DROP[1], (0, 0, 0))
    addon.solve(cat)
    return cat


def jump() -> Any:
    """Three keys make a jump that floats. Undula gives it gravity's arc, and keeps the poses."""
    cat = add_cat("Jumper", "JUMP", LEAP)
    key(cat, LEAP[0] - 24, (0, 2.2, 0))
    key(cat, LEAP[0] - 7, (0, 2.2, -SUNK), pose=CROUCHED)
    key(cat, LEAP[0], (0, 2.17, 0.11), (-32, 0, 0), STRETCHED)
    key(cat, sum(LEAP) // 2, (0, 1.75, 0.62), (-5, 0, 0), REACHING)
    key_landing(cat, LEAP[1], (0, 1.05, BOX))
    addon.solve(cat)
    return cat


def add_set(scene: Any) -> None:
    scene.render.fps, scene.frame_end = FPS, FRAMES
    bpy.ops.mesh.primitive_plane_add(size=200)
    studio.paint(bpy.context.object, (0.1, 0.13, 0.16))
    studio.film(scene, (5.5, -1.6, 1.3), (0, 1, 0.93), 50, (0.03, 0.06, 0.1))


def build(scene: Any) -> Any:
    add_set(scene)
    bpy.ops.mesh.primitive_cube_add(size=BOX, location=(0, 0.97, BOX / 2))
    box: Any = bpy.context.object
    studio.paint(box, (0.3, 0.22, 0.14))
    box.data.shade_flat()
    print(jump().notes)
    cat = fall()
    scene.frame_set(sum(DROP) // 2)
    return cat


if __name__ == "__main__":
    studio.main("cat", build)
