"""The smooth losses' `SubsetOracle`."""

from dataclasses import dataclass
from math import inf

import numpy as np

from dcsparse.arrays import Indices, Vector
from dcsparse.losses.smooth.problem import SmoothProblem
from dcsparse.losses.smooth.subsets.refit import MOST_RELAXED, SmoothRefitter
from dcsparse.losses.subsets import Contest, Plane, Prover, Refit, Support, Swaps


@dataclass(frozen=True, eq=False)
class SmoothSubsets:
    problem: SmoothProblem
    easy_work = 0.0

    def moves(self, include: Support) -> Swaps:
        from dcsparse.losses.smooth.subsets.swaps import ExactSwaps, NewtonSwaps  # it loads Numba

        kind = ExactSwaps if self.problem.is_quadratic else NewtonSwaps
        return kind(self.problem.distinct(include), include)

    @property
    def most_relaxed(self) -> float:
        return min(self.problem.n_rows if not self.problem.ridge else inf, MOST_RELAXED)

    def importance(self, refit: Refit) -> Vector:
        return np.abs(refit.weights)

    def refitter(self, deadline: float = inf, breaks_ties: bool = False) -> SmoothRefitter:
        return SmoothRefitter(self.problem, deadline)

    def plane(self, support: Support) -> Plane:
        refit, weights = self.refitter()(support), np.zeros(self.problem.n_features)
        weights[refit.features] = refit.weights
        return self.problem.plane(weights, refit.offset)

    def prover(
        self, candidates: Indices, include: Support, most: float, best: Contest, deadline: float
    ) -> Prover | None:
        if not self.problem.is_quadratic or self.problem.swamped:
            return None
        from dcsparse.losses.smooth.subsets.proof import SquaresProver

        return SquaresProver(self.problem, candidates, include, most, best, deadline)
