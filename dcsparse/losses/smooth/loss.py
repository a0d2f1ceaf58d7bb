"""A smooth loss with its solvers. Each is imported when a fit needs it, as most load slowly."""

from dcsparse.losses.loss import SubproblemSolver
from dcsparse.losses.smooth.problem import SmoothProblem
from dcsparse.losses.subsets import SubsetOracle


class SmoothLoss(SmoothProblem):
    def solver(self, engine: str, is_brief: bool = False) -> SubproblemSolver:
        from dcsparse.losses.smooth.solver import SmoothSolver

        return SmoothSolver(self, engine)

    def subsets(self, engine: str) -> SubsetOracle:
        from dcsparse.losses.smooth.subsets.oracle import SmoothSubsets

        return SmoothSubsets(self)
