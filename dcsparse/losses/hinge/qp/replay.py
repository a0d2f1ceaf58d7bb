"""Answer a fit's QPs from the fit before it, or predict them from its own earlier answers.

Where the loss is zero, a multiple of h has the same weights and that multiple of α. With capped-ℓ1,
h is proportional to θ while no weight passes 1/θ, so the fits at all small θ take the same steps.
"""

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.losses.loss import Solution

POINTS = 7  # the answers through which the polynomial goes, at most
# Row k takes the k-th backward difference of answers that are listed newest first.
DIFFERENCES = np.array([np.diff(np.eye(POINTS), k, axis=0)[0] * (-1) ** k for k in range(POINTS)])
MOST_BYTES = 400e6  # of weights and prices to remember
STATIONARY = 1e-10  # the relative error forgiven in h_j w_j = Z_j·α
NO_PRICE = 1e-15  # over Σα, the size of the rounding in a price


class Replay:
    """The answers to the first QPs of the last fit, for as long as their loss was zero."""

    def __init__(self, costs: Vector) -> None:
        self._costs = costs
        self._trail: list[Solution] = []

    def recall(self, h: Vector, iteration: int) -> Solution | None:
        """Give the last fit's answer at this iteration, with α rescaled, if it is optimal for h."""
        if iteration >= len(self._trail):
            return None
        old = self._trail[iteration]
        assert old.prices is not None
        forces = h * old.weights
        ratio = (forces @ old.weights) / (old.prices @ old.weights)
        alpha, prices = ratio * old.alpha, ratio * old.prices
        excess = np.abs(forces - prices) - STATIONARY * np.abs(prices)
        if excess.max() <= NO_PRICE * alpha.sum() and (alpha <= self._costs).all():
            return Solution(old.weights, old.offset, alpha, prices, old.margins)
        return None

    def keep(self, solution: Solution, iteration: int) -> None:
        """Remember a new answer. The last fit's later ones are then of no use."""
        del self._trail[iteration:]
        has_room = 2 * solution.weights.nbytes * (iteration + 1) <= MOST_BYTES
        is_scalable = solution.prices is not None and (solution.alpha < self._costs).all()
        if len(self._trail) == iteration and has_room and is_scalable:
            self._trail.append(solution)


def extrapolated(answers: list[Solution], costs: Vector) -> Solution:
    """Predict the next α and b by Newton's backward series, from answers listed newest first.

    The series is cut where its terms stop shrinking, or reach back to before a row met its bound.
    A wrong prediction costs only time.
    """
    last, count = answers[0], len(answers)
    is_inside = (last.alpha > 0) & (last.alpha < costs)
    alphas, differences = np.array([one.alpha for one in answers]), DIFFERENCES[:count, :count]
    terms = differences @ alphas[:, is_inside]
    sizes = np.abs(terms).max(axis=1, initial=0)
    is_steady = ((alphas == last.alpha) | is_inside).all(axis=1)
    is_usable = is_steady[1:] & (sizes[1:] < sizes[:-1])
    order = count if is_usable.all() else 1 + int(is_usable.argmin())
    alpha = last.alpha.copy()
    alpha[is_inside] = terms[:order].sum(axis=0)
    if alpha.min() < 0 or (alpha > costs).any():
        return last
    offset = differences[:order].sum(axis=0) @ [one.offset for one in answers]
    return Solution(last.weights, float(offset), alpha)
