"""A lower bound on L(S), from a dual point that is checked against the user's own values.

If 0 ≤ α ≤ c, Σα_i y_i = 0 and Σα_i y_i a_ij = 0 for each j in S, then no model on S has a loss
below Σα_i. A solver's α meets the equations only nearly, and a tiny residual times a huge weight
can be the whole loss. So α is first mended. With M_ij = α_i y_i a_ij, and a column α_i y_i for b,
the equations say that the vector of ones is orthogonal to M's columns. Projecting it off them gives
factors near 1 that make the equations hold. The step is the same in any units and for rows of any
size, and its rounding error, which grows with M's condition number, is taken off the bound.
"""

import numpy as np
from scipy.linalg import lapack

from dcsparse.arrays import Indices, Mask, Vector

EPSILON = float(np.finfo(float).eps)
ROUNDS = 4  # of projecting, and then giving up the rows whose factors vanished
LEAST_FACTOR = 1e-3  # a row whose α must shrink further loses it altogether
MOST_ERROR = 0.25  # in a factor; an estimate beyond this cannot be trusted
SINGULAR = 1e-11  # a unit column that is this near the span of the others may be dependent
SAME_DIGITS = 5e-15  # it is, if it agrees with them to the fifteen digits that files often keep


def proven_loss(values: Vector, labels: Vector, costs: Vector, alpha: Vector) -> float:
    """Prove a lower bound on the loss of every model on the columns `values`. It is 0 at worst."""
    rows = np.flatnonzero(alpha > 0)
    for _ in range(ROUNDS):
        if not rows.size:
            break
        factors, error = _mending_factors(values[rows], labels[rows] * alpha[rows])
        if not error < MOST_ERROR:
            break
        stays = factors >= LEAST_FACTOR + error
        if stays.all():
            overshoot = (alpha[rows] * (factors + error) / costs[rows]).max()
            return float(alpha[rows] @ (factors - error) / max(overshoot, 1.0))
        rows = rows[stays]
    return 0.0


def independent_columns(values: Vector) -> Mask:
    """Pick columns from which all the others follow linearly, up to rounding."""
    is_kept = (values != values[0]).any(axis=0)
    varying = _rescaled(values[:, is_kept])
    packed, order, _, _, _ = lapack.dgeqp3(_unit_columns(varying, np.ones(len(values))))
    rank = np.count_nonzero(np.abs(packed.diagonal()) > SINGULAR)
    if rank < order.size and _are_dependent(varying, order[:rank] - 1):
        is_kept[np.flatnonzero(is_kept)[order[rank:] - 1]] = False
    return is_kept


def _follow_from(columns: Vector, others: Vector) -> bool:
    """Tell whether each of `columns` is linear in `others`, in every row, up to rounding.

    Rounding alone can tell such a column from that function, and a proof ignores models that
    live on rounding. But a column's ordinary values are faint beside a huge fill, and they must
    not pass for the rounding of another column that cancels the fill.
    """
    both = np.column_stack([others, columns])
    both = both / _sizes(both)
    is_faint = (both != 0) & (np.abs(both) < SINGULAR)
    centre, count = np.median(both, axis=0) * ~is_faint.any(axis=0), others.shape[1]
    basis, targets = np.hsplit(both - centre, [count])
    slopes, residuals = _regression(basis, targets)
    shares = np.vstack([np.abs(slopes[:-1]), np.eye(targets.shape[1])])
    sizes = (np.abs(both) + np.abs(centre)) @ shares + np.abs(slopes[-1])
    rows, owners = np.nonzero(is_faint)
    faint_terms = np.abs(both[rows, owners, None]) * shares[owners]
    is_swallowed = (faint_terms > 0) & (faint_terms < SINGULAR * sizes[rows])
    return not is_swallowed.any() and bool((residuals <= SAME_DIGITS / 2 * sizes).all())


def _regression(basis: Vector, targets: Vector) -> tuple[Vector, Vector]:
    """Fit each target by least squares. Give the slopes, the intercept last, and |residuals|.

    A slope that is mere rounding becomes 0.
    """
    scales = np.append(_sizes(basis), 1.0)
    basis = np.column_stack([basis, np.ones(len(basis))]) / scales
    inverse = np.linalg.pinv(basis)
    slopes = inverse @ targets
    slopes += inverse @ (targets - basis @ slopes)
    slopes[np.abs(slopes) < SINGULAR * _sizes(targets)] = 0.0
    return slopes / scales[:, None], np.abs(targets - basis @ slopes)


def _mending_factors(values: Vector, signed: Vector) -> tuple[Vector, float]:
    """Find the factors that mend α, and estimate their error. `signed` holds each y_i α_i."""
    values = _rescaled(values[:, (values != values[0]).any(axis=0)])
    packed, order, reflectors, _, _ = lapack.dgeqp3(_unit_columns(values, signed))
    rank = np.count_nonzero(np.abs(packed.diagonal()) > SINGULAR)
    if rank < min(packed.shape) and not _are_dependent(values, order[:rank] - 1):
        rank = order.size
    if rank >= signed.size:
        return np.zeros(signed.size), 0.0
    inverse, is_singular = lapack.dtrtri(packed[:rank, :rank])
    if is_singular:
        return np.zeros(signed.size), np.inf
    Q = lapack.dorgqr(packed[:, :rank], reflectors[:rank])[0]
    error = EPSILON * np.sqrt(signed.size * rank) * lapack.dlantr("F", inverse)
    return 1 - Q @ Q.sum(axis=0), float(error)


def _unit_columns(values: Vector, signed: Vector) -> Vector:
    """Build M from centred features, with b's column last and each column of length 1."""
    weights = np.abs(signed) / np.abs(signed).sum()
    M = np.column_stack([values - weights @ values, np.ones(signed.size)]) * signed[:, None]
    M /= _sizes(M)
    return M / np.maximum(np.sqrt(np.einsum("ij,ij->j", M, M)), 1.0)


def _rescaled(values: Vector) -> Vector:
    """Divide the columns by powers of 2, which is exact, so that no sum of them overflows."""
    return values / np.ldexp(0.5, np.frexp(_sizes(values))[1])


def _are_dependent(values: Vector, independent: Indices) -> bool:
    """Tell whether the other columns follow from the `independent` ones, which must include b's."""
    is_kept = np.isin(np.arange(values.shape[1] + 1), independent)
    return bool(is_kept[-1]) and _follow_from(values[:, ~is_kept[:-1]], values[:, is_kept[:-1]])


def _sizes(columns: Vector) -> Vector:
    """Give each column's largest magnitude, or 1 where that is 0."""
    sizes = np.abs(columns).max(axis=0)
    return np.where(sizes > 0, sizes, 1.0)
