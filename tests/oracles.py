"""Plain answers, written without the package's solvers, to test those against."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog
from sklearn.linear_model import LogisticRegression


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


def smooth_loss(loss, X, y, x, b, alpha):
    """L of the score Xx − b, by the definition in the docs."""
    scores, ridge = X @ x - b, alpha * np.sum((x * X.std(axis=0)) ** 2)
    if loss == "squared":
        return (np.sum((y - scores) ** 2) + ridge) / np.sum((y - y.mean()) ** 2)
    empty = np.logaddexp(0, -y * np.log((y > 0).sum() / (y < 0).sum())).sum()
    return (np.logaddexp(0, -y * scores).sum() + ridge / 2) / empty


def least_smooth_loss(loss, X, y, support, alpha):
    """L(S), by NumPy's least squares or by scikit-learn's logistic regression."""
    X = X[:, [j for j in support if np.ptp(X[:, j])]]
    if not X.size:
        return 1.0
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    if loss == "squared":
        A, target = np.vstack([Z, alpha**0.5 * np.eye(len(Z.T))]), np.append(y - y.mean(), 0 * Z[0])
        return smooth_loss(loss, Z, y, np.linalg.lstsq(A, target, 1e-12)[0], -y.mean(), alpha)
    model = LogisticRegression(C=1 / (alpha or 1e-12), solver="newton-cholesky", tol=1e-11).fit(
        Z, y
    )
    return smooth_loss(loss, Z, y, model.coef_[0], -model.intercept_[0], alpha)


def smooth_optimum(loss, X, y, lam, alpha, most=None, include=()):
    """The least ℓ0 objective of all supports."""
    free = [j for j in range(X.shape[1]) if j not in include]
    return min(
        (1 - lam) * least_smooth_loss(loss, X, y, [*include, *more], alpha) + lam * size
        for size in range(len(include), (most or X.shape[1]) + 1)
        for more in combinations(free, size - len(include))
    )
