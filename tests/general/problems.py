"""Sparse problems of many kinds. With the factors s, each is the same problem in x = w/s."""

import cvxpy as cp
import numpy as np


def data(seed, rows, columns, true):
    rng = np.random.default_rng(seed)
    A, w = rng.normal(size=(rows, columns)), np.zeros(columns)
    w[rng.choice(columns, true, replace=False)] = rng.uniform(1, 2, true)
    return A, w, A @ w + 0.3 * rng.normal(size=rows)


def least_squares(A, w, y, s):
    x = cp.Variable(s.size)
    return {"g": cp.sum_squares(A * s @ x - y), "x": x, "lam": 1.0}


def residual_variable(A, w, y, s):
    x, r, b = cp.Variable(s.size), cp.Variable(y.size), cp.Variable()
    constraints = [r == (A + 5) * s @ x + b - y, x >= 0, cp.abs(x) <= 3 / s]
    return {"g": cp.sum_squares(r), "x": x, "constraints": constraints, "lam": 1.0}


def absolute_deviations(A, w, y, s):
    x, b = cp.Variable(s.size, bounds=[-1 / s, 1.5 / s]), cp.Variable()
    return {"g": cp.norm1((A + 5) * s @ x + b - y), "x": x, "lam": 1.5}


def logistic(A, w, y, s):
    x = cp.Variable(s.size)
    loss = cp.sum(cp.logistic(-cp.multiply(np.sign(y), A * s @ x)))
    return {"g": loss + 0.1 * s**2 @ cp.square(x), "x": x, "lam": 1.5}


def ramp(A, w, y, s):
    x, b = cp.Variable(s.size), cp.Variable()
    margins = cp.multiply(np.sign(y), A * s @ x - b)
    g = cp.sum(cp.pos(1 - margins)) + 0.1 * cp.sum_squares(cp.multiply(s, x))
    return {"g": g, "h": cp.sum(cp.pos(-1 - margins)), "x": x, "lam": 1.0}


def poisson(A, w, y, s):
    """The origin lies outside the domain."""
    x, rates = cp.Variable(s.size, nonneg=True), A**2 * s
    counts = np.round(10 * A**2 @ w) + 1
    return {"g": cp.sum(rates @ x) - counts @ cp.log(rates @ x), "x": x, "lam": 2.0}


def sensing(A, w, y, s):
    x = cp.Variable(s.size)
    return {"g": 0, "x": x, "constraints": [A * s @ x == A @ w], "lam": 1.0}


def fourier_sensing(A, w, y, s):
    x, F = cp.Variable(s.size), np.fft.fft(A, axis=0)[1 : y.size // 2]
    return {"g": 0, "x": x, "constraints": [F * s @ x == F @ w], "lam": 1.0}


def noisy_sensing(A, w, y, s):
    x = cp.Variable(s.size)
    near = cp.norm2(A * s @ x - y) <= 1.2 * np.linalg.norm(A @ w - y)
    return {"g": 0, "x": x, "constraints": [near], "lam": 1.0}


def portfolio(A, w, y, s):
    x, covariance = cp.Variable(s.size), A.T @ A / y.size + np.eye(s.size)
    constraints = [s @ x == 1, x >= 0, x <= 0.6 / s]
    g = cp.quad_form(x, covariance * np.outer(s, s), assume_PSD=True)
    return {"g": g, "x": x, "constraints": constraints, "lam": 0.05}


def jumps(A, w, y, s):
    """x is only tied to the variable that the loss holds."""
    x, level = cp.Variable(s.size), cp.Variable(s.size + 1)
    g = cp.sum_squares(level - np.cumsum([0, *w]) - 0.2 * np.append(A[0], 0))
    return {"g": g, "x": x, "constraints": [x == cp.diff(level) / s], "lam": 0.3}


def linear_in_a_box(A, w, y, s):
    x = cp.Variable(s.size)
    return {"g": A[0] * s @ x, "x": x, "constraints": [x >= -1 / s, x <= 1 / s], "lam": 1.0}


def concave_in_a_box(A, w, y, s):
    """Only h knows the entries' scales."""
    x = cp.Variable(s.size, bounds=[-0.5 / s, 1 / s])
    return {"g": 0, "h": cp.sum_squares(A * s @ x), "x": x, "lam": 8.0}


KINDS = [
    least_squares,
    residual_variable,
    absolute_deviations,
    logistic,
    ramp,
    poisson,
    sensing,
    fourier_sensing,
    noisy_sensing,
    portfolio,
    jumps,
    linear_in_a_box,
    concave_in_a_box,
]
