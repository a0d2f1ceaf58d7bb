"""Measures of how well held-out rows were predicted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from dcsparse.arrays import Indices, Mask, Matrix, Vector, class_scores, winners
from dcsparse.selection.roc import roc_curve
from dcsparse.study import intervals
from dcsparse.study.intervals import Estimate
from dcsparse.study.model import Rule

# The folds' models share training rows, so their errors are correlated, and a row is worth less
# than an independent trial. `benchmarks.interval` checks this factor on the variance.
OVERLAP = 2.0
FORMS = {"AUC": ".3f", "Brier score": ".3f", "R²": ".3f", "RMSE": "#.3g"}  # the others are shares


def written(name: str, value: float) -> str:
    """Write a figure of this name. An error keeps all the digits before its point."""
    if name == "RMSE" and 99.5 <= value < 1e15:
        return f"{value:.0f}"
    return format(value + 0, FORMS.get(name, ".1%"))


@dataclass(frozen=True)
class Criterion:
    """The figure by which a loss's models are compared. Times `sign`, more of it is better."""

    name: str
    sign: int = 1

    def written(self, score: float) -> str:
        return written(self.name, self.sign * score)


CRITERIA = {
    "hinge": Criterion("balanced accuracy"),
    "logistic": Criterion("Brier score", -1),
    "squared": Criterion("R²"),
}


@dataclass(frozen=True, eq=False)
class HeldOutNumbers:
    """Rows whose numbers were each predicted by a model made without them.

    Attributes
    ----------
    families : A number that related rows share.
    overlap : The factor on each variance: 1 if one model predicted all the rows.
    """

    truth: Vector
    predicted: Vector
    families: Indices
    overlap: float = 1.0

    @property
    def spread(self) -> float:
        """The root mean squared error of predicting these rows' mean."""
        return self._unit * float(np.std((self.truth - self.truth[0]) / self._unit))

    @property
    def _unit(self) -> float:
        return float(np.ptp([self.truth, self.predicted])) or 1.0  # in which no square overflows

    @cached_property
    def figures(self) -> dict[str, Estimate]:
        """The RMSE, and unless the truth is constant R² = 1 − Σ error² / Σ(y − ȳ)²."""
        errors = ((self.predicted - self.truth) / self._unit) ** 2
        square = intervals.ratio(errors, np.ones_like(errors), self.families, self.overlap)
        found = {"RMSE": Estimate(*self._unit * np.sqrt(square))}
        if np.ptp(self.truth):
            bases = ((self.truth - self.truth.mean()) / self._unit) ** 2
            found["R²"] = intervals.ratio(errors, bases, self.families, self.overlap).complement()
        return found


@dataclass(frozen=True, eq=False)
class HeldOutClasses:
    """Rows whose classes were each predicted by a model made without them.

    Attributes
    ----------
    truth, predicted : Each row's class, as a position in `classes`. A class may have no row here.
    scores : Of shape (rows, 1) for two classes, and otherwise (rows, classes).
    probabilities : Of shape (rows, classes), if the models give any.
    families, overlap : As in `HeldOutNumbers`.
    periods : Each row's fold, if the folds follow each other in time.
    """

    classes: tuple[str, ...]
    truth: Indices
    predicted: Indices
    scores: Matrix
    families: Indices
    probabilities: Matrix | None = None
    overlap: float = 1.0
    periods: Indices | None = None

    @cached_property
    def confusion(self) -> Matrix:
        """The count of rows for each true class (down) and predicted class (across)."""
        counts = np.zeros((len(self.classes), len(self.classes)), np.intp)
        np.add.at(counts, (self.truth, self.predicted), 1)
        return counts

    @property
    def scored(self) -> list[int]:
        """The classes that have rows here."""
        return np.unique(self.truth).tolist()

    @property
    def shares(self) -> Vector:
        return self.confusion.sum(axis=1) / self.truth.size

    @property
    def chance(self) -> float:
        """The balanced accuracy of guessing."""
        return 1 / len(self.scored)

    @property
    def plain_brier(self) -> float:
        """The Brier score of giving each row the classes' shares."""
        return float(brier_terms(np.tile(self.shares, (self.truth.size, 1)), self.truth).mean())

    @cached_property
    def roc_curves(self) -> dict[int, tuple[Vector, Vector]]:
        """The false and true positive rates of the second class, or of each against the rest.

        Rows are ranked by how far the class's score leads the best of the others.
        """
        scores, curves = class_scores(self.scores), {}
        for k in [1] if len(self.classes) == 2 else self.scored:
            leads, is_own = scores[:, k] - np.delete(scores, k, axis=1).max(axis=1), self.truth == k
            if self.periods is not None:
                leads, is_own = _within_periods(leads, is_own, self.periods)
            if 0 < is_own.sum() < is_own.size:
                curves[k] = roc_curve(leads, is_own)
        return curves

    @cached_property
    def figures(self) -> dict[str, Estimate]:
        """Each measure that the classes of these rows allow."""
        right = self.predicted == self.truth
        recalls = {k: self._share(right, self.truth == k) for k in self.scored}
        found = {"accuracy": self._share(right, slice(None))}
        if len(recalls) > 1:
            found["balanced accuracy"] = intervals.mean_of_shares([*recalls.values()])
        if self.roc_curves:
            found["AUC"] = Estimate(*np.mean([self._area(k) for k in self.roc_curves], axis=0))
        if len(self.classes) == 2:
            found |= {("specificity", "sensitivity")[k]: one for k, one in recalls.items()}
        if self.probabilities is not None:
            terms = brier_terms(self.probabilities, self.truth)
            brier = intervals.ratio(terms, np.ones_like(terms), self.families, self.overlap)
            # Where no row was far off, the next one still may be.
            worst = 1 + (len(self.classes) > 2)
            high = max(brier.high, brier.value + worst / self._trials(slice(None)))
            found["Brier score"] = brier._replace(high=min(high, worst))
        return found

    def _trials(self, rows: np.ndarray | slice) -> float:
        return intervals.trials_of(self.families[rows]) / self.overlap

    def _share(self, right: np.ndarray, rows: np.ndarray | slice) -> Estimate:
        return intervals.share(float(right[rows].mean()), self._trials(rows))

    def _area(self, k: int) -> Estimate:
        across, up = self.roc_curves[k]
        trials = self._trials(self.truth == k), self._trials(self.truth != k)
        return intervals.area(float(np.trapezoid(up, across)), *trials)


HeldOut: TypeAlias = HeldOutNumbers | HeldOutClasses


def _within_periods(scores: Vector, is_positive: Mask, periods: Indices) -> tuple[Vector, Mask]:
    """Give each row the share of its period's negative rows that it outscores, if there are any.

    Raw scores would not do: where a class grows commoner, each later model scores all rows higher.
    """
    ranks = np.full(scores.size, np.nan)
    for period in np.unique(periods[~is_positive]):
        rows = periods == period
        others = np.sort(scores[rows & ~is_positive])
        below = others.searchsorted(scores[rows]) + others.searchsorted(scores[rows], "right")
        ranks[rows] = below / (2 * others.size)
    return ranks[~np.isnan(ranks)], is_positive[~np.isnan(ranks)]


def brier_terms(probabilities: Matrix, truth: Indices) -> Vector:
    """Give each row's Σ(probability − outcome)² over the classes. Of two, only one counts."""
    count = probabilities.shape[1]
    squares = (probabilities - (truth[:, None] == np.arange(count))) ** 2
    return squares[:, 1] if count == 2 else squares.sum(axis=1)


def held_out(
    rule: Rule, X: Matrix, y: np.ndarray, families: Indices, classes: tuple[str, ...]
) -> HeldOut:
    """Predict rows by a rule. If it lacks some of the classes, they score below the others."""
    scores = rule.scores(X)
    if not classes:
        return HeldOutNumbers(y, scores[:, 0], families)
    known = np.array([classes.index(name) for name in rule.classes])
    names, codes = np.unique(y, return_inverse=True)
    truth = np.array([classes.index(name) for name in names.tolist()])[codes]
    predicted, probabilities = known[winners(scores - rule.threshold)], None
    if rule.calibration:
        probabilities = np.zeros((len(y), len(classes)))
        probabilities[:, known] = rule.calibration.probabilities(scores)
    if rule.classes != classes:
        own = class_scores(scores)
        scores = np.repeat(own.min(axis=1, keepdims=True) - 1, len(classes), axis=1)
        scores[:, known] = own
    return HeldOutClasses(classes, truth, predicted, scores, families, probabilities)


def joined(folds: Sequence[HeldOut], are_periods: bool) -> HeldOut:
    """Put together the folds of one cross-validation."""
    names = [name for name, value in vars(folds[0]).items() if isinstance(value, np.ndarray)]
    rows: dict = {name: np.concatenate([getattr(one, name) for one in folds]) for name in names}
    if are_periods and isinstance(folds[0], HeldOutClasses):
        rows["periods"] = np.repeat(np.arange(len(folds)), [one.truth.size for one in folds])
    return replace(folds[0], overlap=OVERLAP, **rows)
