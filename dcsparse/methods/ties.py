"""Where a weight costs nothing, a subproblem has many solutions. Prefer those of small weights."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Elastic, Quadratic, Surrogate

SHARE_OF_LOSS, SHARE_OF_PENALTY = 1e-6, 1e-3  # an LP's floor is negligible beside both
QP_SHARE_OF_LOSS, QP_SHARE_OF_PENALTY = 1e-8, 1e-5  # and so is a QP's
JITTER = 0.01  # features' floors differ by this share, so that equal columns do not tie


def floored(surrogate: Surrogate, share: float, unit: Vector) -> Surrogate:
    """Give every weight a small cost, so that the subproblem has one solution.

    `share` is 1 − λ. In an LP, no |x_j| costs less than min(1e-6(1 − λ), 1e-3 λη), times a fixed
    factor in [1, 1.01]. In a QP, no w_j² costs less than min(1e-8(1 − λ), 1e-5 λη/unit_j), where
    w_j = unit_j · x_j is near 1.
    """
    if isinstance(surrogate, Quadratic):
        floor = QP_SHARE_OF_LOSS * share * unit
        np.minimum(floor, QP_SHARE_OF_PENALTY * surrogate.steepness, out=floor)
        floor *= unit
        return replace(surrogate, weights=np.maximum(surrogate.weights, floor, out=floor))
    highest = (1 + JITTER) * min(SHARE_OF_LOSS * share, SHARE_OF_PENALTY * surrogate.steepness)
    if not isinstance(surrogate, Elastic) and surrogate.cheapest >= highest:
        return surrogate
    floor = highest / (1 + JITTER) * _factors(unit.size)
    if isinstance(surrogate, Elastic):
        cheapest = surrogate.l1 - np.abs(surrogate.linear)
        is_free = (cheapest >= 0) & (cheapest < floor) & (surrogate.l2 == 0)
        return replace(surrogate, l1=surrogate.l1 + is_free * (floor - cheapest))
    right, left = np.maximum(surrogate.right, floor), np.maximum(surrogate.left, floor)
    return replace(surrogate, right=right, left=left)


@lru_cache(maxsize=8)
def _factors(size: int) -> Vector:
    return np.random.default_rng(0).uniform(1.0, 1 + JITTER, size)
