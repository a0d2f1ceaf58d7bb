"""Which features are worth trying in, or out of, a support. A refit then judges each.

Both rankings are Newton estimates for a squared loss on the rows that bear on the fit. Adding j
gains about (Z_j·α)² / ρ_j, and dropping it loses about w_j² ρ_j, where ρ_j is the squared length of
the part of column j that the support's other columns do not explain.
"""

from functools import cached_property

import numpy as np

from dcsparse.arrays import Indices, Mask, Matrix, Vector, dense, least_of_runs
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.linalg import plus_diagonal
from dcsparse.losses.subsets import Refit

MOST_ENTRIES = 4_000_000  # beyond these, only the highest prices are ranked in full
LEAST_ENTRIES = 20  # that a sparse column counts for, since ranking it costs that much anyway
SHORTLIST = 500
FAR_ROW = 0.03  # the weight of a row that lies beyond its margin
ON_MARGIN = 1e-6  # a row within this of its margin is not beyond it
LEAST_UNEXPLAINED = 1e-9  # the share of a column that counts as unexplained in any case
RIDGE = 1e-9  # for each row, so that dependent columns have an importance
SCORE_DIGITS = 7  # scores that agree to these digits are ranked by index
PROBES = 3  # random projections, by which equal columns are found
# Two columns whose projections differ by up to EQUAL_KEYS stand in for each other. They are twins
# if the difference is between the other two.
ROUNDED_KEYS, EQUAL_KEYS, NEAR_KEYS = 1e-13, 1e-6, 1e-4
MOST_TWINS = 50
# A model of the seconds of `additions`: for the call, and for an entry of Z and a feature.
CALL_WORK, ENTRY_WORK, BASE_FEATURES, ENTRIES_PER_COLUMN = 2e-4, 1e-10, 15, 30


class NewtonMoves:
    """The hinge's `Moves`."""

    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        self._ranks_all = max(problem.Z.size, LEAST_ENTRIES * problem.n_features) <= MOST_ENTRIES

    @cached_property
    def stand_in(self) -> Indices:
        order, distances = self._neighbours
        is_new = np.append(True, distances > EQUAL_KEYS)
        return least_of_runs(np.arange(order.size), order, is_new)

    @cached_property
    def twins(self) -> list[tuple[int, int]]:
        order, distances = self._neighbours
        places = np.flatnonzero((distances > ROUNDED_KEYS) & (distances < NEAR_KEYS))[:MOST_TWINS]
        return list(zip(order[places].tolist(), order[places + 1].tolist(), strict=True))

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
        unexplained = total - np.einsum("jk,jk->j", explained, explained)
        unexplained = np.maximum(unexplained, LEAST_UNEXPLAINED * total) + np.finfo(float).tiny
        return pool[_best(prices[pool] / np.sqrt(unexplained), count)]

    def importance(self, refit: Refit) -> Vector:
        weight, A = self._design(refit)
        A = A * weight[:, None]
        gram = plus_diagonal(A.T @ A, RIDGE * len(A))
        return refit.weights**2 / np.linalg.inv(gram).diagonal()[:-1]

    def work(self, size: int) -> float:
        entries = self._problem.Z.size + ENTRIES_PER_COLUMN * self._problem.n_features
        return CALL_WORK + ENTRY_WORK * (BASE_FEATURES + size) * entries

    def _design(self, refit: Refit) -> tuple[Vector, Vector]:
        weight = np.where(refit.margins < 1 + ON_MARGIN, 1.0, FAR_ROW**0.5)
        return weight, np.column_stack(
            [self._problem.columns(refit.features), self._problem.labels]
        )

    @cached_property
    def _neighbours(self) -> tuple[Indices, Vector]:
        """The columns in the order of a random projection, and how far each is from the next."""
        problem = self._problem
        probes = np.random.default_rng(0).normal(size=(problem.n_rows, PROBES))
        probes = (probes - probes.mean(axis=0)) * problem.labels[:, None]
        keys = np.abs(dense(problem.Z.T @ probes))
        order = np.argsort(keys[:, 0], kind="stable")
        return order, np.abs(np.diff(keys[order], axis=0)).max(axis=1)

    @cached_property
    def _usable(self) -> Mask:
        problem = self._problem
        return (self.stand_in == np.arange(problem.n_features)) & (problem.column_norms > 0)

    @cached_property
    def _squares(self) -> Matrix:
        return self._problem.Z * self._problem.Z


def _best(scores: Vector, count: int) -> Indices:
    """Rank the highest positive scores. Near ties go by index, so that units cannot break them."""
    if not scores.size or scores.max() <= 0:
        return np.empty(0, dtype=np.intp)
    scores = np.round(scores / scores.max(), SCORE_DIGITS)
    least = np.partition(scores, -count)[-count] if scores.size > count else 0.0
    chosen = np.flatnonzero((scores >= least) & (scores > 0))
    return chosen[np.argsort(-scores[chosen], kind="stable")[:count]]
