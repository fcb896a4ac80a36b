# SPDX-License-Identifier: GPL-3.0-or-later
"""What the filmed examples share: an empty file, a path, a camera, and the files that they leave."""

import argparse
import atexit
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from mathutils import Vector

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import addon  # noqa: E402

__all__ = ["add_path", "addon", "collect", "film", "main", "paint"]


def link(name: str, data: Any) -> Any:
    obj, scene = bpy.data.objects.new(name, data), bpy.context.scene
    assert scene is not None
    scene.collection.objects.link(obj)
    return obj


def add_path(points: Any) -> Any:
    curve: Any = bpy.data.curves.new("Path", "CURVE")
    curve.dimensions = "3D"
    spline = curve.splines.new("BEZIER")
    spline.bezier_points.add(len(points) - 1)
    for point, place in zip(spline.bezier_points, points, strict=True):
        point.co = place
        point.handle_left_type = point.handle_right_type = "AUTO"
    return link("Path", curve)


def collect(obj: Any, name: str) -> Any:
    """Move an object into the collection of this name, which is made if need be, and return that."""
    scene: Any = bpy.context.scene
    if name not in bpy.data.collections:
        scene.collection.children.link(bpy.data.collections.new(name))
    obj.users_collection[0].objects.unlink(obj)
    bpy.data.collections[name].objects.link(obj)
    return bpy.data.collections[name]


def paint(obj: Any, colour: tuple[float, ...]) -> None:
    material: Any = bpy.data.materials.new(obj.name)
    material.diffuse_color, material.roughness = (*colour, 1), 1
    obj.data.materials.append(material)
    if obj.type == "MESH":
        obj.data.shade_smooth()


def film(scene: Any, eye: tuple[float, ...], aim: tuple[float, ...], lens: float, sky: tuple[float, ...]) -> None:
    """Set up Workbench, which is quick with no graphics card."""
    scene.camera = camera = link("Camera", bpy.data.cameras.new("Camera"))
    camera.location, camera.data.lens = eye, lens
    camera.rotation_euler = (Vector(aim) - Vector(eye)).to_track_quat("-Z", "Y").to_euler()
    scene.world = bpy.data.worlds.new("World")
    scene.world.color = sky
    scene.render.engine = "BLENDER_WORKBENCH"
    scene.render.resolution_x, scene.render.resolution_y, scene.render.dither_intensity = 720, 360, 0
    scene.display.render_aa, scene.display.shading.color_type = "5", "TEXTURE"
    scene.view_settings.view_transform, scene.view_settings.exposure = "Standard", 1.2


def main(name: str, build: Callable[..., Any], **files: str) -> None:
    """`build` fills a scene, sets its frame for the still, and returns the solved creature.

    It takes the optional `files` by name. Each has a line of help.
    """
    parser = argparse.ArgumentParser(description=f"Write {name}.blend, {name}.glb, {name}.png and {name}.mp4.")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "out")
    parser.add_argument("--no-film", action="store_true", help=f"leave out {name}.mp4")
    for key, text in files.items():
        parser.add_argument(f"--{key}", type=Path, help=text)
    options = parser.parse_args()
    paths = {key: path.resolve() for key in files if (path := getattr(options, key))}
    for path in paths.values():
        if not path.is_file():
            parser.error(f"there is no file {path}")
    stem = options.folder.resolve() / name

    bpy.ops.wm.read_homefile(use_empty=True)
    addon.register()
    atexit.register(addon.unregister)  # or the bpy module crashes as it exits
    scene: Any = bpy.context.scene
    creature = build(scene, **paths)
    print(creature.notes)
    stem.parent.mkdir(parents=True, exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(stem.with_suffix(".blend")), compress=True)
    addon.export.write(creature, stem.with_suffix(".glb"))
    render = scene.render
    render.filepath, render.image_settings.color_mode = str(stem.with_suffix(".png")), "RGB"
    bpy.ops.render.render(write_still=True)
    if not options.no_film:
        if hasattr(render.image_settings, "media_type"):
            render.image_settings.media_type = "VIDEO"
        render.filepath, render.image_settings.file_format = str(stem.with_suffix(".mp4")), "FFMPEG"
        render.ffmpeg.format, render.ffmpeg.codec = "MPEG4", "H264"
        bpy.ops.render.render(animation=True)
