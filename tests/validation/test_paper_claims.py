"""The paper's experiments on slender bodies, at a low resolution."""

from dataclasses import replace

import numpy as np
import pytest
from validation import convergence, problems, rate, serpenoid, sperm, sweeps, turns
from validation.runs import lift, outer_share, paced_energy, search, spread
from validation.shapes import arc, edge_lengths, edges, from_angles, joint_angles, mean_curvature, travel, wave
from validation.weights import Weights

import undula


def test_converted_weights_give_the_authors_energy_at_any_size_and_spacing():
    """Their energy is written out in scene units, with no length in its membrane term."""
    weights = Weights(3, -0.8, 0.2, 0.7)
    start, end = 2.5 * from_angles([0.4, -0.3, 0.5, 0], [1, 2, 1.5, 1]), 2.7 * wave(5, 0.5)
    motion = lift(np.linspace(start, end, 9), weights.model(start))
    lengths, moves = edge_lengths(motion.points), np.diff(motion.points[..., :2], axis=0)
    moves, tangents = (moves[:, 1:] + moves[:, :-1]) / 2, edges(motion.points) / lengths[..., None]
    outer = sum(
        lengths[end] / 2 * ((moves**2).sum(axis=2) + weights.b_weight * (moves * tangents[end]).sum(axis=2) ** 2)
        for end in (slice(-1), slice(1, None))
    )
    bending = np.diff(joint_angles(motion.points), axis=0) ** 2 * 2 / (lengths[:-1, 1:] + lengths[:-1, :-1])
    membrane = 2 * (lengths[1:] / lengths[:-1] - 1) ** 2
    parts = (weights.energy_weight * outer, weights.bending_weight * bending, weights.membrane_weight * membrane)
    assert motion.energy == pytest.approx(8 / 2 * sum(part.sum() for part in parts), rel=1e-9)


def test_the_three_problems_move_the_centre_alike_and_each_keeps_its_ends(reported):
    start, end = arc(9, 2), wave(9, 0.7) + np.array([0.6, 0.1])
    # The reference is for the authors' poses, so these miss it.
    reach, maneuver, gait, _ = reported(problems, problems.study(start, end, steps=24, effort=0.25), [False, True])
    move = end.mean(axis=0) - start.mean(axis=0)
    assert reach.points[[0, -1], :, :2] == pytest.approx(np.array([start, end]), abs=1e-8)
    assert maneuver.points[0] == pytest.approx(reach.points[0], abs=1e-8)
    assert maneuver.points[-1, :, :2].mean(axis=0) == pytest.approx(end.mean(axis=0), abs=1e-5)
    assert np.abs(joint_angles(maneuver.points[-1]) - joint_angles(end)).max() > 0.1
    assert (gait.points[-1] - gait.points[0])[:, :2] == pytest.approx(np.tile(move, (9, 1)), abs=1e-8)


def test_curvature_rises_with_the_outer_dissipation_unless_the_strain_weight_is_taken_literally(reported):
    result = reported(sweeps, sweeps.measure((1, 1e-2, 1e-4), (0.02, 0.05, 0.2), points=13, steps=48), [True, True])
    for motions in (result["bend"].values(), result["anisotropy"].values()):
        assert (np.diff([outer_share(each) for each in motions]) > 0).all()
        assert (np.diff([mean_curvature(each.points) for each in motions]) > 0).all()
    start = wave(13, 0.7)
    literal = replace(Weights(bending_weight=1).model(start), scheme="segment", strain=10)  # 1 for each unit of drag
    creeping = search(undula.Reach(start, start + sweeps.MOVE, model=literal, steps=48))
    assert sweeps.stretch(result["bend"][1]) < 2 < sweeps.stretch(creeping)
    result["bend"][1] = creeping
    reported(sweeps, result, [False, True])


def test_the_total_rate_levels_out_and_its_parts_do_not(reported):
    coarse, middle, fine = reported(rate, rate.measure(points=13), [True, True])
    reported(rate, [fine, middle, coarse], [False, True])
    assert spread(coarse) > 0.1
    assert spread(fine) < 0.01
    assert spread(middle) / spread(fine) == pytest.approx(4, rel=0.1)
    assert min(rate.swings(fine)) > 0.2


@pytest.mark.slow
def test_convergence_is_of_second_order_but_for_the_papers_scheme_on_a_body_that_stretches(reported):
    result = reported(convergence, convergence.measure(steps=(1024, 2048, 4096), repeats=1), [True, False, True])
    orders = {(each.refined, each.label): convergence.order(each.pose_changes) for each in result}
    assert orders.pop(("steps", "paper, growing")) == pytest.approx(1, abs=0.15)
    assert orders.pop(("steps", "paper, elastic")) < 1.5
    assert list(orders.values()) == pytest.approx([2] * 6, abs=0.15)
    energies = {(each.refined, each.label): convergence.order(each.energy_changes) for each in result}
    assert energies.pop(("steps", "paper, growing")) == pytest.approx(1, abs=0.15)
    del energies[early := ("edges", "segment, elastic")]  # on so few edges, its order is still coming down to 2
    (changes,) = (each.energy_changes for each in result if (each.refined, each.label) == early)
    coarser, finer = np.log2(changes[:-1] / changes[1:]) - 2
    assert abs(finer) < min(coarser / 2, 0.35)
    assert list(energies.values()) == pytest.approx([2] * 6, abs=0.15)


def test_the_free_motion_beats_the_best_serpenoid_however_that_is_timed(reported):
    _, gait, free = reported(serpenoid, serpenoid.measure(points=13, steps=48), [True, False])
    assert travel(gait.points) == pytest.approx(serpenoid.STRIDE, rel=1e-4)
    assert free.points[[0, -1]] == pytest.approx(gait.points[[0, -1]], abs=1e-8)
    assert 0.9 * gait.energy < free.energy < 0.995 * paced_energy(gait)
    assert spread(free) < 0.01 < 0.2 < spread(gait)


def test_a_thick_head_swings_less_than_the_tail(reported):
    result = reported(sperm, sperm.measure(heads=(1, 4), points=17, steps=32), [True])
    reported(sperm, {1: result[4], 4: result[1]}, [False])
    even, thick = (sperm.amplitudes(each) for each in result.values())
    assert even[-1] == pytest.approx(even[0], rel=0.01)
    assert thick[-1] > 1.5 * thick[0]


def test_a_solid_body_turns_by_an_omega_and_a_bare_one_passes_through_itself(reported):
    for ways in reported(turns, turns.measure([("straight", 1.5), ("C", 1)], steps=24)).values():
        bare, solid, _ = ways.values()
        assert turns.is_omega(solid)
        assert not turns.is_tangled(solid)
        assert turns.is_tangled(bare)
        assert bare.energy < solid.energy
