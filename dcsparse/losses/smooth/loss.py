"""A smooth loss with its solvers. Each is imported when a fit needs it, as most load slowly."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from dcsparse.losses.loss import SubproblemSolver
from dcsparse.losses.smooth.problem import SmoothProblem


class SmoothLoss(SmoothProblem):
    def solver(self, engine: str, is_brief: bool = False) -> SubproblemSolver:
        from dcsparse.losses.smooth.solver import SmoothSolver

        return SmoothSolver(self, engine)

    def distinct(self, include: Sequence[int]) -> Self:
        is_kept = self.originals(include) == np.arange(self.n_features)
        if (is_kept | (self.column_norms == 0)).all():
            return self  # with what it has cached
        if not self.is_sparse:
            return replace(self, Z=self.Z * is_kept)
        Z = self.Z.multiply(is_kept).tocsc()
        Z.eliminate_zeros()
        return replace(self, Z=Z)
