"""Minimise dᵀGd/2 + g(d) on a few columns, by coordinate descent.

Descent soon finds which weights rest at a kink, but is slow to settle correlated ones. So between
its sweeps, one linear system moves all the others at once.
"""

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.losses.compiled import compiled
from dcsparse.losses.smooth.costs import Costs
from dcsparse.losses.smooth.factor import Factor

SWEEPS = 12  # at most, between two systems
MOST_SYSTEMS = 200
LEAST_CURVATURE = 1e-12  # of a column, which a constant one lacks


def by_coordinates(
    gram: Matrix, costs: Costs, tolerance: float, factor: Factor
) -> tuple[Vector, bool]:
    """Find the step d to this tolerance in the slopes, and tell whether it was given up halfway.

    `factor` may come from an earlier step with the same G. The free weights then move first.
    """
    (step, slopes), systems = np.zeros((2, len(gram))), 0
    parts, is_hot = (costs.kinks, costs.slopes, costs.bends), factor.columns.size > 0
    while is_hot or _sweep(gram, *parts, step, slopes, tolerance) > tolerance:
        (low, high), new, is_hot = costs.piece(step), step.copy(), False
        misses, free = slopes + costs.sides(step)[0], np.flatnonzero(low < high)
        while free.size and systems < MOST_SYSTEMS:
            factor.cover(gram, free, costs.bends)
            free, systems = factor.columns, systems + 1
            move = -factor.solve(misses[free])
            new[free], length = _jumped(
                costs[free], new[free], misses[free], move, low[free], high[free]
            )
            if length == 1:
                break
            misses *= 1 - length
            free = free[(low[free] < new[free]) & (new[free] < high[free])]
        if systems == MOST_SYSTEMS:
            return new, True
        _move(gram, new, step, slopes)
    return step, False


def _jumped(
    costs: Costs, at: Vector, misses: Vector, move: Vector, low: Vector, high: Vector
) -> tuple[Vector, float]:
    """Take Newton's move up to the first kink, and give the share of it that was taken."""
    ends = np.where(move > 0, high, low)
    with np.errstate(divide="ignore"):
        room = np.abs(ends - at) / np.abs(move)
    whole, length = at + move, float(room.min())
    if length >= 1:
        return whole, 1.0
    # The kinks on the way may cost less than the rest of the move would gain.
    kinks = costs(whole) - costs(at) - (costs.sides(at)[0] + costs.bends * move / 2) * move
    if kinks.sum() < -(misses @ move) * (1 - length) ** 2 / 2:
        return whole, 1.0
    return np.where(room == length, ends, at + length * move), length


@compiled
def _move(gram: Matrix, new: Vector, step: Vector, slopes: Vector) -> None:
    for j in range(step.size):
        change, step[j] = new[j] - step[j], new[j]
        for i in range(step.size if change else 0):
            slopes[i] += change * gram[j, i]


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
    """Update each weight in turn, with `slopes` = Gd, until none reaches or leaves a kink.

    Gives the largest miss in the last sweep.
    """
    miss = 0.0
    for _ in range(SWEEPS):
        miss, is_news = 0.0, False
        for j in range(step.size):
            own = max(gram[j, j], LEAST_CURVATURE)
            pull, bend = own * step[j] - slopes[j], own + bends[j]
            new, crosses = (pull - costs[0, j]) / bend, False
            for k in range(len(kinks)):
                new = min(new, max(kinks[k, j], (pull - costs[k + 1, j]) / bend))
            for k in range(len(kinks)):
                crosses |= (new == kinks[k, j]) != (step[j] == kinks[k, j])
            change = new - step[j]
            miss, is_news = max(miss, abs(change) * bend), is_news or crosses
            if crosses or abs(change) * bend > tolerance / 2:
                step[j] = new
                for i in range(step.size):
                    slopes[i] += change * gram[j, i]
        if miss <= tolerance or not is_news:
            break
    return miss
