"""How well a model predicts classes or numbers, and how well it finds the true features."""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import norm

from dcsparse.arrays import Indices, Vector
from dcsparse.datasets.dataset import Dataset
from dcsparse.experiment.records import AUC, BALANCED_ACCURACY, R2
from dcsparse.selection.roc import auc

CHANCE = 0.5  # the AUC of a guess


class Prediction(NamedTuple):
    """Labels or numbers, and a classifier's scores, which are higher for the class +1."""

    values: Vector
    scores: Vector | None = None


def validation_score(fold: Dataset, scoring: str, predicted: Prediction) -> float:
    """Score the predictions for a fold's validation rows. More is better.

    R² takes the target's variance from both parts of the fold, which are all the training rows.
    So it is defined on a single row, and its mean over the folds ranks as the squared error does.
    A fold of groups may hold one class only, and then gives every model the same AUC.
    """
    y = fold.y_test
    if scoring == R2:
        spread = _spread(np.concatenate([fold.y_train, y]))
        return 1 - (_rms(predicted.values - y) / (spread or 1.0)) ** 2
    if scoring == AUC:
        assert predicted.scores is not None
        return auc(predicted.scores, y > 0) if np.ptp(y) else CHANCE
    return (_balanced if scoring == BALANCED_ACCURACY else _powc)(predicted.values, y)


def final_scores(
    data: Dataset, on_train: Prediction, on_test: Prediction, support: Indices | None
) -> dict[str, Any]:
    """Score a model's predictions and its features, as the fields of a `FinalFit`."""
    y, found = data.y_test, {"support_f1": _f1(support, data.truth)}
    if data.is_regression:
        return found | {
            "r2_train": _r2(on_train.values, data.y_train),
            "r2_test": _r2(on_test.values, y),
            "rmse": _rms(on_test.values - y),
        }
    if np.ptp(y):
        found["balanced_accuracy"] = _balanced(on_test.values, y)
        found["auc"] = None if on_test.scores is None else auc(on_test.scores, y > 0)
        found["classes_predicted"] = np.unique(on_test.values).size
    return found | {
        "powc_train": _powc(on_train.values, data.y_train),
        "powc_test": _powc(on_test.values, y),
    }


def _f1(support: Indices | None, truth: Indices | None) -> float | None:
    """Compute 2|S ∩ T| / (|S| + |T|), for the selected features S and the true ones T."""
    if support is None or truth is None:
        return None
    sizes = support.size + truth.size
    return 2 * np.intersect1d(support, truth).size / sizes if sizes else 1.0


def _balanced(predicted: Vector, y: Vector) -> float:
    return float(np.mean([_powc(predicted[y == one], y[y == one]) for one in np.unique(y)]))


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
