"""Plain answers, written without the package's solvers, to test those against."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog


def row_costs(y):
    return np.where(y > 0, 1 / (y > 0).sum(), 1 / (y < 0).sum())


def plain_loss(X, y, x, b):
    return row_costs(y) @ np.maximum(0, 1 - y * (X @ x - b))


def least_loss(X, y, support, box=None):
    """min L on these features, with standardised weights within ±box."""
    A = X[:, list(support)]
    A = (A - A.mean(axis=0)) / np.where(np.ptp(A, axis=0) > 0, A.std(axis=0), np.inf)
    rows = np.column_stack([-A * y[:, None], y, -np.eye(y.size)])
    bounds = [(box and -box, box)] * len(support) + [(None, None)] + [(0, None)] * y.size
    cost = np.concatenate([np.zeros(len(support) + 1), row_costs(y)])
    return linprog(cost, rows, -np.ones(y.size), bounds=bounds).fun


def enumerated(X, y, lam, most=None, box=None, include=()):
    """The ℓ0 optimum over all supports that hold the included features."""
    n = X.shape[1]
    supports = (s for size in range((most or n) + 1) for s in combinations(range(n), size))
    supports = (s for s in supports if set(include) <= set(s))
    return min((1 - lam) * least_loss(X, y, s, box) + lam * len(s) for s in supports)
