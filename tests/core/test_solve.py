"""Solved motions, judged by their physics and their boundary conditions."""

import dataclasses
from functools import cache

import numpy as np
import pytest
from arrival import assert_arrives
from bodies import centre, edge_lengths, from_headings, rotation, seeded, shifted, similarities, straight, wave
from hypothesis import given
from numpy.testing import assert_allclose
from resistive import assert_physical

from undula import Gait, InputError, Maneuver, Model, Reach, solve

Z = np.array([0.0, 0.0, 1.0])
KINDS = ["reach", "gait", "maneuver"]

START = wave(7, phase=0.4)
TARGET = shifted(wave(7, phase=2), 0.25, 0.05) @ rotation(Z, 10).T
MOVE, TURN = np.array([0.2, 0.05, 0.0]), 15.0

MODELS = {
    "elastic": Model(bend=1e-3),
    "rigid": Model(bend=1e-3, rigid=True),
    "paper": Model(bend=1e-3, scheme="paper"),
    "per edge": Model(
        anisotropy=[0.9, 0.3, 0.1, 0.1, 0.2, 0.05],
        drag=[3, 1, 1, 2, 1, 0.5],
        strain=[1, 2, 4, 8, 4, 2],
        bend=[5e-3, 1e-3, 2e-3, 1e-3, 5e-4],
        rigid=[True, False, False, True, False, False],
    ),
}


def make(kind, model, place=None, steps=12):
    start, target, move, up = START, TARGET, MOVE, None
    if place:
        start, target, move, up = place(START), place(TARGET), place.vector(MOVE), place.up
    if kind == "reach":
        return Reach(start, target, model=MODELS[model], steps=steps, up=up)
    return {"gait": Gait, "maneuver": Maneuver}[kind](start, move, TURN, model=MODELS[model], steps=steps, up=up)


@cache
def solved(kind, model):
    return solve(make(kind, model))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_motion_is_physical_and_arrives(kind, model):
    motion = solved(kind, model)
    assert_physical(motion, START, MODELS[model])
    assert_arrives(motion, make(kind, model))
    assert motion.points.shape == (13, 7, 3)
    assert motion.notes == ()
    assert max(motion.residuals.values()) < 1e-6


@pytest.mark.parametrize("model", ["rigid", "paper", "per edge"])
@pytest.mark.parametrize("kind", KINDS)
def test_trust_constr_stays_at_newtons_answer(kind, model):
    motion = solve(make(kind, model), solver="trust-constr", guess=solved(kind, model))
    assert_physical(motion, START, MODELS[model])
    assert_arrives(motion, make(kind, model))
    assert motion.energy == pytest.approx(solved(kind, model).energy, rel=1e-6)
    assert_allclose(motion.points, solved(kind, model).points, atol=1e-4)


@pytest.mark.parametrize("kind", KINDS)
@seeded(6)
@given(place=similarities())
def test_a_moved_turned_and_scaled_problem_has_the_same_motion(kind, place):
    motion, home = solve(make(kind, "elastic", place)), solved(kind, "elastic")
    assert_physical(motion, place(START), MODELS["elastic"])
    assert motion.energy == pytest.approx(home.energy, rel=1e-8)
    assert_allclose(place.undo(motion.points), home.points, atol=1e-5)


def test_a_sperm_sized_body_ten_kilometres_away_has_the_same_motion():
    far = np.array([1e4, -1e4, 10.0])
    motion = solve(Reach(5e-5 * START + far, 5e-5 * TARGET + far, model=MODELS["rigid"], steps=12))
    assert motion.solved
    assert motion.notes == ()
    assert_allclose((motion.points - far) / 5e-5, solved("reach", "rigid").points, atol=1e-5)


def test_scaling_every_weight_scales_only_the_energy():
    motion = solve(dataclasses.replace(make("reach", "elastic"), model=Model(drag=100, bend=0.1, strain=500)))
    assert motion.energy == pytest.approx(100 * solved("reach", "elastic").energy, rel=1e-8)
    assert_allclose(motion.points, solved("reach", "elastic").points, atol=1e-5)


def test_more_freedom_costs_no_more():
    rigid, elastic = solved("gait", "rigid"), solved("gait", "elastic")
    loose = solve(dataclasses.replace(make("gait", "elastic"), pin="total"), guess=elastic)
    assert_physical(loose, START, MODELS["elastic"])
    assert edge_lengths(loose.points[0]).sum() == pytest.approx(1, abs=1e-7)
    assert loose.energy < elastic.energy < rigid.energy


def test_a_gait_that_pins_only_its_total_length_picks_its_own_edge_lengths():
    problem = dataclasses.replace(make("gait", "elastic"), pin="total")
    motion = solve(problem)
    assert_physical(motion, START, MODELS["elastic"])
    assert_arrives(motion, problem)
    assert np.abs(edge_lengths(motion.points[0]) / edge_lengths(START) - 1).max() > 0.05
    assert motion.energy < solved("gait", "elastic").energy
    assert solve(problem, solver="trust-constr", guess=motion).energy == pytest.approx(motion.energy, rel=1e-6)


def test_a_rigid_gait_is_the_same_with_either_pin():
    motion = solve(dataclasses.replace(make("gait", "rigid"), pin="total"))
    assert_allclose(motion.points, solved("gait", "rigid").points, atol=1e-9)


def test_without_steps_the_solver_picks_enough_for_an_even_rate():
    motion = solve(make("reach", "rigid", steps=None))
    assert_physical(motion, START, MODELS["rigid"])
    assert np.ptp(motion.dissipation.total) < 0.25 * motion.dissipation.total.mean()


@pytest.mark.parametrize("kind", KINDS)
def test_a_guess_may_have_other_steps(kind):
    motion = solve(make(kind, "rigid", steps=20), guess=solved(kind, "rigid"))
    assert_physical(motion, START, MODELS["rigid"])
    assert motion.steps == 20
    assert_allclose(motion.resample(5), solved(kind, "rigid").resample(5), atol=0.05)


def test_a_guess_of_another_body_is_refused():
    with pytest.raises(InputError, match=r"^guess: has 7 points"):
        solve(Gait(wave(9), MOVE), guess=solved("gait", "rigid"))


@pytest.mark.parametrize("kind", KINDS)
def test_frames_between_steps_keep_the_bodys_length(kind):
    assert_allclose(edge_lengths(solved(kind, "rigid").resample(100)), 1 / 6, atol=1e-9)


def test_exactly_straight_poses_move():
    motion = solve(Reach(straight(7), shifted(straight(7), 0.2), model=MODELS["rigid"], steps=16))
    assert_physical(motion, straight(7), MODELS["rigid"])
    assert np.array_equal(motion.points[-1], shifted(straight(7), 0.2))


@pytest.mark.parametrize("pose", [START, straight(7)], ids=["bent", "straight"])
@pytest.mark.parametrize("kind", [Reach, Gait, Maneuver])
def test_going_nowhere_is_standing_still_for_free(kind, pose):
    motion = solve(kind(pose, pose if kind is Reach else (0, 0)))
    assert motion.solved
    assert motion.energy < 1e-20
    assert np.abs(motion.points - pose).max() < 1e-12


def test_a_slope_is_found_and_noted():
    slope = rotation((0, 1, 0), 30)
    motion = solve(Reach(START @ slope.T, TARGET @ slope.T, model=MODELS["rigid"], steps=12))
    assert_allclose(motion.points @ slope, solved("reach", "rigid").points, atol=1e-5)
    assert_allclose(motion.up, slope @ Z, atol=1e-12)
    assert "up = (0.5, 0, 0.866)" in motion.notes[0]


def test_hand_drawn_heights_are_reported_and_kept_at_the_ends():
    start, target = START + np.outer([0, 1, 0, -1, 0, 1, 0], 0.005 * Z), TARGET + np.outer(np.arange(7) % 2, 0.004 * Z)
    motion = solve(Reach(start, target, model=MODELS["elastic"], steps=12))
    assert motion.solved
    assert np.array_equal(motion.points[[0, -1]], [start, target])
    assert "out of plane by up to 0.5 %" in motion.notes[0]
    assert_allclose(motion.points, solved("reach", "elastic").points, atol=0.01)


def test_a_rigid_body_out_of_plane_keeps_its_length_and_its_gait_closes():
    start = START + np.outer([0, 1, 0, -1, 0, 1, 0], 0.02 * Z)
    motion = solve(Gait(start, MOVE, model=MODELS["rigid"], steps=12, up=Z))
    assert motion.solved
    assert np.abs(edge_lengths(motion.resample(50)) - edge_lengths(start)).max() < 1e-9
    assert_allclose(motion.points[-1], motion.points[0] + MOVE, atol=1e-7)


def test_a_longer_target_is_fitted_to_a_rigid_body_with_a_note():
    longer = centre(TARGET) + 1.07 * (TARGET - centre(TARGET))
    motion = solve(Reach(START, longer, model=MODELS["rigid"], steps=12))
    assert_physical(motion, START, MODELS["rigid"])
    assert_allclose(motion.points[-1], TARGET, atol=1e-9)
    assert "7.0 % longer" in motion.notes[0]


def test_an_elastic_body_grows_into_a_longer_target():
    motion = solve(Reach(START, 1.07 * TARGET, model=MODELS["elastic"], steps=12))
    assert_physical(motion, START, MODELS["elastic"])
    assert np.array_equal(motion.points[-1], 1.07 * TARGET)
    assert motion.notes == ()


def test_only_the_rigid_edges_of_a_target_are_fitted():
    model = MODELS["per edge"]
    motion = solve(Reach(START, 1.1 * TARGET, model=model, steps=12))
    assert_physical(motion, START, model)
    assert_allclose(edge_lengths(motion.points[-1]), np.where(model.rigid, 1, 1.1) / 6, atol=1e-9)
    assert "rigid edges were fitted" in motion.notes[0]


def test_a_target_with_other_points_takes_the_starts_spacing():
    start = from_headings([0.5, 0, -0.5, 0], [0.1, 0.2, 0.3, 0.4])
    motion = solve(Reach(start, [[0.2, 0], [-0.8, 0]], steps=12))
    assert_physical(motion, start, Model())
    assert_allclose(motion.points[-1], [[x, 0, 0] for x in (0.2, 0.1, -0.1, -0.4, -0.8)], atol=1e-9)
    assert "resampled" in motion.notes[0]


def test_doubled_points_are_merged_with_their_values_and_put_back():
    doubled, model = [0, 0, 1, 2, 3, 3, 4, 5, 6], MODELS["per edge"]
    values = {name: np.insert(getattr(model, name), [0, 3], 1) for name in ("anisotropy", "drag", "strain", "rigid")}
    padded = Model(**values, bend=np.insert(model.bend, [0, 3], 1))
    motion = solve(Reach(START[doubled], TARGET[doubled], model=padded, steps=12))
    assert_allclose(motion.points, solved("reach", "per edge").points[:, doubled], atol=1e-9)
    assert "7 points" in motion.notes[0]


@pytest.mark.parametrize("solver", ["newton", "trust-constr"])
def test_an_impossible_trip_is_not_shown_as_solved(solver):
    # With one joint, a cycle undoes its own progress.
    motion = solve(Gait(wave(3), (0.3, 0), model=Model(rigid=True), steps=4), solver=solver)
    assert not motion.solved
    assert motion.status == "failed"
    assert motion.message
    assert not max(motion.residuals.values()) < 1e-6
