"""The scene of examples/school.py, judged by the meshes that Blender shows and by nothing of the solver's."""

import importlib
from pathlib import Path

import addon
import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree
from scenery import add_box
from scipy.spatial import cKDTree
from test_example_scripts import run
from test_export import gltf_document

pytestmark = pytest.mark.slow


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "examples")
    return importlib.import_module("school")


def read(items, name, kind):
    values = np.empty(3 * len(items), kind)
    items.foreach_get(name, values)
    return values.reshape(-1, 3)


def played(objects, frames):
    """Yield each frame, with each object's vertices (3, V) in the world."""
    for frame in frames:
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        graph = bpy.context.evaluated_depsgraph_get()
        seen = [obj.evaluated_get(graph) for obj in objects]
        local = [read(each.data.attributes["position"].data, "vector", np.float32).T for each in seen]
        worlds = [np.array(each.matrix_world, np.float32) for each in seen]
        yield frame, [world[:3, :3] @ points + world[:3, 3:] for world, points in zip(worlds, local, strict=True)]


def tree_within(low, high, points, triangles):
    """A tree of the triangles that reach into a box, or None. A tree of them all would be far slower to build."""
    sides = (1 << np.arange(6)) @ np.r_[points < low[:, None], points > high[:, None]]
    near = triangles[sides[triangles[:, 0]] & sides[triangles[:, 1]] & sides[triangles[:, 2]] == 0]
    used, faces = np.unique(near, return_inverse=True)
    return BVHTree.FromPolygons(points.T[used].tolist(), faces.reshape(-1, 3).tolist()) if len(near) else None


def watch(objects, first, last):
    """Return the contacts at whole and half frames, as (frame, name, name), and the centres (T, objects, 3)."""
    faces = [read(obj.data.loop_triangles, "vertices", np.int32) for obj in objects]
    contacts, centres = [], []
    for frame, points in played(objects, np.arange(first, last + 0.25, 0.5).tolist()):
        lows, highs = np.array([each.min(axis=1) for each in points]), np.array([each.max(axis=1) for each in points])
        low, high = np.maximum(lows[:, None], lows), np.minimum(highs[:, None], highs)
        for pair in map(tuple, np.argwhere(np.triu((low <= high).all(axis=2), 1))):
            one, other = (tree_within(low[pair], high[pair], points[each], faces[each]) for each in pair)
            if one and other and one.overlap(other):
                contacts.append((frame, *(objects[each].name for each in pair)))
        centres.append((lows + highs) / 2)
    return contacts, np.array(centres)


def bodies(creature):
    return [member.children[0] for member in addon.schools.members(creature)]


def test_the_check_finds_a_touch_that_only_a_half_frame_shows(scene):
    still, passing = (
        add_box(scene.collection, (0, 0, 0), 1, "Still"),
        add_box(scene.collection, (0, 0, 0), 1, "Passing"),
    )
    for frame, passing.location in enumerate([(-9, 0.5, 1.99), (9, 0.5, 1.99), (9, 0.5, 2.01), (-9, 0.5, 2.01)], 1):
        passing.keyframe_insert("location", frame=frame)
    assert watch([still, passing], 1, 4)[0] == [(1.5, "Still", "Passing")]


def test_fish_that_are_told_of_neither_pillar_nor_shark_hit_both(scene, example):
    example.add_set(scene)
    example.add_shark()
    fish = example.add_swimmer("Fish", "FISH", example.LENGTH, scene.objects["Path"])
    fish.obstacles = None
    addon.schools.make(fish, example.COUNT)
    contacts, _ = watch([*bodies(fish), scene.objects["Pillar"], scene.objects["Shark Body"]], 1, example.FRAMES)
    assert {name for *_, name in contacts} == {"Pillar", "Shark Body"}


@pytest.mark.parametrize("seed", range(20))
def test_thirty_fish_keep_together_and_touch_nothing(scene, example, seed):
    example.add_set(scene)
    example.add_shark()
    fish = example.add_school(scene, 30, seed)
    contacts, centres = watch([*bodies(fish), scene.objects["Pillar"], scene.objects["Shark Body"]], 1, example.FRAMES)
    assert contacts == [] and fish.warnings == ""
    places, pillar, shark = np.split(centres / example.LENGTH, [30, 31], axis=1)
    assert np.linalg.norm(places[-1].mean(axis=0) - places[0].mean(axis=0)) >= 10
    nearest = np.array([cKDTree(each).query(each, 2)[0][:, 1] for each in places])
    medians = np.median(nearest, axis=1)
    print(f"The median distance to the nearest neighbour is {np.median(medians):.2f}, and at most {medians.max():.2f}")
    assert medians.max() < 1

    offsets = places - pillar
    sides = offsets[np.abs(offsets[..., 0]).argmin(axis=0), np.arange(30), 1]
    assert min((sides < 0).sum(), (sides > 0).sum()) >= 3, "the school is to part round the pillar"
    assert np.linalg.norm(shark[:, 0] - places.mean(axis=1), axis=1).min() < 1, "the shark is to cross its middle"


def test_the_example_leaves_a_school_that_swims_in_its_blend_and_is_in_its_gltf(tmp_path):
    run("school.py", tmp_path / "out", "--no-film")
    document = gltf_document(tmp_path / "out" / "school.glb")
    assert [len(document[key]) for key in ("meshes", "animations", "skins")] == [1, 1, 30]
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out" / "school.blend"))
    found = bodies(bpy.context.scene.undula.creatures["Fish"])
    assert len(found) == 30 and len({obj.data for obj in found}) == 1
    (_, first), (_, last) = played(found, [1, 240])
    assert (np.array(last) - first)[:, 0].min() > 7
