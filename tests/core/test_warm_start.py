"""Solving again from the last motion."""

from dataclasses import replace

import numpy as np
import pytest
from arrival import assert_answers
from bodies import shifted
from trips import TRIPS, found

from undula import solve


def nudged(problem, by=0.02):
    if problem.kind == "reach":
        return replace(problem, target=shifted(problem.target, 0, by))
    return replace(problem, move=shifted(problem.move, 0, by))


def apart(one, other):
    return np.abs(one.resample(50) - other.resample(50)).max()


@pytest.mark.parametrize("name", ["reach", "gait", "maneuver", "open steps", "long", "dense"])
def test_a_small_edit_changes_the_motion_little_and_needs_no_search(name):
    problem, before = nudged(TRIPS[name]), found(name)
    after = solve(problem, guess=before)
    assert_answers(after, problem)
    assert apart(after, before) < 0.1
    assert after.iterations < before.iterations / 10
    assert after.alternatives == ()
    assert after.notes == before.notes


@pytest.mark.parametrize("name", ["reach", "gait", "maneuver"])
def test_each_alternative_keeps_to_its_own_branch(name):
    branches = [found(name), *found(name).alternatives]
    assert len(branches) > 1
    problem = nudged(TRIPS[name], 0.005)
    for branch in branches:
        after = solve(problem, guess=branch)
        assert_answers(after, problem)
        assert min(branches, key=lambda other: apart(after, other)) is branch
        assert apart(after, branch) < 0.05


def test_dragging_the_target_there_and_back_returns_to_the_same_motion():
    motion = before = found("reach").alternatives[0]
    for by in (0.02, 0.04, 0.06, 0.04, 0.02, 0):
        motion = solve(nudged(TRIPS["reach"], by), guess=motion)
    assert motion.energy == pytest.approx(before.energy, rel=1e-8)
    assert apart(motion, before) < 1e-4


def test_an_open_stride_follows_a_change_of_the_model():
    problem = replace(TRIPS["open stride"], model=replace(TRIPS["open stride"].model, anisotropy=0.12))
    warm = solve(problem, guess=found("open stride"))
    assert_answers(warm, problem)
    assert warm.cost_per_distance == pytest.approx(solve(problem).cost_per_distance, rel=1e-4)


def test_a_guess_that_leads_nowhere_falls_back_on_the_search():
    # A straight body that lies still has no way to begin moving along itself.
    problem = TRIPS["long"]
    still = solve(replace(problem, target=problem.start))
    motion = solve(problem, guess=still)
    assert motion.energy == found("long").energy
    assert "afresh" in motion.notes[0]
