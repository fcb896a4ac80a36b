"""A skeleton's own strokes, and the wishes that give them a look."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import trees
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from trees import X, Y, joints, matrices, ray

import undula
from undula import Follow, Gait, InputError, Model, Pose, Reach
from undula.engine.program.contacts import pairs_of
from undula.engine.program.small_strokes import small_strokes
from undula.staging.to_task import stage_problem

RAY = ray()
LEFT, RIGHT = 3, 4
MIRRORED = np.array([-1, 1, -1])  # a rotation vector, across the plane y = 0
LOOK = Model(symmetry="together", neutral=0.5, upright=0.5, steady_head=0.5)


def solved(problem):
    motion = undula.solve(problem, threads=1)
    assert motion.solved, motion.message
    return motion


@cache
def gait(skeleton=RAY, **look):
    return solved(Gait(skeleton.rest, skeleton=skeleton, model=replace(LOOK, **look), steps=24))


def bend(degrees, length=3.0):
    """A path that runs straight for one length, and then turns left."""
    angles = np.radians(degrees) * np.linspace(-1 / length, 1, 60).clip(0)
    return np.cumsum(np.c_[np.cos(angles), np.sin(angles), 0 * angles], axis=0) * (length + 1) / 60


def swings(motion):
    return np.ptp(joints(motion.skeleton, motion.rotations), axis=0) / 2


def beats_in(motion):
    angles = joints(motion.skeleton, motion.rotations).reshape(motion.steps + 1, -1)
    changes = np.diff(angles[:, np.abs(np.diff(angles, axis=0)).sum(axis=0).argmax()])
    return (changes[1:] * changes[:-1] < 0).sum() / 2


def tree_of(skeleton):
    return stage_problem(Gait(skeleton.rest, skeleton=skeleton))[0].material.tree


def replayed(angles):
    """The travel and the energy of a ray whose joints go through these rotation vectors, in the scene's axes."""
    relative = Rotation.from_rotvec(angles.reshape(-1, 3))
    turns = [relative[bone :: len(RAY.bones)] for bone in range(len(RAY.bones))]
    for index, bone in enumerate(RAY.bones[1:], 1):
        turns[index] = turns[bone.parent] * turns[index]
    rotations = np.roll(np.stack([each.as_quat() for each in turns], axis=1), 1, axis=-1)
    position, _, energy = trees.replay(trees.motion_of(RAY, [Pose(RAY.rest.position, each) for each in rotations]))
    return position - RAY.rest.position, energy


def test_the_first_stroke_comes_from_the_body_and_beats_any_by_chance():
    small = small_strokes(tree_of(RAY), None)
    shapes = small.forward.at(np.linspace(0, 1, 17))[:, 2:]
    poses = small.body.poses(small.body.assembled(np.zeros(3), np.eye(4)[0], shapes))
    own = np.radians(joints(RAY, poses[..., 3:])) * [-1, -1, 1]  # the engine's body faces -x
    travel, energy = replayed(own)
    assert np.linalg.norm(travel) == pytest.approx(small.forward.stride * RAY.length, rel=0.02)

    rng, waves = np.random.default_rng(0), np.exp(2j * np.pi * np.linspace(0, 1, 17))
    travel, energy = replayed(0.1 * own)
    for _ in range(20):
        stroke = np.multiply.outer(waves, rng.normal(size=(5, 3)) + 1j * rng.normal(size=(5, 3))).real
        stroke[:, 0] = 0
        other, cost = replayed(0.02 * stroke)
        assert abs(other[0]) / cost < travel[0] / energy


def test_fins_beat_together():
    angles = joints(RAY, gait().rotations)
    assert swings(gait())[LEFT].max() > 10
    assert_allclose(angles[:, LEFT], MIRRORED * angles[:, RIGHT], atol=0.1)


def test_fins_beat_in_alternation():
    motion = gait(symmetry="alternating")
    angles = joints(RAY, motion.rotations[:-1])
    assert swings(motion)[LEFT].max() > 10
    assert_allclose(angles[:, LEFT], MIRRORED * np.roll(angles[:, RIGHT], 12, axis=0), atol=1)


def test_either_symmetry_is_the_cheaper_one():
    costs = [
        np.sqrt(1 + each.style_cost / each.energy) * each.cost_per_distance
        for each in (gait(), gait(symmetry="alternating"))
    ]
    cheaper = gait() if costs[0] < costs[1] else gait(symmetry="alternating")
    assert_allclose(gait(symmetry="either").rotations, cheaper.rotations, atol=1e-9)


def test_the_wish_for_the_neutral_pose_sets_the_size_of_the_stroke():
    sizes = [np.linalg.norm(swings(gait(neutral=wish)), axis=1).mean() for wish in (0.2, 0.6, 1)]
    assert sizes[0] > 1.1 * sizes[1] > 1.21 * sizes[2]


def test_a_steady_root_swings_less():
    def pitching(motion):
        return np.ptp(matrices(motion.rotations[:, 0])[:, 2, 0])

    assert pitching(gait(steady_head=1)) < 0.7 * pitching(gait(steady_head=0))


def test_an_upright_body_rights_itself():
    start = RAY.pose(RAY.rest.position, turn=(50, 0, 0))

    def lean(upright):
        motion = solved(Reach(start, head=4 * X, skeleton=RAY, model=replace(LOOK, upright=upright)))
        return abs(np.degrees(np.arcsin(matrices(motion.rotations[-1, 0])[2, 1])))

    assert lean(1) < 5 < 30 < lean(0)


@pytest.mark.parametrize("beats", [5, 8])
def test_strokes_per_length_are_kept(beats):
    motion = solved(Reach(RAY.rest, head=3.3 * X, skeleton=RAY, model=replace(LOOK, beats=beats)))
    assert beats_in(motion) / 3 * RAY.length == pytest.approx(beats, rel=0.15)
    assert not motion.notes


def test_strokes_longer_than_the_ranges_allow_are_noted():
    (note,) = gait(beats=0.5).notes
    assert note.startswith("Beats gave way to the joints' ranges")


def test_steering_departs_from_the_symmetry_and_the_stroke_goes_on():
    motion = solved(Follow(bend(120), 0.2, skeleton=RAY, model=LOOK))
    angles = joints(RAY, motion.rotations)[motion.steps // 3 :]
    lopsided = angles[:, LEFT] - MIRRORED * angles[:, RIGHT]
    assert np.abs(lopsided).max() > 2
    assert (
        np.corrcoef(np.diff(angles[:, LEFT], axis=0).ravel(), np.diff(MIRRORED * angles[:, RIGHT], axis=0).ravel())[
            0, 1
        ]
        > 0.9
    )
    assert np.linalg.norm(trees.replay(motion, 4)[0] - motion.positions[-1]) < 0.1


def test_fins_that_only_steer_are_still_in_the_stroke_and_move_in_a_dive():
    steering = ray(left={"steers": True}, right={"steers": True})
    beating = swings(gait(steering))
    assert beating[[LEFT, RIGHT]].max() < 0.1 * beating.max()
    dive = solved(Follow(bend(-60)[:, [0, 2, 1]], 0.2, skeleton=steering, model=LOOK))
    assert np.abs(joints(steering, dive.rotations)[:, LEFT]).max() > 3


def test_a_loop_closes_in_shape_and_in_place():
    angles = np.linspace(0, 2 * np.pi, 50)
    motion = solved(Follow(1.2 * np.c_[np.cos(angles), np.sin(angles), 0 * angles], 0.25, skeleton=RAY, model=LOOK))
    assert motion.periodic
    assert_allclose(motion.points[-1], motion.points[0], atol=1e-6)


def test_a_near_goal_is_sculled_to_without_a_loop():
    motion = solved(Reach(RAY.rest, RAY.pose(RAY.rest.position + 0.2 * X + 0.05 * Y), skeleton=RAY, model=LOOK))
    assert np.linalg.norm(motion.positions - motion.positions[0], axis=1).max() < 0.3


def test_a_long_trip_takes_no_more_passes_than_a_short_one():
    short, long = (solved(Reach(RAY.rest, head=far * X, skeleton=RAY, model=LOOK)) for far in (5, 25))
    assert long.steps > 1000
    assert long.iterations < 2 * short.iterations + 10
    assert long.cost_per_distance == pytest.approx(short.cost_per_distance, rel=0.1)


def test_a_body_that_can_hardly_move_its_joints_is_refused():
    stiff = ray(**{name: {"range": 0.5} for name, *_ in trees.RAY[1:]})
    with pytest.raises(InputError, match="can hardly swim"):
        undula.solve(Follow(bend(0), 0.2, skeleton=stiff, model=LOOK))


def test_balls_that_are_not_watched_cannot_meet():
    limp = ray(**{name: {"range": 70} for name, *_ in trees.RAY[1:]})
    tree, rng = tree_of(limp), np.random.default_rng(0)
    turns = Rotation.random(4000, random_state=rng).as_rotvec()
    turns = (np.radians(70) * turns / np.linalg.norm(turns, axis=1, keepdims=True)).reshape(-1, 4, 3)
    poses = [
        limp.pose(joints={bone.name: np.degrees(turn) * 0.999 for bone, turn in zip(limp.bones[1:], row, strict=True)})
        for row in turns
    ]
    centres = trees.ball_centres(trees.motion_of(limp, poses)).reshape(len(poses), -1, 3)
    nearest = np.linalg.norm(centres[:, :, None] - centres[:, None], axis=-1).min(axis=0)
    meeting = {(a, b) for a, b in zip(*np.nonzero(nearest < 0.1), strict=True) if a // 3 < b // 3}
    neighbours = {(a, b) for a, b in meeting if limp.bones[b // 3].parent == a // 3}
    watched = {(int(a), int(b)) for a, b, _ in pairs_of(tree)}
    assert meeting - neighbours
    assert meeting - neighbours <= watched
    assert len(watched) < 80  # of 90
