"""Classical results for long bodies, and the comparisons with animals that need no outside data."""

import numpy as np
import pytest
from validation import gray_hancock, lighthill, sand, worm
from validation.runs import search
from validation.shapes import straight, wave
from validation.waves import peak_tangent, wave_count

import undula


def test_sawteeth_tend_to_lighthills_bound_and_a_free_gait_stays_below_it(reported):
    result = reported(lighthill, lighthill.measure(waves=4, edges=16, gaits=[(17, 1e-6)]), [True, True])
    assert [check for check in lighthill.compare(result) if not abs(check.error) < 0.01] == []
    assert 0.06 < lighthill.outer_efficiency(result.gaits[17, 1e-6]) < (1 - np.sqrt(0.5)) ** 2


def test_gray_and_hancocks_speed_holds_only_for_many_small_waves(reported):
    speeds = reported(gray_hancock, gray_hancock.measure(slopes=(0.1, 1.5), waves=(1, 8)), [True, False])
    assert speeds[8][0.1] == pytest.approx(gray_hancock.formula(0.1), rel=0.01)
    assert speeds[1][0.1] < 0.8 * gray_hancock.formula(0.1)
    assert speeds[8][1.5] < 0.97 * gray_hancock.formula(1.5)


@pytest.mark.parametrize("waves", [0.8, 1.9, 3.5])
def test_a_known_wave_is_measured(waves):
    poses = wave(41, np.radians(50), waves, np.linspace(0, 1, 65))
    assert wave_count(poses) == pytest.approx(waves, rel=0.01)
    assert peak_tangent(poses) == pytest.approx(50, rel=0.01)


def test_only_the_presets_have_the_snakes_wave_count(reported):
    result = reported(sand, sand.measure(bends=[2e-5], steps=32, effort=0.25), [True, False])
    for place, (bare, styled) in result.items():
        waves, waves_spread, angle, angle_spread = sand.SNAKE[place]
        assert wave_count(styled.points) == pytest.approx(waves, abs=waves_spread)
        assert peak_tangent(styled.points) == pytest.approx(angle, abs=angle_spread)
        assert wave_count(bare[2e-5].points) < waves - 2 * waves_spread
    above, below = (peak_tangent(bare[2e-5].points) for bare, _ in result.values())
    assert below > above + 5


def test_an_animal_that_moves_optimally_is_found_to(reported):
    gait = search(undula.Gait(straight(25), (0.5, 0), model=undula.Model(rigid=True), steps=48), effort=0.25)
    poses = gait.repeat(2).points
    track = undula.Track(times=np.linspace(0, 2.1 * worm.SECONDS, len(poses)), points=poses)
    fit, _, legs = reported(worm, worm.study(track, bends=[1e-4], effort=0.25), [True])
    assert fit.model.anisotropy == pytest.approx(0.1, rel=0.02)
    assert [leg.cost_ratio for leg in legs[1e-4]] == pytest.approx([1, 1], abs=0.02)
    assert all(leg.miss(leg.poses) < 0.1 * leg.miss(leg.blend) for leg in legs[1e-4])
