"""The dual LP over a set of features, in one HiGHS object that keeps its basis.

    max Σ m_i α_i − Σ ω_j (p_j + q_j)
    subject to   y·α = 0,   −v_j ≤ Z_j·α − p_j + q_j ≤ u_j,   0 ≤ α ≤ c,   0 ≤ p, q ≤ κ

The multipliers of the rows are b and the weights, and m_i is the margin that row i needs. The
columns p and q exist only with a dead zone. New costs u and v only move bounds, so the dual
simplex method goes on from the last basis.
"""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Mask, Matrix, Vector
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.problem import HingeProblem

OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,  # the columns are standardised, and `unit` scales α
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
NO_INDICES, NO_VALUES = np.empty(0, dtype=np.int32), np.empty(0)


class DualLP:
    """The dual LP, whose features and costs can change between solves.

    HiGHS sees α / unit, since its tolerances are absolute and α can be as small as 1e-13.
    """

    def __init__(self, problem: HingeProblem, zoned: bool) -> None:
        self._problem, self._zoned = problem, zoned
        self.features: Indices = np.empty(0, dtype=np.intp)
        self._unit = 1.0
        self._highs: Any = highspy.Highs()  # its type stubs lack some methods
        for name, value in OPTIONS.items():
            _check(self._highs.setOptionValue(name, value))
        size = problem.n_rows
        self._alphas = _span(0, size)
        self._add_columns(-np.ones(size), problem.costs)
        _check(self._highs.addRow(0.0, 0.0, size, self._alphas, problem.labels))

    def add(self, features: Indices) -> None:
        """Give these features rows, which bind nothing until the next `solve`."""
        count, first = features.size, self._highs.getNumCol()
        starts, indices, values = _compressed(self._problem.Z[:, features])
        if self._zoned:
            self._add_columns(np.zeros(2 * count), np.zeros(2 * count))
            ends = np.repeat(starts[1:], 2)
            indices = np.insert(indices, ends, _span(first, 2 * count))
            values = np.insert(values, ends, np.tile([-1.0, 1.0], count))
            starts = starts + 2 * _span(0, count + 1)
        free = np.full(count, highspy.kHighsInf)
        _check(self._highs.addRows(count, -free, free, values.size, starts[:-1], indices, values))
        self.features = np.concatenate([self.features, features])

    def drop(self, unwanted: Mask) -> None:
        places = np.flatnonzero(unwanted).astype(np.int32)
        _check(self._highs.deleteRows(places.size, places + 1))
        if self._zoned:
            pairs = (self._problem.n_rows + 2 * places[:, None] + _span(0, 2)).ravel()
            _check(self._highs.deleteCols(pairs.size, pairs))
        self.features = self.features[~unwanted]

    def require(self, margins: Vector) -> None:
        _check(self._highs.changeColsCost(margins.size, self._alphas, -margins))

    def solve(self, surrogate: Polyhedral, unit: float) -> tuple[Vector, float, Vector]:
        """Solve the LP, and give the weights of `features`, b and α."""
        self._set_bounds(surrogate, unit)
        return self._run()

    def solve_symmetric(self, costs: Vector, unit: float) -> tuple[Vector, float, Vector]:
        """Solve for u = v = `costs`, given in the order of `features`. ∞ holds a weight at 0."""
        self._set_unit(unit)
        self._set_rows(costs, costs)
        return self._run()

    def _run(self) -> tuple[Vector, float, Vector]:
        highs, size = self._highs, self._problem.n_rows
        _check(highs.run())
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS stopped with the status {highs.getModelStatus().name}.")
        answer = highs.getSolution()
        duals = np.array(answer.row_dual)
        alpha = (self._unit * np.array(answer.col_value[:size])).clip(0.0, self._problem.costs)
        return -duals[1:], float(duals[0]), alpha

    def _set_unit(self, unit: float) -> None:
        if unit != self._unit:
            self._unit, caps = unit, self._problem.costs / unit
            _check(self._highs.changeColsBounds(caps.size, self._alphas, 0 * caps, caps))

    def _set_rows(self, left: Vector, right: Vector) -> None:
        if count := left.size:
            lower, upper = -left / self._unit, right / self._unit
            _check(self._highs.changeRowsBounds(count, _span(1, count), lower, upper))

    def _set_bounds(self, surrogate: Polyhedral, unit: float) -> None:
        highs, features, size = self._highs, self.features, self._problem.n_rows
        self._set_unit(unit)
        self._set_rows(surrogate.left[features], surrogate.right[features])
        if features.size and (zone := surrogate.zone):
            pairs = _span(size, 2 * features.size)
            caps = np.ravel([zone.right[features], zone.left[features]], order="F") / unit
            _check(highs.changeColsBounds(pairs.size, pairs, np.zeros(pairs.size), caps))
            widths = np.repeat(zone.width[features], 2)
            _check(highs.changeColsCost(pairs.size, pairs, widths))

    def _add_columns(self, costs: Vector, caps: Vector) -> None:
        count = costs.size
        starts = np.zeros(count, dtype=np.int32)
        _check(self._highs.addCols(count, costs, 0 * caps, caps, 0, starts, NO_INDICES, NO_VALUES))


def _compressed(columns: Matrix) -> tuple[np.ndarray, np.ndarray, Vector]:
    """Give where each column starts, and the rows and values of its entries."""
    if sparse.issparse(columns):
        return columns.indptr.astype(np.int32), columns.indices.astype(np.int32), columns.data
    size, count = columns.shape
    return size * _span(0, count + 1), np.tile(_span(0, size), count), columns.ravel(order="F")


def _span(first: int, count: int) -> np.ndarray:
    return np.arange(first, first + count, dtype=np.int32)


def _check(status: highspy.HighsStatus) -> None:
    """Raise an error that HiGHS has only reported by its return value."""
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS rejected a subproblem.")
