"""Style, thickness and presets do to the frames what they say."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from arrival import travel
from benchmarks.judge import judge
from bodies import edge_lengths, shifted, straight, wave
from resistive import assert_physical
from watching import assert_within_limits, curvatures, frames_of, look_of

from undula import Follow, Limits, Model, Reach, lift, presets, solve

MODEL = Model(rigid=True, bend=5e-5)


@cache
def cruise(**style):
    model, start = replace(MODEL, waves=1.5, **style), straight(17)
    motion = solve(Reach(start, shifted(start, 2.5), model=model), effort=0.25)
    assert_physical(motion, start, model)
    return motion


@pytest.mark.parametrize("way", ["straight", "corner"])
@pytest.mark.parametrize("waves", [2, pytest.param(3, marks=pytest.mark.slow), pytest.param(4, marks=pytest.mark.slow)])
def test_the_body_shows_the_waves_that_were_asked_for(waves, way):
    start, model = straight(8 * waves + 1), replace(MODEL, waves=waves)
    target = shifted(start, 1.5) if way == "straight" else shifted(start[:, [1, 0, 2]], 0.5, 1.4)
    motion = solve(Reach(start, target, model=model, limits=Limits(head_first=True)), effort=0.25)
    assert_physical(motion, start, model)
    assert look_of(motion).waves == pytest.approx(waves, abs=0.25)
    assert motion.style_cost > 0


@pytest.mark.parametrize("amplitude", [30, 55, (20, 55)])
def test_the_edges_swing_by_the_amplitude(amplitude):
    wanted = np.interp((np.arange(16) + 0.5) / 16, [0, 1], np.broadcast_to(amplitude, 2))
    measured = look_of(cruise(amplitude=amplitude)).swings
    np.testing.assert_allclose(measured.reshape(4, 4).mean(axis=1), wanted.reshape(4, 4).mean(axis=1), rtol=0.2)


@pytest.mark.parametrize("beats", [3, 5])
def test_the_body_beats_so_often_in_a_body_length(beats):
    motion = cruise(beats=beats)
    reversals = np.count_nonzero(np.diff(np.sign(curvatures(frames_of(motion)[3:-3])[:, 7])))
    assert reversals / 2 / np.linalg.norm(travel(motion)) == pytest.approx(beats, rel=0.1)


def test_a_steady_head_swings_less():
    free, half, steady = (
        look_of(cruise(amplitude=55, **style)).swings for style in ({}, {"steady_head": 0.5}, {"steady_head": 1})
    )
    assert steady[0] < half[0] < free[0]
    assert steady[0] < free[0] / 3
    assert steady[8:].mean() > 0.8 * free[8:].mean()


def test_thickness_drags_by_its_root():
    shapes = [wave(9, phase=phase) for phase in np.linspace(0, 2 * np.pi, 25)]
    tapered = replace(MODEL, thickness=(0.05, 0.01, 0.002))
    plain, even, uneven = (lift(shapes, model=model) for model in (MODEL, replace(MODEL, thickness=0.05), tapered))
    assert_physical(uneven, shapes[0], tapered)
    np.testing.assert_allclose(even.points, plain.points, atol=1e-9)
    assert np.linalg.norm(travel(uneven) - travel(plain)) > 0.01


@pytest.mark.parametrize("name", presets.ALL)
def test_every_preset_runs_within_its_limits(name):
    preset = presets.ALL[name]
    start = straight(preset.points)
    problem = Reach(start, head=(0.15 if name in ("purcell", "sperm") else 0.6, 0), model=preset)
    motion = solve(problem, effort=0.25)
    assert problem.limits is preset.limits
    assert (motion.normals is not None) == (name == "whale")
    if preset.medium:  # the judge knows only plain drag
        force = motion.forces().force
        assert motion.solved and np.abs(force.sum(axis=1)).max() < 1e-6 * np.abs(force).max()
    else:
        assert judge(problem, motion).faults == ()
    if motion.normals is None:
        if not preset.medium:
            assert_physical(motion, start, problem.model)
        assert_within_limits(motion, problem)
    np.testing.assert_allclose(motion.points[-1, 0], problem.head, atol=1e-6)
    np.testing.assert_allclose(edge_lengths(frames_of(motion)).sum(axis=1), 1)


def test_a_preset_gives_way_to_the_limits_and_points_of_the_problem():
    line = [(0, 0), (3, 0)]
    assert len(Follow(line, 0.2, model=presets.SNAKE).start) == presets.SNAKE.points
    own = Follow(line, 0.2, model=presets.SNAKE, points=20, limits=Limits())
    assert (len(own.start), own.limits.head_first, own.model.waves) == (20, False, 2)
