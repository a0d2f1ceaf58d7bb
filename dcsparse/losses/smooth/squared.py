"""Least squares, as a share of the target's variance:

    L = (Σ residual² + α‖w‖²) / Σ(y − ȳ)²,

which is 1 − R² without a ridge. The solvers see the standardised target t, and weights in its
units, so that L = Σ c_i (t_i − margin_i)² + ρ‖w‖², with costs c that sum to 1 and ρ = α/n.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.losses.smooth.growth import ExactGrowth
from dcsparse.losses.smooth.loss import SmoothLoss
from dcsparse.losses.standardise import numeric_target


@dataclass(frozen=True, eq=False, kw_only=True)
class SquaredLoss(SmoothLoss):
    """Least squares. A constant target has t = 0, and so no loss."""

    name, usual_alpha = "squared", 0.0
    is_regression = is_quadratic = True
    target: Vector
    score_centre: float
    score_spread: float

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
        rows, target, centre, spread = numeric_target(X, y, sample_weight)
        ridge = alpha / rows.counts.sum()
        scores: dict[str, Any] = {"target": target, "score_centre": centre, "score_spread": spread}
        return cls(**vars(rows), **scores, alpha=alpha, ridge=ridge)

    @cached_property
    def standardised_target(self) -> Vector:
        return (self.original.y - self.score_centre) / self.score_spread

    def of_margins(self, margins: Vector) -> float:
        return float(self.costs @ (self.target - margins) ** 2)

    def pulls(self, margins: Vector) -> Vector:
        return 2 * self.costs * (self.target - margins)

    def curvatures(self, margins: Vector) -> Vector:
        return 2 * self.costs

    def dual(self, pulls: Vector) -> float:
        return float(pulls @ (self.target - pulls / (4 * self.costs)))

    def feasible(self, pulls: Vector) -> Vector:
        return pulls

    def in_cvxpy(self, margins: Any) -> Any:
        import cvxpy as cp

        return cp.sum_squares(cp.multiply(np.sqrt(self.costs), self.target - margins))

    def best_offset(self, weights: Vector) -> float:
        return float(self.costs @ self.margins(weights, 0.0))  # as t has the mean 0

    def smooth_fit(self) -> ExactGrowth:
        return ExactGrowth(self)

    def slope_bound(self, scale: bool) -> float:
        """Compute Δ = 2√(1 + ρ), which Cauchy and Schwarz give wherever L ≤ 1."""
        return 2 * (1 + self.ridge) ** 0.5 * self.largest_unit(scale)
