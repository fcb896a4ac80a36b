"""Schools in the library. Contacts are measured here by brute force, between the centre lines."""

import pickle
import threading
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from multiprocessing import get_context

import numpy as np
import pytest
from benchmarks import ray
from scipy.spatial.distance import cdist, pdist, squareform

import undula
from undula import Disc, Follow, Gait, InputError, Mesh, Moving, Reach, School, Timing, Wall, presets, solve_school
from undula.geometry import polyline

FISH, FRAMES = presets.FISH, 161
LINE = np.linspace([0, 0, 0], [-1, 0, 0], FISH.points)
SHARK = Moving([[4.5, -5, 0], [4.5, 3, 0]], 0.4, name="Shark")
CORNERS = [[0, 1, 3], [0, 3, 2], [4, 6, 7], [4, 7, 5], [0, 4, 5], [0, 5, 1]]
CORNERS += [[2, 3, 7], [2, 7, 6], [0, 2, 6], [0, 6, 4], [1, 5, 7], [1, 7, 3]]


def box(low, high):
    return Mesh(np.stack(np.meshgrid(*zip(low, high, strict=True), indexing="ij"), -1).reshape(-1, 3), CORNERS, "Box")


def trip(*obstacles, length=6, model=FISH, **keys):
    return Follow([[0, 0, 0], [length, 0, 0]], 0.3, model=model.with_obstacles(*obstacles), **keys)


@cache
def small(space):
    school = School(trip(Disc((3, 0), 0.3), space=space), 6, predators=[SHARK], seed=1)
    return school, solve_school(school)


def frames_of(motions):
    assert all(motion.solved for motion in motions), [motion.message for motion in motions]
    return np.array([motion.resample(FRAMES) for motion in motions]).swapaxes(0, 1)


def radii_of(motions):
    places = np.linspace(0, 1, motions[0].points.shape[1])
    return np.array([polyline.length(motion.points[0]) * motion.model.radii(places) for motion in motions])


def least_gap(motions):
    radii = radii_of(motions)
    owners, touching = np.arange(len(motions)).repeat(radii.shape[1]), np.add.outer(radii.ravel(), radii.ravel())
    apart = owners[:, None] != owners
    return min((squareform(pdist(each.reshape(-1, 3))) - touching)[apart].min() for each in frames_of(motions))


def nearest_neighbour(motions):
    distances = [cdist(each, each) + 1e9 * np.eye(len(each)) for each in frames_of(motions).mean(axis=2)]
    return np.median(np.min(distances, axis=1))


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_members_keep_together_and_touch_nothing(space):
    motions = small(space)[1]
    frames, radii = frames_of(motions), radii_of(motions)
    sharks = np.linspace(*SHARK.points[:, 0], FRAMES)[:, None, None]
    assert least_gap(motions) > 0
    assert (np.linalg.norm(frames - (3, 0, 0), axis=-1) - radii).min() > 0.3
    assert (np.linalg.norm(frames - sharks, axis=-1) - radii).min() > 0.4
    assert nearest_neighbour(motions) < 1.2
    assert frames[-1].mean(axis=(0, 1)) == pytest.approx((6, 0, 0), abs=1.2)
    assert (np.ptp(frames[..., 2]) > 0.5) == (space == "3d")


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_each_member_is_carried_by_its_own_shapes(space):
    for motion in small(space)[1][:2]:
        lifted = undula.lift(motion.points, model=FISH, normals=motion.normals)
        assert np.abs(lifted.points - motion.points).max() < 1e-5


def beats_by(motion):
    """The cycles of the middle joint until each frame."""
    edges = np.diff(motion.resample(FRAMES), axis=1) @ [1, 1j, 0]
    bends = np.angle(edges[:, 17] / edges[:, 15]) + 1j * np.angle(edges[:, 22] / edges[:, 20])
    return np.unwrap(np.angle(bends)) / (2 * np.pi)


def test_members_differ_and_beat_faster_when_they_go_faster():
    motions = solve_school(School(trip(length=12, timing=Timing(speed=(1, 1, 2, 2))), 4))
    beats, centres = np.array([beats_by(motion) for motion in motions]), frames_of(motions).mean(axis=2)
    early, late = (np.abs(beats[:, b] - beats[:, a]) for a, b in ((0, 50), (110, 160)))
    slow, fast = (np.linalg.norm(centres[b] - centres[a], axis=1) for a, b in ((0, 50), (110, 160)))
    assert (fast / slow).min() > 1.6
    assert late / early == pytest.approx(fast / slow, rel=0.1)
    assert np.ptp(radii_of(motions).max(axis=1)) > 0.003
    assert abs(np.exp(2j * np.pi * beats[:, 0]).mean()) < 0.6
    assert np.ptp(slow) > 0.05


def test_a_pause_stops_the_whole_school():
    frames = frames_of(solve_school(School(trip(length=4, timing=Timing(pauses=[(0.4, 0.6)])), 3)))
    assert np.abs(frames[94] - frames[67]).max() < 0.02


def test_members_flee_a_predator_further_than_they_keep_from_an_obstacle():
    gaps = []
    for school in (School(trip(SHARK), 6), School(trip(), 6, predators=[SHARK])):
        centres = frames_of(solve_school(school)).mean(axis=2)
        gaps.append(np.linalg.norm(centres - np.linspace(*SHARK.points[:, 0], FRAMES)[:, None], axis=-1).min())
    assert gaps[1] > gaps[0] + 0.1


def test_a_seed_repeats_and_another_differs():
    school, motions = small("2d")
    assert np.array_equal(frames_of(solve_school(pickle.loads(pickle.dumps(school)))), frames_of(motions))
    assert np.abs(frames_of(solve_school(replace(school, seed=2))) - frames_of(motions)).max() > 0.3


def test_a_school_is_the_same_in_any_unit_and_plane():
    school, motions = small("2d")
    turn = 50 * np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
    model = FISH.with_obstacles(Disc((150, 0, 0), 15))
    moved = Follow(school.trip.path @ turn, 15, model=model, length=50, up=turn[2])
    others = solve_school(replace(school, trip=moved, predators=[Moving(SHARK.points @ turn, 20)]))
    assert np.abs(frames_of(others) - frames_of(motions) @ turn).max() < 0.5


def test_a_school_files_through_a_gap():
    walls = Wall([[4, 0.9], [4, 20]], 0.1), Wall([[4, -0.9], [4, -20]], 0.1)
    motions = solve_school(School(trip(*walls, length=10), 8))
    frames = frames_of(motions)
    assert least_gap(motions) > 0
    assert np.abs(frames[np.abs(frames[..., 0] - 4) < 0.1][:, 1]).max() < 0.8
    assert frames[-1, ..., 0].min() > 4


def test_a_school_turns_about_after_a_prey_that_doubles_back():
    chase = Follow([[0, 0], [6, 0], [0, 0]], 0.3, times=[0, 0.5, 1], model=FISH)
    motions = solve_school(School(chase, 2))
    ends = frames_of(motions)[-1, ..., 0]
    assert least_gap(motions) > 0
    assert (ends[:, 0] < ends[:, -1]).all()
    assert ends.mean() < 3


def test_a_school_begins_round_a_swimmer_in_its_middle():
    leader = Moving([[0, 0, 0], [3, 0, 0]], 0.1)
    motions = solve_school(School(trip(leader, length=3), 3))
    leaders = np.linspace(*leader.points[:, 0], FRAMES)[:, None, None]
    assert (np.linalg.norm(frames_of(motions) - leaders, axis=-1) - radii_of(motions)).min() > 0.1


def test_progress_rises_to_one_and_a_stop_fails_every_member():
    school, told, stop = small("2d")[0], [], threading.Event()
    solve_school(school, progress=told.append)
    assert told == sorted(told)
    assert (told[0], told[-1], len(told) > 10) == (0, 1, True)
    motions = solve_school(school, progress=lambda done: done > 0.1 and stop.set(), cancel=stop)
    assert [motion.status for motion in motions] == ["failed"] * school.count


def test_a_contact_that_cannot_be_avoided_is_told():
    falling = np.tile(np.eye(4), (3, 1, 1))
    falling[:, 2, 3] = 30, 0, -30
    roof = Moving([[-99, -99, 0], [99, -99, 0], [0, 99, 0]], triangles=[0, 1, 2], transforms=falling, name="Roof")
    motions = solve_school(School(trip(roof, length=2), 2))
    assert all(
        any("touches 'Roof' at time 0.5" in note or "time 0.49" in note for note in each.notes) for each in motions
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"count": 0}, "count: must be"),
        ({"count": 50_000}, r"count: is 50,000; the most is 1,000\. .* poses and [\d.]+ GB"),
        ({"count": 1000, "trip": trip(length=150, space="3d")}, r"count: is 1,000, and for this route the most is \d"),
        ({"trip": Gait(LINE)}, "trip: is a gait, which has no route"),
        ({"trip": Gait(LINE, (0, 0), 20, medium=undula.Air())}, "trip: is in air"),
        ({"distance": 5}, "distance: is only for a volume"),
        ({"predators": [Disc((0, 0), 1)]}, "predators: "),
        ({"volume": box((-5, -5, 1), (5, 5, 2))}, "volume: has no room"),
        ({"volume": box((-2, -2, -1), (2, 2, 1)), "count": 60}, "count: is 60, but the volume's side leaves"),
        ({"trip": trip(Wall([[3, -90], [3, 90]], name="Dam"))}, "limits.obstacles: 'Dam' leaves the school no way"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(keys, message):
    with pytest.raises(InputError, match=f"^{message}"):
        solve_school(School(**{"trip": trip(), "count": 3} | keys))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("space", ["2d", "3d"])
def test_a_school_roams_within_its_volume(space, seed):
    volume = box((-6, -5, -2), (6, 5, 2))
    motions = solve_school(School(Gait(LINE, model=FISH, space=space), 12, volume=volume, distance=25, seed=seed))
    frames = frames_of(motions)
    assert least_gap(motions) > 0
    assert (np.abs(frames) < (6, 5, 2)).all()
    assert np.mean([polyline.length(each) for each in frames.mean(axis=2).swapaxes(0, 1)]) == pytest.approx(25, rel=0.2)


@pytest.mark.slow
def test_a_school_chases_a_prey_and_reaches_round_a_wall():
    times = np.linspace(0, 1, 40)
    prey = np.c_[6 * np.sin(3 * times**1.3), 5 - 5 * np.cos(3 * times**1.3), times]
    motions = solve_school(School(Follow(prey, 0.3, times=times, model=FISH, space="3d"), 10))
    middles = frames_of(motions).mean(axis=(1, 2))
    assert (
        np.linalg.norm(
            middles[::40] - [[np.interp(t, times, x) for x in prey.T] for t in np.linspace(0, 1, 5)], axis=1
        ).max()
        < 3
    )
    wall = box((4, -2, -9), (4.3, 2, 9))
    motions = solve_school(School(Reach(LINE, head=(10, 0, 0), model=FISH.with_obstacles(wall), space="3d"), 10))
    frames = frames_of(motions)
    assert np.abs(frames[np.abs(frames[..., 0] - 4.15) < 0.15][:, 1]).min() > 2
    assert frames[-1].mean(axis=(0, 1)) == pytest.approx((9.5, 0, 0), abs=1)


@pytest.mark.slow
def test_snakes_keep_to_a_narrow_slope():
    x, y = (each.ravel() for each in np.meshgrid([-9.0, 15], [-1.6, 1.6]))
    ground = Mesh(np.c_[x, y, 0.2 * x], [[0, 1, 3], [0, 3, 2]])
    motions = solve_school(School(trip(length=4, model=presets.SNAKE, ground=ground), 10))
    frames = frames_of(motions)
    assert least_gap(motions) > 0
    assert np.abs(frames[..., 1]).max() < 1.6
    assert (frames[..., 2] - 0.2 * frames[..., 0]) / 1.04**0.5 == pytest.approx(
        radii_of(motions) + 0 * frames[..., 0], abs=2e-3
    )


@pytest.mark.slow
def test_rays_of_other_sizes_swim_by_their_own_bones():
    motions = solve_school(School(trip(Disc((3, 0), 0.4), model=presets.SWIMMER, skeleton=ray.skeleton()), 4))
    assert [motion.notes for motion in motions] == [()] * 4
    assert np.ptp([motion.skeleton.length for motion in motions]) > 0.05
    motion = motions[0]
    poses = [undula.Pose(*each) for each in zip(motion.positions, motion.rotations, strict=True)]
    assert np.abs(undula.lift(poses, skeleton=motion.skeleton).positions - motion.positions).max() < 1e-4
    usual = undula.lift(poses, skeleton=ray.skeleton()).positions
    size = motion.skeleton.length / ray.skeleton().length
    assert size * (usual - usual[0]) == pytest.approx(motion.positions - motion.positions[0], abs=1e-4)


@pytest.mark.slow
def test_other_processes_give_the_same_school():
    school, motions = small("3d")
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert frames_of(solve_school(school, executor=pool)) == pytest.approx(frames_of(motions), abs=1e-6)
