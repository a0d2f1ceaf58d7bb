"""What every estimator is once fitted: a linear model that is also a feature selector."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from dcsparse.arrays import Mask, Matrix, Vector, winners
from dcsparse.dca.concavity import bears_vertical_start, require_concave
from dcsparse.docstrings import documented
from dcsparse.errors import InputError, require_choice
from dcsparse.estimators import entries, inputs
from dcsparse.losses.loss import Loss
from dcsparse.losses.named import USUAL_LAM
from dcsparse.methods import method_named
from dcsparse.methods.method import Method, Settings
from dcsparse.methods.own import Algorithm, own_method
from dcsparse.penalties import make_penalty
from dcsparse.selection.learner import Predictor
from dcsparse.selection.sample import Sample


class SparseLinearModel(SelectorMixin, BaseEstimator):
    """The parameters, the scores and the steps of a fit that all the estimators have."""

    _loss: ClassVar[type[Loss]]
    _usual_lam: ClassVar[float] = USUAL_LAM
    method: str | Algorithm
    penalty: Any
    theta: float
    a: float | None
    init: str
    scale: bool
    engine: str
    time_limit: float | None
    max_iter: int
    random_state: Any
    # These defaults serve estimators that were pickled before these parameters existed.
    method_params: Mapping[str, Any] | None = None
    include: Any = None
    _included: tuple[int, ...] = ()
    # And these serve the estimators that lack the parameter.
    alpha: float | None = None
    class_weight: Any = None

    def _keep(self, parameters: Mapping[str, Any]) -> None:
        """Store the `locals()` of an `__init__` unchanged, as scikit-learn requires."""
        for name, value in parameters.items():
            if value is not self:
                setattr(self, name, value)

    def _scores(self, X: Matrix) -> Vector:
        selected = self._get_support_mask()
        X, used = inputs.without_unused_gaps(X, selected), np.flatnonzero(selected)
        X = validate_data(self, X, accept_sparse=("csr", "csc"), reset=False)
        scores = X[:, used] @ np.atleast_2d(self.coef_)[:, used].T + self.intercept_
        return scores[:, 0] if scores.shape[1] == 1 else scores

    @documented(entries)
    def transform(self, X: Matrix) -> Matrix:
        """Keep the selected columns of X.

        Parameters
        ----------
        $NEW_ROWS

        Returns
        -------
        ndarray or sparse matrix of shape (n_samples, n_selected)
            Those columns, in their order and units. `set_output` can make it a data frame.
        """
        return super().transform(inputs.without_unused_gaps(X, self._get_support_mask()))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _get_support_mask(self) -> Mask:
        check_is_fitted(self, "coef_")
        mask = np.asarray((np.atleast_2d(self.coef_) != 0).any(axis=0))
        mask[list(self._included)] = True
        return mask

    def _sample(self, X: Matrix, y: Any, sample_weight: Any) -> Sample:
        """Check the rows, and note their columns' names and the included ones."""
        inputs.check_categories(X)
        X, y = validate_data(self, X, y, accept_sparse="csr")
        if self._loss.is_regression:
            y = inputs.numeric_target(y)
        elif y.dtype.kind not in "biuU":  # these always pass, and the check is slow
            check_classification_targets(y)
        names = getattr(self, "feature_names_in_", None)
        self._included = inputs.positions(self.include, names, X.shape[1])
        weights = inputs.row_weights(sample_weight, len(y))
        return Sample.of(X, y, weights, self.class_weight, self._loss, self.alpha)

    def _settings(self, lam: float, max_features: int | None) -> Settings:
        seed = self.random_state
        if not isinstance(seed, Integral) or int(seed) < 0:
            seed = check_random_state(seed).randint(2**31)
        penalty = make_penalty(self.penalty, self.theta, **{} if self.a is None else {"a": self.a})
        require_choice("init", self.init, ("zero", "random"))
        is_borne = bears_vertical_start(self.method, starts_at_zero=self.init == "zero")
        require_concave(penalty, may_start_vertically=is_borne)
        params = {} if self.method_params is None else self.method_params
        if not isinstance(params, Mapping) or not all(isinstance(name, str) for name in params):
            raise InputError("method_params must map names to values, as in {'k': 3}.")
        return Settings(
            self._method(),
            lam,
            penalty,
            max_features,
            self.time_limit,
            int(seed),
            self._included,
            params,
            self.scale,
            self.engine,
            start_seed=(int(seed),) if self.init == "random" else None,
            max_iter=self.max_iter,
        )

    def _method(self) -> Method:
        if isinstance(self.method, str) and ":" in self.method:
            raise InputError(
                f"Only a config takes {self.method!r}; import the function, and pass it."
            )
        return own_method(self.method) if callable(self.method) else method_named(self.method)

    def _adopt(self, fitted: Predictor) -> None:
        """Set the fitted attributes."""
        self.status_ = str(fitted.status)
        self.coef_, self.intercept_ = fitted.weights, fitted.intercepts
        self.objective_ = sum(model.objective for model in fitted.models)
        self.lower_bound_ = sum(model.lower_bound for model in fitted.models)
        self.n_iter_ = max(model.iterations for model in fitted.models)


class SparseLinearClassifier(ClassifierMixin, SparseLinearModel):
    @documented(entries)
    def decision_function(self, X: Matrix) -> Vector:
        """Give each row's score, which is ``X @ coef_.T + intercept_``.

        Parameters
        ----------
        $NEW_ROWS

        Returns
        -------
        ndarray of shape (n_samples,) or (n_samples, n_classes)
            With two classes, one score for each row, which is positive for ``classes_[1]``.
            With more, a column for each class.
        """
        return self._scores(X)

    @documented(entries)
    def predict(self, X: Matrix) -> np.ndarray:
        """Predict each row's class.

        Parameters
        ----------
        $NEW_ROWS

        Returns
        -------
        ndarray of shape (n_samples,)
            The class with the highest score. Where scores tie, the first in `classes_` wins.
        """
        chosen = winners(self.decision_function(X))
        return self.classes_[chosen]

    def _adopt(self, fitted: Predictor) -> None:
        super()._adopt(fitted)
        self.classes_ = fitted.classes
