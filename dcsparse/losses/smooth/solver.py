"""The smooth losses' `SubproblemSolver`: Newton steps, each on a model with the exact costs.

A step is found by coordinate descent on a working set, or on all columns through the dual. For
least squares the model is the loss itself, so further steps only bring in further columns.
"""

from dataclasses import replace
from functools import cached_property, partial
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.dca.loop import check_deadline
from dcsparse.dca.surrogates import Surrogate
from dcsparse.errors import SolverError
from dcsparse.losses.compile_clock import COMPILING
from dcsparse.losses.fallback import Attempts, first_to_pass
from dcsparse.losses.loss import Solution
from dcsparse.losses.smooth.coordinates import by_coordinates
from dcsparse.losses.smooth.costs import Costs, certified, slack_of
from dcsparse.losses.smooth.factor import Factor
from dcsparse.losses.smooth.newton import Curvature, step_length
from dcsparse.losses.smooth.pool import Pool, Prices
from dcsparse.losses.smooth.problem import SmoothProblem
from dcsparse.losses.smooth.rows import FIRST_DAMPING, by_rows

if TYPE_CHECKING:
    from dcsparse.losses.smooth.cvxpy_solver import CvxpySolver

MOST_STEPS = 200
REMEMBERED = 4  # the iterations of a fit whose answers serve as starts in the next
LEAST_NEW, SPARE = 16, 64  # columns that may enter the working set at once, and may idle in it
FREE = 0.99  # a weight is as good as free if its cost meets no more than the rest of its price
AIM = 0.1  # the share of the certificate's slack at which the steps end
ROUGH = 1e-3  # the share of its misses that a step leaves, if another must follow anyway
LARGE_POOL = 1000
DIVERGED = 1e12


class SmoothSolver:
    """Tries the tuned solvers, and cvxpy only for a subproblem that they cannot certify."""

    def __init__(self, problem: SmoothProblem, engine: str) -> None:
        self._problem, self._is_tuned = problem, engine == "auto"
        self._pool, self._factor, self._prices = Pool(problem), Factor(), Prices(problem)
        zeros = np.zeros(problem.n_features)
        margins = problem.margins(zeros, offset := problem.empty_offset)
        self._empty = Solution(zeros, offset, problem.pulls(margins), margins=margins)
        self._curvature = Curvature(problem, margins)
        self._earlier: dict[int | None, Solution] = {}

    def solve(self, surrogate: Surrogate, iteration: int = 0, deadline: float = inf) -> Solution:
        attempts = self._attempts(surrogate, iteration, deadline)
        solution = first_to_pass(attempts, partial(certified, self._problem, surrogate))
        solution = replace(solution, prices=None)  # most of which were estimates
        self._earlier[min(iteration, REMEMBERED)] = self._earlier[None] = solution
        return solution

    def _attempts(self, term: Surrogate, iteration: int, deadline: float) -> Attempts[Solution]:
        if self._is_tuned:
            costs, start = Costs.of(term, self._problem.ridge), self._start(term, iteration)
            yield "The tuned solver", partial(self._run, costs, start, deadline)
        yield "cvxpy", lambda: self._by_cvxpy.solve(term)

    def _start(self, term: Surrogate, iteration: int) -> Solution:
        """Take the best of the last answer, that of the same iteration in the last fit, and 0."""
        known = [self._earlier[key] for key in (None, iteration) if key in self._earlier]

        def objective(one: Solution) -> float:
            return self._problem.value(one.weights, one.offset, one.margins) + term(one.weights)

        return min([*known, self._empty], key=objective)

    def _run(self, costs: Costs, start: Solution, deadline: float) -> Solution:
        """Step until every price meets its cost. Each way to a step hands over where it is slow.

        A step d moves the weights of some `features`, and shifts b to its best in Newton's model.
        """
        problem, damping, by_dual = self._problem, FIRST_DAMPING, False
        w, offset, margins = start.weights, start.offset, start.margins_on(problem)
        for _ in range(MOST_STEPS):
            alpha, (below, above) = problem.pulls(margins), costs.sides(w)
            prices = self._prices(alpha, below, above, self._pool)
            tilt = float(problem.labels @ alpha)  # the slope in b
            misses, aim = np.maximum(below - prices, prices - above), AIM * slack_of(w, alpha)
            if (worst := max(misses.max(), abs(tilt))) <= aim:
                return Solution(w, offset, alpha, prices, margins)
            check_deadline(deadline)
            curvature = self._curvature if problem.is_quadratic else Curvature(problem, margins)
            # A weight at a kink is held there, unless its cost meets next to none of its price.
            in_play = np.flatnonzero((below == above) | (misses > FREE * np.abs(prices) + aim))
            if by_dual := by_dual or in_play.size > problem.n_rows + SPARE:
                features, columns, prices = np.arange(w.size), problem.Z, problem.prices(alpha)
                means = curvature.means(columns)
            else:
                pool = self._working_set(in_play, misses - aim)
                features, columns, gram = pool.features, pool.columns, pool.gram(curvature)
                means = pool.means
            own = costs[features]
            model = own.around(w[features], prices[features] - tilt * means)
            if by_dual:
                step, damping, by_dual = by_rows(curvature, model, damping, aim, deadline)
            else:
                factor = self._factor if problem.is_quadratic else Factor()
                accuracy = aim / 10 if problem.is_quadratic else max(aim / 10, ROUGH * worst)
                step, by_dual = by_coordinates(gram, model, accuracy, factor)
            shift, length = float(means @ step) - tilt / curvature.total, 1.0
            if not problem.is_quadratic:
                promise = model(step).sum() - tilt**2 / curvature.total
                change = columns @ step - shift * problem.labels
                length = step_length(problem, margins, change, promise)
            w, offset = _landed(w, features, length * step, own.kinks), offset + length * shift
            if np.count_nonzero(w[features]) == np.count_nonzero(w):  # which spares a gathering
                margins = columns @ w[features] - offset * problem.labels
            else:
                margins = problem.margins(w, offset)
        raise SolverError("Its steps do not settle.")

    def _working_set(self, in_play: Indices, misses: Vector) -> Pool:
        """Pool the weights in play, and the others whose prices most exceed their costs."""
        misses[in_play] = 0.0
        new = np.flatnonzero(misses > 0)
        if new.size > (count := max(LEAST_NEW, in_play.size // 2)):
            new = new[np.argpartition(-misses[new], count)[:count]]
        # Idle columns cost little while their products never change.
        needed = self._problem.n_rows if self._problem.is_quadratic else in_play.size
        if self._pool.features.size > min(2 * needed, LARGE_POOL + 2 * in_play.size) + SPARE:
            self._pool, self._factor = Pool(self._problem), Factor()
        self._pool.add(np.append(in_play, new))
        return self._pool

    @cached_property
    def _by_cvxpy(self) -> "CvxpySolver":
        with COMPILING:  # a second of imports, which no rehearsal foresees
            from dcsparse.losses.smooth.cvxpy_solver import CvxpySolver
        return CvxpySolver(self._problem)


def _landed(w: Vector, features: Indices, step: Vector, kinks: Matrix) -> Vector:
    """Add a step to some weights. One that ends at a kink ends there exactly."""
    at, new = w[features], w.copy()
    if not np.abs(ends := at + step).max(initial=0.0) < DIVERGED:
        raise SolverError("The weights diverge.")
    for kink in kinks:
        ends = np.where(step == kink - at, kink, ends)
    new[features] = ends
    return new
