"""Skeletons' solves and lifts, against a chain, a replay of their joints, and what was asked for."""

import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from multiprocessing import get_context

import numpy as np
import pytest
import trees
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from trees import X, Y, Z, joints, matrices, ray, ray_bones

import undula
from undula import Disc, Follow, Gait, Limits, Maneuver, Mark, Model, Pose, Reach, Skeleton, Timing
from undula.cli import main

RAY = ray()
AHEAD = Reach(RAY.rest, RAY.pose(0.6 * X), skeleton=RAY, steps=32)
PITCHING = {"joint": "hinge", "axis": Y}
FIXED = {"joint": "fixed"}


def solved(problem, **settings):
    motion = undula.solve(problem, **{"threads": 1, "effort": 0.5} | settings)
    assert motion.solved, motion.message
    return motion


def swum(problem, **settings):
    """A ray's motion, which must be where its joints alone take it."""
    motion = solved(problem, **settings)
    check_physical(motion)
    return motion


def check_physical(motion):
    position, root, energy = trees.replay(motion)
    travel = np.linalg.norm(motion.positions[-1] - motion.positions[0])
    assert np.linalg.norm(position - motion.positions[-1]) < 0.02 * max(travel, 0.5)
    assert np.degrees(Rotation.from_matrix(root.T @ matrices(motion.rotations[-1, 0])).magnitude()) < 2
    assert motion.energy == pytest.approx(energy, rel=0.03)


def check_at(motion, step, pose):
    assert_allclose(motion.positions[step], pose.position, atol=1e-6)
    assert_allclose(matrices(motion.rotations[step]), matrices(pose.rotations), atol=1e-6)


def ahead_with(**changes):
    return replace(AHEAD, skeleton=ray(**changes))


@cache
def ahead():
    return solved(AHEAD)


def test_a_reach_is_physical_and_has_its_ends_to_the_last_digit():
    start = RAY.pose((1, 2, 3), turn=(10, 0, 90), joints={"left": (5, 20, 0)})
    target = RAY.pose((1.05, 2.3, 2.95), turn=(0, 10, 100), joints={"fluke": (0, -20, 10)})
    motion = swum(Reach(start, target, skeleton=RAY))
    assert np.array_equal(motion.positions[[0, -1]], [start.position, target.position])
    assert np.array_equal(motion.rotations[0], start.rotations)
    assert np.array_equal(abs(motion.rotations[-1]), abs(target.rotations))
    assert np.linalg.norm(joints(RAY, motion.rotations), axis=-1).max() < 40.2


def test_a_body_at_its_target_stays_still():
    motion = solved(Reach(RAY.rest, Pose(RAY.rest.position, -RAY.rest.rotations), skeleton=RAY))
    assert motion.energy == pytest.approx(0, abs=1e-20)
    assert (motion.points == motion.points[0]).all()


def test_the_signs_of_quaternions_do_not_matter():
    signs = np.array([-1, 1, -1, -1, 1])[:, None]
    start, target = (
        Pose(pose.position, way * signs * pose.rotations) for way, pose in ((1, AHEAD.start), (-1, AHEAD.target))
    )
    assert solved(replace(AHEAD, start=start, target=target)).energy == pytest.approx(ahead().energy, rel=1e-6)


def test_a_chain_written_as_a_skeleton_has_the_chains_energy():
    points = np.outer([0, 0.2, 0.5, 0.75, 1], -X)
    model = Model(anisotropy=0.2, rigid=True, bend=1e-3, vertical_bend=3e-3, twist=1e-2, roll_drag=0.01)
    shift = np.array([0.2, 0.03, -0.03])
    chain = solved(Reach(points, points + shift, model=model, space="3d", steps=128), effort=1)
    skeleton = trees.chain(points, model)
    tree = solved(Reach(skeleton.rest, skeleton.pose(shift), skeleton=skeleton, steps=128), effort=1)
    assert tree.energy == pytest.approx(chain.energy, rel=0.005)
    assert tree.dissipation.inner.mean() == pytest.approx(chain.dissipation.inner.mean(), rel=0.02)


@pytest.mark.parametrize("scale", [1e-3, 50])
def test_a_scene_may_be_moved_turned_and_scaled(scale):
    turn, shift = Rotation.from_rotvec([1, 2, -0.5]).as_matrix(), scale * np.array([30.0, -4, 7])
    skeleton = Skeleton(trees.moved(ray_bones(), turn, scale, shift), forward=turn @ X, back=turn @ Z)
    target = skeleton.pose(scale * turn @ AHEAD.target.position + shift)
    motion = solved(Reach(skeleton.rest, target, skeleton=skeleton, up=turn @ Z, steps=32))
    assert motion.energy == pytest.approx(scale**2 * ahead().energy, rel=1e-3)


def test_any_bone_may_be_the_root():
    body, tail, *rest = ray_bones()
    neck = trees.tensor(tail.head, *trees.PLATES[0])
    bones = [
        replace(tail, parent=None, mirror=0),
        replace(body, parent=0, head=tail.head, tail=body.head, drag=neck, mirror=1),
    ]
    bones += [replace(bone, parent=1 - bone.parent) for bone in rest]
    skeleton, order = Skeleton(bones, forward=X), [1, 0, 2, 3, 4]
    guess = replace(ahead(), skeleton=skeleton, positions=ahead().points[:, 1], rotations=ahead().rotations[:, order])
    shift = AHEAD.target.position - AHEAD.start.position
    problem = Reach(skeleton.rest, skeleton.pose(tail.head + shift), skeleton=skeleton, steps=32)
    assert solved(problem, guess=guess, effort=0).energy == pytest.approx(ahead().energy, rel=0.005)


@pytest.mark.parametrize(
    ("left", "axis"),
    [
        ({"joint": "hinge", "axis": (2, 1, 0)}, (2, 1, 0)),
        ({"limits": [None, (0, 0), (0, 0)]}, Y),
        ({"limits": [(0, 0), (0, 0), None]}, Z),
    ],
    ids=["hinge", "twist only", "sideways only"],
)
def test_hinges_and_fixed_bones_are_exact(left, axis):
    motion = swum(ahead_with(tail=PITCHING, right=FIXED, left=left))
    angles = joints(motion.skeleton, motion.poses_at(np.linspace(0, 1, 77))[1])
    assert np.abs([np.cross(angles[:, 1], Y), np.cross(angles[:, 3], axis), angles[:, 4]]).max() < 1e-8
    assert np.abs(angles[:, [1, 3]]).max(axis=(0, 2)).min() > 1


def test_limits_hold_for_each_axis_and_each_way():
    limits = np.array([(-3, 12), (-15, 0), (0, 0)])
    motion = swum(ahead_with(tail=PITCHING | {"limits": (0, 20)}, left={"axes": [Y, -X, Z], "limits": limits}))
    angles = joints(motion.skeleton, motion.rotations)
    assert angles[:, 1, 1].min() > -0.25
    assert 15 < angles[:, 1, 1].max() < 20.25
    own = angles[:, 3] @ np.c_[Y, -X, Z]
    assert (own > limits[:, 0] - 0.6).all()
    assert (own < limits[:, 1] + 0.6).all()
    assert np.ptp(own, axis=0)[:2].min() > 10


@pytest.mark.parametrize("axis", [0, 1])
def test_a_stiff_axis_turns_less(axis):
    bend = 1e-4 + np.eye(3)[axis]
    motion = solved(ahead_with(left={"bend": bend}))
    swings = np.ptp(joints(RAY, motion.rotations)[:, 3] @ np.c_[Y, X], axis=0)
    assert swings[axis] < 0.1 * swings[1 - axis]


def test_key_poses_are_passed_at_their_times():
    key = RAY.pose(0.45 * X, turn=(10, 0, 0), joints={"left": (0, 25, 0)})
    timing = Timing(ease_in=0.2)
    motion = swum(Reach(RAY.rest, RAY.pose(0.6 * X), via=[key, key], times=[0.3, 0.5], timing=timing, skeleton=RAY))
    check_at(motion, motion.keys[0], key)
    assert_allclose(motion.resample(11)[3:6], [motion.points[motion.keys[0]]] * 3, atol=1e-6)


def test_the_nose_reaches_a_point_and_passes_a_mark_on_time():
    goal, timing = np.array([0.9, 0.1, -0.1]), Timing(marks=[Mark(point=(0.6, 0.03, -0.03), time=0.8)])
    motion = swum(Reach(RAY.rest, head=goal, skeleton=RAY, timing=timing))
    assert_allclose(motion.points[-1, 0], goal, atol=1e-6)
    assert motion.resample(11)[8, 0, 0] == pytest.approx(0.6, abs=0.06)


def test_the_balls_keep_off_an_obstacle():
    rock = trees.ball_centres(ahead())[:, 3, 2]
    rock = rock[np.abs(rock[:, 2]).argmax()]
    motion = swum(replace(AHEAD, limits=Limits(obstacles=[Disc(rock, 0.02)])))
    assert np.linalg.norm(trees.ball_centres(motion) - rock, axis=-1).min() > 0.07 - 0.002


def test_a_solid_body_keeps_its_fins_apart():
    def gaps(motion):
        centres = trees.ball_centres(motion)
        return np.linalg.norm(centres[:, 3, 0] - centres[:, 4, 0], axis=1)

    wide = {name: {"range": 120, "balls": [[0.1, y, 0, 0.08]] * 3} for name, y in (("left", 0.4), ("right", -0.4))}
    skeleton = ray(**wide)
    # Raised over the back, the two fins swap front and rear, and the direct way is through each other.
    shapes = [skeleton.pose(joints=dict.fromkeys(wide, (0, -100, way))) for way in np.linspace(35, -35, 17)]
    direct = undula.lift(shapes, skeleton=skeleton)
    problem = Reach(shapes[0], Pose(direct.positions[-1], direct.rotations[-1]), skeleton=skeleton)
    assert gaps(solved(problem)).min() < 0.12
    assert gaps(solved(replace(problem, limits=Limits(solid=True)))).min() > 0.16 - 1e-3


def test_a_joint_without_a_range_stays_short_of_half_a_turn():
    skeleton = ray(**{bone.name: {"range": None, "bend": 0} for bone in RAY.bones})
    motion = swum(Reach(skeleton.rest, skeleton.pose(X), skeleton=skeleton))
    assert 120 < np.linalg.norm(joints(skeleton, motion.rotations), axis=-1).max() < 170.5


def test_a_gait_repeats():
    motion = swum(Gait(RAY.rest, 0.15 * X, 10, skeleton=RAY))
    first, last = motion.positions[[0, -1]] - RAY.rest.position
    assert_allclose(last, Rotation.from_rotvec(10 * Z, degrees=True).apply(first) + 0.15 * X, atol=1e-6)
    turns = matrices(motion.rotations[-1]) @ matrices(motion.rotations[0]).swapaxes(1, 2)
    assert_allclose(Rotation.from_matrix(turns).as_rotvec(degrees=True), [10 * Z] * 5, atol=1e-4)
    check_physical(motion.repeat(3))


def test_a_gait_without_a_move_goes_the_way_that_it_faces():
    motion = swum(Gait(RAY.pose(turn=90 * Z), skeleton=RAY))
    stride = motion.positions[-1] - motion.positions[0]
    assert stride[1] > 0.05
    assert_allclose(stride[::2], 0, atol=1e-6)


def test_a_maneuver_turns_the_root():
    motion = swum(Maneuver(RAY.rest, 0.1 * X, 20, axis=Y, skeleton=RAY))
    check_at(motion, 0, RAY.rest)
    assert_allclose(motion.positions[-1], RAY.rest.position + 0.1 * X, atol=1e-6)
    assert_allclose(Rotation.from_matrix(matrices(motion.rotations[-1, 0])).as_rotvec(degrees=True), 20 * Y, atol=1e-4)


def test_the_nose_follows_a_path_that_turns_and_dives():
    path = np.array([(0, 0, 0), (1.3, 0, 0), (2.2, 0.4, -0.3)])
    motion = swum(Follow(path, 0.2, skeleton=RAY, model=Model(symmetry="together", upright=0.5)))
    dense = np.concatenate([np.linspace(*ends, 300) for ends in (path[:2], path[1:])])
    assert np.linalg.norm(motion.points[:, :1] - dense, axis=-1).min(axis=1).max() < 0.2
    assert np.linalg.norm(motion.points[-1, 0] - path[-1]) < 0.2


def test_a_guess_spares_the_search():
    again = solved(replace(AHEAD, target=RAY.pose(0.62 * X)), guess=ahead(), effort=0)
    assert again.iterations < ahead().iterations / 2
    assert again.energy == pytest.approx(ahead().energy * (0.32 / 0.3) ** 2, rel=0.1)


def test_progress_rises_and_a_solve_can_be_stopped():
    shares, cancel = [], threading.Event()
    solved(AHEAD, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    far = Reach(RAY.rest, RAY.pose(6 * X), skeleton=RAY)
    for motion in (undula.solve(far, progress=lambda _: cancel.set(), cancel=cancel), undula.solve(far, time_limit=0)):
        assert not motion.solved
        assert motion.rotations.shape[1:] == (5, 4)


def test_a_lift_goes_where_the_joints_take_it_even_past_their_limits():
    skeleton = ray(tail=PITCHING | {"range": 5}, left=FIXED)
    waves = 25 * np.exp(2j * np.pi * np.linspace(0, 1, 65))
    poses = [
        RAY.pose(
            Y,
            turn=30 * Z,
            joints={"tail": (0, w.real, w.imag / 3), "fluke": (0, w.imag, 0), "left": (w.real, w.imag, 0)},
        )
        for w in waves
    ]
    motion = undula.lift(poses, skeleton=skeleton)
    check_at(motion, 0, poses[0])
    check_physical(motion)
    assert_allclose(joints(RAY, motion.rotations), joints(RAY, [pose.rotations for pose in poses]), atol=1e-6)
    assert np.linalg.norm(motion.positions[-1] - Y) > 0.05
    assert "further than its joint allows" in motion.notes[0]


def test_a_scallop_gets_nowhere():
    scallop = ray(tail=PITCHING, fluke=FIXED, left=FIXED, right=FIXED)
    angles = np.r_[np.linspace(0, 40, 21), np.linspace(40, 0, 61)[1:]]  # it shuts fast and opens slowly
    motion = undula.lift([scallop.pose(joints={"tail": angle}) for angle in angles], skeleton=scallop)
    gone = np.linalg.norm(motion.positions - motion.positions[0], axis=1)
    assert gone[-1] < 1e-3 * gone.max()


def test_trust_constr_agrees():
    skeleton = ray(tail=PITCHING, fluke=PITCHING, right=FIXED)
    problem = Reach(skeleton.rest, skeleton.pose(0.38 * X), skeleton=skeleton, steps=12)
    motion = solved(problem)
    nearby = solved(replace(problem, target=skeleton.pose(0.39 * X)), guess=motion, effort=0)
    assert solved(problem, solver="trust-constr", guess=nearby).energy == pytest.approx(motion.energy, rel=1e-3)


@pytest.mark.slow
def test_another_process_solves_a_skeleton():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        (motion,) = undula.solve_many([AHEAD], executor=pool, effort=0.5)
    assert motion.energy == pytest.approx(ahead().energy, rel=1e-6)


@pytest.mark.slow
def test_the_manta_swims_forward_and_passes_the_independent_check(shared, tmp_path):
    case, output = shared / "cases" / "skeletons" / "manta-swims.json", tmp_path / "motion.json"
    skeleton = undula.load_problem(case).skeleton
    assert_allclose([skeleton.forward, skeleton.back], [-Y, Z], atol=0.03)
    assert main(["solve", str(case), "-o", str(output)]) == 0
    subprocess.run([sys.executable, shared / "check_skeleton.py", case, output], check=True)
