"""An augmented Lagrangian for min L(w, b) + ½Σ h_j w_j², solved by semismooth Newton steps.

Write A = [Z, −y], u = (w, b) and H = diag(h, 0). Around multipliers ᾱ, the hinge is smoothed into a
function whose gradient is

    Hu − Aᵀα(u),   with   α(u) = clip(ᾱ + σ(1 − Au), 0, c).

It is piecewise quadratic, with Hessian H + σA_JᵀA_J on the rows J whose α lies strictly inside its
bounds. Newton steps with an exact line search minimise it in finitely many steps, and then
ᾱ ← α(u). From the answer to a similar QP, J is nearly right, and a few steps suffice.
"""

import logging
from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Mask, Vector
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.hinge.qp.hessian import Hessian
from dcsparse.losses.loss import Solution

SETTLED = 1e-10  # the error in the margins at which α is final
MOST_STEPS = 2000
# The stiffness is σ over the largest α. A stiffer σ needs fewer updates of ᾱ, but more steps where
# many rows change.
GENTLE, STIFF, STIFFEST = 1e2, 1e4, 1e6
MANY_ROWS = 600  # beyond which the usual stiffness is gentle
STIFFENING = 10.0
PROGRESS = 0.1  # the share of the margins' error that an update of ᾱ should leave at most
SLACKENING = 1e3  # by which σ falls while every α is 0
SAME_SIGMA = 3.0  # the factor by which σ must change to be worth a new factorisation
FIRST_SIGMA = 1e6  # at most, over the median h. A larger σ would drown h in the Hessian.
FULL_STEP = 0.1  # how far from 1 the length of a step may be that reaches the minimiser
FLAT = 1e-6  # the share of its slope at which the line search ends
NARROW = 1e-12  # or the relative width of its bracket
WIDENING = 4  # the factor by which the line search's step grows until it brackets the root
MOST_TRIALS = 200

log = logging.getLogger(__name__)


def solve_newton(problem: HingeProblem, h: Vector, start: Solution | None) -> Solution:
    """Take Newton steps, and update ᾱ whenever they reach the smoothed problem's minimiser."""
    hessian, curvature = Hessian(problem, h), np.append(h, 0.0)
    hinge = SmoothedHinge.at(problem, h, start)
    u = np.zeros(h.size + 1) if start is None else np.append(start.weights, start.offset)
    shortfall = 1 - problem.margins(u[:-1], u[-1])
    for count in range(1, MOST_STEPS + 1):
        alpha, inside = hinge.multipliers(shortfall)
        slope = curvature * u - np.append(problem.prices(alpha), -problem.labels @ alpha)
        step = -hessian.solve(inside, hinge.sigma, slope)
        rise = problem.margins(step[:-1], step[-1])
        length = hinge.line_search(shortfall, rise, float(slope @ step), float(curvature @ step**2))
        u, shortfall = u + length * step, shortfall - length * rise
        alpha, now_inside = hinge.multipliers(shortfall)
        error = float(np.abs(alpha - hinge.anchor).max()) / hinge.sigma
        is_minimiser = np.array_equal(inside, now_inside) and abs(length - 1) < FULL_STEP
        if is_minimiser or np.abs(rise).max() <= PROGRESS * max(error, PROGRESS * SETTLED):
            if error <= SETTLED and hinge.resolves(alpha, float(curvature @ u**2)):
                log.debug("QP: %d Newton steps to %d tight rows", count, now_inside.sum())
                break
            hinge.recentre(alpha, error)
    # Degenerate rows can keep the steps cycling at the size of rounding. The check decides then.
    return Solution(u[:-1], float(u[-1]), alpha)


@dataclass
class SmoothedHinge:
    """The hinge, smoothed around the multipliers ᾱ = `anchor` with the parameter σ."""

    costs: Vector
    anchor: Vector
    sigma: float
    stiffness: float
    usual_stiffness: float
    last_error: float = np.inf

    @classmethod
    def at(cls, problem: HingeProblem, h: Vector, start: Solution | None) -> "SmoothedHinge":
        """Choose the first smoothing, with a σ that follows the size of α.

        Without a start, that size is c where rows fall short, and else the size of h.
        """
        costs, usual = problem.costs, GENTLE if problem.n_rows > MANY_ROWS else STIFF
        if start is not None and start.alpha.any():
            return cls(costs, start.alpha, usual * start.alpha.max(), usual, usual)
        sigma = min(costs.max(), FIRST_SIGMA * float(np.median(h)) or np.inf)
        return cls(costs, np.zeros(costs.size), sigma, 1.0, usual)

    def multipliers(self, shortfall: Vector) -> tuple[Vector, Mask]:
        """Compute α, and the rows J on which it lies inside its bounds."""
        level = self.anchor + self.sigma * shortfall
        return np.clip(level, 0, self.costs), (level > 0) & (level < self.costs)

    def resolves(self, alpha: Vector, penalty: float) -> bool:
        """Tell whether σ is small enough to keep α above rounding. Only free weights have α = 0."""
        return self.sigma <= STIFFENING * STIFFEST * alpha.max() or not (alpha.any() or penalty)

    def recentre(self, alpha: Vector, error: float) -> None:
        """Set ᾱ ← α, and stiffen if the error in the margins falls slowly."""
        if error > PROGRESS * self.last_error or self.stiffness < self.usual_stiffness:
            self.stiffness = min(STIFFENING * self.stiffness, STIFFEST)
        self.anchor, self.last_error = alpha, error
        wanted = self.stiffness * alpha.max() or self.sigma / SLACKENING
        if not self.sigma / SAME_SIGMA < wanted < self.sigma * SAME_SIGMA:
            self.sigma = wanted

    def line_search(self, shortfall: Vector, rise: Vector, slope: float, curvature: float) -> float:
        """Find the length t of the step at which the smoothed objective is least.

        It is the root of the derivative, which is piecewise linear and increasing:
        slope + t · curvature + Σ rise_i (α_i(0) − α_i(t)),   α(t) = α at shortfall − t · rise.
        """
        if slope >= 0:
            return 0.0
        level, fall = self.anchor + self.sigma * shortfall, self.sigma * rise
        start, low, high, t = np.clip(level, 0, self.costs), 0.0, np.inf, 1.0
        for _ in range(MOST_TRIALS):
            moved = level - t * fall
            alpha = np.minimum(np.maximum(moved, 0), self.costs)
            value = slope + t * curvature + rise @ (start - alpha)
            if abs(value) <= -FLAT * slope or high - low <= NARROW * t:
                break
            low, high = (t, high) if value < 0 else (low, t)
            bend = curvature + (fall * (alpha == moved)) @ rise
            guess = t - value / bend if bend > 0 else -1.0
            safe = (low + high) / 2 if high < np.inf else WIDENING * t
            t = guess if low < guess < high else safe
        return t
