"""The smooth losses' `Swaps`. Moves are ranked on a pool of columns, which widens on demand.

For least squares the ranks are exact. For another loss they come from Newton's model at the
present fit, and the best few moves are tried by a refit.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector, dense
from dcsparse.losses.linalg import Cholesky, plus_diagonal
from dcsparse.losses.smooth.newton import Curvature, NewtonFit
from dcsparse.losses.smooth.pool import Pool
from dcsparse.losses.smooth.problem import SmoothProblem
from dcsparse.losses.smooth.subsets.kernels import LEAST_GAIN, LEAST_REST, polish, relax, swap_gains
from dcsparse.losses.subsets import Support

FEW_COLUMNS = 250  # up to which the pool holds them all
WIDENING = 8  # columns that may enter the pool for one support
EASING, MOST_STRENGTHS = 0.85, 40  # the factor between two λ of the starts, and their number
NEARLY = 0.8  # a column enters the pool if its price is this share of λ
TRIALS = 5
SETTLED = 1e-9  # the fall that one more Newton step promises, at which a trial's fit ends
SECONDS, SECONDS_A_PRODUCT = 3e-5, 2e-10


class ExactSwaps:
    """The search's moves for least squares."""

    def __init__(self, problem: SmoothProblem, include: Support) -> None:
        self._problem, self._include, self._pool = problem, include, Pool(problem)
        self._bend, self.work = 2.0 * problem.ridge, 0.0
        self._margins = -problem.best_offset(np.zeros(1)) * problem.labels
        self._curvature = Curvature(problem, self._margins)
        self._slopes = problem.prices(problem.pulls(self._margins))
        self._rows: dict[int, Vector] = {}  # of MᵀM, for the features that have been in a support
        self._pool.add(np.array(include, dtype=np.intp))
        self._is_whole = problem.n_features <= FEW_COLUMNS
        if self._is_whole:
            self._pool.add(np.flatnonzero(problem.column_norms))

    def improved(self, support: Support, size: int) -> tuple[Support, float]:
        pool, start = self._pool, self._ordered(support)
        pool.add(start)
        chosen = np.empty(max(size, start.size) + 1, dtype=np.intp)
        gram, slopes = pool.gram(self._curvature), self._slopes[pool.features]
        count, fall = polish(
            gram, self._bend, slopes, pool.places[start], len(self._include), size, chosen
        )
        self.work += SECONDS + SECONDS_A_PRODUCT * 4 * chosen.size**2 * slopes.size
        found = {*pool.features[chosen[:count]].tolist(), *self._include}
        return tuple(sorted(found)), self._problem.empty.loss - fall / 2

    def widen(self, support: Support) -> bool:
        if self._is_whole:
            return False
        additions, swaps = self._gains_of_all(features := self._ordered(support))
        additions[features], swaps[features] = 0.0, 0.0
        best = np.append(_best(swaps, WIDENING), _best(additions, WIDENING // 2))
        is_needed = (self._pool.places[best[:1]] < 0).any()
        is_needed |= (self._pool.places[_best(additions, 1)] < 0).any()
        self._pool.add(np.unique(best))
        self.work += SECONDS + SECONDS_A_PRODUCT * 4 * (1 + features.size) ** 2 * swaps.size
        return bool(is_needed)

    def starts(self, most: int) -> Iterator[Support]:
        """Go down a path of λ, on Newton's model at the empty fit, until the supports outgrow it."""
        problem, pool, curvature = self._problem, self._pool, self._curvature
        # The kernel's γ is meant for columns whose curvature is 2, as under least squares.
        prices, w = self._slopes, np.zeros((2, 0))
        lam = float(np.abs(prices).max())
        for _ in range(MOST_STRENGTHS * bool(lam)):
            lam *= EASING
            strong = np.abs(prices) * (pool.places < 0)
            pool.add(_best(strong * (strong > NEARLY * lam), max(most, 2 * WIDENING)))
            w = np.hstack([w, np.zeros((2, pool.features.size - w.shape[1]))])
            features = pool.features
            relax(pool.gram(curvature), self._bend, self._slopes[features], lam, len(self._include), w)
            if not self._is_whole:
                change = curvature.weighted((pool.columns @ w[0])[:, None])[:, 0]
                prices = self._slopes - problem.prices(change)
            if np.count_nonzero(w[1]) > most:
                return
            yield tuple(sorted({*features[w[1] != 0].tolist(), *self._include}))

    def _ordered(self, support: Support) -> Indices:
        """List a support with the included features first."""
        rest = [j for j in support if j not in self._include] if self._include else support
        return np.array([*self._include, *rest], dtype=np.intp)

    @cached_property
    def _diagonal(self) -> Vector:
        return self._curvature.diagonal(self._problem.Z)

    def _gains_of_all(self, features: Indices) -> tuple[Vector, Vector]:
        """Give each column's gain if it is added, and its best in a swap."""
        problem, rows = self._problem, self._rows
        if new := [j for j in features.tolist() if j not in rows]:
            block = self._curvature.weighted(problem.columns(np.array(new))).T @ problem.Z
            rows.update(zip(new, block, strict=True))
        products = np.array([rows[j] for j in features.tolist()]).reshape(-1, problem.n_features)
        inverse = _inverse(plus_diagonal(products[:, features], self._bend))
        weights = inverse @ self._slopes[features]
        prices = self._slopes - weights @ products
        additions, swaps = _gains(products, inverse, weights, self._diagonal + self._bend, prices)
        return additions, swaps[len(self._include) :].max(axis=0, initial=0.0)


def _gains(
    products: Matrix, inverse: Matrix, weights: Vector, diagonal: Vector, prices: Vector
) -> tuple[Vector, Matrix]:
    """Compute twice the model's gain from adding each column, and from each swap."""
    shifts = inverse @ products
    rests = diagonal - np.einsum("ij,ij->j", shifts, products)
    swap_gains(shifts, inverse, weights, rests, prices, swaps := np.empty_like(shifts))
    return prices**2 / np.maximum(rests, LEAST_REST) * (rests > LEAST_REST), swaps


def _inverse(matrix: Matrix) -> Matrix:
    if not matrix.size:
        return matrix
    return np.ascontiguousarray(Cholesky(matrix).solve(np.eye(len(matrix))))


def _best(gains: Vector, count: int) -> Indices:
    """Rank the highest gains that are more than rounding."""
    found = np.flatnonzero(gains > LEAST_GAIN)
    if found.size > count:
        found = np.sort(found[np.argpartition(-gains[found], count)[:count]])
    return found[np.argsort(-gains[found], kind="stable")]
