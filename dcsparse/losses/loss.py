"""The objective that every method is judged by."""

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.losses.training_set import HingeProblem


def priced(loss: float, size: int, lam: float) -> float:
    """Add a loss and the price of `size` features: (1 − λ)L + λk."""
    return (1 - lam) * loss + lam * size


def l0_objective(problem: HingeProblem, lam: float, weights: Vector, offset: float) -> float:
    """Give a model's objective: (1 − λ)L(w, b) + λ‖w‖₀."""
    return priced(problem.loss(weights, offset), int(np.count_nonzero(weights != 0)), lam)
