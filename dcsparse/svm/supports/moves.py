"""Which features are worth trying in, or out of, a support. A refit then judges each.

Both rankings are Newton estimates for a squared loss on the rows that bear on the fit. Adding j
gains about (Z_j·α)² / ρ_j, and dropping it loses about w_j² ρ_j, where ρ_j is the squared length of
the part of column j that the support's other columns do not explain.
"""

from functools import cached_property

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector, dense
from dcsparse.svm.linalg import plus_diagonal
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.supports.refit import Refit

MOST_ENTRIES = 4_000_000  # beyond these, only the highest prices are ranked in full
SHORTLIST = 500
FAR_ROW = 0.03  # the weight of a row that lies beyond its margin


class Moves:
    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        self.stand_in = _first_of_equal_columns(problem)
        self._usable = (self.stand_in == np.arange(problem.n_features)) & (problem.column_norms > 0)
        self._ranks_all = max(problem.Z.size, 20 * problem.n_features) <= MOST_ENTRIES

    def additions(self, refit: Refit, count: int) -> Indices:
        problem, (weight, A) = self._problem, self._design(refit)
        prices = np.abs(problem.prices(refit.alpha)) * self._usable
        prices[refit.features] = 0.0
        if self._ranks_all:
            pool, Z, squares = np.arange(prices.size), problem.Z, self._squares
        else:
            pool = _best(prices, SHORTLIST)
            Z = problem.Z[:, pool]
            squares = Z * Z
        explained = Z.T @ (np.linalg.qr(A * weight[:, None])[0] * weight[:, None])
        total = squares.T @ weight**2
        unexplained = np.maximum(total - np.einsum("jk,jk->j", explained, explained), 1e-9 * total)
        return pool[_best(prices[pool] / np.sqrt(unexplained + 1e-300), count)]

    def importance(self, refit: Refit) -> Vector:
        """For each feature of the refit, about how much its loss would rise without it."""
        weight, A = self._design(refit)
        A = A * weight[:, None]
        gram = plus_diagonal(A.T @ A, 1e-9 * len(A))
        return refit.weights**2 / np.linalg.inv(gram).diagonal()[:-1]

    def work(self, size: int) -> float:
        """An estimate of the seconds that `additions` takes."""
        return 2e-4 + 1e-10 * (15 + size) * (self._problem.Z.size + 30 * self._problem.n_features)

    def _design(self, refit: Refit) -> tuple[Vector, Vector]:
        weight = np.where(refit.margins < 1 + 1e-6, 1.0, FAR_ROW**0.5)
        return weight, np.column_stack(
            [self._problem.columns(refit.features), self._problem.labels]
        )

    @cached_property
    def _squares(self) -> Matrix:
        return self._problem.Z * self._problem.Z


def _best(scores: Vector, count: int) -> Indices:
    """The highest positive scores. Those equal up to rounding go by index, whatever the units."""
    if not scores.size or scores.max() <= 0:
        return np.empty(0, dtype=np.intp)
    scores = np.round(scores / scores.max(), 7)
    least = np.partition(scores, -count)[-count] if scores.size > count else 0.0
    chosen = np.flatnonzero((scores >= least) & (scores > 0))
    return chosen[np.argsort(-scores[chosen], kind="stable")[:count]]


def _first_of_equal_columns(problem: HingeProblem) -> Indices:
    """For each column, the first that equals it up to sign and shift, by random projections."""
    probes = np.random.default_rng(0).normal(size=(problem.n_rows, 3))
    keys = np.abs(dense(problem.Z.T @ ((probes - probes.mean(axis=0)) * problem.labels[:, None])))
    order = np.argsort(keys[:, 0], kind="stable")
    is_new = np.append(True, np.abs(np.diff(keys[order], axis=0)).max(axis=1) > 1e-6)
    first = np.empty_like(order)
    first[order] = np.minimum.reduceat(order, np.flatnonzero(is_new))[np.cumsum(is_new) - 1]
    return first
