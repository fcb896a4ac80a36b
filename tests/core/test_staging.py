"""What the solvers are promised about a task holds for untidy poses too."""

import numpy as np
import pytest
from bodies import centre, edge_lengths, from_headings, seeded, similarities, straight, wave
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from undula import Follow, Model, Reach, resample_pose
from undula.staging.to_task import stage_problem


@st.composite
def untidy_poses(draw):
    """Unevenly spaced, a little out of plane, with some points doubled."""
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    count = draw(st.integers(3, 12))
    pose = from_headings(random.uniform(-3, 3) + random.uniform(-1, 1, count - 1), random.uniform(1, 4, count - 1))
    pose /= edge_lengths(pose).sum() * random.uniform(0.8, 1.2)
    pose[:, 2] = draw(st.sampled_from([0, 0.01])) * random.uniform(-1, 1, count)
    return np.repeat(pose + np.append(random.normal(size=2), 0), random.choice([1, 1, 1, 2], count), axis=0)


@seeded(100)
@given(untidy_poses(), untidy_poses(), similarities(), st.data())
def test_a_task_is_clean_and_leads_back_to_the_start(start, target, place, data):
    rigid = data.draw(st.booleans() | st.lists(st.booleans(), min_size=len(start) - 1, max_size=len(start) - 1))
    task, stage = stage_problem(Reach(place(start), place(target), model=Model(rigid=rigid)))

    lengths = edge_lengths(start)[edge_lengths(start) > 0]
    assert task.start.shape == task.target.shape == (len(lengths) + 1, 2)
    assert_allclose(edge_lengths(task.start), lengths / lengths.sum(), atol=1e-11)
    assert_allclose(centre(task.start), 0, atol=1e-11)
    assert_allclose((edge_lengths(task.target) - edge_lengths(task.start)) * task.material.rigid, 0, atol=1e-11)
    assert edge_lengths(task.target).min() > 0
    assert np.array_equal(stage.to_scene(np.array([task.start, task.target]))["points"][0], place(start))


def notes_on_rigid_reach(target):
    return stage_problem(Reach(straight(17), resample_pose(target, 17), model=Model(rigid=True)))[1].notes


def test_what_chords_lose_on_an_equally_long_curve_is_not_worth_a_note():
    assert notes_on_rigid_reach(wave(2000, amplitude=1)) == []


def test_a_target_one_percent_too_short_is_noted():
    [note] = notes_on_rigid_reach(0.99 * straight())
    assert "1.0 % shorter" in note


@pytest.mark.parametrize("short", [1e-15, 0.01])
def test_a_chase_does_not_go_back_in_a_wait_if_its_head_ends_short(short):
    path = [(0, 0), (0.7, 0), (0.7, 0), (0.7, 0), (1.2, 0)]
    scene_map = stage_problem(Follow(path, 0.2, times=np.linspace(0, 1, 5)))[1]
    marks = scene_map.marks(40, (), np.linspace(scene_map.places[0], scene_map.places[-1] - short, 41))
    assert marks[1, 1] == marks[2, 1] == marks[3, 1] == pytest.approx(0.7 / 1.2, abs=0.01)
