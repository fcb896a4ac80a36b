"""Flights with little or no solving: what is refused, and what is written."""

import json
import pickle
from dataclasses import replace

import flyers
import numpy as np
import pytest
import trees
from bodies import straight
from flyers import GRAVITY, diver, somersault
from numpy.testing import assert_allclose
from trees import X, Y, Z

import undula
from undula import Air, Bone, Disc, Follow, Gait, InputError, Limits, Maneuver, Mesh, Model, Reach, Skeleton, Timing
from undula.cli import main
from undula.solving import refusal

DIVER, RAY, AIR = diver(), trees.ray(), Air()
WISH = somersault(DIVER)
EASED = Timing(ease_in=0.2)
FLOOR = Mesh([[-9, -9, 0], [9, -9, 0], [0, 9, 0]], [0, 1, 2])
RODS = Skeleton([Bone("one", None, 0 * X, X, mass=1), Bone("two", 0, X, 2 * X, mass=1)])


def staged(problem):
    if error := refusal(problem):
        raise error


def reach(skeleton=DIVER, medium=AIR, **more):
    staged(Reach(skeleton.rest, **{"target": skeleton.rest} | more, skeleton=skeleton, medium=medium))


def chain(start=None, medium=AIR, **more):
    start = straight(5) if start is None else start
    staged(Reach(start, start, medium=medium, **more))


def lifted(medium, shapes=WISH):
    return undula.lift(shapes, skeleton=DIVER, medium=medium)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Air(seconds=0), "medium.seconds: must be at least 1e-06"),
        (lambda: Air(seconds=np.nan), "medium.seconds: must be a number, not NaN"),
        (lambda: Air(gravity=-9.81), r"medium.gravity: must be \[x, y, z\]"),
        (lambda: Air(gravity=(0, 0, np.inf)), "medium.gravity: has a bad z"),
        (lambda: Air(spin="any"), r'medium.spin: must be \[x, y, z\] or "free"'),
        (lambda: Air(spin=(1, 2)), r"medium.spin: must be \[x, y, z\]"),
        (lambda: reach(medium=Air(spin=1e6 * Y)), "medium.spin: would turn the start .* times"),
        (lambda: reach(medium="air"), "medium: must be an undula.Drag, Friction, Spheres or Air"),
        (lambda: diver(left={"mass": -1}), "mass: must be at least 0.*in bone 'left'"),
        (lambda: diver(left={"mass": None}), "mass: is missing"),
        (lambda: diver(left={"mass": 0}), "mass: is 0, but the inertia is not"),
        (lambda: diver(left={"inertia": -np.eye(3)}), "inertia: is not positive"),
        (lambda: diver(left={"inertia": np.diag([1, 1, 2.1])}), "inertia: is that of no real body.*in bone 'left'"),
        (lambda: diver(left={"inertia": np.tri(3)}), "inertia: is not symmetric"),
        (lambda: diver(left={"inertia": [1, 1, 1]}), "inertia: must be 3 rows of 3 numbers"),
        (lambda: reach(RAY), "skeleton: has no mass"),
        (lambda: reach(medium=None), "skeleton: has no skin"),
        (lambda: reach(RODS), r"skeleton: has an inertia that is not positive: nothing resists a turn about \(-?1, 0"),
        (lambda: reach(diver(left={"mass": 0, "inertia": None, "bend": 0})), "skeleton: bone 'left' can turn at no"),
        (lambda: reach(Skeleton(DIVER.bones[:2])), "skeleton: has no joint that moves"),
        (lambda: Follow([0 * X, 3 * X], 1, skeleton=DIVER, medium=AIR), "medium: is air.*follows no path"),
        (lambda: reach(target=None, head=X), "head: is no goal in air"),
        (lambda: reach(limits=Limits(obstacles=[Disc(5 * X, 1)])), "limits.obstacles: cannot be avoided in air"),
        (lambda: reach(limits=Limits(head_first=True)), "limits.head_first: cannot be kept in air"),
        (lambda: chain(ground=FLOOR), "ground: cannot go with air"),
        (lambda: reach(model=Model(upright=1)), "model.upright: does nothing in air"),
        (lambda: chain(model=Model(anisotropy=0.5)), "model.anisotropy: does nothing in air"),
        (lambda: reach(medium=Air(GRAVITY), timing=EASED), "timing: cannot change a flight with gravity"),
        (lambda: reach(medium=Air(spin="free"), timing=EASED), "timing: cannot change a flight with spin"),
        (lambda: reach(target=DIVER.pose(3 * X), timing=EASED), "timing: cannot change a flight with travel"),
        (lambda: lifted(Air(GRAVITY)).retimed(EASED), "timing: cannot change a flight with gravity; solve again"),
        (lambda: lifted(Air(spin=Y)).retimed(None, []), "timing: cannot change a flight with spin"),
        (lambda: lifted(AIR).retimed(EASED), "timing: cannot change a flight with travel"),
        (lambda: lifted(Air(spin="free")), "medium.spin: cannot be free in a lift"),
        (lambda: undula.lift([RAY.rest] * 2, skeleton=RAY, medium=AIR), "skeleton: has no mass"),
        (lambda: Gait(DIVER.rest, X, skeleton=DIVER, medium=AIR), "move: must be zero in air"),
        (lambda: Gait(DIVER.rest, skeleton=DIVER, medium=Air(GRAVITY)), "medium.gravity: cannot go with a gait"),
        (lambda: Gait(straight(5), pin="total", medium=AIR), "pin: cannot be changed in air"),
        (lambda: reach(RAY, None, wish=[RAY.rest] * 2), "wish: is only for a flight"),
        (lambda: reach(wish=WISH[:1]), "wish: needs at least 2 poses"),
        (lambda: reach(wish=[*WISH[:2], RAY.rest]), "wish: pose 3 has 5 rotations, but the skeleton has 6 bones"),
        (lambda: reach(wish=[straight(5)] * 2), "wish: pose 1 must be a Pose"),
        (lambda: chain(wish=WISH), "wish: pose 1 is a skeleton's pose"),
        (lambda: chain(straight(60)), "medium: takes a chain of at most 49 points"),
        (lambda: chain(medium=Air(spin=X)), "medium.spin: would turn the plane of motion"),
        (lambda: chain([0 * X, X, 2 * X + 0.05 * Z, 3 * X + Y], up=Z), "start: is not flat"),
        (lambda: chain([0 * X, X, X + Y], limits=Limits(max_curvature=1)), "start: turns bone 'edge 2' by 90°"),
    ],
)
def test_what_cannot_fly_is_refused_with_its_cause(make, message):
    with pytest.raises(InputError, match=f"^{message}"):
        make()


def test_a_bone_is_a_thin_rod_unless_it_says_otherwise():
    thin = diver(left={"centre": None, "inertia": None})
    spelt = diver(left={"centre": (0, 0.525, 1.45), "inertia": 5 * 0.65**2 / 12 * np.diag([1, 0, 1])})
    one, other = (undula.lift(WISH, skeleton=each, medium=AIR) for each in (thin, spelt))
    assert_allclose(one.points, other.points, atol=1e-9)


@pytest.mark.parametrize("problem", flyers.problems(DIVER), ids=["wish", "via", "gait", "maneuver", "chain"])
def test_a_problem_survives_a_file_and_a_pickle(problem):
    text = undula.problem_to_json(problem)
    assert json.loads(text)["medium"]["kind"] == "air"
    for copy in (undula.problem_from_json(text), pickle.loads(pickle.dumps(problem))):
        assert undula.problem_to_json(copy) == text
        assert copy.medium.seconds == problem.medium.seconds


def test_the_command_writes_the_spin_that_it_found(tmp_path):
    problem, source, output = flyers.problems(DIVER)[0], tmp_path / "problem.json", tmp_path / "motion.json"
    undula.save_problem(problem, source)
    assert main(["solve", str(source), "-o", str(output), "--frames", "9"]) == 0
    written, motion = json.loads(output.read_text()), undula.solve(problem)
    assert written["medium"] == {"kind": "air", "gravity": list(GRAVITY), "seconds": 0.8, "spin": "free"}
    assert_allclose(written["spin"], motion.spin, atol=1e-6)
    for copy in (undula.load_motion(output), pickle.loads(pickle.dumps(motion))):
        assert_allclose(copy.poses_at(copy.frame_times(9))[0], written["frame_positions"], atol=1e-6)
        assert_allclose(copy.spin, written["spin"], atol=1e-6)


def test_an_exported_flight_lasts_its_own_seconds(tmp_path):
    undula.save_motion(lifted(Air(GRAVITY, 0.8)), tmp_path / "poses.csv", frames=3)
    assert (tmp_path / "poses.csv").read_text().splitlines()[-1].startswith("2,0.8,")


def test_files_in_drag_have_no_keys_of_the_air_and_a_tools_own_are_skipped():
    assert not json.loads(undula.problem_to_json(Reach(straight(5), straight(5)))).keys() & {"medium", "wish"}
    written = json.loads(undula.motion_to_json(undula.lift([straight(5)] * 2)))
    assert not written.keys() & {"medium", "spin"}
    motion = undula.motion_from_json(json.dumps(written | {"medium": "agar", "spin": "left"}))
    assert (motion.medium, motion.spin) == (None, None)


@pytest.mark.parametrize(
    ("medium", "message"),
    [
        ({"kind": "Air"}, "medium.kind: 'Air' is not known; did you mean 'air'"),
        ({"kind": "air", "second": 1}, "medium.second: is not a known key; did you mean 'seconds'"),
        ({"kind": "drag", "gravity": GRAVITY}, "medium.gravity: is not a known key"),
        ("air", "medium: must be an object"),
    ],
)
def test_a_files_bad_medium_is_refused(medium, message):
    document = json.loads(undula.problem_to_json(Maneuver(DIVER.rest, X, skeleton=DIVER, medium=AIR)))
    with pytest.raises(InputError, match=f"^{message}"):
        undula.problem_from_json(json.dumps(document | {"medium": medium}))


def test_a_motion_in_air_needs_masses():
    with pytest.raises(InputError, match=r"^medium: is air, but the skeleton has no mass"):
        replace(trees.motion_of(RAY, [RAY.rest] * 2), medium=AIR)
