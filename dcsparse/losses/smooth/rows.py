"""Minimise ‖Md‖²/2 + g(d) on all columns, through its dual, which has one unknown for each row.

This serves where most weights are in play, as in DCA3 or after a random start. With d(v) the step
that answers the prices −Mᵀv, the optimum has v = M·d(v). Newton's method solves that equation, with
the matrix I + MΛMᵀ. Λ holds 1/bend for each weight that is at no kink, so every bend must be above
0. This is the semismooth method of Li, Sun and Toh (SIAM J. Optim., 2018).
"""

from dataclasses import replace

import numpy as np

from dcsparse.arrays import Indices, Vector, dense
from dcsparse.dca.loop import check_deadline
from dcsparse.losses.linalg import Cholesky, plus_diagonal
from dcsparse.losses.smooth.costs import Costs
from dcsparse.losses.smooth.newton import Curvature

EASY_STEPS, MOST_STEPS, MOST_TRIALS = 20, 60, 30
FIRST_DAMPING, LEAST_DAMPING, EASING = 0.01, 1e-11, 8.0
ACCURACY = 1e-2  # of the equation, relative to v
LEVEL = 0.01  # a line search ends where the slope has fallen to this share


def by_rows(
    curvature: Curvature, costs: Costs, damping: float, tolerance: float, deadline: float
) -> tuple[Vector, float, bool]:
    """Find a step d with the bends raised to `damping`, which shortens it but makes it easy.

    With it come the damping for the next step, and whether this one was easy.
    """
    if not len(costs.kinks):  # then the equation is linear
        damping = LEAST_DAMPING
    costs = replace(costs, bends=np.maximum(costs.bends, damping))
    step, count = _stepped(curvature, costs, tolerance, deadline)
    if count == MOST_STEPS:
        return 0 * step, damping * EASING, False
    is_easy = count <= EASY_STEPS
    return step, max(damping / (EASING if is_easy else 1), LEAST_DAMPING), is_easy


def _stepped(
    curvature: Curvature, costs: Costs, tolerance: float, deadline: float
) -> tuple[Vector, int]:
    """Give the step d, and the number of Newton steps that it took."""
    problem, roots = curvature.problem, curvature.roots
    # M is √D·Z, less its part along this direction.
    along = roots * problem.labels / curvature.total**0.5

    def projected(v: Vector) -> Vector:
        return v - along * (along @ v)

    dual, prices = np.zeros(problem.n_rows), np.zeros(problem.n_features)
    step = costs.response(prices)
    for count in range(MOST_STEPS):
        miss = projected(roots * problem.margins(step, 0.0)) - dual
        if np.linalg.norm(miss) <= ACCURACY * (np.linalg.norm(dual) + tolerance):
            return step, count
        check_deadline(deadline)
        free = np.flatnonzero((step != costs.kinks).all(axis=0))
        move = projected(_solved(curvature, free, costs.bends[free], along, miss))
        change = -problem.prices(roots * move)
        length = _length(costs, prices, change, step, float(move @ miss), float(move @ move))
        dual, prices = dual + length * move, prices + length * change
        step = costs.response(prices)
    return step, MOST_STEPS


def _solved(
    curvature: Curvature, free: Indices, bends: Vector, along: Vector, right: Vector
) -> Vector:
    """Solve (I + MΛMᵀ)v = right, by a system of the rows' size or of the free weights', if less."""
    problem, roots = curvature.problem, curvature.roots
    if not free.size:
        return right
    columns = problem.Z if free.size == problem.n_features else problem.Z[:, free]
    if free.size < problem.n_rows:
        system = Cholesky(plus_diagonal(curvature.gram(columns), bends))
        return right - roots * (columns @ system.solve((roots * right) @ columns))
    scaled = columns * bends**-0.5
    kernel = dense(scaled @ scaled.T) * np.outer(roots, roots)
    kernel -= np.outer(along, along @ kernel)
    kernel -= np.outer(kernel @ along, along)
    kernel += kernel.diagonal().mean() * np.outer(along, along)  # so that rounding leaves it alone
    return Cholesky(plus_diagonal(kernel, 1.0)).solve(right)


def _length(
    costs: Costs, prices: Vector, change: Vector, step: Vector, fall: float, bend: float
) -> float:
    """Find where the dual stops falling along a move. Its slope starts at −`fall`, and rises."""

    def slope(length: float) -> float:
        moved = costs.response(prices + length * change) - step
        return length * bend - fall + float(change @ moved)

    low, at_low, length = 0.0, -fall, 1.0
    if (at_high := slope(high := length)) <= LEVEL * fall:
        return length
    for _ in range(MOST_TRIALS):  # false position, in which the end that stays counts half
        length = low - at_low * (high - low) / (at_high - at_low)
        if abs(value := slope(length)) <= LEVEL * fall:
            break
        if value > 0:
            high, at_high, at_low = length, value, at_low / 2
        else:
            low, at_low, at_high = length, value, at_high / 2
    return length
