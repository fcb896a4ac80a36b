"""What passes over work, against doing all of it: the limits' searches, the lift and the frames of poses."""

import numpy as np
import pytest
from samples import BODIES, IN_SPACE, material, pose, uneven, wobble

from undula import _native
from undula.engine.body import body_of
from undula.geometry import polyline, quaternions

MARGIN = 0.02
PENALTY = _native.Penalty(3.0, MARGIN)


def cost_of(excesses):
    return MARGIN * ((1 + excesses / MARGIN).clip(0) ** 3).sum()


def tangled(scheme, bend):
    """A body, poses that stretch and curl, samples on it, and their points in all poses but the first."""
    start, made_of = uneven(scheme, "some", edges=23)
    body, random = body_of(start, made_of), np.random.default_rng(8)
    moves = random.normal(0, 0.2, (40, body.size))
    moves[:, body.angles] = random.normal(0, bend, (40, body.axes, body.edges)).cumsum(axis=-1).reshape(40, -1)
    motion = body.moved(np.tile(body.coordinates(start), (40, 1)), moves)
    edges, offsets = np.repeat(np.arange(body.edges), 4), np.tile([-0.5, -0.25, 0, 0.5], body.edges)
    places = body.places[edges] + offsets * body.shares[edges]
    corners = body.positions(motion[1:])
    points = corners[:, edges] + (offsets[:, None] + 0.5) * np.diff(corners, axis=1)[:, edges]
    return (
        body,
        motion,
        np.c_[edges, offsets, places, 0.01 + 0.02 * np.sin(np.pi * places), 0 * edges, 0 * edges],
        points,
    )


@pytest.mark.parametrize("scheme", ["segment", "segment in space"])
@pytest.mark.parametrize("bend", [0.1, 0.5, 1.5])
def test_self_contact_finds_every_pair(scheme, bend):
    body, motion, samples, points = tangled(scheme, bend)
    radii = samples[:, 3] + samples[:, 3, None]
    overlaps = radii - np.linalg.norm(points[:, None] - points[:, :, None], axis=-1)
    expected = cost_of(overlaps[:, samples[:, 2] - samples[:, 2, None] > 2 * radii])
    found = body.native.self_contact(PENALTY, samples).evaluate(body.native, motion)[0]
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("scheme", ["segment", "segment in space"])
@pytest.mark.parametrize("corners", [1, 4, 300])
def test_distances_find_the_nearest_part_of_a_tangled_line(scheme, corners):
    body, motion, samples, points = tangled(scheme, 0.3)
    line = np.random.default_rng(9).normal(0, 0.03, (corners, body.dimensions)).cumsum(axis=0)
    distances = np.array([polyline.distances(each, line) for each in points])
    native, whole = body.native, np.tile([-1.0, 99], (len(motion), 1))
    for cost, excesses in (
        (native.avoidance(PENALTY, samples, [(line, 0.1)], []), 0.1 + samples[:, 3] - distances),
        (native.corridor(PENALTY, samples, line, 0.15, whole), distances - 0.15),
    ):
        assert cost.evaluate(native, motion) == pytest.approx((cost_of(excesses), excesses.max()), rel=1e-11)


@pytest.mark.parametrize(("scheme", "rigid"), BODIES + IN_SPACE)
def test_a_lift_keeps_the_shapes_and_balances_each_step(scheme, rigid):
    body, shapes = wobble(scheme, rigid, steps=9)
    motion = body.native.lifted(shapes)[0]
    np.testing.assert_array_equal(motion[0], shapes[0])
    np.testing.assert_allclose(body.carried(motion, motion, shapes), shapes, atol=1e-13)
    assert np.abs(body.rates(motion).wrenches).max() < 1e-12


def test_a_lone_edge_that_spins_freely_is_lifted():
    body = body_of(pose([0.3]), material(1, rigid=False, scheme="paper"))
    motion = body.native.lifted(np.array([[0.3, 0, 0, 0], [0.9, 0.2, 1, 2]]))[0]
    np.testing.assert_allclose(motion[1], [0.3, 0.2, 0, 0], atol=1e-13)


def test_joints_of_any_angle_have_their_rotation_vectors():
    start, made_of = uneven("segment in space", "all", edges=2)
    body = body_of(start, made_of)
    moves = np.zeros((200, body.size))
    moves[:, 5] = np.linspace(-6, 6, 200)
    motion = body.moved(np.tile(body.coordinates(start), (200, 1)), moves)
    expected = 199**2 * 2 * made_of.bend * np.diff(body.bends(motion)[:, 2, 0]) ** 2
    np.testing.assert_allclose(body.rates(motion).inner[10:-10], expected[10:-10], rtol=1e-12)


def test_frames_come_back_from_their_axes():
    turns = quaternions.unit(np.r_[np.random.default_rng(10).normal(size=(200, 4)), np.eye(4)])
    turns *= np.where(turns[:, :1] < 0, -1, 1)
    tangents, normals = quaternions.axis(turns, 0), quaternions.axis(turns, 2)
    found = _native.frames(tangents[None], 3 * normals[None] + tangents)[0]
    np.testing.assert_allclose(found * np.sign((found * turns).sum(axis=1, keepdims=True)), turns, atol=1e-14)
    assert (found[1:] * found[:-1]).sum(axis=1).min() >= 0
    for lost in (0 * normals, tangents, 0.3 * tangents):
        np.testing.assert_allclose(quaternions.axis(_native.frames(tangents, lost), 0), tangents, atol=1e-14)


@pytest.mark.parametrize("shape", [(1, 2), (5, 3), (4, 7, 2), (2, 3, 6, 3), (3, 5, 4), (0, 5, 3)])
def test_the_measures_of_chains_are_numpys(shape):
    random = np.random.default_rng(11)
    points = random.normal(size=(*shape, 2))[..., 0]  # strided
    lengths = np.linalg.norm(np.diff(points, axis=-2), axis=-1)
    np.testing.assert_allclose(polyline.edge_lengths(points), lengths, atol=1e-14)
    np.testing.assert_allclose(quaternions.unit(points), points / np.linalg.norm(points, axis=-1)[..., None])
    matrix, shifts = random.normal(size=(shape[-1], 3)), random.normal(size=(*shape[:-2], 3))
    expected = points @ matrix + shifts[..., None, :]
    np.testing.assert_allclose(polyline.mapped(points, matrix, shifts), expected, atol=1e-14)
    if shape[-2] > 1:
        moments = (lengths[..., None] * (points[..., 1:, :] + points[..., :-1, :])).sum(axis=-2) / 2
        np.testing.assert_allclose(polyline.centre(points), moments / lengths.sum(axis=-1)[..., None], atol=1e-14)


@pytest.mark.parametrize(("scheme", "rigid"), BODIES + IN_SPACE)
def test_coordinates_run_on_while_a_body_spins_and_folds_its_joints_past_half_a_turn(scheme, rigid):
    start, made_of = uneven(scheme, rigid)
    body = body_of(start, made_of)
    move, motion = np.zeros((1, body.size)), [body.coordinates(start)]
    move[0, body.angles][-body.edges :] = 0.3 + 0.1 * (np.arange(body.edges) % 2)
    for _ in range(50):
        motion.append(body.moved(motion[-1][None], move)[0])
    np.testing.assert_allclose(body.coordinates(body.poses(np.array(motion))), motion, atol=1e-12)
