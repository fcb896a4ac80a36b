"""A nonlinear program as a sum of small terms, each differentiated once however often it is used.

CasADi can differentiate the whole program, but that takes far longer to build, and longer to evaluate.
"""

from collections.abc import Callable, Iterable
from functools import cached_property

import casadi
import numpy as np
from scipy import sparse

from undula.geometry.arrays import Floats, Ints

from .model import Symbols

Entries = tuple[Symbols, Ints, Ints]  # values, and the row and column that each is added to


class Term:
    """A cost and some equations, as a function of vectors of these sizes. If `bounded`, they may be off by 1."""

    def __init__(self, formula: Callable[..., tuple[Symbols, Symbols]], *sizes: int, bounded: bool = False) -> None:
        self.bounded = bounded
        parts = [casadi.SX.sym("part", size) for size in sizes]
        self._unknowns = casadi.vertcat(*parts)
        self._cost, self._equations = casadi.cse([casadi.densify(casadi.SX(each)) for each in formula(*parts)])
        self.rows: int = self._equations.numel()

    def _function(self, result: Symbols, *more: Symbols) -> Symbols:
        return casadi.Function("term", [self._unknowns, *more], [result], {"cse": True})

    @cached_property
    def cost(self) -> Symbols:
        return self._function(self._cost)

    @cached_property
    def equations(self) -> Symbols:
        return self._function(self._equations)

    @cached_property
    def gradient(self) -> Symbols:
        return self._function(casadi.gradient(self._cost, self._unknowns))

    @cached_property
    def jacobian(self) -> Symbols:
        return self._function(casadi.jacobian(self._equations, self._unknowns))

    @cached_property
    def lagrangian(self) -> tuple[Symbols, Symbols]:
        """Its gradient and its Hessian's upper triangle, given the cost's weight and the multipliers."""
        weight, multipliers = casadi.SX.sym("weight"), casadi.SX.sym("multipliers", self.rows)
        value = weight * self._cost + casadi.dot(multipliers, self._equations)
        hessian, gradient = casadi.hessian(value, self._unknowns)
        return self._function(gradient, weight, multipliers), self._function(casadi.triu(hessian), weight, multipliers)


class Assembly:
    """Unknowns and equations are numbered in the order in which they are added."""

    def __init__(self) -> None:
        self.guess: list[float] = []
        self.equality: list[bool] = []  # of each row
        self._uses: dict[Term, list[tuple[Ints, Ints]]] = {}

    @property
    def rows(self) -> int:
        return len(self.equality)

    def unknowns(self, guess: Floats) -> Ints:
        self.guess.extend(guess)
        return np.arange(len(self.guess) - len(guess), len(self.guess))

    def add(self, term: Term, *unknowns: Ints) -> None:
        self._uses.setdefault(term, []).append((np.concatenate(unknowns), self.rows + np.arange(term.rows)))
        self.equality += [not term.bounded] * term.rows

    def symbols(self) -> dict[str, Symbols]:
        """The program and its derivatives, under CasADi's names. `triu` is the upper triangle of `hess`."""
        size = len(self.guess)
        x, weight, multipliers = casadi.MX.sym("x", size), casadi.MX.sym("lam_f"), casadi.MX.sym("lam_g", self.rows)
        cost = casadi.MX(0)
        equations, gradient, jacobian, slope, upper = (list[Entries]() for _ in range(5))
        for term, uses in self._uses.items():
            columns, rows = (np.array(each) for each in zip(*uses, strict=True))
            given, origin = [_gathered(x, columns)], np.zeros((len(uses), 1), dtype=int)
            weighted = [*given, weight, _gathered(multipliers, rows)]
            cost += casadi.sum2(term.cost.map(len(uses))(*given))
            equations.append(_entries(term.equations, given, rows, origin))
            gradient.append(_entries(term.gradient, given, columns, origin))
            jacobian.append(_entries(term.jacobian, given, rows, columns))
            slope.append(_entries(term.lagrangian[0], weighted, columns, origin))
            upper.append(_entries(term.lagrangian[1], weighted, columns, columns))
        triangle = _matrix(((values, np.minimum(i, j), np.maximum(i, j)) for values, i, j in upper), size, size)
        return {
            "x": x,
            "p": casadi.MX.sym("p", 0),
            "lam_f": weight,
            "lam_g": multipliers,
            "f": cost,
            "g": casadi.densify(_matrix(equations, self.rows, 1)),
            "grad_f_x": casadi.densify(_matrix(gradient, size, 1)),
            "jac_g_x": _matrix(jacobian, self.rows, size),
            "grad_gamma_x": casadi.densify(_matrix(slope, size, 1)),
            "triu_hess_gamma_x_x": triangle,
            "hess_gamma_x_x": _mirrored(triangle),
        }


def _gathered(vector: Symbols, places: Ints) -> Symbols:
    """One column for each row of `places`."""
    return casadi.reshape(vector[places.ravel().tolist(), :], places.shape[1], len(places))


def _entries(function: Symbols, arguments: list[Symbols], rows: Ints, columns: Ints) -> Entries:
    i, j = function.sparsity_out(0).get_triplet()
    values = function.map(len(rows))(*arguments)
    return _nonzeros(values), rows[:, i].ravel(), columns[:, j].ravel()


def _matrix(entries: Iterable[Entries], height: int, width: int) -> Symbols:
    values, rows, columns = zip(*entries, strict=True)
    places, sums = np.unique(np.concatenate(columns) * height + np.concatenate(rows), return_inverse=True)
    pattern = casadi.Sparsity.triplet(height, width, (places % height).tolist(), (places // height).tolist())
    adder = sparse.csc_matrix((np.ones(len(sums)), sums, np.arange(len(sums) + 1)), (len(places), len(sums)))
    return casadi.sparsity_cast(casadi.densify(casadi.DM(adder) @ casadi.vertcat(*values)), pattern)


def _mirrored(triangle: Symbols) -> Symbols:
    numbers = casadi.triu2symm(casadi.DM(triangle.sparsity(), np.arange(float(triangle.nnz()))))
    return casadi.sparsity_cast(_nonzeros(triangle)[[int(each) for each in numbers.nonzeros()]], numbers.sparsity())


def _nonzeros(matrix: Symbols) -> Symbols:
    return casadi.sparsity_cast(matrix, casadi.Sparsity.dense(matrix.nnz(), 1))
