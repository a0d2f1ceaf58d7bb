"""`SparseLogisticRegression` and its `CV` form: probabilities from few features."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import log_expit, log_softmax

from dcsparse.arrays import Matrix, class_scores
from dcsparse.docstrings import documented
from dcsparse.estimators import entries, notes
from dcsparse.estimators.base import SparseLinearClassifier
from dcsparse.estimators.cross_validated import CrossValidated
from dcsparse.estimators.single import SingleFit
from dcsparse.losses.smooth.logistic import LogisticLoss
from dcsparse.methods.own import Algorithm
from dcsparse.selection.learner import Predictor


class Logistic(SparseLinearClassifier):
    _loss = LogisticLoss

    @documented(entries)
    def predict_proba(self, X: Matrix) -> Matrix:
        """Give each row's probability of each class.

        Parameters
        ----------
        $NEW_ROWS

        Returns
        -------
        ndarray of shape (n_samples, n_classes)
            The probabilities, in the order of `classes_`. Each row sums to 1.
        """
        return np.exp(self.predict_log_proba(X))

    @documented(entries)
    def predict_log_proba(self, X: Matrix) -> Matrix:
        """Give the logarithm of each row's probability of each class.

        Parameters
        ----------
        $NEW_ROWS

        Returns
        -------
        ndarray of shape (n_samples, n_classes)
            The natural logarithms of `predict_proba`, in the order of `classes_`.
        """
        scores = class_scores(self._scores(X))
        return log_softmax(log_expit(scores) if self._is_against_rest else scores, axis=1)

    def _adopt(self, fitted: Predictor) -> None:
        super()._adopt(fitted)
        self._is_against_rest = fitted.is_against_rest


@documented(entries, notes)
class SparseLogisticRegression(Logistic, SingleFit):
    """Predict the probability of each class by logistic regression on few of the columns.

    $OBJECTIVE

    $LOGISTIC

    Parameters
    ----------
    lam : float, default=None
        The price λ of one feature, strictly between 0 and 1. None means 0.01, or 0 if
        `max_features` is given. Only this parameter may be given by position. It is about
        the share of the intercept's loss that a feature must remove.
    $MAX_FEATURES
    alpha : float, default=1.0
    $LOGISTIC_ALPHA
    $METHOD
    $METHOD_PARAMS
    $DCA_OPTIONS
    $SCALE
    $SMOOTH_ENGINE
    $INCLUDE
    $TIME_LIMIT
    $MAX_ITER
    $LOGISTIC_CLASS_WEIGHT
    $RANDOM_STATE

    Attributes
    ----------
    $CLASSIFIER_WEIGHTS
    $OUTCOME
    $COUNTS

    See Also
    --------
    SparseLogisticRegressionCV : The same model, with its size chosen by cross-validation.
    SparseSVC : A classifier under the paper's hinge loss.

    Notes
    -----
    $METHODS

    $PENALTY_LIST

    $DATA

    $CLASSES

    $PROBABILITIES

    $TIME

    $REFERENCES

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from dcsparse import SparseLogisticRegression
    >>> X, y = load_breast_cancer(return_X_y=True, as_frame=True)
    >>> model = SparseLogisticRegression(method="forward", max_features=2).fit(X, y)
    >>> model.get_feature_names_out().tolist()
    ['worst radius', 'worst concave points']
    >>> model.predict_proba(X.iloc[[0, 19]]).round(2).tolist()
    [[1.0, 0.0], [0.24, 0.76]]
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


@documented(entries, notes)
class SparseLogisticRegressionCV(Logistic, CrossValidated):
    """Predict probabilities by logistic regression on few columns, whose number is cross-validated.

    $OBJECTIVE

    $LOGISTIC

    $CROSS_VALIDATION

    Parameters
    ----------
    $CANDIDATES
    $STRATIFIED_CV
    scoring : str or callable, default=None
        A scikit-learn scorer. It may use probabilities, as "neg_log_loss" does. None means the
        accuracy on all held-out rows, weighed by `class_weight`. By default that is the plain
        accuracy.
    alpha : float, default=3.0
    $LOGISTIC_ALPHA
    $METHOD
    $METHOD_PARAMS
    $DCA_OPTIONS
    $SCALE
    $SMOOTH_ENGINE
    $INCLUDE
    $CV_TIME_LIMIT
    $MAX_ITER
    $LOGISTIC_CLASS_WEIGHT
    $RANDOM_STATE

    Attributes
    ----------
    $CHOICE
    $CLASSIFIER_WEIGHTS
    $OUTCOME
    $COUNTS

    See Also
    --------
    SparseLogisticRegression : One fit at a given size or λ, and the ``path`` of all sizes.
    SparseSVCCV : A classifier under the paper's hinge loss.

    Notes
    -----
    $METHODS

    $PENALTY_LIST

    $DATA

    $CLASSES

    $PROBABILITIES

    $GROUPS
    $RARE_CLASSES

    $TIME

    $REFERENCES

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from dcsparse import SparseLogisticRegressionCV
    >>> X, y = load_breast_cancer(return_X_y=True, as_frame=True)
    >>> model = SparseLogisticRegressionCV(method="forward", max_features=3, scoring="neg_log_loss")
    >>> model.fit(X, y).cv_scores_.round(2).tolist()
    [-0.23, -0.15, -0.12]
    >>> model.max_features_
    3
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
