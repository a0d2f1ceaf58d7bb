"""The `cvxpy` engine: each LP or QP over the paper's polytope K, solved whole and from cold."""

import logging

import cvxpy as cp
import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Surrogate
from dcsparse.errors import SolverError
from dcsparse.general.program import ConvexProgram
from dcsparse.losses.hinge.certificate import GAP, NEGLIGIBLE, Solution, relative_gap
from dcsparse.losses.training_set import HingeProblem

ATTEMPTS = 6
AFTER_FAILURE, AFTER_GAP = 100, 10  # the factors by which the guess of the optimal value shrinks

log = logging.getLogger(__name__)


class CvxpySolver:
    """Solves a subproblem with cvxpy: min c·ξ + s(w) subject to 1 − Zw + yb ≤ ξ and ξ ≥ 0."""

    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        self._weights, self._offset = cp.Variable(problem.n_features), cp.Variable()
        slack = cp.Variable(problem.n_rows, nonneg=True)
        self._margins = 1 - problem.Z @ self._weights + self._offset * problem.labels <= slack
        self._program = ConvexProgram(problem.costs @ slack, self._weights, [self._margins])

    def solve(self, surrogate: Surrogate) -> Solution:
        """Find a minimiser that passes the duality check, or raise a `SolverError`.

        A solver's tolerances are absolute, so the costs are divided by a guess of the optimal
        value, which shrinks from one attempt to the next.
        """
        magnitude, best = 1.0, np.inf
        for _ in range(ATTEMPTS):
            try:
                solution = self._attempt(surrogate, magnitude)
            except (SolverError, ValueError) as error:  # cvxpy raises the latter for lost answers
                log.info("cvxpy failed with the costs divided by %g: %s", magnitude, error)
                magnitude /= AFTER_FAILURE
                continue
            gap = relative_gap(self._problem, surrogate, solution)
            if gap <= GAP:
                return solution
            log.debug("cvxpy left a gap of %.1e with the costs divided by %g.", gap, magnitude)
            best = min(best, gap)
            size = max(abs(surrogate(solution.weights)), solution.alpha.sum(), NEGLIGIBLE)
            magnitude = min(size, magnitude / AFTER_GAP)
        raise SolverError(
            f"A subproblem's relative duality gap stays at {best:.1e}; standardise the columns, "
            "and drop any that nearly equals another."
        )

    def _attempt(self, surrogate: Surrogate, magnitude: float) -> Solution:
        self._program.solve(surrogate, magnitude)
        alpha: Vector = np.clip(magnitude * self._margins.dual_value, 0, self._problem.costs)
        return Solution(np.array(self._weights.value), np.array(self._offset.value).item(), alpha)
