"""A new loss, to be saved in dcsparse/losses/smooth/. It is the exponential loss of boosting:

    L = Σ c_i exp(−margin_i) + ρ‖w‖²,

where a row's margin is its label times its score. The costs c make L = 1 without features.
"""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from scipy.special import entr

from dcsparse.arrays import Matrix, Vector
from dcsparse.losses.smooth.growth import NewtonGrowth
from dcsparse.losses.smooth.loss import SmoothLoss
from dcsparse.losses.standardise import two_classes


class ExponentialLoss(SmoothLoss):
    name, usual_alpha, is_quadratic = "exponential", 1.0, False

    @classmethod
    def of(
        cls,
        X: Matrix,
        y: Vector,
        sample_weight: Vector | None = None,
        alpha: float | None = None,
        positive_share: float | None = None,
    ) -> Self:
        alpha, rows = cls.require_alpha(alpha), two_classes(X, y, sample_weight)
        rows = replace(rows, costs=rows.costs / 2)  # each class now bears a half
        return cls(**vars(rows), alpha=alpha, ridge=alpha / rows.counts.sum())

    def of_margins(self, margins: Vector) -> float:
        return float(self.costs @ np.exp(-margins))

    def pulls(self, margins: Vector) -> Vector:
        return self.costs * np.exp(-margins)

    def curvatures(self, margins: Vector) -> Vector:
        return self.costs * (np.exp(-margins) + 1e-30)  # never 0, so that Newton's step exists

    def dual(self, pulls: Vector) -> float:
        return float(pulls.sum() + self.costs @ entr(pulls / self.costs))

    def feasible(self, pulls: Vector) -> Vector:
        return pulls.clip(0.0)

    def in_cvxpy(self, margins: Any) -> Any:
        import cvxpy as cp

        return self.costs @ cp.exp(-margins)

    def best_offset(self, weights: Vector) -> float:
        pulls = self.pulls(self.margins(weights, 0.0))
        return float(np.log(pulls[self.labels < 0].sum() / pulls[self.labels > 0].sum()) / 2)

    def smooth_fit(self) -> NewtonGrowth:
        return NewtonGrowth.empty(self)
