"""The choice of plane or space, rolls from curves and bones, the ground, and bakes in space."""

import dataclasses
import math

import addon
import bpy
import numpy as np
import pytest
from rigging import deformations, joints, rigged, spine
from scenery import add_box, census, creature_between, draw, link, motion_through, played, shown, snake, wave
from scipy.spatial.transform import Rotation
from test_export import FIRST, LAST, apart, read_back, surfaces

import undula
from undula.animation.bodies import is_loop
from undula.animation.preview import sketch
from undula.geometry import edge_frames, polyline

LINE = np.linspace((0, 0, 0), (-1, 0, 0), 5)
QUICK = {"point_count": 7, "steps": 12}
SPINE = [f"b{i}" for i in range(5)]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def degrees(first, second):
    return np.degrees(np.arccos((unit(first) * unit(second)).sum(axis=-1).clip(-1, 1)))


def tilted(obj, *angles):
    spline = obj.data.splines[0]
    points = spline.bezier_points or spline.points
    for point, angle in zip(points, np.broadcast_to(angles, len(points)), strict=True):
        point.tilt = angle
    return obj


def tumbling(turn=(0, -2 * np.pi, 0), move=(1, 0, 0), count=21, **fields):
    """A made-up body of length 2 that waves and twists through straight, while it turns and moves."""
    times, places = np.linspace(0, 1, 97)[:, None], np.linspace(0, 1, count - 1)
    bends = np.sin(2 * np.pi * times) * np.stack([0.5 * np.cos(5 * places), 0.4 * np.sin(4 * places), places])[:, None]
    own = Rotation.from_euler("ZYX", bends.reshape(3, -1).T).as_matrix().reshape(97, -1, 3, 3)
    axes = Rotation.from_rotvec(times * turn).as_matrix()[:, None] @ own
    points = polyline.join(-2 / (count - 1) * axes[..., 0], times * move - (1, 0, 0))
    return motion_through(points, normals=axes[..., 2], **fields)


def ribbon_backs(obj, frame):
    """Which way Blender extrudes a curve, at its points."""
    bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
    return unit(np.diff(shown(obj).reshape(-1, 2, 3), axis=1)[:, 0])


def as_ribbon(obj):
    obj.data.bevel_depth, obj.data.extrude, obj.data.use_fill_caps = 0, 0.05, False
    return obj


def back_sign():
    return ribbon_backs(as_ribbon(draw(LINE)), 1)[0, 2]


def test_a_plane_is_kept_for_wobble_and_slopes_and_left_for_a_helix():
    wobbly, turns = wave(), np.linspace(0, 2 * np.pi, 200)
    wobbly[:, 2] = 0.02 * np.sin(3 * turns)
    helix = np.c_[2 - turns / 9, 0.3 * np.cos(turns), 0.3 * np.sin(turns)]
    upright = [0, 2, 1]
    assert addon.make_problem(creature_between(wobbly, wave(head=1))).space == "2d"
    assert addon.make_problem(creature_between(wave()[:, upright], wave(head=1)[:, upright])).space == "2d"
    assert addon.make_problem(creature_between(wave(), wave(head=1), space="SPACE")).space == "3d"
    creature = creature_between(wave(), draw(helix, name="Coil"))
    assert addon.make_problem(creature).space == "3d"
    creature.space = "PLANE"
    with pytest.raises(addon.SceneError, match=r'^"Coil" is not in one plane.*set Space to "In Space"'):
        addon.make_problem(creature)


@pytest.mark.parametrize("kind", ["POLY", "BEZIER", "NURBS"])
@pytest.mark.parametrize(("swap", "mirror"), [(False, 1), (True, 1), (False, -1)])
def test_a_pose_is_rolled_as_blender_shows_its_tilt_whatever_the_twist_method(kind, swap, mirror):
    start = as_ribbon(tilted(draw(wave(9, height=0.03), kind), *np.linspace(0.2, 2.5, 9)))
    start.scale.y = mirror
    bpy.context.view_layer.update()
    backs = back_sign() * ribbon_backs(start, 1)
    line = shown(start).reshape(-1, 2, 3).mean(axis=1)
    creature, before = creature_between(start, wave(head=1), swap_start=swap), census()
    for method in ("MINIMUM", "Z_UP", "TANGENT"):
        start.data.twist_mode = method
        problem = addon.make_problem(creature)
        middles = np.convolve(polyline.places(problem.start), [0.5, 0.5], "valid")[:: -1 if swap else 1]
        wanted = np.transpose([np.interp(middles, polyline.places(line), part) for part in backs.T])
        assert degrees(problem.start_normals, wanted).max() < 4
    assert census() == before


def test_a_tilted_target_is_reached_in_space_and_the_notes_say_why():
    creature = creature_between(wave(), tilted(draw(wave(head=0.3), name="Aim"), 0.8), **QUICK)
    motion = addon.solve(creature)
    assert degrees(motion.normals[0], np.array([0, 0, 1])).max() < 1e-3
    assert degrees(motion.normals[-1], np.array([0, 0, 1])) == pytest.approx(math.degrees(0.8), abs=0.1)
    assert 'in space, since "Aim" is tilted' in creature.notes and creature.results[0].in_space
    assert np.array_equal(addon.retime(creature).normals, motion.normals)

    creature.point_count = 21
    flanks = sketch(addon.make_problem(creature)).ghosts[-1]
    across = unit(flanks[:, 1] - flanks[:, 0])
    assert np.abs(across[:, 2]) == pytest.approx(np.sin(0.8), abs=0.02)

    creature.space, creature.point_count = "PLANE", 7
    assert addon.solve(creature).normals is None and not creature.results[0].in_space
    assert '"Aim" is tilted by up to 45.8°, which a motion in a plane leaves out' in creature.notes


@pytest.mark.parametrize("turn", [(0, -2 * np.pi, 0), (2 * np.pi, 0, 0), (4, 3, -3)])
def test_a_baked_curve_shows_the_roll_through_vertical_and_at_half_frames(turn):
    motion, creature = tumbling(turn), snake(frame_end=49, shape="EVEN")
    obj, sign = as_ribbon(addon.bake(creature, motion)), back_sign()
    for frame in np.arange(1, 49.1, 0.5):
        wanted = motion.normals_at((frame - 1) / 48)
        assert degrees(sign * ribbon_backs(obj, frame)[3::6], wanted).max() < 2.5, frame
    assert played(obj, 1, 25, 49) == pytest.approx(motion.at([0, 0.5, 1]), abs=1e-5)


@pytest.mark.parametrize("siblings", [False, True])
def test_bones_and_root_take_the_roll_through_vertical_and_at_half_frames(siblings):
    obj, motion = spine([0.4] * 5, rolls=[0, 1, 2, 3, 0.5], siblings=siblings), tumbling(count=6)
    addon.bake(rigged(obj, frame_end=49), motion)
    frames = np.arange(1, 49.1, 0.5)
    backs = deformations(obj, frames, [*SPINE, "root"])[..., :3, 2]
    assert degrees(backs[:, :5], motion.normals).max() < 0.5
    assert joints(obj, frames[::2]) == pytest.approx(motion.points[::2], abs=1e-4)
    assert degrees(backs[1:, 5], backs[:-1, 5]).max() < 7
    assert backs[[0, 48], 5, 2] == pytest.approx([1, -1], abs=1e-4)


def test_posed_bones_give_the_start_its_shape_and_roll():
    obj = spine()
    for name, angles in {"b1": (0.5, 0, 0.2), "b3": (-0.4, 0.7, 0)}.items():
        obj.pose.bones[name].rotation_mode, obj.pose.bones[name].rotation_euler = "XYZ", angles
    before = deformations(obj, [1], [*SPINE, "root"])
    creature = rigged(obj, target=link("Goal", None))
    creature.target.location = (1, 0, 0)
    for way in ("BONES", "FINE"):
        problem = addon.make_problem(creature, joints=way)
        assert problem.space == "3d"
        normals = edge_frames.across("normals", problem.start, problem.start_normals)
        addon.bake(creature, motion_through(np.array([problem.start] * 3), normals=np.array([normals] * 3)))
        assert deformations(obj, [1], [*SPINE, "root"]) == pytest.approx(before, abs=1e-4)


def test_a_screw_cycle_has_root_motion_a_phase_and_comes_round_in_place():
    obj, motion = spine([0.4] * 5), tumbling((1, 0, 0.5), (1, 0.3, 0.2), count=6, periodic=True)
    creature = rigged(obj, frame_end=24)
    addon.bake(creature, motion)
    assert joints(obj, [1, 13, 25]) == pytest.approx(motion.at([0, 0.5, 1]), abs=1e-4)
    root = deformations(obj, range(1, 26), ["root"])[:, 0]
    steps = root[1:] @ np.linalg.inv(root[:-1])
    assert np.ptp(steps, axis=0).max() < 1e-4 and "This cycle turns" in creature.notes

    creature.phase = 0.25
    addon.retime(creature)
    assert degrees(deformations(obj, [1], SPINE)[0, :, :3, 2], motion.normals[24]).max() < 0.1
    creature.rig.travel = "IN_PLACE"
    addon.retime(creature)
    first, late, last = deformations(obj, [1, 24.99, 25], SPINE)
    assert first == pytest.approx(last, abs=1e-4) and first == pytest.approx(late, abs=5e-3)


def test_a_goal_that_is_rolled_asks_for_a_screw():
    goal = link("Goal", None)
    goal.location, goal.rotation_euler = (-0.3, 0, 0.05), (0.6, 0, 0)
    creature = creature_between(wave(), wave(), kind="GAIT", goal=goal, **QUICK)
    motion = addon.solve(creature)
    first, last = (pose - polyline.centre(pose) for pose in played(creature.baked, 1, 24))
    assert last == pytest.approx(Rotation.from_rotvec((0.6, 0, 0)).apply(first), abs=1e-4)
    assert polyline.centre(motion.points[-1]) == pytest.approx(goal.location[:], abs=1e-5)
    assert '"Goal" turns the body out of the plane' in creature.notes


@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".usdc"])
def test_a_motion_in_space_comes_back_from_an_export(tmp_path, suffix):
    creature = snake(frame_start=FIRST, frame_end=LAST)
    addon.bake(creature, tumbling((1, -3, 0), count=13))
    (path,) = addon.export.write(creature, tmp_path / f"eel{suffix}")
    frames = [FIRST, 16, LAST]
    expected = list(surfaces(frames))
    assert np.ptp(expected[1][:, 2]) > 1.5
    assert max(apart(*pair) for pair in zip(expected, read_back(path, frames), strict=True)) < 2e-4


def test_presets_fill_the_settings_for_space_and_obstacles_stay_meshes(scene):
    creature = creature_between(wave(), wave(head=3), preset="EEL", space="SPACE")
    creature.obstacles = bpy.data.collections.new("Rocks")
    scene.collection.children.link(creature.obstacles)
    add_box(creature.obstacles, (1, 0, 2), 0.25)
    problem = addon.make_problem(creature)
    for name in ("vertical_bend", "twist", "vertical_drag", "upright"):
        assert getattr(problem.model, name) == pytest.approx(getattr(undula.presets.EEL, name))
    (box,) = problem.limits.obstacles
    assert box.name == "Box" and box.vertices.max(axis=0) == pytest.approx((1.25, 0.25, 2.25))


def test_a_body_crawls_on_the_ground_as_its_modifiers_leave_it():
    bpy.ops.mesh.primitive_plane_add(size=8, rotation=(0, -0.3, 0))
    ground = bpy.context.object
    ground.modifiers.new("Raise", "DISPLACE").strength = 0.4  # half of it, along the normal
    ground.hide_viewport = True
    creature = creature_between(wave(), wave(head=0.3), ground=ground, **QUICK)
    motion, normal = addon.solve(creature), np.array([-np.sin(0.3), 0, np.cos(0.3)])
    radius = 0.02 * polyline.length(motion.points[0])
    assert played(creature.baked, 1, 12, 24) @ normal == pytest.approx(0.2 + radius, abs=0.1 * radius)
    assert 0 <= creature.results[0].slip == pytest.approx(motion.residuals["slip"], abs=1e-9)

    problem = addon.make_problem(creature)
    ghosts = sketch(problem, sketch(problem)).ghosts
    assert ghosts @ normal == pytest.approx(0.2 + radius, abs=0.1 * radius)

    def refused(cause):
        before = census()
        with pytest.raises(addon.SceneError, match=cause):
            addon.solve(creature)
        assert census() == before

    creature.target.location.x = 9
    refused('^"Target" lies beyond the ground')
    creature.ground = link("Nothing", bpy.data.meshes.new("Nothing"))
    refused('^"Nothing" has no faces')
    creature.space = "SPACE"
    refused('^"Nothing" is the Ground')


def test_a_helical_wiggle_travels_in_space(scene):
    scene.frame_end, places = 17, np.linspace(0, 1, 13)
    obj = draw(np.outer(places, (-1, 0, 0)))
    for frame in range(1, 18):
        phases = 2 * np.pi * (places - (frame - 1) / 16)
        for point, place, phase in zip(obj.data.splines[0].points, places, phases, strict=True):
            point.co = (-place, 0.2 * np.cos(phase), 0.2 * np.sin(phase), 1)
            point.keyframe_insert("co", frame=frame)
    motion = addon.bake_travel(snake(start=obj))
    assert "in space" in " ".join(motion.notes)
    scene.frame_set(17)
    assert shown(obj)[[0, -1]] == pytest.approx(motion.points[-1, [0, -1]], abs=1e-4)
    assert (motion.points[-1] - motion.points[0]).mean(axis=0)[0] > 0.005


def test_a_motion_that_only_rolls_is_no_loop():
    motion = tumbling((1, 0, 0), (0, 0, 0), periodic=True)
    assert not is_loop(motion)
    assert is_loop(dataclasses.replace(motion, normals=None))


@pytest.mark.slow
def test_a_game_set_in_space_has_clips_that_come_round_and_share_their_first_pose():
    obj = spine()
    creature = rigged(obj, space="SPACE")
    creature.rig.joints, creature.rig.travel = "BONES", "IN_PLACE"
    ends = []
    for action in addon.rig.make_game_set(creature).values():
        obj.animation_data.action = action
        if bpy.app.version >= (4, 4, 0):
            obj.animation_data.action_slot = action.slots[0]
        ends += list(deformations(obj, [1, creature.rig.clip_frames + 1], SPINE))
    assert len(ends) == 6 and np.ptp(ends, axis=0).max() < 1e-3
