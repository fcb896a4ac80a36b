"""Gaps, flips and outliers are mended and reported, and a track gives its pieces and poses."""

import pickle

import numpy as np
import pytest
from tracked import PARTS, assert_holds, deeplabcut_csv, long_csv, record, saved, sleap_csv, swimmer, told, wcon

import undula

POSES = swimmer(60)
FRAMES = np.arange(60)


@pytest.fixture
def load(tmp_path):
    return lambda content, **options: undula.load_track(saved(tmp_path, content), **options)


def without(gone):
    poses = POSES.copy()
    poses[gone] = np.nan
    return poses


def error(track):
    return np.linalg.norm(track.points[..., :2] - POSES, axis=-1).max()


HOLED = {
    "no rows": long_csv(np.delete(POSES, [20, 21, 22], 0), np.delete(FRAMES, [20, 21, 22]).tolist()),
    "empty cells": long_csv(without(np.s_[20:23])),
    "half the points": long_csv(without(np.s_[20:23, :3])),
    "null": wcon(record(without(np.s_[20:23]))),
    "NaN": wcon(record(without(np.s_[20:23]))).replace("null", "NaN"),
}


@pytest.mark.parametrize("way", HOLED)
def test_a_short_gap_is_filled_and_reported(load, way):
    track = load(HOLED[way])
    np.testing.assert_allclose(track.times, FRAMES / 50)
    assert np.flatnonzero(track.filled).tolist() == [20, 21, 22]
    assert error(track) < 0.5  # a straight blend is off by 1.1
    [repair] = track.repairs
    assert repair.startswith(("Frames 19 to 23: filled a gap of 3 frames", "0.38 to 0.46 s: filled a gap of 3 frames"))


def test_a_missing_point_is_filled_and_the_others_are_kept(load):
    track = load(long_csv(holed := without(np.s_[20:23, 2])))
    seen = np.isfinite(holed)
    np.testing.assert_array_equal(track.points[..., :2][seen], POSES[seen])
    assert np.flatnonzero(track.filled).tolist() == [20, 21, 22]
    assert error(track) < 0.5
    assert track.repairs == ("Frames 20 to 22: filled point 3 from the head in 3 frames.",)


def test_a_track_with_an_unlikely_point_in_every_frame_is_whole(load):
    unlikely = FRAMES[:, None] % 6 == np.arange(6)
    text = deeplabcut_csv({"": POSES + 500 * unlikely[..., None]}, np.where(unlikely, 0.1, 0.99))
    track = load(text, y_down=False, fps=50)
    np.testing.assert_allclose(track.times, FRAMES[1:-1] / 50)
    np.testing.assert_allclose(track.points[..., :2], POSES[1:-1], atol=0.05)
    assert track.breaks == ()


def test_order_flips_and_outliers_are_found_with_no_whole_frame(load):
    poses = POSES.copy()
    poses[20:24] = poses[20:24, ::-1]
    poses[37, -1] = poses[37, 0]  # next to a frame that lacks the tail
    poses[FRAMES, (FRAMES + 3) % 6] = np.nan
    order = np.argsort(PARTS)
    track = load(sleap_csv(poses[:, order], parts=sorted(PARTS)), y_down=False)
    np.testing.assert_allclose(track.points[..., :2], POSES[1:-1], atol=0.2)
    assert "Frames 20 to 23: head and tail" in told(track) and "Frame 37: dropped" in told(track)


def test_a_point_is_not_filled_over_a_long_gap_or_a_jump(load):
    assert "Frames 19 to 31: split at a gap of 11 frames" in told(load(long_csv(without(np.s_[20:31, 5]))))
    shift = 400 * (FRAMES >= 40)[:, None, None]
    track = load(long_csv(without(np.s_[38:39, 5]) + shift))
    assert track.breaks == (40,)
    np.testing.assert_allclose(track.points[..., :2], POSES + shift, atol=0.2)


def test_a_long_gap_splits_the_track(load):
    text = long_csv(without(np.s_[20:31]))
    track = load(text)
    first, second = track.pieces
    assert_holds(first, POSES[:20])
    assert_holds(second, POSES[31:], FRAMES[31:] / 50)
    assert "Frames 19 to 31: split at a gap of 11 frames" in told(track)
    assert load(text, longest_gap=11).filled.sum() == 11


def test_a_few_frames_are_a_long_gap_for_a_fast_animal(load):
    fast = without(np.s_[20:24]) + FRAMES[:, None, None] * [8, 0]
    assert load(long_csv(fast)).breaks == (20,)


def test_nothing_is_interpolated_across_a_hole_of_100_seconds(load):
    times = FRAMES / 50 + 100 * (FRAMES >= 25)
    text = wcon([record(POSES + 500, FRAMES / 7), record(POSES, times, id=2)])
    track = load(text, animal=2)
    assert_holds(track, POSES, times)
    assert track.breaks == (25,)
    lifted = undula.lift_track(track, points=None)
    assert lifted.times[[0, -1]].tolist() == times[[25, -1]].tolist()
    assert "2 pieces" in lifted.motion.notes[0]
    assert_holds(load(text, animal="1"), POSES + 500, FRAMES / 7)


def test_empty_frames_at_the_ends_are_dropped(load):
    track = load(long_csv(without([0, 1, 59])))
    assert_holds(track, POSES[2:59], FRAMES[2:59] / 50)
    assert [repair.partition(":")[0] for repair in track.repairs] == ["Frames 0 to 1", "Frame 59"]


@pytest.mark.parametrize("fault", ["tail on head", "one point astray", "another animal", "all at zero"])
def test_an_outlier_is_dropped_and_reported(load, fault):
    poses = POSES.copy()
    if fault == "tail on head":
        poses[30, -1] = poses[30, 0]
    elif fault == "one point astray":
        poses[30, 0, 1] += 30
    else:
        poses[30] = poses[30] + 400 if fault == "another animal" else 0
    track = load(sleap_csv(poses), y_down=False)
    assert np.flatnonzero(track.filled).tolist() == [30]
    assert error(track) < 0.2
    assert [repair for repair in track.repairs if repair.startswith("Frame 30: dropped") and "outlier" in repair]


@pytest.mark.parametrize(("flips", "place"), [(np.s_[30:31], "Frame 30"), (np.s_[:20], "Frames 0 to 19")])
def test_swapped_ends_are_turned_round(load, flips, place):
    poses = POSES.copy()
    poses[flips] = poses[flips, ::-1]
    track = load(long_csv(poses))
    assert_holds(track, POSES)
    [repair] = track.repairs
    assert repair.startswith(f"{place}: head and tail were swapped")


def test_a_jump_to_another_animal_splits_the_track(load):
    assert load(long_csv(POSES + 400 * (FRAMES >= 40)[:, None, None])).breaks == (40,)


def test_noise_and_rounded_times_need_no_repair(load):
    noisy = POSES + np.random.default_rng(0).normal(0, 1, POSES.shape)
    assert load(wcon(record(noisy, (FRAMES / 25.6).round(2)))).repairs == ()


def test_travel_tail_first_is_pointed_out(load):
    assert "tail first" in told(load(long_csv(POSES[:, ::-1])))
    assert "tail first" not in told(load(long_csv(POSES[:, ::-1]), head="last"))


def test_a_frame_is_a_pose():
    angles = np.array([0, 0.2, 0.5, 0.7, 1.1, 1.3, 1.5])
    arc = np.column_stack([np.cos(angles), np.sin(angles)])
    track = undula.Track(times=[0, 1], points=[arc + 5, arc])
    assert track.pose(-1)[:, :2].tolist() == arc.tolist()
    even = np.linspace(0, 1.5, 21)
    # Chords would leave the circle by 0.02.
    np.testing.assert_allclose(track.pose(1, 21)[:, :2], np.column_stack([np.cos(even), np.sin(even)]), atol=0.003)
    with pytest.raises(undula.InputError, match="frame: must be a whole number from -2 to 1"):
        track.pose(2)


def test_a_track_is_cut_by_time_and_stays_immutable():
    track = undula.Track(times=FRAMES / 10, points=POSES, breaks=(5, 20))
    part = pickle.loads(pickle.dumps(track.between(1, 3)))
    assert_holds(part, POSES[10:31])
    assert part.breaks == (10,)
    assert not any(array.flags.writeable for array in (part.times, part.points, part.filled))
    with pytest.raises(undula.InputError, match="start: leaves no frame"):
        track.between(7, 8)


@pytest.mark.parametrize(
    ("times", "points", "key"),
    [(-FRAMES, POSES, "times"), (FRAMES, POSES[0], "points"), (FRAMES, without(3), "points")],
)
def test_bad_arrays_are_refused(times, points, key):
    with pytest.raises(undula.InputError, match=f"^{key}: "):
        undula.Track(times=times, points=points)
