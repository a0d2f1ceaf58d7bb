"""The LP on a working set of features and rows, as a dense tableau.

Features outside the set rest where they are, and rows outside it are ignored.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from dcsparse.arrays import Indices, Vector
from dcsparse.dca.loop import check_deadline
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.lp import pivots, scans
from dcsparse.losses.hinge.lp.basis import Basis, DenseLP, Vertex
from dcsparse.losses.hinge.lp.pivots import Variables

BATCH = 32  # pivots that are applied together
LARGE_BASIS = 150  # from here on, copying a tableau's entries costs less than computing them
MOST_AGE = 3000  # pivots after which entries are computed afresh, which clears their rounding


@dataclass(frozen=True, eq=False)
class WorkingSet:
    """The features and rows of a tableau besides those of its basis."""

    features: Indices
    rows: Indices


class Tableau:
    """A table of how the basic variables move with the others, which the pivots update.

    Its variables are the basic weights, b, the further weights, and then the rows' margins.
    """

    _age: int  # the pivots since the entries were computed afresh

    def __init__(
        self, lp: DenseLP, vertex: Vertex, members: WorkingSet, old: "Tableau | None" = None
    ) -> None:
        """Build the tableau. An `old` one that ended on this basis lends the shared entries."""
        basis, self._n = vertex.basis, lp.problem.n_features
        self._resting = basis.resting
        # Each variable's name: j for feature j, n for b, and n + 1 + i for row i.
        rows = np.concatenate([basis.rows, members.rows])
        self._names = np.concatenate(
            [basis.features, [self._n], members.features, self._n + 1 + rows]
        )
        self._x = _variables(lp, vertex, members.features, rows)
        if old and old._age < MOST_AGE and basis.rows.size >= LARGE_BASIS and old._ends_on(basis):
            self._entries, self._age = self._inherited(lp, basis, members, old), old._age
        else:
            self._entries, self._age = _fresh_entries(lp, vertex, members), 0

    def optimise(self, most_pivots: float, deadline: float) -> int:
        """Pivot toward the working set's optimum. Return the number of pivots."""
        T, made = self._entries, 0
        U, V = np.empty((BATCH, T.shape[0])), np.empty((BATCH, T.shape[1]))
        while True:
            status, count = pivots.pivot_batch(T, U, V, self._x)
            if status == pivots.UNBOUNDED:
                raise SolverError("Rounding made an LP look unbounded.")
            made += max(count, status == pivots.BATCH_DONE)
            if count:
                blas.dgemm(-1.0, V[:count].T, U[:count].T, 1.0, T.T, trans_b=1, overwrite_c=1)
            if status == pivots.OPTIMAL or made >= most_pivots:
                self._age += made
                return made
            check_deadline(deadline)

    def basis(self) -> Basis:
        """Read off the basis that the pivots have reached."""
        x, n = self._x, self._n
        basic, nonbasic = np.sort(self._names[x.basic]), self._names[x.nonbasic]
        features, at_rest = basic[basic < n], nonbasic < n
        resting = self._resting.copy()
        resting[features], resting[nonbasic[at_rest]] = 0.0, x.values[x.nonbasic[at_rest]]
        return Basis(features, np.sort(nonbasic[~at_rest]) - (n + 1), resting)

    def _ends_on(self, basis: Basis) -> bool:
        own = self.basis()
        return np.array_equal(own.features, basis.features) and np.array_equal(own.rows, basis.rows)

    def _inherited(self, lp: DenseLP, basis: Basis, members: WorkingSet, old: "Tableau") -> Vector:
        """Copy the old entries, and compute those of the new features and rows from them."""
        places = np.full(self._n + 1 + lp.problem.n_rows, -1)
        for variables in (old._x.basic, old._x.nonbasic):
            places[old._names[variables]] = np.arange(variables.size)
        rows, columns = places[self._names[self._x.basic]], places[self._names[self._x.nonbasic]]
        entries, size = np.empty((rows.size, columns.size)), basis.rows.size
        scans.block(old._entries, rows.clip(0), columns.clip(0), entries)
        count, upper, lower = members.features.size, entries[:size], entries[size:]
        new_rows, new_columns = np.flatnonzero(rows[size:] < 0), np.flatnonzero(columns < 0)
        features = members.features[new_columns]
        # A new column is the old columns of the tight rows, which must stay put, in combination.
        pushed = entries[:, count:] @ -lp.design(features, basis.rows)[:, :-1]
        pushed[size:] += lp.design(features, members.rows)[:, :-1]
        entries[:, new_columns] = pushed
        lower[new_rows] = _margin_rows(lp, basis, members.features, members.rows[new_rows], upper)
        return entries


def _fresh_entries(lp: DenseLP, vertex: Vertex, members: WorkingSet) -> Vector:
    """Express the basic weights, b and the further margins in the further weights and the basis's
    margins. The first block is B⁻¹[−Z, I], and the second follows from it."""
    basis, features = vertex.basis, members.features
    size, count = basis.rows.size, features.size
    entries = np.empty((size + members.rows.size, count + size))
    inverse = lapack.dgetri(*vertex.factor, lwork=64 * size)[0]
    np.matmul(inverse, -lp.design(features, basis.rows)[:, :-1], out=entries[:size, :count])
    entries[:size, count:] = inverse
    entries[size:] = _margin_rows(lp, basis, features, members.rows, entries[:size])
    return entries


def _margin_rows(
    lp: DenseLP, basis: Basis, features: Indices, rows: Indices, weight_rows: Vector
) -> Vector:
    """Compute the tableau's rows for these margins from its rows for the basic weights and b."""
    entries = lp.design(basis.features, rows) @ weight_rows
    entries[:, : features.size] += lp.design(features, rows)[:, :-1]
    return entries


def _variables(lp: DenseLP, vertex: Vertex, features: Indices, rows: Indices) -> Variables:
    basis = vertex.basis
    size = basis.rows.size
    weights = size + features.size
    kinks = np.full((weights + rows.size, 3), np.inf)
    slopes = np.zeros((len(kinks), 4))
    kinks[:, 0] = -np.inf
    scans.pieces(lp.terms, basis.features, kinks, slopes)
    scans.pieces(lp.terms, features, kinks[size:], slopes[size:])
    kinks[weights:, 1], slopes[weights:, :2] = lp.needed[rows], -lp.costs[rows, None]
    resting = basis.resting[features]
    values = np.concatenate([vertex.free, resting, vertex.margins[rows]])
    values[weights : weights + size] = lp.needed[basis.rows]
    places = np.ones(len(kinks), dtype=np.intp)
    places[: size - 1] = vertex.pieces
    places[size:weights] += np.sign(resting - kinks[size:weights, 1]).astype(np.intp)
    places[weights + size :] += ~vertex.is_short[rows[size:]]
    numbers = np.arange(len(kinks))
    basic = np.concatenate([numbers[:size], numbers[weights + size :]])
    nonbasic = numbers[size : weights + size]
    return Variables(kinks, slopes, values, places, numbers < weights, basic, nonbasic)
