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
from dcsparse.losses.standardise import standardise

SPARSE_BELOW = 0.08  # the share of non-zeros below which sparse storage is the faster
COST_TIE = 1e-9  # two classes whose costs differ by less weigh the same
FEW_WEIGHTS = 0.25  # the share of non-zero weights below which their columns are worth gathering
CLOSE_KEYS = 1e-6  # rows whose random projections differ by more are not equal


@dataclass(frozen=True, eq=False)
class Plane:
    """A model sign(a·x − b) in the user's units, with its loss on the user's own values."""

    weights: Vector
    offset: float
    loss: float


@dataclass(frozen=True, eq=False)
class Source:
    """The user's own matrix, not copied, and the rows and columns of it that a problem holds."""

    X: Matrix
    rows: Indices
    features: Indices

    @cached_property
    def by_columns(self) -> Matrix:
        """X in a storage from which columns are quick to take."""
        return sparse.csc_array(self.X) if sparse.issparse(self.X) else self.X


@dataclass(frozen=True, eq=False)
class HingeProblem:
    """A standardised training set.

    Attributes
    ----------
    Z : The standardised columns times the labels, as a column-major array or a CSC array.
    labels, costs : y and c.
    counts : How many of the user's rows each row stands for.
    centre, spread : Each column's shift and its standard deviation.
    source : The values before standardising, which rounds away small differences beside huge ones.
    """

    Z: Matrix
    labels: Vector
    costs: Vector
    counts: Vector
    centre: Vector
    spread: Vector
    source: Source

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
        """Each column's length ‖Z_j‖₂, which is 0 for a constant column."""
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
        """Give these columns of Z as a dense array."""
        return dense(self.Z[:, features])

    def values(self, features: Indices) -> Vector:
        """Give the user's own values of these features, dense, with the rows in the order of Z."""
        source = self.source
        columns = dense(source.by_columns[:, source.features[features]])
        return np.asarray(columns[source.rows], dtype=float)

    def restricted(self, features: Indices) -> "HingeProblem":
        """Give the same rows, with these features alone."""
        centre, spread = self.centre[features], self.spread[features]
        source = replace(self.source, features=self.source.features[features])
        return replace(self, Z=self.Z[:, features], centre=centre, spread=spread, source=source)

    def prices(self, alpha: Vector) -> Vector:
        """Compute how fast each feature would lower the loss: Zᵀα, for the rows' multipliers α."""
        return self._transposed @ alpha

    def margins(self, weights: Vector, offset: float) -> Vector:
        if not self.is_sparse:
            support = np.flatnonzero(weights != 0)
            if support.size < FEW_WEIGHTS * self.n_features:
                return self.Z[:, support] @ weights[support] - offset * self.labels
        return self.Z @ weights - offset * self.labels

    def loss(self, weights: Vector, offset: float) -> float:
        return float(self.costs @ np.maximum(0.0, 1 - self.margins(weights, offset)))

    @cached_property
    def empty_offset(self) -> float:
        """The best b at w = 0. With balanced costs all b in [−1, 1] tie: the larger class wins."""
        lead = self.costs @ self.labels
        if abs(lead) < COST_TIE:
            lead = self.counts @ self.labels
        return -1.0 if lead > 0 else 1.0

    @cached_property
    def empty_loss(self) -> float:
        return self.loss(np.zeros(self.n_features), self.empty_offset)


def hinge_problem(
    X: Matrix, y: Vector, sample_weight: Vector | None = None, positive_share: float = 0.5
) -> HingeProblem:
    """Pose the problem for finite rows X and labels y = ±1.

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
    A, centre, spread = standardise(X, counts / counts.sum(), is_sparse)
    kept, counts = _distinct_rows(X, A, y, counts)
    y = y[kept]
    share = np.where(
        y > 0, positive_share / counts[y > 0].sum(), (1 - positive_share) / counts[y < 0].sum()
    )
    if is_sparse:
        Z = sparse.csc_array(sparse.diags_array(y) @ A[kept])
    else:
        Z = np.take(A.T, kept, axis=1).T
        Z *= y[:, None]
    source = Source(X, kept, np.arange(X.shape[1]))
    return HingeProblem(Z, y, 2 * share * counts, counts, centre, spread, source)


def _distinct_rows(X: Matrix, A: Matrix, y: Vector, counts: Vector) -> tuple[Indices, Vector]:
    """Pick one row for each group of equal rows of X, and the group's total count.

    The rows are sorted by a random projection of A, the standardised X. They are compared in X,
    since rows that differ can become equal in A.
    """
    key = A @ np.random.default_rng(0).uniform(1, 2, A.shape[1])
    order = np.lexsort((key, y))
    close = np.flatnonzero((np.abs(np.diff(key[order])) < CLOSE_KEYS) & (np.diff(y[order]) == 0))
    is_first = np.ones(y.size, dtype=bool)
    if close.size:
        is_first[close + 1] = (X[order[close]] != X[order[close + 1]]).sum(axis=1) > 0
    starts = np.flatnonzero(is_first)
    return order[starts], np.add.reduceat(counts[order], starts)
