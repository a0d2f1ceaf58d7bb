"""Look into a scikit-learn model: its kind, its columns, its scores, its start and its λ."""

from contextlib import suppress
from typing import Any

import numpy as np
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import Normalizer
from sklearn.utils import get_tags

from dcsparse.arrays import Indices, Matrix, Vector, dense
from dcsparse.estimators.base import SparseLinearModel
from dcsparse.estimators.single import SingleFit


def is_regressor(model: Any) -> bool | None:
    """Tell a regressor from a classifier, or give None for a model that does not say."""
    if isinstance(model, ClassifierMixin | RegressorMixin):
        return isinstance(model, RegressorMixin)
    if hasattr(model, "__sklearn_tags__"):  # a pipeline or a search takes its last step's
        with suppress(AttributeError):
            return {"classifier": False, "regressor": True}.get(get_tags(model).estimator_type)
    return None


def used_features(model: Any, features: int) -> Indices | None:
    """List the input columns that the model uses, or give None if that cannot be known."""
    if isinstance(model, Pipeline):
        *steps, last = [step for _, step in model.steps if step not in (None, "passthrough")]
        return _through(steps, last, features)
    for name in ("best_estimator_", "regressor_"):  # of a search, and of a transformed target
        if hasattr(model, name):
            return used_features(getattr(model, name), features)
    if hasattr(model, "get_support") and hasattr(model, "estimator_"):  # RFE, which predicts too
        return _through([model], model.estimator_, features)
    for name in ("coef_", "feature_importances_"):
        if (weights := getattr(model, name, None)) is not None:
            weights = np.atleast_2d(dense(weights))
            if weights.shape[1] == features:
                return np.flatnonzero((weights != 0).any(axis=0))
    return _selection(model, features)


def ranking_scores(model: Any, X: Matrix) -> Vector | None:
    """Give a classifier's scores for the class 1, or None if it has none that can be ranked."""
    for name in ("decision_function", "predict_proba"):
        with suppress(AttributeError, NotImplementedError):
            scores = np.asarray(getattr(model, name)(X), float).reshape(X.shape[0], -1)
            classes = list(getattr(model, "classes_", ()))
            column = classes.index(1) if len(classes) == scores.shape[1] == 2 else -1
            return scores[:, column] if np.isfinite(scores).all() else None
    return None


def params_of(model: Any) -> dict[str, Any]:
    return model.get_params() if hasattr(model, "get_params") else {}


def init_of(model: Any) -> str | None:
    """Say where a model starts, if it is or holds an estimator of ours whose method has a start."""
    return next((one.init for one in _ours(model) if one._method().takes_starts), None)


def lam_of(model: Any) -> float | None:
    """Give the λ of a fitted model, if it is or holds just one estimator of ours."""
    if len(ours := _ours(model)) != 1:
        return None
    lam = ours[0]._own_lam() if isinstance(ours[0], SingleFit) else getattr(ours[0], "lam_", None)
    return None if lam is None else float(lam)


def _ours(model: Any) -> list[SparseLinearModel]:
    """List the estimators of ours in a model: the fitted ones, where it holds such."""
    if isinstance(model, SparseLinearModel):
        return [model]
    if hasattr(model, "best_estimator_"):
        return _ours(model.best_estimator_)
    if isinstance(model, Pipeline):
        return [one for _, step in model.steps for one in _ours(step)]
    for name in ("estimator_", "regressor_"):  # the fitted copy inside a wrapper
        if hasattr(model, name):
            return _ours(getattr(model, name))
    return [one for one in params_of(model).values() if isinstance(one, SparseLinearModel)]


def _through(steps: list[Any], last: Any, features: int) -> Indices | None:
    """Follow the columns through transformers to the estimator at their end.

    A step that mixes its columns, or an estimator that does not tell, uses all that reach it. That
    is a finding only where a selector has gone before.
    """
    origins, has_selected = np.arange(features), False
    for step in flattened(steps):
        if (kept := _kept_by(step, origins.size)) is None:
            break
        is_selector = _selection(step, origins.size) is not None
        has_selected |= is_selector or np.unique(kept).size < origins.size
        origins = origins[kept]
    else:
        if (used := used_features(last, origins.size)) is not None:
            return np.unique(origins[used])
    return np.unique(origins) if has_selected else None


def flattened(steps: list[Any]) -> list[Any]:
    """List the steps, with each pipeline's own in its place."""
    flat = []
    for step in steps:
        if isinstance(step, Pipeline):
            flat += flattened([inner for _, inner in step.steps])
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
    """List a selector's columns, as those of scikit-learn, mlxtend and Boruta each tell them."""
    if hasattr(step, "get_support"):
        return np.arange(features)[np.asarray(step.get_support())]
    for name in ("k_feature_idx_", "best_idx_"):
        if (places := getattr(step, name, None)) is not None:
            return np.array(places, np.intp)
    mask = np.asarray(getattr(step, "support_", None))  # an SVM's lists rows, by their numbers
    return np.flatnonzero(mask) if mask.dtype == bool and mask.shape == (features,) else None
