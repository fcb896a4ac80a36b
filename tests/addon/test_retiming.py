"""Retiming a baked glide, whose place tells how far along the motion each frame is."""

import dataclasses

import addon
import bpy
import numpy as np
import pytest
from scenery import motion_through, played, snake, wave

GLIDE = motion_through(np.array([wave(9, head=x) for x in np.linspace(0, 1, 11)]))


@pytest.fixture
def creature():
    creature = snake(frame_start=11, frame_end=71)
    addon.bake(creature, GLIDE)
    return creature


def progress(creature):
    assert bpy.ops.undula.retime() == {"FINISHED"}
    return played(creature.baked, *range(creature.frame_start, creature.frame_end + 1))[:, 0, 0]


def key_speed(creature, *keys):
    for frame, creature.speed in keys:
        creature.keyframe_insert("speed", frame=frame)


def test_easing_and_a_pause_after_reopening_keep_the_solved_thickness(tmp_path, creature):
    depth = creature.baked.data.bevel_depth
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    creature = bpy.context.scene.undula.active
    creature.ease_in, creature.ease_out, creature.frame_end, creature.thickness = 10, 20, 111, 10
    bpy.context.scene.frame_set(41)
    bpy.ops.undula.add_pause()
    gone = progress(creature)
    speeds = np.diff(gone)
    np.testing.assert_allclose(gone[[0, -1]], [0, 1], atol=1e-6)
    assert np.flatnonzero(speeds == 0).tolist() == list(range(30, 42))
    assert max(speeds[0], speeds[-1]) < 0.02 * speeds.max()
    assert speeds[[5, -11]] / speeds.max() == pytest.approx([0.55, 0.55], abs=0.05)
    assert creature.baked.data.bevel_depth == depth


def test_keys_on_the_speed_stay_with_their_creature(scene, creature):
    key_speed(creature, (11, 5), (71, 0))
    addon.bake(second := snake(frame_end=61), GLIDE)
    key_speed(second, (20, 1), (40, 3))
    addon.remove_creature(scene.undula.creatures[0])
    speeds = np.diff(progress(scene.undula.active))
    assert speeds[50] / speeds[5] == pytest.approx(3, rel=1e-3)


@pytest.mark.parametrize(("first", "last", "cause"), [(5, 20, "within"), (30, 20, "forwards"), (11, 71, "no time")])
def test_an_unusable_pause_is_refused(creature, first, last, cause):
    pause = creature.pauses.add()
    pause.frame_start, pause.frame_end = first, last
    with pytest.raises(addon.SceneError, match=cause):
        addon.retime(creature)


def test_a_speed_that_leaves_no_time_to_reach_a_key_pose_is_refused(creature):
    addon.bake(creature, dataclasses.replace(GLIDE, keys=(GLIDE.steps // 2,)))
    key = creature.key_poses.add()
    key.use_frame, key.frame = True, 21
    before = progress(creature)
    key_speed(creature, (31, 0), (41, 1))
    with pytest.raises(addon.SceneError, match="no time to move to or from a key pose"):
        addon.retime(creature)
    np.testing.assert_array_equal(played(creature.baked, *range(11, 72))[:, 0, 0], before)


def test_retime_says_why_it_is_disabled():
    snake()
    with pytest.raises(RuntimeError, match="Solve first"):
        bpy.ops.undula.retime()
