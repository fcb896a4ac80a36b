"""The best stride, repeats, and gaits strung together."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from arrival import Z, assert_answers, travel
from bodies import centre, edge_lengths, rotation, straight, wave
from numpy.testing import assert_allclose
from resistive import assert_physical, joint_angles
from trips import ELASTIC, RIGID, TRIPS, found

from undula import Gait, InputError, Model, Reach, lift, solve, string_gaits

BODY = wave(7)


@cache
def gait(move, turn=0, model=RIGID):
    return solve(Gait(BODY, (move, 0), turn, model=model, steps=24))


def shapes(poses):
    return np.array([joint_angles(pose, Z) for pose in poses])


@pytest.mark.parametrize(("model", "turn"), [(ELASTIC, 0), (RIGID, 30)], ids=["elastic", "rigid, turning"])
def test_the_best_stride_beats_its_neighbours(model, turn):
    problem = Gait(3 * BODY, turn=turn, model=model, steps=40)
    best = solve(problem)
    assert_answers(best, problem)
    stride = np.linalg.norm(travel(best)) / 3
    assert best.cost_per_distance == pytest.approx(np.sqrt(2 * best.energy) / stride)
    for factor in (0.7, 0.97, 1.03, 1.4):
        other = solve(replace(problem, move=factor * travel(best)))
        assert other.solved
        assert np.sqrt(2 * other.energy) / (factor * stride) > best.cost_per_distance


def beats(motion):
    joints = shapes(motion.points[:-1])
    return 1 + (np.abs(np.fft.rfft(joints, axis=0)[1:]) ** 2).sum(axis=1).argmax()


@pytest.mark.parametrize(
    ("points", "bend", "steps"), [(17, 1e-6, 32), (17, 0, None), pytest.param(25, 1e-6, None, marks=pytest.mark.slow)]
)
def test_the_best_stride_of_a_supple_body_is_one_cycle_and_no_dearer_than_two(points, bend, steps):
    problem = Gait(straight(points), model=Model(rigid=True, anisotropy=0.1, bend=bend), steps=steps)
    best = solve(problem)
    assert_answers(best, problem)
    assert beats(best) == 1
    assert not best.notes
    twice = solve(replace(problem, move=(0.82, 0), steps=best.steps))
    assert beats(twice) == 2
    assert best.cost_per_distance < twice.cost_per_distance


@pytest.mark.parametrize("count", [2, 3])
def test_the_best_stride_from_a_repeated_guess_is_one_cycle(count):
    problem = Gait(BODY, model=RIGID, steps=48)
    once = solve(problem, guess=gait(0.3), effort=0)
    found = solve(problem, guess=once.repeat(count), effort=0)
    assert travel(found) == pytest.approx(travel(once), rel=0.01, abs=1e-7)


def test_an_open_stride_goes_where_the_head_points():
    turned = rotation(Z, 125)
    way = travel(solve(Gait(straight(7) @ turned.T, model=RIGID, steps=24)))
    assert_allclose(way / np.linalg.norm(way), turned[:, 0], atol=1e-7)


def test_an_open_strides_alternatives_are_in_order_of_cost_per_distance():
    motions = [found("open stride"), *found("open stride").alternatives]
    assert len(motions) > 1
    for motion in motions:
        assert_answers(motion, TRIPS["open stride"])
    assert (np.diff([motion.cost_per_distance for motion in motions]) > 0).all()


def test_trust_constr_needs_the_stride():
    with pytest.raises(InputError, match=r"^move: "):
        solve(TRIPS["open stride"], solver="trust-constr")


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("turn", [0, 40])
def test_a_repeat_is_the_displacement_over_and_over(turn, count):
    once = gait(0.3, turn, ELASTIC)
    motion, cycle = once.repeat(count), once.points
    assert_physical(motion, BODY, ELASTIC)
    assert motion.periodic
    assert motion.steps == 24 * count
    for begin in range(0, motion.steps, 24):
        assert_allclose(motion.points[begin : begin + 25], cycle, atol=1e-7)
        cycle = (cycle - centre(BODY)) @ rotation(Z, turn).T + centre(BODY) + [0.3, 0, 0]


def test_repeats_cost_the_same_per_distance():
    assert gait(0.3).repeat(7).cost_per_distance == pytest.approx(gait(0.3).cost_per_distance)


def test_a_gait_repeats_on_a_slope():
    slope = rotation((1, 2, 0), 50)
    motion = solve(Gait(BODY @ slope.T, slope @ [0.3, 0, 0], 40, model=RIGID, steps=24, up=slope @ Z))
    assert_allclose(motion.repeat(3).points @ slope, gait(0.3, 40).repeat(3).points, atol=1e-4)


@pytest.mark.parametrize("count", [0, -1, 1.5, "2", 10**9])
def test_a_bad_count_is_refused(count):
    with pytest.raises(InputError, match=r"^count: "):
        gait(0.3).repeat(count)


def test_only_a_gait_repeats():
    with pytest.raises(InputError, match="only a gait"):
        found("reach").repeat(2)


@pytest.mark.parametrize("model", [RIGID, ELASTIC], ids=["rigid", "elastic"])
def test_strung_gaits_are_one_physical_motion_through_every_gaits_shapes(model):
    gaits = [gait(0.4, 0, model).repeat(2), gait(0.2, 40, model), gait(0.15, 0, model)]
    motion = string_gaits(gaits, model=model)
    assert_physical(motion, BODY, model)
    assert not motion.periodic
    assert_allclose(motion.points[:49], gaits[0].points, atol=1e-9)
    begin = 48
    for each in gaits[1:]:
        near = np.abs(shapes(motion.points[begin:])[:, None] - shapes(each.points)).max(axis=2) < 1e-6
        on_gait = np.flatnonzero(near.any(axis=1))
        assert near.any(axis=0).all()
        assert np.ptp(on_gait) == each.steps
        begin += on_gait[-1]
    assert begin == motion.steps


def test_a_transition_is_cheaper_than_blending_the_shapes():
    first, second = gait(0.4), gait(0.2, 40)
    way = string_gaits([first, second], model=RIGID).points[first.steps : -second.steps]
    edges = np.diff(way[[0, -1]], axis=1)
    headings = np.unwrap(np.unwrap(np.arctan2(edges[..., 1], edges[..., 0])), axis=0)
    blend = np.exp(1j * np.linspace(*headings, len(way))) * edge_lengths(BODY)
    blend = np.pad(blend.cumsum(axis=1), ((0, 0), (1, 0)))
    assert lift(way, model=RIGID).energy < lift(np.stack([blend.real, blend.imag], axis=-1), model=RIGID).energy


def test_a_gait_strung_to_itself_is_its_repeat():
    once = gait(0.2, 40)
    assert_allclose(string_gaits([once] * 3, model=RIGID).points, once.repeat(3).points, atol=1e-7)


def test_gaits_of_another_model_are_not_shown_as_solved():
    motion = string_gaits([gait(0.4), gait(0.2, 40)], model=Model(anisotropy=0.5, rigid=True))
    assert motion.status == "failed"
    assert "model" in motion.message


def test_what_is_no_list_of_one_bodys_gaits_is_refused():
    others = [solve(Gait(pose, (0.2, 0), model=RIGID, steps=12)) for pose in (wave(5), 2 * BODY)]
    for gaits in ([], gait(0.4), [gait(0.4), found("reach")], *([gait(0.4), other] for other in others)):
        with pytest.raises(InputError, match=r"^gaits: "):
            string_gaits(gaits, model=RIGID)


@pytest.mark.parametrize("steps", [8, 32])
def test_a_scallop_does_not_swim_on_the_error_of_its_steps(steps):
    motion = solve(Gait(wave(3), (0.3, 0), model=Model(rigid=True), steps=steps), effort=0.3)
    assert motion.status == "failed"
    assert "one joint" in motion.message


def test_link_lengths_can_be_chosen_once_for_the_whole_cycle():
    """Purcell's centred stroke is most efficient with a middle link of 0.748 arms."""
    model, start = Model(anisotropy=0.5, bend=0, rigid=True), np.linspace([0, 0], [-1, 0], 4)
    phases = np.linspace(0, 2 * np.pi, 49)[:, None] - [0, 1.4]
    edges = -np.exp(1j * np.pad(1.3 * np.cos(phases), ((0, 0), (1, 0))).cumsum(axis=1)) / 3
    points = np.pad(edges, ((0, 0), (1, 0))).cumsum(axis=1)
    stroke = lift(np.stack([points.real, points.imag], axis=-1), model=model)
    move = (stroke.points[-1] - stroke.points[0]).mean(axis=0)
    problem = Gait(start, 0.0898 * move / np.linalg.norm(move), model=model, pin="constant", steps=96)
    motion = solve(problem, guess=stroke, effort=0)
    lengths = np.linalg.norm(np.diff(motion.points, axis=1), axis=2)
    assert motion.solved
    assert np.ptp(lengths, axis=0).max() < 1e-10
    assert lengths[0].sum() == pytest.approx(1, abs=1e-7)
    assert lengths[0, 1] / lengths[0, [0, 2]] == pytest.approx(0.748, rel=0.01)


def test_a_guess_that_has_turned_right_round_is_as_good():
    """A gait's heading is free, so it may end up more than half a circle from the start's."""
    problem = Gait(wave(9), (0, 0), 40, model=Model(rigid=True), steps=24)
    gait = solve(problem, effort=0.3)
    for angle in np.linspace(0, 2 * np.pi, 8, endpoint=False):
        turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
        again = solve(problem, guess=replace(gait, points=gait.points @ turn), effort=0)
        assert again.solved
        assert again.energy == pytest.approx(gait.energy, rel=1e-4)


def test_an_open_stride_keeps_to_a_guess_that_goes_nowhere_without_raising():
    motion = solve(Gait(wave(7)), guess=solve(Reach(wave(7), wave(7))), effort=0)
    assert motion.status == "failed"
