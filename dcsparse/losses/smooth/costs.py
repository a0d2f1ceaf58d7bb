"""One form for every surrogate plus the ridge, and the check that every answer must pass.

The dual of min F(Zw − yb) + g(w) is

    max min_m (F(m) + ⟨α, m⟩) − g*(Zᵀα)   subject to   y·α = 0,

where g* is the convex conjugate. As for the hinge, a small gap between the two values proves both
optimal, and a price Z_j·α may leave its range by a tiny slack.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.dca.surrogates import Elastic, Quadratic, Surrogate
from dcsparse.errors import SolverError
from dcsparse.losses.loss import Solution
from dcsparse.losses.smooth.problem import SmoothProblem

GAP = 1e-7  # the largest relative duality gap that passes
SLACK = 1e-8  # the share of Σ|α| by which a price may leave its range
ROUNDING = 1e-14  # of a price, for each unit of ‖w‖₁


@dataclass(frozen=True, eq=False)
class Costs:
    """A convex cost g_j for each weight: a piecewise-linear function, plus `bends`_j · w²/2.

    Column j of `kinks` holds its kinks in rising order, and that of `slopes` the slopes before,
    between and after them. g_j(0) is 0.
    """

    kinks: Matrix
    slopes: Matrix
    bends: Vector

    @classmethod
    def of(cls, term: Surrogate, ridge: float) -> "Costs":
        if isinstance(term, Quadratic):
            size = term.weights.size
            return cls(np.empty((0, size)), np.zeros((1, size)), 2 * (term.weights + ridge))
        if isinstance(term, Elastic):
            sides = np.array([-term.l1, term.l1]) - term.linear
            return cls(np.zeros((1, term.l1.size)), sides, 2 * (term.l2 + ridge))
        bends, zone = np.full(term.right.size, 2.0 * ridge), term.zone
        if zone is None:
            return cls(np.zeros((1, bends.size)), np.array([-term.left, term.right]), bends)
        kinks = [zone.centre - zone.width, zone.centre, zone.centre + zone.width]
        slopes = [-term.left - zone.left, -term.left, term.right, term.right + zone.right]
        return cls(np.array(kinks), np.array(slopes), bends)

    def __getitem__(self, chosen: Indices) -> "Costs":
        kinks, slopes = self.kinks.take(chosen, axis=1), self.slopes.take(chosen, axis=1)
        return Costs(kinks, slopes, self.bends[chosen])

    def __call__(self, w: Vector) -> Vector:
        """Evaluate each g_j(w_j)."""
        values, low = self.bends * w * w / 2, -inf
        for slope, high in zip(self.slopes, [*self.kinks, inf], strict=True):
            reach = np.minimum(np.maximum(w, low), high) - np.minimum(np.maximum(0.0, low), high)
            values, low = values + slope * reach, high
        return values

    def around(self, w: Vector, prices: Vector) -> "Costs":
        """Give the costs of a step d from w, less its gain: g(w + d) − g(w) − prices · d."""
        return Costs(self.kinks - w, self.slopes + (self.bends * w - prices), self.bends)

    def sides(self, w: Vector) -> tuple[Vector, Vector]:
        """Give the slopes just below w and just above it."""
        below = above = self.slopes[0]
        for kink, slope in zip(self.kinks, self.slopes[1:], strict=True):
            below, above = np.where(w > kink, slope, below), np.where(w >= kink, slope, above)
        return below + self.bends * w, above + self.bends * w

    def piece(self, w: Vector) -> tuple[Vector, Vector]:
        """Give the ends of the smooth piece that holds w. At a kink, both are w."""
        is_real = self.slopes[1:] > self.slopes[:-1]
        low = np.where(is_real & (self.kinks <= w), self.kinks, -inf).max(axis=0, initial=-inf)
        return low, np.where(is_real & (self.kinks >= w), self.kinks, inf).min(axis=0, initial=inf)

    def response(self, prices: Vector | float) -> Vector:
        """Find the w that minimises g(w) − prices · w. Every bend must be above 0."""
        w = (prices - self.slopes[0]) / self.bends
        for kink, slope in zip(self.kinks, self.slopes[1:], strict=True):
            w = np.minimum(w, np.maximum(kink, (prices - slope) / self.bends))
        return w

    def least(self, slack: float) -> float:
        """Give the least Σ g_j. A straight cost that falls for ever by `slack` at most is level."""
        bent, straight = self[np.flatnonzero(self.bends)], self[np.flatnonzero(self.bends == 0)]
        if (straight.slopes[0] > slack).any() or (straight.slopes[-1] < -slack).any():
            return -inf
        at_kinks = straight(straight.kinks).min(axis=0, initial=0.0) if self.kinks.size else 0.0
        return float(np.sum(at_kinks) + bent(bent.response(0.0)).sum())


def slack_of(weights: Vector, alpha: Vector) -> float:
    """Give the distance by which a price may miss its cost."""
    return float(SLACK * np.abs(alpha).sum() + ROUNDING * (1 + np.abs(weights).sum()))


def certified(problem: SmoothProblem, surrogate: Surrogate, solution: Solution) -> Solution:
    """Give back an answer whose duality gap is small, or raise a `SolverError`.

    The gap is a sum of parts that are each at least 0: one for the rows, and one for each weight.
    """
    w, alpha, margins = solution.weights, solution.alpha, solution.margins_on(problem)
    prices = problem.prices(alpha) if solution.prices is None else solution.prices
    costs, loss = Costs.of(surrogate, problem.ridge), problem.of_margins(margins)
    size, slack = loss + np.abs(costs[used := np.flatnonzero(w)](w[used])).sum(), slack_of(w, alpha)
    below, above = costs.sides(w)
    off = np.flatnonzero((prices < below) | (prices > above))
    gap = loss + float(alpha @ margins) - problem.dual(alpha)
    gap -= costs[off].around(w[off], prices[off]).least(slack)
    if not abs(problem.labels @ alpha) <= slack:
        gap = inf
    if not gap <= GAP * size + slack * (1 + np.abs(w).sum()):
        raise SolverError(f"Its duality gap is {gap:.1e}, at an objective of {size:.1e}.")
    return solution
