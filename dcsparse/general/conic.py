"""Compile the user's problem once, into matrices in which each entry of x has its own column.

To hold an entry at 0 is then to delete its column, together with those of its *kinks*: the helper
variables that stand for piecewise-linear functions of that entry alone, such as |x_j|.
"""

import warnings
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.general.dc_program import DCProgram, flat

SHARED = -1  # the owner of a column that belongs to no one entry
ROUNDING = 1e-12  # the relative difference within which two constants are equal
INFINITE = 1e20  # a bound from which solvers take it for none
LEAST_PIVOT = 1e-10  # of the entry's coefficient: a smaller one is not divided by


@dataclass(frozen=True, eq=False)
class ConicForm:
    """The problem of minimising ½vᵀPv + qᵀv, with b − Av in a product of cones.

    Attributes
    ----------
    cones : cvxpy's sizes of the cones. Equalities come first, then inequalities, then the rest.
    readout, origin : The user's variables, end to end, are readout · v + origin.
    owners : For each column, the entry that it follows, or `SHARED`. The first columns are x's.
    right, left : In column j, how v moves as x_j leaves 0 on that side, with all that it owns.
    """

    P: sparse.csc_array
    q: Vector
    A: sparse.csc_array
    b: Vector
    cones: Any
    readout: sparse.csc_array
    origin: Vector
    owners: Indices
    right: sparse.csc_array
    left: sparse.csc_array

    @property
    def n_entries(self) -> int:
        return int(self.right.shape[1])

    @property
    def n_linear(self) -> int:
        """The number of equalities and inequalities."""
        return int(self.cones.zero + self.cones.nonneg)

    def steepest(self) -> sparse.csc_array:
        """Give, in column j, the rate at which each column follows x_j on its steeper side."""
        return abs(self.right).maximum(abs(self.left))

    def pure_rows(self) -> Mask:
        """Find the linear rows that hold no shared column."""
        is_linear = np.arange(self.b.size) < self.n_linear
        return is_linear & (row_counts(self.A[:, self.owners == SHARED]) == 0)

    def shifted(self, start: Vector) -> "ConicForm":
        """Measure v from this point."""
        b = self.b - self.A @ start
        b[np.abs(b) < ROUNDING * np.abs(self.b)] = 0.0
        origin = self.origin + self.readout @ start
        return replace(self, q=self.q + self.P @ start, b=b, origin=origin)

    def substituted(self, T: sparse.csc_array) -> "ConicForm":
        """Restate the matrices in w, where v = Tw."""
        P = sparse.csc_array(T.T @ self.P @ T)
        return replace(self, P=P, q=T.T @ self.q, A=self.A @ T, readout=self.readout @ T)


def compiled(stated: DCProgram) -> ConicForm:
    """Compile min g over K, with h too if that is affine."""
    form = _from_cvxpy(stated)
    others = np.arange(form.n_entries, form.origin.size)
    markers = form.A[:, others].tocoo()
    form = _eliminated(form, markers.row, others[markers.col])
    while (ties := _tied_to_one_entry(form))[0].size:
        form = _eliminated(form, *ties)
    in_h = {id(variable) for variable in stated.h.variables()}
    is_tilted = np.concatenate([np.full(one.size, id(one) in in_h) for one in stated.variables])
    is_free = column_counts(form.readout[is_tilted]) == 0
    return _with_kinks(form, is_free & (np.arange(form.q.size) >= form.n_entries))


def row_counts(matrix: sparse.sparray) -> Indices:
    """Count the non-zeros in each row."""
    return np.bincount(matrix.tocsc().indices, minlength=matrix.shape[0])


def column_counts(matrix: sparse.sparray) -> Indices:
    return np.diff(matrix.tocsc().indptr)


def _from_cvxpy(stated: DCProgram) -> ConicForm:
    """Compile, with a marker in the first columns that equals all the user's variables.

    cvxpy gives a variable with attributes other columns than it appears to have, or fewer.
    """
    stacked = cp.hstack([flat(variable) for variable in stated.variables])
    marker = cp.Variable(stacked.size)
    cost = stated.g - stated.h if stated.h.is_affine() else stated.g
    problem = cp.Problem(cp.Minimize(cost), [*stated.constraints, marker == stacked])
    with warnings.catch_warnings(action="ignore"):  # they are about cvxpy's ways of compiling
        data = problem.get_problem_data("CLARABEL", ignore_dpp=True, solver_opts={})[0]
    width, first = data["c"].size, data["param_prob"].var_id_to_col[marker.id]
    marked = np.arange(first, first + marker.size)
    order = np.concatenate([marked, np.delete(np.arange(width), marked)])
    P = sparse.csc_array(data.get("P", (width, width)), dtype=float)[:, order][order]
    A, b = sparse.csc_array(data["A"])[:, order], data["b"]
    for matrix in (P, A):
        matrix.eliminate_zeros()
    entries = sparse.eye_array(width, stated.variables[0].size, format="csc")
    form = ConicForm(
        P=(P + P.T) / 2,
        q=data["c"][order],
        A=A,
        b=b,
        cones=data["dims"],
        readout=sparse.eye_array(marker.size, width, format="csc"),
        origin=np.zeros(marker.size),
        owners=np.empty(0, dtype=np.intp),
        right=entries,
        left=-entries,
    )
    is_void = b[form.cones.zero : form.n_linear] >= INFINITE
    return _without_rows(form, form.cones.zero + np.flatnonzero(is_void))


def _without_rows(form: ConicForm, rows: Indices) -> ConicForm:
    """Delete these linear rows."""
    cones, equalities = copy(form.cones), int(np.count_nonzero(rows < form.cones.zero))
    cones.zero, cones.nonneg = cones.zero - equalities, cones.nonneg - rows.size + equalities
    kept = np.delete(np.arange(form.b.size), rows)
    return replace(form, A=form.A[kept], b=form.b[kept], cones=cones)


def _tied_to_one_entry(form: ConicForm) -> tuple[Indices, Indices]:
    """Find equalities between one entry and one other column, and those columns, each once."""
    n, equalities = form.n_entries, form.A[: form.cones.zero]
    rows = np.flatnonzero((row_counts(equalities[:, :n]) == 1) & (row_counts(equalities) == 2))
    sizes, partners = abs(equalities[rows]).sum(axis=1), equalities[:, n:][rows]
    is_sound = abs(partners).sum(axis=1) >= LEAST_PIVOT * sizes
    rows, partners = rows[is_sound], partners[is_sound].tocoo()
    columns, first = np.unique(partners.col, return_index=True)
    return rows[partners.row[first]], n + columns


def _eliminated(form: ConicForm, rows: Indices, columns: Indices) -> ConicForm:
    """Solve each of these equalities for its column, which is in none of the others."""
    width, defining = form.q.size, form.A[rows]
    kept, pivots = np.delete(np.arange(width), columns), defining[:, columns].diagonal()
    identity = sparse.eye_array(width, format="csc")
    solved = identity[:, columns] @ sparse.diags_array(1 / pivots, shape=(rows.size, rows.size))
    T = sparse.csc_array(identity[:, kept] - solved @ defining[:, kept])
    rest = _without_rows(form, rows).shifted(solved @ form.b[rows])
    form = rest.substituted(T)
    # What rounding leaves of a redundant row would pass for a constraint.
    noise = ROUNDING * abs(rest.A[:, columns]) @ abs(T[columns])
    return replace(form, A=sparse.csc_array(form.A.multiply(abs(form.A) > noise)))


def _with_kinks(form: ConicForm, is_candidate: Mask) -> ConicForm:
    """Find the kinks among the candidate columns, and measure each from its value at x_j = 0.

    Nothing gains from a larger kink, and only rows in it and its entry hold it up. So it equals
    the highest of those floors.
    """
    n, width = form.n_entries, form.q.size
    inequalities = slice(form.cones.zero, form.n_linear)
    G, limits = form.A[inequalities], form.b[inequalities]
    is_kink = is_candidate & (form.q >= 0) & (column_counts(form.P) == 0)
    is_kink &= column_counts(G) == column_counts(form.A)

    helpers, on_x = G[:, n:].tocoo(), G[:, :n]
    is_floor = helpers.data < 0
    rows, columns, pivots = helpers.row[is_floor], n + helpers.col[is_floor], helpers.data[is_floor]
    counts = row_counts(on_x)[rows]
    is_kink[columns[(counts > 1) | (row_counts(helpers)[rows] > 1)]] = False
    entries = ((on_x != 0) @ np.arange(n))[rows]
    owners = np.full(width, SHARED)
    owners[columns[counts == 1]] = entries[counts == 1]
    is_kink[columns[(counts == 1) & (owners[columns] != entries)]] = False
    is_kink &= owners != SHARED
    owners[~is_kink], owners[:n] = SHARED, np.arange(n)

    heights, slopes = limits[rows] / pivots, -on_x.sum(axis=1)[rows] / pivots
    floors = _highest(heights, columns, width)
    is_tight = np.isclose(heights, floors[columns], rtol=ROUNDING, atol=0)
    owned, sides = np.flatnonzero(owners != SHARED), []
    for sign in (1, -1):
        rates = _highest(sign * slopes[is_tight], columns[is_tight], width)
        rates[:n] = sign
        sides.append(sparse.csc_array((rates[owned], (owned, owners[owned])), shape=(width, n)))
    form = form.shifted(np.where(is_kink, floors, 0.0))
    return replace(form, owners=owners, right=sides[0], left=sides[1])


def _highest(values: Vector, groups: Indices, count: int) -> Vector:
    highest = np.full(count, -np.inf)
    np.maximum.at(highest, groups, values)
    return highest
