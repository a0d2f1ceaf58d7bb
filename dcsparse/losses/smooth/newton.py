"""Newton's quadratic model of a smooth loss, with the intercept eliminated.

If the weights take the step d, and b follows at its best, the loss changes by about

    −prices · d + ‖Md‖²/2,   where   M = √D (Z − y μᵀ).

D holds the rows' curvatures, and μ the columns' means under them. M is never formed, so sparse
columns stay sparse.
"""

from functools import cached_property
from typing import Self

import numpy as np

from dcsparse.arrays import Matrix, Vector, dense, is_sparse
from dcsparse.losses.linalg import Cholesky, plus_diagonal
from dcsparse.losses.smooth.problem import SmoothProblem

MOST_STEPS = 100
STEP_LENGTHS = tuple(0.5**turn for turn in range(40))
DESCENT = 1e-4  # the share of its promised fall that a step must bring
SHORT = 0.01  # a step that moves no margin further barely changes the curvature, and so must gain


class Curvature:
    """The model's second-order part at some margins."""

    def __init__(self, problem: SmoothProblem, margins: Vector) -> None:
        self.problem, self.of_rows = problem, problem.curvatures(margins)
        self.total = float(self.of_rows.sum())
        self._shares = self.of_rows * problem.labels / self.total

    @cached_property
    def roots(self) -> Vector:
        return np.sqrt(self.of_rows)

    def means(self, columns: Matrix) -> Vector:
        return self._shares @ columns

    def centred(self, columns: Vector) -> Vector:
        return columns - np.outer(self.problem.labels, self.means(columns))

    def weighted(self, columns: Vector) -> Vector:
        """Compute D(A − y μᵀ) for dense columns A. Its product with any of Z is part of MᵀM."""
        return self.centred(columns) * self.of_rows[:, None]

    def gram(self, columns: Matrix, others: Matrix | None = None) -> Matrix:
        """Compute the block of MᵀM between two sets of Z's columns, or within one."""
        if not is_sparse(columns):
            if others is not None:
                return self.weighted(columns).T @ others
            part = self.centred(columns) * self.roots[:, None]
            return part.T @ part
        others = columns if others is None else others
        products = dense(columns.multiply(self.of_rows[:, None]).T @ others)
        return products - self.total * np.outer(self.means(columns), self.means(others))

    def diagonal(self, columns: Matrix) -> Vector:
        """Compute the diagonal of `gram(columns)`."""
        if is_sparse(columns):
            squares = self.of_rows @ columns.power(2)
        else:
            squares = np.einsum("i,ij,ij->j", self.of_rows, columns, columns)
        return np.maximum(squares - self.total * self.means(columns) ** 2, 0.0)


def step_length(problem: SmoothProblem, margins: Vector, change: Vector, promise: float) -> float:
    """Halve a step until the objective falls by a share of what was promised.

    `change` is the whole step's effect on the margins, and `promise` its effect on the objective
    if F were linear. As the costs are convex, a part of the step keeps at least its part of that.
    """
    loss, slope = problem.of_margins(margins), problem.pulls(margins) @ change
    for length in STEP_LENGTHS:
        if length * np.abs(change).max() <= SHORT:  # where rounding could also hide its gain
            break
        curve = problem.of_margins(margins + length * change) - loss + length * slope
        if curve + (1 - DESCENT) * length * promise <= 0:
            break
    return length


class NewtonFit:
    """The `point` v that minimises F(Aᵀv) + vᵀRv/2, for the `rows` of A and the `ridge` R.

    It holds the derivatives there, and the `step` that promised a fall of less than `settled`.
    """

    def __init__(
        self, problem: SmoothProblem, rows: Matrix, ridge: Matrix, start: Vector, settled: float
    ) -> None:
        self.rows, self.ridge, self.point = rows, ridge, start
        self.margins = start @ rows
        self.value = problem.of_margins(self.margins) + start @ ridge @ start / 2
        for turn in range(MOST_STEPS):
            self.pulls = problem.pulls(self.margins)
            if not (turn and problem.is_quadratic):
                self.curvatures = problem.curvatures(self.margins)
                self.hessian = Cholesky((rows * self.curvatures) @ rows.T + ridge)
            descent = rows @ self.pulls - ridge @ self.point
            self.step = self.hessian.solve(descent)
            if descent @ self.step <= settled or not self._advance(problem):
                break

    @classmethod
    def ridged(cls, problem: SmoothProblem, rows: Matrix, start: Vector, settled: float) -> Self:
        """Fit the intercept −b, whose row holds the labels, and weights with the loss's ridge."""
        ridge = plus_diagonal(np.zeros((start.size, start.size)), 2.0 * problem.ridge)
        ridge[0, 0] = 0.0
        return cls(problem, rows, ridge, start, settled)

    def _advance(self, problem: SmoothProblem) -> bool:
        """Take as much of the step as lowers the value, and tell whether any does."""
        for length in STEP_LENGTHS:
            point = self.point + length * self.step
            margins = point @ self.rows
            value = problem.of_margins(margins) + point @ self.ridge @ point / 2
            if value < self.value:
                self.point, self.margins, self.value = point, margins, value
                return True
        return False
