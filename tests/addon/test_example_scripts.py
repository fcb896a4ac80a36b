"""The scripts in examples/, each in a process of its own with no display."""

import os
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
from scenery import distance, played, read_image, shown

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

# The demo as it is, but for a few small frames, and stills of them.
SMALL_DEMO = """
import sys, pathlib, bpy, demo
folder, build = pathlib.Path(sys.argv[1]), demo.build
def build_small():
    snake = build()
    bpy.context.scene.render.resolution_percentage, bpy.context.scene.frame_step = 25, 75
    return snake
demo.build = build_small
demo.main(folder)
for frame in (1, 35, 70):
    bpy.context.scene.frame_set(frame)
    settings = bpy.context.scene.render.image_settings
    if hasattr(settings, "media_type"):
        settings.media_type = "IMAGE"
    settings.file_format = "PNG"
    bpy.context.scene.render.filepath = str(folder / f"{frame}.png")
    bpy.ops.render.render(write_still=True)
"""


def run(*arguments):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    subprocess.run([sys.executable, *arguments], cwd=EXAMPLES, env=environment, check=True, timeout=600)


def test_the_headless_example_saves_a_bake_between_its_curves(tmp_path):
    run("headless.py", "--", tmp_path / "snake.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "snake.blend"))
    first, last = played(bpy.data.objects["Snake"], 1, 96)
    assert distance(first, shown(bpy.data.objects["Start"])) < 1e-4
    assert distance(last, shown(bpy.data.objects["Target"])) < 1e-4
    assert b'"animations"' in (tmp_path / "snake.glb").read_bytes()


def test_the_demo_films_a_snake_that_crosses_the_picture(tmp_path):
    run("-c", SMALL_DEMO, tmp_path)
    assert (tmp_path / "demo.blend").is_file()
    assert b'"skins"' in (tmp_path / "demo.glb").read_bytes()
    assert bpy.data.movieclips.load(str(tmp_path / "demo.mp4")).size[:] == (210, 90)
    places = []
    for frame in (1, 35, 70):
        red, green, blue = np.moveaxis(read_image(tmp_path / f"{frame}.png"), 2, 0)
        rows, columns = np.nonzero((green > 1.2 * red) & (green > 1.2 * blue))
        assert len(columns) > 50
        assert 0 < columns.min() < columns.max() < 209 and 0 < rows.min() < rows.max() < 89
        places.append(columns.mean() / 210)
    assert places[2] < 0.35 < places[1] < 0.65 < places[0]


@pytest.mark.slow
def test_one_cat_lands_on_its_feet_and_the_other_jumps_onto_the_box(tmp_path):
    run("cat.py", tmp_path, "--no-film")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "cat.blend"))
    scene = bpy.context.scene
    for creature, first_up, floor in zip(scene.undula.creatures, (1, -1), (0.5, 0), strict=True):
        body, skins, ups = bpy.data.objects[f"{creature.name} Body"], [], []
        rig = creature.rig.armature
        for frame in range(creature.frame_start, creature.frame_end + 1):
            scene.frame_set(frame)
            skins.append(shown(body))
            ups.append((rig.matrix_world @ rig.pose.bones["Hips"].matrix)[2][2])
        assert first_up * ups[0] > 0.8 and ups[-1] > 0.95 and creature.warnings == ""
        assert skins[-1][:, 2].min() == pytest.approx(floor, abs=0.005)
        # The centre of the volume that Blender shows, which knows nothing of the bones' masses.
        corners = np.array(skins)[:, [face.vertices[:] for face in body.data.loop_triangles]]
        volumes = np.linalg.det(corners)
        heights = (volumes * corners[..., 2].sum(axis=2) / 4).sum(axis=1) / volumes.sum(axis=1)
        (half, *_), misfit, *_ = np.polyfit(np.arange(len(heights)) / scene.render.fps, heights, 2, full=True)
        assert 2 * half == pytest.approx(-9.81, rel=0.03) and np.sqrt(misfit[0] / len(heights)) < 0.003


@pytest.mark.slow
def test_the_ray_flaps_both_wings_along_a_path_that_turns_and_dives(tmp_path):
    run("ray.py", tmp_path, "--no-film")
    assert b'"skins"' in (tmp_path / "ray.glb").read_bytes()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "ray.blend"))
    scene, body, frames = bpy.context.scene, bpy.data.objects["Ray Body"], []
    assert scene.undula.active.warnings == ""
    rest = np.array([vertex.co for vertex in body.data.vertices])
    length, rig = np.ptp(rest[:, 1]), body.find_armature()
    for frame in range(1, scene.frame_end + 1):
        scene.frame_set(frame)
        trunk = np.array(rig.matrix_world @ rig.pose.bones["Body"].matrix)
        tips = shown(body)[[rest[:, 0].argmin(), rest[:, 0].argmax()]]
        frames.append([*trunk[:3, 3] / length, *trunk[:3, 1], *(tips - trunk[:3, 3]) @ trunk[:3, 2] / length])
    places, headings, wings = np.split(np.array(frames), [3, 6], axis=1)
    assert headings[0, 1] < -0.9 and headings[-1, 0] > 0.8
    assert places[-1, 0] > 3.2 and places[-1, 2] < -0.6
    assert np.ptp(wings, axis=0).min() > 0.25 and np.corrcoef(wings.T)[0, 1] > 0.8
    assert np.count_nonzero(np.diff(wings[:, 0] > wings[:, 0].mean())) >= 6
