"""What a release has saved or offered keeps working. Never change a release's fixtures; add a folder beside them."""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest
from surface import surface

import undula

FIXTURES = Path(__file__).parents[1] / "fixtures"
FIRST = FIXTURES / "0.1"
DERIVED = {
    "undula",
    "preset",
    "length",
    "points",
    "frames",
    "frame_normals",
    "frame_positions",
    "frame_rotations",
}  # not kept as they are written


def each(pattern):
    return pytest.mark.parametrize(
        "path", sorted(FIXTURES.glob(pattern)), ids=lambda path: path.relative_to(FIXTURES).as_posix()
    )


def part_of(loaded, key):
    if key in ("forward", "back") and hasattr(loaded, "skeleton"):  # which stand beside it in a file
        return getattr(loaded.skeleton, key)
    if key == "kind" and not hasattr(loaded, key):
        return "drag" if loaded is None else type(loaded).__name__.lower()  # a medium, or an obstacle
    return loaded[key] if isinstance(loaded, Mapping) else getattr(loaded, key)


def assert_holds(loaded, written):
    if isinstance(written, dict):
        for key, value in written.items():
            assert_holds(part_of(loaded, key), value)
    elif isinstance(written, list):
        for pair in zip(getattr(loaded, "bones", loaded), written, strict=True):
            assert_holds(*pair)
    else:
        assert loaded == written


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


@each("*/problems/*.json")
def test_a_problem_opens_with_its_values(path):
    written = json.loads(path.read_bytes())
    assert_holds(undula.load_problem(path), {key: written[key] for key in written.keys() - DERIVED})


def test_a_preset_and_a_body_on_a_path_are_filled_in():
    problem = undula.load_problem(FIRST / "problems" / "follow.json")
    assert (problem.model.anisotropy, problem.model.rigid, problem.limits.max_curvature) == (0.5, True, 5)
    np.testing.assert_allclose(problem.start, np.linspace([0, 0, 0], [-2, 0, 0], 4))


@each("*/motions/*.json")
def test_a_motion_opens_with_its_values_and_plays_the_same_frames(path):
    written, motion = json.loads(path.read_bytes()), undula.load_motion(path)
    assert_holds(motion, {key: written[key] for key in written.keys() - DERIVED | written.keys() & {"points"}})
    if positions := written.get("frame_positions"):
        found = motion.poses_at(motion.frame_times(len(positions)))
        np.testing.assert_allclose(
            np.c_[found[0], found[1].reshape(len(positions), -1)],
            np.c_[positions, np.reshape(written["frame_rotations"], (len(positions), -1))],
            atol=1e-9,
        )
    if frames := written.get("frames"):
        np.testing.assert_allclose(motion.resample(len(frames)), frames, atol=1e-9)
    if normals := written.get("frame_normals"):
        np.testing.assert_allclose(motion.normals_at(motion.frame_times(len(normals))), normals, atol=1e-9)


@pytest.mark.parametrize(
    ("version", "name"),
    [("0.1", "maneuver"), ("0.1", "screw"), ("0.2", "friction"), ("0.2", "load"), ("0.2", "spheres")],
)
def test_a_saved_motion_still_answers_its_problem(version, name):
    motion = undula.load_motion(FIXTURES / version / "motions" / f"{name}.json")
    problem = undula.load_problem(FIXTURES / version / "problems" / f"{name}.json")
    again = undula.solve(problem, guess=motion, effort=0, threads=1)
    assert again.energy == pytest.approx(motion.energy, rel=1e-3)


@pytest.mark.parametrize(
    ("folder", "classes"),
    [
        (
            "problems",
            "Reach Gait Maneuver Follow Model Limits Timing Mark Disc Wall Mesh Moving Bone Air Friction Load Spheres",
        ),
        ("motions", "Motion Dissipation"),
    ],
)
@pytest.mark.parametrize("version", ["0.1", "0.2"])
def test_the_fixtures_use_every_key_of_their_version(version, folder, classes):
    lines = [line.split() for line in (FIXTURES / version / "surface.txt").read_text().splitlines()]
    paths = [path for path in FIXTURES.glob(f"*/{folder}/*.json") if path.parents[1].name <= version]
    keys = {words[2] for words in lines if words[0] in classes.split() and words[1] == "takes"}
    assert len(keys) > 15
    assert keys - keys_in([json.loads(path.read_bytes()) for path in paths]) <= {"terms"}  # which are functions


@each("0.1/problems/*.json")
def test_a_problem_that_uses_nothing_new_is_saved_with_no_new_key(path):
    lines = [line.split() for line in (FIRST / "surface.txt").read_text().splitlines()]
    saved = json.loads(undula.problem_to_json(undula.load_problem(path)))
    parts = {saved["kind"].title(): saved} | {key.title(): saved.get(key, {}) for key in ("model", "limits", "timing")}
    for name, entries in parts.items():
        known = {words[2] for words in lines if words[:2] == [name, "takes"]}
        assert entries.keys() - known - {"undula", "kind"} == set(), name


@each("*/surface.txt")
def test_no_name_parameter_default_or_flag_is_taken_away(path):
    then, now = set(path.read_text().splitlines()), set(surface())
    assert sorted(line for line in then - now if " needs " not in line) == []
    known = {line.split(" takes ")[0] for line in then}
    assert sorted(line for line in now - then if line.split(" needs ")[0] in known) == []
