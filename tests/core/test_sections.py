"""`cut_mesh` against solids whose sections are known."""

from itertools import product

import numpy as np
import pytest
from bodies import edge_lengths
from scipy.spatial import ConvexHull

from undula import InputError, cut_mesh

CUBE = np.array(list(product((0.0, 1.0), repeat=3)))
FACES, UP = ConvexHull(CUBE).simplices, (0, 0, 1)


@pytest.mark.parametrize("height", [0, 0.3])
def test_a_cube_in_or_on_the_plane_gives_its_square(height):
    [wall] = cut_mesh(CUBE, FACES, (0, 0, height), UP, name="Crate")
    assert wall.name == "Crate"
    assert np.array_equal(wall.outline[0], wall.outline[-1])
    assert edge_lengths(wall.outline).sum() == pytest.approx(4, abs=1e-3)
    np.testing.assert_allclose(abs(wall.outline[:, :2] - 0.5).max(axis=1), 0.5)
    np.testing.assert_allclose(wall.outline[:, 2], height, atol=1e-4)


@pytest.mark.parametrize("height", [-0.1, 1, 2])
def test_a_floor_or_a_mesh_off_the_plane_gives_nothing(height):
    assert cut_mesh(CUBE, FACES, (0, 0, height), UP) == []


def test_a_slanted_plane_gives_the_hexagon():
    [wall] = cut_mesh(CUBE, FACES.ravel(), (0.5, 0.5, 0.5), (1, 1, 1))
    assert edge_lengths(wall.outline).sum() == pytest.approx(6 / np.sqrt(2), abs=1e-3)


def test_each_part_gives_a_wall_and_a_sheet_an_open_one():
    sheet = [(3, 0, 0), (5, 0, 0), (5, 0, 1), (3, 0, 1)]
    walls = cut_mesh([*CUBE, *sheet], [*FACES, (8, 9, 10), (8, 10, 11)], (0, 0, 0.5), UP)
    open_one, closed = sorted(walls, key=lambda wall: len(wall.outline))
    assert sorted(open_one.outline[:, 0]) == pytest.approx([3, 5])
    assert edge_lengths(closed.outline).sum() == pytest.approx(4)


@pytest.mark.parametrize("faces", [[(0, 1, 8)], [(0, 1, 3, 2)] * 3, [(0, 1, 2), (0, 1)], [(0, 1, 2.5)], [0, 1], "abc"])
def test_bad_triangles_are_refused(faces):
    with pytest.raises(InputError) as caught:
        cut_mesh(CUBE, faces, (0, 0, 0.5), UP)
    assert caught.value.key == "triangles"
