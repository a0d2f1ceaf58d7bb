"""Weighted rows of any number of classes, as two-class problems."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.errors import InputError
from dcsparse.losses.hinge.loss import hinge_loss
from dcsparse.losses.loss import Loss


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows with their labels and weights.

    Attributes
    ----------
    given : The user's weight for each row.
    weights : Those times the classes' weights, unless the classes are `balanced`.
    """

    X: Matrix
    y: np.ndarray
    given: Vector
    weights: Vector
    balanced: bool

    @classmethod
    def of(cls, X: Matrix, y: np.ndarray, given: Vector, class_weight: Any) -> "Sample":
        weights = given
        if isinstance(class_weight, Mapping):
            labels, codes = np.unique(y, return_inverse=True)
            factors = np.array([class_weight.get(label, 1.0) for label in labels.tolist()], float)
            unknown = class_weight.keys() - set(labels.tolist())
            if (unknown and set(labels.tolist()) - class_weight.keys()) or not (factors >= 0).all():
                raise InputError(
                    f"class_weight must map classes of {labels} to weights of 0 or more."
                )
            weights = weights * factors[codes]
        elif class_weight not in ("balanced", None):
            raise InputError(f"class_weight is 'balanced', None or a dict, not {class_weight!r}.")
        sample = cls(X, y, given, weights, class_weight == "balanced")
        if sample.classes.size < 2:
            raise InputError("The rows hold only one class, and a classifier needs two; add rows.")
        return sample

    @cached_property
    def classes(self) -> np.ndarray:
        """The labels that have any weight."""
        return np.unique(self.y[self.weights > 0])

    def part(self, rows: Indices) -> "Sample":
        return Sample(
            self.X[rows], self.y[rows], self.given[rows], self.weights[rows], self.balanced
        )

    def losses(self) -> Iterator[Loss]:
        """Pose the second class against the first, or with more classes each against the rest."""
        classes = self.classes
        for label in classes[1:] if classes.size == 2 else classes:
            chosen = self.y == label
            share = 0.5 if self.balanced else self.weights[chosen].sum() / self.weights.sum()
            yield hinge_loss(self.X, np.where(chosen, 1.0, -1.0), self.weights, None, share)

    def stakes(self) -> Vector:
        """Give each row's share in an accuracy that weighs the classes as the loss does."""
        if not self.balanced:
            return self.weights
        codes = np.unique(self.y, return_inverse=True)[1]
        return self.weights / np.maximum(np.bincount(codes, self.weights), 1e-300)[codes]
