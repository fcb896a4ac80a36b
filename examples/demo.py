# SPDX-License-Identifier: GPL-3.0-or-later
"""Solve, bake and render the add-on's example. `make demo` runs this with the bpy module.

python examples/demo.py [FOLDER]     leaves demo.blend and demo.mp4 in FOLDER, which defaults to out
"""

import atexit
import sys
import time
from pathlib import Path
from typing import Any

import bpy
import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import addon  # noqa: E402

SIZE = (960, 320)
HOLD = 12  # frames of stillness at either end, so that the loop reads
SAND, GRID, POSE = (0.93, 0.85, 0.7), (0.86, 0.77, 0.61), (0.12, 0.25, 0.45)
GREEN, DARK, GOLD = (0.25, 0.6, 0.3), (0.08, 0.28, 0.16), (0.98, 0.85, 0.35)
SPINE = 3 / 16  # where the top of the tube lies in its texture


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
    """Pattern the body and rule the floor, so that the eye can tell sliding from skating."""
    # A bevelled curve's texture runs from head to tail across the image, and round the body up it.
    along, around = np.meshgrid(np.linspace(0, 1, 2048), np.linspace(0, 1, 128))
    from_spine = np.abs((around - SPINE + 0.5) % 1 - 0.5)
    diamond = 2 * np.abs(along * 17 % 1 - 0.5) + from_spine / 0.24
    eye = np.hypot((along - 0.026) / 0.0055, (from_spine - 0.12) / 0.05)
    skin = np.tile(GREEN, (*along.shape, 1))
    skin[(diamond < 1) & (along > 2 / 17)] = DARK
    skin[(diamond < 0.6) & (along > 2 / 17)] = GOLD
    skin[eye < 1.35] = GOLD
    skin[eye < 0.9] = 0
    snake.baked.data.materials[0] = painted("Patterned Skin", skin)

    # The poses run through the body's middle, so the render shows copies that lie on the floor.
    radius, ink = snake.baked.data.bevel_depth, painted("Ink", np.array([[POSE]]))
    for pose in (snake.start, snake.target):
        pose.data.materials.append(ink)
        mark = pose.copy()
        mark.name = f"{pose.name} Mark"
        mark.location.z -= radius
        mark.hide_render, mark.hide_viewport = False, True
        pose.users_collection[0].objects.link(mark)

    tiles = np.tile(SAND, (2048, 2048, 1))
    tiles[::32] = tiles[:, ::32] = GRID
    bpy.ops.mesh.primitive_plane_add(size=32, location=(0, 0, -radius))
    floor: Any = bpy.context.object
    floor.name = "Floor"
    floor.data.materials.append(painted("Sand", tiles))


def aim_camera(scene: Any, points: Any) -> None:
    """Frame everywhere that the body goes."""
    camera: Any = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.rotation_euler.x = 0.35
    scene.collection.objects.link(camera)
    scene.camera = camera
    centre = points.mean(axis=(0, 1))
    with_margin = centre + 1.14 * (points - centre)
    camera.location, _ = camera.camera_fit_coords(bpy.context.evaluated_depsgraph_get(), with_margin.ravel().tolist())
    for area in bpy.data.screens["Layout"].areas:  # so that the file opens on this view
        if area.type == "VIEW_3D":
            space: Any = area.spaces.active
            space.region_3d.view_perspective, space.shading.color_type = "CAMERA", "TEXTURE"
    sun: Any = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))  # for EEVEE and Cycles
    sun.data.energy = 3
    scene.collection.objects.link(sun)


def set_up_render(scene: Any) -> None:
    """Use Workbench, which is quick with no graphics card."""
    render, shading = scene.render, scene.display.shading
    render.engine = "BLENDER_WORKBENCH"
    render.resolution_x, render.resolution_y = SIZE
    scene.display.render_aa = "5"
    scene.display.light_direction = (-0.35, 0.9, -0.25)  # its second axis is up
    shading.color_type = "TEXTURE"
    shading.studio_light = "paint.sl"
    shading.show_shadows = True
    shading.shadow_intensity = 0.35
    scene.view_settings.view_transform = "Standard"
    scene.view_settings.exposure = 0.15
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
    atexit.register(addon.unregister)  # or the bpy module crashes as it exits
    snake = addon.add_example()
    snake.frame_start, snake.frame_end = 1 + HOLD, 96 + HOLD
    began = time.perf_counter()
    motion = addon.solve(snake)
    print(f"Solved and baked in {time.perf_counter() - began:.1f} s, with energy {motion.energy:.4f}")

    scene: Any = bpy.context.scene
    scene.frame_end = snake.frame_end + HOLD
    dress(snake)
    set_up_render(scene)
    aim_camera(scene, motion.points)
    return scene


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    build()
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "demo.blend"), compress=True)
    bpy.ops.render.render(animation=True)
    print(f"Wrote {folder / 'demo.blend'} and {folder / 'demo.mp4'}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "out")
