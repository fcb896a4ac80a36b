"""The native body as a tree: its geometry against SciPy's rotations, and its derivatives against finite differences."""

from types import SimpleNamespace

import numpy as np
import pytest
from samples import by_moves, joined, second_by_moves
from scipy.spatial.transform import Rotation
from test_derivatives import close

from undula import _native

PARENTS = [0, 1, 0, 1, 3, 5, 2, 7]  # branches that interleave, and a last edge that follows its parent
HINGES = {"balls": [], "hinges": [0, 1, 4, 5, 7]}  # of the joints; some hang on each other
DEEP = _native.Penalty(2.0, 1.5)  # so that most of the body pays
STEPS = 2

each_tree = pytest.mark.parametrize(("joints", "rigid"), [("balls", "all"), ("balls", "some"), ("hinges", "some")])


def tree_of(joints, rigid, parents=PARENTS, **changes):
    """Every value differs. Hinged joints turn about all their axes here, which asks the most of the derivatives."""
    random, edges = np.random.default_rng(1), len(parents) + 1
    rest, weights = random.uniform(0.1, 0.3, edges), random.uniform(0.01, 0.05, (3, edges - 1))
    is_rigid = np.arange(edges) % 3 == 1 if rigid == "some" else np.ones(edges, bool)
    links = {
        "parents": parents,
        "heads": random.normal(0, 0.6, (edges - 1, 3)),
        "rests": random.normal(size=(edges - 1, 4)),
        "hinged": [j in HINGES[joints] for j in range(edges - 1)],
    } | changes
    drag = _native.Drag(random.uniform(0.5, 2, edges), random.uniform(0.1, 0.9, edges), _native.Fidelity(1, 1))
    parts = (
        _native.Material(rest, random.uniform(1, 5, edges), is_rigid.tolist(), weights[2], _native.Scheme.segment),
        _native.SpatialMaterial(weights[0], weights[1]),
        _native.spatial_drag(drag, random.uniform(0.5, 2, edges), random.uniform(0.01, 0.05, edges)),
    )
    native, size = _native.SpatialBody(*parts, _native.Linkage(**links)), 3 * edges + np.sum(~is_rigid) + 3
    own = {"edges": edges, "size": size, "rest": rest, "weights": weights.T, "elastic": ~is_rigid, "parts": parts}
    return SimpleNamespace(native=native, moved=native.moved, **own, **links)


def rotations(quaternions):
    return Rotation.from_quat(np.roll(quaternions, -1, axis=-1))


def wobble(tree, steps=STEPS, spread=0.2):
    frames = [np.array([1.0, 0, 0, 0])]
    for parent, rest in zip(tree.parents, tree.rests, strict=True):
        (a, *u), (b, *v) = frames[parent], rest / np.linalg.norm(rest)
        frames.append(np.r_[a * b - np.dot(u, v), a * np.array(v) + b * np.array(u) + np.cross(u, v)])
    stored = np.where(np.r_[False, tree.hinged][:, None], frames[0], frames)
    at_rest = np.r_[stored.T.ravel(), np.zeros(tree.size - 3 * tree.edges)]
    moves = np.random.default_rng(2).normal(0, spread, (steps + 1, tree.size))
    return tree.moved(np.tile(at_rest, (steps + 1, 1)), moves)


def lengths_of(tree, pose):
    lengths = tree.rest.copy()
    lengths[tree.elastic] *= np.exp(pose[4 * tree.edges : -3])
    return lengths


def samples_on(tree, each=2):
    edges = np.repeat(np.arange(tree.edges), each)
    offsets = np.random.default_rng(3).normal(0, 0.5, (len(edges), 3))
    return np.c_[edges, offsets[:, 0], 0 * edges, np.full(len(edges), 0.03), offsets[:, 1:]]


def points_of(tree, pose, samples):
    placed, edges = tree.native.placed(pose), samples[:, 0].astype(int)
    levers = (samples[:, [1, 4, 5]] + [0.5, 0, 0]) * lengths_of(tree, pose)[edges, None]
    return placed[edges, :3] + rotations(placed[edges, 3:]).apply(levers)


def pairs_of(samples):
    pairs = np.argwhere(np.tri(len(samples), k=-1))
    random = np.random.default_rng(4)
    return np.c_[random.permuted(pairs, axis=1), random.uniform(0.02, 0.1, len(pairs))]


@each_tree
def test_edges_hang_where_the_linkage_says(joints, rigid):
    tree = tree_of(joints, rigid)
    pose = wobble(tree)[1]
    placed, lengths = tree.native.placed(pose), lengths_of(tree, pose)
    heads, frames = placed[:, :3], rotations(placed[:, 3:])
    close(heads[1:], heads[PARENTS] + frames[PARENTS].apply(lengths[PARENTS, None] * tree.heads))
    close(np.average(heads + frames.apply(lengths[:, None] * [0.5, 0, 0]), axis=0, weights=tree.rest), pose[-3:])
    turns = ((frames[PARENTS] * rotations(tree.rests)).inv() * frames[1:]).as_rotvec()
    close(tree.native.joints(pose), turns)
    stored = rotations(pose[: 4 * tree.edges].reshape(4, -1).T).as_rotvec()
    close(stored[1:], np.where(np.c_[tree.hinged], turns, frames[1:].as_rotvec()))


def test_bending_is_charged_from_rest_over_the_lengths_of_parent_and_child():
    tree = tree_of("hinges", "all")
    motion = wobble(tree, 1)
    changes, duals = np.diff(tree.native.joints(motion), axis=0)[0], (tree.rest[PARENTS] + tree.rest[1:]) / 2
    close(tree.native.measure(motion)[0], np.sum(tree.weights * changes**2 / duals[:, None]))


def check_derivatives(tree, function, multipliers, **terms):
    motion = wobble(tree)

    def derivative(values, order):
        return joined(tree.native.differentiate(values, multipliers, **terms)[order], tree.size)

    close(derivative(motion, 0), by_moves(tree, lambda values: np.array(function(values)), motion))
    close(derivative(motion, 2), second_by_moves(tree, lambda values: derivative(values, 0), motion))


@each_tree
@pytest.mark.parametrize("part", ["inner", "outer"])
def test_dissipation(joints, rigid, part):
    tree, which = tree_of(joints, rigid), int(part == "outer")
    check_derivatives(tree, lambda at: tree.native.measure(at)[which].mean() / 2, np.zeros((STEPS, 6)), **{part: 1.0})


@each_tree
def test_horizontality(joints, rigid):
    tree, multipliers = tree_of(joints, rigid), np.random.default_rng(5).normal(size=(STEPS, 6))
    check_derivatives(tree, lambda at: np.sum(multipliers * tree.native.measure(at)[2]), multipliers)
    motion = wobble(tree)
    jacobian = joined(tree.native.differentiate(motion, multipliers)[1], tree.size)
    close(jacobian, by_moves(tree, lambda at: tree.native.measure(at)[2].ravel(), motion))


@each_tree
@pytest.mark.parametrize("kind", ["head first", "contacts", "obstacles", "corridor", "upright", "ranges", "form"])
def test_costs(joints, rigid, kind):
    tree = tree_of(joints, rigid)
    native, samples, shares = tree.native, samples_on(tree), np.linspace(-1, 2, tree.edges)
    line = np.array([[-1.0, 0.8, 0.1], [0.1, 0.7, -0.2], [0.3, 1.5, 0.3]])
    count = len(PARENTS)
    form = np.random.default_rng(8).normal(size=(2, 3 * count))
    cost = {
        "head first": native.head_first(DEEP, shares),
        "contacts": native.contacts(DEEP, samples, pairs_of(samples)),
        "obstacles": native.avoidance(DEEP, samples, [(line, 0.05)], []),
        "corridor": native.corridor(DEEP, samples, line, 0.3, np.tile([0.4, 1.6], (STEPS + 1, 1))),
        "upright": _native.upright(shares + 2),
        "ranges": _native.joint_limit(DEEP, np.ones(count), np.tile([-0.4, 0.7], (count, 3, 1))),
        "form": _native.joint_form(np.ones(STEPS), form.T @ form, np.zeros((STEPS + 1, 3 * count)), True),
    }[kind]
    assert cost.evaluate(native, wobble(tree))[0] > 0.1
    check_derivatives(tree, lambda at: cost.evaluate(native, at)[0], np.zeros((STEPS, 6)), costs=[cost])


@each_tree
def test_moments(joints, rigid):
    tree, random = tree_of(joints, rigid), np.random.default_rng(6)
    pose, points, multipliers = wobble(tree)[0], tree.edges + 1, np.array([0.7, -1.3])
    shapes = (2, points, 3), (points, 3), (2, points), (2, tree.edges, 3)
    kernel = tree.native.moments(*(random.normal(size=shape) for shape in shapes))
    close(kernel.jacobian(pose), by_moves(tree, kernel.residual, pose))
    close(kernel.hessian(pose, multipliers), second_by_moves(tree, lambda at: multipliers @ kernel.jacobian(at), pose))

    directions = np.zeros((3, points, 3))
    directions[:, 0] = np.eye(3)
    head = tree.native.moments(directions, 0 * directions[0], np.zeros((3, points)), np.zeros((3, tree.edges, 3)))
    # The root's head counts with half of the root's length.
    close(head.residual(pose), lengths_of(tree, pose)[0] / 2 * tree.native.placed(pose)[0, :3])


def test_short_cuts_miss_no_sample_off_the_axes():
    tree, margin = tree_of("hinges", "some"), 0.02
    native, motion, samples, penalty = (
        tree.native,
        wobble(tree, 60, 0.5),
        samples_on(tree, 5),
        _native.Penalty(3, margin),
    )
    points = np.array([points_of(tree, pose, samples) for pose in motion[1:]])
    pairs, post = pairs_of(samples), np.array([[0.3, -0.2, 0.1]])
    gaps = np.linalg.norm(np.diff(points[:, pairs[:, :2].astype(int)], axis=2)[:, :, 0], axis=-1)
    distances = np.linalg.norm(points - post, axis=-1)
    for cost, excesses in (
        (native.contacts(penalty, samples, pairs), pairs[:, 2] - gaps),
        (native.avoidance(penalty, samples, [(post, 0.1)], []), 0.13 - distances),
        (native.corridor(penalty, samples, post, 1.2, np.tile([-1.0, 9], (len(motion), 1))), distances - 1.2),
    ):
        expected = margin * ((1 + excesses / margin).clip(0) ** 3).sum()
        assert cost.evaluate(native, motion) == pytest.approx((expected, excesses.max()), rel=1e-11)


@each_tree
def test_a_lift_keeps_the_joints_and_balances_each_step(joints, rigid):
    tree = tree_of(joints, rigid)
    shapes = wobble(tree, 6, 0.1)
    lifted = tree.native.lifted(shapes)[0]
    close(tree.native.joints(lifted), tree.native.joints(shapes))
    close(tree.native.measure(lifted)[2], 0)


def test_newton_finds_a_horizontal_motion_and_leaves_hinges_on_their_axes():
    tree, steps = tree_of("hinges", "all"), 6
    hinges = np.array(HINGES["hinges"])
    slots = np.full((steps + 1, tree.size), _native.FREE)
    slots[:, np.r_[hinges + 1, hinges + 1 + 2 * tree.edges]] = _native.FIXED
    moves = np.linspace(0, 1, steps + 1)[:, None] * np.random.default_rng(7).normal(0, 0.2, tree.size)
    guess = tree.moved(wobble(tree, steps, 0), np.where(slots == _native.FREE, moves, 0))
    guess = tree.native.lifted(guess)[0]
    slots[[0, -1]] = _native.FIXED
    newton = _native.Newton(tree.native, guess, slots, [])
    before = newton.energy
    assert newton.descend(30, 1e-10) is _native.Outcome.done
    newton.polish()
    assert newton.energy < before
    assert newton.violation < 1e-9
    close(tree.native.joints(newton.coordinates)[:, hinges, ::2], 0)


def test_a_chain_may_be_spelled_out():
    in_line = {"heads": np.tile([1.0, 0, 0], (4, 1)), "rests": np.tile([1.0, 0, 0, 0], (4, 1))}
    chain = tree_of("balls", "some", [0, 1, 2, 3], **in_line)
    motion, terms = wobble(chain), {"inner": 1.0, "outer": 1.0, "costs": [chain.native.bend_limit(DEEP, [2.0] * 4)]}
    found, expected = (
        body.differentiate(motion, np.ones((STEPS, 6)), **terms)
        for body in (chain.native, _native.SpatialBody(*chain.parts))
    )
    for each, other in zip(found, expected, strict=True):
        close(each, other)
    close(chain.native.placed(motion)[..., :3], chain.native.poses(motion)[:, :-1, :3])


@pytest.mark.parametrize(
    "change",
    [
        {"parents": [0, 2, *PARENTS[2:]]},
        {"parents": [-1, *PARENTS[1:]]},
        {"heads": np.zeros((7, 3))},
        {"heads": np.full((8, 3), np.nan)},
        {"rests": np.zeros((8, 4))},
        {"rests": np.full((8, 4), np.inf)},
        {"hinged": [True]},
    ],
)
def test_a_broken_linkage_is_refused(change):
    with pytest.raises(ValueError, match=r"parent|joint"):
        tree_of("balls", "all", **change)


def test_what_does_not_suit_a_tree_is_refused():
    tree = tree_of("balls", "all")
    native, motion, samples = tree.native, wobble(tree), samples_on(tree)
    for cost in (
        native.self_contact(DEEP, samples * [1, 1, 1, 1, 0, 0]),
        native.bend_limit(DEEP, [2.0] * (tree.edges - 1)),
        native.on_angles([], 0, np.zeros((STEPS + 1, tree.edges))),
        native.head_first(DEEP, np.ones(2)),
        native.contacts(DEEP, samples + 9, pairs_of(samples)),
    ):
        with pytest.raises(ValueError, match="another body"):
            cost.evaluate(native, motion)
    for pair in ([0, len(samples), 1.0], [-1, 0, 1.0], [np.nan, 0, 1.0], [0, 1, np.nan]):
        with pytest.raises(ValueError, match="a pair needs"):
            native.contacts(DEEP, samples, np.array([pair]))
    with pytest.raises(ValueError, match="only a chain"):
        native.poses(motion)
    with pytest.raises(ValueError, match="number of coordinates"):
        native.placed(motion[:, 1:])
