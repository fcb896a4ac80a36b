# SPDX-License-Identifier: GPL-3.0-or-later
"""Thirty fish swim ten lengths and part round a pillar, and then a shark crosses through them.

python examples/school.py [FOLDER] [--no-film]
"""

from typing import Any

import bpy
import studio
from studio import addon

COUNT, LENGTH, FRAMES = 30, 1.0, 240
# The path is that of the school's middle, which leaves the fish on one side to pass behind the pillar.
PATH = [(-5.5, 0.3, 0), (-3.5, -0.1, 0), (-1.5, -0.35, 0), (2, 0.1, 0), (5.5, 0, 0)]
PILLAR, RADIUS, FLOOR = (-1.5, 0.35), 0.4, -4.5
SHARK_LENGTH, SHARK_PATH = 2.8, [(6.5, 11, 0.6), (3.6, 4, 0.2), (2.2, 0, 0), (-0.2, -3, -0.3), (-3.4, -4.8, -0.8)]


def add_set(scene: Any) -> None:
    """Add Path, Floor, and the collection Obstacles."""
    scene.frame_end = FRAMES
    bpy.ops.mesh.primitive_cylinder_add(vertices=20, radius=RADIUS, depth=-2 * FLOOR, location=(*PILLAR, 0))
    pillar: Any = bpy.context.object
    pillar.name = "Pillar"
    studio.paint(pillar, (0.5, 0.45, 0.36))
    pillar.data.shade_flat()
    studio.collect(pillar, "Obstacles")
    bpy.ops.mesh.primitive_plane_add(size=400, location=(0, 0, FLOOR))
    floor: Any = bpy.context.object
    floor.name = "Floor"
    studio.paint(floor, (0.01, 0.05, 0.09))
    studio.add_path(PATH)


def add_camera(scene: Any) -> None:
    """It pans with the school."""
    aim = studio.link("Aim", None)
    for frame, aim.location in ((-40, (-6.5, 0, 0)), (FRAMES + 40, (6.5, 0, 0))):  # which eases outside the shot
        aim.keyframe_insert("location", frame=frame)
    studio.film(scene, (0.5, -9.5, 5.5), (0, 0, 0), 36, (0.01, 0.05, 0.09))
    scene.camera.constraints.new("TRACK_TO").target = aim


def add_swimmer(name: str, preset: str, length: float, path: Any) -> Any:
    """Add a creature that is to follow the path and avoid the pillar."""
    creature = addon.add_creature(name)
    creature.preset, creature.kind, creature.length, creature.frame_end = preset, "FOLLOW", length, FRAMES
    creature.path, creature.obstacles = path, bpy.data.collections["Obstacles"]
    return creature


def add_shark() -> None:
    """Add a solved shark, in the collection Predators."""
    path = studio.add_path(SHARK_PATH)
    path.name = "Shark Path"
    shark = add_swimmer("Shark", "SHARK", SHARK_LENGTH, path)
    addon.skin.add_body(shark)
    addon.solve(shark)
    for obj in (shark.rig.armature, *shark.rig.armature.children):
        studio.collect(obj, "Predators")


def add_school(scene: Any, count: int = COUNT, seed: int = 0) -> Any:
    fish = add_swimmer("Fish", "FISH", LENGTH, scene.objects["Path"])
    fish.school.seed, fish.school.predators = seed, bpy.data.collections["Predators"]
    addon.schools.make(fish, count)  # which gives it the preset's body
    return fish


def build(scene: Any) -> Any:
    add_set(scene)
    add_shark()
    fish = add_school(scene)
    add_camera(scene)
    scene.frame_set(165)
    return fish


if __name__ == "__main__":
    studio.main("school", build)
