"""A sidewinder, measured on what Blender plays."""

import addon
import bpy
import numpy as np
import pytest
from addon.sidebar import tempo
from addon.solving.batch import Batch
from rigging import matrices
from scenery import (
    add_box,
    distance,
    draw,
    edge_lengths,
    link,
    played,
    read_image,
    settled,
    shown,
    snake,
    swimming,
    wave,
)
from test_eel_and_dunes import assert_exported, gaps, opened

import undula

TOUCH = 0.001  # body lengths
slow = pytest.mark.slow


def on_path(*points, **settings):
    path = draw([(x, y, 0) for x, y in points or [(0, 0), (2, 0)]], name="Path")
    return snake(**{"preset": "SIDEWINDER", "kind": "FOLLOW", "path": path, "length": 1, "frame_end": 80} | settings)


def to_goal(x, y, **settings):
    goal = link("Goal", None)
    goal.location = x, y, 0
    return snake(preset="SIDEWINDER", start=draw(wave(height=0.05)), target=goal, frame_end=80, **settings)


def side(creature):
    return np.sign(addon.make_problem(creature).medium.load.amplitude)


def baked(creature):
    addon.solve(creature)
    return frames(creature)


def frames(creature):
    return played(creature.baked, *range(1, creature.frame_end + 1))


def slide(poses, heights=None):
    """The speed of the points that touch, over that of all."""
    touches = (poses[..., 2] if heights is None else heights) < TOUCH
    speeds = np.linalg.norm(np.diff(poses, axis=0), axis=-1)
    return speeds[touches[1:] & touches[:-1]].mean() / speeds.mean()


def track_angles(poses):
    """The degrees between the travel and each whole track: the marks of one patch, from the head to the tail."""
    touches, travel = poses[..., 2] < TOUCH, (poses[-1] - poses[0]).mean(axis=0)[:2]
    angles = []
    for frame in np.flatnonzero(touches[1:, 0] & ~touches[:-1, 0]) + 1:
        marks = []
        for point in range(poses.shape[1]):
            frame += np.append(touches[frame:, point], True).argmax()
            if frame >= len(poses):
                return angles
            marks.append(poses[frame, point, :2])
        way = np.linalg.svd(marks - np.mean(marks, axis=0))[2][0]
        angles.append(np.degrees(np.arccos(abs(way @ travel) / np.linalg.norm(travel))))
    return angles


def test_it_goes_sideways_along_a_path_and_leaves_slanted_tracks():
    creature = on_path((0, 0), (3, 0), frame_end=120)
    poses = baked(creature)
    angles = track_angles(poses)
    print(f"Tracks at {np.round(angles, 1)}°, slide {slide(poses):.1%}, loops {poses[..., 2].max():.3f} high")
    assert len(angles) >= 3 and min(angles) > 25 and max(angles) < 41
    assert slide(poses) < 0.15
    assert np.abs(poses[:, 0, 1]).max() <= creature.width / 100 and poses[-1, 0, 0] == pytest.approx(3, abs=0.02)
    assert (poses[:, -1, 1] - poses[:, 0, 1]).min() > 0.4  # the body lies across the path
    assert poses[..., 2].min() > -1e-6 and poses[..., 2].max(axis=1).min() > 0.036  # its own diameter
    jerks = np.abs(np.diff(poses, 2, axis=0))
    assert jerks[..., 2].max() < jerks[..., :2].max()  # it lifts no more abruptly than it bends
    np.testing.assert_allclose(edge_lengths(poses), 1 / 32, rtol=1e-4)

    creature.loop_height = 0
    addon.retime(creature)
    flat = frames(creature)
    assert np.abs(flat[..., 2]).max() < 1e-6
    np.testing.assert_allclose(flat[poses[..., 2] < 1e-6], poses[poses[..., 2] < 1e-6], atol=1e-5)

    creature.loop_height, creature.ease_in = 6, 10
    pause, glide = creature.pauses.add(), creature.glides.add()
    pause.frame_start, pause.frame_end, glide.frame_start, glide.frame_end = 50, 80, 90, 100
    addon.retime(creature)
    heights = frames(creature)[..., 2]
    tops = heights.max(axis=1)
    assert tops[[0, 60, 65, 70]].max() < 1e-6 and tops[[30, 48, 81, 119]].min() > 0.05  # it rests lying down
    assert np.abs(np.diff(tops)).max() < np.abs(np.diff(heights[20:45], axis=0)).max()  # than a loop in its stride
    assert "Glides are left out" in creature.notes


def test_the_side_follows_the_request_unless_it_is_chosen(scene):
    assert [side(to_goal(0, y)) for y in (2, -2)] == [1, -1]
    assert [side(to_goal(0, 2, side=each)) for each in ("LEFT", "RIGHT")] == [1, -1]
    assert [side(on_path((0, 0), (0, y), start=draw(wave(height=0.05)))) for y in (2, -2)] == [1, -1]
    assert [side(on_path((0, 0), (2, 0), (2, y))) for y in (2, -2)] == [-1, 1]  # on the outside of the corner
    for y in (0.5, -0.5):
        creature = on_path(obstacles=bpy.data.collections.new("Rocks"))
        scene.collection.children.link(creature.obstacles)
        add_box(creature.obstacles, (1.2, y, 0), 0.2)
        assert side(creature) == -np.sign(y)


def test_on_a_tilted_path_it_begins_in_that_plane():
    problem = addon.make_problem(on_path(path=draw([(0, 0, 0), (2, 0, 0.5), (3, 1, 0.75)])))
    assert problem.normal[2] < 0.98
    np.testing.assert_allclose(problem.start @ problem.normal, 0, atol=1e-5)


def test_it_takes_a_path_that_is_shorter_than_itself():
    creature = on_path((0, 0), (0.6, 0), frame_end=30)
    assert baked(creature)[[0, -1], 0, :2] == pytest.approx(np.array([[0, 0], [0.6, 0]]), abs=creature.width / 100)


def test_another_preset_does_not_sidewind():
    creature = on_path()
    creature.preset = "SNAKE"
    assert addon.make_problem(creature).medium is None


def test_what_cannot_sidewind_is_refused():
    turns = np.linspace(0, 4, 40)
    helix = draw(np.column_stack([2 * np.cos(turns), 2 * np.sin(turns), turns**2 / 8]), name="Helix")
    school = on_path()
    school.school.enabled = True
    with pytest.raises(addon.SceneError, match="cannot sidewind"):
        addon.solve(school)
    for settings, words in (
        ({"space": "SPACE"}, "needs a floor"),
        ({"stroke": "VERTICAL"}, "bends sideways"),
        ({"path": helix}, '"Helix" leaves the plane'),
    ):
        with pytest.raises(addon.SceneError, match=words):
            addon.solve(on_path(**settings))
    with pytest.raises(undula.InputError, match="medium"):
        undula.School(addon.make_problem(on_path()), 3)


@slow
def test_a_rig_reaches_a_goal_on_its_right_and_lies_down():
    creature = to_goal(0.3, -2)
    addon.skin.add_body(creature)
    addon.solve(creature)
    rig = creature.rig.armature
    (body,) = (obj for obj in rig.children if obj.type == "MESH")
    skins = []
    for frame in (1, 40, 80):
        bpy.context.scene.frame_set(frame)
        skins.append(shown(body))
    first, middle, last = (skin[:, 2].max() for skin in skins)
    assert middle > first + 0.035 and last == pytest.approx(first, abs=1e-3)
    assert skins[1][:, 2].min() == pytest.approx(skins[0][:, 2].min(), abs=0.003)  # it does not dig in
    assert np.linalg.norm(skins[2] - (0.3, -2, 0), axis=1).min() < 0.01
    root = matrices(rig, range(1, 81, 5), [creature.rig.root_bone])[:, 0]
    assert np.ptp(root[:, 2], axis=0).max() < 1e-5  # the root neither bobs nor tilts
    assert "Where they touch" in creature.notes


def test_a_wiggle_of_ones_own_travels_to_the_chosen_side(scene):
    scene.frame_end = 25
    curve = draw(wave(17))
    for frame, pose in enumerate(swimming(np.linspace(0, 1, 25), 17), 1):
        for point, co in zip(curve.data.splines[0].points, pose - pose[0], strict=True):
            point.co = *co, 1
            point.keyframe_insert("co", frame=frame)
    creature = snake(preset="SIDEWINDER", start=curve)
    for creature.side, sign in (("LEFT", 1), ("RIGHT", -1)):
        points = addon.bake_travel(creature).points
        ahead, move = -np.diff(points[:, [0, -1]], axis=1).mean(axis=0)[0], (points[-1] - points[0]).mean(axis=0)
        assert sign * np.cross(ahead, move)[2] > 2 * abs(ahead @ move)


@slow
def test_a_closed_path_loops():
    turns = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    creature = on_path(*np.column_stack([np.cos(turns), np.sin(turns)]), frame_end=240)
    creature.path.data.splines[0].use_cyclic_u = True
    addon.solve(creature)
    poses = played(creature.baked, *range(1, 245))
    np.testing.assert_allclose(poses[240:], poses[:4], atol=1e-5)
    jerks = np.abs(np.diff(poses, 2, axis=0)).max(axis=(1, 2))
    assert jerks[238:241].max() <= jerks[:238].max()
    assert poses[..., 2].max(axis=1).min() > 0.03 and slide(poses) < 0.2
    assert np.linalg.norm(poses[:, -1], axis=1).min() > 1.2


@slow
def test_the_example_has_a_likely_tempo_that_is_known_before_the_solve(scene):
    bpy.ops.undula.add_example(preset="SIDEWINDER", kind="FOLLOW")
    before = tempo.read(scene.undula.active)
    addon.solve(scene.undula.active)
    after = tempo.read(scene.undula.active)
    assert after.is_measured and not after.is_absurd
    np.testing.assert_allclose(before.trip, after.trip, rtol=0.2)


@slow
def test_it_chases():
    creature = addon.add_example("CHASE", preset="SIDEWINDER")
    poses = baked(creature) / 3.6
    prey = []
    for frame in range(1, 121):
        bpy.context.scene.frame_set(frame)
        prey.append(creature.prey.location[:2])
    assert np.linalg.norm(poses[:, 0, :2] - np.array(prey) / 3.6, axis=1).max() < 0.25
    assert poses[20:, :, 2].max(axis=1).min() > 0.03 and slide(poses[20:]) < 0.2


@slow
def test_on_a_ground_its_loops_rise_from_the_slope():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=80, y_subdivisions=80, size=7)
    ground = bpy.context.object
    for vertex in ground.data.vertices:
        vertex.co.z = 0.12 * np.sin(2 * vertex.co.x + vertex.co.y)
    poses = baked(on_path(ground=ground))
    heights = gaps(ground, poses) - undula.presets.SIDEWINDER.radii(np.linspace(0, 1, 33))
    assert np.abs(heights.min(axis=1)).max() < 0.002 and heights.max(axis=1).min() > 0.03
    assert np.ptp(poses[..., 2]) > 0.2 and slide(poses, heights) < 0.2
    np.testing.assert_allclose(edge_lengths(poses), 1 / 32, rtol=1e-3)


@slow
def test_it_goes_on_from_kept_frames():
    creature = on_path((0, 0), (1.5, 0), (3, 0), frame_end=120)
    before = baked(creature)
    creature.keep, creature.keep_frame = True, 45
    creature.path.data.splines[0].points[2].co.y = 0.7  # which a new solve would take on the other side
    after = baked(creature)
    np.testing.assert_allclose(after[:45], before[:45], atol=1e-5)
    np.testing.assert_allclose(after[-1, 0, :2], (3, 0.7), atol=0.03)
    assert np.abs(np.diff(after[40:55], 2, axis=0)).max() < 2 * np.abs(np.diff(before, 2, axis=0)).max()
    assert after[..., 2].max(axis=1).min() > 0.03 and slide(after) < 0.2
    for creature.side, creature.sidewind in (("RIGHT", True), ("AUTO", False)):
        with pytest.raises(addon.SceneError, match="another Sidewind or Side"):
            addon.solve(creature)


@slow
def test_the_preview_and_the_solve_change_sides_with_the_setting(scene):
    creature = on_path()
    scene.undula.preview = True
    assert settled().motion.points[:, -1, 1].min() > 0.3
    creature.side = "RIGHT"
    assert settled().motion.points[:, -1, 1].max() < -0.3
    assert baked(creature)[:, -1, 1].max() < -0.3
    scene.undula.preview, creature.side = False, "LEFT"
    assert baked(creature)[:, -1, 1].min() > 0.3


@slow
def test_solve_all_keeps_a_snake_clear_of_it(scene):
    on_path()
    snake(kind="FOLLOW", path=draw([(1, -2, 0), (1, 2, 0)]), length=1, frame_end=80, width=40)
    batch = Batch(list(scene.undula.creatures), apart=True)
    while not batch.is_over:
        batch.bake()
    assert not batch.faults
    one, other = (frames(each) for each in scene.undula.creatures)
    assert one[..., 2].max() > 0.036
    assert np.linalg.norm(one[:, :, None] - other[:, None], axis=-1).min() > 0.025


@slow
def test_a_game_set_lifts_its_loops_over_a_level_root():
    creature = snake(preset="SIDEWINDER", length=1)
    addon.skin.add_body(creature)
    rig, clips = creature.rig.armature, addon.rig.make_game_set(creature)
    names = [creature.rig.root_bone, *(bone.name for bone in rig.data.bones if bone.name.startswith("DEF-"))]
    for action in clips.values():
        rig.animation_data.action = action
        if hasattr(action, "slots"):
            rig.animation_data.action_slot = action.slots[0]
        bones = matrices(rig, range(1, creature.rig.clip_frames + 2), names)
        assert np.ptp(bones[:, 0, 2], axis=0).max() < 1e-4
        assert np.ptp(bones[:, 1:, 2, 3], axis=1).min() > 0.03 and slide(bones[:, 1:, :3, 3]) < 0.25


@slow
def test_the_example_is_filmed_with_its_tracks_and_exported(tmp_path):
    joints = opened("sidewinder", tmp_path)[1][::2] / 3
    angles = track_angles(joints)
    print(f"Tracks at {np.round(angles, 1)}°, slide {slide(joints):.1%}")
    assert len(angles) >= 3 and min(angles) > 25 and max(angles) < 41 and slide(joints) < 0.15
    assert distance(3 * joints[::20, 0] * (1, 1, 0), np.array([(-4.2, -0.8, 0), (0, -1, 0), (4.2, -0.6, 0)])) < 0.5
    red = read_image(tmp_path / "sidewinder.png")[..., 0]
    assert (red < 0.5).sum() > 500 and ((red > 0.65) & (red < 0.8)).sum() > 1500  # the snake, and the tracks
    assert_exported(tmp_path / "sidewinder.glb")
