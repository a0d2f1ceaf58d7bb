"""Predict a QP's answer from the fit's earlier ones. A wrong prediction costs only time."""

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.losses.loss import Solution

POINTS = 7  # the answers through which the polynomial goes, at most
# Row k takes the k-th backward difference of answers that are listed newest first.
DIFFERENCES = np.array([np.diff(np.eye(POINTS), k, axis=0)[0] * (-1) ** k for k in range(POINTS)])


def extrapolated(answers: list[Solution], costs: Vector) -> Solution:
    """Predict the next α and b by Newton's backward series, from answers listed newest first.

    The series is cut where its terms stop shrinking, or reach back to before a row met its bound.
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
