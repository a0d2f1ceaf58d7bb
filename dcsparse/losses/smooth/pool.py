"""The working set: the few columns on which a solver works, and the prices of all the others."""

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.smooth.newton import Curvature
from dcsparse.losses.smooth.problem import SmoothProblem

MANY_ENTRIES = 1_000_000  # of Z, beyond which an estimate of the prices is much the cheaper
MOST_REMEMBERED = 24  # multipliers whose prices are kept
DOUBTFUL_SHARE = (
    0.08  # of the columns, beyond which one pass over all is as quick as to gather them
)
ROUNDING = 1e-12


class Pool:
    """Some of Z's columns, with their block of MᵀM. One curvature makes each entry once."""

    def __init__(self, problem: SmoothProblem) -> None:
        self._problem, self.features = problem, np.empty(0, dtype=np.intp)
        self.places = np.full(problem.n_features, -1)  # each feature's place in the pool
        self.columns: Matrix = problem.Z[:, self.features]
        self._gram = np.empty((0, 0))
        self._curvature: Curvature | None = None

    def add(self, features: Indices) -> None:
        if (new := features[self.places[features] < 0]).size:
            self.places[new] = self.features.size + np.arange(new.size)
            self.features = np.append(self.features, new)
            self.columns = self._problem.Z[:, self.features]

    def gram(self, curvature: Curvature) -> Matrix:
        known, size = len(self._gram) * (curvature is self._curvature), self.features.size
        if known < size:
            gram = np.empty((size, size))
            gram[known:] = curvature.gram(self.columns[:, known:], self.columns)
            gram[:known] = np.hstack([self._gram[:known, :known], gram[known:, :known].T])
            self._gram, self._curvature = gram, curvature
        return self._gram


class Prices:
    """Computes Zᵀα where it matters, and spares most passes over a large Z.

    The multipliers of successive steps nearly lie in the span of the last few, whose prices are
    known. What lies outside that span moves a price by at most its length times the column's.
    """

    def __init__(self, problem: SmoothProblem) -> None:
        self._problem, self._count = problem, 0
        self._is_large = not problem.is_sparse and problem.Z.size > MANY_ENTRIES
        self._is_large &= problem.n_features > problem.n_rows
        room = MOST_REMEMBERED * self._is_large
        self._basis = np.empty((room, problem.n_rows))
        self._prices = np.empty((room, problem.n_features))

    def __call__(self, alpha: Vector, low: Vector, high: Vector, pool: Pool) -> Vector:
        """Give each price, or an estimate where both it and the truth lie within (low, high)."""
        problem = self._problem
        if not self._is_large:
            return problem.prices(alpha)
        basis, known = self._basis[: self._count], self._prices[: self._count]
        rest = alpha - (parts := basis @ alpha) @ basis
        prices, length = parts @ known, np.linalg.norm(rest)
        error = (length + ROUNDING * np.linalg.norm(alpha)) * problem.column_norms
        is_doubtful = (prices - error < low) | (prices + error > high)
        is_doubtful[pool.features] = False
        if (doubtful := np.flatnonzero(is_doubtful)).size <= DOUBTFUL_SHARE * prices.size:
            prices[doubtful] = alpha @ problem.Z[:, doubtful]
            prices[pool.features] = alpha @ pool.columns
            return prices
        if self._count == MOST_REMEMBERED or length <= ROUNDING**0.5 * np.linalg.norm(alpha):
            self._count, rest, prices, length = 0, alpha, 0 * prices, np.linalg.norm(alpha)
        if not length:
            return prices
        new = self._basis[self._count] = rest / length
        self._prices[self._count] = problem.prices(new)
        self._count += 1
        return prices + length * self._prices[self._count - 1]
