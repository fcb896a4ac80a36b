"""The peers are given the same problem as the engine, and their results are counted fairly."""

import os

import casadi
import numpy as np
import pytest
from benchmarks import problems
from benchmarks.internals import Start
from benchmarks.peers import layouts
from benchmarks.peers.capping import within
from benchmarks.peers.race import CHAINS, PEERS, Race, Run
from benchmarks.peers.section import summary
from benchmarks.peers.solvers import Solver

import undula

RIGID = {"all": True, "none": False, "some": [False, True, False, False]}


def start_of(kind, scheme="segment", rigid="some", steps=3):
    random = np.random.default_rng(0)
    weights = {name: random.uniform(0.2, 0.9, 4) for name in ("anisotropy", "drag", "strain")}
    model = undula.Model(**weights, bend=random.uniform(0.01, 0.05, 3), rigid=RIGID[rigid], scheme=scheme)
    first, given = problems.pose(5, bends=(0.4, 0.5)) + random.normal(0, 0.02, (5, 2)), {"model": model, "steps": steps}
    if kind == "reach":
        return Start.of(undula.Reach(first, problems.pose(5, 0.02, 0.1), **given))
    if kind == "maneuver":
        return Start.of(undula.Maneuver(first, [0.02, 0.01], 5, **given))
    return Start.of(undula.Gait(first, [0.02, 0.01], 5, pin=kind, **given))


def shaken(motion):
    return motion + np.random.default_rng(1).normal(0, 0.2, motion.shape)


@pytest.mark.parametrize("coordinates", CHAINS)
@pytest.mark.parametrize("rigid", RIGID)
@pytest.mark.parametrize("scheme", ["segment", "paper"])
def test_energy_and_balances_equal_the_engines(scheme, rigid, coordinates):
    start = start_of("reach", scheme, rigid)
    model, motion = coordinates(start), shaken(start.guess)
    poses = [casadi.SX(pose) for pose in model.from_engine(motion)]
    costs, balances = zip(*map(model.step, poses, poses[1:]), strict=True)
    energy, expected = start.measure(motion)
    # The engine takes each torque about the step's mean centre.
    arms = (motion[1:, -2:] + motion[:-1, -2:]) / 2
    expected = expected + np.outer(arms[:, 0] * expected[:, 1] - arms[:, 1] * expected[:, 0], [0, 0, 1])
    assert float(sum(costs)) == pytest.approx(energy, rel=1e-12)
    assert pytest.approx(expected, abs=1e-12) == casadi.evalf(casadi.horzcat(*balances)).full().T


@pytest.mark.parametrize("coordinates", CHAINS)
def test_the_fit_equals_the_engines(coordinates):
    start = start_of("maneuver")
    model, motion = coordinates(start), shaken(start.guess)
    fit = casadi.evalf(model.fit(casadi.SX(model.from_engine(motion)[-1]))).full().ravel()
    assert fit == pytest.approx(start.program.constraints[0].residual(motion[-1]), abs=1e-12)


@pytest.mark.parametrize("layout", [layouts.plain, layouts.staged])
def test_assembled_derivatives_equal_casadis_own(layout):
    assembly = layout(CHAINS[1](start_of("total"))).assembly
    s = assembly.symbols()
    hessian, slope = casadi.hessian(s["lam_f"] * s["f"] + casadi.dot(s["lam_g"], s["g"]), s["x"])
    errors = [
        s["grad_f_x"] - casadi.gradient(s["f"], s["x"]),
        s["jac_g_x"] - casadi.jacobian(s["g"], s["x"]),
        s["grad_gamma_x"] - slope,
        s["hess_gamma_x_x"] - hessian,
        s["triu_hess_gamma_x_x"] - casadi.triu(hessian),
    ]
    function = casadi.Function("errors", [s["x"], s["lam_f"], s["lam_g"]], errors)
    for error in function(assembly.guess, 0.7, shaken(np.zeros(assembly.rows))):
        assert np.abs(error.full()).max() < 1e-9


@pytest.mark.parametrize("coordinates", CHAINS)
def test_pinning_the_total_length_equals_the_engines(coordinates):
    start = start_of("total")
    model, motion = coordinates(start), shaken(start.guess)
    pins = casadi.evalf(model.pins(casadi.SX(model.from_engine(motion)[0]))).full().ravel()
    expected = [each.residual(motion[0]) for each in start.program.constraints if each.pose == 0]
    assert pins == pytest.approx(np.concatenate(expected), abs=1e-12)


@pytest.mark.parametrize("coordinates", CHAINS)
@pytest.mark.parametrize("peer", PEERS, ids=lambda peer: peer.name)
@pytest.mark.parametrize("kind", ["reach", "edges", "maneuver"])
def test_newtons_minimum_is_the_peers_too(kind, peer, coordinates):
    start = start_of(kind, steps=8)
    ours = start.by_newton()
    solver = Solver(peer, coordinates(Start(start.task, start.program, ours.motion)))
    theirs = solver.answer(*solver.solve())
    assert ours.converged and theirs.converged
    assert start.violation(theirs.motion) < 1e-4
    assert start.measure(theirs.motion)[0] == pytest.approx(start.measure(ours.motion)[0], rel=1e-4)


def test_failures_are_left_out_and_caps_are_lower_bounds():
    newton, failed = Run("solved", 1, energy=5), Run("failed", 0.1)

    def race(ipopt, fatrop, newton=newton):
        return Race(newton, {("IPOPT", "angles"): ipopt, ("Fatrop", "angles"): fatrop}, None)

    races = [
        race(Run("solved", 8, energy=5), Run("solved", 2, energy=6)),
        race(failed, Run("capped", 50)),
        race(failed, failed),
        race(newton, newton, newton=failed),
    ]
    faster, agreeing, *_, trust = summary(races)
    assert faster[1:] == ["10.0", "2.00", "50.0", "2 of 4", "1"]
    assert agreeing[1:] == ["8.00", "8.00", "8.00", "1 of 4", "0"]
    assert trust[1:] == ["–", "–", "–", "0 of 4", "0"]


def test_a_hung_or_crashed_solver_does_not_end_the_run():
    assert within(60, lambda: 3) == 3
    with pytest.raises(TimeoutError):
        within(0.01, lambda: sum(range(10**11)))
    with pytest.raises(EOFError):
        within(60, lambda: os._exit(1))
