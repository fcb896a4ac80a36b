"""Timing changes when each pose comes, and never which poses there are."""

from functools import cache

import numpy as np
import pytest
from bodies import wave

from undula import InputError, Model, Timing, lift

FRAMES = 201


@cache
def swimming():
    return lift([wave(9, phase=phase) for phase in np.linspace(0, 4 * np.pi, 81)], model=Model(rigid=True))


def progress(**timing):
    """Where in the untimed motion each frame is, found by looking for its pose."""
    times = np.linspace(0, 1, 4001)
    poses = swimming().at(times).reshape(len(times), -1)
    frames = swimming().retimed(Timing(**timing)).resample(FRAMES).reshape(FRAMES, -1)
    apart = np.array([np.linalg.norm(poses - frame, axis=1) for frame in frames])
    assert apart.min(axis=1).max() <= 0.51 * np.linalg.norm(np.diff(poses, axis=0), axis=1).max()
    found = times[apart.argmin(axis=1)]
    assert (found[0], found[-1]) == (0, 1)
    assert (np.diff(found) >= 0).all()
    return found


def test_an_empty_timing_is_even():
    np.testing.assert_allclose(progress(), np.linspace(0, 1, FRAMES), atol=1e-9)


def test_easing_starts_and_ends_at_rest_and_leaves_the_middle_even():
    speeds = np.diff(progress(ease_in=0.2, ease_out=0.4)[::5]) * 40
    assert max(speeds[0], speeds[-1]) < 0.05
    assert (np.diff(speeds[:8]) > 0).all()
    np.testing.assert_allclose(speeds[8:24], 1 / (1 - 0.2 / 2 - 0.4 / 2), rtol=0.01)


def test_the_body_brakes_for_a_pause_and_is_still_in_it():
    speeds = np.diff(progress(pauses=[(0.3, 0.5)]))
    assert speeds[59] < speeds[20] / 10 > speeds[100]
    frames = swimming().retimed(Timing(pauses=[(0.3, 0.5)])).resample(FRAMES)
    assert np.ptp(frames[60:101], axis=0).max() == 0


def test_speed_is_relative():
    times = np.linspace(0, 1, FRAMES)
    np.testing.assert_allclose(progress(speed=(10, 30)), (times + times**2) / 2, atol=2e-4)


def test_a_timing_can_be_taken_off_and_leaves_the_steps_alone():
    timed = swimming().retimed(Timing(ease_in=0.5))
    assert np.array_equal(timed.points, swimming().points)
    assert np.array_equal(timed.retimed(None).resample(7), swimming().resample(7))


@pytest.mark.parametrize(
    ("given", "key"),
    [
        ({"ease_in": 2}, "timing.ease_in"),
        ({"ease_out": -1}, "timing.ease_out"),
        ({"pauses": [(0.5, 0.4)]}, "timing.pauses"),
        ({"pauses": [0.4, 0.5]}, "timing.pauses"),
        ({"pauses": [(0, 1)]}, "timing.pauses"),
        ({"speed": (0, 0)}, "timing.speed"),
    ],
)
def test_a_bad_timing_is_refused(given, key):
    with pytest.raises(InputError) as caught:
        Timing(**given)
    assert caught.value.key == key
