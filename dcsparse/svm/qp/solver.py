"""Answer a QP in the cheapest way whose result passes the check."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Quadratic
from dcsparse.errors import SolverError
from dcsparse.svm.certificate import GAP, Solution, relative_gap
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.qp.kernel import solve_by_kernel, suits_kernel
from dcsparse.svm.qp.newton import solve_newton
from dcsparse.svm.qp.rows import solve_on_row_set, suits_row_set


class QuadraticSolver:
    """Newton's method from the last answer, through the kernel on wide data; else from cold."""

    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        self._last: Solution | None = None

    def solve(self, surrogate: Quadratic, iteration: int = 0) -> Solution:
        start = self._last if iteration else None
        with np.errstate(all="ignore"):  # an overflow fails the check
            for solution in self._attempts(2 * surrogate.weights, start):
                if relative_gap(self._problem, surrogate, solution) <= GAP:
                    self._last = solution
                    return solution
        raise SolverError("No tuned solver's answer to a QP passed the check.")

    def _attempts(self, h: Vector, start: Solution | None) -> Iterator[Solution]:
        if suits_kernel(self._problem):
            with suppress(SolverError):
                yield (start := solve_by_kernel(self._problem, h, start))
        newton = solve_on_row_set if suits_row_set(self._problem) else solve_newton
        with suppress(SolverError):
            yield (start := newton(self._problem, h, start))
            yield newton(self._problem, h, start)
        with suppress(SolverError):
            yield newton(self._problem, h, None)
