"""Solved and lifted flights, against closed forms and MuJoCo."""

import subprocess
import sys
import threading
from dataclasses import replace
from functools import cache
from pathlib import Path

import flyers
import numpy as np
import pytest
import trees
from flyers import GRAVITY, centres_of_mass, diver, somersault
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from trees import X, Y, Z

import undula
from undula import Air, Bone, Gait, Limits, Maneuver, Model, Pose, Reach, Skeleton, Timing

DIVER = diver()
MASS = sum(bone.mass for bone in DIVER.bones)
FALL, FREE = Air(GRAVITY, 0.8), Air(GRAVITY, 0.8, "free")
TWIST = Reach(DIVER.rest, DIVER.pose((1, 0, 1.2), turn=90 * Z), skeleton=DIVER, medium=FALL)
DIVE = DIVER.pose((1, 0, 1), turn=(0, 100, 20), joints={"shins": 60, "left": (0, 50, 0)})


def solved(problem, **more):
    motion = undula.solve(problem, **{"effort": 0.3} | more)
    assert motion.solved, motion.message
    return motion


@cache
def twist():
    return solved(TWIST)


def wished(poses, medium=FREE, skeleton=DIVER, **more):
    return Reach(poses[0], poses[-1], wish=poses, skeleton=skeleton, medium=medium, **more)


def poses_of(motion):
    return list(map(Pose, motion.positions, motion.rotations))


def roots(motion):
    return Rotation.from_matrix(trees.matrices(motion.rotations[:, 0]))


def degrees_apart(one, other):
    """The most that any bone is turned from its like."""
    between = trees.matrices(one) @ trees.matrices(other).swapaxes(-1, -2)
    return np.degrees(Rotation.from_matrix(between.reshape(-1, 3, 3)).magnitude().max())


def rods(*degrees):
    angles = np.radians(degrees)
    return np.cumsum([(0, 0, 0), *np.c_[np.cos(angles), np.sin(angles), 0 * angles]], axis=0)


def assert_on_parabola(centres, air):
    pull = np.diff(centres, 2, axis=0) * ((len(centres) - 1) / air.seconds) ** 2
    assert_allclose(pull - (0 if air.gravity is None else air.gravity), 0, atol=1e-6)


@pytest.mark.parametrize("spatial", [False, True], ids=["in the plane", "in space"])
def test_three_rods_turn_as_the_closed_form_says(spatial):
    def error(steps):
        sides = np.linspace(0, 4, steps + 1)
        first, second = (np.interp(sides, range(5), corners) for corners in ([0, 90, 90, 0, 0], [0, 0, 90, 90, 0]))
        shapes = np.array([rods(-one, 0, other) for one, other in zip(first, second, strict=True)])
        normals = np.broadcast_to(Z, shapes[:, 1:].shape) if spatial else None
        last = undula.lift(shapes, normals=normals, model=Model(thickness=1e-3), medium=Air()).points[-1]
        assert_allclose(last[1:3].mean(axis=0), (1.5, 0, 0), atol=1e-9)
        return abs(np.degrees(np.arctan2(*(last[1] - last[0])[1::-1])) + 7.508705)

    assert error(160) < min(1e-3, error(40) / 5)


def test_a_cat_of_two_halves_rolls_as_the_closed_form_says():
    inertia, tilt = np.diag([0.25, 1, 1]), np.radians(30)
    halves = {"mass": 1, "centre": (0, 0, 0), "inertia": inertia}
    cat = Skeleton([Bone("front", None, 0 * X, X, **halves), Bone("rear", 0, 0 * X, -X, **halves)])
    expected = 360 * (1 - 0.25 * np.cos(tilt) / (0.25 * np.cos(tilt) ** 2 + np.sin(tilt) ** 2))

    def error(steps):
        bends = [60 * (np.cos(angle) * Y + np.sin(angle) * Z) for angle in np.linspace(0, 2 * np.pi, steps + 1)]
        turns = roots(undula.lift([cat.pose(joints={"rear": bend}) for bend in bends], skeleton=cat, medium=Air()))
        return abs(360 - np.degrees((turns[-1] * turns[0].inv()).magnitude()) - expected)

    assert expected == pytest.approx(181.846, abs=1e-3)
    assert error(1000) < min(3e-3, error(250) / 10)


@pytest.mark.parametrize(
    "problem",
    [
        TWIST,
        Reach(DIVER.rest, DIVE, skeleton=DIVER, medium=Air(GRAVITY, 0.8, (1, 20, 2))),
        Reach(DIVER.rest, DIVE, skeleton=DIVER, medium=FREE),
        wished(somersault(DIVER, 2), steps=480),
        Maneuver(DIVER.rest, X, 60, skeleton=DIVER, medium=Air((1, 0, -2), 3, (0, 0, 0.3))),
    ],
    ids=["no spin", "given spin", "free spin", "wish", "maneuver"],
)
def test_mujoco_finds_the_momentum_conserved(problem):
    motion, air = solved(replace(problem, steps=problem.steps or 120)), problem.medium
    linear, angular, of_joints = flyers.momenta(motion)
    if not isinstance(air.spin, str):
        assert_allclose(motion.spin, 0 * X if air.spin is None else air.spin)
    assert np.abs(angular - motion.spin).max() < 2e-3 * np.abs(of_joints).max()
    launches = linear / MASS - np.outer(np.arange(motion.steps) * air.seconds / motion.steps, air.gravity)
    assert np.ptp(launches, axis=0).max() < 1e-3


def test_the_centre_of_mass_is_on_its_parabola_between_the_steps_too():
    assert_on_parabola(centres_of_mass(DIVER, twist().positions, twist().rotations), FALL)
    assert_on_parabola(centres_of_mass(DIVER, *twist().poses_at(np.linspace(0, 1, 201))), FALL)
    assert_allclose(twist().positions[[0, -1]], [TWIST.start.position, TWIST.target.position], atol=1e-12)
    assert degrees_apart(twist().rotations[-1], TWIST.target.rotations) < 1e-6


def test_a_body_that_keeps_its_pose_just_falls():
    air = Air(GRAVITY, 2)
    motion = solved(Reach(DIVER.pose(19.62 * Z), DIVER.pose(0 * Z), skeleton=DIVER, medium=air))
    times = np.linspace(0, 1, 7)
    assert_allclose(motion.poses_at(times)[0], np.outer(19.62 - 9.81 / 2 * (2 * times) ** 2, Z), atol=1e-9)


def test_a_flight_is_the_same_in_any_axes_and_units():
    turn, scale, shift, weight, slower = Rotation.from_rotvec([0.5, -1, 2]).as_matrix(), 40, (300, 0, -9), 1e-3, 5
    other, joints = diver(turn, scale, shift, weight), {"shins": 60, "left": (0, 50, 0)}
    spin, unit = np.array([1, 20, 2]), weight * scale**2
    target = other.pose(scale * turn @ DIVE.position + shift, turn=turn @ (0, 100, 20), joints=joints)
    air = Air(scale / slower**2 * turn @ GRAVITY, 0.8 * slower, unit / slower * turn @ spin)
    one = solved(Reach(DIVER.rest, DIVE, skeleton=DIVER, medium=replace(FALL, spin=spin)))
    two = solved(Reach(other.rest, target, skeleton=other, medium=air, up=turn @ Z))
    assert two.energy == pytest.approx(unit * one.energy, rel=1e-6)
    assert_allclose(two.points, scale * one.points @ turn.T + shift, atol=1e-4 * scale)


def test_a_skeleton_with_drag_and_mass_uses_the_one_that_the_medium_needs():
    both = Skeleton([replace(bone, drag=np.eye(6)) for bone in DIVER.bones], forward=X)
    only_drag = Skeleton([replace(bone, mass=None, centre=None, inertia=None) for bone in both.bones], forward=X)
    for medium, plain in ((FALL, DIVER), (None, only_drag)):
        one, other = (undula.lift(somersault(DIVER), skeleton=each, medium=medium) for each in (both, plain))
        assert_allclose(one.positions, other.positions, atol=1e-6)
        assert one.energy == pytest.approx(other.energy, rel=1e-4)


def test_the_lift_of_a_flights_shapes_is_that_flight():
    flight = solved(wished(somersault(DIVER)))
    shapes = poses_of(flight)
    shapes[1:-1] = [Pose(9 * X, pose.rotations) for pose in shapes[1:-1]]
    lifted = undula.lift(shapes, skeleton=DIVER, medium=replace(FREE, spin=flight.spin))
    assert_allclose(lifted.points, flight.points, atol=1e-6)


@pytest.mark.parametrize("medium", [FALL, FREE], ids=["no spin", "free spin"])
def test_a_wish_that_is_physical_comes_back_unchanged(medium):
    motion = solved(wished(poses_of(twist()), medium))
    assert_allclose(motion.at(np.linspace(0, 1, twist().steps + 1)), twist().points, atol=1e-3)
    assert motion.notes == ()


@pytest.mark.parametrize(
    "spin",
    [
        pytest.param((0, 60, 0), id="a somersault"),
        pytest.param((0, 60, 25), id="with a twist", marks=pytest.mark.slow),
        pytest.param((0, 160, 0), id="a double", marks=pytest.mark.slow),
    ],
)
def test_a_wish_with_a_spoilt_root_comes_back_as_it_was(spin):
    flight = undula.lift(somersault(DIVER, frames=241), skeleton=DIVER, medium=replace(FREE, spin=spin))
    bumps = np.sin(np.linspace(0, np.pi, flight.steps + 1))[:, None] ** 2
    tilts = Rotation.from_rotvec(30 * bumps * X, degrees=True).as_matrix()[:, None] @ trees.matrices(flight.rotations)
    rotations = np.roll(Rotation.from_matrix(tilts.reshape(-1, 3, 3)).as_quat(), 1, -1).reshape(flight.rotations.shape)
    mended = solved(wished(list(map(Pose, flight.positions + 0.2 * bumps * Y, rotations))))
    assert degrees_apart(rotations, flight.rotations) > 29
    assert_allclose(mended.at(np.linspace(0, 1, flight.steps + 1)), flight.points, atol=2e-3)
    assert_allclose(mended.spin, spin, atol=0.2)


@pytest.mark.parametrize("turns", [1, 2, -2])
def test_a_somersault_keeps_its_turns_and_its_joints(turns):
    wish = somersault(DIVER, turns)
    motion = solved(wished(wish))
    assert (roots(motion)[1:] * roots(motion)[:-1].inv()).as_rotvec().sum(axis=0)[1] == pytest.approx(
        2 * np.pi * turns, abs=0.2
    )
    found, keyed = motion.poses_at(np.linspace(0, 1, len(wish)))[1], [pose.rotations for pose in wish]
    assert_allclose(trees.joints(DIVER, found), trees.joints(DIVER, keyed), atol=1e-6)


@pytest.mark.slow
def test_a_triple_somersault_that_tumbles_keeps_its_turns_with_little_help_from_the_joints():
    wish = somersault(DIVER, 3, 61)
    motion = solved(wished(wish))
    turned = (roots(motion)[1:] * roots(motion)[:-1].inv()).as_rotvec().sum(axis=0)
    assert round(turned[1] / (2 * np.pi)) == 3
    found, keyed = motion.poses_at(np.linspace(0, 1, 61))[1], [pose.rotations for pose in wish]
    assert_allclose(trees.joints(DIVER, found), trees.joints(DIVER, keyed), atol=15)


def test_a_wish_gives_way_to_the_ranges_and_to_the_ends():
    stiff, wish = diver(thighs={"range": 50}), somersault(DIVER)
    motion = solved(replace(wished(wish, skeleton=stiff), target=stiff.pose(2 * X + Z, joints={"shins": 20})))
    assert 48 < np.linalg.norm(trees.joints(stiff, motion.rotations)[:, 2], axis=1).max() < 50.5
    assert any("does not end in the target" in note for note in motion.notes)


def test_key_poses_are_passed_at_their_times_and_on_the_parabola():
    arms = {"left": (0, 60, 0)}
    key, kept = DIVER.pose((0, 3, 0), turn=30 * Z, joints=arms), DIVER.pose(Z, turn=30 * Z, joints=arms)
    motion = solved(replace(TWIST, via=[key], times=[0.3], steps=40))
    assert degrees_apart(motion.poses_at(motion.frame_times(11))[1][3], key.rotations) < 1e-6
    assert_on_parabola(centres_of_mass(DIVER, *motion.poses_at(motion.frame_times(31))), FALL)
    assert any("Key pose 1 was moved" in note for note in motion.notes)
    held = solved(Reach(DIVER.rest, kept, via=[kept, kept], skeleton=DIVER, medium=Air(), steps=30))
    assert (held.keys, held.notes) == ((10, 20), ())


def test_a_gait_turns_on_the_spot_and_repeats():
    gait = solved(Gait(DIVER.rest, turn=40, skeleton=DIVER, medium=Air(seconds=2)))
    thrice = gait.repeat(3)
    assert_allclose((roots(thrice)[-1] * roots(thrice)[0].inv()).as_rotvec(degrees=True), 120 * Z, atol=1e-6)
    assert np.ptp(centres_of_mass(DIVER, thrice.positions, thrice.rotations), axis=0).max() < 1e-9
    _, angular, of_joints = flyers.momenta(thrice)
    assert np.abs(angular).max() < 1e-3 * np.abs(of_joints).max()
    assert thrice.medium.seconds == 6
    eased = gait.retimed(Timing(ease_in=0.3))
    assert 0 < eased.frame_times(11)[1] < 0.05


def test_a_maneuver_turns_the_root_and_carries_the_centre_of_mass():
    motion = solved(Maneuver(DIVER.rest, 2 * Y, 30, axis=X, skeleton=DIVER, medium=FALL))
    centres = centres_of_mass(DIVER, motion.positions, motion.rotations)
    assert_allclose(centres[-1] - centres[0], 2 * Y, atol=1e-9)
    assert_allclose(roots(motion)[-1].as_rotvec(degrees=True), 30 * X, atol=1e-6)


def test_limbs_keep_out_of_the_body():
    wide = diver(left={"range": 170})
    wish = [wide.pose(Z, joints={"left": (0, 0, 165 * np.sin(np.pi * time))}) for time in np.linspace(0, 1, 25)]

    def gap(**more):
        centres = trees.ball_centres(solved(wished(wish, skeleton=wide, **more)))
        return np.linalg.norm(centres[:, 4, 2:, None] - centres[:, [0, 5]].reshape(-1, 1, 12, 3), axis=-1).min()

    assert gap() < 0.12
    assert gap(limits=Limits(solid=True)) > 0.135


def test_joints_keep_their_axes_and_ranges():
    stiff = diver(**{name: {"range": 40} for name in ("thighs", "left", "right")}, shins={"limits": (0, 20)})
    angles = trees.joints(stiff, solved(replace(TWIST, skeleton=stiff, target=stiff.pose(turn=40 * Y))).rotations)
    assert np.abs(angles[:, 1]).max() < 1e-9
    assert np.abs(angles[:, 3, [0, 2]]).max() < 1e-6
    shares = np.linalg.norm(angles[:, 2:], axis=-1).max(axis=0) / [40, 20, 40, 40]
    assert angles[:, 3, 1].min() > -0.4
    assert 0.9 < shares.min() < shares.max() < 1.02  # each limit is needed, and kept


@pytest.mark.parametrize(
    ("problem", "is_hopeless"),
    [
        (Reach(rods(0, 0), rods(20, 20), medium=Air()), True),
        (replace(TWIST, skeleton=diver(**{bone.name: {"range": 2} for bone in DIVER.bones})), True),
        (wished(somersault(DIVER), FALL), False),
    ],
    ids=["one joint", "stiff", "a somersault with no spin"],
)
def test_a_turn_that_the_joints_cannot_give_fails_and_says_so(problem, is_hopeless):
    motion = undula.solve(problem, effort=0.1)
    assert (motion.status, motion.message[:32]) == ("failed", "The joints cannot give this turn")
    assert (motion.iterations == 0) == is_hopeless


@pytest.mark.slow
def test_trust_constr_agrees():
    problem = replace(TWIST, target=DIVER.pose(turn=20 * Z), steps=12)
    motion = solved(problem, solver="trust-constr")
    assert solved(problem, guess=motion).energy == pytest.approx(motion.energy, rel=1e-3)


def test_a_solve_that_is_stopped_is_physical_or_has_failed():
    cancel = threading.Event()
    cancel.set()
    for stop in ({"cancel": cancel}, {"time_limit": 0}):
        motion = undula.solve(TWIST, **stop)
        assert not motion.solved
        assert motion.medium is FALL
        if motion.status == "stopped":
            _, angular, of_joints = flyers.momenta(motion)
            assert np.abs(angular).max() < 0.01 * np.abs(of_joints).max()


def chain_momenta(motion, densities):
    """The centres of mass, and the angular momentum of each step. Two points on a thin rod give it exactly."""
    edges = np.diff(motion.points, axis=1)
    points = (motion.points[:, :-1, None] + trees.GAUSS[:, None] * edges[:, :, None]).reshape(len(edges), -1, 3)
    masses = np.repeat(densities * np.linalg.norm(edges[0], axis=1), 2) / 2
    centres = np.average(points, axis=1, weights=masses)
    arms = points - centres[:, None]
    return centres, masses @ np.cross(arms[:-1], arms[1:]) * motion.steps / motion.medium.seconds


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_a_chain_flies_as_rods_whose_mass_is_their_drag(space):
    densities, air = np.array([3, 1, 1, 0.5]), Air((0, -9.81, 0), 0.7, (0, 0, 4))
    start, target = rods(0, 20, 0, -20), rods(60, 60, 90, 90) + 3 * X
    model = Model(drag=densities, thickness=1e-3, bend=1e-3)
    problem = Reach(start, target, model=model, medium=air, space=space)
    motion = solved(problem)
    centres, angular = chain_momenta(motion, densities)
    assert_allclose(motion.points[[0, -1]], [start, target], atol=1e-9)
    assert_on_parabola(centres, air)
    assert_allclose(angular - air.spin, 0, atol=0.03)
    assert (motion.skeleton, motion.normals is None, motion.model) == (None, space == "2d", model)
    assert solved(problem, guess=motion, effort=0).energy == pytest.approx(motion.energy, rel=1e-3)


@pytest.mark.parametrize("space", ["2d", "3d"])
def test_a_chains_wished_somersault_keeps_its_shapes(space):
    times = np.linspace(0, 1, 25)
    wish = np.array([rods(*360 * time + 40 * np.sin(np.pi * time) * (Z - X)) for time in times])[..., [0, 2, 1]]
    motion = solved(wished(list(wish), skeleton=None, space=space))
    edges, keyed = np.diff(motion.at(times), axis=1), np.diff(wish, axis=1)
    assert_allclose(*((each[:, 1:] * each[:, :-1]).sum(axis=-1) for each in (edges, keyed)), atol=1e-6)
    assert (edges * keyed).sum(axis=-1).min() > 0.9


def test_a_chains_energy_is_in_body_lengths_and_its_doubled_points_stay():
    shapes = np.array([rods(-angle, 0, 2 * angle) for angle in np.linspace(0, 40, 9)])
    plain, large = undula.lift(shapes, medium=Air()), undula.lift(50 * shapes[:, [0, 1, 1, 2, 3]], medium=Air())
    assert large.energy == pytest.approx(plain.energy)
    assert_allclose(large.points, 50 * plain.points[:, [0, 1, 1, 2, 3]], atol=1e-9)
    # The bend costs as it does in drag.
    assert_allclose(plain.dissipation.inner, undula.lift(shapes, model=Model(rigid=True)).dissipation.inner, rtol=1e-2)


@pytest.mark.slow
def test_a_chain_turns_in_its_own_plane_and_keeps_its_curvature():
    upright = rods(0, 0, 0, 0)[:, [0, 2, 1]]
    gait = solved(Gait(upright, turn=15, up=Y, medium=Air(), limits=Limits(max_curvature=4)))
    edges = np.diff(gait.repeat(2).points, axis=1)
    assert np.abs(edges[..., 1]).max() < 1e-9
    assert_allclose(edges[-1], Rotation.from_rotvec(30 * Y, degrees=True).apply(edges[0]), atol=1e-6)
    assert 0.9 < np.arccos((edges[:, 1:] * edges[:, :-1]).sum(axis=-1).min()) < 1.01


@pytest.mark.slow
def test_the_shared_cases_pass_the_independent_check(shared, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    subprocess.run([sys.executable, shared / "run_cases.py", "--folder", shared / "cases" / "skeletons"], check=True)
