"""SciPy's `trust-constr` on a program, with exact sparse derivatives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from ..._native import FREE, Cost
from ...errors import ignoring
from ...geometry.arrays import Floats
from ..descent.attempt import MOST_RESTORING, newton_for
from ..descent.control import Control
from ..program.constraints import Horizontality
from ..program.program import Program
from .charts import Chart

MOST_ITERATIONS = 4000
PATIENCE = 200  # iterations without getting nearer to the constraints
SETTLED, SETTLING = 1e-3, 50  # a share of the energy, and the iterations in which it changes by less


class SparseProgram:
    """A program as functions of one vector, which moves a given motion within its slots."""

    def __init__(self, program: Program, motion: Floats, costs: Sequence[Cost] = ()) -> None:
        self._costs = costs
        self._program, self._origin, self._body = program, motion, program.body
        self._horizontality = Horizontality(program.body)
        self._no_multipliers = np.zeros((program.steps, program.body.wrench_size))

        slots = program.slots.ravel().copy()
        free = slots == FREE
        slots[free] = max(slots.max() + 1, 0) + np.arange(free.sum())
        moving = np.flatnonzero(slots >= 0)
        self.size = int(slots.max()) + 1
        # Each unknown is scaled to a like effect on the energy, since the trust region is a ball.
        metric = self._body.native.differentiate(motion, self._no_multipliers, metric=1.0, costs=costs)[2]
        diagonal = np.bincount(slots[moving], self._join(np.diagonal(metric, axis1=1, axis2=2))[moving])
        diagonal = np.abs(diagonal)  # a contact's penalty curves downwards as it slides off
        scales = 1 / np.sqrt(diagonal + 1e-3 * diagonal.mean())
        self._basis = sparse.csr_array((scales[slots[moving]], (moving, slots[moving])), (len(slots), self.size))
        self._charted: tuple[bytes, Chart] | None = None

    def motion(self, values: Floats) -> Floats:
        return self._chart(values).motion

    def energy(self, values: Floats) -> float:
        motion = self.motion(values)
        return self._body.rates(motion).energy + sum(
            cost.evaluate(self._body.native, motion)[0] for cost in self._costs
        )

    def gradient(self, values: Floats) -> Floats:
        result: Floats = self._join(self._energy_blocks(values, hessian=False)[0]) @ self._chart_jacobian(values)
        return result

    def hessian(self, values: Floats) -> sparse.csr_array:
        gradients, _, hessians = self._energy_blocks(values, hessian=True)
        return self._square(values, hessians, self._join(gradients))

    def residual(self, values: Floats) -> Floats:
        motion = self.motion(values)
        parts = [each.residual(motion[each.pose]) for each in self._program.constraints]
        return np.concatenate([self._horizontality.residual(motion).ravel(), *parts])

    def jacobian(self, values: Floats) -> sparse.csr_array:
        return self._jacobian_by_moves(self.motion(values)) @ self._chart_jacobian(values)

    def _jacobian_by_moves(self, motion: Floats) -> sparse.csr_array:
        parts = [self._lay(self._horizontality.jacobian(motion), self._body.wrench_size)]
        parts += [self._lay(each.jacobian(motion[each.pose])[None], 0, each.pose) for each in self._program.constraints]
        return sparse.vstack(parts, format="csr")

    def constraint_hessian(self, values: Floats, multipliers: Floats) -> sparse.csr_array:
        motion, size, row = self.motion(values), self._body.size, self._no_multipliers.size
        blocks = self._horizontality.hessian(motion, multipliers[:row])
        for each in self._program.constraints:
            step, side = (each.pose - 1, slice(size, None)) if each.pose else (0, slice(size))
            blocks[step, side, side] += each.hessian(motion[each.pose], multipliers[row : row + each.rows])
            row += each.rows
        return self._square(values, blocks, multipliers @ self._jacobian_by_moves(motion))

    def _chart(self, values: Floats) -> Chart:
        if self._charted is None or self._charted[0] != values.tobytes():
            self._charted = values.tobytes(), Chart(self._body, self._origin, self._basis @ values)
        return self._charted[1]

    def _chart_jacobian(self, values: Floats) -> sparse.csr_array:
        return self._chart(values).jacobian @ self._basis

    def _energy_blocks(self, values: Floats, *, hessian: bool) -> tuple[Floats, Floats, Floats]:
        motion = self.motion(values)
        return self._body.native.differentiate(
            motion, self._no_multipliers, inner=1.0, outer=1.0, costs=self._costs, hessian=hessian
        )

    def _join(self, rows: Floats) -> Floats:
        size = self._body.size
        return (np.pad(rows[:, :size], ((0, 1), (0, 0))) + np.pad(rows[:, size:], ((1, 0), (0, 0)))).ravel()

    def _lay(self, blocks: Floats, rise: int, first_pose: int = 0) -> sparse.csr_array:
        """Each block lies `rise` rows and one pose after the one before."""
        block, row, column = np.indices(blocks.shape).reshape(3, -1)
        places = (rise * block + row, self._body.size * (first_pose + block) + column)
        return sparse.csr_array((blocks.ravel(), places), (places[0][-1] + 1, self._program.slots.size))

    def _square(self, values: Floats, blocks: Floats, gradient: Floats) -> sparse.csr_array:
        return self._basis.T @ self._chart(values).hessian(self._lay(blocks, self._body.size), gradient) @ self._basis


class Result(NamedTuple):
    motion: Floats
    converged: bool
    iterations: int


def minimise(
    program: Program,
    motion: Floats,
    tolerance: float,
    control: Control,
    *,
    horizontal: bool = True,
    costs: Sequence[Cost] = (),
) -> Result:
    """Without `horizontal`, the answer is the unconstrained geodesic."""
    problem = SparseProgram(program, motion, costs)
    skipped = 0 if horizontal else program.body.wrench_size * program.steps
    equations = optimize.NonlinearConstraint(
        lambda values: problem.residual(values)[skipped:],
        0,
        0,
        jac=lambda values: problem.jacobian(values)[skipped:],
        hess=lambda values, multipliers: problem.constraint_hessian(values, np.r_[np.zeros(skipped), multipliers]),
    )
    violations: list[float] = []
    energies: list[float] = []

    def has_settled() -> bool:
        """Under dry friction, the last digits of the gradient would take thousands of iterations."""
        if not program.body.material.friction or len(energies) < SETTLING:
            return False
        return bool(np.ptp(energies[-SETTLING:]) < SETTLED * energies[-1] and violations[-1] < SETTLED)

    def should_stop(_: Floats, state: optimize.OptimizeResult) -> bool:
        violations.append(state.constr_violation)
        energies.append(state.fun)
        hopeless = len(violations) > PATIENCE and min(violations) > max(0.9 * min(violations[:-PATIENCE]), 1e-3)
        return hopeless or has_settled() or control.stopping()

    with ignoring("Singular Jacobian"):  # it recovers, and the result is judged anyway
        found = optimize.minimize(
            problem.energy,
            np.zeros(problem.size),
            method="trust-constr",
            jac=problem.gradient,
            hess=problem.hessian,
            constraints=[equations] if horizontal or program.constraints else [],
            callback=should_stop,
            options={"gtol": tolerance, "xtol": 1e-13, "maxiter": MOST_ITERATIONS, "initial_tr_radius": 0.1},
        )
    # It can stop on a vanishing trust region, short of its own tolerance, once only rounding is left.
    converged = max(found.optimality, found.constr_violation) <= max(tolerance, 1e-6)
    if has_settled() and not converged:
        newton = newton_for(program, problem.motion(found.x))
        newton.restore(MOST_RESTORING)
        newton.polish()
        return Result(newton.coordinates, True, int(found.nit))
    return Result(problem.motion(found.x), bool(converged), int(found.nit))
