"""`SparseSVCCV`: the number of features, or λ, by cross-validation."""

import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from dcsparse.arrays import Matrix
from dcsparse.errors import InputError
from dcsparse.estimators.base import SparseLinearClassifier
from dcsparse.estimators.sample import Sample
from dcsparse.svm.settings import SUPPORT_METHODS, Settings, require_count
from dcsparse.svm.trainer import Model

USUAL_SIZE = 10
USUAL_LAMS = (0.4, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)


class SparseSVCCV(SparseLinearClassifier):
    """`SparseSVC`, with its number of features or its λ chosen by cross-validation.

    The best accuracy on the held-out rows wins, with the classes weighed as in the loss. Ties go to
    the sparser candidate, and one whose model is empty in any fold comes last.

    Parameters
    ----------
    max_features : int, optional
        "search" and "exact" try each number of features up to this one, by default 10.
    lams : sequence of floats, optional
        Try these λ instead. The other methods always do, by default nine from 0.4 to 0.001.
    cv : int, splitter or iterable of (train, test)
        A number means that many stratified, shuffled folds.
    method, penalty, theta, a, init, scale, engine, max_iter, class_weight, random_state
        As in `SparseSVC`.
    time_limit : float, optional
        Seconds for each fold's path, or for each fit at one λ.

    Attributes
    ----------
    max_features_, lam_ : int or None, and float
        The chosen candidate.
    cv_scores_ : ndarray of shape (n_candidates,)
        The accuracy for each size from 1 up, or each λ from the largest down. The best of them
        is optimistic, since it was chosen.
    selection_frequency_ : ndarray of shape (n_features,)
        The share of the folds in which the chosen candidate selected each feature.
    coef_, intercept_, objective_, lower_bound_, n_iter_, status_, classes_
        As in `SparseSVC`, for the chosen candidate on all rows.
    """

    def __init__(
        self,
        *,
        max_features: int | None = None,
        lams: Sequence[float] | None = None,
        cv: Any = 5,
        method: str = "search",
        penalty: Any = "capped_l1",
        theta: float = 5.0,
        a: float | None = None,
        init: str = "zero",
        scale: bool = True,
        engine: str = "auto",
        time_limit: float | None = None,
        max_iter: int = 1000,
        class_weight: Any = "balanced",
        random_state: Any = 0,
    ) -> None:
        self.max_features = max_features
        self.lams = lams
        self.cv = cv
        self.method = method
        self.penalty = penalty
        self.theta = theta
        self.a = a
        self.init = init
        self.scale = scale
        self.engine = engine
        self.time_limit = time_limit
        self.max_iter = max_iter
        self.class_weight = class_weight
        self.random_state = random_state

    def fit(self, X: Matrix, y: Any, sample_weight: Any = None) -> Self:
        """Choose on folds of X, of shape (n_samples, n_features), then fit to all its rows."""
        sample = self._sample(X, y, sample_weight)
        candidates, stakes = self._candidates(), sample.stakes()
        hits, at_stake, supports = np.zeros(len(candidates)), 0.0, []
        for train, held in sample.splits(self.cv, candidates[0].seed):
            if (part := sample.part(train)).classes.size < 2:
                continue
            fits, X_held = self._fit_all(part, candidates), sample.X[held]
            hits += [stakes[held] @ (part.predict(one, X_held) == sample.y[held]) for one in fits]
            at_stake += stakes[held].sum()
            supports.append([np.unique(np.concatenate([m.support for m in one])) for one in fits])
        if not at_stake:
            raise InputError("There are too few samples to hold any out; use SparseSVC instead.")
        self.cv_scores_ = hits / at_stake
        ever_empty = np.array([[not one.size for one in fold] for fold in supports]).any(axis=0)
        best = int(np.argmax(np.round(self.cv_scores_, 9) - 2 * ever_empty))
        self.max_features_, self.lam_ = candidates[best].max_features, candidates[best].lam
        selected = np.concatenate([fold[best] for fold in supports])
        self.selection_frequency_ = np.bincount(selected, minlength=sample.X.shape[1]) / len(
            supports
        )
        self._adopt(sample.classes, self._fit_all(sample, [candidates[best]])[-1])
        self._warn_of_doubts(next(sample.problems()))
        if not self.coef_.any():
            remedy = "try smaller lams" if self.lam_ else "no column lowers the loss"
            warnings.warn(f"No feature was selected; {remedy}.", stacklevel=2)
        return self

    def _candidates(self) -> list[Settings]:
        """From the sparsest on."""
        if self.lams is None and self.method in SUPPORT_METHODS:
            most = USUAL_SIZE if self.max_features is None else self.max_features
            require_count("max_features", most)
            return [self._settings(0.0, k + 1) for k in range(min(most, self.n_features_in_))]
        lams = np.ravel(USUAL_LAMS if self.lams is None else self.lams).tolist()
        if not lams:
            raise InputError("lams is empty; give at least one λ.")
        return sorted(
            (self._settings(lam, self.max_features) for lam in lams), key=lambda s: -s.lam
        )

    def _fit_all(self, sample: Sample, candidates: list[Settings]) -> list[tuple[Model, ...]]:
        """For each candidate, one model for each class. Sizes come as the path to the last."""
        by_class = [
            trainer.path(candidates[-1])
            if self.lams is None and self.method in SUPPORT_METHODS
            else [self._fit_one(trainer, settings) for settings in candidates]
            for trainer in self._trainers(sample)
        ]
        return list(zip(*by_class, strict=True))
