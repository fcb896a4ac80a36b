"""Spheres, dry friction and load against the reference figures."""

import pytest
from validation import friction, spheres


@pytest.mark.slow
def test_three_spheres_are_met_to_one_percent(reported):
    result = reported(spheres, spheres.measure(steps=96), [True, True, True])
    assert [check for check in spheres.compare(result) if not abs(check.error) < 0.01] == []
    reported(spheres, result._replace(best=result.square, square=result.best), [False, False, False])


def test_the_friction_table_is_met_to_one_percent(reported):
    result = reported(friction, friction.measure(steps=100), [True, True])
    assert [check for check in friction.compare(result) if not abs(check.error) < 0.01] == []
    reported(friction, result | {friction.LOAD_ALONE: next(iter(result.values()))}, [False, False])
