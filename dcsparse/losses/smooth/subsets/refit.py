"""Compute L(S) with care, and prove a bound on it that allows for rounding.

Newton's method runs in an orthonormal basis of the columns, so their conditioning is not squared.
A column that follows from the others, up to the rounding of its values, gets no weight.
"""

from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np
from scipy.linalg import lapack

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.dca.loop import check_deadline
from dcsparse.losses.smooth.newton import NewtonFit
from dcsparse.losses.smooth.problem import SmoothProblem
from dcsparse.losses.subsets import Refit, Support

ERROR = 8 * np.finfo(float).eps  # of a standardised column, once it is in the basis
SETTLED = 1e-14  # the fall that one more Newton step promises, at which a fit ends
REACH = 10  # times a fit's size: how far off the optimum is taken to lie, at most
MOST_RELAXED = 300  # features, beyond which the loss of them all is not worth its refit
SECONDS, SECONDS_A_PRODUCT = 2e-4, 2e-9


class CarefulFit:
    """The model of least loss on some features."""

    def __init__(self, problem: SmoothProblem, support: Support) -> None:
        self._problem, self._features = problem, np.array(support, dtype=np.intp)
        self._roots = np.sqrt(problem.counts / problem.counts.sum())
        self._columns = problem.columns(self._features)
        self._means = (self._roots**2 * problem.labels) @ self._columns
        A = (self._columns - np.outer(problem.labels, self._means)) * self._roots[:, None]
        if problem.ridge:
            A = np.vstack([A, problem.ridge**0.5 * np.eye(len(support))])
        self.kept, Q, self._R, self._ignored = _basis(A, problem.rounding[self._features])
        rows = np.vstack([problem.labels, Q[: problem.n_rows].T / self._roots])
        tail = np.hstack([np.zeros((len(Q) - problem.n_rows, 1)), Q[problem.n_rows :]])
        start = np.append(-problem.empty_offset, np.zeros(self.kept.size))
        self._fit = NewtonFit(problem, rows, 2 * tail.T @ tail, start, SETTLED)

    @cached_property
    def refit(self) -> Refit:
        problem, point, weights = self._problem, self._fit.point, np.zeros(self._features.size)
        if self.kept.size:
            weights[self.kept] = lapack.dtrtrs(self._R, point[1:])[0]
        offset = float(self._means @ weights - point[0])
        margins = self._columns @ weights - offset * problem.labels
        value = problem.value(weights, offset, margins)
        return Refit(self._features, weights, offset, problem.pulls(margins), margins, value)

    @property
    def bound(self) -> float:
        """The dual's value at the multipliers after one more step, less what rounding may hide."""
        problem, fit = self._problem, self._fit
        alpha = problem.feasible(fit.pulls - fit.curvatures * (fit.step @ fit.rows))
        point = fit.point + fit.step
        miss = np.linalg.norm(fit.rows @ alpha - fit.ridge @ point)
        dual = problem.dual(alpha) - point @ fit.ridge @ point / 2
        # An error in the columns acts through the weights, and through the change that it allows.
        force = np.linalg.norm(alpha / self._roots) + ERROR
        slope = force * (ERROR * np.linalg.norm(problem.sizes[self._features]) + self._ignored)
        least = np.abs(self._R.diagonal()).min(initial=1.0)
        hidden = slope * (np.linalg.norm(self.refit.weights) + slope / least**2)
        return max(float(dual - hidden - miss * REACH * (1 + np.linalg.norm(point))), 0.0)

    @property
    def is_separated(self) -> bool:
        """With no minimum to reach, each Newton step still adds about 1 to some margin."""
        return bool((self._fit.step @ self._fit.rows).max() > 0.5)


class SmoothRefitter:
    def __init__(self, problem: SmoothProblem, deadline: float = inf) -> None:
        self._problem, self.deadline, self.work = problem, deadline, 0.0

    def __call__(self, support: Support) -> Refit:
        return self._fit(support).refit

    def proven(self, support: Support, enough: float = inf) -> Refit:
        fit = self._fit(support)
        if not self._problem.swamped.isdisjoint(support):
            return fit.refit
        return replace(fit.refit, bound=min(fit.bound, fit.refit.value))

    def basis(self, support: Support) -> Support:
        """Give the features that the others do not determine."""
        return tuple(support[place] for place in sorted(self._fit(support).kept))

    def _fit(self, support: Support) -> CarefulFit:
        check_deadline(self.deadline)
        self.work += SECONDS + SECONDS_A_PRODUCT * self._problem.n_rows * len(support) ** 2
        return CarefulFit(self._problem, support)


def _basis(A: Matrix, rounding: Vector) -> tuple[Indices, Matrix, Matrix, float]:
    """Pick the columns that stand out from their rounding, and factor them as QR.

    The last result is the longest part of another column that lies outside their span.
    """
    if not A.size:
        return np.empty(0, dtype=np.intp), A, np.empty((0, 0)), 0.0
    factors, order, reflections, *_ = lapack.dgeqp3(A / rounding)
    rank, order = int(np.count_nonzero(np.abs(factors.diagonal()) > 1)), order - 1
    R = np.triu(factors[: reflections.size]) * rounding[order]
    Q = lapack.dorgqr(factors[:, :rank], reflections[:rank])[0] if rank else A[:, :0]
    ignored = np.linalg.norm(R[rank:, rank:], axis=0).max(initial=0.0)
    return order[:rank], Q, R[:rank, :rank], float(ignored)
