"""Among the hyperplanes of least loss on given features, the one with the widest margin.

That is the one of least ‖w‖₂. Since the loss is polyhedral, it minimises L + ε‖w‖² for every ε that
is small enough. Where b is still free, it goes to the middle of its range.
"""

from contextlib import suppress

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.surrogates import Quadratic
from dcsparse.errors import SolverError
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.qp.solver import QuadraticSolver
from dcsparse.svm.supports.refit import Refitter


def widest_fit(problem: HingeProblem, support: Indices) -> tuple[Vector, float]:
    """All the weights, and b."""
    weights = np.zeros(problem.n_features)
    if not support.size:
        return weights, problem.empty_offset
    vertex, small = Refitter(problem)(tuple(support.tolist())), problem.restricted(support)
    weights[support], solver = vertex.weights, QuadraticSolver(small)
    for turn, epsilon in enumerate(10.0 ** np.arange(-4, -15, -2)):
        with suppress(SolverError):
            ridge = solver.solve(Quadratic(np.full(support.size, epsilon)), turn)
            if small.loss(ridge.weights, ridge.offset) <= vertex.value + 1e-9:
                weights[support] = ridge.weights
                break
    return weights, _middle_offset(problem, weights)


def _middle_offset(problem: HingeProblem, weights: Vector) -> float:
    """The loss's slope in b starts at minus the negative class's cost; each kink adds c_i."""
    kinks = (problem.margins(weights, 0.0) - 1) * problem.labels
    order = np.argsort(kinks)
    slopes = np.cumsum(problem.costs[order]) - problem.costs[problem.labels < 0].sum()
    ends = np.searchsorted(slopes, [-1e-12, 1e-12]).clip(max=order.size - 1)
    return float(kinks[order[ends]].mean())
