"""Weighted rows with a numeric target or any number of classes, and the losses that they pose."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.errors import InputError
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.loss import Loss


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows with their targets and weights, and the kind of loss and the α to fit them by.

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
    kind: type[Loss]
    alpha: float | None

    @classmethod
    def of(
        cls,
        X: Matrix,
        y: np.ndarray,
        given: Vector,
        class_weight: Any,
        kind: type[Loss] = HingeLoss,
        alpha: float | None = None,
    ) -> "Sample":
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
        sample = cls(X, y, given, weights, class_weight == "balanced", kind, alpha)
        if not sample.can_train(np.arange(len(y))):
            raise InputError("The rows hold only one class, and a classifier needs two; add rows.")
        return sample

    @cached_property
    def classes(self) -> np.ndarray:
        """The labels that have any weight. A regression has none."""
        return np.empty(0) if self.kind.is_regression else np.unique(self.y[self.weights > 0])

    def can_train(self, rows: Indices) -> bool:
        """Tell whether these rows have any weight, and in classification that of two classes."""
        y = self.y[rows][self.weights[rows] > 0]
        return bool(y.size if self.kind.is_regression else (y != y[:1]).any())

    def part(self, rows: Indices) -> "Sample":
        parts = {name: getattr(self, name)[rows] for name in ("X", "y", "given", "weights")}
        return replace(self, **parts)

    def losses(self) -> Iterator[Loss]:
        """Pose a regression, or one of two classes against the other, or each against the rest."""
        if self.kind.is_regression:
            yield self.kind.of(self.X, self.y, self.weights, self.alpha)
        classes = self.classes
        for label in classes[1:] if classes.size == 2 else classes:
            chosen = self.y == label
            share = 0.5 if self.balanced else self.weights[chosen].sum() / self.weights.sum()
            yield self.kind.of(self.X, np.where(chosen, 1.0, -1.0), self.weights, self.alpha, share)

    def stakes(self) -> Vector:
        """Give each row's share in a score that weighs the classes as the loss does."""
        if not self.balanced:
            return self.weights
        codes = np.unique(self.y, return_inverse=True)[1]
        return self.weights / np.maximum(np.bincount(codes, self.weights), 1e-300)[codes]
