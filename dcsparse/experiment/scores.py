"""How well a model predicts: its accuracy on classes, and its R² and RMSE on a numeric target."""

from math import sqrt
from typing import Any

import numpy as np
from scipy.linalg import norm

from dcsparse.arrays import Vector
from dcsparse.datasets.dataset import Dataset


def validation_score(fold: Dataset, predicted: Vector) -> float:
    """Score the predictions for a fold's validation rows. More is better.

    R² takes the target's variance from both parts of the fold, which are all the training rows.
    So it is defined on a single row, and its mean over the folds ranks as the squared error does.
    """
    if not fold.is_regression:
        return _powc(predicted, fold.y_test)
    spread = _spread(np.concatenate([fold.y_train, fold.y_test]))
    return 1 - (_rms(predicted - fold.y_test) / (spread or 1.0)) ** 2


def final_scores(data: Dataset, on_train: Vector, on_test: Vector) -> dict[str, Any]:
    """Score the predictions for the training and the test rows, as the fields of a `FinalFit`."""
    if not data.is_regression:
        return {
            "powc_train": _powc(on_train, data.y_train),
            "powc_test": _powc(on_test, data.y_test),
        }
    return {
        "r2_train": _r2(on_train, data.y_train),
        "r2_test": _r2(on_test, data.y_test),
        "rmse": _rms(on_test - data.y_test),
    }


def _powc(predicted: Vector, y: Vector) -> float:
    """Compute the percentage of well-classified rows."""
    return 100 * int(np.count_nonzero(predicted == y)) / y.size


def _r2(predicted: Vector, y: Vector) -> float | None:
    spread = _spread(y)
    return 1 - (_rms(predicted - y) / spread) ** 2 if spread else None


def _spread(y: Vector) -> float:
    shifted = y - y[0]  # exactly 0 for a constant, whose mean may be rounded
    return _rms(shifted - shifted.mean())


def _rms(values: Vector) -> float:
    """Compute the root mean square, by a norm in which tiny values do not vanish."""
    return float(norm(values, check_finite=False)) / sqrt(values.size)
