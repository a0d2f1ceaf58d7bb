"""A large dense QP on a working set of rows.

A row that clears its margin has α = 0, and can be left out until it no longer does.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from dcsparse.arrays import Mask, Vector
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import Solution

BATCH = 500  # rows to take in at a time
NEAR = 1.1  # the margin below which a row may soon matter
MOST_SURPLUS = 1.25  # how much larger than needed the set may be before it is renewed

Solve: TypeAlias = Callable[[Vector, Solution | None], Solution]  # from h and a start

log = logging.getLogger(__name__)


def suits_row_set(problem: HingeProblem) -> bool:
    return not problem.is_sparse and min(problem.n_rows, problem.n_features) > BATCH


class RowSet:
    """Runs a method on the rows that matter, and keeps it for as long as they stay the same."""

    _solve: Solve

    def __init__(self, problem: HingeProblem, method: Callable[[HingeProblem], Solve]) -> None:
        self._problem, self._method = problem, method
        self._rows = np.zeros(problem.n_rows, dtype=bool)
        self._near = self._rows  # by the latest margins that are known

    def solve(self, h: Vector, start: Solution | None) -> Solution:
        """Solve on the set, and add rows until none outside it falls short of its margin."""
        problem = self._problem
        self._prepare(start)
        while True:
            rows, alpha = self._rows, np.zeros(problem.n_rows)
            answer = self._solve(
                h, start and Solution(start.weights, start.offset, start.alpha[rows])
            )
            alpha[rows] = answer.alpha
            margins = problem.margins(answer.weights, answer.offset)
            start, self._near = replace(answer, alpha=alpha, margins=margins), margins < NEAR
            if not (margins[~rows] < 1).any():
                return start
            outside, grown = np.flatnonzero(self._near & ~rows), rows.copy()
            grown[outside[np.argsort(margins[outside], kind="stable")[:BATCH]]] = True
            self._hold(grown)

    def _prepare(self, start: Solution | None) -> None:
        """Hold the rows that bear on `start` and those near them; without one, an even sample."""
        n_rows = self._problem.n_rows
        if start is None:
            sample = np.arange(n_rows) % max(n_rows // BATCH, 1) == 0
            sample[-1] = True  # rows are sorted by class
            self._hold(sample)
            return
        if start.margins is not None:
            self._near = start.margins < NEAR
        needed = start.alpha > 0
        wanted = needed | self._near
        wanted[[0, -1]] = True
        if (needed & ~self._rows).any() or not 0 < self._rows.sum() <= MOST_SURPLUS * wanted.sum():
            self._hold(wanted)

    def _hold(self, rows: Mask) -> None:
        problem = self._problem
        log.debug("QP: a working set of %d rows out of %d", rows.sum(), rows.size)
        parts = {name: getattr(problem, name)[rows] for name in ("labels", "costs", "counts")}
        Z = np.compress(rows, problem.Z.T, axis=1).T
        self._rows, self._solve = rows, self._method(replace(problem, Z=Z, **parts))
