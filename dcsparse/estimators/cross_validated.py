"""The number of features, or λ, by cross-validation. Stored pickles look for `SparseSVCCV` here."""

import warnings
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.metrics import check_scoring

from dcsparse.arrays import Matrix
from dcsparse.errors import InputError
from dcsparse.estimators.base import SparseLinearClassifier, SparseLinearModel
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods.own import Algorithm
from dcsparse.selection import folds
from dcsparse.selection.choosing import USUAL_LAMS, Scorer, candidates, choose
from dcsparse.selection.learner import Learner, Predictor
from dcsparse.selection.sample import Sample

UNWEIGHTED_SCORER = (
    "The scorer takes no sample_weight, so the weights enter the fits but not the scores; "
    "give it that parameter, or use another scorer."
)


class CrossValidated(SparseLinearModel):
    max_features: int | None
    lams: Sequence[float] | None
    cv: Any
    __metadata_request__fit: ClassVar = {"groups": True}  # as scikit-learn's group splitters do
    scoring: Any = None  # for estimators that were pickled before `scoring` existed

    def fit(self, X: Matrix, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Choose on folds of X, of shape (n_samples, n_features), then fit to all its rows.

        `groups` names each row's subject. The rows of one subject then share a fold.
        """
        sample = self._sample(X, y, sample_weight)
        base = self._settings(USUAL_LAMS[0], None)
        tried = candidates(base, self.n_features_in_, self.max_features, self.lams)
        splits = folds.splits(sample, self.cv, groups, base.seed)
        curve, learner = choose(sample, tried, splits, self._scorer(sample)), Learner(sample)
        self.cv_scores_, self.selection_frequency_ = curve.scores, curve.frequency
        self.max_features_, self.lam_ = curve.chosen.max_features, curve.chosen.lam
        (predictor,) = learner.fit_each([curve.chosen])
        self._adopt(predictor)
        learner.warn_of_doubts(predictor)
        return self

    def _scorer(self, sample: Sample) -> Scorer | None:
        """Wrap the user's scorer, which expects a fitted estimator."""
        if self.scoring is None:
            return None
        if isinstance(self.scoring, list | tuple | set | dict):
            raise InputError("scoring must be one scorer, since it chooses the model.")
        scorer, candidate = check_scoring(self, self.scoring), copy(self)
        candidate.__dict__.pop("feature_names_in_", None)  # the folds are plain arrays
        passes_weights = bool((sample.given != 1).any())

        def weighed(test: Sample) -> float:
            """Only a call shows whether the weights are taken, as scorers wrap other functions."""
            nonlocal passes_weights
            if passes_weights:
                try:
                    return scorer(candidate, test.X, test.y, sample_weight=test.given)
                except TypeError as error:
                    if "keyword argument 'sample_weight'" not in str(error):
                        raise
                passes_weights = False
                warnings.warn(UNWEIGHTED_SCORER, stacklevel=2)
            test = test if test.given.all() else test.part(np.flatnonzero(test.given))
            return scorer(candidate, test.X, test.y)

        def score(predictor: Predictor, test: Sample) -> float:
            candidate._adopt(predictor)
            try:
                return float(weighed(test))
            except ValueError:
                if np.array_equal(test.classes, predictor.classes):
                    raise
                return np.nan  # the scorer needs each class, so this fold is left out
            except AttributeError as error:
                if "predict_proba" not in str(error):
                    raise
                raise InputError(
                    f"scoring={self.scoring!r} needs probabilities, which this model does not "
                    "give; use another scorer, such as 'balanced_accuracy', 'roc_auc' or 'r2'."
                ) from None

        return score


class SparseSVCCV(SparseLinearClassifier, CrossValidated):
    """`SparseSVC`, with its number of features or its λ chosen by cross-validation.

    The best score on the held-out rows wins. Ties go to the sparser candidate, and one whose model
    is empty in any fold comes last.

    Parameters
    ----------
    max_features : int, optional
        "forward", "search" and "exact" try each number of features up to this one, by default 10.
    lams : sequence of floats, optional
        Try these λ instead. The other methods always do, by default nine from 0.4 to 0.001.
    cv : int, splitter or iterable of (train, test)
        A number means that many stratified, shuffled folds, which keep `groups` whole.
    scoring : str or callable, optional
        A scikit-learn scorer that needs no probabilities, averaged over the folds. The default is
        the accuracy of all held-out rows, with the classes weighed as in the loss.
    method, penalty, theta, a, init, scale, engine, max_iter, class_weight, random_state, include
        As in `SparseSVC`.
    method_params : dict, optional
        As in `SparseSVC`.
    time_limit : float, optional
        Seconds for each fold's path, or for each fit at one λ.

    Attributes
    ----------
    max_features_, lam_ : int or None, and float
        The chosen candidate.
    cv_scores_ : ndarray of shape (n_candidates,)
        The score for each size from 1 (or the number of included columns) up, or for each λ from
        the largest down. The best of them is optimistic, since it was chosen.
    selection_frequency_ : ndarray of shape (n_features,)
        The share of the folds in which the chosen candidate selected each feature.
    coef_, intercept_, objective_, lower_bound_, n_iter_, status_, classes_
        As in `SparseSVC`, for the chosen candidate on all rows.
    """

    _loss = HingeLoss

    def __init__(
        self,
        *,
        max_features: int | None = None,
        lams: Sequence[float] | None = None,
        cv: Any = 5,
        method: str | Algorithm = "search",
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
        include: Any = None,
        scoring: Any = None,
        method_params: Mapping[str, Any] | None = None,
    ) -> None:
        self._keep(locals())
