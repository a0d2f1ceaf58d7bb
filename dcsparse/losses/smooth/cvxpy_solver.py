"""The `cvxpy` engine: each subproblem solved whole and from cold."""

from functools import partial

import cvxpy as cp
import numpy as np

from dcsparse.dca.surrogates import Surrogate
from dcsparse.errors import SolverError
from dcsparse.losses.cvxpy_program import ConvexProgram
from dcsparse.losses.fallback import Attempts, first_to_pass
from dcsparse.losses.loss import Solution
from dcsparse.losses.smooth.costs import Costs, certified
from dcsparse.losses.smooth.problem import SmoothProblem

MAGNITUDES = (
    1e-2,
    1e-4,
    1.0,
    1e-6,
    1e-1,
    1e-3,
    1e-8,
)  # guesses of the optimum; tolerances are absolute
DUST = 1e-7  # a weight this near a kink lies on it, if its price allows that


class CvxpySolver:
    """Solves min F(m) + ρ‖w‖² + s(w) subject to m = Zw − yb, whose multipliers are α."""

    def __init__(self, problem: SmoothProblem) -> None:
        self._problem = problem
        self._weights, self._offset = cp.Variable(problem.n_features), cp.Variable()
        margins = cp.Variable(problem.n_rows)
        self._link = margins == problem.Z @ self._weights - self._offset * problem.labels
        loss = problem.in_cvxpy(margins)
        if problem.ridge:
            loss += problem.ridge * cp.sum_squares(self._weights)
        self._program = ConvexProgram(loss, self._weights, [self._link])

    def solve(self, surrogate: Surrogate) -> Solution:
        """Find a minimiser that passes the duality check, or raise a `SolverError`."""
        check = partial(certified, self._problem, surrogate)
        return first_to_pass(self._attempts(surrogate), check)

    def _attempts(self, surrogate: Surrogate) -> Attempts[Solution]:
        for magnitude in MAGNITUDES:
            name = f"cvxpy with the costs divided by {magnitude:g}"
            yield name, partial(self._attempt, surrogate, magnitude)
        raise SolverError(
            "No answer to a subproblem passes the duality check; drop any column that nearly "
            "equals another, or raise alpha."
        )

    def _attempt(self, surrogate: Surrogate, magnitude: float) -> Solution:
        problem = self._problem
        self._program.solve(surrogate, magnitude)
        alpha = problem.feasible(magnitude * self._link.dual_value)
        weights, prices = np.array(self._weights.value), problem.prices(alpha)
        costs = Costs.of(surrogate, problem.ridge)
        for kink in costs.kinks:  # an interior point only comes near them
            below, above = costs.sides(kink)
            is_held = (below < prices) & (prices < above) & (np.abs(weights - kink) < DUST)
            weights = np.where(is_held, kink, weights)
        return Solution(weights, np.array(self._offset.value).item(), alpha, prices)
