"""What `forward` needs of the smooth losses. None of it is compiled."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.losses.smooth.newton import Curvature, NewtonFit
from dcsparse.losses.smooth.problem import SmoothProblem

SETTLED = 1e-10  # the fall that one more Newton step promises, at which a fit ends
LEAST_REST = 1e-8  # the share of its variance below which a column follows from others
LEAST_GAIN = 1e-12
TIE = 1 - 1e-9  # gains within this factor are equal, and the first column wins


class ExactGrowth:
    """Forward selection under least squares, by a Cholesky factor that grows a row at a time.

    With G = MᵀM plus the ridge, row k of the factor holds every column's part along the k-th
    feature, once the earlier features are eliminated. One pass over Z gives it, and with it the
    exact gain of every column.
    """

    def __init__(self, problem: SmoothProblem) -> None:
        self._problem = problem

    def steps(self, include: Sequence[int]) -> Iterator[tuple[list[int], Vector]]:
        # Only under a ridge would a column's copy seem to gain.
        problem = self._problem.distinct(include) if self._problem.ridge else self._problem
        curvature = Curvature(problem, margins := np.zeros(problem.n_rows))
        prices, means = problem.prices(problem.pulls(margins)), curvature.means(problem.Z)
        rests = 2 * (problem.column_norms > 0) + 2 * problem.ridge
        factor, inverse = np.empty((0, prices.size)), np.empty((0, 0))
        features, waiting, point, size = list[int](), [*include], np.zeros(1), 0
        places: list[int] = []  # in `point`, of the features that the factor holds
        while True:
            if not waiting:
                yield features, point
                gains = prices * prices / np.where(rests > LEAST_REST, rests, np.inf)
                if (best := gains.max()) <= LEAST_GAIN:
                    return
                waiting = [int((gains >= TIE * best).argmax())]
            features, point = [*features, j := waiting.pop(0)], np.append(point, 0.0)
            if rests[j] <= LEAST_REST:  # an included column that the others determine
                continue
            if size == len(factor):
                factor = np.concatenate([factor, np.empty((size + 24, prices.size))])
                inverse = np.pad(inverse, (0, size + 24))
            root, parts = rests[j] ** 0.5, factor[:size, j]
            column = (problem.columns(np.array([j]))[:, 0] - means[j]) * curvature.of_rows
            row = factor[size] = (problem.prices(column) - parts @ factor[:size]) / root
            inverse[size, :size] = parts @ inverse[:size, :size] / -root
            inverse[size, size] = 1 / root
            places, size, reach = [*places, len(features)], size + 1, prices[j] / root
            point[places] += reach * inverse[size - 1, :size]
            point[0] = -(means[features] @ point[1:])
            prices, rests = prices - reach * row, rests - row * row
            rests[j] = 0.0


class NewtonGrowth:
    """The `SmoothFit` of a loss whose curvature changes."""

    def __init__(self, problem: SmoothProblem, rows: Matrix, start: Vector) -> None:
        self._problem, self._fit = problem, NewtonFit.ridged(problem, rows, start, SETTLED)
        self.point = self._fit.point

    @classmethod
    def empty(cls, problem: SmoothProblem) -> Self:
        return cls(problem, problem.labels[None], np.array([-problem.empty_offset]))

    def extended(self, features: Indices, start: Vector | None = None) -> Self:
        rows = np.concatenate([self._fit.rows, self._problem.columns(features).T])
        start = np.append(self.point, np.zeros(features.size)) if start is None else start
        return type(self)(self._problem, rows, start)

    def gains(self, unexplained: Vector) -> Vector:
        """Give the gradient squared over the curvature, as if all rows were curved alike."""
        problem, fit = self._problem, self._fit
        bends = fit.curvatures.sum() * np.maximum(unexplained, LEAST_REST) + 2 * problem.ridge
        return problem.prices(fit.pulls) ** 2 * problem.total_count / bends

    def trials(self, candidates: Indices) -> tuple[Vector, Matrix]:
        """Take one Newton step for each, in which the present weights move too."""
        problem, fit = self._problem, self._fit
        columns = problem.columns(candidates).T
        shifts = fit.hessian.solve(fit.rows @ (columns * fit.curvatures).T).T
        moves, ridged = columns - shifts @ fit.rows, shifts @ fit.ridge
        bend, pull = 2 * problem.ridge + np.vecdot(ridged, shifts), ridged @ fit.point
        lengths = (moves @ fit.pulls + pull) / ((moves * moves) @ fit.curvatures + bend)
        reach = lengths[:, None]
        losses = np.array([problem.of_margins(one) for one in fit.margins + reach * moves])
        gains = problem.of_margins(fit.margins) - losses + lengths * (pull - lengths * bend / 2)
        reach = reach * (gains > 0)[:, None]  # a step that overshoots is no start
        points = np.concatenate([fit.point - reach * shifts, reach], axis=1)
        return gains * problem.total_count, points
