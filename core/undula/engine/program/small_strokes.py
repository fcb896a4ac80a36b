"""The strokes that a skeleton's own drag suggests.

A small stroke a cos t + b sin t of the joints moves the body by π F(a, b), where F is the curvature of the connection
at rest. With the metric G on shapes, the best such strokes are the top eigenvectors of iF against G.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from ...geometry import quaternions
from ...geometry.arrays import Bools, Complexes, Floats
from ...geometry.plane import X, Z
from ...geometry.quaternions import applied, inverse, product
from ...task import Cycle, Material, Symmetry, Tree
from ..body.tree import TreeBody
from .contacts import clashing

STEPS = 16  # of a cycle
WIDEST_JOINT, WIDEST_SWING = 1.0, 0.9  # radians, for a joint that has no range, and for any bone in the scene
FARTHEST_MIDDLE = 0.4  # radians from rest
USUAL_SIZE = 0.75  # of what the ranges allow
CHARGE = 1.0  # on the shares of the ranges, over the dissipation of the same stroke; without it, light tips win
LOPSIDED, IDLE = 10.0, 30.0  # times its own cost, for beating against the symmetry, and with a bone that only steers
STRICTER = 100  # times those, in a start
SPARING = 6  # rounds, in each of which the joints of limbs that meet are made twice as dear
ARM = 0.3  # body lengths; a radian of turn counts for so much travel


class SmallStrokes:
    """Matrices and vectors are by the joints' angles, three for each joint."""

    def __init__(self, tree: Tree, symmetry: Symmetry | None) -> None:
        self.body = body = TreeBody(Material.of_tree(tree), tree)
        self._symmetry, self._free = symmetry, np.flatnonzero(body.is_free)
        cones = tree.cones[1:, None].clip(max=WIDEST_JOINT)
        self._lows, self._highs = np.maximum(tree.ranges[1:, :, 0], -cones), np.minimum(tree.ranges[1:, :, 1], cones)
        self.spans: Floats = ((self._highs - self._lows) / 2).clip(1e-3).ravel()
        # A stroke is centred in its ranges, since a rig may rest at one end of them.
        middles = ((self._lows + self._highs) / 2).clip(-FARTHEST_MIDDLE, FARTHEST_MIDDLE)
        self.middles: Floats = (middles * body.is_free * ~tree.steers[1:, None]).ravel()

        still, size = np.array([body.neutral] * 2), body.size
        rigid, shaping = np.split(body.basis.reshape(-1, size), [6])
        _, jacobians, metrics = body.native.differentiate(still, np.zeros(6), metric=1.0)
        give = np.linalg.inv(jacobians[0, :, size:] @ rigid.T)
        self.give: Floats = give[3:, 3:]  # the turn that a torque gives the body with its joints locked
        self._horizontal = shaping - (give @ jacobians[0, :, size:] @ shaping.T).T @ rigid
        self._dissipation = self._horizontal @ metrics[0, size:, size:] @ self._horizontal.T
        crossed = np.array([body.native.differentiate(still, -row)[2][0, :size, size:] for row in give])
        self._curvatures = self._horizontal @ (crossed - crossed.swapaxes(1, 2)) @ self._horizontal.T

    @cached_property
    def effort(self) -> Floats:
        """What it costs to move each joint by itself: its dissipation, and the charge on the share of its range."""
        own = self._dissipation * np.kron(np.eye(self.body.edges - 1), np.ones((3, 3)))
        result: Floats = own + self._charge
        return result

    @cached_property
    def restraint(self) -> Floats:
        """What it costs to beat as the look forbids."""
        tree = self.body.tree
        idle = np.repeat(tree.steers[1:], 3)
        result: Floats = IDLE * self.effort * np.outer(idle, idle)
        if self._symmetry:
            mirror = _mirror(tree)
            lopsided = (mirror @ mirror + (1 if self._symmetry == "alternating" else -1) * mirror) / 2
            result = result + LOPSIDED * lopsided.T @ self.effort @ lopsided
        return result

    @cached_property
    def forward(self) -> Cycle:
        return self.cycles(-X, 0 * X, 1)[0]

    @cached_property
    def turning(self) -> float:
        """The radians that one cycle can turn the body by, to the side."""
        return max(abs(float(self.cycles(0 * X, Z, 1)[0].turn[2])), 0.02)

    def cycles(self, travel: Floats, turn: Floats, count: int, *, solid: bool = False) -> list[Cycle]:
        """The best strokes for a move in the body's axes, as large as the ranges allow, the best first."""
        metric = self._dissipation + self._charge + STRICTER * self.restraint
        for _ in range(1 + SPARING * solid):  # a descent cannot undo limbs that have crossed, so those are spared
            strokes = self._best(np.append(travel, ARM**2 * turn), metric)
            if not solid or not (clashes := self._clashes(self._lifted(strokes[0]))).any():
                break
            metric = metric + np.diag(np.diag(metric) * np.repeat(clashes, 3))
        return [self._lifted(stroke) for stroke in strokes[:count]]

    def _clashes(self, cycle: Cycle) -> Bools:
        shapes = self.body.assembled(np.zeros(3), quaternions.ONE, cycle.shapes[:, 2:] / USUAL_SIZE)
        return clashing(self.body.tree, self.body.poses(shapes))

    def work_of(self, joints: Floats) -> Floats:
        """Roughly what each joint does in a stroke, given its joints in each step."""
        result: Floats = (joints.var(axis=0).ravel() * np.diag(self._dissipation)).reshape(-1, 3).sum(axis=1) + 1e-300
        return result

    def size_of(self, joints: Floats, *, at_most: bool = False) -> float:
        """How much of its ranges a stroke takes, given its joints in each step: at most, or where it does its work."""
        beating = (joints - joints.mean(axis=0)).reshape(len(joints), -1)
        shares = np.linalg.norm((beating / self.spans).reshape(len(joints), -1, 3), axis=-1).max(axis=0)
        swings = np.linalg.norm(self.body.by_edge(beating @ self._horizontal), axis=1)
        return float(
            max(
                shares.max() if at_most else np.average(shares, weights=self.work_of(joints)),
                swings.max() / WIDEST_SWING,
            )
        )

    @cached_property
    def _charge(self) -> Floats:
        shares = np.diag(self.spans**-2)
        # The dissipation of a stroke that the ranges alone would choose sets the scale.
        stroke = self._best(np.repeat([0, 1], 3) if self.body.tree.in_air else np.append(-X, 0 * X), shares)[0]
        ratio = (stroke.conj() @ self._dissipation @ stroke).real / (stroke.conj() @ shares @ stroke).real
        result: Floats = CHARGE * (ratio + 1e-12) * shares
        return result

    def _best(self, wanted: Floats, metric: Floats) -> Complexes:
        """Rows a - ib, whose product with exp(it) is the stroke."""
        free = np.ix_(self._free, self._free)
        whiten = np.linalg.inv(np.linalg.cholesky(metric[free]))
        vectors = np.linalg.eigh(1j * whiten @ np.tensordot(wanted, self._curvatures, 1)[free] @ whiten.T)[1]
        strokes = np.zeros((max(1, len(self._free) // 2), len(metric)), complex)
        strokes[:, self._free] = (whiten.T @ vectors).T[::-1][: len(strokes)]
        # The phase is arbitrary. This one is the same on every machine, and begins with the joints near rest.
        weighed = strokes / self.spans
        phases = np.exp(-0.5j * np.angle(-(weighed**2).sum(axis=1)))
        signs = np.sign(((phases[:, None] * weighed).imag @ np.sqrt(1 + np.arange(len(metric)))) + 1e-300)
        result: Complexes = strokes * (signs * phases)[:, None]
        return result

    def _lifted(self, stroke: Complexes) -> Cycle:
        body, waves = self.body, np.exp(1j * np.linspace(0, math.tau, STEPS + 1))
        joints = np.outer(waves, stroke).real
        joints = (USUAL_SIZE / self.size_of(joints[:-1], at_most=True) * joints).reshape(STEPS + 1, -1, 3)
        room = joints.max(axis=0) / USUAL_SIZE
        joints += self.middles.reshape(-1, 3).clip(self._lows + room, self._highs - room) * body.is_free
        return cycle_of(body, body.native.lifted(body.assembled(np.zeros(3), quaternions.ONE, joints))[0])


@lru_cache(maxsize=8)
def small_strokes(tree: Tree, symmetry: Symmetry | None) -> SmallStrokes:
    return SmallStrokes(tree, symmetry)


def cycle_of(body: TreeBody, motion: Floats) -> Cycle:
    """Splits a motion that ends in the shape it began in: into an even course, and a sway about that."""
    headings, times = body.heading(motion), np.linspace(0, 1, len(motion))[:, None]
    middles = body.middle(motion)
    turning = quaternions.exp(times * quaternions.log(product(headings[-1], inverse(headings[0]))))
    course = product(turning, quaternions.unit(product(inverse(turning), headings)[:-1].mean(axis=0)))
    shifts = applied(inverse(course), middles - np.linspace(middles[0], middles[-1], len(motion)))[:-1]
    sways = np.stack([shifts - shifts.mean(axis=0), quaternions.log(product(inverse(course), headings))[:-1]], axis=1)
    return Cycle(
        shapes=np.concatenate([sways, body.joints(motion[:-1])], axis=1),
        travel=applied(inverse(course[len(course) // 2]), middles[-1] - middles[0]),
        turn=quaternions.log(product(inverse(course[0]), course[-1])),
        energy=body.rates(motion).energy,
    )


def _mirror(tree: Tree) -> Floats:
    """From the joints to those of the mirror image. A bone that has no partner is left out."""
    axes = quaternions.matrices(tree.frames)
    result = np.zeros((len(axes), 3, len(axes), 3))
    for bone, other in enumerate(tree.mirrors):
        if other >= 0:
            result[other, :, bone] = axes[other].T @ np.diag([-1, 1, -1]) @ axes[bone]
    return result[1:, :, 1:].reshape(3 * len(axes) - 3, -1)
