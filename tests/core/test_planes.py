"""The plane of motion that a problem finds from its poses."""

import numpy as np
import pytest
from bodies import rotation, seeded, shifted, similarities, straight, wave
from hypothesis import given
from numpy.testing import assert_allclose

from undula import Gait, InputError, Reach

X, Y, Z = np.eye(3)


def turned_reach(matrix, pose):
    return Reach(pose @ matrix.T, shifted(pose, 0.5) @ matrix.T)


@pytest.mark.parametrize("pose", [wave(), straight(), shifted(wave(), 1e4, -1e4, 30)])
def test_level_poses_move_on_the_ground(pose):
    assert turned_reach(np.eye(3), pose).normal.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("matrix", "normal"),
    [
        (rotation(X, 90), -Y),
        (rotation(X, -90), -Y),
        (rotation(Y, 90), X),
        (rotation(Y, 30), [0.5, 0, 0.75**0.5]),
        (rotation(Y, 210), [0.5, 0, 0.75**0.5]),
    ],
)
def test_the_normal_faces_the_sky_or_the_viewer(matrix, normal):
    assert_allclose(turned_reach(matrix, wave()).normal, normal, atol=1e-12)


@seeded(60)
@given(similarities())
def test_curved_poses_give_their_own_plane(place):
    normal = Reach(place(wave()), place(shifted(wave(phase=1), 0.5, 0.2))).normal
    assert np.linalg.norm(np.cross(normal, place.up)) < 1e-4  # a slope of 1e-5 is rounding, and counts as level


def test_a_straight_body_on_a_slope_takes_the_most_level_plane():
    assert_allclose(turned_reach(rotation(Y, 30), straight()).normal, [0.5, 0, 0.75**0.5], atol=1e-12)


def test_an_upright_straight_body_faces_the_front_view():
    assert_allclose(turned_reach(rotation(Y, 90), straight()).normal, -Y, atol=1e-12)


def test_the_move_settles_the_plane_of_a_straight_body():
    assert_allclose(Gait(straight(), (0.2, 0, 0.3)).normal, -Y, atol=1e-12)


@pytest.mark.parametrize("pose", [wave(17), straight(17)])
def test_a_shaky_hand_does_not_tilt_the_ground(pose):
    shaky = pose + np.random.default_rng(0).uniform(-0.005, 0.005, (17, 1)) * Z
    assert Reach(shaky, shifted(shaky, 0.5)).normal.tolist() == [0, 0, 1]


def test_a_given_up_wins_and_keeps_its_sign():
    assert Gait(straight(), (0.2, 0), up=(0, 5, 0)).normal.tolist() == [0, 1, 0]
    assert Gait(wave(), (0.2, 0), up=(0, 0, -1)).normal.tolist() == [0, 0, -1]


TETRAHEDRON = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]])
HOOK = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0]])


@pytest.mark.parametrize(
    ("make", "key", "cause"),
    [
        (lambda: Gait(TETRAHEDRON, (0, 0)), "start", "does not lie in one plane"),
        (lambda: Reach(HOOK, shifted(HOOK, z=2)), "target", "not in one plane with the start"),
        (lambda: Gait(HOOK, (0, 0), up=X), "start", "up = (1, 0, 0)"),
        (lambda: Gait(HOOK, (0, 0, 1), up=Z), "move", "off by 25.0%"),
    ],
)
def test_what_leaves_the_plane_is_named(make, key, cause):
    with pytest.raises(InputError) as caught:
        make()
    assert caught.value.key == key
    assert cause in caught.value.cause
