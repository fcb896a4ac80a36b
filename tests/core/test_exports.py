"""Motions as CSV and WCON, read by the standard library and by `load_track`."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from tracked import long_csv, saved, sleap_csv, swimmer

import undula
from undula.cli import main


@pytest.fixture(scope="module")
def motion():
    angles = np.pi + 0.7 * np.sin(2 * np.pi * (np.linspace(0, 1, 12) - np.linspace(0, 1, 31)[:, None]))
    shapes = np.pad(np.stack([np.cos(angles), np.sin(angles)], axis=-1).cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
    return undula.lift(shapes + np.array([40, -7]))


def on_a_wall(motion):
    return replace(motion, points=motion.points[..., [0, 2, 1]] + [0, 5, 0], up=np.array([0, -1, 0]))


@pytest.mark.parametrize("name", ["a.csv", "a.WCON"])
@pytest.mark.parametrize(("unit", "size"), [(None, 1), ("m", 1000), ("cm", 10), ("mm", 1), ("um", 1e-3), ("in", 25.4)])
def test_an_export_comes_back_as_a_track(motion, tmp_path, name, unit, size):
    undula.save_motion(motion, tmp_path / name, seconds=6, unit=unit)
    track = undula.load_track(tmp_path / name)
    np.testing.assert_allclose(track.points, size * motion.points, rtol=1e-15)
    np.testing.assert_allclose(track.times, 0.2 * np.arange(31))
    assert track.repairs == ()


def test_csv_is_long_and_exact_and_wcon_is_in_the_plane(motion, tmp_path):
    upright = on_a_wall(motion)
    undula.save_motion(upright, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["frame", "time", "point", "x", "y", "z"]
    assert [float(cell) for cell in rows[15 * 13 + 2]] == [15, 0.5, 2, *upright.points[15, 2]]
    np.testing.assert_array_equal(undula.load_track(tmp_path / "a.csv").points, upright.points)

    undula.save_motion(upright, tmp_path / "a.wcon")
    document = json.loads((tmp_path / "a.wcon").read_text())
    (record,) = document.pop("data")
    assert document == {"units": {"t": "s", "x": "mm", "y": "mm"}}
    assert (record["id"], record["head"], len(record["t"])) == ("1", "L", 31)
    np.testing.assert_allclose(np.stack([record["x"], record["y"]], axis=-1), motion.points[..., :2])

    slope = np.array([[1, 0, 0], [0, 0.6, 0.8], [0, -0.8, 0.6]])
    undula.save_motion(replace(motion, points=motion.points @ slope, up=slope[2]), tmp_path / "a.wcon")
    ends = undula.load_track(tmp_path / "a.wcon").points[[0, -1]]
    np.testing.assert_allclose(pdist(ends.reshape(-1, 3)), pdist(motion.points[[0, -1]].reshape(-1, 3)))


def test_the_command_exports_timed_frames(motion, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    undula.save_motion(eased := motion.retimed(undula.Timing(ease_in=0.3)), "a.json")
    assert main(["export", "a.json", "-o", "a.wcon", "--frames", "61", "--seconds", "2", "--unit", "cm"]) == 0
    track = undula.load_track("a.wcon")
    np.testing.assert_allclose(track.points, 10 * eased.resample(61))
    assert track.times[-1] == 2


@pytest.mark.parametrize("kind", ["csv", "wcon"])
def test_a_lift_is_exported_with_the_duration_and_unit_of_its_track(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, long_csv(swimmer()))
    flags = f"-o a.{kind} --compare b.{kind} --anisotropy 0.1 --points 0 --start 0.1 --end 0.3 --effort 0.1"
    assert main(["lift", "track", *flags.split()]) == 0
    for name in "ab":
        track = undula.load_track(f"{name}.{kind}")
        assert (track.times[-1], track.unit) == (pytest.approx(0.2), "mm")


def test_pixels_are_not_exported_as_millimetres(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, sleap_csv(swimmer()))
    lift = ["lift", "track", "--anisotropy", "0.1", "-o"]
    assert main([*lift, "a.wcon"]) == 2
    assert "--scale: is needed" in capsys.readouterr().err
    assert main([*lift, "a.csv"]) == main([*lift, "a.wcon", "--scale", "0.5"]) == 0
    plain, scaled = map(undula.load_track, ("a.csv", "a.wcon"))
    assert (plain.unit, scaled.length) == ("", pytest.approx(0.5 * plain.length))


def test_a_refusal_names_its_cause_and_keeps_the_old_file(motion, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    undula.save_motion(motion, "a.json")
    undula.save_motion(replace(motion, status="failed"), "failed.json")
    (tmp_path / "a.csv").write_text("old")
    for arguments, cause in (
        ("a.json -o a.xlsx", "a.xlsx: must end in .csv or .wcon"),
        ("none.json -o a.csv", "none.json: cannot be read"),
        ("failed.json -o a.csv", "failed.json: motion: failed"),
        ("a.json -o a.csv --seconds 0", "--seconds: must be above 0"),
        ("a.json -o a.csv --frames 1", "--frames: must be"),
    ):
        assert main(["export", *arguments.split()]) == 2
        assert cause in capsys.readouterr().err
    with pytest.raises(undula.InputError, match="unit: '=1' is not known"):
        undula.save_motion(motion, "a.csv", unit="=1")
    with pytest.raises(undula.InputError, match="seconds: is only for"):
        undula.save_motion(motion, "b.json", seconds=2)
    assert (tmp_path / "a.csv").read_text() == "old" and len(list(tmp_path.iterdir())) == 3
