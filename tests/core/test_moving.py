"""Obstacles that move, creatures as obstacles, and the contacts between them."""

import pickle

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

import undula
from undula import InputError, Moving
from undula.traffic.contacts import contacts
from undula.traffic.scenery import Scenery

SQUARE = {"points": [[1, -1, -1], [1, 1, -1], [1, 1, 1], [1, -1, 1]], "triangles": [[0, 1, 2], [0, 2, 3]]}
TRACK = [[0, 0, 0], [1, 0, 0]]


def matrices(rotations, shifts, scales=1):
    result = np.tile(np.eye(4), (len(shifts), 1, 1))
    result[:, :3, :3], result[:, :3, 3] = rotations.as_matrix() * scales, shifts
    return result


@pytest.mark.parametrize("scales", [1, [2, 0.5, 3], [-1, 1, 1]])
def test_a_carried_obstacle_turns_between_its_times_and_keeps_its_shape(scales):
    turns, shifts = (
        Rotation.from_rotvec([[0, 0, 0], [0, 1, 2], [1, -1, 1]]),
        np.array([[0, 0, 0], [1, 2, 3], [4, 0, 0]]),
    )
    moving = Moving(**SQUARE, transforms=matrices(turns, shifts, scales), times=[0.2, 0.5, 0.9])
    times = np.linspace(0, 1, 201)
    held = times.clip(0.2, 0.9)
    true = (np.array(SQUARE["points"]) * scales) @ Slerp(moving.times, turns)(held).as_matrix().swapaxes(1, 2)
    true += np.column_stack([np.interp(held, moving.times, each) for each in shifts.T])[:, None]
    assert np.allclose(moving._at(times), true)
    low, high = moving._box(times)
    assert (true >= low[:, None] - 1e-9).all()
    assert (true <= high[:, None] + 1e-9).all()
    assert (np.linalg.norm(np.diff(true, axis=0), axis=-1).max(axis=1) <= np.diff(moving._gone(times)) + 1e-9).all()


@pytest.mark.parametrize("growth", [1, 3])
def test_the_gap_to_a_surface_that_turns_and_grows(growth):
    turns = Rotation.from_rotvec([[0, 0, 0], [0, 0, np.pi / 2]])
    moving = Moving(**SQUARE, transforms=matrices(turns, np.zeros((2, 3)), np.reshape([1, growth], (2, 1, 1))))
    gaps, ways = Scenery(moving).nearest(np.array([[2.0, 2, 0], [50, 0, 0]]), 0.5, 5)
    assert gaps == pytest.approx([8**0.5 - (1 + growth) / 2, 5])
    assert ways[0] == pytest.approx([0.5**0.5, 0.5**0.5, 0])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"points": []}, "points: is empty"),
        ({"points": [1, 2, 3]}, "points: must be points"),
        ({"points": 3}, "points: must be points"),
        ({"points": "abc"}, "points: must be lists of numbers"),
        ({"points": [[0, 0, 0], [np.nan, 0, 0]]}, "entry 2 has nan"),
        ({"points": TRACK, "radius": -1}, "radius: must be"),
        ({"points": TRACK, "radius": [1, 2]}, "radius: has 2 values, but takes one, or 1"),
        ({"points": TRACK, "times": [0, 24]}, "times: must be shares of the whole, from 0 to 1, not 24"),
        ({"points": TRACK, "times": [0.5, 0.5]}, "times: must rise"),
        ({"points": TRACK, "times": [0, 0.5, 1]}, "times: has 3 values, but points has 2"),
        ({"points": TRACK, "transforms": np.eye(4)}, "4 × 4 matrix for each time"),
        ({"points": TRACK, "transforms": np.ones((2, 4, 4))}, "matrix 1 must end in the row"),
        ({"points": [TRACK] * 2, "transforms": [np.eye(4)] * 2}, "only once"),
        (SQUARE, "for each time, unless transforms"),
        ({"points": [TRACK] * 2, "triangles": [[0, 1, 2]]}, "from 0 to 1"),
        ({"points": [TRACK] * 2, "triangles": []}, "triangles: is empty"),
        ({**SQUARE, "transforms": [np.eye(4)], "radius": 1}, "radius: is only for balls"),
    ],
)
def test_bad_input_is_refused_with_its_cause(given, words):
    with pytest.raises(InputError, match=words):
        Moving(**given)


def test_a_problem_file_holds_what_moves():
    carried = Moving(**SQUARE, transforms=matrices(Rotation.random(3, 0), np.eye(3)), times=[0, 0.3, 1], name="door")
    given = [Moving([[0, 1], [2, 3]], 0.5), Moving([TRACK, TRACK[::-1]], [0.1, 0.2]), carried]
    problem = undula.Reach(np.linspace([0, 0], [-1, 0], 9), head=[2, 0], limits=undula.Limits(obstacles=given))
    for back in (undula.problem_from_json(undula.problem_to_json(problem)), pickle.loads(pickle.dumps(problem))):
        for one, other in zip(given, back.limits.obstacles, strict=True):
            assert (one.name, one.radius) == (other.name, other.radius)
            assert np.array_equal(one.triangles, other.triangles)
            assert np.allclose(one._at([0, 0.2, 0.7]), other._at([0, 0.2, 0.7]))


def test_contacts_are_those_that_trying_every_pair_finds():
    random, tracks = np.random.default_rng(0), []
    for count in [1, 2, 3, 4, 7, 10, 11, 5, 9, 28]:
        line = np.outer(np.arange(count) - count / 2, 0.15 * Rotation.random(random_state=count).apply([1, 0, 0]))
        tracks.append(line + random.uniform(-1.2, 1.2, (5, 1, 3)) + random.normal(0, 0.05, (5, count, 3)))
    bodies = [Moving(track, random.uniform(0.03, 0.15, track.shape[1])) for track in tracks]
    times = np.linspace(0, 1, 2001)
    weights = np.array([np.interp(times, np.linspace(0, 1, 5), row) for row in np.eye(5)]).T
    dense, true = [np.tensordot(weights, track, 1) for track in tracks], {}
    for one, other in zip(*np.triu_indices(len(bodies), 1), strict=True):
        apart = np.linalg.norm(dense[one][:, :, None] - dense[other][:, None], axis=-1)
        depths = (np.add.outer(bodies[one].radius, bodies[other].radius) - apart).max(axis=(1, 2))
        if depths.max() > 0:
            true[one, other] = (times[depths.argmax()], depths.max())
    found = contacts(bodies)
    assert 5 < len(true) < 40
    assert [each[:2] for each in found] == list(true)
    assert np.allclose([each[2:] for each in found], list(true.values()), atol=1e-3)


def test_a_fast_ball_does_not_tunnel_and_one_that_has_stopped_still_counts():
    bullet = Moving([[-100, 0, 0], [100, 0, 0]], 0.01, times=[0.5, 0.6])
    parked = Moving([[0, 9, 0], [0, 0, 0]], 0.02, times=[0, 0.1])
    assert contacts([bullet, Moving([[0, 0, 1]], 0.5), parked]) == [pytest.approx((0, 2, 0.55, 0.03))]
