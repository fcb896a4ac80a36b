"""Following a path, judged from the frames."""

from dataclasses import replace

import numpy as np
import pytest
from bodies import edge_lengths, shifted, straight
from resistive import assert_physical
from watching import assert_within_limits, farthest_from, farthest_unvisited, flat, frames_of

from undula import Disc, Follow, InputError, Limits, Model, presets, solve

MODEL, WIDTH = Model(rigid=True, bend=1e-4), 0.15
LIMITS = Limits(head_first=True, radius=0.02, max_curvature=14)
LINE = [(0, 0), (2.5, 0)]


def followed(path, width=WIDTH, lead_in=(), **given):
    """The frames, of a motion that is physical and keeps to its limits and to the path."""
    size = {} if "start" in given else {"points": 13}
    problem = Follow(path, width, **{"model": MODEL, "limits": LIMITS} | size | given)
    motion = solve(problem, effort=0.5)
    assert_physical(motion, problem.start, problem.model)
    assert_within_limits(motion, problem)
    frames, line = frames_of(motion), [*lead_in, *path, *(path[:1] if given.get("closed") else [])]
    assert farthest_from(frames, line) < 1.01 * width
    if not problem.closed:
        assert np.array_equal(frames[0], problem.start)
        assert abs(flat(frames[-1, 0]) - flat(path[-1])) < 1.01 * width
    return motion, frames


def test_without_a_start_the_body_begins_on_the_path():
    _, frames = followed([(0, 0), (5, 0)], 0.3, length=2, limits=Limits(head_first=True))
    np.testing.assert_allclose(frames[0], np.linspace([2, 0, 0], [0, 0, 0], 13), atol=1e-9)
    np.testing.assert_allclose(edge_lengths(frames).sum(axis=1), 2)


@pytest.mark.parametrize("end", [(1.5, 1.2), (0.7, 1)])
def test_a_sharp_corner_is_not_cut(end):
    _, frames = followed([(0, 0), (1.5, 0), end])
    assert farthest_unvisited(frames, [(1.2, 0), (1.5, 0), end]) < 2.5 * WIDTH


def test_nothing_is_skipped_at_a_crossing():
    path = [(0, 0), (2, 0), (2, 0.7), (1.3, 0.7), (1.3, -0.8)]
    heads = flat(followed(path)[1][:, 0])
    apart = abs(heads[:, None] - flat(path[1:]))
    assert apart.min(axis=0).max() < 2.5 * WIDTH
    assert (np.diff(apart.argmin(axis=0)) > 0).all()


@pytest.mark.parametrize("said", [True, False])
def test_a_closed_path_gives_a_seamless_loop(said):
    turns = np.linspace(0, 2 * np.pi, 25)
    path = list(0.5 * np.c_[np.cos(turns), np.sin(turns)])
    motion, frames = followed(path[:-1], closed=True) if said else followed(path)
    assert motion.periodic
    assert np.ptp(np.unwrap(np.angle(flat(frames[:, 0])))) == pytest.approx(2 * np.pi, abs=0.05)
    np.testing.assert_allclose(frames[-1], frames[0], atol=1e-6)
    velocities = np.diff(frames, axis=0)
    assert (
        np.linalg.norm(velocities[0] - velocities[-1]) < np.linalg.norm(np.diff(velocities, axis=0), axis=(1, 2)).max()
    )


def test_a_start_off_the_path_is_led_to_its_first_point():
    start = shifted(straight(13), -0.4, 0.4)
    path = [(0, 0), (1.2, 0)]
    _, frames = followed(path, start=start, lead_in=start[::-12, :2])
    assert farthest_unvisited(frames, path) < 2 * WIDTH


def test_a_post_on_the_path_is_passed_within_the_width():
    followed([(0, 0), (2.8, 0)], 0.3, limits=replace(LIMITS, obstacles=[Disc((1.6, 0), 0.08)]))


def test_a_post_that_fills_the_width_is_refused():
    limits = replace(LIMITS, obstacles=[Disc((1.6, 0), 0.3)])
    with pytest.raises(InputError, match="no way along the path") as caught:
        solve(Follow(LINE, WIDTH, points=13, model=MODEL, limits=limits))
    assert caught.value.key == "limits.obstacles"


def test_the_head_keeps_the_times_of_the_path():
    path, times = [(0, 0), (0.5, 0), (1.5, 0), (2, 0)], (0, 0.5, 0.7, 1)
    motion, _ = followed(path, times=times, lead_in=[(-1, 0)])
    heads = motion.resample(101)[[0, 50, 70, 100], 0]
    np.testing.assert_allclose(heads[:, 0], [0, 0.5, 1.5, 2], atol=0.1)


def test_a_goal_that_stands_still_for_a_while_is_waited_for():
    path, times = [(0, 0), (0.8, 0), (0.8, 0), (1.6, 0)], (0, 0.3, 0.7, 1)
    motion = solve(Follow(path, WIDTH, times=times, points=13, model=MODEL, limits=LIMITS), effort=0.5)
    assert motion.solved
    frames = motion.resample(101)
    assert frames[50, 0, 0] == pytest.approx(0.8, abs=0.1)
    assert np.ptp(frames[31:70], axis=0).max() < 1e-9


def test_a_goal_that_first_comes_back_to_where_it_was_still_gives_a_start():
    problem = Follow([(0, 0), (0.15, 0), (0, 0), (0, 1)], WIDTH, times=(0, 0.2, 0.4, 1))
    np.testing.assert_allclose(problem.start[[0, -1]], [(0, 0, 0), (-1, 0, 0)], atol=1e-12)


@pytest.mark.parametrize("closed", [False, True])
def test_a_path_that_is_not_quite_flat_gives_the_body_its_heights(closed):
    turns = np.linspace(0, 2 * np.pi, 60, endpoint=False)[: None if closed else 40]
    path = np.c_[0.7 * np.cos(turns), 0.7 * np.sin(turns), 0.04 * np.sin(2 * turns)]
    motion = solve(Follow(path, WIDTH, closed=closed, points=13, model=MODEL, up=(0, 0, 1)), effort=0.5)
    assert motion.solved
    frames = frames_of(motion)
    np.testing.assert_allclose(frames[..., 2], 0.04 * np.sin(2 * np.angle(flat(frames))), atol=0.025)
    np.testing.assert_allclose(edge_lengths(frames), 1 / 12)


@pytest.mark.parametrize("width", [0.2, 0.4])
def test_a_hairpin_within_the_width_is_not_skipped(width):
    _, frames = followed([(0, 0), (2, 0), (2, 0.3), (1, 0.3)], width, points=9, limits=Limits())
    assert frames[:, 0, 0].max() > 1.75


def test_a_loop_in_a_wide_corridor_still_goes_round():
    turns = np.linspace(0, 2 * np.pi, 60)
    _, frames = followed(0.5 * np.c_[np.cos(turns), np.sin(turns)], 1, points=9, limits=Limits())
    assert np.ptp(np.unwrap(np.angle(flat(frames[:, 0])))) > 1.95 * np.pi


def test_a_start_far_along_the_path_goes_on_from_there():
    start = np.linspace([3, 0], [2, 0], 25)
    motion = solve(Follow([(0, 0), (4.5, 0)], 0.2, start=start, model=presets.EEL))
    assert motion.solved and motion.points[..., 0].min() > 1.9


def test_a_start_on_the_end_of_a_lap_still_goes_all_round():
    lap = 1.5 * np.exp(1j * np.linspace(0.2, 2 * np.pi + 0.1, 80))
    start = 1.5 * np.exp(-1j * np.linspace(0, 1 / 1.5, 25))
    path, start = (np.c_[each.real, each.imag] for each in (lap, start))
    motion = solve(Follow(path, 0.1, start=start, closed=False, model=presets.EEL))
    assert motion.solved and motion.points[..., 0].min() < -1.4
