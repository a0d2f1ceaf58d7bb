"""The weights and the loss of a fitted estimator whose scores are linear, whatever its steps."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices, Matrix, Vector, dense
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.loss import Loss

LINEARITY_TOLERANCE = 1e-6  # relative to the scores
ROUNDING = 1e-12
BLEND = 0.3  # not a half, where a tree's threshold between two values lies
PROBES_AT_ONCE = 256
Score = Callable[[Matrix], Vector]


def plane_of(
    model: Any, X: Matrix, support: Indices | None, is_regression: bool
) -> tuple[Vector, float] | None:
    """Find the a and the b for which the model's score is a·x − b, if it is linear in X."""
    method = "predict" if is_regression else "decision_function"
    if support is None or not hasattr(model, method):
        return None

    def score(rows: Matrix) -> Vector:
        return np.ravel(getattr(model, method)(rows.copy()))  # a step may overwrite them

    scores, others = score(X), np.roll(np.arange(X.shape[0]), 1)
    if scores.shape != others.shape:
        return None
    blended = score(BLEND * X + (1 - BLEND) * X[others])
    error, largest = blended - BLEND * scores - (1 - BLEND) * scores[others], np.abs(scores).max()
    if not np.abs(error).max() <= LINEARITY_TOLERANCE * largest:
        return None
    # A target's large mean can hide a bend from the first test.
    allowed = LINEARITY_TOLERANCE * np.ptp(scores) + ROUNDING * largest
    for weights in _candidates(model, score, X, support):
        if np.ptp(offsets := X @ weights - scores) <= allowed:
            return weights, float(offsets.mean())
    return None


def loss_of(kind: type[Loss], plane: tuple[Vector, float], X: Matrix, y: Vector) -> float:
    """Compute the loss of a linear model, at the loss's usual α."""
    weights, offset = plane
    if kind is HingeLoss:  # it has no ridge, so the scores are enough
        slack = np.maximum(0.0, 1 - y * (X @ weights - offset))
        return float(slack[y > 0].mean() + slack[y < 0].mean())
    loss = kind.of(X, y)
    return loss.value(*loss.standardised(weights, offset))


def _candidates(model: Any, score: Score, X: Matrix, support: Indices) -> Iterator[Vector]:
    """Offer the weights that the model states, and then those that probing it finds."""
    if (stated := getattr(model, "coef_", None)) is not None:
        stated = np.ravel(dense(stated)).astype(float)
        if stated.size == X.shape[1]:
            yield stated
    yield _weights(score, X, support)


def _weights(score: Score, X: Matrix, support: Indices) -> Vector:
    """Find each column's weight from the score of a row that is zero in all the others."""
    steps, weights = np.ravel(dense(abs(X).max(axis=0))), np.zeros(X.shape[1])
    support = support[steps[support] > 0]
    for first in range(0, support.size, PROBES_AT_ONCE):
        part = support[first : first + PROBES_AT_ONCE]
        places, shape = (np.arange(part.size), part), (part.size + 1, weights.size)
        probes = sparse.csr_matrix((steps[part], places), shape)  # the last row is all zeros
        found = score(probes if sparse.issparse(X) else probes.toarray())
        weights[part] = (found[:-1] - found[-1]) / steps[part]
    return weights
