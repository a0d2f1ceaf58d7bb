"""Choose the solver that answers a subproblem."""

import logging
from functools import cached_property, partial
from math import inf
from typing import TYPE_CHECKING

from dcsparse.dca.surrogates import Polyhedral, Quadratic, Surrogate
from dcsparse.losses.compile_clock import COMPILING
from dcsparse.losses.fallback import Attempts, first_to_pass
from dcsparse.losses.hinge.certificate import certified
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import Solution

if TYPE_CHECKING:
    from dcsparse.losses.hinge.cvxpy_solver import CvxpySolver
    from dcsparse.losses.hinge.lp.solver import LinearSolver
    from dcsparse.losses.hinge.lp.sparse import SparseSimplex
    from dcsparse.losses.hinge.qp.solver import QuadraticSolver

FEW_ENTRIES = 50_000  # of Z, up to which HiGHS ends a few fits before compiled code could be loaded

log = logging.getLogger(__name__)


class Engine:
    """The hinge's `SubproblemSolver`.

    `auto` uses the tuned solvers, and cvxpy only for a subproblem that they cannot certify. Each
    is imported when it is first needed, since Numba and cvxpy are slow to load.
    """

    def __init__(self, problem: HingeProblem, name: str = "auto", is_brief: bool = False) -> None:
        self._problem, self._is_tuned = problem, name == "auto"
        self._tries_highs = is_brief and problem.n_rows * problem.n_features <= FEW_ENTRIES

    def solve(self, surrogate: Surrogate, iteration: int = 0, deadline: float = inf) -> Solution:
        return first_to_pass(self._attempts(surrogate, iteration, deadline))

    def _attempts(self, term: Surrogate, iteration: int, deadline: float) -> Attempts[Solution]:
        if self._is_tuned and isinstance(term, Polyhedral):
            if self._tries_highs:
                check = partial(certified, self._problem, term)
                yield "HiGHS", lambda: check(self._highs.solve(term, deadline))
                del self._highs  # only a new one forgets a bad basis
            yield "The LP solver", partial(self._linear.solve, term, iteration, deadline)
        elif self._is_tuned and isinstance(term, Quadratic):
            yield "The QP solver", partial(self._quadratic.solve, term, iteration)
        elif self._is_tuned and "_by_cvxpy" not in vars(self):  # once, and not for each solve
            log.info(
                "The tuned solvers take l2 alone, or l1 with |linear| ≤ l1. This subproblem is "
                "neither, so it goes to cvxpy, which is far slower."
            )
        yield "cvxpy", partial(self._by_cvxpy.solve, term)

    @cached_property
    def _highs(self) -> "SparseSimplex":
        from dcsparse.losses.hinge.lp.sparse import SparseSimplex

        return SparseSimplex(self._problem, zoned=False)

    @cached_property
    def _linear(self) -> "LinearSolver":
        from dcsparse.losses.hinge.lp.solver import LinearSolver

        return LinearSolver(self._problem)

    @cached_property
    def _quadratic(self) -> "QuadraticSolver":
        from dcsparse.losses.hinge.qp.solver import QuadraticSolver

        return QuadraticSolver(self._problem)

    @cached_property
    def _by_cvxpy(self) -> "CvxpySolver":
        with COMPILING:  # a second of imports, which no rehearsal of a user's algorithm foresees
            from dcsparse.losses.hinge.cvxpy_solver import CvxpySolver
        return CvxpySolver(self._problem)
