"""Solve All keeps creatures out of each other, and tells of the contacts that remain."""

import re

import addon
import bpy
import numpy as np
import pytest
from addon.solving.batch import Batch
from scenery import census, creature_between, played, short_trip, wave
from touching import contacts

QUARTER = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])


def crossing(**settings):
    """Two snakes that would be at the origin together."""
    settings = {"point_count": 9, "frame_end": 60, "thickness": 4, **settings}
    for name, turn in (("East", np.eye(3)), ("North", QUARTER)):
        creature_between(wave(head=-1) @ turn, wave(head=2) @ turn, **settings).name = name
    return bpy.context.scene.undula.creatures


@pytest.mark.slow
def test_the_later_creature_gives_way_and_goes_on_doing_so_when_it_is_retimed(scene):
    east, north = crossing()
    for each in (east, north):
        addon.solve(each)
    assert contacts(east.baked, north.baked, 1, 60)
    alone = played(east.baked, 10, 30, 50)
    assert bpy.ops.undula.solve_all() == {"FINISHED"}
    assert not contacts(east.baked, north.baked, 1, 60)
    assert "East" in north.notes and not (east.warnings or north.warnings)
    np.testing.assert_allclose(played(east.baked, 10, 30, 50), alone, atol=1e-6)
    north.frame_end = 63
    addon.retime(north)
    assert not contacts(east.baked, north.baked, 1, 63)


def test_two_that_begin_in_one_place_are_baked_with_a_warning(scene, capfd):
    short_trip(frame_start=5).name = "One"
    short_trip(frame_start=5).name = "Two"
    assert bpy.ops.undula.solve_all() == {"FINISHED"}
    one, two = scene.undula.creatures
    assert two.warnings.startswith('"Two" touches "One" in frame 5.') and one.baked and two.baked
    assert 'Warning: "Two" touches "One"' in capfd.readouterr().out


def test_creatures_that_never_meet_are_baked_as_they_are_alone(scene):
    short_trip()
    far = creature_between(wave() + np.array([0, 2, 0]), wave(head=0.3) + np.array([0, 2, 0]), point_count=9, steps=20)
    addon.solve(far)
    alone = far.solution
    bpy.ops.undula.solve_all()
    assert (far.solution, far.warnings) == (alone, "")


@pytest.mark.slow
def test_one_that_still_waits_for_its_frames_is_run_over_with_a_warning_at_the_first_touch(scene):
    east, north = crossing()
    north.frame_start, north.frame_end = 100, 160
    north.start.location.y = 1.5
    bpy.ops.undula.solve_all()
    (frame,) = re.findall(r'"North" touches "East" in frame (\d+)', north.warnings)
    assert int(frame) == np.ceil(contacts(east.baked, north.baked, 1, 60)[0])


@pytest.mark.slow
def test_a_creature_goes_round_one_that_has_come_to_rest_in_its_way(scene):
    east, north = crossing()
    east.target.location.x = -1.5
    north.frame_start, north.frame_end = 100, 160
    for each in (east, north):
        addon.solve(each)
    assert contacts(east.baked, north.baked, 100, 160)
    bpy.ops.undula.solve_all()
    assert not contacts(east.baked, north.baked, 100, 160) and not north.warnings


@pytest.mark.slow
@pytest.mark.parametrize(("preset", "space"), [("SNAKE", "AUTO"), ("FISH", "AUTO"), ("SHARK", "SPACE")])
def test_skinned_creatures_keep_apart(scene, preset, space):
    creatures = crossing(preset=preset, space=space, point_count=0, frame_end=90)
    skins = [addon.skin.add_body(each) for each in creatures]
    for each in creatures:
        addon.solve(each)
    assert contacts(*skins, 1, 90)
    bpy.ops.undula.solve_all()
    assert not contacts(*skins, 1, 90) and not creatures[1].warnings


@pytest.mark.slow
def test_another_creatures_bake_can_be_one_of_the_obstacles(scene):
    east, north = crossing()
    addon.solve(east)
    north.obstacles = bpy.data.collections.new("Others")
    north.obstacles.objects.link(east.baked)
    addon.solve(north)
    assert not contacts(east.baked, north.baked, 1, 60)


@pytest.mark.slow
def test_giving_way_loses_no_key_of_the_users_and_tells_where_it_is(scene):
    _, north = crossing()
    addon.solve(north)
    north.baked.data.splines[0].bezier_points[0].co.z = 1
    north.baked.data.keyframe_insert("splines[0].bezier_points[0].co", frame=20)
    bpy.ops.undula.solve_all()
    assert len(north.takes) == 1 and "kept as the action" in north.warnings


def test_a_cancel_leaves_the_creatures_whose_turn_has_not_come(scene):
    east, north = crossing()
    batch, shown = Batch([east, north], apart=True), []
    batch.step()
    before = census()
    shown.append(batch.progress)
    batch.cancel()
    assert batch.bake()[0] == ["East"] and census() == before and north.baked is None
    assert 0.5 <= shown[0] < 1
