"""Where a weight costs nothing, a subproblem has many solutions. Prefer those of small weights."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Polyhedral, Quadratic

SHARE_OF_LOSS, SHARE_OF_PENALTY = 1e-6, 1e-3  # an LP's floor is negligible beside both
QP_SHARE_OF_LOSS, QP_SHARE_OF_PENALTY = 1e-8, 1e-5  # and so is a QP's
JITTER = 0.01  # features' floors differ by this share, so that equal columns do not tie


def floored_polyhedral(surrogate: Polyhedral, lam: float) -> Polyhedral:
    """Give every weight a small cost, so that an LP has one solution.

    No |x_j| costs less than min(1e-6(1 − λ), 1e-3 λη), times a fixed factor in [1, 1.01].
    """
    highest = highest_floor(lam, surrogate.steepness)
    if surrogate.cheapest >= highest:
        return surrogate
    floor = highest / (1 + JITTER) * _factors(surrogate.right.size)
    right, left = np.maximum(surrogate.right, floor), np.maximum(surrogate.left, floor)
    return replace(surrogate, right=right, left=left)


def highest_floor(lam: float, steepness: float) -> float:
    """Give the cost from which on no weight of an LP is touched by the floor."""
    return (1 + JITTER) * min(SHARE_OF_LOSS * (1 - lam), SHARE_OF_PENALTY * steepness)


def floored_quadratic(surrogate: Quadratic, lam: float, unit: Vector) -> Quadratic:
    """Give every weight a small cost, so that a QP has one solution.

    No w_j² costs less than min(1e-8(1 − λ), 1e-5 λη/unit_j), where w_j = unit_j · x_j.
    Standardised weights w are near 1, so this is negligible beside the loss and the penalty alike.
    """
    floor = QP_SHARE_OF_LOSS * (1 - lam) * unit
    np.minimum(floor, QP_SHARE_OF_PENALTY * surrogate.steepness, out=floor)
    floor *= unit
    return Quadratic(np.maximum(surrogate.weights, floor, out=floor), surrogate.steepness)


@lru_cache(maxsize=8)
def _factors(size: int) -> Vector:
    return np.random.default_rng(0).uniform(1.0, 1 + JITTER, size)
