"""What both estimators are once fitted: a linear classifier that is also a feature selector."""

import warnings
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import check_array, check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from dcsparse.arrays import Mask, Matrix, Vector, winners
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError, require_choice
from dcsparse.estimators.sample import Sample
from dcsparse.penalties import make_penalty
from dcsparse.svm.conditioning import SwampedColumnWarning, swamped_columns
from dcsparse.svm.descent import random_start
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.settings import Settings
from dcsparse.svm.trainer import Model, Trainer

# With several classes, the estimator reports the first of these that any of its models has.
WORST_FIRST = (
    Status.TIME_LIMIT,
    Status.ITERATION_CAP,
    Status.CONVERGED,
    Status.OPTIMAL_IN_BOX,
    Status.OPTIMAL,
)


class SparseLinearClassifier(ClassifierMixin, SelectorMixin, BaseEstimator):
    method: str
    penalty: Any
    theta: float
    a: float | None
    init: str
    scale: bool
    engine: str
    time_limit: float | None
    max_iter: int
    class_weight: Any
    random_state: Any

    def decision_function(self, X: Matrix) -> Vector:
        """a·x − b for each row: shape (n_samples,), or with more classes one column each."""
        check_is_fitted(self, "coef_")
        X = validate_data(self, X, accept_sparse=("csr", "csc"), reset=False)
        used = np.flatnonzero(self._get_support_mask())
        scores = X[:, used] @ self.coef_[:, used].T + self.intercept_
        return scores[:, 0] if len(self.coef_) == 1 else scores

    def predict(self, X: Matrix) -> np.ndarray:
        """The class of each row."""
        chosen = winners(self.decision_function(X))
        return self.classes_[chosen]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _get_support_mask(self) -> Mask:
        check_is_fitted(self, "coef_")
        return np.asarray((self.coef_ != 0).any(axis=0))

    def _sample(self, X: Matrix, y: Any, sample_weight: Any) -> Sample:
        X, y = validate_data(self, X, y, accept_sparse="csr")
        check_classification_targets(y)
        weights = np.ones(len(y))
        if sample_weight is not None:
            given = np.full(len(y), sample_weight) if np.isscalar(sample_weight) else sample_weight
            weights = check_array(given, ensure_2d=False, dtype=float, input_name="sample_weight")
        if weights.shape != y.shape or weights.min() < 0:
            raise InputError("sample_weight must give each row one weight of 0 or more.")
        if not weights.any():
            raise InputError("Every sample weight is zero; give some rows a weight above 0.")
        return Sample.of(X, y, weights, self.class_weight)

    def _settings(self, lam: float, max_features: int | None) -> Settings:
        require_choice("init", self.init, ("zero", "random"))
        seed = self.random_state
        if not isinstance(seed, Integral) or int(seed) < 0:
            seed = check_random_state(seed).randint(2**31)
        penalty = make_penalty(self.penalty, self.theta, **{} if self.a is None else {"a": self.a})
        limits = max_features, self.time_limit
        return Settings(self.method, lam, penalty, *limits, int(seed), max_iter=self.max_iter)

    def _trainers(self, sample: Sample) -> list[Trainer]:
        return [Trainer(problem, self.scale, self.engine) for problem in sample.problems()]

    def _fit_one(self, trainer: Trainer, settings: Settings) -> Model:
        size = trainer.problem.n_features
        return trainer.fit(
            settings, random_start(size, settings.seed) if self.init == "random" else None
        )

    def _adopt(self, classes: np.ndarray, models: Sequence[Model]) -> None:
        statuses = {model.status for model in models}
        if Status.NO_INCUMBENT in statuses:
            raise InputError("The MILP found no model in time; raise time_limit, or use search.")
        self.classes_ = classes
        self.coef_ = np.array([model.weights for model in models])
        self.intercept_ = np.array([-model.offset for model in models])
        self.objective_ = sum(model.objective for model in models)
        self.lower_bound_ = sum(model.lower_bound for model in models)
        self.n_iter_ = max(model.outcome.iterations for model in models)
        self.status_ = str(min(statuses, key=WORST_FIRST.index))

    def _warn_of_doubts(self, problem: HingeProblem) -> None:
        if (swamped := swamped_columns(problem)).size:
            warnings.warn(SwampedColumnWarning(int(swamped[0])), stacklevel=3)
        elif self.method == "exact" and self.status_ == Status.CONVERGED:
            message = "Some columns are too nearly dependent for a proof; drop the redundant ones."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
        if self.status_ == Status.ITERATION_CAP:
            message = f"The fit stopped at its iteration cap; raise max_iter from {self.max_iter}."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
