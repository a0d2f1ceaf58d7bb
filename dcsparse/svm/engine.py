"""Which solver answers a subproblem."""

from contextlib import suppress
from functools import cached_property

from dcsparse.dca.surrogates import Polyhedral, Quadratic, Surrogate
from dcsparse.errors import SolverError
from dcsparse.svm.certificate import Solution, Solver
from dcsparse.svm.lp import LinearSolver
from dcsparse.svm.problem import HingeProblem


class Engine:
    """The solvers of one training set, which stay hot from one subproblem to the next.

    `auto` uses the tuned solvers, and cvxpy only for a subproblem that they fail to certify.
    """

    def __init__(self, problem: HingeProblem, name: str = "auto") -> None:
        self._problem, self._tuned = problem, name == "auto"
        self._linear = LinearSolver(problem)

    def solve(self, surrogate: Surrogate, iteration: int = 0) -> Solution:
        """`iteration` counts the subproblems that came before this one in the same fit."""
        if self._tuned:
            with suppress(SolverError):
                if isinstance(surrogate, Polyhedral):
                    return self._linear.solve(surrogate, iteration)
                return self._quadratic.solve(surrogate)
        return self._plain.solve(surrogate)

    @cached_property
    def _quadratic(self) -> Solver[Quadratic]:
        from dcsparse.svm.qp import QuadraticSolver

        return QuadraticSolver(self._problem)

    @cached_property
    def _plain(self) -> Solver[Surrogate]:
        from dcsparse.svm.plain import PlainSolver

        return PlainSolver(self._problem)
