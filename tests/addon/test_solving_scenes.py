"""The whole job, from objects to keyframes, on the real solver."""

import math

import addon
import bpy
import numpy as np
import pytest
from mathutils import Euler
from scenery import census, creature_between, distance, draw, edge_lengths, length, link, played, shown, wave

import undula

FRAMES = range(1, 25)
START, TARGET = wave(), wave(head=0.3, height=-0.1)
QUICK = {"point_count": 17, "steps": 23}  # one step a frame


def baked_frames(creature):
    addon.solve(creature)
    return played(creature.baked, *FRAMES)


def centre(pose):
    return np.average((pose[1:] + pose[:-1]) / 2, axis=0, weights=edge_lengths(pose))


def assert_on(pose, line, within):
    assert distance(pose, line) < within
    assert np.linalg.norm(pose[[0, -1]] - line[[0, -1]], axis=1).max() < within


def net_force(frames, grip):
    """The medium's net force between frames, as a share of the sum of the forces' sizes."""
    edges = np.diff((frames[1:] + frames[:-1]) / 2, axis=1)
    tangents = edges / np.linalg.norm(edges, axis=2, keepdims=True)
    moves = np.diff((frames[:, 1:] + frames[:, :-1]) / 2, axis=0)
    forces = moves + (1 / grip - 1) * (moves * tangents).sum(axis=2, keepdims=True) * tangents
    return (np.linalg.norm(forces.sum(axis=1), axis=1) / np.linalg.norm(forces, axis=2).sum(axis=1)).max()


@pytest.mark.parametrize("grip", [3, 10])
def test_the_bake_joins_the_curves_and_nothing_pushes_it(grip):
    creature = creature_between(START, TARGET, grip=grip, frame_end=200, steps=96)
    addon.solve(creature)
    frames = played(creature.baked, *range(1, 201))
    assert_on(frames[0], START, 1e-5)
    assert_on(frames[-1], TARGET, 1e-5)
    np.testing.assert_allclose(length(frames), length(START), rtol=1e-3)
    assert net_force(frames, grip) < 0.02
    assert net_force(np.linspace(frames[0], frames[-1]), grip) > 0.1  # a plain blend of the poses skates


def test_the_panels_words_become_the_librarys_model():
    creature = creature_between(START, TARGET, grip=4, stiffness=20, stretchy=True, stretch_resistance=7, steps=30)
    problem = addon.make_problem(creature)
    assert problem.model == undula.Model(anisotropy=0.25, bend=20 * 1e-4, strain=7, rigid=False, thickness=[0.02])
    assert problem.steps == 30


@pytest.mark.parametrize(
    ("size", "place", "tilt", "unit"),
    [
        (50e-6, 0, (0, 0, 0), 1),
        (100, 0, (0, 0, 0), 1),
        (1, 10_000, (0, 0, 0), 1),
        (1, 0, (0, 0, 0), 0.001),
        (1, 0, (math.pi / 2, 0, 0), 1),
        (1, 3, (0.4, -0.3, 2), 1),
    ],
    ids=["50 microns", "100 metres", "10 km away", "millimetre units", "front view", "slope"],
)
def test_the_same_motion_at_any_size_place_and_tilt(scene, size, place, tilt, unit):
    expected = baked_frames(creature_between(START, TARGET, **QUICK))
    scene.unit_settings.scale_length = unit
    rotation = np.array(Euler(tilt).to_matrix())
    creature = creature_between(size * START @ rotation.T, size * TARGET @ rotation.T, **QUICK)
    creature.start.location = creature.target.location = (place, place, place)
    np.testing.assert_allclose((baked_frames(creature) - place) @ rotation / size, expected, atol=1e-4)


def test_hand_drawn_wobble_is_reported_and_the_ends_match():
    start, target = START.copy(), TARGET.copy()
    start[:, 2] = 0.01 * np.sin(np.linspace(0, 9, len(start)))
    target[:, 2] = -start[:, 2]
    creature = creature_between(start, target)
    frames = baked_frames(creature)
    assert "out of plane" in creature.notes
    assert_on(frames[0], start, 1e-5)
    assert_on(frames[-1], target, 1e-5)


def test_a_target_in_another_plane_is_named():
    creature = creature_between(START, TARGET + np.array([0, 0, 0.5]), plane="XY")
    with pytest.raises(addon.SceneError, match=r'^"Target" leaves the plane'):
        addon.solve(creature)


def test_a_longer_target_is_fitted_to_a_rigid_body_with_a_note():
    creature = creature_between(START, 1.07 * TARGET)
    frames = baked_frames(creature)
    assert "7.0 % longer" in creature.notes
    np.testing.assert_allclose(length(frames), length(START), rtol=1e-3)
    assert_on(frames[-1], TARGET + 0.07 * centre(TARGET), 1e-3)

    creature.stretchy = True
    assert_on(baked_frames(creature)[-1], 1.07 * TARGET, 1e-5)
    assert creature.notes == ""


def test_a_target_drawn_from_the_tail_gives_the_same_motion_once_swapped():
    expected = baked_frames(creature_between(START, TARGET, **QUICK))
    frames = baked_frames(creature_between(START, TARGET[::-1], swap_target=True, **QUICK))
    np.testing.assert_allclose(frames, expected, atol=1e-4)


def test_straight_poses_undulate():
    start, target = wave(2, height=0), wave(2, head=0.3, height=0)
    frames = baked_frames(creature_between(start, target))
    assert_on(frames[0], start, 1e-5)
    assert_on(frames[-1], target, 1e-5)
    assert np.ptp(frames[..., 1]) > 0.1
    assert np.ptp(frames[..., 2]) < 1e-6


@pytest.mark.parametrize("kind", ["REACH", "GAIT", "MANEUVER"])
def test_going_nowhere_is_standing_still_at_no_cost(kind):
    creature = creature_between(START, START, kind=kind, goal=link("Goal", None))
    creature.goal.location = centre(START)
    assert addon.solve(creature).energy < 1e-9
    frames = played(creature.baked, *FRAMES)
    assert np.ptp(frames, axis=0).max() < 1e-5


@pytest.mark.parametrize("tilt", [(0, 0, 0), (math.pi / 2, 0, 0)], ids=["top", "front"])
def test_a_gait_ends_in_its_first_shape_moved_and_turned_as_the_empty_is(tilt):
    goal, stage = link("Goal", None), link("Stage", None)
    creature = creature_between(START, START, kind="GAIT", goal=goal, **QUICK)
    goal.location, goal.rotation_euler = centre(START) + np.array([0.3, 0.05, 0]), (0, 0, 0.3)
    goal.parent = creature.start.parent = stage
    stage.rotation_euler = tilt
    frames = baked_frames(creature) @ np.array(Euler(tilt).to_matrix())
    np.testing.assert_allclose(centre(frames[0]), centre(START), atol=1e-4)
    turned = (frames[0] - centre(frames[0])) @ np.array(Euler((0, 0, 0.3)).to_matrix()).T
    np.testing.assert_allclose(frames[-1], turned + goal.location, atol=1e-5)


def test_a_maneuver_goes_from_the_start_pose_to_the_empty():
    goal = link("Goal", None)
    goal.location, goal.rotation_euler, goal.hide_viewport = (-0.2, -0.1, 0), (0, 0, -0.5), True
    frames = baked_frames(creature_between(START, START, kind="MANEUVER", goal=goal))
    assert_on(frames[0], START, 1e-5)
    np.testing.assert_allclose(centre(frames[-1]), goal.location, atol=1e-4)
    first, last = ((pose - centre(pose)) @ [1, 1j, 0] for pose in frames[[0, -1]])
    weights = np.convolve(edge_lengths(frames[-1]), [0.5, 0.5])
    assert np.angle((weights * last * first.conj()).sum()) == pytest.approx(-0.5, abs=1e-4)


def test_a_goal_off_the_plane_is_named():
    goal = link("Goal", None)
    goal.location = (0, 0, 1)
    with pytest.raises(addon.SceneError, match=r'^"Goal" is not in one plane'):
        addon.solve(creature_between(wave(height=0.3), START, kind="GAIT", goal=goal, space="PLANE"))


def test_an_impossible_trip_says_so_and_keeps_the_last_bake():
    creature = creature_between(START, TARGET, **QUICK)
    before = baked_frames(creature)
    creature.grip = 1  # with no grip at all, a body cannot move its centre
    with pytest.raises(addon.SceneError, match="Grip is 1"):
        addon.solve(creature)
    np.testing.assert_array_equal(played(creature.baked, *FRAMES), before)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"frame_end": 1}, "end frame must come after"),
        ({"point_count": 2}, "Points must be"),
        ({"steps": 1}, "Steps must be"),
        ({"kind": "GAIT"}, "Pick a Goal"),
    ],
)
def test_unusable_settings_are_named(setting, cause):
    with pytest.raises(addon.SceneError, match=cause):
        addon.solve(creature_between(START, TARGET, **setting))


def test_the_bake_is_refused_as_its_own_pose():
    creature = creature_between(START, TARGET, **QUICK)
    addon.solve(creature)
    creature.start = creature.baked
    with pytest.raises(addon.SceneError, match='"Snake" is the bake'):
        addon.solve(creature)


def values(struct):
    """Every plain property of a Blender struct."""
    found = {}
    for each in struct.bl_rna.properties:
        if each.type != "COLLECTION" and not (each.type == "POINTER" and each.is_readonly):
            value = getattr(struct, each.identifier)
            found[each.identifier] = np.array(value).tolist() if getattr(each, "is_array", False) else value
    return found


def test_the_users_curves_and_selection_are_not_changed(scene):
    start, target = draw(wave(6), "BEZIER"), draw(wave(6, head=0.3, height=-0.1), "BEZIER")
    start.data.bevel_depth, start.data.splines[0].resolution_u = 0.02, 5
    target.modifiers.new("Smooth", "SMOOTH")
    target.select_set(True)
    bpy.context.view_layer.objects.active = target
    creature = creature_between(start, target, swap_start=True, swap_target=True, **QUICK)
    scene.frame_set(7)

    def state():
        found = [scene.frame_current, bpy.context.selected_objects, bpy.context.active_object]
        for obj in (start, target):
            spline = obj.data.splines[0]
            found += [shown(obj).tolist(), *map(values, (obj, obj.data, spline, *spline.bezier_points, *obj.modifiers))]
        return found

    before = state()
    addon.solve(creature)
    assert state() == before


def test_solving_again_replaces_the_bake():
    creature = creature_between(START, TARGET, **QUICK)
    addon.solve(creature)
    obj, before = creature.baked, census()
    creature.target.location.x = 0.1
    assert_on(baked_frames(creature)[-1], TARGET + np.array([0.1, 0, 0]), 3e-3)
    assert creature.baked == obj
    assert census() == before


@pytest.mark.parametrize("name", ['a"b\'c"]', "snake.001.x", "../back\\slash/", "蛇 ثعبان 🐍", "蛇" * 21])
def test_any_name_works(tmp_path, name):
    creature = creature_between(START, TARGET, name=name, **QUICK)
    creature.start.name = creature.target.data.name = name
    addon.solve(creature)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    creature = bpy.context.scene.undula.creatures[name]
    assert_on(baked_frames(creature)[-1], TARGET, 3e-3)
    assert len(bpy.data.objects) == 3

    creature.start.data.splines[0].use_cyclic_u = True
    with pytest.raises(addon.SceneError) as caught:
        addon.solve(creature)
    assert name in str(caught.value)
