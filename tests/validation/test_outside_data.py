"""The experiments that need the authors' cases or the tracked worm."""

import numpy as np
import pytest
from validation import authors, problems, worm
from validation.shapes import mean_curvature

pytestmark = pytest.mark.slow


def test_the_authors_cases_are_met_to_one_percent(shared, reported):
    result = reported(authors, authors.measure(shared / "cases"), [True, True])
    assert [check.error for check in authors.compare(result)] == pytest.approx([0, 0, 0], abs=0.01)


def test_fig_5_is_solved_with_the_authors_poses_and_weights(shared, reported):
    result = reported(problems, problems.measure(shared / "data" / "poses"), [True, True])
    assert result.reach.energy == pytest.approx(problems.REACH, rel=1e-6)
    for motion in result.named.values():
        assert (motion.points[-1] - motion.points[0]).mean(axis=0) == pytest.approx([1.3327, 0.0896, 0], abs=1e-4)


def test_the_worm_is_dearer_than_its_optimum_and_nearer_to_a_supple_one(shared, reported):
    _, travels, legs = reported(worm, worm.measure(shared / "data" / "celegans_crawling.wcon"), [False, True])
    stiff, supple = (np.median([leg.miss(leg.poses) for leg in each]) for each in legs.values())
    assert travels == pytest.approx(worm.ROUGH_LIFT, rel=0.1)
    assert all(leg.cost_ratio > 1 for each in legs.values() for leg in each)
    assert all(mean_curvature(leg.poses) < mean_curvature(leg.lifted.observed) for leg in legs[1e-4])
    assert supple < stiff
