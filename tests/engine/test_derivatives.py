"""Every derivative against finite differences, and the Newton step against a dense solve."""

import numpy as np
import pytest
import scipy.linalg
from samples import BODIES, SKETCHES, differences, joined, uneven, wobble

from undula import _native
from undula.engine.constraints import BestFit, Centre, HeadAt, Horizontality, TotalLength
from undula.engine.program import program_of
from undula.task import GaitTask, ManeuverTask, ReachTask

each_body = pytest.mark.parametrize(("scheme", "rigid"), BODIES + SKETCHES)


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-7 * max(np.abs(expected).max(), 1e-2))


@each_body
@pytest.mark.parametrize("part", ["inner", "outer"])
def test_dissipation(scheme, rigid, part):
    body, motion = wobble(scheme, rigid)

    def derivative(values, order):
        return joined(body.native.differentiate(values, np.zeros((3, 3)), **{part: 1.0})[order], body.size)

    close(derivative(motion, 0), differences(lambda values: getattr(body.rates(values), part).mean() / 2, motion))
    close(derivative(motion, 2), differences(lambda values: derivative(values, 0), motion))


@each_body
def test_horizontality(scheme, rigid):
    body, motion = wobble(scheme, rigid)
    constraint, multipliers = Horizontality(body), np.random.default_rng(3).normal(size=(3, 3))
    jacobian = joined(constraint.jacobian(motion), body.size)
    close(jacobian, differences(lambda values: constraint.residual(values).ravel(), motion))
    close(joined(body.native.differentiate(motion, multipliers)[0], body.size), multipliers.ravel() @ jacobian)
    close(
        joined(constraint.hessian(motion, multipliers), body.size),
        differences(lambda values: multipliers.ravel() @ joined(constraint.jacobian(values), body.size), motion),
    )


@each_body
@pytest.mark.parametrize("kind", ["fit", "floor", "centre", "length", "head"])
def test_pose_constraints(scheme, rigid, kind):
    body, motion = wobble(scheme, rigid)
    fit = BestFit(body, 0, body.points(motion[1]))
    constraint = {
        "fit": fit,
        "floor": fit.floored(motion[2]),
        "centre": Centre(body, 0, 1 + 2j),
        "length": TotalLength(body, 0),
        "head": HeadAt(body, 0, 1 - 1j),
    }[kind]
    multipliers = np.array([0.7, -1.3, 0.4, 0.9])[: constraint.rows]
    close(constraint.jacobian(motion[0]), differences(constraint.residual, motion[0]))
    close(
        constraint.hessian(motion[0], multipliers),
        differences(lambda values: multipliers @ constraint.jacobian(values), motion[0]),
    )


def residuals_of(body, motion):
    """Numbers whose squares sum to the energy, straight from the model's formulas."""
    made_of, points, vectors = body.material, body.points(motion), body.vectors(motion)
    lengths, segment = np.abs(vectors), made_of.scheme == "segment"
    moves = [np.diff(points[:, 1:] + points[:, :-1], axis=0) / 2, np.diff(vectors, axis=0) * segment / 12**0.5]
    parts = []
    for move in moves:
        for side in (slice(-1), slice(1, None)):
            local = move * lengths[side] / vectors[side] * np.sqrt(made_of.drag * lengths[side] / 2)
            parts += [local.real * np.sqrt(made_of.anisotropy), local.imag]
    ratios, duals = lengths[1:] / lengths[:-1], (lengths[:, 1:] + lengths[:, :-1]) / 2
    parts.append(np.sqrt(made_of.strain * body.rest) * (np.log(ratios) if segment else ratios - 1))
    duals = (duals[1:] + duals[:-1]) / 2 if segment else duals[:-1]
    parts.append(np.sqrt(made_of.bend / duals) * np.diff(np.diff(motion[:, body.angles]), axis=0))
    return np.concatenate([part.ravel() for part in parts]) * np.sqrt((len(motion) - 1) / 2)


@pytest.mark.parametrize(("scheme", "rigid"), BODIES)
def test_energy_and_its_gauss_newton_matrix(scheme, rigid):
    body, motion = wobble(scheme, rigid)
    assert body.rates(motion).energy == pytest.approx(np.sum(residuals_of(body, motion) ** 2), rel=1e-13)
    jacobian = differences(lambda values: residuals_of(body, values), motion)
    metric = body.native.differentiate(motion, np.zeros((3, 3)), metric=1.0)[2]
    close(joined(metric, body.size), 2 * jacobian.T @ jacobian)


def test_angles_of_many_turns_give_the_same_rates():
    body, motion = wobble("segment", "some")
    turned = motion.copy()
    turned[:, body.angles] += 2 * np.pi * np.array([-40, -1, 0, 3, 1000])
    close(body.rates(turned).balances, body.rates(motion).balances)


@pytest.mark.parametrize("rigid", ["all", "some"])
@pytest.mark.parametrize("kind", ["reach", "gait", "gait of free lengths", "maneuver"])
def test_newton_step_and_inertia_match_a_dense_solve(kind, rigid):
    start, made_of = uneven("segment", rigid)
    given, move = {"start": start, "material": made_of, "steps": 4}, {"move": np.array([0.3, 0.1]), "turn": 0.4}
    task = {
        "reach": ReachTask(**given, target=start + 0.2),
        "gait": GaitTask(**given, **move, pin="edges"),
        "gait of free lengths": GaitTask(**given, **move, pin="total"),
        "maneuver": ManeuverTask(**given, **move),
    }[kind]
    program = program_of(task, 4)
    body, motion = program.body, program.pinned(wobble("segment", rigid, steps=4)[1])
    slots, size = program.slots.ravel(), body.size
    basis = np.c_[np.eye(len(slots))[:, slots == _native.FREE], slots[:, None] == np.arange(slots.max() + 1)]
    multipliers = np.random.default_rng(4).normal(0, 6, 12 + sum(each.rows for each in program.constraints))
    newton = _native.Newton(body.native, motion, program.slots, list(program.constraints))

    verdicts = set()
    for metric in (0.0, 1.0, 1000.0):
        blocks = body.native.differentiate(motion, multipliers[:12].copy(), inner=1.0, outer=1.0, metric=metric)
        gradient, jacobian, hessian = (joined(block, size) for block in blocks)
        residuals = body.rates(motion).balances.ravel()
        for each in program.constraints:
            span, own = slice(each.pose * size, (each.pose + 1) * size), multipliers[len(residuals) :][: each.rows]
            rows = np.zeros((each.rows, len(slots)))
            rows[:, span] = each.jacobian(motion[each.pose])
            hessian[span, span] += each.hessian(motion[each.pose], own)
            gradient, jacobian = gradient + own @ rows, np.r_[jacobian, rows]
            residuals = np.r_[residuals, each.residual(motion[each.pose])]
        hessian, jacobian = basis.T @ hessian @ basis, jacobian @ basis
        null = scipy.linalg.null_space(jacobian)
        convex = np.linalg.eigvalsh(null.T @ hessian @ null).min() > 0
        verdicts.add(bool(convex))

        found = newton.step(multipliers, metric)
        assert (found is not None) == convex
        if convex:
            matrix = np.block([[hessian, jacobian.T], [jacobian, np.zeros((len(jacobian),) * 2)]])
            expected = np.linalg.solve(matrix, -np.r_[gradient @ basis, residuals])
            close(found[0].ravel(), basis @ expected[: basis.shape[1]])
            close(found[1], expected[basis.shape[1] :])
    assert verdicts == {True, False}


def cost_of(kind, body, steps):
    """Each is deep enough into its hinge that most of the body pays."""
    random, hinge = np.random.default_rng(5), _native.Hinge(2.0, 1.5)
    edges = np.repeat(np.arange(body.edges), 2)
    offsets = np.tile([-0.3, 0.2], body.edges)
    samples = np.c_[edges, offsets, body.places[edges] + offsets * body.shares[edges], np.full(len(edges), 0.03)]
    line = np.array([[-1.0, 0.8], [0.1, 0.7], [0.3, 1.5]])
    shape = random.normal(size=(4, 2 * body.edges))
    shape[:, body.edges :] -= shape[:, body.edges :].mean(axis=1, keepdims=True)
    return {
        "head first": lambda: _native.head_first(hinge),
        "bend": lambda: _native.bend_limit(_native.Hinge(2.0, 0.9), 2.0),
        "contact": lambda: _native.self_contact(hinge, samples),
        "obstacles": lambda: _native.avoidance(hinge, samples, [(line, 0.05), (np.array([[0.2, -0.9]]), 0.2)]),
        "corridor": lambda: _native.corridor(hinge, samples, line, 0.3, np.tile([0.4, 1.6], (steps + 1, 1))),
        "angle form": lambda: _native.angle_form(shape.T @ shape),
        "wave size": lambda: _native.wave_size(random.uniform(1, 2, steps), random.normal(size=(2, body.edges))),
        "glide": lambda: _native.glide(random.uniform(1, 2, steps), random.normal(size=(steps, body.edges))),
    }[kind]()


@pytest.mark.parametrize("rigid", ["all", "some"])
@pytest.mark.parametrize(
    "kind", ["head first", "bend", "contact", "obstacles", "corridor", "angle form", "wave size", "glide"]
)
def test_costs_of_limits_and_style(kind, rigid):
    body, motion = wobble("segment", rigid)
    cost = cost_of(kind, body, 3)

    def derivative(values, order):
        return joined(body.native.differentiate(values, np.zeros((3, 3)), costs=[cost])[order], body.size)

    assert cost.toll(body.native, motion)[0] > 0.1
    close(derivative(motion, 0), differences(lambda values: np.array(cost.toll(body.native, values)[0]), motion))
    close(derivative(motion, 2), differences(lambda values: derivative(values, 0), motion))
