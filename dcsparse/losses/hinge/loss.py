"""The hinge loss with its solvers. Each is imported when a fit needs it, as most load slowly."""

from dataclasses import replace
from typing import Self

from dcsparse.arrays import Matrix, Vector
from dcsparse.losses.conditioning import STRAINED, swamped_columns, with_clipped_columns
from dcsparse.losses.hinge.engine import Engine
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import SmoothFit, SubproblemSolver
from dcsparse.losses.standardise import two_classes
from dcsparse.losses.subsets import SubsetOracle


class HingeLoss(HingeProblem):
    """The paper's loss. By default both classes bear half of the costs."""

    @classmethod
    def of(
        cls,
        X: Matrix,
        y: Vector,
        sample_weight: Vector | None = None,
        alpha: float | None = None,
        positive_share: float | None = None,
    ) -> Self:
        cls.require_alpha(alpha)
        share = 0.5 if positive_share is None else positive_share
        return cls(**vars(two_classes(X, y, sample_weight, share)))

    def solver(self, engine: str, is_brief: bool = False) -> SubproblemSolver:
        return Engine(self, engine, is_brief)

    def subsets(self, engine: str) -> SubsetOracle:
        from dcsparse.losses.hinge.subsets.oracle import HingeSubsets

        return HingeSubsets(self, engine)

    def smooth_fit(self) -> SmoothFit:
        from dcsparse.losses.hinge.smoothed import SmoothHingeFit

        return SmoothHingeFit.empty(self)

    def conditioned(self) -> Self:
        """Clip the columns in which a few huge values would hide the rest from a ranking."""
        if not (swamped := swamped_columns(self, STRAINED)).size:
            return self  # with what it has cached
        return replace(with_clipped_columns(self, swamped), clipped=frozenset(swamped.tolist()))
