"""Duplicate Creature gives the same motion beside the first, and shares nothing that is keyed."""

import addon
import bpy
import numpy as np
import pytest
from control_rigs import COUNT, LENGTHS, copy_transforms, spline_ik
from rigging import joints, rigged, wriggle
from scenery import add_box, census, draw, link, played, short_trip, shown, snake, wave
from touching import contacts, keyed


def in_frames(obj, *frames):
    return np.array([bpy.context.scene.frame_set(frame) or shown(obj) for frame in frames])


def test_a_copy_has_the_settings_and_poses_of_its_own_and_no_bake(scene):
    original = short_trip(thickness=5, measure_skin=False, ease_in=3, keep_frame=9)
    original.key_poses.add().pose = original.marks.add().target = draw(wave(head=0.15))
    original.obstacles = bpy.data.collections.new("Scenery")
    add_box(original.obstacles, (9, 9, 0), 0.1)
    scene.collection.children.link(original.obstacles)
    keyed(original, "speed", (1, 0.5), (24, 2))
    addon.solve(original)
    before, original.keep = played(original.baked, 1, 12, 24), True
    copy = addon.duplicate_creature(original, offset=(0, 3, 0))
    original = scene.undula.creatures["Snake"]
    assert (copy.name, scene.undula.active, copy.obstacles) == ("Snake.001", copy, original.obstacles)
    assert not (copy.baked or copy.solution or copy.results or copy.keep or copy.notes)
    assert copy.start.data != original.start.data and copy.marks[0].target == copy.key_poses[0].pose
    assert (copy.thickness, copy.measure_skin, copy.preset) == (5, False, "PLAIN")
    addon.solve(copy)
    np.testing.assert_allclose(played(copy.baked, 1, 12, 24), before + np.array([0, 3, 0]), atol=2e-3)
    np.testing.assert_array_equal(played(original.baked, 1, 12, 24), before)


@pytest.mark.slow
def test_copies_stand_in_a_row_and_outlive_the_original_and_the_file(scene, tmp_path):
    short_trip()
    for _ in range(2):
        scene.undula.active_index = 0
        assert bpy.ops.undula.duplicate_creature() == {"FINISHED"}
    addon.remove_creature(scene.undula.creatures[0])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "row.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "row.blend"))
    bpy.ops.undula.solve_all()
    one, other = bpy.context.scene.undula.creatures
    assert not (contacts(one.baked, other.baked, 1, 24) or other.warnings)
    assert 0.5 < one.start.location.y < other.start.location.y - 0.5 and abs(other.start.location.x) < 1e-3


def test_a_rigs_copy_shares_its_mesh_and_has_the_users_keys_but_not_the_bake(scene):
    original = short_trip()
    skin = addon.skin.add_body(original)
    rig = original.rig.armature
    rig["blink"] = 0.0
    rig.keyframe_insert('["blink"]', frame=3)
    at_rest, own = shown(skin), rig.animation_data.action
    addon.solve(original)
    before = in_frames(skin, 1, 24, 12)
    copy = addon.duplicate_creature(original, offset=(0, 2, 0))
    (other,) = copy.rig.armature.children
    assert other.data == skin.data and copy.rig.armature.animation_data.action not in (own, rig.animation_data.action)
    np.testing.assert_allclose(in_frames(other, 1, 24), [at_rest + np.array([0, 2, 0])] * 2, atol=1e-5)
    addon.solve(copy)
    np.testing.assert_allclose(in_frames(other, 1, 24, 12), before + np.array([0, 2, 0]), atol=2e-3)
    np.testing.assert_array_equal(in_frames(skin, 1, 24, 12), before)
    copy.rig.armature["blink"] = 1.0
    scene.frame_set(3)
    assert copy.rig.armature["blink"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["REACH", "FOLLOW", "GAIT", "MANEUVER"])
def test_each_example_gives_a_copy_that_moves_beside_it(scene, kind):
    bpy.ops.undula.add_example(kind=kind)
    scene.undula.active.obstacles = None
    bpy.ops.undula.solve()
    bpy.ops.undula.duplicate_creature()
    bpy.ops.undula.solve()
    skins = [each.rig.armature.children[0] for each in scene.undula.creatures]
    assert not contacts(*skins, 1, 120)
    apart = np.subtract(*(in_frames(skin, 1, 60, 120) for skin in skins))
    assert np.ptp(apart, axis=(0, 1)).max() < 0.05


@pytest.mark.slow
def test_a_whole_skeleton_is_copied_with_its_bones_settings(scene):
    ray = snake(length=1, frame_end=40)
    skin = addon.skin.add_ray(ray)
    ray.kind, ray.path, ray.bones[2].stiffness = "FOLLOW", draw([(0.5, 0, 0), (2.5, 0, 0)]), 3
    addon.solve(ray)
    copy = addon.duplicate_creature(ray)
    assert copy.bones[2].stiffness == 3
    addon.solve(copy)
    other = copy.rig.armature.children[0]
    assert not contacts(skin, other, 1, 40)
    assert np.ptp(in_frames(skin, 1, 20, 40) - in_frames(other, 1, 20, 40), axis=(0, 1)).max() < 0.02


def test_a_creature_with_nothing_picked_can_be_copied(scene):
    assert not bpy.ops.undula.duplicate_creature.poll()
    assert addon.duplicate_creature(snake(preset="EEL")).preset == "EEL"


@pytest.mark.parametrize("offset", [(1, 2), "left", (np.nan, 0, 0)])
def test_a_bad_offset_adds_nothing(scene, offset):
    creature, before = short_trip(), census()
    with pytest.raises(ValueError, match="offset must be"):
        addon.duplicate_creature(creature, offset)
    assert (census(), len(scene.undula.creatures)) == (before, 1)


@pytest.mark.parametrize("make", [copy_transforms, spline_ik])
def test_a_control_rigs_copy_follows_its_own_controls_and_has_no_polish(scene, make):
    rig, motion, frames = make(), wriggle(LENGTHS, turn=2), range(1, 26, 6)
    original, at_rest = rigged(rig, "b0", "b7"), joints(rig, [1], COUNT)
    addon.bake(original, motion)
    addon.revising.add_polish(original)
    keyed(rig.pose.bones["root"], "location", (1, (0, 0, 1)))
    before = joints(rig, frames, COUNT)
    copy = addon.duplicate_creature(original, offset=(0, 0, 5))
    np.testing.assert_allclose(joints(copy.rig.armature, [13], COUNT) - (0, 0, 5), at_rest, atol=1e-4)
    addon.bake(copy, wriggle(LENGTHS, turn=-1))
    np.testing.assert_array_equal(joints(rig, frames, COUNT), before)
    assert not copy.warnings and not copy.rig.armature.animation_data.nla_tracks


def test_a_keyed_and_parented_pose_is_moved_in_every_frame(scene):
    original = short_trip()
    original.start.parent = holder = link("Holder", None)
    holder.rotation_euler.z, holder.scale = 1, (2, 2, 2)
    keyed(original.start, "location", (1, (0, 0, 0)), (9, (1, 0, 0)))
    start, copy = original.start, addon.duplicate_creature(original, offset=(0, 3, 0))
    np.testing.assert_allclose(in_frames(copy.start, 1, 9) - (0, 3, 0), in_frames(start, 1, 9), atol=1e-5)


@pytest.mark.slow
def test_a_schools_copy_has_members_of_its_own(scene):
    fish = snake(preset="FISH", kind="FOLLOW", path=draw([(0, 0, 0), (4, 0, 0)]), length=1, frame_end=40)
    addon.schools.make(fish, 3)
    first = addon.schools.members(fish)
    copy = addon.duplicate_creature(fish, offset=(0, 9, 0))
    assert not addon.schools.members(copy)
    addon.solve(copy)
    assert len({*first, *addon.schools.members(copy)}) == 6
    assert addon.schools.members(scene.undula.creatures[0]) == first
