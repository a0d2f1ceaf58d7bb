"""Look into a fitted scikit-learn model: its columns, its start, and its loss if it is linear."""

from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import Normalizer

from dcsparse.arrays import Indices, Matrix, Vector, dense
from dcsparse.estimators.base import SparseLinearClassifier

LINEARITY_TOLERANCE = 1e-6  # relative to the largest score
BLEND = 0.3  # not a half, where a tree's threshold between two values lies


def used_features(model: Any, features: int) -> Indices | None:
    """List the input columns that the model uses, or give None if that cannot be known."""
    if isinstance(model, Pipeline):
        *steps, last = [step for _, step in model.steps if step not in (None, "passthrough")]
        return _through(steps, last, features)
    if hasattr(model, "best_estimator_"):  # a search over parameters
        return used_features(model.best_estimator_, features)
    if hasattr(model, "get_support") and hasattr(model, "estimator_"):  # RFE, which predicts too
        return _through([model], model.estimator_, features)
    for name in ("coef_", "feature_importances_"):
        if (weights := getattr(model, name, None)) is not None:
            weights = np.atleast_2d(dense(weights))
            if weights.shape[1] == features:
                return np.flatnonzero((weights != 0).any(axis=0))
    return _selection(model, features)


def linear_loss(model: Any, X: Matrix, y: Vector) -> float | None:
    """Compute the class-balanced hinge loss of the model's scores, if those are linear in X."""
    if not hasattr(model, "decision_function"):
        return None
    others = np.roll(np.arange(y.size), 1)
    blended = np.ravel(model.decision_function(BLEND * X + (1 - BLEND) * X[others]))
    scores = np.ravel(model.decision_function(X))
    if scores.shape != y.shape:
        return None
    error = np.abs(blended - BLEND * scores - (1 - BLEND) * scores[others]).max()
    if not error <= LINEARITY_TOLERANCE * np.abs(scores).max():
        return None
    slack = np.maximum(0.0, 1 - y * scores)
    return float(slack[y > 0].mean() + slack[y < 0].mean())


def params_of(model: Any) -> dict[str, Any]:
    return model.get_params() if hasattr(model, "get_params") else {}


def init_of(model: Any) -> str | None:
    """Say where a model starts, if it is or holds an estimator of ours whose method has a start."""
    parts = [model, *params_of(model).values()]
    ours = (one for one in parts if isinstance(one, SparseLinearClassifier))
    return next((one.init for one in ours if one._method().takes_starts), None)


def _through(steps: list[Any], last: Any, features: int) -> Indices | None:
    """Follow the columns through transformers to the classifier at their end.

    A step that mixes its columns, or a classifier that does not tell, uses all that reach it. That
    is a finding only where a selector has gone before.
    """
    origins, has_selected = np.arange(features), False
    for step in _flattened(steps):
        if (kept := _kept_by(step, origins.size)) is None:
            break
        has_selected |= hasattr(step, "get_support") or np.unique(kept).size < origins.size
        origins = origins[kept]
    else:
        if (used := used_features(last, origins.size)) is not None:
            return np.unique(origins[used])
    return np.unique(origins) if has_selected else None


def _flattened(steps: list[Any]) -> list[Any]:
    flat = []
    for step in steps:
        if isinstance(step, Pipeline):
            flat += _flattened([inner for _, inner in step.steps])
        elif step not in (None, "passthrough"):
            flat.append(step)
    return flat


def _kept_by(step: Any, features: int) -> Indices | None:
    """Give the input column behind each output column, or None if the step mixes columns."""
    if (selected := _selection(step, features)) is not None:
        return selected
    if isinstance(step, Normalizer):  # it keeps the names, but divides by the whole row's norm
        return None
    places = {f"x{j}": j for j in range(features)}
    try:
        names = step.get_feature_names_out(list(places))
        return np.array([places[name.rpartition("__")[2]] for name in names], dtype=np.intp)
    except (AttributeError, KeyError, TypeError, ValueError):
        return None


def _selection(step: Any, features: int) -> Indices | None:
    if not hasattr(step, "get_support"):
        return None
    return np.arange(features)[np.asarray(step.get_support())]
