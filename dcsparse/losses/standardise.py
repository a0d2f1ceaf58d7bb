"""Bring rows into the standardised form of `training_set.py`, whatever their units."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Mask, Matrix, Vector, dense
from dcsparse.errors import InputError
from dcsparse.losses.training_set import Original, TrainingSet

SPARSE_BELOW = 0.08  # the share of non-zeros below which sparse storage is the faster
CLOSE_KEYS = 1e-6  # rows whose random projections differ by more are not equal
ROUNDING = 4 * np.finfo(float).eps  # a column whose values differ by this share at most is constant
CANCELLED = 1e-6  # a variance below this share of the mean square has lost too many digits
EXTREME = 1e80  # beyond this size, or below its inverse, a column's squares may leave the floats
LEAST_SPREAD = 1e-290  # the weight of a column that varies by less may overflow


def two_classes(
    X: Matrix, y: Vector, sample_weight: Vector | None = None, positive_share: float | None = 0.5
) -> TrainingSet:
    """Make the training set of finite rows X and labels y = ±1, with costs that sum to 2.

    The positive class bears `positive_share` of the costs, or with None its share of the weights.
    Rows share their class's costs by weight.
    """
    X, y, counts = _weighted(X, y, sample_weight)
    if not ((y > 0).any() and (y < 0).any()):
        raise InputError("The training rows hold only one class; a classifier needs two.")
    rows = _training_set(X, y, counts, labels=y)
    if positive_share is None:
        return replace(rows, costs=2 * rows.costs)
    y, counts = rows.labels, rows.counts
    share = np.where(
        y > 0, positive_share / counts[y > 0].sum(), (1 - positive_share) / counts[y < 0].sum()
    )
    return replace(rows, costs=2 * share * counts)


def numeric_target(
    X: Matrix, y: Vector, sample_weight: Vector | None = None
) -> tuple[TrainingSet, Vector, float, float]:
    """Make the training set of finite rows X, with labels of 1 and costs that sum to 1.

    With it come the rows' standardised targets, and the mean and the spread of y.
    """
    X, y, counts = _weighted(X, y, sample_weight)
    try:
        target, centre, spread = standardise(y[:, None], counts / counts.sum(), is_sparse=False)
    except InputError:
        raise InputError("The target varies too little; multiply it by a large number.") from None
    rows = _training_set(X, y, counts, labels=np.ones(y.size))
    return rows, target[rows.original.rows, 0], float(centre[0]), float(spread[0])


def _weighted(X: Matrix, y: Vector, sample_weight: Vector | None) -> tuple[Matrix, Vector, Vector]:
    """Give the rows that have any weight, with their weights."""
    y = np.asarray(y, dtype=float)
    counts = np.ones(y.size) if sample_weight is None else np.asarray(sample_weight, dtype=float)
    X = sparse.csr_array(X, dtype=float) if sparse.issparse(X) else np.asarray(X)
    return (X, y, counts) if counts.all() else (X[counts > 0], y[counts > 0], counts[counts > 0])


def _training_set(X: Matrix, y: Vector, counts: Vector, labels: Vector) -> TrainingSet:
    """Standardise the rows, with their shares of the weights as costs.

    Equal rows are merged and all are sorted, so that neither the order of the rows nor the choice
    between a weight of 2 and a repeated row can sway a solver.
    """
    is_sparse = np.count_nonzero(X.data if sparse.issparse(X) else X) < (
        SPARSE_BELOW * X.shape[0] * X.shape[1]
    )
    A, centre, spread = standardise(X, counts / counts.sum(), is_sparse)
    kept, counts = _distinct_rows(X, A, y, counts)
    original, labels = Original(X, y, kept, np.arange(X.shape[1])), labels[kept]
    if is_sparse:
        Z = sparse.csc_array(sparse.diags_array(labels) @ A[kept])
    else:
        Z = np.take(A.T, kept, axis=1).T
        if labels.min() < 0:
            Z *= labels[:, None]
    return TrainingSet(Z, labels, counts / counts.sum(), counts, centre, spread, original)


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


def standardise(X: Matrix, share: Vector, is_sparse: bool) -> tuple[Matrix, Vector, Vector]:
    """Standardise the columns, and give (X − centre) / spread, the centres and the spreads.

    Row i has the weight `share[i]`. A constant column becomes 0, and has a spread of 1.
    """
    method = _standardise_sparse if is_sparse else _standardise_dense
    with np.errstate(over="ignore", invalid="ignore"):
        A, centre, spread, varies = method(X, share)
    is_usual = varies & (spread > 1 / EXTREME) & (spread < EXTREME)
    units = _safe_units(X, ~is_usual)
    if (units != 1).any():
        A, centre, spread, varies = method(X * (1 / units), share)
        centre, spread = centre * units, np.where(varies, spread * units, 1.0)
    if (tiny := np.flatnonzero(spread < LEAST_SPREAD)).size:
        raise InputError(
            f"Column {tiny[0]} (counted from 0) varies by less than {LEAST_SPREAD:g}, so its "
            "weight would overflow; multiply it by a large number, or leave it out."
        )
    return A, centre, spread


def _safe_units(X: Matrix, doubtful: Mask) -> Vector:
    """Give each doubtful column of extreme size a power of 2 near that size, and the others 1."""
    units = np.ones(X.shape[1])
    if doubtful.any():
        sizes = dense(abs(X[:, np.flatnonzero(doubtful)].astype(float)).max(axis=0)).ravel()
        is_extreme = (sizes > EXTREME) | ((sizes > 0) & (sizes < 1 / EXTREME))
        exponents = np.frexp(sizes)[1].clip(np.finfo(float).minexp, -np.finfo(float).minexp)
        units[doubtful] = np.ldexp(1.0, exponents * is_extreme)
    return units


def _standardise_dense(X: Matrix, share: Vector) -> tuple[Matrix, Vector, Vector, Mask]:
    A = np.array(dense(X), dtype=float, order="F")
    first = A[0].copy()
    A -= first  # exact for a constant column, and it spares the mean a large offset's rounding
    mean = share @ A
    A -= mean
    spread, varies = _spreads(A, np.einsum("i,ij,ij->j", share, A, A), first)
    A *= varies / spread
    return A, first + mean, spread, varies


def _standardise_sparse(X: Matrix, share: Vector) -> tuple[Matrix, Vector, Vector, Mask]:
    """Standardise without losing zeros. Only a column with none can have a large offset to shed."""
    A = sparse.csc_array(X, dtype=float, copy=True)
    A.sum_duplicates()
    A.eliminate_zeros()
    sizes = np.diff(A.indptr)
    centre = np.zeros(A.shape[1])
    full = sizes == A.shape[0]
    centre[full] = A.data[A.indptr[:-1][full]]
    A.data -= np.repeat(centre, sizes)
    squares, means = share @ A.power(2), share @ A
    variance = squares - means**2
    for j in np.flatnonzero(variance < CANCELLED * squares):  # as where one row outweighs the rest
        variance[j] = share @ (dense(A[:, [j]])[:, 0] - means[j]) ** 2
    spread, varies = _spreads(A, variance, centre)
    A.data *= np.repeat(varies / spread, sizes)
    A.eliminate_zeros()
    return A.tocsr(), centre, spread, varies


def _spreads(A: Matrix, variance: Vector, size: Vector) -> tuple[Vector, Mask]:
    """Give the standard deviations, with 1 for a constant column, and which columns vary."""
    spread, rounding = np.sqrt(np.maximum(variance, 0.0)), ROUNDING * np.abs(size)
    varies = spread > rounding
    # A few rows can differ from the rest by far more than the deviation.
    if (narrow := np.flatnonzero((spread > 0) & ~varies)).size:
        varies[narrow] = np.ptp(dense(A[:, narrow]), axis=0) > rounding[narrow]
    return np.where(varies, spread, 1.0), varies
