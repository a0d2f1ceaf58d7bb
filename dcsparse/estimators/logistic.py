"""`SparseLogisticRegression` and its `CV` form: probabilities from few features."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import log_expit, log_softmax

from dcsparse.arrays import Matrix, class_scores
from dcsparse.estimators.base import SparseLinearClassifier
from dcsparse.estimators.cross_validated import CrossValidated
from dcsparse.estimators.single import SingleFit
from dcsparse.losses.smooth.logistic import LogisticLoss
from dcsparse.methods.own import Algorithm
from dcsparse.selection.learner import Predictor


class Logistic(SparseLinearClassifier):
    _loss = LogisticLoss

    def predict_proba(self, X: Matrix) -> Matrix:
        """Give each row's probability of each class, in the order of `classes_`. They sum to 1."""
        return np.exp(self.predict_log_proba(X))

    def predict_log_proba(self, X: Matrix) -> Matrix:
        """Give the logarithms of `predict_proba`."""
        scores = class_scores(self._scores(X))
        return log_softmax(log_expit(scores) if self._is_against_rest else scores, axis=1)

    def _adopt(self, fitted: Predictor) -> None:
        super()._adopt(fitted)
        self._is_against_rest = fitted.is_against_rest


class SparseLogisticRegression(Logistic, SingleFit):
    """Logistic regression on few features: min (1 − λ)L + λ‖x‖₀.

    L = (Σ log(1 + exp(−y · score)) + α‖w‖²/2) / that sum for the intercept alone, where w holds the
    weights of the standardised columns. Beyond two classes, "forward" fits one multinomial model.
    The other methods fit each class against the rest, and those probabilities are scaled to a sum
    of 1.

    Parameters
    ----------
    lam : float in (0, 1), optional
        λ, about the share of the intercept's loss that a feature must remove. The default is 0.01,
        or 0 beside `max_features`.
    alpha : float
        The ridge's α: 1/C of scikit-learn's `LogisticRegression` on standardised columns. It keeps
        the weights finite. At 0, features that separate the classes bring a warning.
    method : str or generator function
        As in `SparseSVC`, except for "milp".
    class_weight : None, "balanced" or dict
        As in `SparseSVC`. Only with None are the probabilities true for rows like those of X.
    max_features, method_params, penalty, theta, a, init, scale, engine, include
        As in `SparseSVC`.
    time_limit, max_iter, random_state
        As in `SparseSVC`.

    Attributes
    ----------
    coef_, intercept_, objective_, lower_bound_, n_iter_, status_, classes_
        As in `SparseSVC`. With two classes, the score is the log-odds of the second.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> X, y = load_breast_cancer(return_X_y=True)
    >>> SparseLogisticRegression(max_features=3).fit(X, y).predict_proba(X).shape
    (569, 2)
    """

    def __init__(
        self,
        lam: float | None = None,
        *,
        max_features: int | None = None,
        alpha: float = 1.0,
        method: str | Algorithm = "search",
        method_params: Mapping[str, Any] | None = None,
        penalty: Any = "capped_l1",
        theta: float = 5.0,
        a: float | None = None,
        init: str = "zero",
        scale: bool = True,
        engine: str = "auto",
        include: Any = None,
        time_limit: float | None = None,
        max_iter: int = 1000,
        class_weight: Any = None,
        random_state: Any = 0,
    ) -> None:
        self._keep(locals())


class SparseLogisticRegressionCV(Logistic, CrossValidated):
    """`SparseLogisticRegression`, with its number of features or its λ chosen by cross-validation.

    Parameters
    ----------
    max_features, lams, cv
        As in `SparseSVCCV`.
    scoring : str or callable, optional
        A scikit-learn scorer, such as "neg_log_loss", averaged over the folds. The default is the
        accuracy of all held-out rows, with the classes weighed as in the loss.
    alpha : float
        As in `SparseLogisticRegression`. The default of 3 predicted best in our trials.
    method, method_params, penalty, theta, a, init, scale, engine, include, time_limit, max_iter
        As in `SparseLogisticRegression`.
    class_weight, random_state
        As in `SparseLogisticRegression`.

    Attributes
    ----------
    max_features_, lam_, cv_scores_, selection_frequency_
        As in `SparseSVCCV`.
    coef_, intercept_, objective_, lower_bound_, n_iter_, status_, classes_
        As in `SparseLogisticRegression`, for the chosen candidate on all rows.
    """

    def __init__(
        self,
        *,
        max_features: int | None = None,
        lams: Sequence[float] | None = None,
        cv: Any = 5,
        scoring: Any = None,
        alpha: float = 3.0,
        method: str | Algorithm = "search",
        method_params: Mapping[str, Any] | None = None,
        penalty: Any = "capped_l1",
        theta: float = 5.0,
        a: float | None = None,
        init: str = "zero",
        scale: bool = True,
        engine: str = "auto",
        include: Any = None,
        time_limit: float | None = None,
        max_iter: int = 1000,
        class_weight: Any = None,
        random_state: Any = 0,
    ) -> None:
        self._keep(locals())
