"""Draws the plots and renders of the animator's guide into docs/images. It needs Matplotlib and bpy."""

import sys
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

import undula

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "examples"))

import cat  # noqa: E402
import ray  # noqa: E402
import studio  # noqa: E402
from studio import addon  # noqa: E402

IMAGES = ROOT / "docs" / "images"
STRAIGHT = np.linspace([0, 0], [-1, 0], 25)


def draw(axes: Axes, title: str, problem: undula.Problem, poses: int) -> None:
    """Draw poses of the problem's motion from pale to dark, with a dot on the head."""
    motion = undula.solve(problem, effort=0.25)
    if not motion.solved:
        raise SystemExit(f"{title}: {motion.message}")
    for pose, alpha in zip(motion.resample(poses), np.linspace(0.2, 1, poses), strict=True):
        axes.plot(*pose[:, :2].T, "-o", color="darkgreen", linewidth=3, markevery=[0], alpha=alpha)
    axes.set_title(title)
    axes.set_aspect("equal")
    axes.axis("off")


def routes() -> Figure:
    figure = Figure(figsize=(9, 2.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    snake = undula.presets.SNAKE.with_obstacles(undula.Disc((0.9, 0), 0.2))
    left.add_patch(Circle((0.9, 0), 0.2, color="grey"))
    reach = undula.Reach(STRAIGHT, head=(2.7, 0), model=snake)
    draw(left, "Reach, past an obstacle", reach, 3)
    x = np.linspace(0, 3.2, 60)
    path = np.c_[x, 0.4 * np.sin(2 * x)]
    right.plot(*path.T, "--", color="grey")
    draw(right, "Follow", undula.Follow(path, 0.2, model=undula.presets.SNAKE), 3)
    return figure


def presets() -> Figure:
    figure = Figure(figsize=(10, 1.4), layout="constrained")
    names = ("snake", "sand_swimmer", "eel", "shark", "nematode", "sperm")
    for axes, name in zip(figure.subplots(1, len(names), sharey=True), names, strict=True):
        model = undula.presets.ALL[name]
        gait = undula.Gait(np.linspace([0, 0], [-1, 0], model.points), model=model)
        draw(axes, name.replace("_", " ").title(), gait, 3)
    return figure


def add_bones(rig: Any) -> None:
    """Blender renders no armature, so lay a mesh of the posed spine above the body, where a top view shows it."""
    ring = np.array([(0, 0, 0), (0.15, 0.2, 0), (0, 0.2, 0.15), (-0.15, 0.2, 0), (0, 0.2, -0.15), (0, 1, 0)])
    faces = [(tip, 1 + side, 1 + (side + 1) % 4) for tip in (0, 5) for side in range(4)]
    for bone in rig.pose.bones:
        if bone.name.startswith("Spine"):
            mesh: Any = bpy.data.meshes.new(bone.name)
            mesh.from_pydata((bone.length * ring).tolist(), [], faces)
            obj: Any = bpy.data.objects.new(bone.name, mesh)
            rig.users_scene[0].collection.objects.link(obj)
            studio.paint(obj, (0.1, 0.45, 1))
            mesh.shade_flat()
            obj.matrix_world = rig.matrix_world @ bone.matrix
            obj.location.z += 1


def render(name: str, width: float, height: int) -> None:
    """Look down on the scene's rigs and bodies, and then empty the file."""
    scene: Any = bpy.context.scene
    scene.view_layers[0].update()
    rigs = [each.rig.armature for each in scene.undula.creatures]
    joints = np.array([rig.matrix_world @ bone.tail for rig in rigs for bone in rig.pose.bones if bone.parent])
    for rig in rigs[:3]:  # more would hide the small ones
        add_bones(rig)
    x, y, _ = (joints.min(axis=0) + joints.max(axis=0)) / 2
    studio.film(scene, (x, y, 10), (x, y, 0), 50, (0.16, 0.18, 0.2))
    scene.camera.rotation_euler, scene.camera.data.type, scene.camera.data.ortho_scale = (0, 0, 0), "ORTHO", width
    scene.render.resolution_y = height
    shoot(scene, name)


def rigs() -> None:
    snake: Any = addon.add_example()
    addon.skin.add_body(snake, bones=24)
    addon.solve(snake)
    snake.id_data.frame_set(60)
    render("rigs.png", 3.8, 260)


def meshes() -> None:
    for row, preset in enumerate(("SNAKE", "EEL", "NEMATODE")):
        creature = addon.add_creature()
        creature.preset, creature.length = preset, 2
        addon.skin.add_body(creature, bones=20)
        creature.rig.armature.location.y, creature.rig.armature.rotation_euler.z = -0.22 * row, np.pi / 2
    for column, preset in enumerate(("FISH", "SHARK", "WHALE")):
        creature = addon.add_creature()
        creature.preset, creature.length = preset, 0.64
        addon.skin.add_body(creature, bones=12)
        rig = creature.rig.armature
        rig.location, rig.rotation_euler = (0.7 * column - 0.7, -0.72, 0), (0, 1.1, np.pi / 2)
    render("meshes.png", 2.3, 380)


def moments(scene: Any, name: str, frames: tuple[int, ...]) -> list[Any]:
    """Replace a body with a copy of it in each frame."""
    body, copies = scene.objects[name], []
    for frame in frames:
        scene.frame_set(frame)
        shape = body.evaluated_get(bpy.context.evaluated_depsgraph_get())
        copies.append(studio.link("Moment", bpy.data.meshes.new_from_object(shape)))
        copies[-1].matrix_world = body.matrix_world
    body.hide_render = True
    return copies


def shoot(scene: Any, name: str) -> None:
    """Render, and then empty the file."""
    scene.render.filepath = str(IMAGES / name)
    scene.render.image_settings.color_mode, scene.render.image_settings.compression = "RGB", 100
    bpy.ops.render.render(write_still=True)
    bpy.ops.wm.read_homefile(use_empty=True)


def flapping() -> None:
    """The ray of the example, left behind in a few of its frames."""
    scene: Any = bpy.context.scene
    ray.build(scene)
    moments(scene, "Ray Body", (22, 74, 122, 170, 216))
    eye, aim = np.multiply([(3.0, -7.6, 1.7), (1.6, -2.6, -0.42)], ray.LENGTH)
    studio.film(scene, eye, aim, 44, (0.03, 0.12, 0.2))
    shoot(scene, "ray.png")


def falling() -> None:
    """The cat of the example in a few frames of its fall, set side by side."""
    scene: Any = bpy.context.scene
    cat.add_set(scene)
    cat.fall()
    for column, copy in enumerate(moments(scene, "Cat Body", (15, 25, 29, 32, 35, 39, 48))):
        copy.location += 0.55 * (column - 3) * Vector((0.76, 0.65, 0))
    studio.film(scene, (7.8, -9.1, 2.2), (0, 0, 0.92), 100, (0.03, 0.06, 0.1))
    scene.render.resolution_x, scene.render.resolution_y = 900, 440
    shoot(scene, "cat.png")


if __name__ == "__main__":
    routes().savefig(IMAGES / "routes.png")
    presets().savefig(IMAGES / "presets.png")
    bpy.ops.wm.read_homefile(use_empty=True)
    addon.register()
    try:
        rigs()
        meshes()
        flapping()
        falling()
    finally:
        addon.unregister()  # or the bpy module crashes as it exits
