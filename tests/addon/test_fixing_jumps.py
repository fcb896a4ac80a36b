"""Fix This Jump, judged by what Blender then plays."""

import re

import addon
import bpy
import numpy as np
import pytest
from addon.ui import jumps
from control_rigs import follow, rigify
from jumpers import around, faults, gymnast, jumper, key_flip, mechanics
from keying import content, curve_of, key, push_down, reopened
from mathutils import Matrix, Vector
from rigging import matrices
from scenery import link
from scipy.spatial.transform import Rotation

FLIGHT = range(10, 31)


def assert_physical(creature, *frames, **more):
    off, varies = faults(creature, *frames, **more)
    assert off < 1e-3
    assert varies < 0.02


def changed(action, own):
    before = content(own)
    return {path.split('"')[1] for (path, index), keys in content(action).items() if keys != before.get((path, index))}


def turns_of(obj):
    turns = Rotation.from_matrix(matrices(obj, np.arange(10, 30.1, 0.25), ["hips"])[:, 0, :3, :3])
    return (turns[1:] * turns[:-1].inv()).as_rotvec()[:, 0].sum() / (2 * np.pi)


@pytest.mark.parametrize(("turns", "mode"), [(0, "XYZ"), (1, "XYZ"), (2, "XYZ"), (1, "QUATERNION"), (-2, "QUATERNION")])
def test_a_flip_becomes_physical_with_its_turns_and_nothing_else_changes(turns, mode):
    obj = gymnast(turns, mode)
    creature, own = jumper(obj, 10, 30), obj.animation_data.action
    keys, outside, keyed = content(own), around(obj, 10, 30), turns_of(obj)
    assert faults(creature)[0] > 0.2
    assert faults(creature)[1] > 0.1
    assert addon.solve(creature).solved
    assert_physical(creature)
    assert turns_of(obj) == pytest.approx(keyed, abs=0.05)
    assert around(obj, 10, 30) == pytest.approx(outside, abs=2e-5)
    assert changed(obj.animation_data.action, own) == {"hips"}
    addon.clear_jump(creature)
    assert list(bpy.data.actions) == [own] == [obj.animation_data.action]
    assert content(own) == keys


def test_fixing_twice_gives_the_same_and_other_frames_solve_again(tmp_path):
    obj = gymnast()
    creature, outside = jumper(obj, 10, 30), around(obj, 12, 27)
    addon.solve(creature)
    first, notes = matrices(obj, FLIGHT), creature.notes
    creature = reopened(tmp_path)
    obj = creature.rig.armature
    addon.solve(creature)
    assert matrices(obj, FLIGHT) == pytest.approx(first, abs=1e-5)
    assert (creature.notes, len(bpy.data.actions)) == (notes, 2)
    creature.frame_start, creature.frame_end = 12, 27
    addon.retime(creature)
    assert_physical(creature)
    assert around(obj, 12, 27) == pytest.approx(outside, abs=2e-5)


@pytest.mark.parametrize("is_keyed_later", [False, True])
def test_a_second_jump_is_fixed_too_and_remove_leaves_both_as_keyed(is_keyed_later):
    truth, obj = gymnast(), gymnast()
    for each in (truth,) if is_keyed_later else (truth, obj):
        key_flip(each, 50)
    creature = jumper(obj, 10, 30)
    addon.solve(creature)
    if is_keyed_later:
        key_flip(obj, 50)
    creature.frame_start, creature.frame_end = 60, 80
    addon.solve(creature)
    assert_physical(creature, 10, 30)
    assert_physical(creature, 60, 80)
    addon.clear_jump(creature)
    frames = np.arange(0, 95, 0.7)
    assert matrices(obj, frames) == pytest.approx(matrices(truth, frames), abs=1e-5)


def test_a_limb_that_is_posed_after_a_fix_counts_and_stays():
    obj = gymnast()
    creature = jumper(obj, 10, 30)
    addon.solve(creature)
    key(obj.pose.bones["thigh.L"], "rotation_euler", (15, (1, 0, 0.5)))
    assert faults(creature)[1] > 0.05
    addon.solve(creature)
    assert_physical(creature)
    addon.clear_jump(creature)
    assert curve_of(obj.animation_data.action, "thigh.L").evaluate(15) == 1


def test_a_key_that_is_set_within_a_fix_is_kept():
    obj = gymnast()
    creature, own = jumper(obj, 10, 30), obj.animation_data.action
    addon.solve(creature)
    key(obj.pose.bones["hips"], "location", (20.5, (7, 0, 0)))
    addon.clear_jump(creature)
    kept = bpy.data.actions[creature.warnings.split('kept as the action "')[1].split('"')[0]]
    assert obj.animation_data.action == own
    assert kept.use_fake_user
    assert curve_of(kept, 'hips"].location').evaluate(20.5) == 7


def test_a_fix_and_a_bake_come_off_from_the_top_and_say_so():
    obj = gymnast(turns=0)
    key(obj, "location", (40, (0, 0, 0)), (52, (0, 0, -1)))
    creature, own = jumper(obj, 1, 2, solid=False), obj.animation_data.action
    for task in (("FALL", 40, 52), ("JUMP", 10, 30), ("FALL", 40, 50)):
        assert not re.search("still plays|play a swim or a fall", creature.warnings)
        creature.flight, creature.frame_start, creature.frame_end = task
        addon.solve(creature)
    assert "still plays" in creature.warnings
    assert_physical(creature, 10, 30)
    with pytest.raises(addon.SceneError, match="press Clear Bake first"):
        addon.clear_jump(creature)
    with pytest.raises(RuntimeError, match="press Clear Bake first"):
        bpy.ops.undula.clear_jump()
    creature.flight = "JUMP"
    bpy.ops.undula.show_jump()
    assert "play a swim or a fall" in creature.warnings
    bpy.ops.undula.clear_bake()
    with pytest.raises(RuntimeError, match="Remove it first"):
        bpy.ops.undula.clear_bake()
    bpy.ops.undula.clear_jump()
    bpy.ops.undula.clear_bake()
    assert obj.animation_data.action == own


def in_a_strip(obj):
    push_down(obj)
    obj.animation_data.nla_tracks[0].strips[0].scale = 1.03


def on_a_moving_object(obj):
    key(obj, "location", (1, (0, 0, 0)), (40, (3, 1, 0)))
    key(obj, "rotation_euler", (1, (0, 0, 0)), (40, (0, 0, 1)))


def with_a_flipped_sign(obj):
    for index in range(4):
        curve = curve_of(obj.animation_data.action, "quaternion", index)
        for point in curve.keyframe_points[-2:]:
            point.co_ui.y *= -1
        curve.keyframe_points[-3].interpolation = "CONSTANT"
        curve.update()


def with_a_cycle(obj):
    cycles = curve_of(obj.animation_data.action, "location", 1).modifiers.new("CYCLES")
    cycles.mode_before = cycles.mode_after = "REPEAT_OFFSET"


def with_a_posed_hip(obj):
    curve_of(obj.animation_data.action, "location").keyframe_points.clear()
    obj.pose.bones["hips"].location.x = 0.3


@pytest.mark.parametrize(
    "change", [in_a_strip, on_a_moving_object, with_a_flipped_sign, with_a_cycle, with_a_posed_hip]
)
def test_however_the_jump_is_keyed(change):
    obj = gymnast(mode="QUATERNION")
    change(obj)
    creature, outside, inside = jumper(obj, 10, 30), around(obj, 10, 30), matrices(obj, FLIGHT)
    tracks = len(obj.animation_data.nla_tracks)
    for _ in range(2):
        addon.solve(creature)
    assert_physical(creature)
    assert around(obj, 10, 30) == pytest.approx(outside, abs=1e-3 if change is with_a_cycle else 2e-5)
    assert matrices(obj, FLIGHT, ["root"]) == pytest.approx(inside[:, :1])
    addon.clear_jump(creature)
    assert matrices(obj, FLIGHT) == pytest.approx(inside, abs=1e-6)
    assert (len(bpy.data.actions), len(obj.animation_data.nla_tracks)) == (1, tracks)


def test_an_arm_may_go_all_the_way_round():
    obj = gymnast()
    obj.pose.bones["arm.R"].rotation_mode = "YZX"
    key(obj.pose.bones["arm.R"], "rotation_euler", (8, (0, 0, 0)), (32, (2 * np.pi, 0, 0)))
    creature = jumper(obj, 10, 30)
    addon.solve(creature)
    assert_physical(creature)


def test_the_scene_gives_gravity_frame_rate_and_units(scene):
    obj = gymnast()
    obj.scale, scene.unit_settings.scale_length, scene.render.fps = (100, 100, 100), 0.01, 30
    creature = jumper(obj, 10, 30)
    addon.solve(creature)
    assert faults(creature, gravity=981)[0] < 0.1
    scene.gravity.z = -162
    addon.solve(creature)
    assert faults(creature, gravity=162)[0] < 0.1


def test_it_says_how_much_changed_and_which_frames_fit_the_height():
    obj = gymnast(height=1.5)
    creature = jumper(obj, 10, 30)
    keyed, before = mechanics(creature)[0], matrices(obj, FLIGHT, ["hips"])[:, 0, :3, :3]
    addon.solve(creature)
    after = matrices(obj, FLIGHT, ["hips"])[:, 0, :3, :3]
    metres, degrees = map(float, re.search(r"up to ([\d.]+) m, and turns it by (\d+)°", creature.notes).groups())
    assert metres == pytest.approx(np.linalg.norm(mechanics(creature)[0] - keyed, axis=1).max(), abs=0.01)
    assert degrees == pytest.approx(
        np.degrees(Rotation.from_matrix(after @ np.linalg.inv(before)).magnitude().max()), abs=1
    )
    seconds = np.sqrt(2 * (keyed[:, 2].max() - keyed[[0, -1], 2]) / 9.81).sum()
    assert f"fits a flight of {round(24 * seconds)} frames" in creature.warnings
    creature = jumper(gymnast(height=0.9), 10, 30)
    addon.solve(creature)
    assert not creature.warnings


def test_with_no_spin_the_limbs_make_the_turn():
    obj = gymnast(turns=0.03)
    creature, outside = jumper(obj, 10, 30, spin="NONE"), around(obj, 10, 30)
    addon.solve(creature)
    _, momenta, turn = mechanics(creature)
    assert np.linalg.norm(momenta, axis=1).max() < 0.02 * turn
    assert faults(creature)[0] < 2e-3
    assert "bends the joints" in creature.notes
    assert around(obj, 10, 30) == pytest.approx(outside, abs=2e-5)


def test_the_buttons_mark_show_fix_and_remove(scene):
    obj = gymnast()
    creature, own = jumper(obj, 1, 2), obj.animation_data.action
    for end, frame in (("TAKE_OFF", 10), ("LANDING", 30)):
        scene.frame_set(frame)
        bpy.ops.undula.mark_flight(end=end)
    assert not bpy.ops.undula.clear_jump.poll()
    bpy.ops.undula.show_jump()
    arcs = jumps.shown(scene)
    assert list(bpy.data.actions) == [own]
    assert arcs.keyed == pytest.approx(mechanics(creature)[0], abs=1e-4)
    creature.frame_end = 31
    assert jumps.shown(scene) is None
    creature.frame_end = 30
    bpy.ops.undula.fix_jump()
    assert arcs.fixed == pytest.approx(mechanics(creature)[0], abs=1e-4)
    knee = matrices(obj, [20], ["shin.L"])[0, 0, :3, 3]
    assert np.linalg.norm(arcs.ghosts[3] - knee, axis=-1).min() < 1e-4
    assert jumps.shown(scene) is None
    bpy.ops.undula.clear_jump()
    assert obj.animation_data.action == own


def test_an_arc_stays_while_the_jump_plays_and_goes_when_its_keys_change(scene):
    obj = gymnast()
    jumper(obj, 10, 30)
    bpy.ops.undula.show_jump()
    scene.frame_set(20)
    key(link("Other", None), "location", (1, (0, 0, 0)))
    bpy.context.view_layer.update()
    assert jumps.shown(scene)
    key(obj.pose.bones["hips"], "location", (17, (0, 2, 0.5)))
    bpy.context.view_layer.update()
    assert jumps.shown(scene) is None


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        ((30, 10), "comes before the take-off"),
        ((10, 11), "No frame lies between"),
        ((10, 5000), "Mark just one jump"),
        ((45, 60), "does not move from frame 45 to 60"),
        ((70, 90), "never leaves the ground"),
        ((10, 69), "stands still for 1.3 of the 2.5 seconds from frame 10 to 69"),
        ((-47, 30), "stands still for 2.0 of"),
    ],
)
def test_a_range_with_no_flight_is_refused(frames, cause):
    obj = gymnast()
    key(obj, "location", (70, (0, 0, 0)), (90, (0, 2, 0)))
    with pytest.raises(addon.SceneError, match=cause):
        addon.solve(jumper(obj, *frames))
    assert len(bpy.data.actions) == 1


def test_a_rig_with_no_mass_is_refused():
    creature = jumper(gymnast(), 10, 30)
    for row in creature.bones:
        row.mass = 0
    with pytest.raises(addon.SceneError, match="no mass"):
        addon.solve(creature)


def test_a_flip_with_no_spin_is_refused():
    with pytest.raises(addon.NotSolvedError, match="Set Spin to Free"):
        addon.solve(jumper(gymnast(), 10, 30, spin="NONE"))
    assert len(bpy.data.actions) == 1


def test_a_foot_that_is_tied_to_the_world_is_named():
    obj = gymnast(turns=0)
    follow(obj, "shin.L", "IK", "", chain_count=2)
    obj.pose.bones["shin.L"].constraints[0].target = link("Foothold", None)
    creature = jumper(obj, 10, 30)
    addon.solve(creature)
    assert 'The constraint "IK" of "shin.L"' in creature.warnings


@pytest.mark.slow
def test_rigify_with_hands_and_feet_in_ik():
    obj = rigify("basic_human")
    bones = obj.pose.bones
    for side in "LR":  # the poles stay with the root, as the hands and the feet do
        bones[f"thigh_parent.{side}"]["pole_vector"], bones[f"thigh_parent.{side}"]["pole_parent"] = True, 1
    obj.update_tag()
    bpy.context.scene.frame_set(1)
    held = ["torso", *(f"{name}.{side}" for name in ("foot_ik", "hand_ik", "thigh_ik_target") for side in "LR")]
    for frame, rise, tuck in ((9 + 2 * step, *np.sin(np.pi * step / 11) * np.array([0.5, 0.3])) for step in range(12)):
        pivot, angle = Vector((0, 0, 1)), 2 * np.pi * max(frame - 9, 0) / 22
        move = Matrix.Translation(pivot + Vector((0, 0.03 * frame, rise))) @ Matrix.Rotation(-angle, 4, "X")
        for name in held:
            inward = Vector((-0.2 * bones[name].bone.head_local.x, 0, (0.1 + tuck) * ("foot" in name)))
            last = bones[name].rotation_quaternion.copy()
            bones[name].matrix = move @ Matrix.Translation(inward - pivot) @ bones[name].bone.matrix_local
            bones[name].rotation_quaternion.make_compatible(last)
            for channel in ("location", "rotation_quaternion"):
                bones[name].keyframe_insert(channel, frame=frame)
    creature, own = jumper(obj, 10, 30), obj.animation_data.action
    names = ["DEF-spine", "DEF-shin.L", "DEF-foot.R", "DEF-forearm.L", "DEF-hand.R", "DEF-spine.006"]
    before, outside = matrices(obj, FLIGHT, names), around(obj, 10, 30)
    addon.solve(creature)
    after = matrices(obj, FLIGHT, names)
    assert np.linalg.inv(after[:, :1]) @ after == pytest.approx(np.linalg.inv(before[:, :1]) @ before, abs=5e-3)
    assert_physical(creature)
    assert around(obj, 10, 30) == pytest.approx(outside, abs=1e-3)
    keyed = changed(obj.animation_data.action, own)
    assert set(held) <= keyed
    assert not [name for name in keyed if name == "root" or name.startswith(("DEF", "MCH", "ORG"))]
