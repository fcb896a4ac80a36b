"""IPOPT and Fatrop on a model, with exact Hessians."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import casadi
import numpy as np

from ..internals import Answer
from . import layouts
from .model import Model

TOLERANCE = 1e-6  # of the Lagrangian's gradient and of the equations
MOST_ITERATIONS = 1000  # Fatrop's largest

_POINT, _MULTIPLIERS = ["x", "p"], ["lam_f", "lam_g"]


@dataclass(frozen=True)
class Peer:
    """`derivatives` lists the outputs that its CasADi interface expects of each function."""

    name: str
    layout: Callable[[Model], layouts.Layout]
    derivatives: dict[str, list[str]]
    options: dict[str, object]
    barrier: dict[str, object] = field(default_factory=dict)  # further options, if there are inequalities


IPOPT = Peer(
    "IPOPT",
    layouts.plain,
    {"nlp_grad_f": ["f", "grad_f_x"], "nlp_jac_g": ["g", "jac_g_x"], "nlp_hess_l": ["triu_hess_gamma_x_x"]},
    {"print_level": 0, "sb": "yes", "mumps_pivot_order": 0, "mumps_scaling": 0, "mumps_permuting_scaling": 0},
    {"mu_strategy": "adaptive"},
)
FATROP = Peer(
    "Fatrop",
    layouts.staged,
    {"nlp_grad_f": ["grad_f_x"], "nlp_jac_g": ["g", "jac_g_x"], "nlp_hess_l": ["grad_gamma_x", "hess_gamma_x_x"]},
    {"print_level": 0},
)


class Solver:
    """Making one builds the model, and `solve` only solves."""

    def __init__(self, peer: Peer, model: Model) -> None:
        self._model, self._layout = model, peer.layout(model)
        symbols, plugin = self._layout.assembly.symbols(), peer.name.lower()
        cache = {}
        for name, outputs in peer.derivatives.items():
            inputs = _POINT + _MULTIPLIERS * (name == "nlp_hess_l")
            cache[name] = casadi.Function(
                name, [symbols[each] for each in inputs], [symbols[each] for each in outputs], inputs, outputs
            )
        barrier = {} if all(self._layout.assembly.equality) else peer.barrier
        options: dict[str, Any] = {
            plugin: {"tol": TOLERANCE, "max_iter": MOST_ITERATIONS, **peer.options, **barrier},
            "cache": cache,
            "equality": self._layout.assembly.equality,
            "calc_lam_p": False,
            "print_time": False,
            "record_time": True,
            "show_eval_warnings": False,
            **self._layout.structure,
        }
        self._solver = casadi.nlpsol(plugin, plugin, {name: symbols[name] for name in "xfg"}, options)

        guess, fixed = np.array(self._layout.assembly.guess), self._layout.fixed
        room = np.full(len(guess), np.inf)
        room[fixed] = 0
        self._arguments = {"x0": casadi.DM(guess), "lbx": casadi.DM(guess - room), "ubx": casadi.DM(guess + room)}
        slack = casadi.DM(np.where(self._layout.assembly.equality, 0.0, 1.0))
        self._arguments |= {"lbg": -slack, "ubg": slack}

    def solve(self) -> tuple[casadi.DM, dict[str, float]]:
        """The unknowns, and CasADi's statistics."""
        return self._solver(**self._arguments)["x"], self._solver.stats()

    def answer(self, unknowns: casadi.DM, statistics: dict[str, float]) -> Answer:
        motion = self._model.to_engine(unknowns.full().ravel()[self._layout.poses])
        return Answer(motion, bool(statistics["success"]), int(statistics["iter_count"]))
