"""Give each entry of x a unit from the problem's own data.

‖x‖₀ does not depend on the units of x, but its approximations do. So `minimize` works on x_j/u_j,
where 1/u_j is the problem's sensitivity to x_j: for least squares, the norm of the centred column.
Restating x_j in another unit changes u_j by the same factor, and leaves x_j/u_j as it was.

The unit comes from the first of these parts in which the entry appears. Bounds play no part, and an
entry that appears in none keeps the user's unit.

1. The data in a loss or a curved constraint, quadratic terms of g, and linear constraints that hold
   data, as Ax = b does.
2. The function h, in the same way as g.
3. Other linear constraints on several entries.
4. Terms that tie the entry to other variables, or put it alone into a curved function.
5. A linear objective.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.linalg import orth

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.general.conic import SHARED, ConicForm, column_counts, compiled, row_counts
from dcsparse.general.dc_program import DCProgram

BALANCING_ROUNDS = 10
COLLINEAR = 1e-10  # with less of its square left beside the intercepts, a column is one of them
DATA_ROWS = 10  # the norm of a column with fewer coefficients says little about its scale
MOST_INTERCEPTS = 10


def entry_units(stated: DCProgram, form: ConicForm) -> Vector:
    """Find the units u, each from the first part of the problem that is sensitive to the entry."""
    known = np.zeros(form.n_entries)
    for found in _of_g_and_h(stated, form):
        # The entries that both parts feel give the rate of exchange between the two.
        both = (known > 0) & (found > 0)
        rate = np.median(known[both] / found[both]) if both.any() else 1.0
        known = np.where(known > 0, known, rate * found)
        if known.all():
            break
    return 1 / np.where(known > 0, known, 1.0)


def in_units(form: ConicForm, units: Vector) -> ConicForm:
    """Restate the problem in x_j/u_j. Kinks follow their entries; rows in x alone get size 1."""
    rates = form.steepest() @ units
    scales = np.where(rates > 0, rates, 1.0)
    form = form.substituted(sparse.diags_array(scales, format="csc"))
    right, left = (
        sparse.csc_array(side * units / scales[:, None]) for side in (form.right, form.left)
    )
    sizes = np.zeros(form.b.size)
    np.maximum.at(sizes, form.A.indices, np.abs(form.A.data))
    sizes[~form.pure_rows() | (sizes == 0)] = 1.0
    form.A.data /= sizes[form.A.indices]
    return replace(form, b=form.b / sizes, right=right, left=left)


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a conic form, by what they say about x.

    Attributes
    ----------
    on_x : The entries' columns, with their kinks added in.
    intercepts : The few shared columns that reach many of the rows with an entry.
    weights : A row counts as much as the helper that takes its residual costs.
    is_fitted : The row is an observation, whose residual goes into a loss or a curved constraint.
    is_linear : The row is a linear constraint on several entries.
    is_link : The row ties one entry to something else. Alone, it would be a bound.
    """

    on_x: sparse.csc_array
    intercepts: Indices
    weights: Vector
    is_fitted: Mask
    is_linear: Mask
    is_link: Mask

    @classmethod
    def of(cls, form: ConicForm) -> "Rows":
        on_x, shared = form.A @ form.steepest(), np.flatnonzero(form.owners == SHARED)
        entries, on_shared = row_counts(on_x), form.A[:, shared]
        is_intercept = _intercepts(on_shared[entries > 0])
        helpers = on_shared[:, ~is_intercept].power(2)
        costs = form.P.diagonal()[shared[~is_intercept]]
        give = helpers @ (1 / np.where(costs > 0, costs, 1.0))
        is_curved = np.arange(form.b.size) >= form.n_linear
        has_residual = is_curved | (give > 0)
        is_joint, has_entry = _in_cones_with(entries > 1, form), entries > 0
        return cls(
            on_x,
            shared[is_intercept],
            weights=1 / np.where(is_curved | (give == 0), 1.0, give),
            is_fitted=has_entry & has_residual & (is_joint | (helpers @ costs > 0)),
            is_linear=is_joint & ~has_residual,
            is_link=~is_joint & (is_curved | (row_counts(on_shared) > 0)),
        )


def _of_g_and_h(stated: DCProgram, form: ConicForm) -> Iterator[Vector]:
    """Let h speak next after the data in g. It is compiled only if some entry needs that."""
    parts = _sensitivities(form)
    yield next(parts)
    if not stated.h.is_affine():
        only_h = replace(stated, g=stated.h, h=cp.Constant(0), constraints=())
        yield from _sensitivities(compiled(only_h))
    yield from parts


def _sensitivities(form: ConicForm) -> Iterator[Vector]:
    """Yield the entries' sensitivities in each part of the problem, the most telling part first."""
    n, b, bends, rows = form.n_entries, form.b, form.P.diagonal(), Rows.of(form)
    fitted, linear, weights = rows.is_fitted, rows.is_linear, rows.weights.copy()
    weights[linear] = _balanced(rows.on_x[linear].power(2))

    def squares(part: Mask) -> Vector:
        return _centred_squares(rows.on_x[part], form.A[:, rows.intercepts][part], weights[part])

    pulls = np.divide(form.q[:n] ** 2, bends[:n], out=np.zeros(n), where=bends[:n] > 0)
    level = weights[fitted] @ b[fitted] ** 2 + pulls.sum() or weights[fitted].sum() or 1.0
    curvature = (squares(fitted) + bends[:n]) / level
    joint = squares(linear) / (weights[linear] @ b[linear] ** 2 or 1.0)
    # Data may sit in the constraints, as in Ax = b, with only a slight ridge on x in g.
    is_data = row_counts(rows.on_x)[linear].sum() >= DATA_ROWS * n and b[linear].any()
    yield np.sqrt(curvature + is_data * joint)
    yield np.sqrt(joint)
    yield np.sqrt(squares(rows.is_link))
    yield np.maximum(np.abs(form.q @ form.right), np.abs(form.q @ form.left))


def _intercepts(columns: sparse.csc_array) -> Mask:
    """Find the few columns that reach many of these rows."""
    counts = column_counts(columns)
    is_wide = counts > max(2, columns.shape[0] / (2 * MOST_INTERCEPTS))
    return is_wide & (is_wide.sum() <= MOST_INTERCEPTS)


def _in_cones_with(rows: Mask, form: ConicForm) -> Mask:
    """Extend a set of rows to the whole of each second-order cone that it meets."""
    cones: Indices = np.repeat(np.arange(len(form.cones.soc)), form.cones.soc)
    within, extended = slice(form.n_linear, form.n_linear + cones.size), rows.copy()
    extended[within] = np.isin(cones, cones[rows[within]])
    return extended


def _balanced(squares: sparse.csc_array) -> Vector:
    """Weigh the rows so that they are of equal size once the columns are."""
    weights = np.ones(squares.shape[0])
    for _ in range(BALANCING_ROUNDS):
        columns = squares.T @ weights
        weights = 1 / (squares @ (1 / np.where(columns > 0, columns, 1.0)))
    return weights


def _centred_squares(A: sparse.csc_array, intercepts: sparse.csc_array, weights: Vector) -> Vector:
    """Give the weighted sum of squares of each column, less what the intercepts can make up for.

    In a regression this centres the column, whose mean would otherwise pass for its spread.
    """
    whole, root = A.power(2).T @ weights, np.sqrt(weights)[:, None]
    if not intercepts.nnz:
        return whole
    basis = orth(root * intercepts.toarray())
    left = whole - ((A.T @ (root * basis)) ** 2).sum(axis=1)
    return np.where(left > COLLINEAR * whole, left, whole)
