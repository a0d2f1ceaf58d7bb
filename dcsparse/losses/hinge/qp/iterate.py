"""A point of the active-set method, and its step."""

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.hinge.qp.compliance import Compliance
from dcsparse.losses.hinge.qp.kkt import Factors, bounded_step
from dcsparse.losses.hinge.qp.products import response
from dcsparse.losses.loss import Solution

IMBALANCE_WEIGHT = 1e3  # an imbalance of 1e-13 Σα counts as a margin that is off by 1e-10
SMALL_STEP = 1e-3  # over the largest α. Up to here the prices are updated, not computed anew.


class Iterate:
    """α and v, the soft features' own weights and b, with the prices and margins that they imply.

    The weights are w = capped compliance · Zᵀα, plus v on the soft features.
    """

    def __init__(
        self, problem: HingeProblem, compliance: Compliance, columns: Vector, start: Solution
    ) -> None:
        self._problem, self._compliance = problem, compliance
        self.columns, self.curvature = columns, compliance.soft_curvature
        self.alpha, self._own = start.alpha.copy(), np.full(self.curvature.size, start.offset)
        if (soft := compliance.soft).size:
            capped = compliance.capped[soft] * (self.alpha @ columns)[:-1]
            self._own[:-1] = start.weights[soft] - capped
        self._respond(self.alpha, np.zeros(problem.n_features))

    def imbalance(self) -> float:
        """Give the error in Aᵀα = Hv, on the scale of an error in the margins."""
        worst = np.abs(self._imbalance).max()
        return float(worst and IMBALANCE_WEIGHT * worst / self.alpha.sum())

    def advance(self, factors: Factors, rows: Indices) -> None:
        """Step toward a margin of 1 on these rows.

        Prices that are computed anew carry new rounding, which a large compliance magnifies. Prices
        that are updated keep the rounding that the step has just made up for.
        """
        right, alpha = np.concatenate([1 - self.margins[rows], self._imbalance]), self.alpha[rows]
        step = bounded_step(factors, right, alpha, self._problem.costs[rows])
        self.alpha[rows] = alpha
        self._own += step[rows.size :]
        if np.abs(step[: rows.size]).max() <= SMALL_STEP * alpha.max():
            change = np.zeros(self.alpha.size)
            change[rows] = step[: rows.size]
            self._respond(change, self._prices)
        else:
            self._respond(self.alpha, np.zeros(self._prices.size))

    def solution(self) -> Solution:
        self._weights[self._compliance.soft] += self._own[:-1]
        return Solution(self._weights, float(self._own[-1]), self.alpha, self._prices, self.margins)

    def _respond(self, alpha: Vector, prices: Vector) -> None:
        """Add Zᵀα to `prices`, and work out what follows from them."""
        self._weights, scores = response(self._problem, alpha, self._compliance.capped, prices)
        self._prices, self.margins = prices, scores + self.columns @ self._own
        self._imbalance = self.curvature * self._own - self.alpha @ self.columns
