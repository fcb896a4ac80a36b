"""What the problem classes accept, keep and refuse."""

import dataclasses
import pickle

import numpy as np
import pytest
from bodies import shifted, straight, wave

from undula import Gait, InputError, Maneuver, Model, Reach, lift, solve

POSE = wave(5)
AHEAD = shifted(POSE, 0.3)


def refusal(make, *arguments, **options):
    with pytest.raises(InputError) as caught:
        make(*arguments, **options)
    assert "\n" not in str(caught.value)
    return caught.value


def test_model_defaults():
    assert Model() == Model(anisotropy=0.1, bend=1e-4, drag=1, strain=5, rigid=False, scheme="segment")


def test_model_keeps_arrays_as_tuples():
    model = Model(drag=np.array([1, 2]), rigid=np.array([True, False]), bend=np.float32(0.5), strain=np.array(2.0))
    assert (model.drag, model.rigid, model.bend, model.strain) == ((1.0, 2.0), (True, False), 0.5, 2.0)
    assert hash(model) == hash(dataclasses.replace(model))


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("anisotropy", 0, "above 0 and at most 1"),
        ("anisotropy", 1.01, "above 0 and at most 1"),
        ("anisotropy", [0.1, 0.1, 7], "entry 3 must be above 0"),
        ("drag", 0, "above 0"),
        ("drag", 1e-320, "too near 0"),
        ("drag", True, "must be a number"),
        ("drag", "1", "not the text '1'"),
        ("drag", [[1, 2]], "entry 1 must be a number"),
        ("bend", -1e-9, "at least 0"),
        ("bend", np.nan, "NaN"),
        ("strain", np.inf, "finite"),
        ("strain", 10**400, "finite"),
        ("rigid", 1, "true or false"),
        ("scheme", "papper", "did you mean 'paper'"),
    ],
)
def test_bad_model_value_is_named(name, value, cause):
    error = refusal(Model, **{name: value})
    assert error.key == f"model.{name}"
    assert cause in error.cause


@pytest.mark.parametrize(
    ("name", "value", "count"),
    [("anisotropy", 0.5, 4), ("drag", 1, 4), ("strain", 1, 4), ("rigid", True, 4), ("bend", 1, 3)],
)
def test_lists_have_one_value_per_edge_or_joint(name, value, count):
    Reach(POSE, AHEAD, model=Model(**{name: [value] * count}))
    for wrong in (0, count - 1, count + 1):
        error = refusal(Reach, POSE, AHEAD, model=Model(**{name: [value] * wrong}))
        assert error.key == f"model.{name}"
        assert f"or {count}" in error.cause


BAD_POSES = [
    ([], "no points"),
    ([[0, 0]], "only one point"),
    ([[1, 2, 3]] * 4, "zero length"),
    ([[0, 0], [1, 0], [1, 1], [0, 0]], "closed"),
    (np.array([[0, 0], [1, np.nan], [2, 0]]), "point 2 has a bad y"),
    ([[0, 0], [1, 0], [2, 0, 0, 1]], "point 3 must be [x, y] or [x, y, z]"),
    ([[0, 0], [1, 0], [2, 0, 1]], "z for some points"),
    (np.zeros((3, 5)), "point 1 must be"),
    ([0, 1, 2], "point 1 must be"),
    ("snake", "must be a list"),
]


@pytest.mark.parametrize(("pose", "cause"), BAD_POSES)
def test_bad_pose_is_named(pose, cause):
    for key, arguments in (("start", (pose, POSE)), ("target", (POSE, pose))):
        error = refusal(Reach, *arguments)
        assert error.key == key
        assert cause in error.cause


def test_a_missing_pose_is_named():
    assert str(refusal(Reach, None, POSE)).startswith("start: must be a list")
    assert str(refusal(Reach, POSE, None)) == "target: is missing"


@pytest.mark.parametrize(
    ("make", "key", "cause"),
    [
        (lambda: Reach([[0, 0], [0, 0], [1, 0]], AHEAD), "start", "at least 3"),
        (lambda: Reach(wave(1025), AHEAD), "start", "the most is 1024"),
        (lambda: Reach(POSE, 1000 * POSE), "target", "same unit"),
        (lambda: Reach(POSE, shifted(POSE, 2000)), "target", "2000 body lengths"),
        (lambda: Reach(POSE, AHEAD, up=(0, 0, 0)), "up", "zero"),
        (lambda: Reach(POSE, AHEAD, model={"bend": 1}), "model", "undula.Model"),
        (lambda: Reach(POSE, AHEAD, steps=1), "steps", "whole number"),
        (lambda: Reach(POSE, AHEAD, steps=12.5), "steps", "whole number"),
        (lambda: Reach(POSE, AHEAD, steps=10**9), "steps", "whole number"),
        (lambda: Reach(wave(500), AHEAD, steps=5000), "steps", "too many"),
        (lambda: Gait(POSE, 0.5), "move", "[x, y]"),
        (lambda: Gait(POSE, (1e6, 0)), "move", "body lengths"),
        (lambda: Gait(POSE, (0.1, 0), pin="length"), "pin", "edges, total"),
        (lambda: Maneuver(POSE, (0, 0), np.nan), "turn", "NaN"),
        (lambda: solve("problem.json"), "problem", "Reach"),
        (lambda: solve(Reach(POSE, AHEAD), solver="trust_constr"), "solver", "did you mean 'trust-constr'"),
        (lambda: solve(Reach(POSE, AHEAD), guess=[POSE, AHEAD]), "guess", "undula.Motion"),
        (lambda: lift([POSE]), "shapes", "at least 2 poses"),
        (lambda: lift([POSE, wave(6)]), "shapes", "pose 2 has 6 points"),
        (lambda: lift([POSE, POSE[[0, 1, 1, 3, 4]]]), "shapes", "pose 2 has doubled points"),
        (lambda: lift([POSE, POSE], model=Model(drag=[1, 2])), "model.drag", "one per edge"),
    ],
)
def test_bad_argument_is_named(make, key, cause):
    error = refusal(make)
    assert error.key == key
    assert cause in error.cause


def test_points_may_have_two_coordinates_and_any_number_type():
    problem = Reach([(0, 0), (1, 0), (2, 1)], np.array([[1, 0], [2, 0], [3, 1]], np.float32), steps=48.0)
    assert problem.start.tolist() == [[0, 0, 0], [1, 0, 0], [2, 1, 0]]
    assert problem.target.tolist() == [[1, 0, 0], [2, 0, 0], [3, 1, 0]]
    assert problem.target.dtype == np.float64
    assert isinstance(problem.steps, int)


def test_a_problem_cannot_change():
    pose = straight()
    problem = Gait(pose, (0.2, 0))
    pose[:] = 7
    assert np.array_equal(problem.start, straight())
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.turn = 3
    with pytest.raises(ValueError, match="read-only"):
        problem.start[0] = 1


def test_replace_checks_the_new_value():
    problem = Gait(POSE, (0.2, 0), 10, pin="total")
    other = dataclasses.replace(problem, steps=20)
    assert (other.steps, other.turn, other.pin) == (20, 10, "total")
    assert refusal(dataclasses.replace, problem, steps=-1).key == "steps"


def test_problems_and_errors_can_be_sent_to_another_process():
    problem, error = pickle.loads(pickle.dumps((Reach(POSE, AHEAD, model=Model(drag=2)), InputError("up", "is zero"))))
    assert np.array_equal(problem.target, AHEAD)
    assert problem.model == Model(drag=2)
    assert (error.key, str(error)) == ("up", "up: is zero")
