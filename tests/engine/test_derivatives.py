"""Every derivative against finite differences, and the Newton step against a dense solve."""

import numpy as np
import pytest
import scipy.linalg
from samples import BODIES, IN_SPACE, MEDIA, SKETCHES, by_moves, differences, joined, second_by_moves, uneven, wobble
from scipy.spatial.transform import Rotation

from undula import _native
from undula.engine.body.differences import Differences
from undula.engine.program.constraints import BestFit, Centre, HeadAt, Horizontality, TotalLength
from undula.engine.program.program import program_of
from undula.engine.reference.trust_constr import SparseProgram
from undula.task import GaitTask, ManeuverTask, ReachTask

each_body = pytest.mark.parametrize(("scheme", "rigid"), BODIES + SKETCHES + IN_SPACE + MEDIA)


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-7 * max(np.abs(expected).max(), 1e-2))


@each_body
@pytest.mark.parametrize("part", ["inner", "outer"])
def test_dissipation(scheme, rigid, part):
    body, motion = wobble(scheme, rigid)

    def derivative(values, order):
        return joined(
            body.native.differentiate(values, np.zeros((3, body.wrench_size)), **{part: 1.0})[order], body.size
        )

    close(derivative(motion, 0), by_moves(body, lambda values: getattr(body.rates(values), part).mean() / 2, motion))
    close(derivative(motion, 2), second_by_moves(body, lambda values: derivative(values, 0), motion))


@each_body
def test_horizontality(scheme, rigid):
    body, motion = wobble(scheme, rigid)
    constraint, multipliers = Horizontality(body), np.random.default_rng(3).normal(size=(3, body.wrench_size))
    jacobian = joined(constraint.jacobian(motion), body.size)
    close(jacobian, by_moves(body, lambda values: constraint.residual(values).ravel(), motion))
    close(joined(body.native.differentiate(motion, multipliers)[0], body.size), multipliers.ravel() @ jacobian)
    close(
        joined(constraint.hessian(motion, multipliers), body.size),
        second_by_moves(
            body, lambda values: multipliers.ravel() @ joined(constraint.jacobian(values), body.size), motion
        ),
    )


@each_body
@pytest.mark.parametrize("kind", ["fit", "floor", "centre", "length", "head"])
def test_pose_constraints(scheme, rigid, kind):
    body, motion = wobble(scheme, rigid)
    fit = BestFit(body, 0, body.poses(motion[1]))
    constraint = {
        "fit": fit,
        "floor": fit.floored(motion[2]),
        "centre": Centre(body, 0, np.array([1.0, 2, 3])[: body.dimensions]),
        "length": TotalLength(body, 0),
        "head": HeadAt(body, 0, np.array([1.0, -1, 2])[: body.dimensions]),
    }[kind]
    multipliers = np.array([0.7, -1.3, 0.4, 0.9, -0.5, 1.1, 0.3])[: constraint.rows]
    close(constraint.jacobian(motion[0]), by_moves(body, constraint.residual, motion[0]))
    close(
        constraint.hessian(motion[0], multipliers),
        second_by_moves(body, lambda values: multipliers @ constraint.jacobian(values), motion[0]),
    )


def residuals_of(body, motion):
    """Numbers whose squares sum to the energy, straight from the model's formulas."""
    made_of, poses, segment = body.material, body.poses(motion), body.material.scheme == "segment"
    points = np.pad(poses[..., :3], ((0, 0), (0, 0), (0, 3 - body.dimensions)))
    vectors = np.diff(points, axis=1)
    lengths = np.linalg.norm(vectors, axis=-1)
    tangents = vectors / lengths[..., None]
    normals = poses[:, :-1, 3:] if made_of.spatial else np.broadcast_to([0.0, 0, 1], vectors.shape)
    frames = np.stack([tangents, np.cross(normals, tangents), normals], axis=-1)
    vertical, rolling, twist, lifting = made_of.spatial or (0 * body.rest, 0, 0 * made_of.bend, 0 * made_of.bend)

    def turns(first, second):
        return Rotation.from_matrix((first.swapaxes(-1, -2) @ second).reshape(-1, 3, 3))

    moves = [np.diff(points[:, 1:] + points[:, :-1], axis=0) / 2, np.diff(vectors, axis=0) * segment / 12**0.5]
    drags = made_of.drag[:, None] * np.c_[made_of.anisotropy, np.ones(body.edges), vertical]
    parts = [
        np.einsum("kei,keia->kea", move, frames[side]) * np.sqrt(drags * lengths[side][..., None] / 2)
        for move in moves
        for side in (slice(-1), slice(1, None))
    ]
    rolls = 2 * turns(frames[:-1], frames[1:]).as_quat(canonical=True)[:, 0].reshape(-1, body.edges)
    parts.append(rolls * np.sqrt(rolling * made_of.drag * (lengths[1:] + lengths[:-1]) / 2))
    ratios, duals = lengths[1:] / lengths[:-1], (lengths[:, 1:] + lengths[:, :-1]) / 2
    parts.append(np.sqrt(made_of.strain * body.rest) * (np.log(ratios) if segment else ratios - 1))
    duals = (duals[1:] + duals[:-1]) / 2 if segment else duals[:-1]
    joints = turns(frames[:, :-1], frames[:, 1:]).as_rotvec().reshape(len(motion), -1, 3)
    parts.append(np.sqrt(np.c_[twist, lifting, made_of.bend] / duals[..., None]) * np.diff(joints, axis=0))
    return np.concatenate([part.ravel() for part in parts]) * np.sqrt((len(motion) - 1) / 2)


@pytest.mark.parametrize(("scheme", "rigid"), BODIES + IN_SPACE)
def test_energy_and_its_gauss_newton_matrix(scheme, rigid):
    body, motion = wobble(scheme, rigid)
    assert body.rates(motion).energy == pytest.approx(np.sum(residuals_of(body, motion) ** 2), rel=1e-13)
    jacobian = by_moves(body, lambda values: residuals_of(body, values), motion)
    metric = body.native.differentiate(motion, np.zeros((3, body.wrench_size)), metric=1.0)[2]
    close(joined(metric, body.size), 2 * jacobian.T @ jacobian)


def test_angles_of_many_turns_give_the_same_rates():
    body, motion = wobble("segment", "some")
    turned = motion.copy()
    turned[:, body.angles] += 2 * np.pi * np.array([-40, -1, 0, 3, 1000])
    close(body.rates(turned).wrenches, body.rates(motion).wrenches)


@pytest.mark.parametrize("rigid", ["all", "some"])
@pytest.mark.parametrize("kind", ["reach", "gait", "gait of free lengths", "maneuver"])
@pytest.mark.parametrize("scheme", ["segment", "segment in space"])
def test_newton_step_and_inertia_match_a_dense_solve(scheme, kind, rigid):
    start, made_of = uneven(scheme, rigid)
    given, move = (
        {"start": start, "material": made_of, "steps": 4},
        {"move": np.array([0.3, 0.1, 0.2])[: start.shape[1]], "turn": 0.4},
    )
    task = {
        "reach": ReachTask(**given, target=start + 0.2),
        "gait": GaitTask(**given, **move, pin="edges"),
        "gait of free lengths": GaitTask(**given, **move, pin="total"),
        "maneuver": ManeuverTask(**given, **move),
    }[kind]
    program = program_of(task, 4)
    body, motion = program.body, program.pinned(wobble(scheme, rigid, steps=4)[1])
    slots, size = program.slots.ravel(), body.size
    basis = np.c_[np.eye(len(slots))[:, slots == _native.FREE], slots[:, None] == np.arange(slots.max() + 1)]
    multipliers = np.random.default_rng(4).normal(
        0, 6, 4 * body.wrench_size + sum(each.rows for each in program.constraints)
    )
    newton = _native.Newton(body.native, motion, program.slots, list(program.constraints))

    verdicts = set()
    for metric in (0.0, 1.0, 1e5):
        blocks = body.native.differentiate(
            motion, multipliers[: 4 * body.wrench_size].copy(), inner=1.0, outer=1.0, metric=metric
        )
        gradient, jacobian, hessian = (joined(block, size) for block in blocks)
        residuals = body.rates(motion).wrenches.ravel()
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
    random, hinge = np.random.default_rng(5), _native.Penalty(2.0, 1.5)
    edges = np.repeat(np.arange(body.edges), 2)
    offsets = np.tile([-0.3, 0.2], body.edges)
    samples = np.c_[edges, offsets, body.places[edges] + offsets * body.shares[edges], np.full(len(edges), 0.03)]
    samples = np.pad(samples, ((0, 0), (0, 2)))
    line = np.array([[-1.0, 0.8, 0.1], [0.1, 0.7, -0.2], [0.3, 1.5, 0.3]])[:, : body.dimensions].copy()
    post, native = np.array([[0.2, -0.9, 0.3]])[:, : body.dimensions].copy(), body.native
    shape = random.normal(size=(4, 2 * body.edges))
    shape[:, body.edges :] -= shape[:, body.edges :].mean(axis=1, keepdims=True)
    triangle = np.array([[[-0.3, -0.4, 0.6], [0.3, -0.3, 0.7], [0, 0.3, 0.5]]])
    steady = random.uniform(1, 2, steps)

    def on_angles(cost):
        return native.on_angles([cost], body.axes // 2, random.normal(0, 0.1, (steps + 1, body.edges)))

    return {
        "head first": lambda: native.head_first(hinge),
        "bend": lambda: native.bend_limit(_native.Penalty(2.0, 0.9), random.uniform(1.5, 2.5, body.edges - 1).tolist()),
        "contact": lambda: native.self_contact(hinge, samples),
        "obstacles": lambda: native.avoidance(hinge, samples, [(line, 0.05), (post, 0.2)], []),
        "corridor": lambda: native.corridor(hinge, samples, line, 0.3, np.tile([0.4, 1.6], (steps + 1, 1))),
        "angle form": lambda: on_angles(_native.angle_form(steady, shape.T @ shape)),
        "wave size": lambda: on_angles(_native.wave_size(steady, random.normal(size=(2, body.edges)))),
        "glide": lambda: on_angles(_native.glide(steady, random.normal(size=(steps, body.edges)))),
        "mesh": lambda: native.avoidance(hinge, samples, [], [_native.Surface(triangle)]),
        "upright": lambda: _native.upright(random.uniform(1, 2, body.edges)),
    }[kind]()


COSTS = ["head first", "bend", "contact", "obstacles", "corridor", "angle form", "wave size", "glide"]


@pytest.mark.parametrize("rigid", ["all", "some"])
@pytest.mark.parametrize(
    ("scheme", "kind"),
    [("segment", kind) for kind in COSTS] + [("segment in space", kind) for kind in [*COSTS, "mesh", "upright"]],
)
def test_costs_of_limits_and_style(scheme, kind, rigid):
    body, motion = wobble(scheme, rigid)
    cost = cost_of(kind, body, 3)

    def derivative(values, order):
        return joined(
            body.native.differentiate(values, np.zeros((3, body.wrench_size)), costs=[cost])[order], body.size
        )

    assert cost.evaluate(body.native, motion)[0] > 0.1
    close(derivative(motion, 0), by_moves(body, lambda values: np.array(cost.evaluate(body.native, values)[0]), motion))
    close(derivative(motion, 2), second_by_moves(body, lambda values: derivative(values, 0), motion))


def test_what_trust_constr_is_given_in_space():
    start, made_of = uneven("segment in space", "some", edges=3)
    program = program_of(ManeuverTask(start=start, material=made_of, steps=2, move=np.ones(3) / 9, turn=0.4), 2)
    random, body = np.random.default_rng(6), program.body
    motion = body.moved(np.tile(program.first, (3, 1)), random.normal(0, 0.2, (3, body.size)))
    problem = SparseProgram(program, motion)
    values, multipliers = random.normal(0, 0.2, problem.size), random.normal(size=18)
    close(problem.gradient(values), differences(lambda each: np.array(problem.energy(each)), values))
    close(problem.hessian(values).toarray(), differences(problem.gradient, values))
    close(problem.jacobian(values).toarray(), differences(problem.residual, values))
    close(
        problem.constraint_hessian(values, multipliers).toarray(),
        differences(lambda each: multipliers @ problem.jacobian(each), values),
    )


def test_nearest_points_on_many_triangles_match_a_dense_sampling():
    random = np.random.default_rng(7)
    triangles = random.uniform(-1, 1, (60, 1, 3)) + random.normal(0, 0.2, (60, 3, 3))
    triangles[0, 2] = triangles[0, 1]  # one with no area
    shares = np.array([(i, j, 60 - i - j) for i in range(61) for j in range(61 - i)]) / 60
    points, cloud = random.uniform(-1.5, 1.5, (40, 3)), (shares @ triangles).reshape(-1, 3)
    found = np.linalg.norm(_native.Surface(triangles).offsets(points, 9.0), axis=1)
    sampled = np.array([np.linalg.norm(cloud - point, axis=1).min() for point in points])
    assert (found <= sampled + 1e-12).all()
    np.testing.assert_allclose(found, sampled, atol=3e-3)


@pytest.mark.parametrize("scheme", ["segment", "segment in space"])
def test_batched_differences_match_the_energys_own_derivatives(scheme):
    body, motion = wobble(scheme, "some")
    steps = len(motion) - 1

    def energies(before, after, _):
        rates = body.rates(body.coordinates(np.stack([before, after], axis=1).reshape(-1, *before.shape[1:])))
        return steps / 2 * np.column_stack([rates.inner, rates.outer])[::2] / len(rates.inner) ** 2

    found = Differences(body, energies, motion)
    gradients, _, hessians = body.native.differentiate(motion, np.zeros((steps, body.wrench_size)), inner=1, outer=2)
    weights = np.tile([1.0, 2], (steps, 1))
    assert found.jacobian @ weights[0] == pytest.approx(gradients, abs=1e-7 * abs(gradients).max())
    assert found.hessians(np.arange(steps), weights) == pytest.approx(hessians, abs=1e-3 * abs(hessians).max())
