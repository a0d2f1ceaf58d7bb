"""The `cvxpy` engine: each LP or QP over the paper's polytope K, solved whole and from cold."""

from functools import partial

import cvxpy as cp
import numpy as np

from dcsparse.dca.surrogates import Elastic, Surrogate
from dcsparse.errors import SolverError
from dcsparse.losses.cvxpy_program import ConvexProgram
from dcsparse.losses.fallback import Attempts, first_to_pass
from dcsparse.losses.hinge.certificate import NEGLIGIBLE, certified
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import Solution

ATTEMPTS = 6
AFTER_FAILURE, AFTER_GAP = 100, 10  # the factors by which the guess of the optimal value shrinks
DUST = 1e-7  # a weight below this, or this share of the largest, is 0 if its price allows that


class CvxpySolver:
    """Solves a subproblem with cvxpy: min c·ξ + s(w) subject to 1 − Zw + yb ≤ ξ and ξ ≥ 0."""

    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        self._weights, self._offset = cp.Variable(problem.n_features), cp.Variable()
        slack = cp.Variable(problem.n_rows, nonneg=True)
        self._margins = 1 - problem.Z @ self._weights + self._offset * problem.labels <= slack
        self._program = ConvexProgram(problem.costs @ slack, self._weights, [self._margins])

    def solve(self, surrogate: Surrogate) -> Solution:
        """Find a minimiser that passes the duality check, or raise a `SolverError`."""
        check = partial(certified, self._problem, surrogate)
        solution = first_to_pass(self._attempts(surrogate), check)
        if isinstance(surrogate, Elastic):  # an interior point only comes near the zeros
            sizes, prices = np.abs(solution.weights), self._problem.prices(solution.alpha)
            is_held = np.abs(prices + surrogate.linear) < surrogate.l1
            solution.weights[is_held & (sizes < DUST * max(sizes.max(), 1.0))] = 0.0
        return solution

    def _attempts(self, surrogate: Surrogate) -> Attempts[Solution]:
        """Divide the costs by ever smaller guesses of the optimum, as tolerances are absolute."""
        magnitude = 1.0
        for _ in range(ATTEMPTS):
            name = f"cvxpy with the costs divided by {magnitude:g}"
            if rejected := (yield name, partial(self._attempt, surrogate, magnitude)):
                size = max(abs(surrogate(rejected.weights)), rejected.alpha.sum(), NEGLIGIBLE)
                magnitude = min(size, magnitude / AFTER_GAP)
            else:
                magnitude /= AFTER_FAILURE
        raise SolverError(
            "No answer to a subproblem passes the duality check; standardise the columns, and "
            "drop any that nearly equals another."
        )

    def _attempt(self, surrogate: Surrogate, magnitude: float) -> Solution:
        self._program.solve(surrogate, magnitude)
        alpha = np.clip(magnitude * self._margins.dual_value, 0, self._problem.costs)
        return Solution(np.array(self._weights.value), np.array(self._offset.value).item(), alpha)
