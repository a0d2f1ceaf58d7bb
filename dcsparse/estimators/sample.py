"""Weighted rows of any number of classes, as two-class problems and as folds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import check_cv

from dcsparse.arrays import Indices, Matrix, Vector, winners
from dcsparse.errors import InputError
from dcsparse.svm.problem import HingeProblem, hinge_problem
from dcsparse.svm.settings import require_count
from dcsparse.svm.trainer import Model


@dataclass(frozen=True, eq=False)
class Sample:
    """`classes` are those with any weight. Unless `balanced`, `weights` include the classes'."""

    X: Matrix
    y: np.ndarray
    weights: Vector
    balanced: bool

    @classmethod
    def of(cls, X: Matrix, y: np.ndarray, weights: Vector, class_weight: Any) -> "Sample":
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
        sample = cls(X, y, weights, class_weight == "balanced")
        if sample.classes.size < 2:
            raise InputError("The rows hold only one class, and a classifier needs two; add rows.")
        return sample

    @property
    def classes(self) -> np.ndarray:
        return np.unique(self.y[self.weights > 0])

    def part(self, rows: Indices) -> "Sample":
        return Sample(self.X[rows], self.y[rows], self.weights[rows], self.balanced)

    def problems(self) -> Iterator[HingeProblem]:
        """The second class against the first; or, with more, each against the rest."""
        classes = self.classes
        for label in classes[1:] if classes.size == 2 else classes:
            chosen = self.y == label
            share = 0.5 if self.balanced else self.weights[chosen].sum() / self.weights.sum()
            yield hinge_problem(self.X, np.where(chosen, 1.0, -1.0), self.weights, share)

    def predict(self, models: Sequence[Model], X: Matrix) -> np.ndarray:
        """With one model for each of `problems`."""
        scores = np.column_stack([X @ model.weights - model.offset for model in models])
        return self.classes[winners(scores)]

    def stakes(self) -> Vector:
        """Each row's share in an accuracy that weighs the classes as the loss does."""
        if not self.balanced:
            return self.weights
        codes = np.unique(self.y, return_inverse=True)[1]
        return self.weights / np.maximum(np.bincount(codes, self.weights), 1e-300)[codes]

    def splits(self, cv: Any, seed: int) -> list[tuple[Indices, Indices]]:
        """A number of folds deals each class's rows out in turn, so a class may have fewer rows
        than there are folds. A class's only row is never held out."""
        if not isinstance(cv, Integral):
            return list(check_cv(cv, self.y, classifier=True).split(self.X, self.y))
        require_count("cv", cv, 2)
        rows = np.random.default_rng(seed).permutation(np.flatnonzero(self.weights))
        _, codes, sizes = np.unique(self.y[rows], return_inverse=True, return_counts=True)
        order = np.argsort(codes, kind="stable")
        dealt, count = rows[order][sizes[codes[order]] > 1], int(cv)
        held = [np.sort(dealt[fold::count]) for fold in range(min(count, dealt.size))]
        return [(np.setdiff1d(rows, one), one) for one in held]
