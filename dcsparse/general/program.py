"""The convex subproblem min g + surrogate(x) over K, as a cvxpy program."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import cvxpy as cp
import numpy as np

from dcsparse.arrays import Mask, Vector, dense
from dcsparse.dca.surrogates import Elastic, Quadratic, Surrogate
from dcsparse.errors import SolverError, UnboundedError

# Clarabel's defaults accept values that are far off when the optimum is small.
CLARABEL: dict[str, Any] = {
    "solver": "CLARABEL",
    "tol_gap_abs": 1e-10,
    "tol_gap_rel": 1e-10,
    "tol_feas": 1e-10,
}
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

LOOSE = {**CLARABEL, "tol_gap_abs": 1e-8, "tol_gap_rel": 1e-8, "tol_feas": 1e-8}
# Tried in turn. Redundant equalities, as in a refit on few entries, need more regularisation;
# columns of very different sizes can defeat the equilibration; a huge x needs less regularisation.
ATTEMPTS = (
    CLARABEL,
    {**CLARABEL, "static_regularization_constant": 1e-6},
    {**LOOSE, "equilibrate_enable": False},
    {**LOOSE, "static_regularization_constant": 1e-11},
)
SOLVED = (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
INFEASIBLE = (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE)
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
            (term, links), options = _express(_coefficients(surrogate), self._x), CLARABEL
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


@dataclass(frozen=True)
class Restriction:
    """The term of a refit, which fixes x_j = 0 wherever `excluded` and costs nothing elsewhere."""

    excluded: Mask


class CompiledProgram:
    """A subproblem that is compiled once and solved many times.

    It is min g − ⟨tilt, v⟩ + surrogate(x), where v stacks the variables `tilted`, those of h.

    Whatever changes between iterations is a cvxpy parameter, so each shape of subproblem is
    compiled once. It is meant for Clarabel: a user's g may hold the atoms that mislead HiGHS.
    """

    def __init__(
        self,
        g: cp.Expression,
        x: cp.Expression,
        constraints: Sequence[Any],
        tilted: Sequence[cp.Variable] = (),
    ) -> None:
        self._g, self._x, self._constraints = g, x, list(constraints)
        self._tilts = [cp.Parameter(variable.size) for variable in tilted]
        for tilt, variable in zip(self._tilts, tilted, strict=True):
            self._g = self._g - tilt @ flat(variable)
        self._compiled: dict[tuple[type, int, float], tuple[cp.Problem, list[cp.Parameter]]] = {}

    def load(
        self, term: Surrogate | Restriction, tilts: Sequence[Vector], magnitude: float
    ) -> cp.Problem:
        """Give the subproblem, ready to solve, with all costs divided by `magnitude`."""
        values = [1.0 * term.excluded] if isinstance(term, Restriction) else _coefficients(term)
        key = type(term), len(values), magnitude
        if key not in self._compiled:
            self._compiled[key] = self._compile(term, len(values), magnitude)
        problem, parameters = self._compiled[key]
        for parameter, value in zip(parameters + self._tilts, [*values, *tilts], strict=True):
            parameter.value = value
        return problem

    def _compile(
        self, term: Surrogate | Restriction, count: int, magnitude: float
    ) -> tuple[cp.Problem, list[cp.Parameter]]:
        x = self._x
        signed = not isinstance(term, Quadratic)
        parameters = [cp.Parameter(x.size, nonneg=not signed) for _ in range(count)]
        if isinstance(term, Restriction):
            cost, links = self._g, [cp.multiply(parameters[0], x) == 0]
        else:
            penalty, links = _express(parameters, x)
            cost = self._g + penalty
        return cp.Problem(cp.Minimize(cost / magnitude), self._constraints + links), parameters


def flat(expression: cp.Expression) -> cp.Expression:
    """Lay the entries out as a vector, column by column, in the order of cvxpy's gradients."""
    if expression.ndim == 1:
        return expression
    return cp.reshape(expression, (expression.size,), order="F")


def flat_value(variable: cp.Variable) -> Vector:
    return np.array(dense(variable.value), dtype=float).ravel(order="F")


def run_solver(problem: cp.Problem, options: Mapping[str, Any]) -> str:
    """Solve, and give cvxpy's status, also where it would raise."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the status says the same
            # A warm Clarabel would keep the scaling of the first subproblem's data.
            problem.solve(warm_start=False, **options)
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
        kinks, links = _express([surrogate.l1[kinked]] * 2, x[kinked])
        term += kinks
    if (curved := np.flatnonzero(surrogate.l2)).size:
        term += surrogate.l2[curved] @ cp.square(x[curved])
    return term, links


def _coefficients(surrogate: Surrogate) -> list[Vector]:
    assert not isinstance(surrogate, Elastic)
    if isinstance(surrogate, Quadratic):
        return [surrogate.weights]
    zone = surrogate.zone
    further = [] if zone is None else [zone.centre, zone.width, zone.right, zone.left]
    return [surrogate.right, surrogate.left, *further]


def _express(coefficients: Sequence[Any], x: cp.Expression) -> tuple[cp.Expression, list[Any]]:
    """Write a surrogate in cvxpy, from its `_coefficients` or parameters that stand for them.

    |x| gets explicit variables, since cvxpy's `abs` can mislead HiGHS.
    """
    if len(coefficients) == 1:
        return coefficients[0] @ cp.square(x), []
    right, left, *zone = coefficients
    plus, minus = cp.Variable(x.size, nonneg=True), cp.Variable(x.size, nonneg=True)
    term = right @ plus + left @ minus
    if not zone:
        return term, [x == plus - minus]
    centre, width, far_right, far_left = zone
    above, below = cp.Variable(x.size, nonneg=True), cp.Variable(x.size, nonneg=True)
    links = [x == centre + plus - minus, plus - width <= above, minus - width <= below]
    return term + far_right @ above + far_left @ below, links
