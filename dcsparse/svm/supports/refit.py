"""L(S), the least loss of a model on the features S, by a hot LP."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.loop import keep_to
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.errors import SolverError
from dcsparse.svm.engine import Engine
from dcsparse.svm.lp.highs import DualLP
from dcsparse.svm.lp.simplex import suits_simplex
from dcsparse.svm.problem import HingeProblem

Support = tuple[int, ...]  # in rising order
ACCURACY = 1e-8  # of a loss, which is at most 2
SPARE_ROWS = 12  # unused features' rows to keep, since they often come back


@dataclass(frozen=True, eq=False)
class Refit:
    """`value` is the loss plus the cost of the weights, and `bound` is the dual's value for it."""

    features: Indices
    weights: Vector
    offset: float
    alpha: Vector
    margins: Vector
    value: float
    bound: float


class Refitter:
    """Solves min L + cost · ‖w‖₁ on given features. `work` estimates its seconds, repeatably."""

    def __init__(
        self, problem: HingeProblem, tuned: bool = True, cost: float = 0.0, deadline: float = inf
    ) -> None:
        self._problem, self._tuned, self._cost, self.deadline = problem, tuned, cost, deadline
        self._lp = DualLP(problem, zoned=False)
        self._places: dict[int, int] = {}
        self.work = 0.0

    def __call__(self, support: Support) -> Refit:
        keep_to(self.deadline)
        problem, features = self._problem, np.array(support, dtype=np.intp)
        columns = problem.columns(features)
        self.work += 2e-4 + problem.n_rows * (
            6e-7 + (1e-8 if problem.is_sparse else 1e-7) * features.size
        )
        for _ in range(2 if self._tuned and suits_simplex(problem, len(support)) else 0):
            with suppress(SolverError):
                refit = self._measured(features, columns, *self._solve_hot(support))
                if self._passes(refit, columns):
                    return refit
            self._lp, self._places = DualLP(problem, zoned=False), {}
        return self._measured(features, columns, *self._solve_by_engine(features))

    def _solve_hot(self, support: Support) -> tuple[Vector, float, Vector]:
        lp = self._lp
        if new := [j for j in support if j not in self._places]:
            self._places |= {j: lp.features.size + k for k, j in enumerate(new)}
            lp.add(np.array(new))
        places = [self._places[j] for j in support]
        costs = np.full(lp.features.size, inf)
        costs[places] = self._cost
        weights, offset, alpha = lp.solve_symmetric(costs, self._problem.costs.max() / 100)
        if new and lp.features.size > len(support) + SPARE_ROWS:
            lp.drop(costs == inf)
            self._places = {j: k for k, j in enumerate(lp.features.tolist())}
        return weights[places], offset, alpha

    def _solve_by_engine(self, features: Indices) -> tuple[Vector, float, Vector]:
        """Slower, but it has fallbacks and its own check."""
        problem = self._problem
        if not features.size:
            return DualLP(problem, zoned=False).solve_symmetric(np.empty(0), problem.costs.max())
        engine = Engine(problem.restricted(features), "auto" if self._tuned else "cvxpy")
        costs = np.full(features.size, self._cost)
        solution = engine.solve(Polyhedral(costs, costs), deadline=self.deadline)
        return solution.weights, solution.offset, solution.alpha

    def _measured(
        self, features: Indices, columns: Vector, weights: Vector, offset: float, alpha: Vector
    ) -> Refit:
        margins = columns @ weights - offset * self._problem.labels
        loss = self._problem.costs @ np.maximum(1 - margins, 0.0)
        value = float(loss + self._cost * np.abs(weights).sum())
        return Refit(
            features, weights, offset, alpha, margins, value, min(float(alpha.sum()), value)
        )

    def _passes(self, refit: Refit, columns: Vector) -> bool:
        """α is feasible for the dual, and the two values meet."""
        excess = np.abs(refit.alpha @ columns).max(initial=0.0) - self._cost
        balance = abs(refit.alpha @ self._problem.labels)
        is_feasible = bool(max(excess, balance) <= ACCURACY / 100)
        return is_feasible and refit.value - refit.bound <= ACCURACY
