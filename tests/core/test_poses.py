"""From a densely drawn curve to a pose."""

import numpy as np
import pytest
from bodies import edge_lengths
from numpy.testing import assert_allclose

from undula import InputError, enough_points, resample_pose


def arc(angles):
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])


def spiral(turns):
    """Archimedes' spiral r = θ, and its length in closed form."""
    end = 2 * np.pi * turns
    angles = np.linspace(0, end, 20_000)
    return angles[:, None] * arc(angles), (end * np.hypot(1, end) + np.arcsinh(end)) / 2


def test_uneven_points_become_even_by_arc_length():
    drawn = arc(np.pi * np.linspace(0, 1, 5000) ** 3)
    assert_allclose(resample_pose(drawn, 9), arc(np.linspace(0, np.pi, 9)), atol=1e-6)


def test_two_points_and_doubled_points_make_a_line():
    line = [[0, 0, 0], [1, 0, 0], [2, 0, 0], [3, 0, 0]]
    assert_allclose(resample_pose([[0, 0], [3, 0]], 4), line, atol=1e-15)
    assert_allclose(resample_pose([[0, 0], [0, 0], [1, 0], [1, 0], [3, 0], [3, 0]], 4), line, atol=1e-15)


def test_keep_length_gives_a_tight_spiral_its_true_length():
    drawn, length = spiral(3)
    assert edge_lengths(resample_pose(drawn, 17)).sum() < 0.95 * length
    assert_allclose(edge_lengths(resample_pose(drawn, 17, keep_length=True)), length / 16, rtol=1e-6)


def test_enough_points_keep_a_tight_spiral_to_a_thousandth():
    drawn, length = spiral(2)
    count = enough_points([[0, 0], [1, 0]], drawn)
    assert edge_lengths(resample_pose(drawn, count)).sum() > 0.999 * length
    assert edge_lengths(resample_pose(drawn, count * 3 // 4)).sum() < 0.999 * length


def test_enough_points_stays_within_its_bounds():
    assert enough_points([[0, 0], [1, 0]], least=12) == 12
    assert enough_points(spiral(3)[0], most=40) == 40


@pytest.mark.parametrize(
    ("points", "count", "key"), [(arc(np.linspace(0, 2 * np.pi, 50)), 9, "points"), ([[0, 0], [1, 0]], 1, "count")]
)
def test_bad_input_is_named(points, count, key):
    with pytest.raises(InputError) as caught:
        resample_pose(points, count)
    assert caught.value.key == key
