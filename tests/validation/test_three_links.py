"""Purcell's swimmer against the recomputed figures, and the paper's variants of it."""

import pytest
from validation import becker, purcell, stiffness, stretching
from validation.runs import efficiency, spread
from validation.shapes import edge_lengths, travel
from validation.three_links import cycles, loop_centre


@pytest.fixture(scope="module")
def strokes(reported):
    return reported(purcell, purcell.measure(steps=96))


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
    farthest, halves = reported(stiffness, stiffness.measure(steps=64))
    elongations = [stiffness.elongation(each) for each in halves.values()]
    assert max(map(stiffness.dent, halves.values())) < 1e-4 < 0.01 < stiffness.dent(farthest)
    assert elongations == sorted(elongations)
    assert elongations[0] < 0.9 < 1.2 < elongations[-1]


def test_arms_that_stretch_go_farther_in_one_cycle_and_more_cheaply_in_two(reported):
    rigid, found = reported(stretching, stretching.measure(steps=96))
    for raised, _ in found.values():
        assert travel(raised[1.1].points) == pytest.approx(1.1 * travel(rigid.points))
        assert cycles(raised[1.1]) == 1
        assert spread(raised[1.1]) < 0.1  # so the distance is no error of a long step
        assert edge_lengths(raised[1.1].points)[:, 1] == pytest.approx(edge_lengths(rigid.points)[0, 1])
    for raised, doubled in (found[1], found[5]):
        assert (cycles(raised[1.2]), cycles(doubled)) == (1, 2)
        assert doubled.energy < 0.9 * raised[1.2].energy
    assert stretching.arm_range(found[0.1].raised[1.2])[0] < 0.7
    assert stretching.arm_range(found[5].raised[1.2]) == pytest.approx((1, 1), abs=0.1)


def test_beckers_square_stroke_is_met_to_one_percent(reported):
    result = reported(becker, becker.measure(steps=64))
    assert [check for check in becker.compare(result) if not abs(check.error) < 0.01] == []
