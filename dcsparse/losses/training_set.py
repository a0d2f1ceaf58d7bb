"""A training set, in the one standardised form that every loss and solver works on.

Column j becomes (a_j − centre_j) / spread_j and row i is multiplied by its label y_i = ±1, which
gives the matrix Z. With w_j = spread_j · x_j the change is exact, and row i has the margin

    Z_i·w − y_i b.

In a regression every label is 1, so that a margin is a prediction.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector, dense, is_sparse

FEW_WEIGHTS = 0.25  # the share of non-zero weights below which their columns are worth gathering


@dataclass(frozen=True, eq=False)
class Original:
    """The user's own rows, not copied, and the rows and columns of them that a set holds."""

    X: Matrix
    y: Vector
    rows: Indices
    features: Indices

    @cached_property
    def by_columns(self) -> Matrix:
        """X in a storage from which columns are quick to take."""
        return self.X.tocsc() if is_sparse(self.X) else self.X


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Standardised rows, of which equal ones are merged.

    Attributes
    ----------
    Z : The standardised columns times the labels, as a column-major array or a CSC array.
    labels, costs : y, and each row's weight c_i in the loss.
    counts : How many of the user's rows each row stands for.
    centre, spread : Each column's shift and its standard deviation.
    original : The values before standardising, which rounds away small gaps beside huge ones.
    """

    Z: Matrix
    labels: Vector
    costs: Vector
    counts: Vector
    centre: Vector
    spread: Vector
    original: Original

    @property
    def n_rows(self) -> int:
        return int(self.Z.shape[0])

    @property
    def n_features(self) -> int:
        return int(self.Z.shape[1])

    @property
    def total_count(self) -> float:
        """The number of the user's rows. Small weights are raised to a mean of 1."""
        return max(float(self.counts.sum()), self.n_rows)

    @cached_property
    def is_sparse(self) -> bool:
        return is_sparse(self.Z)

    @cached_property
    def column_norms(self) -> Vector:
        """Each column's length ‖Z_j‖₂, which is 0 for a constant column."""
        if self.is_sparse:
            return np.sqrt(self.Z.power(2).sum(axis=0))
        return np.sqrt(np.einsum("ij,ij->j", self.Z, self.Z))

    @cached_property
    def column_means(self) -> Vector:
        """Each standardised column's mean. It is far from 0 only in sparse storage."""
        return self.prices(self.labels * self.counts) / self.counts.sum()

    @cached_property
    def _transposed(self) -> Matrix:
        return self.Z.T

    @cached_property
    def by_rows(self) -> Matrix:
        """Z in the storage from which rows are quickest to take."""
        return self.Z.tocsr() if self.is_sparse else np.ascontiguousarray(self.Z)

    @cached_property
    def standardised_rows(self) -> Matrix:
        """The user's rows in their own order, standardised. Sparse ones are not centred."""
        X = self.original.X
        if is_sparse(X):
            return X.multiply(1 / self.spread).tocsr()
        return (X - self.centre) / self.spread - self.column_means

    def columns(self, features: Indices) -> Vector:
        """Give these columns of Z as a dense array."""
        return dense(self.Z[:, features])

    def values(self, features: Indices) -> Vector:
        """Give the user's own values of these features, dense, with the rows in the order of Z."""
        original = self.original
        columns = dense(original.by_columns[:, original.features[features]])
        return np.asarray(columns[original.rows], dtype=float)

    def restricted(self, features: Indices) -> Self:
        """Give the same rows, with these features alone."""
        centre, spread = self.centre[features], self.spread[features]
        original = replace(self.original, features=self.original.features[features])
        return replace(self, Z=self.Z[:, features], centre=centre, spread=spread, original=original)

    def prices(self, alpha: Vector) -> Vector:
        """Compute how fast each feature would lower the loss: Zᵀα, for the rows' multipliers α."""
        return self._transposed @ alpha

    def margins(self, weights: Vector, offset: float) -> Vector:
        if not self.is_sparse:
            support = np.flatnonzero(weights != 0)
            if support.size < FEW_WEIGHTS * self.n_features:
                return self.Z[:, support] @ weights[support] - offset * self.labels
        return self.Z @ weights - offset * self.labels
