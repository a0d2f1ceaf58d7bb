"""A training set, in the one standardised form that every solver works on.

Column j becomes (a_j − centre_j) / spread_j and row i is multiplied by its label y_i = ±1, which
gives the matrix Z. With w_j = spread_j · x_j the change is exact, and the hinge loss is

    L(w, b) = Σ c_i max(0, 1 − Z_i·w + y_i b).

The costs c sum to 2. When the classes are balanced they are the paper's 1/N_A and 1/N_B, and its
f is (1 − λ)L.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix, Vector, dense
from dcsparse.errors import InputError

SPARSE_BELOW = 0.08  # the share of non-zeros below which sparse storage is the faster


@dataclass(frozen=True, eq=False)
class HingeProblem:
    """Z is a column-major array or a CSC array; `counts` says how many rows each row stands for."""

    Z: Matrix
    labels: Vector
    costs: Vector
    counts: Vector
    centre: Vector
    spread: Vector

    @property
    def n_rows(self) -> int:
        return int(self.Z.shape[0])

    @property
    def n_features(self) -> int:
        return int(self.Z.shape[1])

    @cached_property
    def is_sparse(self) -> bool:
        return bool(sparse.issparse(self.Z))

    @cached_property
    def column_norms(self) -> Vector:
        """‖Z_j‖₂, which is 0 for a constant column."""
        if self.is_sparse:
            return np.sqrt(self.Z.power(2).sum(axis=0))
        return np.sqrt(np.einsum("ij,ij->j", self.Z, self.Z))

    @cached_property
    def _transposed(self) -> Matrix:
        return self.Z.T

    @cached_property
    def by_rows(self) -> Matrix:
        """Z in the storage from which rows are quickest to take."""
        return self.Z.tocsr() if self.is_sparse else np.ascontiguousarray(self.Z)

    def columns(self, features: Indices) -> Vector:
        """Z[:, features], dense."""
        return dense(self.Z[:, features])

    def restricted(self, features: Indices) -> "HingeProblem":
        """The same rows, with these features alone."""
        centre, spread = self.centre[features], self.spread[features]
        return replace(self, Z=self.Z[:, features], centre=centre, spread=spread)

    def prices(self, alpha: Vector) -> Vector:
        """Zᵀα: how fast each feature would lower the loss, given the rows' multipliers α."""
        return self._transposed @ alpha

    def margins(self, weights: Vector, offset: float) -> Vector:
        if not self.is_sparse:
            support = np.flatnonzero(weights != 0)
            if 4 * support.size < self.n_features:
                return self.Z[:, support] @ weights[support] - offset * self.labels
        return self.Z @ weights - offset * self.labels

    def loss(self, weights: Vector, offset: float) -> float:
        return float(self.costs @ np.maximum(0.0, 1 - self.margins(weights, offset)))

    @cached_property
    def empty_offset(self) -> float:
        """The best b at w = 0. With balanced costs all b in [−1, 1] tie: the larger class wins."""
        lead = self.costs @ self.labels
        if abs(lead) < 1e-9:
            lead = self.counts @ self.labels
        return -1.0 if lead > 0 else 1.0

    @cached_property
    def empty_loss(self) -> float:
        return self.loss(np.zeros(self.n_features), self.empty_offset)


def hinge_problem(
    X: Matrix, y: Vector, sample_weight: Vector | None = None, positive_share: float = 0.5
) -> HingeProblem:
    """The problem for finite rows X and labels y = ±1.

    The positive class bears `positive_share` of the costs, and rows share their class's costs by
    weight. Equal rows are merged and all are sorted, so that neither the order of the rows nor
    the choice between a weight of 2 and a repeated row can sway a solver.
    """
    y = np.asarray(y, dtype=float)
    counts = np.ones(y.size) if sample_weight is None else np.asarray(sample_weight, dtype=float)
    X = sparse.csr_array(X, dtype=float) if sparse.issparse(X) else np.asarray(X)
    if not counts.all():
        X, y, counts = X[counts > 0], y[counts > 0], counts[counts > 0]
    if not ((y > 0).any() and (y < 0).any()):
        raise InputError("The training rows hold only one class; a classifier needs two.")
    is_sparse = np.count_nonzero(X.data if sparse.issparse(X) else X) < (
        SPARSE_BELOW * X.shape[0] * X.shape[1]
    )
    standardise = _standardise_sparse if is_sparse else _standardise_dense
    A, centre, spread = standardise(X, counts / counts.sum())
    kept, counts = _distinct_rows(A, y, counts)
    y = y[kept]
    share = np.where(
        y > 0, positive_share / counts[y > 0].sum(), (1 - positive_share) / counts[y < 0].sum()
    )
    if is_sparse:
        Z = sparse.csc_array(sparse.diags_array(y) @ A[kept])
    else:
        Z = np.take(A.T, kept, axis=1).T
        Z *= y[:, None]
    return HingeProblem(Z, y, 2 * share * counts, counts, centre, spread)


def _standardise_dense(X: Matrix, share: Vector) -> tuple[Matrix, Vector, Vector]:
    A = np.array(dense(X), dtype=float, order="F")
    first = A[0].copy()
    A -= first  # exact for a constant column, and it spares the mean a large offset's rounding
    mean = share @ A
    A -= mean
    spread, varies = _spreads(np.einsum("i,ij,ij->j", share, A, A), first)
    A *= varies / spread
    return A, first + mean, spread


def _standardise_sparse(X: Matrix, share: Vector) -> tuple[Matrix, Vector, Vector]:
    """Only a column without zeros is shifted: no other can have a large offset."""
    A = sparse.csc_array(X, dtype=float, copy=True)
    A.sum_duplicates()
    A.eliminate_zeros()
    sizes = np.diff(A.indptr)
    centre = np.zeros(A.shape[1])
    full = sizes == A.shape[0]
    centre[full] = A.data[A.indptr[:-1][full]]
    A.data -= np.repeat(centre, sizes)
    spread, varies = _spreads(share @ A.power(2) - (share @ A) ** 2, centre)
    A.data *= np.repeat(varies / spread, sizes)
    A.eliminate_zeros()
    return A.tocsr(), centre, spread


def _spreads(variance: Vector, size: Vector) -> tuple[Vector, np.ndarray]:
    """Standard deviations, with 1 for a column that varies by rounding at most."""
    spread = np.sqrt(np.maximum(variance, 0.0))
    varies = spread > 4 * np.finfo(float).eps * np.abs(size)
    return np.where(varies, spread, 1.0), varies


def _distinct_rows(A: Matrix, y: Vector, counts: Vector) -> tuple[Indices, Vector]:
    """One row for each group of equal rows, sorted by a random projection, and its total count."""
    key = A @ np.random.default_rng(0).uniform(1, 2, A.shape[1])
    order = np.lexsort((key, y))
    close = np.flatnonzero((np.abs(np.diff(key[order])) < 1e-6) & (np.diff(y[order]) == 0))
    is_first = np.ones(y.size, dtype=bool)
    if close.size:
        is_first[close + 1] = (A[order[close]] != A[order[close + 1]]).sum(axis=1) > 0
    starts = np.flatnonzero(is_first)
    return order[starts], np.add.reduceat(counts[order], starts)
