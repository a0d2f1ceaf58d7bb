"""The loss of a fitted estimator whose scores are linear in its columns, whatever its steps."""

from collections.abc import Callable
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


def linear_loss(
    kind: type[Loss], model: Any, X: Matrix, y: Vector, support: Indices
) -> float | None:
    """Compute a loss of the model's scores, at its usual α, if those are linear in X."""
    method = "predict" if kind.is_regression else "decision_function"
    if not hasattr(model, method):
        return None

    def score(rows: Matrix) -> Vector:
        return np.ravel(getattr(model, method)(rows.copy()))  # a step may overwrite them

    scores, others = score(X), np.roll(np.arange(y.size), 1)
    if scores.shape != y.shape:
        return None
    blended = score(BLEND * X + (1 - BLEND) * X[others])
    error, largest = blended - BLEND * scores - (1 - BLEND) * scores[others], np.abs(scores).max()
    if not np.abs(error).max() <= LINEARITY_TOLERANCE * largest:
        return None
    if kind is HingeLoss:  # it has no ridge, so the scores are enough
        slack = np.maximum(0.0, 1 - y * scores)
        return float(slack[y > 0].mean() + slack[y < 0].mean())
    weights = _weights(score, X, support)
    offsets = X @ weights - scores
    if not np.ptp(offsets) <= LINEARITY_TOLERANCE * np.ptp(scores) + ROUNDING * largest:
        return None  # a target's large mean can hide a bend from the first test
    loss = kind.of(X, y)
    return loss.value(*loss.standardised(weights, float(offsets.mean())))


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
