"""`SparseRegression` and `SparseRegressionCV`: least squares on few features."""

from collections.abc import Mapping, Sequence
from typing import Any

from sklearn.base import RegressorMixin

from dcsparse.arrays import Matrix, Vector
from dcsparse.docstrings import documented
from dcsparse.estimators import entries, notes
from dcsparse.estimators.base import SparseLinearModel
from dcsparse.estimators.cross_validated import CrossValidated
from dcsparse.estimators.single import SingleFit
from dcsparse.losses.smooth.squared import SquaredLoss
from dcsparse.methods.own import Algorithm
from dcsparse.selection.learner import Predictor


class LeastSquares(RegressorMixin, SparseLinearModel):
    _loss = SquaredLoss

    @documented(entries)
    def predict(self, X: Matrix) -> Vector:
        """Predict each row's target.

        Parameters
        ----------
        $NEW_ROWS

        Returns
        -------
        ndarray of shape (n_samples,)
            The numbers ``X @ coef_ + intercept_``.
        """
        return self._scores(X)

    def _adopt(self, fitted: Predictor) -> None:
        super()._adopt(fitted)
        self.coef_, self.intercept_ = self.coef_[0], self.intercept_[0]


@documented(entries, notes)
class SparseRegression(LeastSquares, SingleFit):
    """Predict a number by least squares on few of the columns.

    $OBJECTIVE

    $SQUARED

    Parameters
    ----------
    lam : float, default=None
        The price λ of one feature, strictly between 0 and 1. None means 0.01, or 0 if
        `max_features` is given. Only this parameter may be given by position. It is about
        the share of the target's variance that a feature must explain.
    $MAX_FEATURES
    alpha : float, default=0.0
    $SQUARED_ALPHA
    $METHOD
    $METHOD_PARAMS
    $DCA_OPTIONS
    $REGRESSION_SCALE
    $SMOOTH_ENGINE
    $INCLUDE
    $TIME_LIMIT
    $MAX_ITER
    $RANDOM_STATE

    Attributes
    ----------
    $REGRESSION_WEIGHTS
    $OUTCOME
    $COUNTS

    See Also
    --------
    SparseRegressionCV : The same model, with its size chosen by cross-validation.
    minimize : Sparse solutions under another loss, or under constraints.

    Notes
    -----
    $METHODS

    $PENALTY_LIST

    $DATA

    $TIME

    $REFERENCES

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> from dcsparse import SparseRegression
    >>> X, y = load_diabetes(return_X_y=True, as_frame=True)
    >>> model = SparseRegression(method="forward", max_features=3).fit(X, y)
    >>> model.get_feature_names_out().tolist()
    ['bmi', 'bp', 's5']

    `score` gives R²:

    >>> round(model.score(X, y), 2)
    0.48
    """

    def __init__(
        self,
        lam: float | None = None,
        *,
        max_features: int | None = None,
        alpha: float = 0.0,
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
        random_state: Any = 0,
    ) -> None:
        self._keep(locals())


@documented(entries, notes)
class SparseRegressionCV(LeastSquares, CrossValidated):
    """Predict a number by least squares on few columns, whose number is cross-validated.

    $OBJECTIVE

    $SQUARED

    $CROSS_VALIDATION

    Parameters
    ----------
    $CANDIDATES
    cv : int, splitter or iterable, default=5
        A number of shuffled folds, which are not stratified. It may also be a scikit-learn
        splitter, or pairs of training and test indices.
    scoring : str or callable, default=None
        A scikit-learn scorer, such as "neg_mean_absolute_error". None means R² on all held-out
        rows.
    alpha : float, default=3.0
    $SQUARED_ALPHA
    $METHOD
    $METHOD_PARAMS
    $DCA_OPTIONS
    $REGRESSION_SCALE
    $SMOOTH_ENGINE
    $INCLUDE
    $CV_TIME_LIMIT
    $MAX_ITER
    $RANDOM_STATE

    Attributes
    ----------
    $CHOICE
    $REGRESSION_WEIGHTS
    $OUTCOME
    $COUNTS

    See Also
    --------
    SparseRegression : One fit at a given size or λ, and the ``path`` of all sizes.

    Notes
    -----
    $METHODS

    $PENALTY_LIST

    $DATA

    $GROUPS

    $TIME

    $REFERENCES

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> from dcsparse import SparseRegressionCV
    >>> X, y = load_diabetes(return_X_y=True, as_frame=True)
    >>> model = SparseRegressionCV(method="forward", max_features=3).fit(X, y)
    >>> model.cv_scores_.round(2).tolist()
    [0.31, 0.45, 0.48]
    >>> model.get_feature_names_out().tolist()
    ['bmi', 'bp', 's5']

    `score` gives R², here on the training rows:

    >>> round(model.score(X, y), 2)
    0.48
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
        random_state: Any = 0,
    ) -> None:
        self._keep(locals())
