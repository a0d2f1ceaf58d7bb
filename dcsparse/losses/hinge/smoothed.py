"""The hinge's `SmoothFit`: a classifier on a few features, under a smoothed hinge with a ridge.

With u = 1 − margin, the loss h(u) is 0 below 0, u²/4 up to 2, and u − 1 beyond. The objective is

    Σ c_i h(1 − A_i·v) + α Σ v_j² / 2.

A's first column holds the labels, so v₀ = −b, which has no ridge. Its others are columns of Z.
The costs c sum to the number of rows, so that the ridge α fades as the rows grow.
"""

from typing import Self

import numpy as np
from scipy.linalg.lapack import dposv

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.errors import SolverError
from dcsparse.losses.linalg import plus_diagonal
from dcsparse.losses.training_set import TrainingSet

RIDGE = 10.0
WIDTH = 2.0  # of the hinge's quadratic part
LEAST_CURVATURE = 1e-6  # of a row, so that the intercept's Newton step always exists
TOLERANCE = 1e-4  # on Newton's decrement, relative to the objective
MOST_NEWTON_STEPS = 50
STEP_LENGTHS = tuple(0.4**turn for turn in range(20))


class SmoothHingeFit:
    """The minimiser `point` of the objective, with the derivatives there."""

    def __init__(self, rows: TrainingSet, costs: Vector, columns: Matrix, point: Vector) -> None:
        """Run Newton's method on Aᵀ = `columns`, with steps shortened until the objective falls."""
        ridge = np.full(len(columns), RIDGE)
        ridge[0] = 0.0
        slack = 1 - point @ columns
        loss, slope = _hinge(slack, costs)
        objective = loss + (ridge * point) @ point / 2
        for _ in range(MOST_NEWTON_STEPS):
            pull, curvature = costs * slope, costs * _bend(slope)
            hessian = plus_diagonal((columns * curvature) @ columns.T, ridge)
            descent = columns @ pull - ridge * point
            step = _solve(hessian, descent)
            if descent @ step <= TOLERANCE * objective:
                break
            for length in STEP_LENGTHS:
                trial = point + length * step
                slack = 1 - trial @ columns
                loss, slope = _hinge(slack, costs)
                if (value := loss + (ridge * trial) @ trial / 2) < objective:
                    break
            point, objective = trial, value
        self._rows, self._costs, self._columns, self._ridge = rows, costs, columns, ridge
        self.point, self._loss, self._slack = point, loss, slack
        self._pull, self._curvature, self._hessian = pull, curvature, hessian

    @classmethod
    def empty(cls, rows: TrainingSet) -> Self:
        costs = rows.costs * (rows.total_count / rows.costs.sum())
        return cls(rows, costs, rows.labels[None], np.zeros(1))

    def extended(self, features: Indices, start: Vector | None = None) -> Self:
        columns = np.concatenate([self._columns, self._rows.columns(features).T])
        start = np.append(self.point, np.zeros(features.size)) if start is None else start
        return type(self)(self._rows, self._costs, columns, start)

    def gains(self, unexplained: Vector) -> Vector:
        """Give the gradient squared over the curvature, as if all rows were curved alike."""
        return self._rows.prices(self._pull) ** 2 / (self._hessian[0, 0] * unexplained + RIDGE)

    def trials(self, candidates: Indices) -> tuple[Vector, Matrix]:
        """Take one Newton step for each, in which the present weights move too.

        The gain is the true fall there, since the quadratic model underrates a column with a long
        tail, whose far rows soon leave the loss.
        """
        columns = self._rows.columns(candidates).T
        shifts = _solve(self._hessian, self._columns @ (columns * self._curvature).T).T
        moves, ridged = columns - shifts @ self._columns, shifts * self._ridge
        bend, pull = RIDGE + np.vecdot(ridged, shifts), ridged @ self.point
        lengths = (moves @ self._pull + pull) / ((moves * moves) @ self._curvature + bend)
        reach = lengths[:, None]
        loss = _hinge(self._slack - reach * moves, self._costs)[0]
        points = np.concatenate([self.point - reach * shifts, reach], axis=1)
        return self._loss - loss + lengths * (pull - lengths * bend / 2), points


def _hinge(slack: Matrix, costs: Vector) -> tuple[Vector, Matrix]:
    """Give Σ c_i h(u_i), and each h′(u_i)."""
    slope = np.minimum(np.maximum(slack * (1 / WIDTH), 0.0), 1.0)
    return (slope * (slack - slope)) @ costs, slope  # as WIDTH / 2 is 1


def _bend(slope: Matrix) -> Matrix:
    """Give h″ from h′."""
    return (slope * slope < slope) * (1 / WIDTH) + LEAST_CURVATURE


def _solve(hessian: Matrix, right: Matrix) -> Matrix:
    """Solve by Cholesky's method. LAPACK is called directly, as SciPy's checks cost far more."""
    _, solution, failure = dposv(hessian, right)
    if failure:
        raise SolverError("Forward selection met a singular system; use less extreme row weights.")
    return solution
