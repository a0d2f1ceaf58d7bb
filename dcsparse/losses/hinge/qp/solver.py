"""Answer a QP in the cheapest way whose result passes the check."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Quadratic
from dcsparse.losses.fallback import Attempts, first_to_pass
from dcsparse.losses.hinge.certificate import certified
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.hinge.qp.hessian import FEW_FEATURES
from dcsparse.losses.hinge.qp.newton import solve_newton
from dcsparse.losses.hinge.qp.replay import POINTS, Replay, extrapolated
from dcsparse.losses.hinge.qp.rows import RowSet, Solve, suits_row_set
from dcsparse.losses.loss import Solution


class QuadraticSolver:
    """Replays the last fit if it can, and else corrects a prediction by the active-set method.

    Newton's method takes over where that fails. It also answers problems of few features, for which
    it is as fast and needs no compiled code.
    """

    def __init__(self, problem: HingeProblem) -> None:
        self._problem, self._replay = problem, Replay(problem.costs)
        self._answers: list[Solution] = []  # the last few of this fit, newest first
        self._opening: Solution | None = None  # the first of the last fit

    def solve(self, surrogate: Quadratic, iteration: int = 0) -> Solution:
        """Give a checked answer. `iteration` counts the QPs before this one in the same fit."""
        if not iteration:
            self._answers = []
        h = 2 * surrogate.weights
        with np.errstate(all="ignore"):  # an overflow fails the check
            replayed = self._replay.recall(h, iteration)
            check = partial(certified, self._problem, surrogate)
            solution = first_to_pass(self._attempts(h, replayed), check)
        if solution is not replayed:
            self._replay.keep(solution, iteration)
        if not iteration:
            self._opening = solution
        self._answers = [solution, *self._answers[: POINTS - 1]]
        return solution

    def _attempts(self, h: Vector, replayed: Solution | None) -> Attempts[Solution]:
        """List the methods, the cheapest first.

        Newton's margins can be too coarse for a tiny optimum, so its answer is also polished.
        """
        problem, last = self._problem, self._answers[0] if self._answers else None
        if replayed:
            yield "The replay", lambda: replayed
        if problem.n_features > FEW_FEATURES:
            guess = extrapolated(self._answers, problem.costs) if last else self._opening
            yield "The active set", partial(self._active, h, guess)
        for start in (last, None) if last else (None,):
            if rough := (yield "Newton's method", partial(self._newton, h, start)):
                yield "The active set after Newton's method", partial(self._active, h, rough)
                yield "Newton's method restarted", partial(self._newton, h, rough)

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
