"""An augmented Lagrangian for min L(w, b) + ½Σ h_j w_j², solved by semismooth Newton steps.

Write A = [Z, −y], u = (w, b) and H = diag(h, 0). Around multipliers ᾱ, the hinge is smoothed into a
function whose gradient is

    Hu − Aᵀα(u),   with   α(u) = clip(ᾱ + σ(1 − Au), 0, c).

It is piecewise quadratic, with Hessian H + σA_JᵀA_J on the rows J whose α lies strictly inside its
bounds. Newton steps with an exact line search minimise it in finitely many steps, and then
ᾱ ← α(u). From the answer to a similar QP, J is nearly right, and a few steps suffice.
"""

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.svm.certificate import Solution
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.qp.hessian import Hessian

SETTLED = 1e-10  # the error in the margins at which α is final
MOST_STEPS = 2000
# σ over the largest α. A stiffer σ needs fewer updates of ᾱ, but more steps where many rows change.
GENTLE, STIFF, STIFFEST = 1e2, 1e4, 1e6
MANY_ROWS = 600


def solve_newton(
    problem: HingeProblem, h: Vector, start: Solution | None, keep_weights: bool = True
) -> Solution:
    """Without `keep_weights`, begin at the minimiser for the rows that are active in `start`."""
    costs, hessian = problem.costs, Hessian(problem, h)
    usual = GENTLE if problem.n_rows > MANY_ROWS else STIFF
    if start is None:
        u, anchor, stiffness = np.zeros(h.size + 1), 0 * costs, 1.0
    else:
        u, anchor, stiffness = np.append(start.weights, start.offset), start.alpha, usual
    curvature = np.append(h, 0.0)
    sigma = stiffness * (anchor.max() or costs.max())

    def gradient(alpha: Vector) -> Vector:
        return curvature * u - np.append(problem.prices(alpha), -problem.labels @ alpha)

    shortfall = 1 - problem.margins(u[:-1], u[-1])
    if not keep_weights and (inside := (anchor > 0) & (anchor < costs)).any():
        u = u - hessian.solve(inside, sigma, gradient(anchor + sigma * shortfall * inside))
        shortfall = 1 - problem.margins(u[:-1], u[-1])
    last_error = np.inf
    for _ in range(MOST_STEPS):
        level = anchor + sigma * shortfall
        alpha, inside = np.clip(level, 0, costs), (level > 0) & (level < costs)
        slope = gradient(alpha)
        step = -hessian.solve(inside, sigma, slope)
        rise = problem.margins(step[:-1], step[-1])
        length = _line_search(
            level, costs, sigma, rise, float(slope @ step), float(curvature @ step**2)
        )
        u, shortfall = u + length * step, shortfall - length * rise
        level = anchor + sigma * shortfall
        moved = np.clip(level, 0, costs)
        error = np.abs(moved - anchor).max() / sigma
        same_rows = np.array_equal(inside, (level > 0) & (level < costs)) and abs(length - 1) < 0.1
        if not (same_rows or np.abs(rise).max() <= max(0.1 * error, SETTLED / 100)):
            continue
        if error <= SETTLED and sigma <= 10 * STIFFEST * (moved.max() or np.inf):
            break
        if error > 0.1 * last_error or stiffness < usual:
            stiffness = min(10 * stiffness, STIFFEST)
        anchor, last_error = moved, error
        wanted = stiffness * (anchor.max() or sigma / stiffness / 1e3)
        if not 0.3 < wanted / sigma < 3:  # a new σ costs a new factorisation
            sigma = wanted
    # Degenerate rows can keep the steps cycling at the size of rounding. The check decides then.
    return Solution(u[:-1], float(u[-1]), moved)


def _line_search(
    level: Vector, costs: Vector, sigma: float, rise: Vector, slope: float, curvature: float
) -> float:
    """The root of the derivative along the step, which is piecewise linear and increasing:

    slope + t · curvature + Σ rise_i (α_i(0) − α_i(t)),   α(t) = clip(level − tσ · rise, 0, c).
    """
    if slope >= 0:
        return 0.0
    start, low, high, t = np.clip(level, 0, costs), 0.0, np.inf, 1.0
    for _ in range(200):
        moved = level - t * sigma * rise
        alpha = np.minimum(np.maximum(moved, 0), costs)
        value = slope + t * curvature + rise @ (start - alpha)
        if abs(value) <= -1e-6 * slope or high - low <= 1e-12 * t:
            break
        low, high = (t, high) if value < 0 else (low, t)
        bend = curvature + sigma * (rise * (alpha == moved)) @ rise
        guess = t - value / bend if bend > 0 else -1.0
        t = guess if low < guess < high else (low + high) / 2 if high < np.inf else 4 * t
    return t
