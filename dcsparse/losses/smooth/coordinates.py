"""Minimise dᵀGd/2 + g(d) on a few columns, by coordinate descent.

Descent soon finds which weights rest at a kink, but is slow to settle correlated ones. So between
its sweeps, one linear system moves all the others at once.
"""

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.losses.compiled import compiled
from dcsparse.losses.linalg import Cholesky, plus_diagonal
from dcsparse.losses.smooth.costs import Costs

SWEEPS = 60  # between two systems, which is about what one costs
MOST_SYSTEMS = 80
DAMPING = 1e-13  # raises a system's diagonal, so that rounding cannot send dependent columns far
LEAST_CURVATURE = 1e-12  # of a column, which a constant one lacks


def by_coordinates(gram: Matrix, costs: Costs, tolerance: float) -> tuple[Vector, bool]:
    """Find the step d to this tolerance in the slopes, and tell whether it was given up halfway."""
    step, slopes, systems = np.zeros(len(gram)), np.zeros(len(gram)), 0
    while _sweep(gram, costs.kinks, costs.slopes, costs.bends, step, slopes, tolerance) > tolerance:
        is_blocked = True
        while is_blocked:
            if (systems := systems + 1) > MOST_SYSTEMS:
                return step, True
            step, is_blocked = _jumped(gram, costs, step, slopes)
            slopes = gram @ step
    return step, False


def _jumped(gram: Matrix, costs: Costs, step: Vector, slopes: Vector) -> tuple[Vector, bool]:
    """Move the weights that are at no kink toward their best, and tell if a kink stopped them."""
    low, high = costs.piece(step)
    if not (free := np.flatnonzero(low < high)).size:
        return step, False
    costs, at, block = costs[free], step[free], gram[np.ix_(free, free)]
    system = plus_diagonal(block.copy(), costs.bends + DAMPING * (1 + block.diagonal()))
    move = -Cholesky(system).solve(slopes[free] + costs.sides(at)[0])
    ends = np.where(move > 0, high[free], low[free])
    with np.errstate(divide="ignore"):
        room = np.abs(ends - at) / np.abs(move)
    whole, short = at + move, at + min(room.min(), 1.0) * move
    if is_blocked := room.min() < 1:
        short[room.argmin()] = ends[room.argmin()]

    def value(new: Vector) -> float:
        return (slopes[free] + block @ (new - at) / 2) @ (new - at) + costs(new).sum()

    step = step.copy()
    if is_blocked and value(whole) < value(short):  # the kinks on the way were too slight to matter
        step[free] = whole
        return step, False
    step[free] = short
    return step, bool(is_blocked)


@compiled
def _sweep(
    gram: Matrix,
    kinks: Matrix,
    costs: Matrix,
    bends: Vector,
    step: Vector,
    slopes: Vector,
    tolerance: float,
) -> float:
    """Update each weight in turn, with `slopes` = Gd, and give the last sweep's largest miss."""
    miss = 0.0
    for _ in range(SWEEPS):
        miss = 0.0
        for j in range(step.size):
            own = max(gram[j, j], LEAST_CURVATURE)
            pull, bend = own * step[j] - slopes[j], own + bends[j]
            new = (pull - costs[0, j]) / bend
            for k in range(len(kinks)):
                new = min(new, max(kinks[k, j], (pull - costs[k + 1, j]) / bend))
            change = new - step[j]
            if change != 0:
                miss = max(miss, abs(change) * bend)
                step[j] = new
                for i in range(step.size):
                    slopes[i] += change * gram[j, i]
        if miss <= tolerance:
            break
    return miss
