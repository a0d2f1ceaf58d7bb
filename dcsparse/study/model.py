"""A fitted model with its preprocessing: all that predicting needs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dcsparse.arrays import Matrix, Vector, dense, winners
from dcsparse.datasets.missing import filled
from dcsparse.readers import Feature, Schema, listing, quote
from dcsparse.study.calibration import Calibration
from dcsparse.text import counted


@dataclass(frozen=True, eq=False)
class Rule:
    """A linear model, whose scores are X·weightsᵀ + intercepts, in the units of X.

    A regression has no classes, and its one score is the prediction. Two classes have one score,
    which is above the threshold for the second. More have one each.

    Attributes
    ----------
    weights : (scores, features)
    fill : What stands in for each feature's missing values.
    calibration : What turns the scores into probabilities, if anything does.
    """

    classes: tuple[str, ...]
    weights: Matrix
    intercepts: Vector
    fill: Vector
    threshold: float = 0.0
    calibration: Calibration | None = None

    def scores(self, X: Matrix) -> Matrix:
        return filled(dense(X), self.fill) @ self.weights.T + self.intercepts

    def predict(self, X: Matrix) -> np.ndarray:
        scores = self.scores(X)
        if not self.classes:
            return scores[:, 0]
        return np.array(self.classes)[winners(scores - self.threshold)]


@dataclass(frozen=True, eq=False)
class Training:
    """The number of rows that a model learnt from, and each feature's least and greatest value."""

    rows: int
    low: Vector
    high: Vector

    @classmethod
    def of(cls, X: Matrix, fill: Vector) -> "Training":
        X = filled(dense(X), fill)
        return cls(len(X), X.min(axis=0), X.max(axis=0))


@dataclass(frozen=True, eq=False)
class SavedModel:
    """A rule, with how to read its columns from a file, and the loss and rows that it came from.

    The schema holds the selected features alone, in the order of the rule's weights.
    """

    schema: Schema
    rule: Rule
    loss: str = "hinge"
    training: Training | None = None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(feature.column for feature in self.schema.features))

    @property
    def digits(self) -> int:
        """The significant digits to which the weights may be rounded without harm to a score.

        It takes more of them if the score is a small difference of large terms.
        """
        weights, seen = np.abs(self.rule.weights), self.training
        if seen is None or not (reach := (weights @ (seen.high - seen.low)).max()):
            return 6
        terms = weights @ np.maximum(seen.high, -seen.low) + np.abs(self.rule.intercepts)
        return min(4 + int(np.log10(max(terms.max() / reach, 1))), 17)


def missing_value_notes(X: Matrix, features: Sequence[Feature]) -> list[str]:
    """Write a note about the missing values, if there are any."""
    if sparse.issparse(X):
        gaps = np.bincount(X.indices[np.isnan(X.data)], minlength=X.shape[1])
    else:
        gaps = np.isnan(X).sum(axis=0)
    # A category's indicators all miss the same cells.
    columns = {features[j].column: int(gaps[j]) for j in np.flatnonzero(gaps).tolist()}
    if not columns:
        return []
    where = listing(f"{quote(name)} ({cells:,})" for name, cells in columns.items())
    total = counted(sum(columns.values()), "missing value")
    return [f"Filled {total} with the median of the training rows: {where}."]
