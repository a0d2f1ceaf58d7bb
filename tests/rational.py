"""The ℓ0 optimum in rational arithmetic, which no huge or tiny value can mislead."""

from fractions import Fraction
from itertools import combinations

import numpy as np

exactly = np.frompyfunc(Fraction, 1, 1)


def rational_costs(y):
    return np.array([Fraction(1, int((y == label).sum())) for label in y])


def rational_loss(X, y, x, b):
    margins = (exactly(X) @ exactly(x) - Fraction(b)) * y.astype(int)
    return float(rational_costs(y) @ np.maximum(1 - margins, 0))


def rational_optimum(X, y, lam):
    """Enumerate the supports, from the smallest, until their features alone cost too much."""
    best = np.inf
    for size in range(X.shape[1] + 1):
        for support in combinations(range(X.shape[1]), size):
            if lam * size < best:
                best = min(best, (1 - lam) * least_loss(X[:, list(support)], y) + lam * size)
    return best


def least_loss(X, y):
    """max Σα subject to 0 ≤ α ≤ c and Σα_i y_i (a_i, 1) = 0, by the simplex with Bland's rule."""
    rows = exactly(np.column_stack([X, np.ones(y.size)]) * y[:, None]).T
    caps, alpha = rational_costs(y), exactly(np.zeros(y.size))
    table, basis = np.vstack([rows, exactly(np.ones(y.size))]), {}

    def pivot(row, column):
        unit = table[row] / table[row, column]
        table[:] -= np.outer(table[:, column], unit)
        table[row], basis[row] = unit, column

    for row in range(len(rows)):
        if table[row].any():
            pivot(row, np.flatnonzero(table[row])[0])
    while True:
        gains = table[-1]
        movable = np.flatnonzero(((gains > 0) & (alpha < caps)) | ((gains < 0) & (alpha > 0)))
        if not movable.size:
            return float(alpha.sum())
        column = movable[0]
        sign, limits = (1 if gains[column] > 0 else -1), [(caps[column], column, None)]
        for row, i in basis.items():
            if rate := sign * table[row, column]:
                limits.append(((alpha[i] if rate > 0 else alpha[i] - caps[i]) / rate, i, row))
        step, _, leaving = min(limits)
        alpha[column] += sign * step
        for row, i in basis.items():
            alpha[i] -= sign * step * table[row, column]
        if leaving is not None:
            pivot(leaving, column)


def least_squares(X, y):
    """1 − R², with no rounding at all, by Gram and Schmidt's method on fractions."""

    def dot(u, v):
        return sum(a * b for a, b in zip(u, v, strict=True))

    columns = [[Fraction(value) for value in column] for column in (np.ones(len(y)), *X.T, y)]
    left = []
    while len(columns) > 1:
        if length := dot(first := columns.pop(0), first):
            shares = [dot(first, other) / length for other in columns]
            columns = [
                [value - share * part for value, part in zip(other, first, strict=True)]
                for other, share in zip(columns, shares, strict=True)
            ]
        left.append(dot(columns[-1], columns[-1]))
    return float(left[-1] / left[0])
