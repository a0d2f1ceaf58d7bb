"""Measures of how well held-out rows were predicted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector, class_scores, winners
from dcsparse.selection.roc import roc_curve
from dcsparse.wilson import wilson_interval

NORMAL_QUANTILE = 1.96  # for 95%
# The folds' models share training rows, so their errors are correlated, and a row is worth less
# than an independent trial. `benchmarks.interval` checks this factor on the variance.
OVERLAP = 2.0


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Rows that were each scored by a model made without them.

    Attributes
    ----------
    truth : Each row's class, as a position in `classes`. A class may have no row here.
    scores : Of shape (rows, 1) for two classes, and otherwise (rows, classes).
    families : A number that related rows share.
    """

    classes: tuple[str, ...]
    truth: Indices
    scores: Matrix
    families: Indices

    @cached_property
    def confusion(self) -> Matrix:
        """The count of rows for each true class (down) and predicted class (across)."""
        counts = np.zeros((len(self.classes), len(self.classes)), np.intp)
        np.add.at(counts, (self.truth, winners(self.scores)), 1)
        return counts

    @property
    def scored(self) -> Indices:
        """The classes that have rows here."""
        return np.unique(self.truth)

    @property
    def recalls(self) -> Vector:
        """The share predicted rightly, of each class in `scored`."""
        return self.confusion.diagonal()[self.scored] / self.confusion.sum(axis=1)[self.scored]

    @property
    def accuracy(self) -> float:
        return float(self.confusion.trace() / self.truth.size)

    @property
    def largest_share(self) -> float:
        return float(self.confusion.sum(axis=1).max() / self.truth.size)

    @property
    def balanced_accuracy(self) -> float:
        return float(self.recalls.mean())

    @property
    def chance(self) -> float:
        """The balanced accuracy of guessing."""
        return 1 / self.scored.size

    @property
    def interval(self) -> tuple[float, float]:
        """A 95% interval for the balanced accuracy.

        Each class's recall gets Wilson's interval, and their distances from the recalls are added
        in squares (Newcombe's method). A family of rows counts as one trial.
        """
        trials = np.array([_trials(self.families[self.truth == k]) for k in self.scored]) / OVERLAP
        recalls = self.recalls
        ends = wilson_interval(recalls, trials, NORMAL_QUANTILE)
        below, above = (np.linalg.norm(end - recalls) for end in ends)
        mean, count = self.balanced_accuracy, recalls.size
        return max(mean - float(below) / count, 0.0), min(mean + float(above) / count, 1.0)

    @cached_property
    def roc_curves(self) -> dict[str, tuple[Vector, Vector]]:
        """The false and true positive rates of the second class, or of each against the rest.

        Rows are ranked by how far the class's score leads the best of the others.
        """
        scores = class_scores(self.scores)
        return {
            self.classes[k]: roc_curve(
                scores[:, k] - np.delete(scores, k, axis=1).max(axis=1), self.truth == k
            )
            for k in ([1] if len(self.classes) == 2 else self.scored.tolist())
        }

    @property
    def area_under_roc(self) -> float:
        return float(np.mean([np.trapezoid(up, across) for across, up in self.roc_curves.values()]))


def _trials(families: Indices) -> float:
    """Count the independent trials, (Σm)² / Σm², if a family of m rows is right or wrong as one."""
    sizes = np.unique(families, return_counts=True)[1]
    return float(sizes.sum() ** 2 / (sizes @ sizes))
