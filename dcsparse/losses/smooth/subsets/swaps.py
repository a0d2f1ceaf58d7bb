"""The smooth losses' `Swaps`. Moves are ranked on a pool of columns, which widens on demand.

For least squares the ranks are exact. For another loss they come from Newton's model at the
present fit, and the best few moves are tried by a refit.
"""

from collections.abc import Iterator
from functools import cached_property
from math import inf

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.linalg import Cholesky, plus_diagonal
from dcsparse.losses.smooth.newton import Curvature, NewtonFit
from dcsparse.losses.smooth.pool import Pool
from dcsparse.losses.smooth.problem import SmoothProblem
from dcsparse.losses.smooth.subsets.kernels import LEAST_GAIN, LEAST_REST, polish, relax, swap_gains
from dcsparse.losses.subsets import Support

FEW_COLUMNS = 500  # up to which the pool holds them all
WIDENING = 8  # columns that may enter the pool for one support
EASING, MOST_STRENGTHS = 0.85, 40  # the factor between two λ of the starts, and their number
ENTERING, BESIDE = 32, 20  # columns that the lasso, and DCA, may bring into the pool at one λ
TRIALS = 5  # moves that are refitted before a support counts as the best nearby
EMPTY = 2.0  # twice the empty model's loss, which no swap can lose
DAMPING = 1e-12  # so that dependent columns leave G invertible
LEAST_FALL = 1e-8
SETTLED = 1e-10  # the fall that one more Newton step promises, at which a trial's fit ends
SECONDS, SECONDS_A_PRODUCT = 3e-5, 2e-10


class ExactSwaps:
    """The search's moves for least squares."""

    def __init__(self, problem: SmoothProblem, include: Support) -> None:
        self._problem, self._include, self._pool = problem, include, Pool(problem)
        self._bend, self.work = 2.0 * problem.ridge, 0.0
        margins = -problem.empty_offset * problem.labels
        self._curvature = Curvature(problem, margins)
        self._slopes = problem.prices(problem.pulls(margins))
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
        """Lower λ step by step, on Newton's model at w = 0, until a support is too large."""
        problem, pool, curvature = self._problem, self._pool, self._curvature
        prices, w = np.abs(np.array([self._slopes] * 2)), np.zeros((2, 0))
        lam, fixed = float(prices.max()), len(self._include)
        for _ in range(MOST_STRENGTHS * bool(lam)):
            lam *= EASING
            if not self._is_whole:
                prices[:, pool.features] = 0.0
                wanted = _best(prices[0] - lam, ENTERING), _best(prices[1], BESIDE)
                pool.add(np.union1d(*wanted))
            w = np.hstack([w, np.zeros((2, pool.features.size - w.shape[1]))])
            relax(pool.gram(curvature), self._bend, self._slopes[pool.features], lam, fixed, w)
            if np.count_nonzero(w[1]) > most:
                return
            yield tuple(sorted({*pool.features[np.flatnonzero(w[1])].tolist(), *self._include}))
            if not self._is_whole:
                changes = curvature.weighted(pool.columns @ w.T)
                prices = np.abs(self._slopes - changes.T @ problem.Z)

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
        inverse = _inverse(products[:, features], self._bend)
        weights = inverse @ self._slopes[features]
        prices = self._slopes - weights @ products
        additions, swaps = _gains(products, inverse, weights, self._diagonal + self._bend, prices)
        return additions, swaps[len(self._include) :].max(axis=0, initial=0.0)


class NewtonSwaps(ExactSwaps):
    """The search's moves for a loss whose curvature changes."""

    def __init__(self, problem: SmoothProblem, include: Support) -> None:
        super().__init__(problem, include)
        self._fits: dict[Support, tuple[float, Vector]] = {}  # the loss and the point, if tried
        self._polished: dict[Support, int] = {}  # the pool's size when no swap was found

    def improved(self, support: Support, size: int) -> tuple[Support, float]:
        self._pool.add(np.array(support, dtype=np.intp))
        loss = self._tried(support, support)
        while len(support) != size or self._polished.get(support) != self._pool.features.size:
            best, least = support, inf if len(support) > size else loss - LEAST_FALL
            for other in self._moves(support, size):
                if (value := self._tried(other, support)) < least:
                    best, least = other, value
                    if len(support) == size:
                        break
            if best != support:
                support, loss = best, least
            elif len(support) == size:
                self._polished[support] = self._pool.features.size
            else:
                size = len(support)
        return support, loss

    def _moves(self, support: Support, size: int) -> list[Support]:
        """List the drops, the additions or the swaps that Newton's model ranks highest."""
        pool, features = self._pool, self._ordered(support)
        free = features[len(self._include) :].tolist()
        if len(support) > size:
            _, inverse, weights, _ = self._model(support, pool.columns[:, :0])
            costs = (weights**2 / inverse.diagonal())[len(self._include) :]
            count = TRIALS if len(support) == size + 1 else 1
            return [_changed(support, free[i]) for i in np.argsort(costs)[:count].tolist()]
        additions, swaps = self._gains(support, pool.columns)
        additions[pool.places[features]], swaps[:, pool.places[features]] = 0.0, -inf
        if len(support) < size:
            return [_changed(support, j) for j in pool.features[_best(additions, TRIALS)].tolist()]
        # The model can underrate a swap, so those that it thinks slightly worse are tried too.
        rows, columns = np.divmod(_best(swaps.ravel() + EMPTY, TRIALS), additions.size)
        pairs = zip(rows.tolist(), pool.features[columns].tolist(), strict=True)
        return [_changed(support, free[i], j) for i, j in pairs]

    def _gains_of_all(self, features: Indices) -> tuple[Vector, Vector]:
        self._tried(support := tuple(sorted(features.tolist())), support)
        additions, swaps = self._gains(support, self._problem.Z)
        return additions, (swaps + EMPTY).max(axis=0, initial=0.0)

    def _gains(self, support: Support, columns: Matrix) -> tuple[Vector, Matrix]:
        products, inverse, weights, margins = self._model(support, columns)
        diagonal = Curvature(self._problem, margins).diagonal(columns) + self._bend
        prices = self._problem.pulls(margins) @ columns
        additions, swaps = _gains(products, inverse, weights, diagonal, prices)
        return additions, swaps[len(self._include) :]

    def _model(self, support: Support, columns: Matrix) -> tuple[Matrix, Matrix, Vector, Vector]:
        """Give the support's products with some columns, its G⁻¹, its weights and its margins."""
        problem, point, features = self._problem, self._fits[support][1], self._ordered(support)
        own, weights = problem.columns(features), point[1:][np.searchsorted(support, features)]
        margins = own @ weights + point[0] * problem.labels
        curvature = Curvature(problem, margins)
        weighted = curvature.weighted(own).T
        self.work += 4 * SECONDS + SECONDS_A_PRODUCT * (4 + len(support)) * columns.size
        inverse = _inverse(curvature.gram(own), self._bend)
        return np.ascontiguousarray(weighted @ columns), inverse, weights, margins

    def _tried(self, support: Support, near: Support) -> float:
        """Refit a support, from the weights of one nearby if that has any."""
        if support not in self._fits:
            problem, start = self._problem, np.zeros(1 + len(support))
            rows = np.vstack([problem.labels, problem.columns(np.array(support, dtype=np.intp)).T])
            start[0] = -problem.empty_offset
            if near in self._fits:
                known = dict(zip((-1, *near), self._fits[near][1].tolist(), strict=True))
                warm = np.array([known.get(j, 0.0) for j in (-1, *support)])
                start = warm if problem.of_margins(warm @ rows) < 1 else start
            fit = NewtonFit.ridged(problem, rows, start, SETTLED)
            self._fits[support] = fit.value, fit.point
            self.work += 8 * SECONDS + 4 * SECONDS_A_PRODUCT * rows.size * (len(rows) + 20)
        return self._fits[support][0]


def _changed(support: Support, *features: int) -> Support:
    """Drop those of these features that the support has, and add the others."""
    return tuple(sorted(set(support).symmetric_difference(features)))


def _gains(
    products: Matrix, inverse: Matrix, weights: Vector, diagonal: Vector, prices: Vector
) -> tuple[Vector, Matrix]:
    """Compute twice the model's gain from adding each column, and from each swap."""
    shifts = inverse @ products
    rests = diagonal - np.einsum("ij,ij->j", shifts, products)
    swap_gains(shifts, inverse, weights, rests, prices, swaps := np.empty_like(shifts))
    return prices**2 / np.maximum(rests, LEAST_REST) * (rests > LEAST_REST), swaps


def _inverse(gram: Matrix, bend: float) -> Matrix:
    if not gram.size:
        return gram
    factor = Cholesky(plus_diagonal(gram, bend + DAMPING))
    return np.ascontiguousarray(factor.solve(np.eye(len(gram))))


def _best(gains: Vector, count: int) -> Indices:
    """Rank the highest gains that are more than rounding."""
    found = np.flatnonzero(gains > LEAST_GAIN)
    if found.size > count:
        found = np.sort(found[np.argpartition(-gains[found], count)[:count]])
    return found[np.argsort(-gains[found], kind="stable")]
