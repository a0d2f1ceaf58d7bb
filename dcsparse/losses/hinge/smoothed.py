"""A linear classifier on a few features, under a smoothed hinge loss with a ridge.

With u = 1 − margin, the loss h(u) is 0 below 0, u²/4 up to 2, and u − 1 beyond. The objective is

    Σ c_i h(1 − A_i·v) + Σ α_j v_j² / 2.

A's first column holds the labels, so v₀ = −b, which has no ridge. Its others are columns of Z.
The costs c sum to the number of rows, so that the ridge α fades as the rows grow.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg.lapack import dposv

from dcsparse.arrays import Matrix, Vector
from dcsparse.errors import SolverError
from dcsparse.losses.training_set import HingeProblem

WIDTH = 2.0  # of the hinge's quadratic part
LEAST_CURVATURE = 1e-6  # of a row, so that the intercept's Newton step always exists
TOLERANCE = 1e-4  # on Newton's decrement, relative to the objective; the fit only ranks columns
MOST_NEWTON_STEPS = 50
STEP_LENGTHS = tuple(0.4**turn for turn in range(20))


@dataclass(frozen=True, eq=False)
class SmoothFit:
    """The minimiser of the objective on some features, with the derivatives there.

    Attributes
    ----------
    columns : Aᵀ, of shape (1 + features, rows).
    ridge, point : α and v, each of shape (1 + features,).
    loss : Σ c_i h(u_i), without the ridge.
    slack, pull, curvature : u_i, c_i h′(u_i) and c_i h″(u_i) for each row.
    hessian : That of the objective.
    """

    columns: Matrix
    costs: Vector
    ridge: Vector
    point: Vector
    loss: float
    slack: Vector
    pull: Vector
    curvature: Vector
    hessian: Matrix

    @classmethod
    def empty(cls, problem: HingeProblem) -> Self:
        """Fit the intercept alone."""
        costs = problem.costs * (row_counts(problem).sum() / problem.costs.sum())
        return cls.minimise(problem.labels[None], costs, np.zeros(1), np.zeros(1))

    @classmethod
    def minimise(cls, columns: Matrix, costs: Vector, ridge: Vector, point: Vector) -> Self:
        """Run Newton's method from `point`, with steps shortened until the objective falls."""
        slack = 1 - point @ columns
        loss, slope = _hinge(slack, costs)
        objective = loss + (ridge * point) @ point / 2
        for _ in range(MOST_NEWTON_STEPS):
            pull, curvature = costs * slope, costs * _bend(slope)
            hessian = gram(columns, curvature, ridge)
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
        return cls(columns, costs, ridge, point, float(loss), slack, pull, curvature, hessian)

    def extended(self, columns: Matrix, ridge: Vector, start: Vector | None = None) -> Self:
        """Refit with more features, whose `columns` have the shape (features, rows)."""
        return self.minimise(
            np.concatenate([self.columns, columns]),
            self.costs,
            np.concatenate([self.ridge, ridge]),
            np.concatenate([self.point, np.zeros(len(ridge))]) if start is None else start,
        )

    def trials(self, candidates: Matrix, ridge: float) -> tuple[Vector, Matrix]:
        """Try adding each row of `candidates` alone, and give its gain and the point it reaches.

        Each takes one Newton step, in which the present weights move too. The gain is the true
        fall there, plus what a second step promises. The quadratic model alone underrates a
        column with a long tail, whose far rows soon leave the loss.
        """
        shifts = _solve(self.hessian, self.columns @ (candidates * self.curvature).T).T
        moves, ridged = candidates - shifts @ self.columns, shifts * self.ridge
        squares = moves * moves
        ridge_bend, ridge_pull = ridge + np.vecdot(ridged, shifts), ridged @ self.point
        lengths = (moves @ self.pull + ridge_pull) / (squares @ self.curvature + ridge_bend)
        loss, slope = _hinge(self.slack - lengths[:, None] * moves, self.costs)
        descent = ridge_pull - lengths * ridge_bend
        fall = self.loss - loss + lengths * (ridge_pull + descent) / 2
        descent += (slope * moves) @ self.costs
        second = descent / ((_bend(slope) * squares) @ self.costs + ridge_bend)
        reach = (lengths + second)[:, None]
        points = np.concatenate([self.point - reach * shifts, reach], axis=1)
        return fall + descent * second / 2, points


def row_counts(problem: HingeProblem) -> Vector:
    """Say how many rows each row stands for. Small weights are raised to a mean of 1."""
    return problem.counts / min(1.0, problem.counts.mean())


def effective_rows(problem: HingeProblem) -> float:
    """Count the equally weighted rows that would give as steady a loss: (Σc)² / Σc²."""
    return float(problem.costs.sum() ** 2 / (problem.costs**2 / row_counts(problem)).sum())


def _hinge(slack: Matrix, costs: Vector) -> tuple[Vector, Matrix]:
    """Give Σ c_i h(u_i), and each h′(u_i)."""
    slope = np.minimum(np.maximum(slack * (1 / WIDTH), 0.0), 1.0)
    return (slope * (slack - slope)) @ costs, slope  # as WIDTH / 2 is 1


def _bend(slope: Matrix) -> Matrix:
    """Give h″ from h′."""
    return (slope * slope < slope) * (1 / WIDTH) + LEAST_CURVATURE


def gram(columns: Matrix, curvature: Vector, ridge: Vector) -> Matrix:
    """Give Aᵀ diag(curvature) A + diag(ridge)."""
    hessian = (columns * curvature) @ columns.T
    hessian.ravel()[:: len(ridge) + 1] += ridge
    return hessian


def _solve(hessian: Matrix, right: Matrix) -> Matrix:
    """Solve by Cholesky's method. LAPACK is called directly, as SciPy's checks cost far more."""
    _, solution, failure = dposv(hessian, right)
    if failure:
        raise SolverError("Forward selection met a singular system; use less extreme row weights.")
    return solution
