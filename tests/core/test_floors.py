"""Dry friction and a load, and the sidewinder that comes of them."""

import json
from dataclasses import replace

import numpy as np
import pytest

import undula
from undula import Drag, Follow, Friction, Gait, InputError, Load, Maneuver, Model, Reach
from undula.geometry import polyline, quaternions
from undula.presets import SIDEWINDER

RIGID, LINE = Model(rigid=True), np.linspace([0, 0], [-1, 0], 33)
ALONG = np.linspace(0, 1, 60)


def wave(points=61, times=None):
    """The curvature is 7 cos 2π(s + t), with the head at s = 1. It faces along x."""
    times = np.linspace(0, 1, 101) if times is None else times
    angles = 7 / (2 * np.pi) * np.sin(2 * np.pi * (times[:, None] + 1 - (np.arange(points - 1) + 0.5) / (points - 1)))
    line = np.pad(-np.exp(1j * angles).cumsum(axis=1) / (points - 1), ((0, 0), (1, 0)))
    return np.stack([line.real, line.imag], axis=-1)


def travel(medium, shapes=None):
    motion = undula.lift(wave() if shapes is None else shapes, model=RIGID, medium=medium)
    assert motion.solved
    return (motion.points[-1] - motion.points[0]).mean(axis=0)[:2]


@pytest.mark.parametrize(
    ("medium", "expected"),
    [
        (Friction(1, 1, 2), 0.1587),
        (Friction(1, 1, 10), 0.5221),
        (Friction(1, 1, 1, load=1), 0.5587),
        (Friction(1, 1.5, 2, load=1), 0.5122),
        (Drag(1 / 2), 0.1821),
        (Drag(1 / 10), 0.5307),
        (Drag(1, load=1), 0.4033),
    ],
)
def test_a_wave_travels_as_far_as_an_independent_calculation_says(medium, expected):
    assert np.linalg.norm(travel(medium)) == pytest.approx(expected, rel=0.01)


def test_the_load_s_sign_picks_the_side():
    left, right = (travel(Friction(1, 1.5, 2, load=side)) for side in (1, -1))
    assert left[1] > 0.4
    assert right == pytest.approx(left * [1, -1])


def test_friction_cares_for_neither_its_size_nor_the_pace_nor_the_body_s_scale():
    usual = travel(Friction(1, 1.5, 2))
    assert travel(Friction(0.1, 0.15, 0.2), 3 * wave()) == pytest.approx(3 * usual, abs=1e-9)
    assert travel(Friction(1, 1.5, 2), wave(times=np.linspace(0, 1, 201) ** 2)) == pytest.approx(usual, abs=3e-4)


def test_scales_that_catch_move_a_body_that_only_flaps():
    """Without them, a stroke that retraces itself gets nowhere."""
    flap = wave(times=0.2 * np.sin(np.linspace(0, np.pi, 101)))
    assert travel(Friction(1, 1, 2), flap) == pytest.approx([0, 0], abs=1e-9)
    assert travel(Friction(1, 4, 2), flap)[0] > 0.02


def test_drag_as_a_medium_is_the_model_s_own():
    shorthand = undula.lift(wave(), model=replace(RIGID, anisotropy=0.3, drag=2))
    assert undula.lift(wave(), model=RIGID, medium=Drag(0.3, 2)).energy == shorthand.energy


@pytest.mark.parametrize("medium", [Friction(0.1, 0.14, 0.2), Friction(1, 1, 1, load=0.5), Drag(load=Load(-1, -0.5))])
def test_files_keep_the_medium(tmp_path, medium):
    undula.save_problem(Gait(LINE, medium=medium), tmp_path / "problem.json")
    undula.save_motion(undula.lift(wave(9), model=RIGID, medium=medium), tmp_path / "motion.json")
    assert json.loads((tmp_path / "problem.json").read_text())["medium"]["kind"] == medium.kind
    assert undula.load_problem(tmp_path / "problem.json").medium == medium != Friction(1, 1, 1)
    assert undula.load_motion(tmp_path / "motion.json").medium == medium


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Friction(0, 1, 1), "medium.forward"),
        (lambda: Load(1, -1), "medium.load.offset: lifts the whole body"),
        (lambda: Drag(load="much"), "medium.load"),
        (lambda: Gait(LINE, space="3d", medium=Friction(1, 1, 2)), 'has friction, .* not space "3d"'),
        (lambda: Gait(LINE, space="3d", model=SIDEWINDER), 'has a load, .* not space "3d"'),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_gaits_are_strung_only_in_the_very_same_medium():
    gait = undula.solve(Gait(LINE[::8], (0.05, 0), model=RIGID, medium=Drag(load=1), steps=12), effort=0.2)
    assert undula.string_gaits([gait, replace(gait, medium=Drag(load=1))]).medium.load.amplitude == 1
    for other in (None, Drag(load=1.000001)):
        with pytest.raises(InputError, match="gait 2 is in another medium"):
            undula.string_gaits([gait, replace(gait, medium=other)])


def stance(motion):
    """The median angle from the slowest sixth of the body to its travel, and that part's share of the body's speed."""
    line = motion.points[..., 0] + 1j * motion.points[..., 1]
    moves, edges = np.diff(line[:, 1:] + line[:, :-1], axis=0) / 2, np.diff(line[1:] + line[:-1], axis=1)
    still, course = np.abs(moves).argsort(axis=1)[:, : moves.shape[1] // 6], moves.mean(axis=1, keepdims=True)
    angles = np.arccos(np.abs(np.cos(np.angle(np.take_along_axis(edges, still, 1) / course))))
    return np.degrees(np.median(angles)), np.abs(np.take_along_axis(moves, still, 1)).mean() / np.abs(course).mean()


def test_a_sidewinder_rolls_sideways_over_slanting_tracks():
    gait = undula.solve(Gait(LINE, model=SIDEWINDER))
    angle, slip = stance(gait)
    across = np.ptp(gait.points[0], axis=0)
    assert gait.solved and 25 < angle < 41 and slip < 0.12
    assert across[1] > 2 * across[0], "it goes along x, and is to lie across that"


slow = pytest.mark.slow
ROCK = undula.Disc((2.5, 0.5), 0.2)


@pytest.mark.parametrize(
    "problem",
    [
        Reach(LINE, head=(0.5, 2), model=SIDEWINDER),
        Maneuver(LINE, (0, 1.5), turn=30, model=SIDEWINDER),
        pytest.param(Reach(LINE, head=(3, 0), model=SIDEWINDER), marks=slow),
        pytest.param(Reach(LINE, LINE - [0, 2], model=SIDEWINDER, medium=Drag(load=Load(-1, -0.7))), marks=slow),
        pytest.param(
            Reach(LINE, head=(0, 2), model=SIDEWINDER, medium=Friction(1, 1.3, 2, load=Load(1, -0.7))), marks=slow
        ),
    ],
)
def test_a_sidewinder_gets_there_sideways(problem):
    motion = undula.solve(problem)
    angle, slip = stance(motion)
    assert motion.solved and 25 < angle < 41 and slip < 0.2
    if isinstance(problem, Reach):
        assert motion.points[-1, 0] == pytest.approx(problem.head if problem.target is None else problem.target[0])


@pytest.mark.parametrize(
    ("path", "width", "rocks"),
    [
        (np.c_[3 * ALONG, 0.3 * np.sin(5 * ALONG)], 0.15, ()),
        pytest.param([[0, 0], [3, 0], [3, 3]], 0.15, (), marks=slow),
        pytest.param(1.5 * np.c_[np.cos(2 * np.pi * ALONG), np.sin(2 * np.pi * ALONG)], 0.15, (), marks=slow),
        pytest.param([[0, 0], [5, 0]], 0.6, (ROCK,), marks=slow),
    ],
)
def test_a_sidewinder_s_head_keeps_to_a_path_that_its_body_lies_across(path, width, rocks):
    problem = Follow(path, width, model=SIDEWINDER.with_obstacles(*rocks))
    motion = undula.solve(problem)
    assert motion.solved and 25 < stance(motion)[0] < 41
    assert polyline.distances(motion.points[:, 0], problem.path).max() <= width
    chords, course = motion.points[1:, 0] - motion.points[1:, -1], np.diff(motion.points.mean(axis=1), axis=0)
    assert np.median(np.cross(chords, quaternions.unit(course))[:, 2]) > 0.45
    assert all(np.linalg.norm(motion.points - rock.centre, axis=-1).min() > rock.radius for rock in rocks)


def test_a_sidewinder_begins_in_the_plane_of_a_tilted_path():
    start = Follow([(0, 0, 0), (2, 0, 0.5), (3, 1, 0.75)], 0.15, model=SIDEWINDER).start
    assert start[:, 2] == pytest.approx(start[:, 0] / 4)


def test_a_nearly_straight_body_lies_on_all_its_length():
    """With its weight on one end, it would spin about that."""
    bend = np.linspace(0, 0.3, 9)[:, None] * np.linspace(-0.5, 0.5, 32)
    line = np.pad(-np.exp(1j * bend).cumsum(axis=1) / 32, ((0, 0), (1, 0)))
    motion = undula.lift(np.stack([line.real, line.imag], axis=-1), model=SIDEWINDER)
    assert np.linalg.norm((motion.points[-1] - motion.points[0]).mean(axis=0)) < 0.01


@slow
def test_a_sidewinder_turns_into_a_near_pose_without_a_leap():
    random = np.random.default_rng(121)
    way, far, turn = random.uniform(-np.pi, np.pi), random.uniform(0.5, 5), random.uniform(-1.5, 1.5)
    target = LINE[:, 0] * np.exp(1j * turn) + far * np.exp(1j * way)
    motion = undula.solve(Reach(LINE, np.c_[target.real, target.imag], model=SIDEWINDER))
    assert motion.solved and np.abs(np.diff(motion.points, axis=0)).max() < 0.15
