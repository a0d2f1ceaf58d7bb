"""Which solver answers a subproblem."""

from dcsparse.dca.surrogates import Surrogate
from dcsparse.svm.certificate import Solution, Solver
from dcsparse.svm.problem import HingeProblem


class Engine:
    """The solvers of one training set, which stay hot from one subproblem to the next."""

    def __init__(self, problem: HingeProblem, name: str = "auto") -> None:
        self._problem, self._name = problem, name
        self._plain: Solver[Surrogate] | None = None

    def solve(self, surrogate: Surrogate, iteration: int = 0) -> Solution:
        from dcsparse.svm.plain import PlainSolver

        self._plain = self._plain or PlainSolver(self._problem)
        return self._plain.solve(surrogate)
