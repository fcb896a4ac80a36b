"""A school is written as one file, which is read back and compared with what the scene showed."""

import json

import addon
import bpy
import numpy as np
import pytest
from addon.export import copying
from exported import SAMPLES, read
from scenery import add_box, census, draw, link, shown, snake
from test_export import FIRST, apart, at, gltf_document, read_back

COUNT, LAST = 3, FIRST + 8
FRAMES = np.linspace(FIRST, LAST, SAMPLES).tolist()

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def school():
    path = draw(np.linspace([4, 1, 2], [7, 2, 2], 5), name="Path")
    creature = snake(preset="FISH", kind="FOLLOW", path=path, length=1, frame_start=FIRST, frame_end=LAST)
    addon.skin.add_body(creature, bones=8)
    addon.schools.make(creature, COUNT)
    return creature


def played(school):
    found = []
    for frame in FRAMES:
        at(frame)
        found.append(np.concatenate([shown(obj) for each in addon.schools.members(school) for obj in each.children]))
    assert np.linalg.norm(found[0] - found[-1], axis=1).min() > 0.5
    return found


def test_a_gltf_has_one_mesh_and_one_animation_and_plays_as_the_scene_does(school, tmp_path):
    assert np.ptp([each.scale.x for each in addon.schools.members(school)]) > 0.01
    wanted, before = played(school), census()
    (path,) = addon.export.write(school, tmp_path / "school.glb")
    assert census() == before
    document = gltf_document(path)
    assert [len(document[key]) for key in ("meshes", "animations", "skins")] == [1, 1, COUNT]
    assert max(map(apart, wanted, read_back(path, FRAMES))) < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".usdc", ".abc"])
def test_other_programs_play_it_with_a_members_prop_and_an_animated_parent(school, tmp_path, suffix):
    scene, members = bpy.context.scene, addon.schools.members(school)
    scene.render.fps_base = 1.001
    hat = add_box(scene.collection, (0, 0, 0.3), 0.05)
    hat.parent, hat.parent_type, hat.parent_bone = members[1], "BONE", school.rig.head_bone
    current = link("Current", None)
    for frame, current.location.z in ((FIRST, 0), (LAST, 1)):
        current.keyframe_insert("location", frame=frame)
    for member in members:
        member.parent = current
    wanted = played(school)
    (found,) = read(addon.export.write(school, tmp_path / f"school{suffix}"))
    (clip,) = found["clips"].values()
    assert found["errors"] == [] and clip["seconds"] == pytest.approx((LAST - FIRST) * 1.001 / 24, rel=2e-3)
    assert max(apart(points, pose["points"]) for points, pose in zip(wanted, clip["poses"], strict=True)) < 2e-4


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".fbx", ".abc"])
def test_an_fbx_and_an_alembic_that_is_too_large_to_cache_come_back_into_blender(school, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(copying, "MOST_CACHED", 0)
    wanted = played(school)
    (path,) = addon.export.write(school, tmp_path / f"school{suffix}")
    assert max(map(apart, wanted, read_back(path, FRAMES))) < 1e-4


@pytest.mark.slow
def test_a_member_with_a_mesh_of_its_own_keeps_it_and_a_deleted_one_is_left_out(school, tmp_path):
    first, second, _ = addon.schools.members(school)
    bpy.data.batch_remove([first, *first.children])
    body = second.children[0]
    body.data = body.data.copy()
    body.data.vertices[0].co.z += 0.2
    wanted = played(school)
    (path,) = addon.export.write(school, tmp_path / "school.gltf")
    assert len(json.loads(path.read_text())["meshes"]) == 2
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    at(LAST - FIRST)
    assert apart(wanted[-1], np.concatenate([shown(obj) for obj in bpy.data.objects if obj.type == "MESH"])) < 1e-4


@pytest.mark.slow
def test_an_engine_or_a_school_with_no_members_is_refused(school, tmp_path):
    with pytest.raises(addon.SceneError, match="Export a school with none"):
        addon.export.write(school, tmp_path / "school.fbx", engine="UNITY")
    bpy.data.batch_remove(addon.schools.members(school))
    with pytest.raises(addon.SceneError, match="no members"):
        addon.export.write(school, tmp_path / "school.glb")
    assert list(tmp_path.iterdir()) == []
