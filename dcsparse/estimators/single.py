"""One fit, at a given λ or number of features."""

import warnings
from copy import copy
from typing import Any, Self

from dcsparse.arrays import Matrix
from dcsparse.docstrings import documented
from dcsparse.errors import InputError
from dcsparse.estimators import entries
from dcsparse.estimators.base import SparseLinearModel
from dcsparse.methods.method import Settings
from dcsparse.selection.learner import Learner


class SingleFit(SparseLinearModel):
    lam: float | None
    max_features: int | None

    @documented(entries)
    def fit(self, X: Matrix, y: Any, sample_weight: Any = None) -> Self:
        """Select features and fit their weights.

        Parameters
        ----------
        $FIT_ROWS

        Returns
        -------
        self
            The fitted estimator.

        Raises
        ------
        ValueError
            If a parameter or the data are wrong. The message gives the cause and the remedy.
        RuntimeError
            If no solver gives an answer that passes its check.
        """
        sample = self._sample(X, y, sample_weight)
        settings, learner = self._own_settings(), Learner(sample)
        predictor = learner.fit(settings)
        self._adopt(predictor)
        learner.warn_of_doubts(predictor)
        return self

    @documented(entries)
    def path(self, X: Matrix, y: Any, sample_weight: Any = None) -> list[Self]:
        """Fit copies of this estimator with at most 1, 2, …, `max_features` features.

        The fits share their work, and this estimator is left as it is. It needs
        `max_features`, and the method "forward", "search" or "exact".

        Parameters
        ----------
        $FIT_ROWS

        Returns
        -------
        list of estimators
            A fitted copy for each size, from the smallest up. With `include`, the sizes start
            at the number of included columns.

        Examples
        --------
        >>> from sklearn.datasets import load_diabetes
        >>> from dcsparse import SparseRegression
        >>> X, y = load_diabetes(return_X_y=True, as_frame=True)
        >>> for model in SparseRegression(method="forward", max_features=2).path(X, y):
        ...     print(model.get_feature_names_out())
        ['bmi']
        ['bmi' 's5']
        """
        if self.max_features is None:
            raise InputError("A path needs its length; set max_features.")
        blank = copy(self)
        sample, fitted = blank._sample(X, y, sample_weight), []
        settings, learner = blank._own_settings(), Learner(sample)
        path = learner.path(settings)
        learner.warn_of_swamping()
        for predictor in path:
            fitted.append(copy(blank))
            fitted[-1].max_features = predictor.settings.max_features
            fitted[-1]._adopt(predictor)
            for warning in learner.shortfalls(predictor):
                warnings.warn(warning, stacklevel=2)
        return fitted

    def _own_settings(self) -> Settings:
        return self._settings(self._own_lam(), self.max_features)

    def _own_lam(self) -> float:
        usual = self._usual_lam if self.max_features is None else 0.0
        return usual if self.lam is None else self.lam
