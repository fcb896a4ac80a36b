"""Every kind of request, for a whole skeleton: what is read, and what Blender then plays."""

import addon
import bpy
import numpy as np
import pytest
from addon.skeletons.reading import read_skeleton
from control_rigs import skinned_shark
from mathutils import Euler
from rigging import matrices
from scenery import add_box, distance, draw, link
from swimmers import MODELS, imported, skin_points, swimmer, turn_and_dive, winged

import undula


def empty(name, location, rotation=(0, 0, 0)):
    obj = link(name, None)
    obj.location, obj.rotation_euler = location, rotation
    return obj


def posed_copy(creature, use, location, lift=0):
    bpy.ops.undula.add_posed_copy(use=use)
    copy = bpy.context.object
    copy.location = location
    for name in ("wing.L", "wing.R"):
        copy.pose.bones[name].rotation_quaternion = Euler((np.radians(lift), 0, 0)).to_quaternion()
    return copy


def turn_of(problem, pose, name):
    index = [bone.name for bone in problem.skeleton.bones].index(name)
    return np.degrees(2 * np.arccos(min(1, abs(pose.rotations[index] @ pose.rotations[0]))))


def noses(creature, frames):
    """Where the rig's trunk carries the skeleton's nose."""
    rigged = read_skeleton(creature)
    moves = matrices(rigged.obj, frames, rigged.deform[:1])[:, 0] @ np.linalg.inv(rigged.neutral[0])
    return (moves @ [*rigged.skeleton._layout.nose, 1])[:, :3]


def test_the_look_the_obstacles_and_the_timing_are_read(scene):
    creature = swimmer(symmetry="TOGETHER", neutral=0.25, beats=3, steady_head=1, ease_in=13, width=50, steps=30)
    creature.obstacles = bpy.data.collections.new("Reef")
    scene.collection.children.link(creature.obstacles)
    add_box(creature.obstacles, (5, 0, 0), 0.5, "Rock")
    creature.obstacles.objects.link(bpy.data.objects["Wings"])
    problem = addon.make_problem(creature)
    assert isinstance(problem, undula.Follow) and not problem.closed
    model = problem.model
    assert (model.symmetry, model.neutral, model.beats, model.steady_head) == ("together", 0.25, 3, 1)
    assert [each.name for each in problem.limits.obstacles] == ["Rock"]
    assert (problem.timing.ease_in, problem.width) == pytest.approx((1 / 3, problem.skeleton.length / 2))
    assert problem.steps == 30


def test_grip_and_stiffness_go_into_the_bones():
    creature = swimmer()
    before = read_skeleton(creature).skeleton.bones[creature.bones.find("hand.L")]
    creature.grip, creature.stiffness = 2, 5
    after = addon.make_problem(creature).skeleton.bones[creature.bones.find("hand.L")]
    assert after.bend == pytest.approx(5 * before.bend)
    assert after.drag[1, 1] > 5 * before.drag[1, 1]


def test_a_path_begins_on_itself_unless_the_rig_is_to_start_where_it_stands():
    creature = swimmer()
    creature.path.location.x = 0.2
    assert addon.make_problem(creature).start.position[0] == pytest.approx(0.2, abs=0.02)
    creature.enter_winding = False
    np.testing.assert_allclose(addon.make_problem(creature).start.position, (0, -0.5, 0), atol=1e-6)


def test_a_rig_that_its_root_has_resized_since_is_told_of():
    creature = swimmer()
    creature.rig.armature.pose.bones["root"].scale = 0.5, 0.5, 0.5
    assert "0.5 times its neutral size" in addon.reading.problems.read(creature)[1][0]
    bpy.ops.undula.take_neutral()
    problem, notes = addon.reading.problems.read(creature)
    assert (problem.skeleton.length, notes) == (pytest.approx(0.9, rel=0.05), [])


def test_a_closed_path_and_a_chase_are_read():
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    creature = swimmer(path=draw(3 * np.c_[np.cos(angles), np.sin(angles), 0 * angles]))
    creature.path.data.splines[0].use_cyclic_u = True
    assert addon.make_problem(creature).closed
    creature.kind, creature.prey = "CHASE", empty("Prey", (0, -1, 0))
    for frame, creature.prey.location.y in ((1, -1), (40, -4)):
        creature.prey.keyframe_insert("location", frame=frame)
    problem = addon.make_problem(creature)
    assert len(problem.times) == 40
    np.testing.assert_allclose(problem.path[[0, -1], 1], (-1, -4), atol=1e-5)


def test_a_goal_is_for_the_middle_of_the_body_and_a_gait_needs_none():
    creature = swimmer(kind="GAIT")
    assert addon.make_problem(creature).move is None
    creature.kind, creature.goal = "MANEUVER", empty("Goal", (0, 0.3, 0), (0, 0, np.pi / 2))
    problem = addon.make_problem(creature)
    assert problem.turn * problem.axis[2] == pytest.approx(90)
    np.testing.assert_allclose(problem.move, (0.8, 0.8, 0), atol=0.06)  # the root's head swings about the middle


def test_posed_copies_show_poses_and_only_a_range_that_was_set_holds_them_back():
    creature = swimmer(kind="REACH")
    posed_copy(creature, "KEY_POSE", (0, -0.5, 0), lift=70)
    target = posed_copy(creature, "TARGET", (0, -1, 0))
    assert len(target.children) == 2
    np.testing.assert_allclose(
        skin_points(target).mean(axis=0) - skin_points(creature.rig.armature).mean(axis=0), (0, -1, 0), atol=1e-5
    )
    problem = addon.make_problem(creature)
    np.testing.assert_allclose(
        [problem.via[0].position, problem.target.position], [(0, -1, 0), (0, -1.5, 0)], atol=1e-6
    )
    assert turn_of(problem, problem.via[0], "wing.L") == pytest.approx(70, abs=0.01)
    creature.bones["wing.L"].vertical = np.radians((-20, 20))
    problem, notes = addon.reading.problems.read(creature)
    assert turn_of(problem, problem.via[0], "wing.L") == pytest.approx(20, abs=1)
    assert "50° beyond its range" in notes[0]


def test_the_rig_itself_shows_its_own_animation_at_a_key_poses_frame():
    creature = swimmer(kind="REACH", target=empty("Food", (0, -2, 0)))
    root, key = creature.rig.armature.pose.bones["root"], creature.key_poses.add()
    for frame, root.location.y in ((1, 0), (20, -0.7)):
        root.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_set(1)
    key.pose, key.use_frame, key.frame = creature.rig.armature, True, 20
    problem = addon.make_problem(creature)
    np.testing.assert_allclose([problem.via[0].position, problem.head], [(0, -1.2, 0), (0, -2, 0)], atol=1e-6)
    assert problem.times == pytest.approx([19 / 39])


def test_a_bake_reaches_a_posed_copy_and_is_not_read_by_the_next_solve(scene):
    creature = swimmer(kind="REACH")
    obj, target = creature.rig.armature, posed_copy(creature, "TARGET", (0, -0.4, 0), lift=15)
    first = addon.make_problem(creature)
    addon.solve(creature)
    scene.frame_set(40)
    np.testing.assert_allclose(skin_points(obj), skin_points(target), atol=5e-3)
    for frame in (13, 40):
        scene.frame_set(frame)
        bpy.ops.undula.take_neutral()  # which is the pose beneath the bake
        again = addon.make_problem(creature)
        assert {row.source for row in creature.bones} == {"GUESS"}
        np.testing.assert_allclose(again.start.position, first.start.position, atol=1e-6)
        for old, new in zip(first.skeleton.bones, again.skeleton.bones, strict=True):
            np.testing.assert_allclose(new.drag, old.drag, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("change", ["turned", "mirrored", "fbx"])
def test_a_rig_swims_the_path_wherever_it_is_put_and_whatever_it_came_from(scene, change, tmp_path):
    obj = winged()
    if change == "fbx":
        bpy.ops.export_scene.fbx(filepath=str(tmp_path / "ray.fbx"), global_scale=0.01)
        bpy.data.batch_remove(bpy.data.objects)
        bpy.ops.import_scene.fbx(filepath=str(tmp_path / "ray.fbx"), global_scale=100)
        obj = next(each for each in bpy.data.objects if each.type == "ARMATURE")
    creature = swimmer(obj)
    if change != "fbx":
        obj.location, obj.rotation_euler.z, obj.scale.x = (4, 5, 6), 2, -1 if change == "mirrored" else 1
    addon.solve(creature)
    scene.frame_set(40)
    skin = skin_points(obj)
    np.testing.assert_allclose([skin[:, 1].min(), *skin[:, [0, 2]].mean(axis=0)], (-2, 0, 0), atol=0.3)
    assert np.ptp(skin, axis=0).argmin() == 2


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["CLOSED", "CHASE", "GAIT", "MANEUVER", "REACH"])
def test_every_request_is_solved_and_played(kind):
    creature = swimmer(kind="FOLLOW" if kind == "CLOSED" else kind)
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    creature.path = draw(2.5 * np.c_[np.cos(angles), np.sin(angles), 0 * angles])
    creature.path.data.splines[0].use_cyclic_u = True
    creature.prey = creature.target = empty("Food", (0, -0.6, 0))
    for frame, creature.prey.location in ((1, (0, -0.6, 0)), (40, (0.3, -2.5, -0.3))):
        creature.prey.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_set(40)
    creature.goal = None if kind == "GAIT" else empty("Goal", (0.2, -1, 0), (0, 0, 0.5))
    addon.solve(creature)
    first, last, after = noses(creature, [1, 40, 41])
    if kind == "CLOSED":
        np.testing.assert_allclose(after, first, atol=1e-3)
        assert np.ptp(noses(creature, range(1, 41))[:, 0]) > 4
    elif kind == "GAIT":
        assert (after - first)[1] < -0.05
    else:
        end = (0.2 + 0.9 * np.sin(0.5), -1 - 0.9 * np.cos(0.5), 0) if kind == "MANEUVER" else (0.3, -2.5, -0.3)
        np.testing.assert_allclose(last, end, atol={"CHASE": 0.4, "MANEUVER": 0.1, "REACH": 0.02}[kind])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "swims", "steers"),
    [
        ("quaternius_manta", "MidFlipper.L", None),
        ("kalombo_turtle", "LizardRArmUpper_021_33", None),
        ("m2m_shark", "tail_6", "front_fin_1_l"),
        ("rigify", "DEF-spine.001", "DEF-side_fin.L"),
    ],
)
def test_an_artists_rig_follows_a_path_that_turns_and_dives_untuned(name, swims, steers):
    if name != "rigify" and not MODELS.exists():
        pytest.skip("The models are not here")
    creature = swimmer(skinned_shark() if name == "rigify" else imported(name), frame_end=200)
    obj, length = creature.rig.armature, read_skeleton(creature).skeleton.length
    creature.path = draw(path := turn_and_dive(length))
    assert creature.bones[swims].role == "SWIMS"
    assert steers is None or creature.bones[steers].role == "STEERS"
    addon.solve(creature)
    assert not creature.warnings
    track = noses(creature, range(2, 201, 3))
    assert distance(track, path) < 0.25 * length
    assert np.linalg.norm(track[-1] - path[-1]) < 0.25 * length
    trunk, bone = matrices(obj, range(1, 201), [creature.bones[0].name, swims]).swapaxes(0, 1)
    aims = (np.linalg.inv(trunk) @ bone)[:, :3, :3]
    assert np.ptp(aims / np.linalg.norm(aims, axis=1, keepdims=True), axis=0).max() > 0.3  # it beats
