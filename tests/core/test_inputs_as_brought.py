"""Ordinary input gives the result of its clean form, and the rest is refused by name."""

import copy
import json
import pickle
import subprocess
import sys
from dataclasses import fields, is_dataclass, replace
from functools import cache

import numpy as np
import pytest
from fuzzing import FIXTURES
from numpy.testing import assert_allclose

import undula
from undula import Gait, InputError, Mesh, Model, Reach, Timing
from undula.cli import main
from undula.geometry import polyline

pytestmark = pytest.mark.filterwarnings("error")

ALONG = np.linspace(0, 1, 6)
POSE = np.c_[-ALONG, 0.06 * np.sin(6 * ALONG), 0 * ALONG]
SHIFT = np.array([0.12, 0.03, 0.03])
SLOPE, FACES = np.array([[-4, -4, -0.4], [4, -4, 0.4], [4, 4, 0.4], [-4, 4, -0.4]]), [[0, 1, 2], [0, 2, 3]]
RIGID = Model(rigid=True, bend=1e-3)
DOUBLED = [0, 0, 1, 2, 3, 3, 4, 5, 5]


def saved(name):
    return undula.load_motion(FIXTURES / "motions" / f"{name}.json")


def reach(where, start=POSE, target=POSE + SHIFT, scale=1.0, origin=0.0, **more):
    more |= {"space": "3d"} if where == "space" else {"ground": Mesh(SLOPE * scale + origin, FACES)}
    problem = Reach(start * scale + origin, target * scale + origin, model=RIGID, steps=10, **more)
    motion = undula.solve(problem, effort=0.1, threads=1)
    assert motion.solved
    return motion


clean = cache(reach)


@pytest.mark.parametrize("where", ["space", "ground"])
def test_a_tiny_far_body_with_doubled_points_and_a_dense_target_moves_as_the_clean_one(where):
    motion = reach(where, POSE[DOUBLED], polyline.subdivided(POSE, 9) + SHIFT, scale=5e-5, origin=1e4)
    assert motion.energy == pytest.approx(clean(where).energy, rel=1e-4)
    assert_allclose((motion.points - 1e4) / 5e-5, clean(where).points[:, DOUBLED], atol=1e-3)


@pytest.mark.parametrize(("where", "pose"), [("space", np.outer(ALONG, [0, 0, 1])), ("ground", POSE)])
def test_no_displacement_is_standing_still(where, pose):
    motion = reach(where, pose, pose)
    assert motion.energy < 1e-20
    assert np.ptp(motion.resample(7), axis=0).max() < 1e-9


def test_normals_may_have_any_length():
    motion = reach("space", POSE[DOUBLED], start_normals=[(0, 0, 1e-6)] * 8, target_normals=[(0, 0, 5)] * 6)
    assert motion.energy == pytest.approx(clean("space").energy, rel=1e-4)
    lifted = undula.lift(motion.points, normals=motion.normals / 1000, model=RIGID)
    assert_allclose(lifted.points, motion.points, atol=1e-6)


def test_triangles_may_be_written_as_floats():
    assert Mesh(SLOPE.tolist(), np.array(FACES, dtype=float).tolist()).triangles.tolist() == FACES


def test_free_lengths_reach_a_stride_far_from_the_guess():
    phases = np.pi / 4 + np.linspace(0, 2 * np.pi, 49)
    headings = np.c_[-np.cos(phases), 0 * phases, np.sin(phases)]
    shapes = np.pad((np.exp(1j * headings) * [1, 0.75, 1]).cumsum(axis=1), ((0, 0), (1, 0))) / 2.75
    water = Model(anisotropy=0.5, rigid=True, bend=0)
    guess = undula.lift(np.stack([shapes.real, shapes.imag], axis=-1), model=water)
    way = polyline.centre(guess.points[-1]) - polyline.centre(guess.points[0])
    problem = Gait(guess.points[0], 0.111 * way / np.linalg.norm(way), model=water, steps=96)
    fixed, free = (undula.solve(replace(problem, pin=pin), guess=guess, effort=0) for pin in ("edges", "constant"))
    assert fixed.solved
    assert free.solved
    assert free.energy < fixed.energy


def keyed(timing, times, via=(POSE + SHIFT / 3, POSE + SHIFT / 2)):
    return undula.solve(Reach(POSE, POSE + SHIFT, via=via, times=times, timing=timing), time_limit=0)


BAD = {
    "triangles: must each be three": lambda: Mesh(SLOPE, [[0, 1, 2.5]]),
    "triangles: must each be three numbers": lambda: Mesh(SLOPE, [[0, True, 2]]),
    "start_normals: normal 1 is zero": lambda: Reach(POSE, POSE, space="3d", start_normals=[[0, 0, 1e-320]]),
    "start: point 1 has a bad x": lambda: Reach([[10**400, 0], [1, 0], [2, 0]], POSE),
    "status: 'done'": lambda: replace(saved("screw"), status="done"),
    "points: must be at least 2 poses": lambda: replace(saved("screw"), points=POSE),
    "points: must be lists of numbers": lambda: replace(saved("screw"), points="motion.json"),
    "normals: must be a direction": lambda: replace(saved("screw"), normals=POSE),
    "notes: must be a list": lambda: replace(saved("screw"), notes="One note."),
    "dissipation: must be an undula.Dissipation": lambda: replace(saved("screw"), dissipation=([0], [0])),
    "guess: must be an undula.Motion, not an array of shape": lambda: undula.solve(Gait(POSE), guess=POSE),
    "gaits: in gait 1, pose 1 has zero length": lambda: undula.string_gaits(
        [replace(saved("maneuver"), periodic=True, points=np.zeros((13, 5, 3)))]
    ),
    "path: has no length beside": lambda: undula.solve(undula.Follow([(0, 0), (1, 0)], 1, length=1e30, times=(0, 1))),
    "path: has no length": lambda: undula.solve(undula.Follow([(0, 0, 0), (0, 0, 0.05)], 1, start=POSE, up=(0, 0, 1))),
    "limits: must be an undula.Limits": lambda: replace(undula.presets.EEL, limits=3),
    "path: must be the name of a file, not null": lambda: undula.load_problem(None),
    "path: must be the name of a file, not 3": lambda: undula.load_track(3),
    "path: must be the name of a file, not 'a": lambda: undula.save_motion(saved("screw"), "a\0"),
    "pauses: .* from key pose 1 at 0.4 to key pose 2 at 0.5": lambda: keyed(Timing(pauses=[(0.3, 0.6)]), (0.4, 0.5)),
    "speed: .* from the start at 0 to key pose 1": lambda: keyed(Timing(speed=(0, 0, 1)), (0.4, 0.8)),
    "pauses: .* from key pose 1 at 0.4 to the end": lambda: saved("reach").retimed(Timing(pauses=[(0.3, 1)])),
    r"move: .* \(in problem 2\)": lambda: undula.solve_many([Reach(POSE, POSE), Gait(POSE)], solver="trust-constr"),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_names_its_key_and_cause(message):
    with pytest.raises(InputError, match=message):
        BAD[message]()


def test_a_pause_may_cover_a_pose_that_is_held():
    held = replace(saved("reach"), keys=(5, 5)).retimed(Timing(pauses=[(0.3, 0.6)]), (0.4, 0.5))
    assert_allclose(held.resample(11)[[4, 5]], held.points[[5, 5]], atol=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"energy": -1.0}, "energy: must be at least 0"), ({"points": np.zeros((13, 5, 3))}, "pose 1 has zero length")],
)
def test_an_unusable_motion_is_neither_saved_nor_loaded(change, message, tmp_path):
    with pytest.raises(InputError, match=message):
        undula.save_motion(replace(saved("maneuver"), **change), tmp_path / "a.json")
    document = json.loads((FIXTURES / "motions" / "maneuver.json").read_bytes()) | change
    (tmp_path / "a.json").write_text(json.dumps(document, default=np.ndarray.tolist))
    with pytest.raises(InputError, match=message):
        undula.load_motion(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("name", "suffix", "losses"),
    [("screw", "wcon", {"normals", "heights"}), ("screw", "csv", {"normals"}), ("maneuver", "wcon", set())],
)
def test_an_export_says_what_it_leaves_out(name, suffix, losses, tmp_path, capsys):
    output = tmp_path / f"=a 'b', $c 蛇.{suffix}"
    assert main(["export", str(FIXTURES / "motions" / f"{name}.json"), "-o", str(output)]) == 0
    said = capsys.readouterr().err
    assert {word for word in ("normals", "heights") if f" {word}" in said} == losses
    assert ("heights" in output.read_text()) == ("heights" in losses)
    assert undula.load_track(output).points.shape[1] == 5


def test_a_vertical_wave_is_plotted_from_the_side():
    from undula.plots.motions import figure

    flat = saved("maneuver")
    upright = flat.points[..., [0, 2, 1]]
    leech = replace(flat, points=upright, normals=np.cross(np.diff(upright, axis=1), [0, 1, 0]))
    (poses, kymograph, *_), (_, expected, *_) = (figure(each, "a\x1b\udcff").axes for each in (leech, flat))
    assert (poses.get_xlabel(), poses.get_ylabel()) == ("x", "z")
    assert kymograph.get_title() == "Curvature, up and down only"
    assert_allclose(*(np.abs(each.collections[0].get_array()) for each in (kymograph, expected)), atol=1e-9)


def test_messages_hold_no_control_characters(tmp_path, capsys):
    (path := tmp_path / "a.json").write_text('{"undula": 1, "a\\nb": 1, "a\\nb": 2}')
    with pytest.raises(InputError, match=r"^'a\\nb': is given twice"):
        undula.load_problem(path)
    assert main(["solve", "蛇\x1b[2J.json", "-o", str(path)]) == 2
    assert capsys.readouterr().err.startswith("undula: 蛇\\x1b[2J.json: cannot be read")


def test_a_missing_guess_is_blamed_on_its_flag(tmp_path, capsys):
    problem = str(FIXTURES / "problems" / "reach.json")
    assert main(["solve", problem, "-o", str(tmp_path / "a.json"), "--solver", "trust-constr"]) == 2
    assert capsys.readouterr().err.startswith("undula: --guess: is needed")


def test_a_dash_does_not_become_a_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["solve", str(FIXTURES / "problems" / "gait.json"), "-o", "-"]) == 2
    assert "/dev/stdout" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/{}", "link"])
def test_a_motion_for_an_open_file_is_added_to_what_it_holds(name, tmp_path):
    (tmp_path / "link").symlink_to("/dev/stdout")
    (tmp_path / "log").write_text("before\n")
    with (tmp_path / "log").open("a") as log:
        arguments = ["solve", FIXTURES / "problems" / "gait.json", "-o", name.format(log.fileno())]
        command = [sys.executable, "-m", "undula", *arguments]
        subprocess.run(command, cwd=tmp_path, stdout=log, pass_fds=[log.fileno()], check=True)
        log.write("after\n")
    first, *middle, last = (tmp_path / "log").read_text().splitlines()
    assert (first, last) == ("before", "after")
    assert undula.motion_from_json("".join(middle)).solved


def arrays_in(value):
    parts = [getattr(value, each.name) for each in fields(value)] if is_dataclass(value) else value
    if isinstance(parts, list | tuple):
        return [array for part in parts for array in arrays_in(part)]
    return [value] if isinstance(value, np.ndarray) else []


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_copies_stay_read_only(copied):
    limits = undula.Limits(obstacles=[undula.Disc((3, 3), 0.1), undula.Wall([(4, 4), (5, 5)]), Mesh(SLOPE - 9, FACES)])
    keyed = Reach(POSE, POSE + 2 * SHIFT, via=[POSE + SHIFT], limits=limits, ground=Mesh(SLOPE, FACES))
    originals = [
        keyed,
        Gait(POSE, SHIFT),
        undula.Follow(3 * POSE, 0.2, length=1),
        saved("reach"),
        saved("reach").dissipation,
    ]
    arrays = arrays_in(copied(originals))
    assert len(arrays) == len(arrays_in(originals)) > 15
    assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize("command", ["solve a.json", "export a.csv", "export a.wcon", "plot a.svg"])
def test_a_full_disk_leaves_each_earlier_output(command, tmp_path, monkeypatch, capsys):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    verb, name = command.split()
    source = FIXTURES / ("problems" if verb == "solve" else "motions") / "maneuver.json"
    (output := tmp_path / name).write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    assert main([verb, str(source), "-o", str(output)]) == 2
    assert "No space left" in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
