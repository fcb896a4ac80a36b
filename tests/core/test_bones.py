"""The mathematics of bones, apart from Blender."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from undula.animation.bones import channels, lines, root_motion, transforms
from undula.geometry import polyline

UP = np.array([0.0, 0, 1])
LENGTHS = np.array([0.3, 0.5, 0.2, 0.6, 0.4])


def chain(headings):
    return polyline.join(LENGTHS[:, None] * np.c_[np.cos(headings), np.sin(headings), np.zeros(5)], np.ones(3))


def test_a_refined_chain_is_smooth_and_fits_back_exactly():
    joints = chain([3, 3.6, 3.2, 2.4, 3])
    body = lines.refined(joints, lines.parts(LENGTHS, 33), UP)
    assert lines.fitted(body[None], LENGTHS)[0] == pytest.approx(joints, abs=1e-12)
    assert np.linalg.norm(transforms.bends(body), axis=1).max() < 0.8 / 2


def test_a_flat_chain_stays_and_a_reared_one_lies_down_ahead():
    joints = chain([0, 1, 2, 3, 4])
    assert lines.laid_flat(joints, LENGTHS, UP) == pytest.approx(joints, abs=1e-12)
    reared = np.array([(-1, 0, 1), (0, 0, 1), (0, 0, 0), (-2, 0, 0), (-4, 0, 0)], float)
    flat = lines.laid_flat(reared, polyline.edge_lengths(reared), UP)
    assert flat == pytest.approx(np.outer([2, 1, 0, -2, -4], (1, 0, 0)), abs=1e-2)


def test_slip_is_none_along_the_body_and_all_across_it():
    joints, times = chain(np.zeros(5)), np.linspace(0, 1, 4)[:, None, None]
    assert lines.slip(joints + times * (1, 0, 0)) == pytest.approx(0)
    assert lines.slip(joints + times * (0, 1, 0)) == pytest.approx(1)


@pytest.mark.parametrize("mode", ["QUATERNION", "AXIS_ANGLE", "XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"])
@pytest.mark.parametrize("axis", [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0.6, 0, 0.8)])
def test_channels_give_two_full_turns_back_without_a_jump(mode, axis):
    turns = Rotation.from_rotvec(np.outer(np.linspace(0, 4 * np.pi, 401), axis)).as_matrix()
    matrices = transforms.affine(2 * turns, turns[:, 0])
    parts = channels.split(matrices, mode)
    assert channels.join(parts, mode) == pytest.approx(matrices, abs=1e-6)
    assert np.abs(np.diff(parts[1], axis=0)).max() < 0.3
    assert transforms.inverse(matrices) == pytest.approx(np.linalg.inv(matrices))


def test_a_body_that_goes_round_a_circle_stands_still_on_its_glide():
    times = np.linspace(0, 1, 9)
    turns = Rotation.from_rotvec(np.outer(4 * times, UP)).as_matrix()
    poses = chain([0, 1, 0, 1, 0]) @ turns.swapaxes(1, 2)
    assert root_motion.glide(poses, UP, root_motion.turn(poses, UP), times) == pytest.approx(
        transforms.affine(turns, np.zeros(3)), abs=1e-12
    )


def test_a_turn_about_a_bone_s_own_axis_shows_at_its_corners():
    rolls = transforms.affine(Rotation.from_rotvec(np.outer([0, 0.5, np.pi], (0, 1, 0))).as_matrix(), np.zeros(3))
    chords = 2 * 3 * np.sin([0, 0.25, np.pi / 2])
    assert transforms.gaps(rolls, np.eye(4), transforms.corners(3)) == pytest.approx(chords)


def test_a_move_of_the_world_is_the_same_move_within_a_turned_and_scaled_space():
    space = transforms.affine(2 * Rotation.from_rotvec((0, 0, np.pi / 2)).as_matrix(), np.array([5.0, 6, 7]))
    move = transforms.affine(np.eye(3), np.array([0.0, 4, 0]))
    assert transforms.within(space, move) == pytest.approx(transforms.affine(np.eye(3), np.array([2.0, 0, 0])))


def test_rounding_changes_no_channel_however_large_the_rig():
    old, pose = np.eye(4)[None], transforms.affine(np.eye(3), np.array([0.0, 0, 1000]))[None]
    for shift, angle, expected in ((1e-3, 1e-7, (False, False)), (1, 0, (True, False)), (0, 1e-3, (False, True))):
        new = transforms.affine(Rotation.from_rotvec((angle, 0, 0)).as_matrix(), np.array([shift, 0, 0]))[None]
        assert channels.changed(old, new, pose) == expected
