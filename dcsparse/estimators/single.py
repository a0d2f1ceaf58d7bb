"""One fit, at a given λ or number of features."""

import warnings
from copy import copy
from typing import Any, Self

from dcsparse.arrays import Matrix
from dcsparse.errors import InputError
from dcsparse.estimators.base import SparseLinearModel
from dcsparse.methods.method import Settings
from dcsparse.selection.learner import Learner


class SingleFit(SparseLinearModel):
    lam: float | None
    max_features: int | None

    def fit(self, X: Matrix, y: Any, sample_weight: Any = None) -> Self:
        """Fit to X of shape (n_samples, n_features). A weight of 2 equals a repeated row."""
        sample = self._sample(X, y, sample_weight)
        settings, learner = self._own_settings(), Learner(sample)
        predictor = learner.fit(settings)
        self._adopt(predictor)
        learner.warn_of_doubts(predictor)
        return self

    def path(self, X: Matrix, y: Any, sample_weight: Any = None) -> list[Self]:
        """Fit copies with at most 1, 2, …, `max_features` features, which share their work.

        With `include`, the sizes start at the number of included columns.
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
