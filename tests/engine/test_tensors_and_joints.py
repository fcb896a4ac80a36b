"""Drag by tensors, and the costs on joints: against their formulas, closed forms and finite differences."""

import numpy as np
import pytest
from samples import by_moves, joined, second_by_moves, wobble
from scipy.spatial.transform import Rotation
from test_derivatives import close

from undula import _native

STEPS, EDGES, JOINTS = 3, 5, 4
NONE = np.zeros((STEPS, 6))
each_body = pytest.mark.parametrize("rigid", ["all", "some"])


def native_in(body, tensors, spin=None):
    more = _native.SpatialMaterial(*(each.tolist() for each in body.material.spatial[2:]))
    return _native.SpatialBody(
        body._native_material(), more, _native.tensor_drag(tensors) if spin is None else _native.air(tensors, spin)
    )


def uneven_tensors():
    roots = np.random.default_rng(8).normal(size=(EDGES, 6, 6))
    return roots @ roots.swapaxes(1, 2)


def frames_of(body, motion):
    """One for each pose, of all its edges."""
    return [Rotation.from_quat(np.roll(each, -1, axis=-1)) for each in body.frames(motion)]


def joints_of(body, motion):
    return np.array([(each[:-1].inv() * each[1:]).as_rotvec() for each in frames_of(body, motion)])


def check_derivatives(body, motion, function, derivatives):
    def derivative(values, order):
        return joined(derivatives(values)[order], body.size)

    close(derivative(motion, 0), by_moves(body, lambda values: np.array(function(values)), motion))
    close(derivative(motion, 2), second_by_moves(body, lambda values: derivative(values, 0), motion))


@each_body
@pytest.mark.parametrize("spin", [None, np.array([0.3, -2, 1])], ids=["drag", "air"])
def test_derivatives_of_a_medium_of_tensors(rigid, spin):
    body, motion = wobble("segment in space", rigid)
    native, multipliers = native_in(body, uneven_tensors(), spin), np.random.default_rng(3).normal(size=(STEPS, 6))

    def function(values):
        _, outer, wrenches, _ = native.measure(values)
        return 0.7 * outer.mean() / 2 + np.sum(multipliers * wrenches)

    check_derivatives(body, motion, function, lambda values: native.differentiate(values, multipliers, outer=0.7))
    for hessian in (True, False):
        jacobian = joined(native.differentiate(motion, multipliers, hessian=hessian)[1], body.size)
        close(jacobian, by_moves(body, lambda values: native.measure(values)[2].ravel(), motion))


def test_a_tensor_drags_like_the_points_that_it_sums():
    """Each point has a drag of its own, which the mean frame carries. This also gives the Gauss-Newton matrix."""
    body, motion = wobble("segment in space", "some")
    random = np.random.default_rng(9)
    points, roots = random.normal(0, 0.3, (4, EDGES, 3)), random.normal(size=(4, EDGES, 3, 3))
    levers = np.concatenate([roots, np.cross(points[:, :, None], roots)], axis=-1)
    native = native_in(body, np.einsum("peri,perj->eij", levers, levers))

    def residuals(values):
        frames, ends = frames_of(body, values), body.poses(values)[..., :3]
        middles, found = (ends[:, 1:] + ends[:, :-1]) / 2, []
        for k in range(STEPS):
            mean = frames[k] * Rotation.from_rotvec((frames[k].inv() * frames[k + 1]).as_rotvec() / 2)
            for point, root in zip(points, roots, strict=True):
                move = middles[k + 1] + frames[k + 1].apply(point) - middles[k] - frames[k].apply(point)
                found.append(np.einsum("eri,ei->er", root, mean.inv().apply(move)))
        return np.ravel(found) * np.sqrt(STEPS / 2)

    assert native.measure(motion)[1].mean() / 2 == pytest.approx(np.sum(residuals(motion) ** 2), rel=1e-12)
    jacobian = by_moves(body, residuals, motion)
    own = native_in(body, np.zeros((EDGES, 6, 6))).differentiate(motion, NONE, metric=1.0)[2]
    metric = native.differentiate(motion, NONE, metric=1.0)[2] - own
    close(joined(metric, body.size), 2 * jacobian.T @ jacobian)


def test_tensor_drag_is_the_same_backwards_and_anywhere():
    body, motion = wobble("segment in space", "some")
    native, turn = native_in(body, uneven_tensors()), Rotation.from_rotvec([0.4, -1.1, 2.0])
    _, outer, wrenches, gross = native.measure(motion)
    backwards = native.measure(motion[::-1].copy())
    close(backwards[1][::-1], outer)
    close(backwards[2][::-1], -wrenches)

    moved = body.rotated(motion, np.roll(turn.as_quat(), 1))
    moved[:, body.centre] = turn.apply(motion[:, body.centre]) + np.array([3, -2, 5])
    elsewhere = native.measure(moved)
    close(elsewhere[1], outer)
    close(elsewhere[2].reshape(-1, 3), turn.apply(wrenches.reshape(-1, 3)))
    close(elsewhere[3], gross)


def test_an_edge_that_only_turns_feels_its_torque():
    material = _native.Material([1], [1], [True], [], _native.Scheme.segment)
    medium = _native.tensor_drag(np.diag([1.0, 2, 3, 4, 5, 6])[None])
    native = _native.SpatialBody(material, _native.SpatialMaterial([], []), medium)
    _, outer, wrenches, gross = native.measure(
        np.array([[1.0, 0, 0, 0, 0, 0, 0], [np.cos(0.1), 0, np.sin(0.1), 0, 0, 0, 0]])
    )
    speed = 2 * np.sin(0.1)
    close(np.r_[outer, wrenches[0], gross], [5 * speed**2, 0, 0, 0, 0, 5 * speed, 0, 5 * speed])


def test_the_tensors_of_rods_approach_the_chains_drag_at_second_order():
    body, keys = wobble("segment in space", "all")
    made_of, ones = body.material, np.ones(EDGES)
    vertical, roll = made_of.spatial[:2]
    shares = np.c_[made_of.anisotropy, ones, vertical, roll, vertical * body.rest**2 / 12, body.rest**2 / 12]
    rods = native_in(body, (made_of.drag * body.rest)[:, None, None] * shares[:, None] * np.eye(6))

    def errors(steps):
        times = np.linspace(0, 1, steps + 1)[:, None]
        motion = body.moved(np.tile(keys[0], (steps + 1, 1)), np.sin(2 * times) * body.difference(keys[:1], keys[1:2]))
        found, wanted = rods.measure(motion), body.native.measure(motion)
        return np.array([np.abs(found[i] - wanted[i]).max() / np.abs(wanted[i]).max() for i in (1, 2)])

    assert errors(64).max() < 1e-4
    np.testing.assert_allclose(errors(32) / errors(64), 4, rtol=0.05)


def cost_and_formula(kind, body):
    random = np.random.default_rng(5)
    if kind == "limit":
        cones, ranges = np.array([0.6, np.inf, 0.9, 0.4]), random.uniform(0.1, 0.6, (JOINTS, 3, 2)) * [-1, 1]
        ranges[0, 0], ranges[1, 1, 0], ranges[2, 2, 1], ranges[3, 0] = (-np.inf, np.inf), -np.inf, np.inf, 0

        def limit(motion):
            turns, (least, most) = joints_of(body, motion)[1:], np.moveaxis(ranges, -1, 0)
            scale = np.where(np.isfinite(most - least), (most - least) / 2, 1)
            walls = np.array([turns - most, least - turns])[:, :, scale > 0] / scale[scale > 0]
            excess = np.r_[walls.ravel(), (np.linalg.norm(turns, axis=-1) / cones - 1).ravel()]
            return 2 * 0.8 / 3 * np.sum(np.maximum(1 + excess / 0.8, 0) ** 3)

        return _native.joint_limit(_native.Penalty(2.0, 0.8), cones, ranges), limit
    if kind == "steadiness":
        weights = np.array([1.0, 2, 3])

        def steadiness(motion):
            first = Rotation.concatenate([each[0] for each in frames_of(body, motion)])
            return np.sum(weights * (first[:-1].inv() * first[1:]).as_rotvec() ** 2)

        return _native.steadiness(weights), steadiness
    weights, reference = random.uniform(1, 2, STEPS), random.normal(0, 0.1, (STEPS + 1, 3 * JOINTS))
    root = random.normal(size=(3 * JOINTS,) * 2) * np.kron(np.eye(JOINTS) + np.eye(JOINTS, k=1), np.ones((3, 3)))
    root[:3, 9:] = 1

    def form(motion):
        left = joints_of(body, motion).reshape(STEPS + 1, -1) - reference
        return weights @ np.sum(((np.diff(left, axis=0) if kind == "change" else left[1:]) @ root.T) ** 2, axis=1)

    return _native.joint_form(weights, root.T @ root, reference, kind == "change"), form


@each_body
@pytest.mark.parametrize("kind", ["limit", "pose", "change", "steadiness"])
def test_costs_on_joints(kind, rigid):
    body, motion = wobble("segment in space", rigid)
    cost, formula = cost_and_formula(kind, body)
    assert cost.evaluate(body.native, motion)[0] == pytest.approx(formula(motion), rel=1e-12)
    check_derivatives(
        body,
        motion,
        lambda values: cost.evaluate(body.native, values)[0],
        lambda values: body.native.differentiate(values, NONE, costs=[cost]),
    )


HINGE, CONES, RANGES = _native.Penalty(1, 1), np.ones(JOINTS), np.tile([-1.0, 1], (JOINTS, 3, 1))
FORM = np.ones(STEPS), np.eye(3 * JOINTS), np.zeros((STEPS + 1, 3 * JOINTS))
MISUSES = {
    "few tensors": lambda body: native_in(body, uneven_tensors()[1:]),
    "small tensors": lambda body: native_in(body, np.ones((EDGES, 3, 3))),
    "a tensor of NaN": lambda body: native_in(body, np.nan * uneven_tensors()),
    "few cones": lambda _: _native.joint_limit(HINGE, CONES[1:], RANGES),
    "few joints": lambda _: _native.joint_limit(HINGE, CONES[1:], RANGES[1:]),
    "a cone of nothing": lambda _: _native.joint_limit(HINGE, 0 * CONES, RANGES),
    "a range backwards": lambda _: _native.joint_limit(HINGE, CONES, -RANGES),
    "a range of NaN": lambda _: _native.joint_limit(HINGE, CONES, np.nan * RANGES),
    "few weights": lambda _: _native.joint_form(FORM[0][1:], *FORM[1:], False),
    "a small form": lambda _: _native.joint_form(FORM[0], np.eye(9), FORM[2], False),
    "an oblong form": lambda _: _native.joint_form(FORM[0], FORM[1][3:], FORM[2], False),
    "a short reference": lambda _: _native.joint_form(*FORM[:2], FORM[2][1:], True),
}


@pytest.mark.parametrize("name", MISUSES)
def test_what_does_not_fit_is_refused(name):
    body, motion = wobble("segment in space", "all")
    with pytest.raises(ValueError, match=r"must|needs|another body"):
        MISUSES[name](body).evaluate(body.native, motion)
