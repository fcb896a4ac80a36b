"""A whole rig is read as a skeleton: its bones, skin, neutral pose and ranges, what the user sets, and the refusals."""

from inspect import signature

import addon
import bpy
import numpy as np
import pytest
from addon import SceneError
from addon.armature import spine
from addon.skeletons.reading import read_body, read_skeleton
from addon.ui.operators import why_disabled
from control_rigs import skinned_shark
from rigging import armature, fcurves
from rigging import spine as snake_rig
from scenery import census, link
from swimmers import BONES, add_skin, skin_points, swimmer, winged

import undula


def bones_of(creature):
    return {bone.name: bone for bone in read_skeleton(creature).skeleton.bones}


def degrees(row):
    return np.degrees([row.twist, row.vertical, row.sideways])


def span_about(bone, direction):
    """A library bone's limits about the one of its axes that lies along a direction of the world."""
    cosines = bone.axes @ direction
    index = np.abs(cosines).argmax()
    assert abs(cosines[index]) > 0.95
    return np.sort(np.sign(cosines[index]) * bone.limits[index])


def add_clip(obj, name, angles, bones=("wing.L", "wing.R")):
    """An action that lifts the wings by these degrees, in frames 1, 11 and so on."""
    obj.animation_data_create().action = None
    for bone in (obj.pose.bones[each] for each in bones):
        bone.rotation_mode = "XYZ"
        for index, angle in enumerate(angles):
            bone.rotation_euler.x = np.radians(angle)
            bone.keyframe_insert("rotation_euler", frame=1 + 10 * index)
    obj.animation_data.action.name = name
    return obj.animation_data.action


def edit(obj, change):
    bpy.context.view_layer.objects.active = obj
    bpy.ops.object.mode_set(mode="EDIT")
    change(obj.data.edit_bones)
    bpy.ops.object.mode_set(mode="OBJECT")


def test_choosing_the_whole_skeleton_lists_its_bones_and_leaves_nothing_behind():
    obj, creature = winged(), addon.add_creature()
    creature.rig.armature = obj
    before = census()
    assert spine.has_limbs(obj, creature.rig.head_bone, creature.rig.tail_bone)
    assert (creature.moves, len(creature.bones)) == ("CHAIN", 0)
    creature.moves = "SKELETON"
    assert census() == before
    assert creature.kind == "FOLLOW"
    rows = {row.name: (row.role, row.partner, row.source) for row in creature.bones}
    assert rows.keys() == {name for name, *_ in BONES} - {"root"}
    assert rows["wing.L"] == ("SWIMS", "wing.R", "GUESS") and rows["hand.R"] == ("SWIMS", "hand.L", "GUESS")
    assert rows["jaw"][:2] == ("OWN", "")
    rigged = read_skeleton(creature)
    assert rigged.root == "root"
    assert rigged.skeleton.length == pytest.approx(1.8, rel=0.05)
    np.testing.assert_allclose([rigged.skeleton.forward, rigged.skeleton.back], [(0, -1, 0), (0, 0, 1)], atol=0.02)


def test_a_chain_is_not_taken_for_more():
    assert not spine.has_limbs(snake_rig(), "b0", "b4")


def test_a_chain_and_a_skeleton_each_keep_their_look():
    creature = addon.add_creature()
    creature.grip, creature.rig.armature, creature.moves = 7, winged(), "SKELETON"
    look = undula.presets.SWIMMER
    assert 1 / creature.grip == pytest.approx(signature(undula.Skeleton.from_skin).parameters["anisotropy"].default)
    assert (creature.neutral, creature.upright) == pytest.approx((look.neutral, look.upright))
    creature.grip, creature.moves = 50, "CHAIN"
    assert creature.grip == 7
    creature.moves = "SKELETON"
    assert creature.grip == 50


def test_the_skin_is_read_as_blender_shows_it_on_a_posed_scaled_and_parented_rig():
    obj = winged()
    obj.parent = link("Holder", None)
    obj.parent.scale, obj.parent.rotation_euler, obj.location = (3, 3, 3), (0.1, 0.2, 1), (1, 2, 3)
    obj.pose.bones["root"].scale = 0.1, 0.1, 0.1
    obj.pose.bones["wing.L"].rotation_quaternion = 0.98, 0.2, 0, 0
    wings = bpy.data.objects["Wings"]
    wings.modifiers.new("Finer", "SUBSURF")
    wings.modifiers.move(1, 0)
    creature = swimmer(obj)
    body, shown = read_body(creature)[0], skin_points(obj)
    np.testing.assert_allclose(np.sort(body.vertices, axis=0), np.sort(shown, axis=0), atol=1e-5)
    assert read_skeleton(creature).skeleton.length == pytest.approx(0.3 * 1.8, rel=0.06)
    obj.scale = 2, 2, 2
    assert read_skeleton(creature).skeleton.length == pytest.approx(0.6 * 1.8, rel=0.06)


def test_a_dense_skin_drags_as_a_light_one_does():
    creature = swimmer()
    light = bones_of(creature)["hand.L"].drag
    finer = bpy.data.objects["Wings"].modifiers.new("Finer", "SUBSURF")
    finer.subdivision_type, finer.levels = "SIMPLE", 3
    assert 5000 < len(read_body(creature)[0].vertices) < 21_000 < len(skin_points(creature.rig.armature))
    assert bones_of(creature)["hand.L"].drag[2, 2] == pytest.approx(light[2, 2], rel=0.08)


def test_a_saddle_drags_and_does_not_swim():
    obj = winged([*BONES, ("seat", (0, 0, 0.1), (0, 0, 0.9), "body", False)])
    bpy.ops.mesh.primitive_cube_add(size=0.8)
    saddle = bpy.context.object
    saddle.parent, saddle.parent_type, saddle.parent_bone = obj, "BONE", "seat"
    seat = bones_of(swimmer(obj, forward="NEG_Y"))["seat"]
    assert seat.joint == "fixed"
    assert seat.drag[2, 2] == pytest.approx(2 * 0.8**2, rel=0.1)  # its top and its bottom


def test_bones_that_are_all_children_of_a_root_or_of_nothing_make_a_tree():
    for top in ("root", None):
        bpy.ops.wm.read_homefile(use_empty=True)
        bones = read_skeleton(swimmer(winged([BONES[0], *((*b[:3], top, False) for b in BONES[1:])]))).skeleton.bones
        above = {bone.name: bones[bone.parent].name for bone in bones[1:]}
        assert (above["tip"], above["tail"], above["hand.L"], above["hand.R"]) == ("tail", "body", "wing.L", "wing.R")


@pytest.mark.slow
def test_rigifys_deform_bones_make_one_body_and_each_is_turned_by_its_own_control():
    rigged = read_skeleton(swimmer(skinned_shark()))
    bones = dict(zip(rigged.deform, rigged.skeleton.bones, strict=True))
    above = {name: rigged.deform[bone.parent or 0] for name, bone in bones.items()}
    assert "spine" in rigged.deform[0]
    assert (above["DEF-spine"], above["DEF-side_fin.L"]) == ("DEF-spine.001", "DEF-shoulder.L")
    np.testing.assert_allclose(bones["DEF-spine"].head, rigged.obj.data.bones["DEF-spine"].tail_local, atol=1e-5)
    keyed = dict(zip(rigged.deform, rigged.keyed, strict=True))
    assert [keyed[f"DEF-{name}"] for name in ("spine.002", "spine.005", "spine.007")] == [
        "spine.002",
        "spine_fk.005",
        "head",
    ]


def test_the_neutral_pose_stays_until_it_is_taken_again(scene):
    obj = winged()
    add_clip(obj, "Flap", (30, -30, 30))
    scene.frame_set(1)
    creature = swimmer(obj)
    for frame in (1, 7):  # the clip swings about the rest pose, and a frame of it is no neutral pose
        scene.frame_set(frame)
        obj.location.x += 1
        np.testing.assert_allclose(bones_of(creature)["hand.L"].head, (0.6, 0, 0), atol=1e-6)
    scene.frame_set(1)
    bpy.ops.undula.take_neutral()
    scene.frame_set(9)
    np.testing.assert_allclose(bones_of(creature)["hand.L"].head, (2.2 + 0.4 * 0.75**0.5, 0, 0.2), atol=1e-5)


def test_a_clip_far_from_the_rest_pose_gives_its_middle():
    obj = winged()
    add_clip(obj, "Flap", (50, 70, 50))
    np.testing.assert_allclose(bones_of(swimmer(obj))["hand.L"].head, (0.4, 0, 0.4 * 0.75**0.5), atol=0.01)


def test_ranges_come_from_limits_about_the_bones_own_axes_and_count_from_neutral():
    obj = winged()
    wing, hand = obj.pose.bones["wing.L"], obj.pose.bones["hand.L"]
    wing.use_ik_limit_x, wing.ik_min_x, wing.ik_max_x, wing.lock_ik_y = True, np.radians(-10), np.radians(40), True
    wing.rotation_mode, wing.rotation_euler.x = "XYZ", np.radians(5)
    limit = hand.constraints.new("LIMIT_ROTATION")
    limit.owner_space, limit.use_limit_x, limit.min_x, limit.max_x = "LOCAL", True, np.radians(-7), np.radians(21)
    creature = swimmer(obj)
    bones = bones_of(creature)
    assert [creature.bones[name].source for name in ("wing.L", "hand.L", "wing.R")] == ["IK", "LIMIT", "GUESS"]
    np.testing.assert_allclose(span_about(bones["wing.L"], wing.x_axis), (-15, 35), atol=1e-3)
    np.testing.assert_allclose(span_about(bones["wing.L"], wing.y_axis), (0, 0), atol=1e-3)
    np.testing.assert_allclose(span_about(bones["hand.L"], hand.x_axis), (-7, 21), atol=1e-3)
    assert np.ptp(degrees(creature.bones["hand.L"])[1]) == pytest.approx(28, abs=1e-3)
    limit.max_x = np.radians(11)  # which the next solve sees by itself
    np.testing.assert_allclose(span_about(bones_of(creature)["hand.L"], hand.x_axis), (-7, 11), atol=1e-3)


@pytest.mark.parametrize("where", ["active", "strip", "spare"])
def test_ranges_come_from_the_rigs_own_clips(where):
    obj = winged()
    creature = swimmer(obj)
    guess = np.ptp(degrees(creature.bones["wing.L"])[1])
    clip = add_clip(obj, "Flap", (0, guess / 2, -guess / 2, 0))
    if where != "active":
        obj.animation_data.action, clip.use_fake_user = None, True
    if where == "strip":
        track = obj.animation_data.nla_tracks.new()
        track.strips.new("Flap", 1, clip)
        track.mute = True
    read_skeleton(creature)
    assert creature.bones["wing.L"].source == "CLIPS"
    assert 1.1 * guess < np.ptp(degrees(creature.bones["wing.L"])[1]) < 1.4 * guess


def test_what_the_user_sets_goes_to_the_other_side_and_outlives_a_scan_a_new_name_and_the_file(tmp_path):
    creature = swimmer()
    before = bones_of(creature)
    row = creature.bones["wing.L"]
    row.vertical, row.sideways, row.stiffness, row.drag = np.radians((-5, 20)), np.radians((0, 9)), 3, 2
    creature.bones["hand.R"].role, creature.bones["tip"].role = "LOCKED", "TRAILS"
    creature.rig.armature.data.bones["wing.L"].name = "fin"
    assert why_disabled(bpy.context.scene) is None
    bpy.ops.undula.scan_bones()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "ray.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "ray.blend"))
    creature = bpy.context.scene.undula.active
    after = bones_of(creature)
    assert [after[name].joint for name in ("hand.L", "hand.R", "tip")] == ["fixed"] * 3
    assert [creature.bones[name].role for name in ("hand.L", "tip")] == ["LOCKED", "TRAILS"]
    assert (creature.bones["fin"].source, creature.bones["wing.R"].partner) == ("USER", "fin")
    for axis, sign in (((0, 1, 0), -1), ((0, 0, 1), -1), ((1, 0, 0), 1)):  # as a mirror shows a turn
        left, right = span_about(after["fin"], axis), span_about(after["wing.R"], axis)
        np.testing.assert_allclose(left, np.sort(sign * right), atol=1e-3)
    assert np.ptp(span_about(after["fin"], (0, 1, 0))) == pytest.approx(25, abs=1e-3)
    np.testing.assert_allclose(after["wing.R"].drag, 2 * before["wing.R"].drag, rtol=1e-4, atol=1e-8)

    creature.bone_index = creature.bones.find("hand.L")
    bpy.ops.undula.reset_bone()
    assert creature.bones["hand.R"].role == "SWIMS"
    assert bones_of(creature)["wing.R"].bend == pytest.approx(3 * before["wing.R"].bend, rel=1e-4)


def test_without_symmetry_each_side_is_set_by_itself_and_partners_can_be_changed():
    creature = swimmer(symmetry="NONE")
    creature.bones["hand.L"].role, creature.bones["wing.L"].partner = "LOCKED", ""
    bones = bones_of(creature)
    assert (bones["hand.R"].joint, bones["wing.L"].mirror, bones["wing.R"].mirror) == ("ball", None, None)
    creature.bones["wing.R"].partner = "wing.L"
    assert creature.bones["wing.L"].partner == "wing.R"
    assert bones_of(creature)["wing.L"].mirror == creature.bones.find("wing.R")


def test_forward_and_back_can_be_set():
    skeleton = read_skeleton(swimmer(forward="Y", back="NEG_Z")).skeleton
    np.testing.assert_allclose([skeleton.forward, skeleton.back], [(0, 1, 0), (0, 0, -1)], atol=0.02)


def test_the_active_row_is_the_active_bone():
    creature = swimmer()
    bones = creature.rig.armature.data.bones
    creature.bone_index = creature.bones.find("tip")
    assert bones.active.name == "tip"
    bones.active = bones["hand.R"]
    assert creature.bones[creature.bone_index].name == "hand.R"


def lock(creature, *but):
    for name in creature.bones.keys():  # noqa: SIM118
        if name not in but:
            creature.bones[name].role = "LOCKED"


def lock_by_ik(creature):
    for bone in creature.rig.armature.pose.bones:
        bone.lock_ik_x = bone.lock_ik_y = bone.lock_ik_z = True


def on_one_bone(creature):
    bpy.data.objects.remove(bpy.data.objects["Wings"])
    trunk = bpy.data.objects["Trunk"]
    for name in ("tail", "tip", "jaw"):
        trunk.vertex_groups.remove(trunk.vertex_groups[name])


def shrink_bone(creature):
    creature.rig.armature.pose.bones["tail"].scale = 0, 0, 0
    creature.enter_winding = False


def many(creature, count):
    return armature([(f"b{i}", (0, i, 0), (0, i + 1, 0), None, False) for i in range(count)])


def too_many_moving(creature):
    obj = many(creature, 50)
    add_skin(obj, "Long", [((0, y, 0), (1, 2.6, 1)) for y in np.arange(2.5, 50, 5)], obj.data.bones.keys())
    creature.rig.armature = obj
    for row in creature.bones:
        row.edit("role", role="SWIMS")


FAULTS = {  # with the words of the refusal, and whether Solve is greyed out with them
    "no armature": (lambda c: setattr(c.rig, "armature", None), "Pick an Armature", True),
    "no skin": (lambda c: bpy.data.batch_remove(c.rig.armature.children), "has no skin", True),
    "no weights": (lambda c: [each.vertex_groups.clear() for each in c.rig.armature.children], "has no skin", False),
    "skin on one bone": (on_one_bone, 'all its skin on one bone, "body"', False),
    "two bones": (lambda c: setattr(c.rig, "armature", many(c, 2)), "too few bones", True),
    "one joint": (lambda c: lock(c, "tail"), 'swims only with "tail"', True),
    "all locked": (lock, "no bone that is free to swim", True),
    "all locked by IK": (lock_by_ik, "no bone that is free to swim", False),
    "too many bones": (lambda c: setattr(c.rig, "armature", many(c, 2001)), "2001 bones .* the most is 2000", True),
    "too many moving": (too_many_moving, "50 bones that are set to move, and the most is 48", True),
    "deleted bone": (
        lambda c: edit(c.rig.armature, lambda b: b.remove(b["tip"])),
        'no longer has the bone "tip"',
        True,
    ),
    "zero scale": (lambda c: setattr(c.rig.armature, "scale", (0, 0, 0)), "scaled to zero", True),
    "uneven scale": (lambda c: setattr(c.rig.armature, "scale", (1, 2, 1)), "not scaled evenly", False),
    "bone of zero scale": (shrink_bone, '"tail", that is scaled to zero', False),
    "not a number": (lambda c: setattr(c.bones["tail"], "drag", np.nan), 'Drag of "tail" is not a number', True),
    "back along forward": (lambda c: [setattr(c, name, "Y") for name in ("forward", "back")], "one line", False),
    "a curve as the start": (lambda c: setattr(c, "start", c.path), "add a posed copy", True),
    "no grip": (lambda c: setattr(c, "grip", 1), "Grip is 1", True),
    "a ground": (lambda c: setattr(c, "ground", bpy.data.objects["Trunk"]), "only swims", True),
}


@pytest.mark.parametrize("fault", [pytest.param(each, marks=[pytest.mark.slow] * ("many" in each)) for each in FAULTS])
def test_a_rig_that_cannot_swim_is_refused(scene, fault):
    creature, (spoil, words, is_at_once) = swimmer(), FAULTS[fault]
    spoil(creature)
    assert bool(why_disabled(scene)) == is_at_once
    with pytest.raises(SceneError, match=words):
        addon.solve(creature)


def test_a_scan_accepts_a_deleted_bone_and_a_moved_one():
    creature = swimmer()
    obj = creature.rig.armature
    creature.bones["wing.L"].stiffness = 2

    def change(bones):
        bones.remove(bones["jaw"])
        bones["tip"].head.y = 0.7

    edit(obj, change)
    bpy.ops.undula.scan_bones()
    assert "jaw" not in creature.bones and creature.bones["wing.R"].stiffness == 2
    assert bones_of(creature)["tip"].head[1] == pytest.approx(0.7)


def test_a_scan_sees_the_least_change_of_weights_and_a_solve_that_of_a_clip():
    obj = winged()
    clip, creature = add_clip(obj, "Flap", (0, 40, 0, -40, 0, 0, 0, 0, 0, 0, 0)), swimmer(obj)
    before = degrees(creature.bones["wing.L"])[1]
    for curve in fcurves(clip):
        curve.keyframe_points[1].co.y *= 1.5
    read_skeleton(creature)
    assert np.ptp(degrees(creature.bones["wing.L"])[1]) > np.ptp(before) + 5
    bpy.data.objects["Trunk"].vertex_groups.new(name="root").add([1], 1, "REPLACE")
    read_skeleton(creature)
    bpy.data.objects["Trunk"].vertex_groups["root"].remove([1])
    bpy.ops.undula.scan_bones()
    assert "root" not in creature.bones


def test_another_armature_brings_its_own_bones_even_if_its_skin_comes_later():
    creature = swimmer()
    other = armature([bone for bone in BONES if bone[0] != "jaw"], "Other")
    other.location.x, creature.rig.armature = 5, other
    add_skin(other, "Late", [((0, 0.3, 0), (1, 0.9, 0.05))], other.data.bones.keys()[1:])
    assert bones_of(creature)["tail"].head[0] == pytest.approx(5)
