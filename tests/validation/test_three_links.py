"""Purcell's swimmer against the reference figures, and the paper's variants of it."""

import pytest
from validation import becker, purcell, stiffness, stretching
from validation.runs import efficiency, spread
from validation.shapes import edge_lengths, travel
from validation.three_links import cycles, loop_centre


@pytest.fixture(scope="module")
def strokes(reported):
    return reported(purcell, purcell.measure(steps=96), [True, True, False, False])


def test_tam_and_hosois_strokes_are_met_to_one_percent(strokes):
    assert [check for check in purcell.compare(strokes) if not abs(check.error) < 0.01] == []


def test_free_links_go_as_far_for_less(strokes):
    assert travel(strokes.relinked.points) == pytest.approx(travel(strokes.branch[-1].points))
    assert strokes.relinked.energy < 0.97 * strokes.branch[-1].energy


def test_the_cheaper_stroke_is_a_z(strokes):
    assert sorted(loop_centre(strokes.off_centre)) == pytest.approx([-1.8, 1.8], abs=0.1)


def test_the_midpoint_rule_doubles_the_efficiency(strokes):
    assert efficiency(strokes.midpoint_rule) > 2 * efficiency(strokes.centred)


def test_half_strokes_are_convex_and_turn_with_the_bend_weight(reported):
    farthest, halves = reported(stiffness, stiffness.measure(steps=64), [True, True])
    elongations = [stiffness.elongation(each) for each in halves.values()]
    assert max(map(stiffness.dent, halves.values())) < 1e-4 < 0.01 < stiffness.dent(farthest)
    assert elongations == sorted(elongations)
    assert elongations[0] < 0.9 < 1.2 < elongations[-1]


def test_soft_arms_choose_one_cycle_and_stiff_ones_two_like_the_rigid_control(reported):
    result = stretching.measure(steps=64, weights=(0.02, 1), effort=1)
    farthest, rigid, elastic = reported(stretching, result, [True, False, False, True])
    soft, stiff = elastic.values()
    assert [cycles(each[1.2]) for each in (soft, stiff, rigid)] == [1, 2, 2]
    for strokes in (soft, stiff, rigid):
        assert travel(strokes[1.2].points) == pytest.approx(1.2 * travel(farthest.points))
        assert spread(strokes[1.2]) < 0.1  # so the distance is no error of a long step
        assert edge_lengths(strokes[1.2].points)[:, 1] == pytest.approx(edge_lengths(farthest.points)[0, 1])
    assert 0.97 * rigid[1.2].energy < stiff[1.2].energy < rigid[1.2].energy
    assert stretching.arm_range(rigid[1.2]) < 1e-9 < stretching.arm_range(stiff[1.2]) < 0.05
    assert stretching.arm_range(soft[1.2]) > 0.5
    reported(stretching, result._replace(elastic={0.02: rigid, 1: stiff}), [False, True, False, False])


def test_beckers_square_stroke_is_met_to_one_percent(reported):
    result = reported(becker, becker.measure(steps=64), [True])
    reported(becker, result._replace(ratio=1.02 * result.ratio), [False])
    assert [check for check in becker.compare(result) if not abs(check.error) < 0.01] == []
