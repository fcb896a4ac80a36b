"""The search: its answer, its runners-up and the trips that it finds with no guess."""

import os
import subprocess
import sys
from dataclasses import asdict, replace
from itertools import combinations

import numpy as np
import pytest
from arrival import assert_answers, travel
from bodies import shifted, straight, wave
from numpy.testing import assert_equal
from trips import ELASTIC, RIGID, TRIPS, found

import undula
from undula import Gait, InputError, Maneuver, Model, Reach, solve

LINE = straight(7)


@pytest.mark.parametrize("name", TRIPS)
def test_five_threads_find_what_one_does_to_the_last_digit(name):
    """The test of progress does the same with two."""
    assert_equal(asdict(solve(TRIPS[name], threads=5)), asdict(found(name)))


@pytest.mark.parametrize("name", ["reach", "gait", "maneuver", "open steps", "long"])
def test_alternatives_are_valid_distinct_and_in_order(name):
    best = found(name)
    assert 1 <= len(best.alternatives) <= 3
    for motion in (best, *best.alternatives):
        assert_answers(motion, TRIPS[name])
    assert all(motion.alternatives == () for motion in best.alternatives)
    for cheaper, dearer in combinations([best, *best.alternatives], 2):
        assert cheaper.energy * (1 + 1e-5) < dearer.energy
        assert np.abs(cheaper.points - dearer.points).max() > 0.02


@pytest.mark.parametrize("name", ["reach", "gait"])
def test_more_effort_works_harder_and_finds_nothing_much_better(name):
    hasty, thorough = (solve(TRIPS[name], effort=effort) for effort in (0.1, 3))
    assert_answers(hasty, TRIPS[name])
    assert hasty.iterations < found(name).iterations < thorough.iterations
    assert found(name).energy == pytest.approx(thorough.energy, rel=0.01)


@pytest.mark.parametrize(
    "target",
    [LINE[::-1], shifted(LINE, 0, 0.5), shifted(LINE, -1.2, 0.2)],
    ids=["about-turn", "sidestep", "behind the tail"],
)
def test_awkward_trips_between_straight_poses_cost_the_same_both_ways(target):
    there, back = Reach(LINE, target, model=RIGID), Reach(target, LINE, model=RIGID)
    motion = solve(there)
    assert_answers(motion, there)
    # Drag has no arrow of time, so a search that misses the best motion one way is shown up by the other.
    assert motion.energy == pytest.approx(solve(replace(back, steps=motion.steps)).energy, rel=0.01)


@pytest.mark.parametrize(("move", "turn"), [((0, 0), 180), ((0, 0.5), 0), ((-1.5, 0), 0)])
def test_awkward_maneuvers_from_a_straight_pose(move, turn):
    problem = Maneuver(LINE, move, turn, model=ELASTIC)
    assert_answers(solve(problem), problem)


@pytest.mark.parametrize(
    ("kind", "lengths", "excess"),
    [(Reach, 6, 0.1), *(pytest.param(kind, 50, 0.02, marks=pytest.mark.slow) for kind in (Reach, Maneuver))],
)
def test_a_long_trip_costs_what_the_best_gait_does_per_distance(kind, lengths, excess):
    problem = kind(LINE, shifted(LINE, lengths) if kind is Reach else (lengths, 0), model=RIGID)
    motion, gait = solve(problem), solve(Gait(LINE, model=RIGID))
    assert_answers(motion, problem)
    assert travel(motion)[0] == pytest.approx(lengths, abs=0.05)
    # Only setting off and stopping differ from the gait, and they count for less the longer the trip.
    assert motion.cost_per_distance == pytest.approx(gait.cost_per_distance, rel=excess)


@pytest.mark.parametrize("name", ["reach", "gait", "maneuver"])
def test_the_portable_kernels_find_the_same_energy(name, tmp_path):
    undula.save_problem(TRIPS[name], tmp_path / "problem.json")
    command = [sys.executable, "-m", "undula", "solve", "problem.json", "-o", "motion.json"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"UNDULA_PORTABLE": "1"}, check=True, timeout=120)
    motion = undula.load_motion(tmp_path / "motion.json")
    assert_answers(motion, TRIPS[name])
    assert motion.energy == pytest.approx(found(name).energy, rel=1e-9)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("effort", 0),
        ("effort", float("nan")),
        ("effort", 1001),
        ("threads", 0),
        ("threads", 1.5),
        ("time_limit", -1),
        ("time_limit", "soon"),
        ("progress", True),
        ("cancel", lambda: True),
        ("guess", LINE),
    ],
)
def test_a_bad_setting_is_refused_by_name(key, value):
    with pytest.raises(InputError) as caught:
        solve(TRIPS["reach"], **{key: value})
    assert caught.value.key == key


def test_a_maneuver_that_coils_in_place_of_turning_says_so_and_still_fits():
    problem = Maneuver(wave(9), (0.1, 0), 150, model=Model(rigid=True), steps=30)
    motion = solve(problem, effort=0.3)
    assert_answers(motion, problem)
    assert any("barely defined" in note for note in motion.notes)
