"""Choose the solver that answers a subproblem."""

import logging
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from dcsparse.dca.surrogates import Polyhedral, Surrogate
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.certificate import Solution, Solver
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods.lossless import PastRun

if TYPE_CHECKING:
    from dcsparse.losses.hinge.lp.solver import LinearSolver
    from dcsparse.losses.hinge.qp.solver import QuadraticSolver

log = logging.getLogger(__name__)


class Engine:
    """The solvers of one training set, which stay hot from one subproblem to the next.

    `auto` uses the tuned solvers, and cvxpy only for a subproblem that they fail to certify. Each
    is imported when it is first needed, since Numba and cvxpy are slow to load.
    """

    def __init__(self, problem: HingeProblem, name: str = "auto") -> None:
        self._problem, self.is_tuned = problem, name == "auto"
        self.past_run: PastRun | None = None  # the last at a fixed θ, which may answer the next

    def solve(self, surrogate: Surrogate, iteration: int = 0, deadline: float = inf) -> Solution:
        """Minimise the loss plus the surrogate.

        `iteration` counts the subproblems that came before this one in the same fit. A long LP
        raises `OutOfTime` soon after the deadline.
        """
        if self.is_tuned:
            try:
                if isinstance(surrogate, Polyhedral):
                    return self._linear.solve(surrogate, iteration, deadline)
                return self._quadratic.solve(surrogate, iteration)
            except SolverError as error:
                log.info("%s Falling back on cvxpy.", error)
        return self._by_cvxpy.solve(surrogate)

    @cached_property
    def _linear(self) -> "LinearSolver":
        from dcsparse.losses.hinge.lp.solver import LinearSolver

        return LinearSolver(self._problem)

    @cached_property
    def _quadratic(self) -> "QuadraticSolver":
        from dcsparse.losses.hinge.qp.solver import QuadraticSolver

        return QuadraticSolver(self._problem)

    @cached_property
    def _by_cvxpy(self) -> Solver[Surrogate]:
        from dcsparse.losses.hinge.cvxpy_solver import CvxpySolver

        return CvxpySolver(self._problem)
