"""The convex subproblem min g + surrogate(x) over K, as a cvxpy program."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import cvxpy as cp

from dcsparse.dca.surrogates import Quadratic, Surrogate
from dcsparse.errors import InputError, SolverError

# Clarabel's defaults accept values that are far off when the optimum is small.
CLARABEL = {"solver": "CLARABEL", "tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}
# The simplex method ends at a vertex, where an interior point would blur the support.
SIMPLEX = {
    "solver": "HIGHS",
    "highs_options": {
        "solver": "simplex",
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
    },
}


class ConvexProgram:
    """After `solve`, the cvxpy variables hold the minimiser."""

    def __init__(self, g: cp.Expression, x: cp.Variable, constraints: Sequence[Any]) -> None:
        self._g, self._x, self._constraints = g, x, list(constraints)

    def solve(self, surrogate: Surrogate, magnitude: float = 1.0) -> None:
        """Minimise, with all costs divided by `magnitude`, a guess of the optimal value."""
        term, links = _express(surrogate, self._x)
        problem = cp.Problem(cp.Minimize((self._g + term) / magnitude), self._constraints + links)
        _solve(problem, SIMPLEX if problem.is_lp() else CLARABEL)


def _express(surrogate: Surrogate, x: cp.Variable) -> tuple[cp.Expression, list[Any]]:
    """The surrogate with explicit variables for |x|: cvxpy's `abs` can mislead HiGHS."""
    if isinstance(surrogate, Quadratic):
        return surrogate.weights @ cp.square(x), []
    plus, minus = cp.Variable(x.size, nonneg=True), cp.Variable(x.size, nonneg=True)
    term, zone = surrogate.right @ plus + surrogate.left @ minus, surrogate.zone
    if zone is None:
        return term, [x == plus - minus]
    above, below = cp.Variable(x.size, nonneg=True), cp.Variable(x.size, nonneg=True)
    term += zone.right @ above + zone.left @ below
    links = [x == zone.centre + plus - minus, plus - zone.width <= above, minus - zone.width <= below]
    return term, links


def _solve(problem: cp.Problem, options: Mapping[str, Any]) -> None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the status below says the same
            problem.solve(**options)
    except cp.SolverError as error:
        raise SolverError(f"{options['solver']} failed on a subproblem.") from error
    if problem.status in (cp.INFEASIBLE, cp.UNBOUNDED):
        raise InputError(f"The problem is {problem.status}; check g and the constraints.")
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"{options['solver']} stopped with the status {problem.status}.")
