# SPDX-License-Identifier: GPL-3.0-or-later
"""Solve, bake and render the add-on's example. `make demo` runs this with the bpy module.

python examples/demo.py [FOLDER]     leaves demo.blend and demo.mp4 in FOLDER, which defaults to out
"""

import sys
import time
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import addon  # noqa: E402

SIZE = (960, 400)
HOLD = 12  # frames of stillness at either end, so that the loop reads
SAND, GRID, POSE = (0.93, 0.85, 0.7), (0.86, 0.77, 0.61), (0.12, 0.25, 0.45)
GREEN, BAND, HEAD = (0.2, 0.55, 0.3), (0.95, 0.85, 0.35), (0.9, 0.35, 0.15)


def painted(name: str, pixels: Any) -> bpy.types.Material:
    """Return a material that shows an array of sRGB colours, in Workbench and in the other engines."""
    height, width, _ = pixels.shape
    image: Any = bpy.data.images.new(name, width, height)
    image.pixels.foreach_set(np.dstack([pixels, np.ones((height, width))]).astype(np.float32).ravel())
    image.pack()
    material: Any = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    nodes = material.node_tree.nodes
    nodes.active = texture = nodes.new("ShaderNodeTexImage")
    texture.image = image
    material.node_tree.links.new(texture.outputs["Color"], nodes["Principled BSDF"].inputs["Base Color"])
    return material


def dress(snake: Any) -> None:
    """Band the body and rule the floor, so that the eye can tell sliding from skating."""
    along = np.linspace(0, 1, 1024)
    skin = np.where(((along * 13) % 1 > 0.72)[:, None], BAND, GREEN)
    skin[along < 0.056] = HEAD
    snake.baked.data.materials[0] = painted("Banded Skin", skin[None])

    for pose in (snake.start, snake.target):
        pose.data.bevel_depth = 0.012
        pose.data.materials.append(painted("Pose", np.array([[POSE]])))

    tiles = np.tile(SAND, (2048, 2048, 1))
    tiles[::32] = tiles[:, ::32] = GRID
    bpy.ops.mesh.primitive_plane_add(size=32, location=(0, 0, -snake.baked.data.bevel_depth))
    floor: Any = bpy.context.object
    floor.name = "Floor"
    floor.data.materials.append(painted("Sand", tiles))


def aim_camera(scene: Any, points: Any) -> None:
    """Frame everywhere that the body goes."""
    low, high = points.min(axis=(0, 1)), points.max(axis=(0, 1))
    back = Vector((0, -0.62, 0.78))
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.location = Vector((low + high) / 2) + 1.62 * max(high[0] - low[0], 2 * (high[1] - low[1])) * back
    camera.rotation_euler = back.to_track_quat("Z", "Y").to_euler()
    scene.collection.objects.link(camera)
    scene.camera = camera
    sun: Any = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))  # for EEVEE and Cycles
    sun.data.energy = 3
    scene.collection.objects.link(sun)


def set_up_render(scene: Any) -> None:
    """Use Workbench, which is quick with no graphics card."""
    render, shading = scene.render, scene.display.shading
    render.engine = "BLENDER_WORKBENCH"
    render.resolution_x, render.resolution_y = SIZE
    scene.display.render_aa = "5"
    scene.display.light_direction = (-0.45, -0.3, 0.84)
    shading.color_type = "TEXTURE"
    shading.studio_light = "paint.sl"
    shading.show_shadows = True
    shading.shadow_intensity = 0.3
    scene.view_settings.view_transform = "Standard"
    render.dither_intensity = 0
    if hasattr(render.image_settings, "media_type"):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format = "FFMPEG"
    render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.constant_rate_factor = "MPEG4", "H264", "HIGH"
    render.filepath = "//demo.mp4"


def build() -> Any:
    """Return a scene with the solved snake, ready to render."""
    bpy.ops.wm.read_homefile(use_empty=True)
    addon.register()
    snake = addon.add_example()
    snake.frame_start, snake.frame_end = 1 + HOLD, 96 + HOLD
    began = time.perf_counter()
    motion = addon.solve(snake)
    print(f"Solved and baked in {time.perf_counter() - began:.1f} s, with energy {motion.energy:.4f}")

    scene: Any = bpy.context.scene
    scene.frame_end = snake.frame_end + HOLD
    dress(snake)
    aim_camera(scene, motion.points)
    set_up_render(scene)
    return scene


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    build()
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"), compress=True)
    bpy.ops.render.render(animation=True)
    print(f"Wrote {folder / 'demo.blend'} and {folder / 'demo.mp4'}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "out")
