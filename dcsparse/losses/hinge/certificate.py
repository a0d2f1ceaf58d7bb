"""The check that every subproblem's answer must pass, whichever solver gave it.

The dual of min L(w, b) + s(w) is

    max Σα_i − s*(Zᵀα)   subject to   0 ≤ α ≤ c,   y·α = 0,

where s* is the convex conjugate. Any feasible α bounds the optimum from below, so a small gap
between the two values proves both optimal. The gap is relative, and so the same in any units.

A computed α is only nearly feasible, so a price Z_j·α may leave its range by SLACK · Σα. The bound
then holds up to SLACK · Σα · ‖w − w′‖₁ against a rival w′. That suffices for a step of DCA, whose
standardised weights are moderate. The proofs of `exact` forgive nothing: see `supports/bounds.py`.
"""

from dataclasses import dataclass
from math import inf
from typing import Protocol, TypeVar

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Quadratic, Surrogate
from dcsparse.losses.training_set import HingeProblem

GAP = 1e-7  # the largest relative duality gap that passes
ROUNDING = 1e-9  # the relative error that a solver may leave in a margin or a price
SLACK = 10 * ROUNDING  # the share of Σα by which the check lets α break a constraint of the dual
NEGLIGIBLE = 1e-18  # an objective below this is zero

S_contra = TypeVar("S_contra", bound=Surrogate, contravariant=True)


@dataclass(frozen=True, eq=False)
class Solution:
    """Standardised weights w and offset b, with the multipliers α that prove them optimal."""

    weights: Vector
    offset: float
    alpha: Vector
    prices: Vector | None = None  # Zᵀα, where the solver has it at hand
    margins: Vector | None = None  # Zw − yb, likewise

    def shortfall(self, problem: HingeProblem) -> Vector:
        """Measure how far each row falls short of a margin of 1."""
        known = self.margins
        return 1 - (problem.margins(self.weights, self.offset) if known is None else known)


class Solver(Protocol[S_contra]):
    def solve(self, surrogate: S_contra, /) -> Solution:
        """Minimise L(w, b) + surrogate(w), or raise a `SolverError`."""


def relative_gap(problem: HingeProblem, surrogate: Surrogate, solution: Solution) -> float:
    """Measure how far an answer may be from optimal: |primal − dual| / primal.

    It is ∞ if α is infeasible.
    """
    alpha = solution.alpha
    shortfall = solution.shortfall(problem)
    # Without this allowance, the rounding of the margins would outweigh a tiny objective.
    primal = problem.costs @ np.where(shortfall <= ROUNDING, 0.0, shortfall)
    primal += surrogate(solution.weights)
    if primal <= NEGLIGIBLE:
        return 0.0
    total = alpha.sum()
    slack = SLACK * total
    if alpha.min() < 0 or (alpha > problem.costs).any() or abs(problem.labels @ alpha) > slack:
        return inf
    prices = problem.prices(alpha) if solution.prices is None else solution.prices
    return float(abs(primal - total + conjugate(surrogate, prices, slack)) / primal)


def conjugate(surrogate: Surrogate, prices: Vector, slack: float) -> float:
    """Evaluate the surrogate's convex conjugate at the prices g: s*(g) = sup ⟨g, w⟩ − s(w).

    A g that leaves its domain by `slack` at most is forgiven.
    """
    if isinstance(surrogate, Quadratic):
        curved = surrogate.weights > 0
        if curved.all():
            return float(prices @ (prices / surrogate.weights)) / 4
        if np.abs(prices[~curved]).max() > slack:
            return inf
        return float(prices[curved] ** 2 @ (0.25 / surrogate.weights[curved]))
    zone = surrogate.zone
    if zone is None:
        above, below = prices - surrogate.right, prices + surrogate.left
        return 0.0 if above.max() <= slack and below.min() >= -slack else inf
    excess = np.maximum(prices - surrogate.right, -prices - surrogate.left)
    over = np.flatnonzero(excess > slack)
    if (excess[over] > np.where(prices[over] > 0, zone.right[over], zone.left[over]) + slack).any():
        return inf
    return float(zone.centre @ prices + zone.width[over] @ excess[over])
