# SPDX-License-Identifier: GPL-3.0-or-later
"""A skinned snake weaves between stones. `make demo` runs this with the bpy module.

python examples/demo.py [FOLDER]     leaves demo.blend, demo.mp4 and demo.glb in FOLDER, which defaults to out
"""

import atexit
import sys
import time
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector, noise

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import addon  # noqa: E402

SIZE, FRAMES = (840, 360), 150
LENGTH = 3.8
PATH = [(3.1 * np.sin(turn), 1.2 * np.sin(2 * turn)) for turn in np.arange(12) * np.pi / 6 + 0.6]  # a figure of eight
STONES = ((-1.95, 0.05, 0.5), (1.95, -0.05, 0.46), (0, 1.35, 0.36), (0.1, -1.45, 0.27), (-3.9, 1.7, 0.3))  # x, y, size
GROUND, GRAINS = (16, 8), 128  # its size, and its texture's pixels in each unit
SAND, STONE = (0.93, 0.8, 0.6), (0.3, 0.27, 0.26)


def add_snake(scene: Any) -> Any:
    """Ask for a loop along a path and round the stones, in a generated body."""
    curve: Any = bpy.data.curves.new("Path", "CURVE")
    spline = curve.splines.new("BEZIER")
    spline.use_cyclic_u = True
    spline.bezier_points.add(len(PATH) - 1)
    for point, place in zip(spline.bezier_points, PATH, strict=True):
        point.co = (*place, 0)
        point.handle_left_type = point.handle_right_type = "AUTO"
    snake = addon.add_creature("Snake")
    snake.kind, snake.path, snake.length = "FOLLOW", bpy.data.objects.new("Path", curve), LENGTH
    scene.collection.objects.link(snake.path)
    snake.thickness = 4.6
    snake.obstacles = bpy.data.collections.new("Stones")
    scene.collection.children.link(snake.obstacles)
    for x, y, size in STONES:
        snake.obstacles.objects.link(stone(x, y, size))
    return snake


def stone(x: float, y: float, size: float) -> Any:
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=2, radius=1, location=(x, y, 0))
    obj: Any = bpy.context.object
    obj.name, obj.scale = "Stone", (size, size, 0.85 * size)
    for vertex in obj.data.vertices:
        vertex.co *= 1 + 0.3 * noise.noise(1.3 * vertex.co + Vector((x, y, 0)))
    obj.data.materials.append(bpy.data.materials.get("Stone") or material("Stone", STONE))
    obj.users_collection[0].objects.unlink(obj)
    return obj


def material(name: str, colour: tuple[float, ...]) -> Any:
    made: Any = bpy.data.materials.new(name)
    if made.node_tree is None:
        made.use_nodes = True
    inputs = made.node_tree.nodes["Principled BSDF"].inputs
    made.diffuse_color = inputs["Base Color"].default_value = (*colour, 1)
    made.roughness = inputs["Roughness"].default_value = 1
    return made


def add_ground(height: float) -> None:
    """Rippled sand, against which the eye can tell sliding from skating."""
    width, depth = GROUND
    x, y = np.meshgrid(*(np.linspace(-side / 2, side / 2, side * GRAINS) for side in GROUND))
    phase = 17 * (0.8 * x + 0.6 * y) + 2.2 * np.sin(2.3 * y - 0.9 * x) + 1.2 * np.sin(1.7 * x + 4.1 * y)
    shade = 1 + 0.022 * np.sin(phase + 0.6 * np.sin(phase)) * (1 + 0.5 * np.sin(0.9 * x - 1.3 * y))
    for stone_x, stone_y, size in STONES:  # Workbench has no soft shadows, so paint them
        shade *= 1 - 0.45 * np.exp(-((np.hypot(x - stone_x, y - stone_y) / (1.2 * size)) ** 3))
    image: Any = bpy.data.images.new("Sand", width * GRAINS, depth * GRAINS)
    image.pixels.foreach_set(np.dstack([shade[..., None] * SAND, np.ones_like(shade)]).astype(np.float32).ravel())
    image.pack()
    sand = material("Sand", SAND)
    nodes = sand.node_tree.nodes
    nodes.active = texture = nodes.new("ShaderNodeTexImage")
    texture.image = image
    sand.node_tree.links.new(texture.outputs["Color"], nodes["Principled BSDF"].inputs["Base Color"])
    bpy.ops.mesh.primitive_plane_add(size=1, location=(0, 0, height))
    ground: Any = bpy.context.object
    ground.name, ground.scale = "Ground", (width, depth, 1)
    ground.data.materials.append(sand)


def add_camera_and_sun(scene: Any) -> None:
    camera: Any = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.location, camera.rotation_euler.x, camera.data.lens = (0, -7.6, 11), np.arctan2(7.7, 11), 58
    scene.collection.objects.link(camera)
    scene.camera = camera
    for area in bpy.data.screens["Layout"].areas:  # so that the file opens on this view
        if area.type == "VIEW_3D":
            space: Any = area.spaces.active
            space.region_3d.view_perspective, space.shading.color_type = "CAMERA", "TEXTURE"
    sun: Any = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))  # for EEVEE and Cycles
    sun.data.energy, sun.rotation_euler = 3, (-0.5, -0.5, 0)
    scene.collection.objects.link(sun)


def set_up_render(scene: Any) -> None:
    """Use Workbench, which is quick with no graphics card."""
    render, shading = scene.render, scene.display.shading
    render.engine = "BLENDER_WORKBENCH"
    render.resolution_x, render.resolution_y = SIZE
    scene.display.render_aa = "5"
    scene.display.light_direction = (-0.5, 0.8, -0.3)  # its second axis is up
    shading.color_type = "TEXTURE"
    shading.show_shadows, shading.shadow_intensity = True, 0.45
    scene.view_settings.view_transform = "Standard"
    scene.view_settings.exposure = 1.2
    render.dither_intensity = 0
    if hasattr(render.image_settings, "media_type"):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format = "FFMPEG"
    render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.constant_rate_factor = "MPEG4", "H264", "HIGH"
    render.filepath = "//demo.mp4"


def build() -> Any:
    """Return the solved snake, in a scene that is ready to render."""
    bpy.ops.wm.read_homefile(use_empty=True)
    addon.register()
    atexit.register(addon.unregister)  # or the bpy module crashes as it exits
    scene: Any = bpy.context.scene
    scene.frame_end = FRAMES
    snake = add_snake(scene)
    addon.skin.add_body(snake)
    began = time.perf_counter()
    motion = addon.solve(snake)
    print(f"Solved and baked in {time.perf_counter() - began:.1f} s, with energy {motion.energy:.4f}")
    add_ground(-LENGTH * snake.thickness / 200)
    add_camera_and_sun(scene)
    set_up_render(scene)
    return snake


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    addon.export.write(build(), folder / "demo.glb")
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"), compress=True)
    bpy.ops.render.render(animation=True)
    print(f"Wrote demo.blend, demo.mp4 and demo.glb in {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "out")
