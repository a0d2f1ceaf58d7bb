"""The convex subproblem min g + surrogate(x) over K, as a cvxpy program."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import cvxpy as cp
import numpy as np

from dcsparse.dca.surrogates import Elastic, Polyhedral, Quadratic, Surrogate
from dcsparse.errors import SolverError, UnboundedError

# Clarabel's defaults accept values that are far off when the optimum is small.
TIGHT: dict[str, Any] = {"tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}
CLARABEL = {"solver": "CLARABEL", **TIGHT}
# HiGHS's crossover ends at a vertex, where an interior point alone would blur the support.
VERTEX = {
    "solver": "HIGHS",
    "highs_options": {
        "solver": "ipm",
        "run_crossover": "on",
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
    },
}
# A linear term can drive x far out where the curvature is slight, which regularisation would hide.
UNDAMPED = {**CLARABEL, "static_regularization_constant": 1e-11}
SOLVED = (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
UNBOUNDED = (cp.UNBOUNDED, cp.UNBOUNDED_INACCURATE)


class ConvexProgram:
    """A subproblem that is built anew for each solve. Its variables then hold the minimiser.

    The constraints must be feasible, and g bounded below on them.
    """

    def __init__(self, g: cp.Expression, x: cp.Variable, constraints: Sequence[Any]) -> None:
        self._g, self._x, self._constraints = g, x, list(constraints)

    def solve(self, surrogate: Surrogate, magnitude: float = 1.0) -> None:
        """Minimise, with all costs divided by `magnitude`, a guess of the optimal value."""
        if isinstance(surrogate, Elastic):
            (term, links), options = _elastic(surrogate, self._x), UNDAMPED
        else:
            (term, links), options = _express(surrogate, self._x), CLARABEL
        problem = cp.Problem(cp.Minimize((self._g + term) / magnitude), self._constraints + links)
        options = VERTEX if problem.is_lp() else options
        try:
            status = run_solver(problem, options)
        except ValueError as error:  # cvxpy raises this for an answer that was lost
            raise SolverError(str(error)) from None
        if status in (*UNBOUNDED, cp.settings.INFEASIBLE_OR_UNBOUNDED) and _can_fall(surrogate):
            raise UnboundedError("The subproblem is unbounded.")
        if status not in SOLVED:
            raise SolverError(f"{options['solver']} stopped with the status {status}.")


def run_solver(problem: cp.Problem, options: Mapping[str, Any]) -> str:
    """Solve, and give cvxpy's status, also where it would raise."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the status says the same
            problem.solve(**options)
    except cp.SolverError:
        return str(cp.SOLVER_ERROR)
    return str(problem.status)


def _can_fall(surrogate: Surrogate) -> bool:
    """Tell whether a cost falls for ever along some entry. If none does, no subproblem can."""
    if not isinstance(surrogate, Elastic):
        return False
    return bool(((np.abs(surrogate.linear) > surrogate.l1) & (surrogate.l2 == 0)).any())


def _elastic(surrogate: Elastic, x: cp.Expression) -> tuple[cp.Expression, list[Any]]:
    """Write each term on the entries that have it, so that an LP stays one."""
    term, links = -surrogate.linear @ x, list[Any]()
    if (kinked := np.flatnonzero(surrogate.l1)).size:
        kinks, links = _express(Polyhedral(surrogate.l1[kinked], surrogate.l1[kinked]), x[kinked])
        term += kinks
    if (curved := np.flatnonzero(surrogate.l2)).size:
        term += surrogate.l2[curved] @ cp.square(x[curved])
    return term, links


def _express(
    surrogate: Polyhedral | Quadratic, x: cp.Expression
) -> tuple[cp.Expression, list[Any]]:
    """Write a surrogate in cvxpy. |x| gets explicit variables, since `abs` can mislead HiGHS."""
    if isinstance(surrogate, Quadratic):
        return surrogate.weights @ cp.square(x), []
    plus, minus = cp.Variable(x.size, nonneg=True), cp.Variable(x.size, nonneg=True)
    term = surrogate.right @ plus + surrogate.left @ minus
    if (zone := surrogate.zone) is None:
        return term, [x == plus - minus]
    above, below = cp.Variable(x.size, nonneg=True), cp.Variable(x.size, nonneg=True)
    links = [
        x == zone.centre + plus - minus,
        plus - zone.width <= above,
        minus - zone.width <= below,
    ]
    return term + zone.right @ above + zone.left @ below, links
