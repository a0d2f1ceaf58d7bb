"""The number of features, or λ, by cross-validation. Stored pickles look for `SparseSVCCV` here."""

import warnings
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.metrics import check_scoring

from dcsparse.arrays import Matrix
from dcsparse.docstrings import documented
from dcsparse.errors import InputError
from dcsparse.estimators import entries, notes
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

    @documented(entries)
    def fit(self, X: Matrix, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Choose the number of features, or λ, on folds of the rows, and then fit them all.

        Parameters
        ----------
        $FIT_ROWS
        groups : array-like of shape (n_samples,), default=None
            Each row's group, such as its patient. The rows of one group stay in one fold. You
            get a warning if a splitter of yours parts them.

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


@documented(entries, notes)
class SparseSVCCV(SparseLinearClassifier, CrossValidated):
    """Classify rows by a linear support vector machine whose few columns are cross-validated.

    $OBJECTIVE

    $HINGE

    $CROSS_VALIDATION

    Parameters
    ----------
    $CANDIDATES
    $STRATIFIED_CV
    $METHOD
    $DCA_OPTIONS
    $SCALE
    $ENGINE
    $CV_TIME_LIMIT
    $MAX_ITER
    $HINGE_CLASS_WEIGHT
    $RANDOM_STATE
    $INCLUDE
    scoring : str or callable, default=None
        A scikit-learn scorer that needs no probabilities, such as "roc_auc". None means the
        accuracy on all held-out rows, weighed by `class_weight`. By default that is the *balanced
        accuracy*: the share of each class that is predicted rightly, averaged over the classes.
    $METHOD_PARAMS

    Attributes
    ----------
    $CHOICE
    $CLASSIFIER_WEIGHTS
    $HINGE_OUTCOME
    $COUNTS

    See Also
    --------
    SparseSVC : One fit at a given size or λ, and the ``path`` of all sizes.
    SparseLogisticRegressionCV : A classifier that gives probabilities.

    Notes
    -----
    $METHODS

    $MILP

    $PENALTY_LIST

    $DATA

    $CLASSES

    $HINGE_FORWARD

    $GROUPS
    $RARE_CLASSES

    $TIME

    $MILP_TIME

    $REFERENCES

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from dcsparse import SparseSVCCV
    >>> X, y = load_breast_cancer(return_X_y=True, as_frame=True)
    >>> model = SparseSVCCV(method="forward", max_features=3, scoring="roc_auc").fit(X, y)
    >>> model.cv_scores_.round(2).tolist()
    [0.97, 0.99, 0.99]
    >>> model.max_features_
    3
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
