"""Answer a QP in the cheapest way whose result passes the check."""

import logging
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Quadratic
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.certificate import GAP, Solution, relative_gap
from dcsparse.losses.hinge.qp.hessian import FEW_FEATURES
from dcsparse.losses.hinge.qp.newton import solve_newton
from dcsparse.losses.hinge.qp.replay import Replay
from dcsparse.losses.hinge.qp.rows import RowSet, Solve, suits_row_set
from dcsparse.losses.hinge.qp.trend import POINTS, extrapolated
from dcsparse.losses.training_set import HingeProblem

log = logging.getLogger(__name__)


class QuadraticSolver:
    """Replays the last fit if it can, and else corrects a prediction by the active-set method.

    Newton's method takes over where that fails. It also answers problems of few features, for which
    it is as fast and needs no compiled code.
    """

    def __init__(self, problem: HingeProblem) -> None:
        self._problem, self._replay = problem, Replay(problem.costs)
        self._answers: list[Solution] = []  # the last few of this fit, newest first

    def solve(self, surrogate: Quadratic, iteration: int = 0) -> Solution:
        """Give a checked answer. `iteration` counts the QPs before this one in the same fit."""
        if not iteration:
            self._answers = []
        h = 2 * surrogate.weights
        with np.errstate(all="ignore"):  # an overflow fails the check
            solution = self._replay.recall(h, iteration)
            if solution is None or not self._passes("replay", surrogate, solution):
                solution = self._first_to_pass(surrogate, h)
                self._replay.keep(solution, iteration)
        self._answers = [solution, *self._answers[: POINTS - 1]]
        return solution

    def _first_to_pass(self, surrogate: Quadratic, h: Vector) -> Solution:
        for name, solution in self._attempts(h):
            if self._passes(name, surrogate, solution):
                return solution
        raise SolverError("No tuned solver's answer to a QP passed the check.")

    def _passes(self, name: str, surrogate: Quadratic, solution: Solution) -> bool:
        gap = relative_gap(self._problem, surrogate, solution)
        log.log(logging.DEBUG if gap <= GAP else logging.INFO, "QP by %s: gap %.1e", name, gap)
        return gap <= GAP

    def _attempts(self, h: Vector) -> Iterator[tuple[str, Solution]]:
        """Yield each method's answer, the cheapest first.

        Newton's margins can be too coarse for a tiny optimum, so its answer is also polished.
        """
        problem, last = self._problem, self._answers[0] if self._answers else None
        if problem.n_features > FEW_FEATURES:
            guess = last and extrapolated(self._answers, problem.costs)
            yield from _tried("active set", self._active, h, guess)
        for start in (last, None) if last else (None,):
            for name, rough in _tried("Newton", self._newton, h, start):
                yield name, rough
                yield from _tried("Newton and active set", self._active, h, rough)
                yield from _tried("Newton restarted", self._newton, h, rough)

    @cached_property
    def _active(self) -> Solve:
        from dcsparse.losses.hinge.qp.active_set import ActiveSet  # which imports Numba

        return self._on_rows(lambda problem: ActiveSet(problem).solve)

    @cached_property
    def _newton(self) -> Solve:
        return self._on_rows(lambda problem: partial(solve_newton, problem))

    def _on_rows(self, method: Callable[[HingeProblem], Solve]) -> Solve:
        problem = self._problem
        return RowSet(problem, method).solve if suits_row_set(problem) else method(problem)


def _tried(
    name: str, solve: Solve, h: Vector, start: Solution | None
) -> Iterator[tuple[str, Solution]]:
    """Yield the method's name and answer, or nothing if it fails."""
    try:
        yield name, solve(h, start)
    except SolverError as error:
        log.info("QP by %s: %s", name, error)
