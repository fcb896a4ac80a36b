"""Problem files and motion files."""

import dataclasses
import errno
import json

import numpy as np
import pytest
from bodies import shifted, wave
from numpy.testing import assert_equal

import undula
from undula import Dissipation, Gait, InputError, Maneuver, Model, Motion, Reach

START = [[0, 0, 0], [-1, 0.5, 0], [-2, 0, 0]]
REACH = {"undula": 1, "kind": "reach", "start": START, "target": [[1, 0], [0, 0.5], [-1, 0]], "steps": 48}
TEXT = json.dumps(REACH | {"model": {"bend": 0.5}}, indent=1)

MOTION = Motion(
    status="solved",
    message="Fertig, très bien",
    notes=("One note.",),
    energy=1 / 3,
    residuals={"horizontality": 1e-12},
    iterations=7,
    periodic=True,
    up=np.array([0.0, 0.0, 1.0]),
    dissipation=Dissipation(np.array([0.1, 0.2]), np.array([0.3, 0.7])),
    points=np.array([wave(4, phase=phase) for phase in (0, 1, 2)]),
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "schlänge 蛇.json"


def refusal(path, content, load=undula.load_problem):
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    with pytest.raises(InputError) as caught:
        load(path)
    assert len(str(caught.value).splitlines()) == 1
    return str(caught.value)


def without(document, key):
    return {name: value for name, value in document.items() if name != key}


@pytest.mark.parametrize(
    "problem",
    [
        Reach(wave(4), shifted(wave(7), 0.1), steps=12, model=Model(rigid=[True, False, True], bend=[0.1, 0])),
        Gait(wave(4), (0.1, 0.2), -30, pin="total", up=(0, 0, -2), model=Model(scheme="paper")),
        Maneuver(wave(4) * 5e-5, (1e-5 / 3, 0), 90),
    ],
)
def test_a_problem_comes_back_to_the_last_digit(problem, path):
    undula.save_problem(problem, path)
    loaded = undula.load_problem(str(path))
    assert type(loaded) is type(problem)
    assert_equal(vars(loaded), vars(problem))


def test_absent_and_null_keys_take_the_defaults(path):
    path.write_text(
        json.dumps({"undula": 1, "kind": "gait", "start": START, "move": [1, 0], "up": None, "model": None})
    )
    gait = undula.load_problem(path)
    assert (gait.turn, gait.pin, gait.steps, gait.model) == (0, "edges", None, Model())
    assert gait.normal.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("48", "48.0").replace('"undula": 1', '"undula": 1.0').encode(),
        TEXT.replace("0.5", "5E-1").encode(),
    ],
    ids=["byte-order mark", "UTF-16", "CRLF", "48.0", "exponent"],
)
def test_ordinary_variations_load(content, path):
    path.write_bytes(content)
    problem = undula.load_problem(path)
    assert (problem.start.tolist(), problem.steps, problem.model.bend) == (START, 48, 0.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (REACH | {"setps": 3}, "setps: is not a known key; did you mean 'steps'?"),
        (REACH | {"model": {"anistropy": 0.5}}, "model.anistropy: is not a known key; did you mean 'anisotropy'?"),
        (without(REACH, "kind") | {"Kind": "reach"}, "Kind: is not a known key; did you mean 'kind'?"),
        (without(REACH, "undula") | {"Undula": 1}, "undula: is missing"),
        (REACH | {"two\nlines": 1}, "'two\\nlines': is not a known key"),
        (REACH | {"kind": "manoeuvre"}, "kind: 'manoeuvre' is not known; did you mean 'maneuver'?"),
        (REACH | {"bend": 1}, "bend: belongs inside 'model'"),
        (REACH | {"turn": 1}, "turn: belongs to a gait or a maneuver, not to a reach"),
        (without(REACH, "kind"), "kind: is missing"),
        (without(REACH, "target"), "target: is missing"),
        (REACH | {"undula": 2}, "undula: the file has format 2, newer"),
        (REACH | {"model": [1]}, "model: must be an object"),
        (REACH | {"model": {"drag": [1, 2, 3]}}, "model.drag: has 3 values"),
        (REACH | {"model": {"drag": None}}, "model.drag: must be a number, not null"),
        (REACH | {"model": {"bend": float("nan")}}, "model.bend: must be a number, not NaN"),
        (REACH | {"steps": "48"}, "steps: must be a number, not the text '48'"),
        (TEXT.replace("48", "9" * 5000).encode(), "steps: must be finite"),
        (TEXT.replace('"steps"', '"steps": 5, "steps"').encode(), "steps: is given twice"),
        ([REACH], "file: must hold one object"),
        (b" \n", "file: is empty"),
        (b"\x89PNG\r\n\x1a\n", "file: is not text"),
        (b"[" * 100_000, "file: is nested too deeply"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_problem_file_names_the_key_and_the_cause(content, message, path):
    assert refusal(path, content).startswith(message)


@pytest.mark.parametrize(
    ("content", "place", "cause"),
    [
        (b'{"undula": 1,\n"kind": "gait",}', "line 2", "trailing comma"),
        (b'{"undula": 1,\n\n// a gait\n"kind": "gait"}', "line 3", "no comments"),
        (b'{"undula": 1 "kind": "gait"}', "line 1, column 14", "','"),
    ],
)
def test_bad_json_names_the_place(content, place, cause, path):
    message = refusal(path, content)
    assert place in message
    assert cause in message


def test_a_file_cut_off_anywhere_says_so(path):
    for size in range(1, len(TEXT)):
        assert "cut off" in refusal(path, TEXT[:size].encode())


def test_a_motion_comes_back_to_the_last_digit(path):
    undula.save_motion(MOTION, path)
    assert_equal(dataclasses.asdict(undula.load_motion(path)), dataclasses.asdict(MOTION))
    document = json.loads(path.read_text())
    assert (document["undula"], document["status"], document["energy"]) == (1, "solved", 1 / 3)
    assert document["points"] == MOTION.points.tolist()


def test_a_failed_motion_stays_failed_and_its_file_is_strict_json(path):
    failed = dataclasses.replace(
        MOTION, status="failed", energy=np.nan, residuals={"loop": np.inf}, points=MOTION.points * np.nan
    )
    undula.save_motion(failed, path)
    json.loads(path.read_text(), parse_constant=pytest.fail)
    loaded = undula.load_motion(path)
    assert not loaded.solved
    assert np.isnan(loaded.energy)
    assert np.isnan(loaded.points).all()


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"status": "done"}, "status"),
        ({"energy": None}, "energy"),
        ({"points": MOTION.points[:, :, :2].tolist()}, "points"),
        ({"points": [START, START, START[:2]]}, "points"),
        ({"points": [START, START, [[None] * 3] * 3]}, "points"),
        ({"points": [START, START, [[True, 0, 0]] * 3]}, "points"),
        ({"points": [START, START]}, "dissipation"),
        ({"dissipation": {"inner": [0, None], "outer": [1, 1]}}, "dissipation"),
        ({"dissipation": {"inner": [0, "1.234"], "outer": [1, 1]}}, "dissipation.inner"),
        ({"dissipation": {"inner": [0, 0]}}, "dissipation.outer"),
    ],
)
def test_a_bad_motion_file_names_the_key(change, key, path):
    undula.save_motion(MOTION, path)
    assert refusal(path, json.loads(path.read_text()) | change, undula.load_motion).startswith(f"{key}: ")


def test_a_motion_file_may_carry_other_keys(path):
    undula.save_motion(MOTION, path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"author": "me"}))
    assert undula.load_motion(path).energy == MOTION.energy


def test_one_kind_of_file_is_not_taken_for_the_other(path):
    undula.save_motion(MOTION, path)
    assert "holds a motion" in refusal(path, path.read_bytes())
    assert "holds a problem" in refusal(path, REACH, undula.load_motion)


@pytest.mark.parametrize("save", [undula.save_problem, undula.save_motion])
def test_swapped_arguments_are_refused(save, path):
    with pytest.raises(InputError, match="must be"):
        save(path, MOTION)


def test_a_full_disk_leaves_the_old_file_and_no_litter(path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(OSError, match="No space"):
        undula.save_motion(MOTION, path)
    assert [(file, file.read_text()) for file in path.parent.iterdir()] == [(path, "old")]


def test_a_missing_folder_is_reported_by_the_name_that_was_asked_for(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"motion\.json"):
        undula.save_motion(MOTION, tmp_path / "absent" / "motion.json")
