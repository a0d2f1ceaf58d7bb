"""A large dense QP on a working set of rows. A row that clears its margin has α = 0, and can be
left out until it no longer does."""

from dataclasses import replace

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.svm.certificate import Solution
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.qp.newton import solve_newton

BATCH = 500  # rows to take in at a time
NEAR = 1.1  # the margin below which a row may soon matter


def suits_row_set(problem: HingeProblem) -> bool:
    return not problem.is_sparse and min(problem.n_rows, problem.n_features) > 3 * BATCH


def solve_on_row_set(problem: HingeProblem, h: Vector, start: Solution | None) -> Solution:
    """The set only grows, and so the rounds end."""
    if start is None:
        rows = np.arange(problem.n_rows) % max(problem.n_rows // BATCH, 1) == 0
        rows[[0, -1]] = True  # rows are sorted by class
    else:
        rows = (start.alpha > 0) | (1 - start.shortfall(problem) < NEAR)
    while True:
        parts = {name: getattr(problem, name)[rows] for name in ("labels", "costs", "counts")}
        small = replace(problem, Z=problem.by_rows[rows], **parts)
        near = start and Solution(start.weights, start.offset, start.alpha[rows])
        answer, alpha = solve_newton(small, h, near), np.zeros(problem.n_rows)
        alpha[rows] = answer.alpha
        margins = problem.margins(answer.weights, answer.offset)
        start = Solution(answer.weights, answer.offset, alpha, margins=margins)
        if (margins[~rows] >= 1).all():
            return start
        outside = np.flatnonzero(~rows & (margins < NEAR))
        rows[outside[np.argsort(margins[outside], kind="stable")[:BATCH]]] = True
