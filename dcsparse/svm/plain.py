"""The `cvxpy` engine: each LP or QP over the paper's polytope K, solved whole and from cold."""

import cvxpy as cp
import numpy as np

from dcsparse.arrays import Vector
from dcsparse.convex.program import ConvexProgram
from dcsparse.dca.surrogates import Surrogate
from dcsparse.errors import InputError, SolverError
from dcsparse.svm.certificate import GAP, NEGLIGIBLE, Solution, relative_gap
from dcsparse.svm.problem import HingeProblem


class PlainSolver:
    """min c·ξ + s(w) subject to 1 − Zw + yb ≤ ξ and ξ ≥ 0."""

    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        self._weights, self._offset = cp.Variable(problem.n_features), cp.Variable()
        slack = cp.Variable(problem.n_rows, nonneg=True)
        self._margins = 1 - problem.Z @ self._weights + self._offset * problem.labels <= slack
        self._program = ConvexProgram(problem.costs @ slack, self._weights, [self._margins])

    def solve(self, surrogate: Surrogate) -> Solution:
        """A solver's tolerances are absolute, so rescale until the optimal value is near 1."""
        magnitude, best = 1.0, np.inf
        for _ in range(6):
            try:
                solution = self._attempt(surrogate, magnitude)
            except (SolverError, InputError):
                magnitude /= 100
                continue
            gap = relative_gap(self._problem, surrogate, solution)
            if gap <= GAP:
                return solution
            best = min(best, gap)
            size = max(abs(surrogate(solution.weights)), solution.alpha.sum(), NEGLIGIBLE)
            magnitude = min(size, magnitude / 10)
        raise SolverError(
            f"A subproblem's relative duality gap stays at {best:.1e}; standardise the columns."
        )

    def _attempt(self, surrogate: Surrogate, magnitude: float) -> Solution:
        self._program.solve(surrogate, magnitude)
        alpha: Vector = np.clip(magnitude * self._margins.dual_value, 0, self._problem.costs)
        return Solution(np.array(self._weights.value), np.array(self._offset.value).item(), alpha)
