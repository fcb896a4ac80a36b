"""Solves among obstacles that move. Gaps are measured by brute force at many frames, from each mover's formula."""

import json
import pickle
import threading
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import trees
from bodies import from_headings, rotation, shifted, straight

import undula
from undula import Disc, Follow, Gait, InputError, Limits, Maneuver, Mark, Mesh, Model, Moving, Reach, Timing, Wall
from undula.cli import main
from undula.presets import EEL, FISH, SNAKE, SWIMMER
from undula.solving import draft, refusal

slow = pytest.mark.slow
TIMES = np.linspace(0, 1, 1501)
CORNERS = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
SIDES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
FACES = [face for a, b, c, d in SIDES for face in ([a, b, c], [a, c, d])]
GOAL = np.array([3.0, 0, 0])


def between(rows, times):
    """Rows at these times, or at even ones, at each of the frames."""
    known = np.linspace(0, 1, len(rows)) if times is None else times
    return np.column_stack([np.interp(TIMES, known, each) for each in np.transpose(rows)])[:, None]


class Ball:
    def __init__(self, track, radius, times=None):
        self.moving = Moving(track, radius, times=times, name="ball")
        self.centres, self.radius = between(track, times), radius

    def gaps(self, points):
        return np.linalg.norm(points - self.centres, axis=-1) - self.radius


class Box:
    """It changes its shape if `halves` has a row for each time, and is otherwise carried, turning about z."""

    def __init__(self, track, halves, times=None, degrees=None):
        self.centres, self.halves = between(track, times), between(np.broadcast_to(halves, np.shape(track)), times)
        degrees = np.zeros(len(track)) if degrees is None else np.array(degrees)
        self.angles = np.radians(between(degrees[:, None], times)[..., 0])
        if np.ndim(halves) == 2:
            given = {"points": np.array(track)[:, None] + CORNERS * np.array(halves)[:, None]}
        else:
            transforms = np.tile(np.eye(4), (len(track), 1, 1))
            transforms[:, :3, :3], transforms[:, :3, 3] = [rotation((0, 0, 1), each) for each in degrees], track
            given = {"points": CORNERS * halves, "transforms": transforms}
        self.moving = Moving(**given, triangles=FACES, times=times, name="box")

    def gaps(self, points):
        arms = points - self.centres
        level = (arms[..., 0] + 1j * arms[..., 1]) * np.exp(-1j * self.angles)
        beyond = np.abs(np.stack([level.real, level.imag, arms[..., 2]], axis=-1)) - self.halves
        return np.linalg.norm(beyond.clip(0), axis=-1) + beyond.max(axis=-1).clip(max=0)


def flesh(motion):
    """Points of the body in each frame, with their radii."""
    times = motion.frame_times(len(TIMES))
    if motion.skeleton:
        positions, rotations = motion.poses_at(times)
        balls = np.array([bone.balls for bone in motion.skeleton.bones])
        centres = trees.carried(motion.skeleton, positions, trees.matrices(rotations), balls[..., :3])
        return centres.reshape(len(times), -1, 3), balls[..., 3].ravel()
    poses, places = motion.at(times), np.linspace(0, 1, 97)
    weights = np.array([np.interp(places, np.linspace(0, 1, poses.shape[1]), row) for row in np.eye(poses.shape[1])])
    return weights.T @ poses, motion.model.radii(places)


def gaps(motion, mover):
    points, radii = flesh(motion)
    return (mover.gaps(points) - radii).min(axis=1)


def trip(*obstacles, model=EEL, **more):
    return Reach(straight(model.points), head=GOAL, model=model.with_obstacles(*obstacles), **more)


def avoided(problem_with, *movers, **settings):
    """The motion, which must be clear of movers that the motion without them is not."""
    heedless = undula.solve(problem_with(), **settings)
    motion = undula.solve(problem_with(*(each.moving for each in movers)), **settings)
    assert motion.solved
    assert min(gaps(heedless, each).min() for each in movers) < 0
    for way in (motion, *motion.alternatives):
        assert min(gaps(way, each).min() for each in movers) > 0
    return motion


def rates(motion):
    return np.diff(motion.frame_times(241)) * 240


CROSSING = Ball([(1, -3, 0), (1, 3, 0)], 0.2)
HEAD_ON = Ball([(4, 0, 0), (-2, 0, 0)], 0.25)
FASTER = Ball([(-3, 0, 0), (6, 0, 0)], 0.2)
LANE = Wall([(-1.5, 0.35), (3.5, 0.35), (3.5, -0.35), (-1.5, -0.35), (-1.5, 0.35)])
GATE = Box([(1.5, 0, 0), (1.5, 0, 1.5)], (0.05, 1, 0.5), times=[0.6, 0.65])


@cache
def waiting():
    return avoided(lambda *movers: trip(LANE, *movers), GATE)


def test_a_body_waits_for_a_gate_and_then_hurries_smoothly():
    motion = waiting()
    assert np.allclose(motion.points, undula.solve(trip(LANE)).points)
    assert rates(motion)[60] < 0.85 < 1.2 < rates(motion)[200]
    assert np.abs(np.diff(rates(motion))).max() < 0.1
    assert np.allclose(motion.resample(50)[-1, 0], GOAL)
    assert "waits and hurries to keep clear of 'box'" in motion.notes[-1]


def test_the_wait_is_nearly_the_cheapest():
    """That is a steady pace up to the gate as it opens, and another from there."""
    motion = waiting()
    place, time = TIMES[(motion.at(TIMES)[:, 0, 0] > 1.45).argmax()], 0.6 + 0.05 / 3
    least = place**2 / time + (1 - place) ** 2 / (1 - time)
    assert least < np.mean(rates(motion) ** 2) < 1.06 * least


def test_a_body_goes_round_what_comes_head_on():
    motion = avoided(trip, HEAD_ON)
    assert motion.notes == ("The body goes round 'ball'.",)
    assert np.abs(motion.points[..., 1]).max() < 0.8


def hills():
    x, y = np.meshgrid(*[np.linspace(-3, 6, 40)] * 2)
    first = np.arange(1600).reshape(40, 40)[:-1, :-1].ravel()
    faces = np.r_[np.c_[first, first + 1, first + 41], np.c_[first, first + 41, first + 40]]
    return Mesh(np.c_[x.ravel(), y.ravel(), 0.1 * (np.sin(x) * np.cos(y)).ravel()], faces)


def ray_trip(*obstacles):
    ray = trees.ray()
    return Reach(ray.rest, head=GOAL, skeleton=ray, model=SWIMMER.with_obstacles(*obstacles))


BODIES = {
    "plane": trip,
    "space": lambda *movers: trip(*movers, model=FISH, space="3d"),
    "ground": lambda *movers: trip(*movers, model=SNAKE, ground=hills()),
    "skeleton": ray_trip,
    "path": lambda *movers: Follow([(-1, 0), (3, 0)], 0.8, model=EEL.with_obstacles(*movers)),
}
MOVERS = {
    "crossing": CROSSING,
    "head-on": HEAD_ON,
    "overtaken": Ball([(1.2, 0, 0), (1.7, 0, 0)], 0.15),
    "overtaking": FASTER,
    "tumbling": Box([(4, 0, 0), (1, 0, 0), (-2.5, 0, 0)], (0.3, 0.15, 0.2), degrees=[0, 120, 240]),
    "swelling": Box([(1.3, 0.6, 0)] * 3, [(0.1, 0.1, 0.1), (0.3, 0.8, 0.3), (0.1, 0.1, 0.1)], times=[0.2, 0.5, 0.8]),
}


@slow
@pytest.mark.parametrize("mover", MOVERS)
@pytest.mark.parametrize("body", BODIES)
def test_every_body_keeps_clear(body, mover):
    avoided(BODIES[body], MOVERS[mover])


@slow
def test_a_body_keeps_clear_of_several():
    avoided(trip, CROSSING, HEAD_ON, Ball([(2.3, 4, 0), (2.3, -1, 0)], 0.15))


@slow
def test_two_creatures_pass_each_other():
    other = undula.solve(Reach(shifted(-straight(25), 2), head=(-1.5, 0), model=FISH, timing=Timing(ease_in=0.3)))
    theirs, their_radii = (each[..., ::2, :] if each.ndim > 1 else each[::2] for each in flesh(other))

    class Creature:
        moving = other.as_obstacle("fish")

        def gaps(self, points):
            return (np.linalg.norm(points[:, :, None] - theirs[:, None], axis=-1) - their_radii).min(axis=-1)

    assert avoided(trip, Creature()).notes == ("The body goes round 'fish'.",)


@slow
def test_a_thin_fast_blade_does_not_slip_between_the_samples():
    blade = Box([(1, -30, 0), (1, 30, 0)], (0.2, 0.001, 0.2), times=[0.4989, 0.5031])  # it crosses at 0.501
    heedless, motion = undula.solve(trip(LANE)), undula.solve(trip(LANE, blade.moving))
    before, after = (each.resample(1001)[501, :, 0] for each in (heedless, motion))
    assert before.min() < 1 < before.max()
    assert after.max() < 0.8 or after.min() > 1.2


@slow
def test_a_body_waits_for_what_appears_from_far_away():
    visitor = Ball([(1, 1e6, 0), (1, 0, 0), (1, 0, 0), (1, -1e6, 0)], 0.2, times=[0.3, 0.301, 0.5, 0.501])
    avoided(lambda *movers: trip(LANE, *movers), visitor)


@slow
def test_gaits_and_loops_keep_clear():
    ring = np.exp(2j * np.pi * np.linspace(0, 1, 41))
    ring = np.c_[ring.real, ring.imag]
    middle = undula.solve(Follow(ring, 0.2, model=EEL)).at(0.5)[12]
    loop = avoided(lambda *m: Follow(ring, 0.2, model=EEL.with_obstacles(*m)), Ball([0 * middle, 2 * middle], 0.1))
    needle = Ball([(0.2, -2, 0), (0.2, 2, 0)], 0.05)
    gait = avoided(lambda *movers: Gait(straight(25), (0.6, 0), model=EEL.with_obstacles(*movers)), needle)
    assert loop.periodic
    assert rates(loop)[0] == pytest.approx(rates(loop)[-1], abs=0.1)
    with pytest.raises(InputError, match="for one cycle"):
        gait.repeat(2)


@slow
def test_a_path_leads_round_a_long_hollow_obstacle():
    outline = Wall([(0.7, 0.3), (2.3, 0.3), (2.3, -0.3), (0.7, -0.3), (0.7, 0.3)])
    motion = undula.solve(BODIES["path"](outline))
    assert motion.solved
    assert gaps(motion, Box([(1.5, 0, 0)] * 2, (0.8, 0.3, 1))).min() > 0


@slow
def test_a_chase_keeps_its_times_and_goes_round():
    times = np.linspace(0, 1, 200)
    motion = avoided(
        lambda *movers: Follow(np.outer(times, GOAL), 0.8, times=list(times), model=EEL.with_obstacles(*movers)),
        HEAD_ON,
    )
    assert np.allclose(*motion.warp.T)


@slow
def test_timed_poses_marks_and_pauses_keep_their_times():
    key = undula.solve(trip(LANE)).at(0.15)
    timing = Timing(ease_in=0.05, pauses=[(0.93, 0.96)], marks=[Mark((2.6, 0), time=0.83)])
    motion = avoided(lambda *movers: trip(LANE, *movers, via=[key], times=[0.13], timing=timing), GATE)
    frames = motion.resample(101)
    assert np.allclose(frames[13], key, atol=1e-4)
    assert frames[83, 0, 0] == pytest.approx(2.6, abs=0.02)
    assert np.allclose(frames[93:97], frames[93], atol=1e-4)


@slow
def test_the_reference_solver_waits_too():
    model, ball = Model(rigid=True, anisotropy=0.1, bend=1e-3, thickness=0.02), Ball([(0.1, -3, 0), (0.1, 3, 0)], 0.05)

    def problem(*movers):
        return Maneuver(from_headings([0.2, 0, -0.2]), (0.2, 0), model=model, steps=12, limits=Limits(obstacles=movers))

    avoided(problem, ball, solver="trust-constr")


@slow
def test_the_scene_may_be_turned_scaled_and_far_away():
    turn = 40 * rotation((1, 2, 3), 70).T
    start, goal, track = (each @ turn + 1e4 for each in (straight(25), GOAL, HEAD_ON.moving.points[:, 0]))
    motion = undula.solve(Reach(start, head=goal, up=turn[2], model=EEL.with_obstacles(Moving(track, 10))))
    back = replace(motion, points=(motion.points - 1e4) @ np.linalg.inv(turn), up=(0, 0, 1))
    assert 0 < gaps(back, HEAD_ON).min() < 0.3


def test_what_passes_over_or_at_another_time_changes_nothing():
    movers = [Moving([(1, -3, 0.5), (1, 3, 0.5)], 0.3), Moving([(2.5, 0, 0), (2.5, 9, 0)], 0.3)]
    plain, motion = undula.solve(trip()), undula.solve(trip(*movers))
    assert plain.warp is None
    assert motion.notes == plain.notes
    assert np.allclose(motion.resample(30), plain.resample(30))


def test_what_never_moves_is_a_still_obstacle():
    parked = Moving([[(1, 0.05, 0), (2, 0, 3)]] * 2, 0.2)
    motion = undula.solve(trip(parked))
    assert motion.warp is None
    assert np.allclose(motion.points, undula.solve(trip(Disc((1, 0.05), 0.2))).points)
    assert "overlaps the start" in str(refusal(trip(Box([(-0.5, 0, 0)] * 2, (0.1, 0.1, 0.1)).moving)))


def test_a_preview_ignores_what_moves():
    problem = trip(Moving([(0, 0, 0), (3, 0, 0)], 0.5))
    assert refusal(problem) is None
    assert np.allclose(draft(problem, None, None)[0].points, draft(trip(), None, None)[0].points)


def test_where_no_way_exists_the_refusal_names_the_obstacle_and_the_time():
    shutting = Box([(2.2, 0, 2), (2.2, 0, 0)], (0.05, 1, 0.5), times=[0, 0.1])
    with pytest.raises(InputError, match=r"^limits.obstacles: 'box' meets the body at time 0\.\d\d, and no") as caught:
        undula.solve(trip(LANE, CROSSING.moving, shutting.moving))
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.index == 2
    assert error.time == pytest.approx(TIMES[(gaps(undula.solve(trip(LANE)), shutting) < 0).argmax()], abs=0.02)


@pytest.mark.parametrize(("ends", "words", "time"), [([-0.5, -9], "the start", 0), ([9, 0.5], "the target", 1)])
def test_a_mover_on_a_fixed_pose_is_refused(ends, words, time):
    model = EEL.with_obstacles(Moving(np.outer(ends, [1, 0]), 0.1))
    with pytest.raises(InputError, match=f"obstacle 1 overlaps {words} at time {time}.00") as caught:
        undula.solve(Reach(straight(25), shifted(straight(25), 1), model=model))
    assert (caught.value.index, caught.value.time) == (0, time)


def test_another_timing_needs_a_new_solve():
    motion = waiting()
    assert np.array_equal(motion.retimed(Timing()).frame_times(9).round(9), motion.frame_times(9).round(9))
    with pytest.raises(InputError, match="solve again"):
        motion.retimed(Timing(ease_in=0.2))


def test_files_keep_the_wait(tmp_path):
    motion = waiting()
    document = json.loads(undula.motion_to_json(motion))
    assert np.allclose(undula.motion_from_json(json.dumps(document)).resample(40), motion.resample(40))
    assert undula.motion_from_json(json.dumps(document | {"warp": "a tool's own"})).warp is None
    for warp, words in (([[0, 0], [1, 0.5]], "from .0, 0. to"), ([[0, 0], [0.5, 2], [1, 1]], "go back")):
        with pytest.raises(InputError, match=f"^warp: .*{words}"):
            undula.motion_from_json(json.dumps(document | {"warp": warp}))
    undula.save_motion(motion, tmp_path / "poses.csv")
    rows = np.loadtxt(tmp_path / "poses.csv", delimiter=",", skiprows=1)
    assert rows[(rows[:, 1] < 0.6), 3].max() < 1.45


@slow
def test_the_command_solves_plots_and_refuses(tmp_path, capsys):
    problem, motion = str(tmp_path / "problem.json"), str(tmp_path / "motion.json")
    undula.save_problem(trip(LANE, GATE.moving), problem)
    assert main(["solve", problem, "-o", motion]) == 0
    assert "note: The body waits" in capsys.readouterr().err
    assert gaps(undula.load_motion(motion), GATE).min() > 0
    assert main(["plot", motion, "-o", str(tmp_path / "plot.svg")]) == 0
    assert "Waiting and hurrying" in (tmp_path / "plot.svg").read_text()
    undula.save_problem(trip(LANE, Moving([(4, 0, 0), (-2, 0, 0)], 0.4, name="piston")), problem)
    assert main(["solve", problem, "-o", motion]) == 2
    assert "'piston' meets the body at time" in capsys.readouterr().err


@slow
def test_progress_rises_to_one_and_a_stop_never_gives_a_motion_that_collides():
    heard = []
    solved = undula.solve(trip(HEAD_ON.moving), progress=heard.append)
    assert heard == sorted(heard)
    assert heard[-1] == 1
    assert gaps(undula.solve(trip(HEAD_ON.moving), guess=solved), HEAD_ON).min() > 0
    assert "Near the guess" in undula.solve(trip(LANE, HEAD_ON.moving), guess=undula.solve(trip()), effort=0).message
    statuses = set()
    for share in (0.0, 0.3, 0.55, 0.69):
        cancel = threading.Event()
        stop = lambda done: done > share and cancel.set()  # noqa: B023, E731
        motion = undula.solve(trip(HEAD_ON.moving), cancel=cancel, progress=stop)
        statuses.add(motion.status)
        assert "Stopped" in motion.message if motion.status == "failed" else gaps(motion, HEAD_ON).min() > 0
    assert "failed" in statuses


def test_a_creature_as_an_obstacle_covers_its_skin_and_its_fins():
    motion, fins = waiting(), (0.0, 0.1, 0.0)
    points, radii = flesh(motion)
    for limits, girth in (
        (None, radii),
        (Limits(fins=fins), np.maximum(radii, np.interp(range(97), [0, 48, 96], fins))),
    ):
        moving = motion.as_obstacle("eel", limits=limits, frames=11)
        skin = points[::150] + girth[:, None] * [0, 0, 1]
        depths = (moving.radius - np.linalg.norm(skin[:, :, None] - moving.points[:, None], axis=-1)).max(axis=-1)
        assert -0.001 < depths.min() < depths.max() < 0.015
    with pytest.raises(InputError, match="failed"):
        replace(motion, status="failed").as_obstacle()


def test_a_skeleton_as_an_obstacle_is_its_balls():
    ray = trees.ray()
    poses = [ray.pose((step, 0, 1), turn=(0, 9, 20 * step), joints={"right": (0, 15 * step, 0)}) for step in range(3)]
    motion = trees.motion_of(ray, poses)
    moving = motion.as_obstacle(frames=3)
    assert np.allclose(moving.points, trees.ball_centres(motion).reshape(3, -1, 3))
    assert set(moving.radius) == {0.05}
