"""The paper's experiments on slender bodies, at a low resolution."""

import numpy as np
import pytest
from validation import convergence, problems, rate, serpenoid, sperm, sweeps, turns
from validation.runs import outer_share, paced_energy, spread
from validation.shapes import joint_angles, mean_curvature, travel


def test_each_freedom_of_the_three_problems_saves_energy(reported):
    reach, maneuver, gait = reported(problems, problems.measure(points=13, steps=32)).values()
    assert max(maneuver.energy, gait.energy) < 0.95 * reach.energy
    assert maneuver.points[0] == pytest.approx(reach.points[0], abs=1e-8)
    assert np.abs(joint_angles(maneuver.points[-1]) - joint_angles(maneuver.points[0])).max() > 0.1
    assert gait.points[-1] - gait.points[0] == pytest.approx(np.tile([0.5, 0, 0], (13, 1)), abs=1e-8)


def test_curvature_rises_with_the_outer_dissipation_until_stretching_is_cheaper(reported):
    result = reported(sweeps, sweeps.measure((0.1, 1e-3, 1e-4, 1e-5), (0.02, 0.05, 0.1, 0.2), points=13, steps=48))
    creeping, *supple = result["bend"].values()
    for motions in (supple, result["anisotropy"].values()):
        assert (np.diff([outer_share(each) for each in motions]) > 0).all()
        assert (np.diff([mean_curvature(each.points) for each in motions]) > 0).all()
    assert sweeps.stretch(creeping) > 2
    assert mean_curvature(creeping.points) > mean_curvature(supple[0].points)


def test_the_total_rate_levels_out_and_its_parts_do_not(reported):
    coarse, middle, fine = reported(rate, rate.measure(points=13))
    assert spread(coarse) > 0.1
    assert spread(fine) < 0.01
    assert spread(middle) / spread(fine) == pytest.approx(4, rel=0.1)
    assert min(rate.swings(fine)) > 0.2


def test_convergence_is_of_second_order_but_for_the_papers_scheme_on_a_body_that_stretches(reported):
    result = reported(convergence, convergence.measure(steps=(512, 1024, 2048), repeats=1))
    orders = {(each.refined, each.label): convergence.order(each.pose_changes) for each in result}
    assert orders.pop(("steps", "paper, growing")) == pytest.approx(1, abs=0.15)
    assert orders.pop(("steps", "paper, elastic")) < 1.5
    assert list(orders.values()) == pytest.approx([2] * 6, abs=0.15)
    energies = [convergence.order(each.energy_changes) for each in result if each.scheme == "segment"]
    assert energies == pytest.approx([2] * 4, abs=0.15)


def test_the_free_motion_beats_the_best_serpenoid_however_that_is_timed(reported):
    _, gait, free = reported(serpenoid, serpenoid.measure(points=13, steps=48))
    assert travel(gait.points) == pytest.approx(serpenoid.STRIDE, rel=1e-4)
    assert free.points[[0, -1]] == pytest.approx(gait.points[[0, -1]], abs=1e-8)
    assert 0.9 * gait.energy < free.energy < 0.995 * paced_energy(gait)
    assert spread(free) < 0.01 < 0.2 < spread(gait)


def test_a_thick_head_swings_less_than_the_tail(reported):
    result = reported(sperm, sperm.measure(heads=(1, 4), points=17, steps=32))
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
