"""Fall or Float: from one pose to another with no spin."""

import addon
import bpy
import numpy as np
import pytest
from addon.skeletons.reading import read_skeleton
from control_rigs import rigify
from flying import faller, faults, key_drop, shown
from keying import bend, content, key, reopened
from rigging import armature
from scenery import link
from swimmers import imported, skin_points, swimmer, winged

OUTSIDE = [1, 3, 5, 25, 27, 40]
BONES = [
    ("hips", (0, 0.5, 0), (0, 0.1, 0), None, False),
    ("waist", (0, 0.1, 0), (0, -0.1, 0), "hips", True),
    ("chest", (0, -0.1, 0), (0, -0.5, 0), "waist", True),
    ("head", (0, -0.5, 0), (0, -0.8, 0), "chest", True),
    ("tail", (0, 0.5, 0), (0, 1, 0), "hips", False),
]


def dropped(obj=None, roll=0.5, **settings):
    obj = obj or armature(BONES)
    key_drop(obj, roll=roll)
    return faller(obj, **settings), obj


def assert_physical(creature, gravity=-9.81):
    off_arc, spin = faults(creature, gravity)
    assert off_arc < 1e-3
    assert spin < 0.03


def test_it_turns_with_no_spin_on_a_parabola_and_leaves_the_rest_of_the_shot(scene):
    creature, obj = dropped()
    key(obj, "location", (1, (1, 0, 3.4)), (40, (0, -2, 0)))
    bend(obj, "head", (1, 0.1), (5, 0.05), (25, -0.1), (40, 0))
    before, own = shown(obj, OUTSIDE), obj.animation_data.action
    keys = content(own)
    assert faults(creature)[1] > 0.3
    addon.solve(creature)
    assert_physical(creature)
    assert shown(obj, OUTSIDE) == pytest.approx(before, abs=1e-4)
    assert not creature.warnings
    bpy.ops.undula.clear_bake()
    assert obj.animation_data.action == own
    assert content(own) == keys


def test_nothing_that_was_set_for_swimming_acts_and_it_is_all_there_again_in_water():
    creature = swimmer(bank=1, momentum=1, ease_in=5, phase=0.3, frame_start=5, frame_end=25)
    creature.glides.add().frame_end = 100
    creature.bones["tip"].role, neutral = "TRAILS", creature.neutral_pose
    key_drop(creature.rig.armature, roll=0.2)
    creature.medium = "AIR"
    addon.solve(creature)
    assert_physical(creature)
    creature.medium = "WATER"
    assert (creature.kind, creature.rig.match_shot, creature.neutral_pose) == ("FOLLOW", False, neutral)
    creature.glides.clear()
    with pytest.raises(addon.SceneError, match="is a flight"):
        addon.retime(creature)


def test_a_joint_that_is_held_does_not_pop_at_the_ends():
    creature, obj = dropped()
    creature.bones["waist"].moves = False
    bend(obj, "waist", (5, 0.15), (25, -0.15))
    addon.solve(creature)
    waist = np.linalg.inv(shown(obj, range(5, 26), ["hips"])) @ shown(obj, range(5, 26), ["waist"])
    assert np.abs(np.diff(waist, axis=0)).max() < 0.05  # of 0.6 in all
    assert faults(creature)[0] < 1e-3


def test_it_floats_between_posed_copies_through_a_key_pose(scene):
    creature = faller(obj := armature(BONES), use_gravity=False)
    scene.frame_set(12)
    for use, place, roll in (("START", 1, 0.4), ("TARGET", 3, 0), ("KEY_POSE", 1.7, 0.3)):
        bpy.ops.undula.add_posed_copy(use=use)
        bpy.context.object.location.x, bpy.context.object.rotation_euler.y = place, roll
    middle = creature.key_poses[0].pose
    middle.pose.bones["head"].rotation_quaternion = np.cos(0.15), 0, 0, np.sin(0.15)
    addon.solve(creature)
    assert_physical(creature, gravity=0)
    for copy, frame in ((creature.start, 5), (creature.target, 25)):
        assert shown(obj, [frame]) == pytest.approx(shown(copy, [frame]), abs=1e-3)
    assert shown(obj, [12])[..., :3, :3] == pytest.approx(shown(middle, [12])[..., :3, :3], abs=0.01)


def test_retiming_solves_again_and_a_take_brings_back_the_old_flight(scene, tmp_path):
    creature, obj = dropped()
    addon.solve(creature)
    first = shown(obj, range(5, 26))
    bpy.ops.undula.keep_take()
    creature = reopened(tmp_path)
    creature.frame_end = 45
    assert addon.retime(creature).medium.seconds == pytest.approx(40 / 24)
    assert_physical(creature)
    assert "A plain drop would land in frame 25." in creature.notes
    creature.medium = "WATER"
    bpy.ops.undula.switch_take(index=0)
    assert (creature.medium, creature.frame_end) == ("AIR", 25)
    assert shown(creature.rig.armature, range(5, 26)) == pytest.approx(first, abs=1e-4)


def test_a_flight_that_was_too_long_leaves_nothing_behind():
    creature, obj = dropped(frame_end=60)
    before = shown(obj, OUTSIDE)
    addon.solve(creature)
    creature.frame_end = 25
    addon.solve(creature)
    assert shown(obj, OUTSIDE) == pytest.approx(before, abs=1e-4)
    assert_physical(creature)


def test_gravity_is_the_scenes_in_its_units(scene):
    creature, _ = dropped()
    scene.unit_settings.scale_length = 0.5
    assert addon.make_problem(creature).medium.gravity == pytest.approx([0, 0, -19.62])
    scene.gravity = 0, 0, -1.6
    assert addon.make_problem(creature).medium.gravity == pytest.approx([0, 0, -1.6])
    scene.use_gravity = False
    assert addon.make_problem(creature).medium.gravity is None


def test_a_mass_that_is_typed_goes_to_both_sides_and_the_others_share_the_rest():
    creature = faller(winged())
    before = {row.name: row.mass for row in creature.bones}
    assert sum(before.values()) == pytest.approx(100)
    creature.bones["hand.L"].mass = 20
    masses = {bone.name: bone.mass for bone in read_skeleton(creature).skeleton.bones}
    assert masses["hand.L"] == masses["hand.R"] == pytest.approx(0.2)
    others = 100 - before["hand.L"] - before["hand.R"]
    assert creature.bones["body"].mass == pytest.approx(before["body"] * 60 / others, rel=1e-4)
    creature.bone_index = creature.bones.find("hand.R")
    bpy.ops.undula.reset_bone()
    assert {row.name: row.mass for row in creature.bones} == pytest.approx(before, abs=1e-3)


def _set_all(owners, name, value):
    for each in owners:
        setattr(each, name, value)


REFUSALS = {
    "has no mass": lambda creature, obj: _set_all(obj.data.bones, "use_deform", False),
    "Mass.*no mass": lambda creature, obj: _set_all(creature.bones, "mass", 0),
    "has no joint that moves": lambda creature, obj: _set_all(creature.bones[1:], "moves", False),
    "there is no flight": lambda creature, obj: obj.animation_data_clear(),
    "Obstacles": lambda creature, obj: setattr(creature, "obstacles", bpy.data.collections.new("Rocks")),
    "shows no pose": lambda creature, obj: setattr(creature, "target", link("Spot", None)),
    "Set Motion to Reach": lambda creature, obj: setattr(creature, "kind", "GAIT"),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_a_refusal_names_its_cause(words):
    creature, obj = dropped()
    REFUSALS[words](creature, obj)
    with pytest.raises(addon.SceneError, match=words):
        addon.solve(creature)


def test_a_turn_that_the_joints_cannot_give_is_told_and_nothing_is_baked():
    creature, obj = dropped(roll=np.radians(170))
    for row in creature.bones[1:]:  # all bend in one plane, which the turn would leave
        row.twist = row.sideways = 0, 0
    own = obj.animation_data.action
    with pytest.raises(addon.NotSolvedError, match="cannot turn the body by 170°"):
        addon.solve(creature)
    assert obj.animation_data.action == own


@pytest.mark.slow
def test_the_cat_drops_from_upside_down_and_lands_on_its_feet(shared, scene):
    obj = imported("m2m_cat")
    standing = skin_points(obj)
    key_drop(obj)
    scene.frame_set(5)
    creature = faller(obj)
    addon.solve(creature)
    assert_physical(creature)
    backs = shown(obj, range(5, 26), ["Hips"])[:, 0, :3, :3] @ np.array(obj.data.bones["Hips"].matrix_local)[2, :3]
    assert backs[0, 2] < -0.99
    assert (backs[-3:, 2] > 0.9).all()
    assert np.linalg.norm(np.diff(backs, axis=0), axis=1).max() < 0.6
    assert skin_points(obj) == pytest.approx(standing, abs=1e-3)


@pytest.mark.slow
def test_rigifys_human_turns_on_its_controls_with_hands_and_feet_in_ik():
    obj = rigify("basic_human")
    bones, deform = obj.pose.bones, [bone.name for bone in obj.data.bones if bone.use_deform]
    key(bones["root"], "location", (5, (0, 0, 3)), (25, (0, 0, 0)))
    key(bones["root"], "rotation_quaternion", (5, (np.cos(0.15), 0, 0, np.sin(0.15))), (25, (1, 0, 0, 0)))
    key(bones["foot_ik.L"], "location", (5, (0, 0, 0.1)), (25, (0, 0, 0)))
    key(bones["torso"], "location", (5, (0, 0, 0)), (25, (0, 0, -0.1)))
    before = shown(obj, OUTSIDE, deform)
    creature = faller(obj)
    addon.solve(creature)
    off_arc, spin = faults(creature)
    assert off_arc < 0.005  # IK bends a knee only in its plane
    assert spin < 0.05
    assert shown(obj, OUTSIDE, deform) == pytest.approx(before, abs=1e-3)
    keyed = {path.split('"')[1] for path, _ in content(obj.animation_data.action)}
    assert {"foot_ik.R", "hand_ik.L"} <= keyed
    assert keyed.isdisjoint(deform)
    assert not creature.warnings
