"""The peers are given the same skeleton as the engine."""

import casadi
import numpy as np
import pytest
from benchmarks import ray
from benchmarks.internals import Start
from benchmarks.peers.race import PEERS, SKELETONS
from benchmarks.peers.solvers import Solver

from undula import _native

BODY = ray.skeleton(hinges=True)


@pytest.mark.parametrize("coordinates", SKELETONS)
def test_energy_and_balances_equal_the_engines(coordinates):
    start = Start.of(ray.reach(BODY, 8))
    body, model = start.program.body, coordinates(start)
    moves = np.random.default_rng(1).normal(0, 0.1, (3, body.size))
    moves[:, body.locked] = 0
    motion = body.moved(start.guess[:3], moves)
    unknowns = model.from_engine(motion)
    poses = [casadi.SX(pose) for pose in unknowns]
    costs, balances = zip(*map(model.step, poses, poses[1:]), strict=True)
    energy, expected = start.measure(motion)
    # The engine takes each torque about the step's mean centre, and the model about the origin.
    arms = motion[:, -3:]
    expected[:, 3:] += np.cross((arms[1:] + arms[:-1]) / 2, expected[:, :3])

    share = 2 / model.steps  # of a rate, since these two steps fill the time
    assert share * float(sum(costs)) == pytest.approx(energy, rel=1e-12)
    assert share * casadi.evalf(casadi.horzcat(*balances)).full().T == pytest.approx(expected, abs=1e-12)
    assert np.abs(casadi.evalf(model.rigidity(poses[1])).full()).sum() < 1e-12
    assert start.poses(model.to_engine(unknowns)) == pytest.approx(start.poses(motion), abs=1e-12)


@pytest.mark.parametrize("coordinates", SKELETONS)
def test_newtons_gait_meets_the_peers_constraints(coordinates):
    start = Start.of(ray.stroke(BODY, 12))
    model, motion, tree = coordinates(start), start.by_newton().motion, start.task.material.tree
    poses = [casadi.SX(pose) for pose in model.from_engine(motion)]
    ends = casadi.vertcat(model.pins(poses[0]), model.closure(poses[0], poses[-1]))
    assert np.abs(casadi.evalf(ends).full()).max() < 1e-9

    limit = _native.joint_limit(_native.Penalty(1, 1), tree.cones[1:], tree.ranges[1:])
    shares = np.abs(casadi.evalf(casadi.horzcat(*map(model.limits, poses))).full())
    assert shares.max() < 1
    assert shares.max() - 1 == pytest.approx(limit.evaluate(start.program.body.native, motion)[1], abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("coordinates", SKELETONS)
@pytest.mark.parametrize("peer", PEERS, ids=lambda peer: peer.name)
def test_newtons_minimum_is_the_peers_too(peer, coordinates):
    """On this way the joints keep clear of their limits, where the engine has a margin."""
    start = Start.of(ray.reach(BODY, 24))
    ours = start.by_newton()
    solver = Solver(peer, coordinates(Start(start.task, start.program, ours.motion)))
    theirs = solver.answer(*solver.solve())
    assert ours.converged and theirs.converged
    assert start.violation(theirs.motion) < 1e-4
    assert start.measure(theirs.motion)[0] == pytest.approx(start.measure(ours.motion)[0], rel=1e-4)
