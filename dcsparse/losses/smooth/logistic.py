"""The logistic loss, as a share of that of the intercept alone:

    L = (Σ log(1 + exp(−margin_i)) + α‖w‖²/2) / L₀.

The solvers see L = Σ c_i log(1 + exp(−margin_i)) + ρ‖w‖², with c_i = 1/L₀ and ρ = α/(2L₀).
"""

from collections.abc import Iterable
from dataclasses import replace
from math import log
from typing import Any, Self

import numpy as np
from scipy.special import entr, expit

from dcsparse.arrays import Matrix, Vector
from dcsparse.losses.smooth.growth import NewtonGrowth
from dcsparse.losses.smooth.loss import SmoothLoss
from dcsparse.losses.standardise import two_classes

LEAST_CURVATURE = 1e-30  # of a row, relative to its cost, so that Newton's step always exists
OFFSET_STEPS, OFFSET_ACCURACY = 200, 1e-13


class LogisticLoss(SmoothLoss):
    """Logistic regression. By default all rows weigh the same, so that probabilities are true."""

    name, usual_alpha, is_quadratic = "logistic", 1.0, False

    @classmethod
    def of(
        cls,
        X: Matrix,
        y: Vector,
        sample_weight: Vector | None = None,
        alpha: float | None = None,
        positive_share: float | None = None,
    ) -> Self:
        alpha = cls.require_alpha(alpha)
        rows = two_classes(X, y, sample_weight, positive_share)
        shares = [rows.costs[rows.labels == side].sum() / 2 for side in (-1, 1)]
        entropy = float(entr(shares).sum())  # L₀ for each row
        rows = replace(rows, costs=rows.costs / (2 * entropy))
        return cls(**vars(rows), alpha=alpha, ridge=alpha / (2 * entropy * rows.counts.sum()))

    def of_margins(self, margins: Vector) -> float:
        return float(self.costs @ (np.log1p(np.exp(-np.abs(margins))) - np.minimum(margins, 0.0)))

    def pulls(self, margins: Vector) -> Vector:
        return self.costs * expit(-margins)

    def curvatures(self, margins: Vector) -> Vector:
        odds = np.exp(-np.abs(margins))
        return self.costs * (odds / (1 + odds) ** 2 + LEAST_CURVATURE)

    def dual(self, pulls: Vector) -> float:
        chances = pulls / self.costs
        return float(self.costs @ (entr(chances) + entr(1 - chances)))

    def feasible(self, pulls: Vector) -> Vector:
        return pulls.clip(0.0, self.costs)

    def in_cvxpy(self, margins: Any) -> Any:
        import cvxpy as cp

        return self.costs @ cp.logistic(-margins)

    def best_offset(self, weights: Vector) -> float:
        """Find the b at which the classes pull equally, which is their log-odds at w = 0."""
        negative, positive = (self.costs[self.labels == side].sum() for side in (-1, 1))
        empty = log(negative / positive)
        if not weights.any():
            return empty
        from scipy.optimize import brentq

        margins = self.margins(weights, 0.0)
        reach = np.abs(margins).max() + 1  # no score moves b further than its own size

        def slope(offset: float) -> float:
            return float(self.labels @ self.pulls(margins - offset * self.labels))

        return brentq(
            slope, empty - reach, empty + reach, xtol=OFFSET_ACCURACY, maxiter=OFFSET_STEPS
        )

    def is_separated_by(self, support: Iterable[int]) -> bool:
        from dcsparse.losses.smooth.subsets.refit import CarefulFit

        return not self.ridge and CarefulFit(self, tuple(support)).is_separated

    def smooth_fit(self) -> NewtonGrowth:
        return NewtonGrowth.empty(self)

    def slope_bound(self, scale: bool) -> float:
        """Compute Δ = n/L₀ + 2√ρ. The second term bounds the ridge's slope wherever L ≤ 1."""
        # Weighing a row more than its count, as for balance, can raise a column's mean size.
        heaviest = (self.costs / self.counts).max() * self.counts.sum()
        return float(heaviest + 2 * self.ridge**0.5) * self.largest_unit(scale)
