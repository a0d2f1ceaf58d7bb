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
    """A linear classifier, whose scores are X·weightsᵀ + intercepts, in the units of X.

    Two classes have one score, which is positive for the second. More have one each.

    Attributes
    ----------
    weights : (scores, features)
    fill : What stands in for each feature's missing values.
    """

    classes: tuple[str, ...]
    weights: Matrix
    intercepts: Vector
    fill: Vector

    def scores(self, X: Matrix) -> Matrix:
        return filled(dense(X), self.fill) @ self.weights.T + self.intercepts

    def predict(self, X: Matrix) -> np.ndarray:
        return np.array(self.classes)[winners(self.scores(X))]


@dataclass(frozen=True, eq=False)
class SavedModel:
    """A rule, with how to read its columns from a file and how to give probabilities.

    The schema holds the selected features alone, in the order of the rule's weights.
    """

    schema: Schema
    rule: Rule
    calibration: Calibration | None = None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(feature.column for feature in self.schema.features))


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
