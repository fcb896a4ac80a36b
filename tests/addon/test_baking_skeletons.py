"""A whole skeleton's motion as keyframes."""

import dataclasses

import addon
import bpy
import numpy as np
import pytest
from addon.baking import actions, clips, first_pose
from addon.skeletons.reading import read_skeleton
from control_rigs import follow, skinned_shark
from keying import bend, content, curve_of, kept, key, reopened
from rigging import fcurves, matrices, wriggle
from scenery import draw, link, short_trip
from winged import TAIL, WINGS, flap, misses, ray, whole

FRAMES = range(1, 26)
MOVED = ["body", *TAIL, *WINGS]


def own(obj, name, frames=FRAMES):
    """A bone's matrix on its parent's."""
    parent, child = matrices(obj, frames, [obj.pose.bones[name].parent.name, name]).swapaxes(0, 1)
    return np.linalg.inv(parent) @ child


def keyed(obj):
    return {each.data_path.split('"')[1] for each in fcurves(obj.animation_data.action)}


def with_clip(obj):
    """As an import has it: every channel of every bone is keyed."""
    for bone in obj.pose.bones:
        bend(obj, bone.name, (1, 0.0), (13, 0.1), (25, 0.0))
        key(bone, "location", (1, (0, 0, 0)), (25, (0, 0, 0)))
        key(bone, "scale", (1, (1, 1, 1)), (25, (1, 1, 1)))
    return obj.animation_data.action


@pytest.mark.parametrize(("root", "mode"), [("root", "QUATERNION"), ("", "ZXY"), ("root", "AXIS_ANGLE")])
def test_the_bones_play_the_motion(root, mode):
    obj = ray()
    for bone in obj.pose.bones:
        bone.rotation_mode = mode
    creature = whole(obj, root=root)
    addon.bake(creature, motion := flap(creature, turn=4))
    assert misses(creature, motion).max() < 1e-5
    assert keyed(obj) == {*MOVED, *filter(None, [root])}
    assert not creature.warnings


def test_a_scaled_and_parented_rig_in_a_pose_far_from_rest():
    obj, holder = ray(), link("Holder", None)
    obj.parent, holder.scale, holder.rotation_euler, obj.location = holder, (0.01,) * 3, (0.3, 0, 2), (50, 20, 0)
    body = obj.pose.bones["body"]
    body.scale, body.location, body.rotation_quaternion = (8, 8, 8), (1, 2, 3), (0.7, 0, 0, 0.7)
    creature = whole(obj)
    addon.bake(creature, motion := flap(creature, turn=1))
    assert misses(creature, motion).max() < 1e-4
    key(holder, "location", (1, (0, 0, 0)), (25, (1, 0, 0)))
    addon.retime(creature)
    assert misses(creature, motion).max() < 1e-4
    assert not creature.warnings


def test_parts_that_hang_from_no_bone_of_the_body_go_along():
    obj = ray({"jaw": None, "wing0.L": "root"}, [("aim", (2, 0, -0.05), (2.1, 0, -0.05), None, False)])
    follow(obj, "jaw", "DAMPED_TRACK", "aim")
    creature = whole(obj)
    addon.bake(creature, motion := flap(creature, turn=2))
    assert misses(creature, motion).max() < 1e-4


def test_a_loose_jaw_keeps_its_animation_on_the_body():
    obj = ray({"jaw": "root"})
    creature = whole(obj)
    bend(obj, "jaw", (1, 0.0), (25, 0.3))
    before = matrices(obj, FRAMES, ["body", "jaw"])
    addon.bake(creature, flap(creature, turn=2))
    after = matrices(obj, FRAMES, ["body", "jaw"])
    assert np.allclose(*(np.linalg.inv(each[:, 0]) @ each[:, 1] for each in (before, after)), atol=1e-4)


def test_of_a_clip_that_keys_every_bone_only_the_jaw_plays_on_and_clearing_brings_it_back():
    obj = ray()
    clip = with_clip(obj)
    creature = whole(obj, root="", roles={"wing1.L": "LOCKED"})
    keys, jaw, played = content(clip), own(obj, "jaw"), matrices(obj, FRAMES)
    addon.bake(creature, motion := flap(creature))
    assert misses(creature, motion, MOVED).max() < 1e-4
    assert np.allclose(own(obj, "jaw"), jaw, atol=1e-5)
    assert np.ptp(own(obj, "wing1.L"), axis=0).max() < 1e-5
    actions.clear_bake(creature)
    assert obj.animation_data.action == clip
    assert content(clip) == keys
    assert np.allclose(matrices(obj, FRAMES), played, atol=1e-5)


def test_the_bones_that_still_play_a_clip_are_named_until_they_are_locked_or_cycled():
    obj = ray()
    clip = with_clip(obj)
    creature = whole(obj)
    addon.bake(creature, flap(creature))
    (note,) = (line for line in creature.notes.splitlines() if f'still play "{clip.name}"' in line)
    assert "jaw" in note and "wing1" not in note
    creature.rig.cycle = clip
    addon.bake(creature, flap(creature))
    assert "still play" not in creature.notes
    creature.rig.cycle = None
    for name in [row.name for row in creature.bones if row.role == "OWN"]:
        creature.bones[name].role = "LOCKED"
    addon.bake(creature, flap(creature))
    assert "still play" not in creature.notes
    assert np.ptp(own(obj, "jaw"), axis=0).max() < 1e-5


def test_baking_again_in_another_frame_gives_the_same_scene(scene):
    obj = ray()
    clip = with_clip(obj)
    creature = whole(obj, roles=dict.fromkeys(TAIL[2:], "TRAILS"), bank=1)
    creature.rig.cycle = clip
    addon.bake(creature, motion := flap(creature, turn=1))
    first, count = matrices(obj, FRAMES), len(bpy.data.actions)
    scene.frame_set(11)
    addon.bake(creature, motion)
    assert np.allclose(matrices(obj, FRAMES), first, atol=1e-5)
    assert len(bpy.data.actions) == count
    assert not creature.warnings


def test_keys_that_the_user_sets_on_a_bake_are_kept():
    creature = whole(obj := ray())
    addon.bake(creature, motion := flap(creature))
    bend(obj, "wing1.L", (7, 0.5))
    bend(obj, "jaw", (7, 0.25))
    addon.bake(creature, motion)
    assert curve_of(kept(creature), 'wing1.L"].rot', 3).evaluate(7) == pytest.approx(np.sin(0.5))
    assert curve_of(obj.animation_data.action, "jaw", 3).evaluate(7) == pytest.approx(np.sin(0.25))
    assert len(creature.takes) == 1


def test_a_saved_motion_is_retimed_without_a_solve_and_plays_without_the_add_on(tmp_path):
    creature = whole(ray())
    addon.bake(creature, motion := flap(creature))
    creature = reopened(tmp_path)
    creature.frame_end, creature.ease_in = 40, 10
    timed = addon.retime(creature)
    assert misses(creature, timed).max() < 1e-5 < 0.05 < misses(creature, motion).max()
    played = matrices(creature.rig.armature, FRAMES)
    addon.unregister()
    try:
        assert np.array_equal(matrices(bpy.data.objects["Rig"], FRAMES), played)
    finally:
        addon.register()


def test_key_error_drops_keys_and_keeps_to_it():
    creature = whole(obj := ray(), frame_end=200)
    creature.rig.tolerance = 0.2
    addon.bake(creature, motion := flap(creature))
    assert 1e-5 < misses(creature, motion).max() < 0.002
    assert max(len(each.keyframe_points) for each in fcurves(obj.animation_data.action)) < 50


@pytest.mark.parametrize("travel", ["ROOT", "IN_PLACE"])
def test_a_gait_repeats_on_a_root_that_goes_evenly(travel):
    creature = whole(obj := ray(), kind="GAIT", frame_end=24, roles=dict.fromkeys(TAIL[2:], "TRAILS"))
    creature.rig.travel = travel
    addon.bake(creature, motion := flap(creature, beats=1, far=0.5, periodic=True))
    stride = (motion.positions[-1] - motion.positions[0]) * (travel == "ROOT")
    first, later = matrices(obj, range(1, 26)), matrices(obj, range(49, 74))
    later[..., :3, 3] -= 2 * stride
    assert np.allclose(first, later, atol=1e-4)
    assert np.allclose(np.diff(first[:, 0], axis=0)[:, :3], np.c_[np.zeros((3, 3)), stride / 24], atol=1e-5)
    assert travel == "IN_PLACE" or misses(creature, motion, WINGS).max() < 1e-5


def test_a_clip_sets_off_with_its_root_as_it_stands():
    creature = whole(obj := ray())
    rest = matrices(obj, [1], ["root"])
    motion = flap(creature, beats=1, turn=0.4, periodic=True)
    action = clips.add_clip(creature, first_pose(creature), motion, np.arange(1, 26), "Left")
    obj.animation_data.action, creature.frame_end = action, 24
    assert np.allclose(matrices(obj, [1], ["root"]), rest, atol=1e-5)
    assert misses(creature, motion).max() < 1e-5
    assert not creature.warnings


def test_bends_are_spread_over_bones_that_the_solver_left_out():
    creature = whole(obj := ray())
    skeleton = read_skeleton(creature).skeleton
    bones = [dataclasses.replace(each, joint="fixed") if each.name in TAIL[1::2] else each for each in skeleton.bones]
    addon.bake(creature, motion := flap(creature, skeleton=dataclasses.replace(skeleton, bones=bones)))
    swings = [np.degrees(np.arccos(own(obj, name)[:, 1, 1].clip(-1, 1))).max() for name in TAIL[1:5]]
    assert 3 < min(swings) < max(swings) < 11  # of 15 at every other joint
    assert misses(creature, motion, ["body", *TAIL[1::2], *WINGS]).max() < 0.005


def test_a_tail_trails_within_its_range():
    creature = whole(obj := ray(), roles=dict.fromkeys(TAIL[3:], "TRAILS"))
    creature.bones[TAIL[4]].vertical = np.radians([-2, 2])
    addon.bake(creature, motion := flap(creature))
    swings = [np.degrees(np.arccos(own(obj, name)[:, 1, 1].clip(-1, 1))).max() for name in TAIL[3:5]]
    assert swings[0] > 5
    assert 1 < swings[1] < 2.05
    assert misses(creature, motion, [*WINGS, *TAIL[:3]]).max() < 1e-5
    creature.rig.trail = 0
    addon.retime(creature)
    assert misses(creature, motion).max() < 1e-5


@pytest.mark.parametrize(("parent", "tolerance"), [("body", 0), ("body", 0.05), ("root", 0)])
def test_the_own_cycle_plays_once_for_each_stroke(parent, tolerance):
    creature = whole(obj := ray({"jaw": parent}), frame_end=121, roles=dict.fromkeys(TAIL, "LOCKED"))
    bend(obj, "jaw", (10, 0.0), (20, 0.3), (30, 0.0))
    bend(obj, "wing0.L", (10, 0.0), (20, 0.5), (30, 0.0))
    creature.rig.cycle, creature.rig.tolerance = obj.animation_data.action, tolerance
    obj.animation_data.action = None
    motion = flap(creature, beats=4)
    for offset, sign in ((0, -1), (0.5, 1)):
        creature.rig.cycle_offset = offset
        addon.bake(creature, motion)
        body, jaw, tip = matrices(obj, range(1, 122), ["body", "jaw", "wing1.L"]).swapaxes(0, 1)
        opened = np.arccos(-(np.linalg.inv(body) @ jaw)[:, 1, 1].clip(-1, 1))
        height = (np.linalg.inv(body) @ tip @ (0, 0.4, 0, 1))[:, 2]
        assert opened.max() == pytest.approx(0.6, abs=0.02)
        assert sign * np.corrcoef(opened, height)[0, 1] > 0.95
        assert misses(creature, motion, WINGS).max() < 0.001


def test_a_cycle_that_keys_no_free_bone_is_named():
    creature = whole(obj := ray())
    bend(obj, "wing0.L", (1, 0.0), (20, 0.5))
    creature.rig.cycle = obj.animation_data.action
    addon.bake(creature, flap(creature))
    assert "keys no bone whose role is Own Keys" in creature.notes


def test_a_skeleton_banks_and_is_told_that_it_cannot_look():
    creature = whole(obj := ray(), frame_end=97, bank=1, look_at=link("Prey", None))
    addon.bake(creature, flap(creature, beats=6, far=4, turn=3))
    left, right = matrices(obj, [49], ["wing0.L", "wing0.R"])[0, :, 2, 3]
    assert 15 < np.degrees(np.arcsin((right - left) / 0.4)) < 40
    assert "Look At is left out" in creature.notes


def test_momentum_evens_the_pace_and_is_not_stored():
    creature = whole(obj := ray(), frame_end=49, momentum=1)
    motion, times = flap(creature, beats=4), np.linspace(0, 1, 49)
    halting = dataclasses.replace(
        motion, positions=motion.poses_at(times - np.sin(16 * np.pi * times) / (16 * np.pi))[0]
    )
    addon.bake(creature, halting)
    for momentum, least, most in ((1, 0, 0.1), (0, 1.5, 2)):
        creature.momentum = momentum
        addon.retime(creature)
        steps = np.diff(matrices(obj, range(1, 50), ["body"])[:, 0, 0, 3])
        assert least < np.ptp(steps) / steps.mean() < most


def test_a_stroke_of_too_few_frames_is_named():
    creature = whole(ray())
    addon.bake(creature, flap(creature, beats=5))
    assert "A stroke takes only 5.0 frames" in creature.notes


@pytest.mark.slow
def test_solve_all_bakes_a_skeleton_beside_a_chain_and_gives_the_same_scene_twice():
    short_trip()
    creature = whole(obj := ray(), frame_end=100)
    creature.path = draw(np.linspace((-1.6, 0, 0), (2, 0, 0), 5))
    played = []
    for _ in range(2):
        assert bpy.ops.undula.solve_all() == {"FINISHED"}
        played.append(matrices(obj, range(1, 101, 9)))
    assert bpy.context.scene.undula.creatures[0].baked.type == "CURVE"
    assert misses(creature, addon.retime(creature)).max() < 1e-4
    assert played[0][-1, 1, 0, 3] > 1
    assert np.allclose(*played, atol=1e-5)


def test_a_motion_of_another_body_is_refused():
    creature = whole(ray())
    with pytest.raises(addon.SceneError, match="is of one chain, but Moves is set to Whole Skeleton"):
        addon.bake(creature, wriggle())
    other = ray()
    other.location.y = 3
    with pytest.raises(addon.SceneError, match="another neutral pose"):
        addon.bake(creature, flap(whole(other)))


@pytest.mark.slow
def test_rigifys_shark_is_keyed_on_its_controls():
    creature = whole(obj := skinned_shark())
    addon.bake(creature, motion := flap(creature, turn=1))
    # Rigify gives these no control.
    assert all("shoulder" in name or "chest_fin" in name for name in keyed(obj) if name[:4] in ("DEF-", "MCH-", "ORG-"))
    assert misses(creature, motion).max() < 0.01
    assert not creature.warnings
