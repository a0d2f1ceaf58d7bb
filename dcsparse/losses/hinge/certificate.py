"""The check that every subproblem's answer must pass, whichever solver gave it.

The dual of min L(w, b) + s(w) is

    max Σα_i − s*(Zᵀα)   subject to   0 ≤ α ≤ c,   y·α = 0,

where s* is the convex conjugate. Any feasible α bounds the optimum from below, so a small gap
between the two values proves both optimal. The gap is relative, and so the same in any units.

A computed α is only nearly feasible, so a price Z_j·α may leave its range by SLACK · Σα. The bound
then holds up to SLACK · Σα · ‖w − w′‖₁ against a rival w′. That suffices for a step of DCA, whose
standardised weights are moderate. The proofs of `exact` forgive nothing: see `subsets/bounds.py`.
"""

import logging
from math import inf

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Elastic, Quadratic, Surrogate
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import Solution

GAP = 1e-7  # the largest relative duality gap that passes
ROUNDING = 1e-9  # the relative error that a solver may leave in a margin or a price
SLACK = 10 * ROUNDING  # the share of Σα by which the check lets α break a constraint of the dual
NEGLIGIBLE = 1e-18  # an objective below this is zero

log = logging.getLogger(__name__)


def certified(problem: HingeProblem, surrogate: Surrogate, solution: Solution) -> Solution:
    """Give back an answer that passes the check, or raise a `SolverError`."""
    if not (gap := relative_gap(problem, surrogate, solution)) <= GAP:
        raise SolverError(f"Its relative duality gap is {gap:.1e}.")
    log.debug("An answer passed with a gap of %.1e.", gap)
    return solution


def relative_gap(problem: HingeProblem, surrogate: Surrogate, solution: Solution) -> float:
    """Measure how far an answer may be from optimal: |primal − dual| / primal.

    It is ∞ if α is infeasible.
    """
    alpha = solution.alpha
    shortfall = 1 - solution.margins_on(problem)
    # Without this allowance, the rounding of the margins would outweigh a tiny objective.
    primal = problem.costs @ np.where(shortfall <= ROUNDING, 0.0, shortfall)
    size = primal = primal + surrogate(solution.weights)
    total = alpha.sum()
    slack = SLACK * total
    if isinstance(surrogate, Elastic):  # its terms can cancel, and can move w where α is 0
        size += 2 * np.abs(surrogate.linear) @ np.abs(solution.weights)
        slack += SLACK * size
    if size <= NEGLIGIBLE:
        return 0.0
    if alpha.min() < 0 or (alpha > problem.costs).any() or abs(problem.labels @ alpha) > slack:
        return inf
    prices = problem.prices(alpha) if solution.prices is None else solution.prices
    return float(abs(primal - total + conjugate(surrogate, prices, slack)) / size)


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
    if isinstance(surrogate, Elastic):
        excess = np.maximum(np.abs(prices + surrogate.linear) - surrogate.l1, 0.0)
        return conjugate(Quadratic(surrogate.l2), excess, slack)
    zone = surrogate.zone
    if zone is None:
        above, below = prices - surrogate.right, prices + surrogate.left
        return 0.0 if above.max() <= slack and below.min() >= -slack else inf
    excess = np.maximum(prices - surrogate.right, -prices - surrogate.left)
    over = np.flatnonzero(excess > slack)
    if (excess[over] > np.where(prices[over] > 0, zone.right[over], zone.left[over]) + slack).any():
        return inf
    return float(zone.centre @ prices + zone.width[over] @ excess[over])
