"""Key poses on the way, and an end that is free but for the head."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from arrival import assert_answers
from bodies import shifted, straight, wave
from resistive import assert_physical
from watching import assert_within_limits

from undula import Limits, Model, Reach, Timing, solve

MODEL = Model(rigid=True, bend=1e-3)
POSES = [wave(9), shifted(straight(9), 0.5, 0.1), shifted(wave(9, phase=2), 0.9, 0.4), shifted(wave(9), 1.6, 0.4)]
TRIP = Reach(POSES[0], POSES[-1], via=POSES[1:-1], model=MODEL)


@cache
def found():
    return solve(TRIP, effort=0.5)


def jolt(before, key, after):
    """The jump in velocity, over the mean speed."""
    arriving, leaving = key - before, after - key
    return 2 * np.linalg.norm(leaving - arriving) / (np.linalg.norm(leaving) + np.linalg.norm(arriving))


def test_key_poses_are_hit_exactly():
    assert_answers(found(), TRIP)
    np.testing.assert_allclose(found().points[list(found().keys)], POSES[1:-1], atol=1e-9)


def test_there_is_no_jolt_at_a_key_as_between_legs_solved_apart():
    legs = [solve(Reach(*ends, model=MODEL), effort=0.5) for ends in pairwise(POSES)]
    for key, (before, after) in zip(found().keys, pairwise(legs), strict=True):
        # Each leg takes a time in proportion to its length, as is cheapest.
        early, late = (0.002 / np.sqrt(leg.energy) for leg in (before, after))
        apart = jolt(before.at(1 - early), after.at(0), after.at(late))
        assert jolt(*found().points[key - 1 : key + 2]) < apart / 3


def test_key_poses_come_at_their_times():
    motion = solve(replace(TRIP, times=(0.2, 0.75)), guess=found())
    assert motion.solved
    np.testing.assert_allclose(motion.resample(101)[[0, 20, 75, 100]], POSES, atol=1e-9)


def test_key_poses_are_retimed_without_a_solve_and_keep_their_times_under_a_timing():
    timing = Timing(ease_in=0.2, ease_out=0.1, pauses=[(0.55, 0.6)])
    motion = found().retimed(timing, times=(0.4, 0.8))
    np.testing.assert_allclose(motion.resample(101)[[0, 40, 80, 100]], POSES, atol=1e-9)
    assert (np.diff(motion.frame_times(500)) >= 0).all()


def test_limits_hold_through_key_poses():
    problem = replace(TRIP, limits=Limits(head_first=True, radius=0.03, max_curvature=9))
    motion = solve(problem, effort=0.5)
    assert_answers(motion, problem)
    assert_within_limits(motion, problem)
    np.testing.assert_allclose(motion.points[list(motion.keys)], POSES[1:-1], atol=1e-9)


@pytest.mark.parametrize("via", [[], POSES[1:2]])
def test_getting_the_head_there_is_cheaper_than_a_whole_pose(via):
    problem = Reach(POSES[0], head=POSES[2][0], via=via, model=MODEL)
    motion = solve(problem, effort=0.5)
    assert_physical(motion, problem.start, MODEL)
    np.testing.assert_allclose(motion.points[-1, 0], POSES[2][0], atol=1e-6)
    assert motion.energy < solve(Reach(POSES[0], POSES[2], via=via, model=MODEL), effort=0.5).energy


@pytest.mark.parametrize("held", ["start", "middle", "target"])
def test_a_pose_given_twice_is_held_between_its_times(held):
    poses = {"start": wave(7), "middle": shifted(wave(7, phase=1), 0.3), "target": shifted(wave(7, phase=2), 0.6)}
    via, begin, end = {
        "start": ([poses["start"], poses["middle"]], 0, 0.25),
        "middle": ([poses["middle"], poses["middle"]], 0.25, 0.75),
        "target": ([poses["middle"], poses["target"]], 0.75, 1),
    }[held]
    problem = Reach(poses["start"], poses["target"], via=via, times=[0.25, 0.75], model=Model(rigid=True))
    motion = solve(problem, effort=0.3)
    assert motion.solved
    frames = motion.resample(101)[round(100 * begin) : round(100 * end) + 1, :, :2]
    assert np.abs(frames - np.asarray(poses[held])[:, :2]).max() < 1e-9


def test_key_poses_that_go_nowhere_stand_still():
    motion = solve(Reach(wave(7), wave(7), via=[wave(7)], times=[0.5]))
    assert motion.solved
    assert motion.energy == 0


def test_a_last_key_whose_head_is_the_goal_is_still_hit():
    key = shifted(wave(7, phase=2), 0.4, 0.1)
    motion = solve(Reach(wave(7), head=key[0], via=[key], model=Model(rigid=True)), effort=0.3)
    np.testing.assert_allclose(motion.points[motion.keys[0], :, :2], key[:, :2], atol=1e-9)


def test_a_guess_may_have_fewer_steps_than_there_are_keys():
    poses = [shifted(wave(7, phase=phase), 0.1 * phase) for phase in range(5)]
    still = solve(Reach(poses[0], poses[0]))
    assert solve(Reach(poses[0], poses[4], via=poses[1:4], model=Model(rigid=True)), guess=still, effort=0.2).solved


def test_a_key_pose_close_to_the_start_is_passed_halfway():
    start, step = np.linspace([0, 0, 0], [-1, 0, 0], 5), np.array([0.04, 0, 0])
    problem = Reach(start, start + 2 * step, via=[start + step], model=Model(rigid=True, bend=1e-3))
    motion = solve(problem, effort=0.2)
    assert motion.solved, motion.message
    assert motion.keys[0] / motion.steps == pytest.approx(0.5, abs=0.05)  # the two legs are alike
    np.testing.assert_allclose(motion.points[motion.keys[0]], start + step, atol=1e-8)
