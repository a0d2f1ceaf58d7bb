"""Which solver answers a subproblem."""

from contextlib import suppress
from functools import cached_property
from math import inf

from dcsparse.dca.surrogates import Polyhedral, Surrogate
from dcsparse.errors import SolverError
from dcsparse.svm.certificate import Solution, Solver
from dcsparse.svm.lp.solver import LinearSolver
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.qp.solver import QuadraticSolver


class Engine:
    """The solvers of one training set, which stay hot from one subproblem to the next.

    `auto` uses the tuned solvers, and cvxpy only for a subproblem that they fail to certify.
    """

    def __init__(self, problem: HingeProblem, name: str = "auto") -> None:
        self._problem, self.is_tuned = problem, name == "auto"
        self._linear, self._quadratic = LinearSolver(problem), QuadraticSolver(problem)

    def solve(self, surrogate: Surrogate, iteration: int = 0, deadline: float = inf) -> Solution:
        """`iteration` counts the subproblems that came before this one in the same fit.

        A long LP raises `OutOfTime` soon after the deadline.
        """
        if self.is_tuned:
            with suppress(SolverError):
                if isinstance(surrogate, Polyhedral):
                    return self._linear.solve(surrogate, iteration, deadline)
                return self._quadratic.solve(surrogate, iteration)
        return self._plain.solve(surrogate)

    @cached_property
    def _plain(self) -> Solver[Surrogate]:
        from dcsparse.svm.plain import PlainSolver

        return PlainSolver(self._problem)
