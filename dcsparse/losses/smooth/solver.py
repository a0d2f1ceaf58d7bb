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
from dcsparse.losses.smooth.newton import Curvature, step_length
from dcsparse.losses.smooth.pool import Pool, Prices
from dcsparse.losses.smooth.problem import SmoothProblem
from dcsparse.losses.smooth.rows import by_rows

if TYPE_CHECKING:
    from dcsparse.losses.smooth.cvxpy_solver import CvxpySolver

MOST_STEPS = 200
REMEMBERED = 4  # the iterations of a fit whose answers serve as starts in the next
LEAST_NEW, SPARE = 16, 64  # columns that may enter the working set at once, and may idle in it
FREE = 0.99  # a weight is as good as free if its cost meets no more than the rest of its price
AIM = 0.1  # the share of the certificate's slack at which the steps end
ROUGH = 1e-3  # the share of its misses that a step leaves, if another must follow anyway
FIRST_DAMPING, LEAST_DAMPING, EASING = 0.1, 1e-11, 8.0
DIVERGED = 1e12


class SmoothSolver:
    """Tries the tuned solvers, and cvxpy only for a subproblem that they cannot certify."""

    def __init__(self, problem: SmoothProblem, engine: str) -> None:
        self._problem, self._is_tuned = problem, engine == "auto"
        self._pool, self._prices = Pool(problem), Prices(problem)
        zeros = np.zeros(problem.n_features)
        margins = problem.margins(zeros, offset := problem.best_offset(zeros))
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
            costs = Costs.of(term, self._problem.ridge)
            run = partial(self._run, costs, self._start(term, iteration), deadline)
            yield "Coordinate descent", partial(run, is_dual=False)
            yield "The dual Newton method", partial(run, is_dual=True)
        yield "cvxpy", lambda: self._by_cvxpy.solve(term)

    def _start(self, term: Surrogate, iteration: int) -> Solution:
        """Take the best of the last answer, that of the same iteration in the last fit, and 0."""
        known = [self._earlier[key] for key in (None, iteration) if key in self._earlier]

        def objective(one: Solution) -> float:
            return self._problem.value(one.weights, one.offset, one.margins) + term(one.weights)

        return min([*known, self._empty], key=objective)

    def _run(self, costs: Costs, start: Solution, deadline: float, is_dual: bool) -> Solution:
        problem, damping = self._problem, FIRST_DAMPING
        w, offset, margins = start.weights, start.offset, start.margins_on(problem)
        for _ in range(MOST_STEPS):
            alpha, (below, above) = problem.pulls(margins), costs.sides(w)
            prices, tilt = self._prices(alpha, below, above, self._pool), problem.labels @ alpha
            misses, aim = np.maximum(below - prices, prices - above), AIM * slack_of(w, alpha)
            if (worst := max(misses.max(), abs(tilt))) <= aim:
                break
            check_deadline(deadline)
            curvature = self._curvature if problem.is_quadratic else Curvature(problem, margins)
            if is_dual:
                features, columns = np.arange(w.size), problem.Z
                prices = problem.prices(alpha)
            else:
                features, columns = self._working_set(w, prices, misses, aim)
            at, own, means = w[features], costs[features], curvature.means(columns)
            local = own.around(at, prices[features] - tilt * means)
            if is_dual:
                bends = np.maximum(local.bends, damping) if len(local.kinks) else local.bends
                bends = np.maximum(bends, LEAST_DAMPING)
                step = by_rows(curvature, replace(local, bends=bends), deadline)
                damping = max(damping / EASING, LEAST_DAMPING)
            else:
                accuracy = aim / 10 if problem.is_quadratic else max(aim / 10, ROUGH * worst)
                step = by_coordinates(self._pool.gram(curvature), local, accuracy)
            shift = means @ step - tilt / curvature.total
            change = columns @ step - shift * problem.labels
            whole = own.around(at, prices[features])
            length = step_length(problem, margins, change, lambda t: whole(t * step).sum() + t * shift * tilt)
            w, offset = w.copy(), offset + length * shift
            w[features] = _landed(at, length * step, own.kinks)
            margins = columns @ w[features] - offset * problem.labels
            if not np.abs(w).max() < DIVERGED:
                raise SolverError("The weights diverge.")
        else:
            raise SolverError("Its steps do not settle.")
        return Solution(w, offset, alpha, prices, margins)

    def _working_set(
        self, w: Vector, prices: Vector, misses: Vector, aim: float
    ) -> tuple[Indices, Matrix]:
        """Pool the weights in use, and the others whose prices most exceed their costs."""
        rows, used = self._problem.n_rows, np.flatnonzero(w)
        new = np.flatnonzero((misses > aim) & (w == 0))
        most = rows + SPARE
        if used.size + np.count_nonzero(misses[new] > FREE * np.abs(prices[new])) > most:
            raise SolverError("More weights are in play than there are rows.")
        if new.size > (count := max(LEAST_NEW, used.size // 2)):
            new = new[np.argpartition(-misses[new], count)[:count]]
        room = 2 * most if self._problem.is_quadratic else 2 * used.size + SPARE
        if self._pool.features.size > room:
            self._pool = Pool(self._problem)
        self._pool.add(np.union1d(used, new))
        return self._pool.features, self._pool.columns

    @cached_property
    def _by_cvxpy(self) -> "CvxpySolver":
        with COMPILING:  # a second of imports, which no rehearsal foresees
            from dcsparse.losses.smooth.cvxpy_solver import CvxpySolver
        return CvxpySolver(self._problem)


def _landed(w: Vector, step: Vector, kinks: Matrix) -> Vector:
    """Add a step. One that ends at a kink ends there exactly."""
    new = w + step
    for kink in kinks:
        new = np.where(step == kink - w, kink, new)
    return new
