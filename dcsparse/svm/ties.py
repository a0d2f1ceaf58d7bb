"""Where a weight costs nothing, a subproblem has many solutions. Prefer those of small weights."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Polyhedral, Quadratic


def floored_polyhedral(surrogate: Polyhedral, lam: float) -> Polyhedral:
    """No |x_j| costs less than min(1e-6(1 − λ), 1e-3 λη), times a fixed factor in [1, 1.01]."""
    floor = min(1e-6 * (1 - lam), 1e-3 * surrogate.steepness) * _factors(surrogate.right.size)
    right, left = np.maximum(surrogate.right, floor), np.maximum(surrogate.left, floor)
    return replace(surrogate, right=right, left=left)


def floored_quadratic(surrogate: Quadratic, lam: float, unit: Vector) -> Quadratic:
    """No w_j² costs less than min(1e-8(1 − λ), 1e-5 λη/unit_j), where w_j = unit_j · x_j.

    Standardised weights w are near 1, so this is negligible beside the loss and the penalty alike.
    """
    floor = unit * np.minimum(1e-8 * (1 - lam) * unit, 1e-5 * surrogate.steepness)
    return replace(surrogate, weights=np.maximum(surrogate.weights, floor))


@lru_cache(maxsize=8)
def _factors(size: int) -> Vector:
    return np.random.default_rng(0).uniform(1.0, 1.01, size)
