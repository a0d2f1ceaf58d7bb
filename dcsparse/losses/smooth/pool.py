"""The working set: the few columns on which a solver works, and the prices of all the others."""

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.compiled import compiled
from dcsparse.losses.smooth.newton import Curvature
from dcsparse.losses.smooth.problem import SmoothProblem

MANY_ENTRIES = 1_000_000  # of Z, beyond which an estimate of the prices is much the cheaper
MOST_REMEMBERED = 24  # multipliers whose prices are kept
DOUBTFUL_SHARE = (
    0.08  # of the columns, beyond which one pass over all is as quick as to gather them
)
ROUNDING = 1e-12


class Pool:
    """Some of Z's columns, with their block of MᵀM. One curvature makes each entry once.

    Its arrays have room to spare, since to copy them would cost more than to extend them.
    """

    def __init__(self, problem: SmoothProblem) -> None:
        self._problem, self.features = problem, np.empty(0, dtype=np.intp)
        self.places = np.full(problem.n_features, -1)  # each feature's place in the pool
        self.columns: Matrix = problem.Z[:, self.features]
        self._store, self._gram = np.empty((0, problem.n_rows)), np.empty((0, 0))
        self._curvature: Curvature | None = None
        self.means = np.empty(0)  # of the columns, under the last curvature

    def add(self, features: Indices) -> None:
        if not (new := features[self.places[features] < 0]).size:
            return
        Z, old, size = self._problem.Z, self.features.size, self.features.size + new.size
        self.places[new], self.features = np.arange(old, size), np.append(self.features, new)
        if self._problem.is_sparse:
            self.columns = Z[:, self.features]
            return
        if size > len(self._store):
            self._store = _enlarged(self._store[:old], self._room, len(Z))
        self._store[old:size] = Z.T[new]
        self.columns = self._store[:size].T

    def gram(self, curvature: Curvature) -> Matrix:
        """Give a row for each column. What lies beyond the pool's size in it means nothing."""
        known, size = self.means.size * (curvature is self._curvature), self.features.size
        if known < size:
            if size > len(self._gram):
                self._gram = _enlarged(self._gram[:known, :known], self._room, self._room)
            new = self.columns[:, known:]
            block = curvature.gram(new, self.columns if known else None)
            self._gram[known:size, :size], self._gram[:known, known:size] = block, block.T[:known]
            self.means = np.append(self.means[:known], curvature.means(new))
            self._curvature = curvature
        return self._gram[:size]

    @property
    def _room(self) -> int:
        return min(self.features.size * 3 // 2 + 8, self._problem.n_features)


class Prices:
    """Computes Zᵀα where it matters, and spares most passes over a large Z.

    The multipliers of successive steps nearly lie in the span of the last few, whose prices are
    known. What lies outside that span moves a price by at most its length times the column's.
    """

    def __init__(self, problem: SmoothProblem) -> None:
        self._problem, self._count = problem, 0
        is_wide = problem.n_features > problem.n_rows and not problem.is_sparse
        room = MOST_REMEMBERED * (is_wide and problem.Z.size > MANY_ENTRIES)
        self._alpha = self._last = np.empty(0)
        self._errors: Vector | None = None
        self._basis = np.empty((room, problem.n_rows))
        self._prices = np.empty((room, problem.n_features))

    def __call__(self, alpha: Vector, low: Vector, high: Vector, pool: Pool) -> Vector:
        """Give each price, or an estimate where both it and the truth lie within (low, high).

        Those of the pool are never estimates.
        """
        problem = self._problem
        if not np.array_equal(alpha, self._alpha):  # as it is at the start of DCA's next step
            self._alpha, (self._last, self._errors) = alpha, self._estimated(alpha)
        if self._errors is None:
            return self._last
        is_doubtful = (self._last - self._errors < low) | (self._last + self._errors > high)
        is_doubtful[pool.features] = True
        doubtful = np.flatnonzero(is_doubtful & (self._errors > 0))
        if doubtful.size > DOUBTFUL_SHARE * problem.n_features + pool.features.size:
            self._last, self._errors = self._remembered(alpha), None
        else:
            _price(problem.Z.T, alpha, doubtful, self._last)
            self._errors[doubtful] = 0.0
        return self._last

    def _estimated(self, alpha: Vector) -> tuple[Vector, Vector | None]:
        """Give the prices and bounds on their errors, or None if they are exact."""
        if not self._basis.size:
            return self._problem.prices(alpha), None
        parts, rest = self._split(alpha)
        length = np.linalg.norm(rest) + ROUNDING * np.linalg.norm(alpha)
        return parts @ self._prices[: self._count], length * self._problem.column_norms

    def _remembered(self, alpha: Vector) -> Vector:
        """Price all columns, and extend the span by α."""
        least = ROUNDING**0.5 * np.linalg.norm(alpha)
        if self._count == MOST_REMEMBERED or np.linalg.norm(self._split(alpha)[1]) <= least:
            self._count = 0
        parts, rest = self._split(alpha)
        self._basis[self._count] = new = rest / (length := np.linalg.norm(rest))
        self._prices[self._count] = self._problem.prices(new)
        self._count += 1
        return np.append(parts, length) @ self._prices[: self._count]

    def _split(self, alpha: Vector) -> tuple[Vector, Vector]:
        parts = self._basis[: self._count] @ alpha
        return parts, alpha - parts @ self._basis[: self._count]


def _enlarged(block: Matrix, *shape: int) -> Matrix:
    larger = np.empty(shape)
    larger[: block.shape[0], : block.shape[1]] = block
    return larger


@compiled
def _price(columns: Matrix, alpha: Vector, features: Indices, prices: Vector) -> None:
    """Price some columns where they lie. To gather them first would take thrice as long."""
    for j in features:
        total = 0.0
        for i in range(alpha.size):
            total += columns[j, i] * alpha[i]
        prices[j] = total
