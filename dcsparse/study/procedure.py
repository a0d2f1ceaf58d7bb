"""How `fit` makes a model of some rows: the fill, the size, the weights and the threshold."""

from dataclasses import dataclass, replace
from math import floor

import numpy as np
from scipy import sparse

from dcsparse.arrays import TIE, Indices, Mask, Matrix, Vector
from dcsparse.datasets.missing import filled, medians
from dcsparse.losses.named import LOSSES
from dcsparse.losses.standardise import SPARSE_BELOW
from dcsparse.methods.method import Settings
from dcsparse.readers import class_order
from dcsparse.selection.choosing import Curve, candidates, choose, merits, usual_size
from dcsparse.selection.learner import Learner, Predictor
from dcsparse.selection.sample import Sample
from dcsparse.study.calibration import Calibration
from dcsparse.study.holdout import Holdout
from dcsparse.study.metrics import brier_terms
from dcsparse.study.model import Rule

RULES = {"best": 0.0, "one-se": 1.0}  # the standard errors by which a smaller size may fall short


@dataclass(frozen=True)
class Procedure:
    """How a model is made.

    Attributes
    ----------
    rule : How cross-validation picks the size or the λ. With None, the settings give it.
    positive : The class that a high score means, of two.
    sensitivity : The share of that class which the threshold should let through.
    """

    settings: Settings
    rule: str | None
    loss: str = "hinge"
    positive: str | None = None
    sensitivity: float | None = None

    @property
    def most_features(self) -> int:
        return self.settings.max_features or usual_size(len(self.settings.include))

    def classes(self, y: np.ndarray) -> tuple[str, ...]:
        """List the classes in the user's order, with the positive one last."""
        found = () if LOSSES[self.loss].is_regression else class_order(np.unique(y))
        return tuple(sorted(found, key=lambda name: name == self.positive))

    def learner(self, X: Matrix, y: np.ndarray) -> Learner:
        """Pose the loss. Only the hinge weighs classes equally, which would bias a probability."""
        weighing = "balanced" if self.loss == "hinge" else None
        return Learner(Sample.of(_prepared(X), y, np.ones(len(y)), weighing, LOSSES[self.loss]))

    def learn(self, learner: Learner, holdout: Holdout) -> tuple[Predictor, Curve | None]:
        """Fit the learner's rows, and give the curve by which the size was chosen, if it was."""
        sample, curve = learner.sample, None
        if self.rule:
            tried = candidates(self.settings, sample.X.shape[1], self.settings.max_features)
            merit = _brier_merits if self.loss == "logistic" else merits
            splits = holdout.inner_splits(sample.y)
            curve = choose(sample, tried, splits, None, merit, RULES[self.rule])
        return self._fit(learner, curve.chosen if curve else self.settings), curve

    def learn_smaller(self, learner: Learner) -> list[Predictor]:
        """Fit a model of each size below a given one, for comparison."""
        settings = self.settings
        most = min(settings.max_features or 0, learner.sample.X.shape[1]) - 1
        if self.rule or most < max(len(settings.include), 1) or settings.method.path is None:
            return []
        return learner.path(replace(settings, max_features=most))

    def threshold(self, sample: Sample, holdout: Holdout, fitted: Predictor) -> float:
        """Set the threshold for the sensitivity, by the scores of rows that are held out.

        It must reach that on the model's own rows too, or a block of tied rows, which each fold
        scores a little differently, could fall below it whole.
        """
        if (aim := self.sensitivity) is None:
            return 0.0

        def scores(one: Predictor, rows: Indices | slice) -> Vector:
            X = sample.X[rows]
            return self.rule_of(one, X).scores(X[:, one.support])[:, 0]

        is_positive, found, rows = sample.y == self.classes(sample.y)[1], [], []
        for train, held in holdout.inner_splits(sample.y):
            found.append(scores(self._fit(Learner(sample.part(train)), fitted.settings), held))
            rows.append(held)
        return min(
            threshold_for(aim, np.concatenate(found), is_positive[np.concatenate(rows)]),
            threshold_for(aim, scores(fitted, slice(None)), is_positive),
        )

    def rule_of(self, fitted: Predictor, X: Matrix, threshold: float = 0.0) -> Rule:
        """Restate a predictor of X on its own features, with the classes in the user's order."""
        support, classes = fitted.support, self.classes(fitted.classes)
        order = np.searchsorted(fitted.classes.astype(str), classes) if classes else np.arange(2)
        turn = np.eye(len(order))[order] if len(order) > 2 else np.diff(order)[None]
        weights, intercepts = turn @ fitted.weights[:, support], turn @ fitted.intercepts
        link = _link(fitted) if self.loss == "logistic" else None
        return Rule(classes, weights, intercepts, medians(X[:, support]), threshold, link)

    def _fit(self, learner: Learner, settings: Settings) -> Predictor:
        """A chosen size comes from a path, as did the models by which it was chosen."""
        return learner.fit_each([settings])[0] if self.rule else learner.fit(settings)


def threshold_for(sensitivity: float, scores: Vector, is_positive: Mask) -> float:
    """Find a threshold that at least this share of new positive rows is expected to pass.

    A new row falls below the k-th lowest of m scores with the chance k / (m + 1). From that score
    the threshold goes down to the middle of the gap above the next negative row, which is free.
    """
    if not (positives := np.sort(scores[is_positive])).size:
        return np.inf
    rank = floor((1 - sensitivity) * (positives.size + 1) + 1e-9)
    lowest = positives[np.clip(rank, 1, positives.size) - 1]
    if not (below := scores[~is_positive & (scores < lowest - 4 * TIE)]).size:
        return float(positives[0] - 4 * TIE)
    return float((below.max() + positives[positives > below.max() + 4 * TIE][0]) / 2)


def _link(fitted: Predictor) -> Calibration:
    """Give the logistic model's own way from scores to probabilities."""
    count = fitted.classes.size
    return Calibration(np.ones(count), np.zeros(count), fitted.is_against_rest)


def _brier_merits(fitted: Predictor, test: Sample, whole: Sample) -> Vector:
    """Score each row by its probabilities, since an accuracy would favour the commonest class."""
    probabilities = np.zeros((len(test.y), whole.classes.size))
    known = np.searchsorted(whole.classes, fitted.classes)
    probabilities[:, known] = _link(fitted).probabilities(fitted.scores(test.X))
    return -brier_terms(probabilities, np.searchsorted(whole.classes, test.y))


def _prepared(X: Matrix) -> Matrix:
    """Fill the gaps. A table that each fold would make sparse is made so here, once."""
    if sparse.issparse(X):
        return filled(X, medians(X))
    if (gaps := np.flatnonzero(np.isnan(X.min(axis=0)))).size:
        X = X.copy()
        X[:, gaps] = filled(X[:, gaps], medians(X[:, gaps]))
    if np.count_nonzero(present := X != 0) >= SPARSE_BELOW * X.size:
        return X
    rows, columns = np.divmod(np.flatnonzero(present), X.shape[1])
    return sparse.csr_array((X[rows, columns], (rows, columns)), shape=X.shape)
