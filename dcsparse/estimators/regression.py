"""`SparseRegression` and `SparseRegressionCV`: least squares on few features."""

from collections.abc import Mapping, Sequence
from typing import Any

from sklearn.base import RegressorMixin

from dcsparse.arrays import Matrix, Vector
from dcsparse.estimators.base import SparseLinearModel
from dcsparse.estimators.cross_validated import CrossValidated
from dcsparse.estimators.single import SingleFit
from dcsparse.losses.smooth.squared import SquaredLoss
from dcsparse.methods.own import Algorithm
from dcsparse.selection.learner import Predictor


class LeastSquares(RegressorMixin, SparseLinearModel):
    _loss = SquaredLoss

    def predict(self, X: Matrix) -> Vector:
        """Predict each row's target."""
        return self._scores(X)

    def _adopt(self, fitted: Predictor) -> None:
        super()._adopt(fitted)
        self.coef_, self.intercept_ = self.coef_[0], self.intercept_[0]


class SparseRegression(LeastSquares, SingleFit):
    """Linear regression on few features: min (1 − λ)L + λ‖x‖₀.

    L = (Σ residual² + α‖w‖²) / Σ(y − ȳ)², where w holds the weights of the standardised columns.
    Without a ridge, L is 1 − R².

    Parameters
    ----------
    lam : float in (0, 1), optional
        λ, about the share of the variance that a feature must explain. The default is 0.01, or 0
        beside `max_features`.
    alpha : float
        The ridge's α, as in scikit-learn's `Ridge` on standardised columns.
    method : str or generator function
        As in `SparseSVC`, except for "milp".
    scale : bool
        Whether DCA penalises w divided by the target's standard deviation, or else x itself.
    max_features, method_params, penalty, theta, a, init, engine, include
        As in `SparseSVC`.
    time_limit, max_iter, random_state
        As in `SparseSVC`.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        x, in the units of X and y.
    intercept_ : float
    objective_, lower_bound_, n_iter_, status_
        As in `SparseSVC`.

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> X, y = load_diabetes(return_X_y=True, as_frame=True)
    >>> SparseRegression(max_features=3).fit(X, y).get_feature_names_out().tolist()
    ['bmi', 'bp', 's5']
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


class SparseRegressionCV(LeastSquares, CrossValidated):
    """`SparseRegression`, with its number of features or its λ chosen by cross-validation.

    Parameters
    ----------
    max_features, lams
        As in `SparseSVCCV`.
    cv : int, splitter or iterable of (train, test)
        A number means that many shuffled folds, which keep `groups` whole.
    scoring : str or callable, optional
        A scikit-learn scorer, averaged over the folds. The default is R² of all held-out rows.
    alpha : float
        As in `SparseRegression`. The default of 3 predicted best in our trials.
    method, method_params, penalty, theta, a, init, scale, engine, include, time_limit, max_iter
        As in `SparseRegression`.
    random_state : int, RandomState or None

    Attributes
    ----------
    max_features_, lam_, cv_scores_, selection_frequency_
        As in `SparseSVCCV`.
    coef_, intercept_, objective_, lower_bound_, n_iter_, status_
        As in `SparseRegression`, for the chosen candidate on all rows.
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
