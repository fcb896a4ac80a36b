"""Rigs as people bring them."""

import addon
import bpy
import numpy as np
import pytest
from addon.solving.batch import Batch
from rigging import LENGTHS, armature, deformations, fcurves, joints, matrices, rigged, spine, wriggle
from scenery import draw, link, wave

from undula.animation.bones import lines
from undula.geometry import polyline

FRAMES = range(1, 26)
HALVES = np.arange(1, 25.1, 0.5)
SPINE = [f"b{i}" for i in range(5)]


def assert_follows(obj, motion):
    assert joints(obj, FRAMES) == pytest.approx(motion.resample(25), abs=2e-5)


def baked(obj, motion=None, **settings):
    creature = rigged(obj, **settings)
    assert addon.bake(creature, motion or wriggle(turn=1)) == obj
    return creature


def goal(*location):
    empty = link("Goal", None)
    empty.location = location
    return empty


@pytest.mark.parametrize("siblings", [False, True])
@pytest.mark.parametrize("root", ["root", ""])
def test_the_bones_lie_on_the_motion_with_no_scale_keys_or_drivers(siblings, root):
    obj = spine(siblings=siblings)
    baked(obj, root=root)
    assert_follows(obj, wriggle(turn=1))
    assert not [curve for curve in fcurves(obj.animation_data.action) if curve.data_path.endswith("scale")]
    assert not obj.animation_data.drivers
    assert not [obj for obj in bpy.data.objects if obj.type == "CURVE"]


def test_five_bones_on_a_longer_curve_come_back_from_gltf_unsquashed(tmp_path):
    obj = spine()
    creature = rigged(obj, start=draw(3 * wave()), target=draw(3 * wave(head=0.1)), point_count=11)
    assert polyline.length(addon.solve(creature).points[0]) == pytest.approx(2, rel=1e-5)
    assert "slip sideways" in creature.notes
    before = joints(obj, FRAMES)
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "rig.glb"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "rig.glb"))
    after = matrices(bpy.data.objects["Rig"], FRAMES, SPINE)
    assert np.linalg.svd(after[..., :3, :3], compute_uv=False) == pytest.approx(1, abs=1e-4)
    assert after[..., :3, 3] == pytest.approx(before[:, :-1], abs=1e-4)
    assert polyline.edge_lengths(before) == pytest.approx(np.tile(LENGTHS, (25, 1)), abs=1e-5)


def test_rolls_do_not_change_the_deformation():
    even, rolled = spine(), spine(rolls=[0.3, 0, 0, np.pi / 2, np.pi / 2])
    baked(even), baked(rolled)
    assert deformations(rolled, HALVES, SPINE) == pytest.approx(deformations(even, HALVES, SPINE), abs=2e-5)


@pytest.mark.parametrize("scale", [100, -100])
def test_an_armature_that_is_scaled_turned_and_moved(scale):
    obj = spine(size=0.01)
    obj.scale, obj.rotation_euler, obj.location = [scale] * 3, (-np.pi / 2, 0, 2), (3, 1, 2)
    baked(obj)
    assert_follows(obj, wriggle(turn=1))


def test_a_root_that_is_scaled_in_the_pose_sets_the_size():
    obj = spine(size=0.5)
    obj.pose.bones["root"].scale = (2, 2, 2)
    baked(obj)
    assert_follows(obj, wriggle(turn=1))


@pytest.mark.parametrize("hips", [False, True])
def test_a_root_in_the_middle_of_the_body(hips):
    x = [(-at, 0, 0) for at in np.r_[0, np.cumsum(LENGTHS)]]
    middle = [("b2", x[2], x[3], None, False)]
    if not hips:
        middle = [("root", (-0.8, 0, -0.3), x[2], None, False), ("b2", x[2], x[3], "root", True)]
    front = [("b1", x[2], x[1], middle[0][0], not hips), ("b0", x[1], x[0], "b1", True)]
    obj = armature([*middle, *front, ("b3", x[3], x[4], "b2", True), ("b4", x[4], x[5], "b3", True)])
    baked(obj, root=middle[0][0])
    heads = matrices(obj, FRAMES, SPINE)[..., :3, 3]
    assert heads == pytest.approx(wriggle(turn=1).resample(25)[:, [1, 2, 2, 3, 4]], abs=2e-5)


@pytest.mark.parametrize("mode", ["QUATERNION", "AXIS_ANGLE", "XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"])
def test_a_full_turn_is_smooth_at_half_frames_in_any_rotation_mode(mode):
    obj, motion = spine(), wriggle(turn=2 * np.pi)
    for bone in obj.pose.bones:
        bone.rotation_mode = mode
    baked(obj, motion)
    assert {bone.rotation_mode for bone in obj.pose.bones} == {mode}
    assert_follows(obj, motion)
    assert joints(obj, HALVES) == pytest.approx(motion.resample(49), abs=0.01)


@pytest.mark.parametrize("up", [(0, 0, 1), (0, -1, 0)])
def test_the_back_faces_up_through_straight_and_through_vertical(up):
    obj = spine(rolls=[0, 1, 2, 3, 4])
    baked(obj, wriggle(turn=np.pi, up=up))
    assert deformations(obj, FRAMES, SPINE)[..., :3, 2] == pytest.approx(np.tile(up, (25, 5, 1)), abs=2e-5)


def test_constraints_are_keyed_off_and_bendy_bones_are_named():
    obj = spine(extra=[("tip", (-2, 0, 0), (-2.1, 0, 0), "b4", True)])
    ik = obj.pose.bones["tip"].constraints.new("IK")
    ik.target, ik.chain_count = goal(-1, 1, 0), 4
    obj.pose.bones["b1"].constraints.new("COPY_ROTATION").target = ik.target
    obj.data.bones["b2"].bbone_segments = 4
    creature = baked(obj)
    assert_follows(obj, wriggle(turn=1))
    assert "Copy Rotation, IK." in creature.notes
    assert "straight in glTF, FBX and USD: b2." in creature.notes
    addon.rig.clear_bake(creature)
    assert ik.influence == 1


def test_bones_that_inherit_no_rotation():
    obj = spine()
    obj.data.bones["b2"].use_inherit_rotation = obj.data.bones["b0"].use_local_location = False
    baked(obj)
    assert_follows(obj, wriggle(turn=1))


@pytest.mark.parametrize("siblings", [False, True])
def test_a_stretchy_body_moves_the_joints_apart_without_shear(siblings):
    obj, motion = spine(siblings=siblings), wriggle(growth=0.3)
    baked(obj, motion)
    placed = matrices(obj, FRAMES, SPINE)
    middles = np.einsum("fbij,bj->fbi", placed, [(0, length / 2, 0, 1) for length in LENGTHS])[..., :3]
    poses = motion.resample(25)
    assert middles == pytest.approx((poses[:, 1:] + poses[:, :-1]) / 2, abs=2e-5)
    assert np.ptp(np.linalg.svd(placed[..., :3, :3], compute_uv=False), axis=-1).max() < 1e-5


def test_other_actions_and_other_bones_are_left_alone():
    obj = spine(extra=[("fin", (-0.5, 0, 0), (-0.5, 0, 0.3), "b1", False)])
    for frame, angle in ((1, 0), (25, 0.7)):
        for name in ("fin", "b2"):
            obj.pose.bones[name].rotation_quaternion = (np.cos(angle), np.sin(angle), 0, 0)
            obj.pose.bones[name].keyframe_insert("rotation_quaternion", frame=frame)
        obj.location.y = angle
        obj.keyframe_insert("location", frame=frame)
    own = obj.animation_data.action
    keys = [key.co[:] for curve in fcurves(own) for key in curve.keyframe_points]
    fin = matrices(obj, FRAMES, ["b1", "fin"])
    creature = baked(obj)
    addon.bake(creature, wriggle())
    assert_follows(obj, wriggle())
    now = matrices(obj, FRAMES, ["b1", "fin"])
    assert np.linalg.inv(now[:, 0]) @ now[:, 1] == pytest.approx(np.linalg.inv(fin[:, 0]) @ fin[:, 1], abs=1e-5)
    assert len(bpy.data.actions) == 2
    assert own.use_fake_user
    assert keys == [key.co[:] for curve in fcurves(own) for key in curve.keyframe_points]
    addon.rig.clear_bake(creature)
    assert obj.animation_data.action == own
    assert matrices(obj, FRAMES, ["b1", "fin"]) == pytest.approx(fin, abs=1e-5)


def test_a_bake_that_was_pushed_down_plays_as_a_strip_and_is_kept():
    obj = spine()
    creature = baked(obj)
    animation = obj.animation_data
    action, animation.action = animation.action, None
    animation.nla_tracks.new().strips.new("Take", 101, action)
    assert joints(obj, range(101, 126)) == pytest.approx(wriggle(turn=1).resample(25), abs=2e-5)
    addon.bake(creature, wriggle())
    assert animation.nla_tracks[0].strips[0].action == action != animation.action


def test_a_library_override_is_keyed_and_saved(tmp_path, scene):
    bpy.data.libraries.write(str(tmp_path / "rig.blend"), {spine()})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "rig.blend"), link=True) as (_, wanted):
        wanted.objects = ["Rig"]
    linked, context = wanted.objects[0], bpy.context
    context.scene.collection.objects.link(linked)
    with pytest.raises(addon.SceneError, match="library override"):
        baked(linked)
    baked(linked.override_hierarchy_create(context.scene, context.view_layer, do_fully_editable=True))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    obj = bpy.context.scene.undula.active.rig.armature
    assert obj.override_library
    assert_follows(obj, wriggle(turn=1))


@pytest.mark.parametrize("body", ["BONES", "FINE"])
def test_a_posed_rig_is_the_start_even_after_a_bake(body):
    obj = spine()
    for name, angle in (("b0", 0.3), ("b2", -0.5), ("b3", 0.6)):
        obj.pose.bones[name].rotation_quaternion = (np.cos(angle / 2), 0, 0, np.sin(angle / 2))
    posed = joints(obj, [1])
    creature = rigged(obj, target=goal(0.3, 0, 0), point_count=11)
    creature.rig.joints = body
    motion = addon.solve(creature)
    assert (motion.points.shape[1] == 6) == (body == "BONES")
    assert joints(obj, [1]) == pytest.approx(posed, abs=2e-5)
    bpy.context.scene.frame_set(20)
    assert addon.make_problem(creature).start == pytest.approx(motion.points[0], abs=1e-6)


def test_a_hand_keyed_shot_is_left_and_joined_without_a_pop():
    obj = spine()
    for frame, x, angle in ((1, -0.2, 0), (40, 0, 0.2), (200, 1, -0.2), (240, 1.2, 0)):
        obj.pose.bones["root"].location.x = x
        obj.pose.bones["root"].keyframe_insert("location", frame=frame)
        obj.pose.bones["b2"].rotation_quaternion = (1, 0.1 * angle, 0.2 * angle, angle)
        obj.pose.bones["b2"].keyframe_insert("rotation_quaternion", frame=frame)
    frames = np.arange(1, 241)
    before, rolled = joints(obj, frames), matrices(obj, [40, 200])
    creature = rigged(obj, frame_start=40, frame_end=200)
    creature.rig.match_shot, creature.rig.joints = True, "BONES"
    addon.solve(creature)
    addon.retime(creature)
    after, outside = joints(obj, frames), (frames <= 40) | (frames >= 200)
    assert after[outside] == pytest.approx(before[outside], abs=2e-5)
    assert matrices(obj, [40, 200]) == pytest.approx(rolled, abs=2e-5)
    assert np.abs(after - before).max() > 0.1
    jolts = np.abs(np.diff(after, 2, axis=0)).max(axis=(1, 2))
    assert max(jolts[38], jolts[198]) < 0.25 * np.abs(np.diff(after, axis=0)).max()


@pytest.mark.parametrize("percent", [0.05, 0.5])
def test_key_reduction_keeps_to_its_error(percent):
    obj, motion = spine(), wriggle(turn=1)
    creature = rigged(obj, frame_end=200)
    creature.rig.tolerance = percent
    addon.bake(creature, motion)
    assert np.linalg.norm(joints(obj, range(1, 201)) - motion.resample(200), axis=-1).max() < percent / 100 * 2
    assert max(len(curve.keyframe_points) for curve in fcurves(obj.animation_data.action)) < 30


@pytest.mark.parametrize("travel", ["ROOT", "IN_PLACE"])
def test_a_gait_repeats_with_its_travel_on_the_root_or_in_place(travel):
    obj, motion = spine(), wriggle(periodic=True)
    creature = rigged(obj, frame_end=24)
    creature.rig.travel = travel
    addon.bake(creature, motion)
    way = np.outer(np.arange(73) / 24, (1, 0, 0))
    shown = joints(obj, range(1, 74)) + (way[:, None] if travel == "IN_PLACE" else 0)
    assert shown == pytest.approx(motion.repeat(3).resample(73), abs=2e-5)
    root = matrices(obj, range(1, 74), ["root"])[:, 0, :3, 3]
    assert root - root[0] == pytest.approx(way * (travel == "ROOT"), abs=2e-5)


def test_solving_both_ways_keeps_the_one_that_skates_less():
    obj = spine()
    creature = rigged(obj, target=goal(0.5, 0.1, 0), point_count=11, frame_end=100)
    slips = {}
    for body in ("BONES", "FINE"):
        creature.rig.joints = body
        addon.solve(creature)
        slips[body] = lines.slip(joints(obj, range(1, 101)))
    creature.rig.joints = "AUTO"
    assert bpy.ops.undula.least_slip() == {"FINISHED"}
    assert creature.rig.joints == min(slips, key=slips.get)
    assert lines.slip(joints(obj, range(1, 101))) == pytest.approx(min(slips.values()), abs=1e-4)
    assert "they would slip by" in creature.notes


@pytest.mark.parametrize("travel", ["ROOT", "IN_PLACE"])
def test_a_game_set_shares_one_pose_and_has_no_seams(travel):
    obj = spine()
    creature = rigged(obj, preset="SNAKE", waves=1)
    creature.rig.travel, creature.rig.joints, creature.rig.clip_frames = travel, "BONES", 200
    for _ in range(1 + (travel == "ROOT")):  # the second replaces the first
        assert bpy.ops.undula.game_set() == {"FINISHED"}
    assert bpy.data.actions.keys() == ["Snake Forward", "Snake Left", "Snake Right"]
    assert obj.animation_data.action is None
    firsts = []
    for track, degrees in zip(obj.animation_data.nla_tracks, (0, 20, -20), strict=True):
        track.mute = False
        link("Nudge", None)  # unmuting from a script does not make Blender look for new animation
        root, body = matrices(obj, range(1, 202), ["root"])[:, 0], joints(obj, range(1, 202))
        track.mute = True
        firsts.append(body[0])
        assert root[0] == pytest.approx(np.eye(4), abs=1e-5)
        if travel == "ROOT":
            assert np.degrees(np.arctan2(root[-1, 1, 0], root[-1, 0, 0])) == pytest.approx(degrees, abs=0.01)
            assert root[-1, 0, 3] > 0.2
        else:
            assert root == pytest.approx(np.tile(np.eye(4), (201, 1, 1)), abs=1e-5)
        local = np.einsum("fji,fnj->fni", root[:, :3, :3], body - root[:, None, :3, 3])
        assert local[-1] == pytest.approx(local[0], abs=1e-4)
        speeds = np.diff(local, axis=0)
        assert np.abs(speeds[0] - speeds[-1]).max() < 0.1 * np.abs(speeds).max()
    assert np.ptp(firsts, axis=0).max() < 1e-4


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"head": ""}, "Pick the rig's Head"),
        ({"tail": "gone"}, 'no bone "gone"'),
        ({"tail": "b0"}, "two or more bones"),
        ({"tail": "b2", "root": "b4"}, "not a parent"),
    ],
)
def test_wrong_bones_are_refused_by_name(settings, cause):
    with pytest.raises(addon.SceneError, match=cause):
        addon.make_problem(rigged(spine(), target=goal(1, 0, 0), **settings))


def test_an_uneven_scale_is_refused():
    obj = spine()
    obj.scale.y = 2
    with pytest.raises(addon.SceneError, match="not scaled evenly"):
        baked(obj)


def test_a_job_solves_in_the_child_and_survives_its_creature():
    creature = rigged(spine(), target=goal(0.2, 0, 0), point_count=6)
    batch = Batch([creature], addon.rig.least_slip.LeastSlip)
    assert batch.bake() == (["Snake"], [])
    assert creature.rig.armature.animation_data.action == creature.rig.action
    batch = Batch([creature], addon.rig.least_slip.LeastSlip)
    addon.remove_creature(creature)
    assert "was removed" in str(batch.bake()[1][0][1])
