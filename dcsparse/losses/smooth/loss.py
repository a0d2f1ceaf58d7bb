"""A smooth loss with its solvers. Each is imported when a fit needs it, as most load slowly."""

from collections.abc import Sequence
from typing import Self

from dcsparse.losses.copies import without_copies
from dcsparse.losses.loss import SubproblemSolver
from dcsparse.losses.smooth.problem import SmoothProblem


class SmoothLoss(SmoothProblem):
    def solver(self, engine: str, is_brief: bool = False) -> SubproblemSolver:
        raise NotImplementedError

    def distinct(self, include: Sequence[int]) -> Self:
        return without_copies(self, include)
